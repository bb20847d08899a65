#' Turn an edge list into a matrix
#'
#' Converts a table with a row for each pair of units into the labelled matrix that [qap_test()]
#' and [mrqap_test()] take.
#'
#' @details
#' The two units of a pair are taken from the columns named by `pair`, or else from `from` and `to`
#' (or `source` and `target`, `sender` and `receiver`, `ego` and `alter`, in any case), or else from
#' the first two columns. If those have no unit in common and two others do, as after a key column,
#' the others are taken.
#' The values come from the column named by `value`, or else from a column `value` or `weight`, or
#' else from the only other column. With no other column, every listed pair is 1.
#'
#' A pair may be listed more than once, and in an undirected list in either order, as long as its
#' value is the same each time. Repeats are not counted or summed: use [stats::aggregate()] first.
#'
#' @param edges A data frame or matrix with a row for each pair.
#' @param absent `0` or `NA`: the value of a pair that is not listed. Use `0` if it has no tie and
#'   `NA` if it was not observed. If the values are categories, `0` becomes the reference
#'   category `"0"`; a string names that category instead.
#' @param directed `TRUE` if a row describes the tie from the first unit to the second only,
#'   `FALSE` if it describes both directions. Not needed for a two-mode list.
#' @param units A vector of all units, in the order wanted, including those without ties. For a
#'   two-mode list, a list of two such vectors: the rows and the columns. By default, the units in
#'   `edges`: in increasing order if they are whole numbers, and else in order of appearance.
#' @param ... Must be empty.
#' @param value The column that holds the values, by name or number.
#' @param pair The two columns that hold the units, by name or number.
#' @param twomode `TRUE` if the two columns hold different kinds of unit, such as people and events.
#' @return A numeric matrix with the units as row and column names. If the values are categories,
#'   a factor with the same dimensions and names.
#' @examples
#' ties <- data.frame(from = c("Ana", "Ana", "Kim"), to = c("Kim", "Noor", "Noor"), hours = 1:3)
#' edge_matrix(ties, absent = 0, directed = TRUE)
#'
#' # Undirected, with a unit that has no ties
#' edge_matrix(ties, absent = 0, directed = FALSE, units = c("Ana", "Kim", "Lee", "Noor"))
#'
#' # People by events
#' visits <- data.frame(person = c("Ana", "Kim", "Kim"), event = c("fair", "fair", "play"))
#' edge_matrix(visits, absent = 0, twomode = TRUE)
#' @export
edge_matrix <- function(edges, absent, directed, units = NULL, ..., value = NULL, pair = NULL,
                        twomode = is.list(units) && length(units) == 2L) {
  if (...length()) {
    abort(
      "`...` must be empty.", paste0("Not known: ", code(...names() %||% "(unnamed)"), "."),
      "The arguments after `units` are `value`, `pair` and `twomode`, written in full."
    )
  }
  check_edge_flag(twomode, "twomode", "Use TRUE if the two columns hold different kinds of unit.")
  if (missing(directed)) directed <- if (twomode) TRUE
  check_edge_flag(directed, "directed", "Use FALSE if a row describes both directions of a tie.")
  pairs <- read_edge_table(edges, value, pair, twomode)
  values <- pairs$values[[1L]]
  if (missing(absent)) absent <- NULL
  check_absent(absent, is.factor(values))
  labels <- if (is.null(units)) choose_order(pair_units(pairs, "row")) else edge_units(pairs, units)
  if (is.null(units)) check_spellings(labels, "edges", "units")
  cells <- pair_cells(pairs, labels)
  mirror <- !directed && !twomode
  check_one_value(pairs, first_rows(cells, !mirror), "edges", function(at) {
    c(
      if (cells[at[1L], 1L] != cells[at[2L], 1L]) {
        c(
          "If the two directions can differ, use directed = TRUE.",
          "To average them, take (m + t(m)) / 2 of that, or use read_pairwise(triangle = \"mean\")."
        )
      },
      "Combine the rows of each pair first, for example with aggregate()."
    )
  })
  if (!is.factor(values)) return(fill_cells(cells, values, as.double(absent), mirror, labels))
  levels <- union(as.character(absent[!is.na(absent)]), levels(values))
  codes <- fill_cells(cells, match(values, levels), match(absent, levels), mirror, labels)
  structure(codes, levels = levels, class = "factor")
}

# Stop unless an argument of `edge_matrix()` is `TRUE` or `FALSE`. remedy: string, what it means.
check_edge_flag <- function(x, arg, remedy) {
  if (!isTRUE(x) && !isFALSE(x)) abort(c(code(arg), " must be TRUE or FALSE."), remedy = remedy)
}

# Stop unless the meaning of an unlisted pair is given.
# absent: any object; `NULL` if not given. categorical: flag, are the values categories?
check_absent <- function(absent, categorical) {
  if (is.atomic(absent) && length(absent) == 1L) {
    valid <- is.na(absent) || if (is.character(absent)) categorical else absent == 0
    if (valid) return(invisible())
  }
  abort(
    "`absent` must be 0 or NA: an edge list does not say what a pair that it leaves out means.",
    remedy = c(
      "Use absent = 0 if such a pair has no tie.",
      "Use absent = NA if it was not observed and should be left out of the analysis."
    )
  )
}

# Check the `units` of an edge list. pairs: a pair list. Gives the same as `pair_units()`.
edge_units <- function(pairs, units) {
  sets <- if (pairs$twomode) units else list(units, units)
  if (!is.list(sets) || length(sets) != 2L || !all(vapply(sets, is.atomic, NA))) {
    abort("`units` must be a vector, or for a two-mode list a list of two vectors.")
  }
  Map(function(set, end) {
    labels <- clean_text(label_text(set), "units")
    if (anyNA(labels) || anyDuplicated(labels)) {
      abort(
        "`units` must name each unit once.",
        paste0("Missing or repeated: ", listing(labels[is.na(labels) | duplicated(labels)]), ".")
      )
    }
    unknown <- setdiff(levels(end), c(labels, NA))
    if (!length(unknown)) return(labels)
    abort(
      "`edges` has units that are not in `units`.",
      paste0("Only in `edges`: ", listing(printable(unknown)), "."),
      c(spelling_hint(unknown, labels), "Add them to `units`, or remove their rows from `edges`.")
    )
  }, unname(as.list(sets)), list(pairs$from, pairs$to))
}

# Take the ends and values out of a table of edges. Gives a pair list with one variable.
read_edge_table <- function(edges, value, pair, twomode) {
  if (is.matrix(edges)) edges <- as.data.frame(edges)
  if (!is.data.frame(edges) || ncol(edges) < 2L) {
    abort(
      "`edges` must be a data frame with a column for each of the two units of a pair.",
      paste0("It has class ", listing(class(edges)), "; columns: ", NCOL(edges), "."),
      "If it comes from a file, check the separator it was read with."
    )
  }
  header <- clean_sheet(list(header = names(edges)), "edges")$header
  in_use <- !is_padding_column(edges, header)
  if (is.numeric(value)) value <- header[find_columns(value, header, 1L, "value", "edges")]
  at <- end_columns(stats::setNames(as.data.frame(edges), header), in_use, value, pair, twomode)
  # A key to the pairs is no value.
  if (is.null(value) && identical(at, 2:3) && !anyDuplicated(edges[[1L]])) {
    in_use[1L] <- in_use[1L] && is.numeric(edges[[1L]])
  }
  ends <- lapply(as.list(edges)[at], label_factor, function(text) clean_text(text, "edges"))
  column <- value_column(header, setdiff(which(in_use), at), value)
  check_readr_numbers(edges, "edges")
  values <- if (length(column)) edge_values(edges[column]) else rep(1, nrow(edges))
  lacking <- is.na(levels(ends[[1L]]))[ends[[1L]]] + is.na(levels(ends[[2L]]))[ends[[2L]]]
  rows <- which(lacking < 2L | (length(column) & !is.na(values)))
  if (any(lacking[rows])) {
    abort(
      "Every row of `edges` must name two units.",
      paste0("A unit is missing in row ", listing(rows[lacking[rows] > 0L], ""), "."),
      "Remove those rows, and list units without ties in `units`."
    )
  }
  values <- stats::setNames(list(values[rows]), c(header[column], "value")[1L])
  names(values)[!nzchar(names(values))] <- "value"
  pair_list(ends[[1L]][rows], ends[[2L]][rows], values, rows, twomode = twomode, columns = at)
}

# Choose the two columns of units.
# table: a data frame with a clean header. in_use: logical, which columns are no padding. Gives an
# integer: two positions.
end_columns <- function(table, in_use, value, pair, twomode) {
  header <- names(table)
  if (!is.null(pair)) return(find_columns(pair, header, 2L, "pair", "edges"))
  if (names_edge_columns(header)) return(edge_columns(header))
  free <- which(in_use & !header %in% value)
  if (length(free) < 2L) abort("`edges` must have two columns of units.")
  at <- free[if (length(free) == 2L || nrow(table) < 3L) 1:2 else other_ends(table[free], twomode)]
  check_edge_header(table[in_use], match(at, which(in_use)))
  at
}

# The units of an edge list are in its first two columns, unless the first is a key or the two have
# nothing in common. table: a data frame, the columns that may hold units. Gives two positions.
other_ends <- function(table, twomode) {
  first <- lapply(table[1:2], function(column) label_text(unique(column)))
  keyed <- length(first[[1L]]) == nrow(table)
  apart <- !twomode && !any(first[[1L]] %in% first[[2L]])
  if (!keyed && !apart) return(1:2)
  header <- names(table)
  top <- lapply(utils::head(table, 500L), function(column) paste(label_text(column)))
  joined <- all(startsWith(top[[1L]], top[[2L]]) & endsWith(top[[1L]], top[[3L]]))
  valued <- grepl("^((weight|value|count)s?|freq|n|w)$", header, TRUE, useBytes = TRUE)
  found <- if (twomode) list(2:3)[joined] else unit_column_pairs(table)
  found <- Filter(function(two) !any(valued[two]), found)
  if (length(found)) return(rival_ends(table, found, apart, keyed))
  if (!apart) return(1:2)
  guess <- guess_ends(top, header, seq_along(top), vapply(table, is.numeric, NA))
  if (joined) 2:3 else if (guess$evidence[["named"]]) guess$pair else 1:2
}

# Choose between the first two columns and others that could hold the units.
# found: list of such pairs of columns. apart: flag, have the first two no unit in common?
# keyed: flag, has the first no value twice? Gives two positions.
rival_ends <- function(table, found, apart, keyed) {
  header <- names(table)
  other <- found[[1L]]
  if (identical(other, 1:2)) return(other)
  if (!apart || length(found) > 1L) {
    shown <- paste0("The columns are ", listing(printable(header)), ".")
    refuse_ends("edges", shown, header[found[[length(found)]]])
  }
  if (any(keyed, !vapply(table[other], is.numeric, NA))) return(other)
  # Small counts look like the numbers of units.
  warn(
    c("The units of `edges` are taken from ", code(header[1:2]), ", which have none in common."),
    paste0(code(header[other]), " could hold them too."),
    paste0("Say which do, as in pair = ", deparse1(header[other]), ".")
  )
  1:2
}

# Which columns are empty padding, or the row names that `write.csv()` adds?
# edges: a data frame. header: character, its cleaned column names. Gives logical.
is_padding_column <- function(edges, header) {
  spare <- vapply(edges, function(column) all(is.na(column)), NA, USE.NAMES = FALSE)
  blank <- is_blank_header(header) & !is_automatic(header) & !identical(header[1:2], c("X", "Y"))
  spare[1L] <- spare[1L] || (blank[1L] && ncol(edges) > 2L && !anyDuplicated(edges[[1L]]))
  spare & blank
}

# Choose the column of values.
# header: character, all column names. others: integer, the columns that hold no units. Gives an
# integer: one position, or none.
value_column <- function(header, others, value) {
  if (is.null(value)) {
    if (length(others) <= 1L) return(others)
    chosen <- others[tolower(header[others]) %in% c("value", "weight")]
  } else {
    chosen <- if (is.character(value) && length(value) == 1L) others[header[others] %in% value]
  }
  if (length(chosen) == 1L) return(chosen)
  abort(
    "`value` must name the column of `edges` that holds the values.",
    if (length(others)) paste0("The candidates are ", listing(printable(header[others])), "."),
    "To give every listed pair the value 1, pass only the two columns of units."
  )
}

# Read the values of edges. column: a data frame with one column. Gives double or factor.
edge_values <- function(column) {
  if (is.factor(column[[1L]])) return(column[[1L]])
  sheet <- clean_sheet(frame_sheet(column, "edges"), "edges")
  sheet$rows <- NULL
  values <- read_cells(sheet, "edges", "twomode")
  dim(values) <- NULL
  if (is.factor(values)) values else as.double(values)
}

# Stop if the first edge was read as the header, or the header as an edge.
# table: a data frame. at: integer, its two columns of units.
check_edge_header <- function(table, at) {
  header <- names(table)
  ends <- lapply(table[at], label_factor)
  listed <- function(from, to) any(ends[[1L]] %in% from & ends[[2L]] %in% to)
  if (is_automatic(header)) return(check_made_up_header(table, ends, listed))
  number <- grepl("^X?[-.]?[0-9][-0-9.e]*$", header)
  among <- function(name, values) name %in% c(values, make.names(iconv(values, "", "", "?")))
  units <- unique(unlist(lapply(ends, levels)))
  unit <- among(header[at], units) | (number[at] & is_id_like(units))
  # Columns may well be called "a" and "b" where units are too.
  telling <- any(unit & (nchar(header[at], "bytes") > 1L | length(header) > 2L)) ||
    any(number & grepl("[0-9][.][0-9]", header))
  is_value <- function(j) number[j] || among(header[j], label_text(unique(table[[j]])))
  # Nor is it the first edge if that edge follows.
  if (!telling || listed(header[at[1L]], header[at[2L]])) return(invisible())
  if (!all(vapply(seq_along(header)[-at], is_value, NA))) return(invisible())
  abort(
    "The header of `edges` looks like its first edge.",
    paste0("It reads ", listing(printable(header), most = 4L), "."),
    c(
      "Read the file with header = FALSE (col_names = FALSE in readr), or with read_pairwise().",
      paste0("If it is a header, say so with pair = ", deparse1(header[at]), ".")
    )
  )
}

# Check an edge list whose column names could be R's own.
# ends: list of two factors. listed: function of two units, is there an edge between them?
check_made_up_header <- function(table, ends, listed) {
  first <- vapply(ends, function(end) levels(end)[1L], "")
  if (names_edge_columns(first)) {
    abort(
      "The first row of `edges` looks like its header.", paste0("It reads ", listing(first), "."),
      "Read the file with header = TRUE, or with read_pairwise()."
    )
  }
  # read.csv() turns a first line "1,2" into X1 and X2, and reads whole numbers as integers.
  read <- names(table)[1L] == "X1" && is.integer(table[[1L]])
  if (read && !listed("1", "2")) {
    warn(
      "The header of `edges`, X1 and X2, may be an edge from unit 1 to unit 2.",
      remedy = c(
        "If the file has no header, read it with header = FALSE.",
        "Otherwise say so with pair = c(\"X1\", \"X2\")."
      )
    )
  }
}
