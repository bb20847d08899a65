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
