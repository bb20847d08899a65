# Look up the columns that an argument names.
# wanted: The argument: names, positions, or a one-sided formula. header: character, the table's
# column names. count: integer, how many columns it must name. arg, table: Strings: the names of the
# argument and of the table. Gives an integer: `count` positions.
find_columns <- function(wanted, header, count, arg, table = "data") {
  if (inherits(wanted, "formula")) wanted <- all.vars(wanted)
  at <- if (is.character(wanted)) match(wanted, header)
  if (is.numeric(wanted)) at <- match(wanted, seq_along(header))
  if (length(at) == count && !anyNA(at) && !anyDuplicated(at)) return(at)
  abort(
    c(code(arg), " must name ", c("one column", "two columns")[count], " of ", code(table), "."),
    if (anyNA(at)) paste0("There is no column ", listing(printable(wanted[is.na(at)])), "."),
    paste0("The columns are ", listing(printable(header), most = 12L), ".")
  )
}

# Find the two columns that name the same units, and no pair twice.
# table: a data frame. Gives a list of all such pairs of columns, each two integers.
unit_column_pairs <- function(table) {
  usable <- function(v) is.null(dim(v)) && (is.character(v) || is.factor(v) || is_id_like(v))
  at <- which(vapply(table, usable, NA, USE.NAMES = FALSE))
  if (length(at) < 2L) return(list())
  text <- lapply(table, function(v) if (usable(v)) label_text(v))
  sets <- lapply(text, unique)
  Filter(function(two) {
    overlap <- sum(sets[[two[1L]]] %in% sets[[two[2L]]])
    ends <- matrix(match(unlist(text[two]), unique(unlist(sets[two]))), ncol = 2L)
    overlap >= max(lengths(sets[two])) / 2 && !anyDuplicated(pair_keys(ends, TRUE)) &&
      mean(ends[, 1L] == ends[, 2L]) <= 0.5
  }, utils::combn(at, 2L, simplify = FALSE))
}

# Choose the two columns of units in an edge list that does not name them. They are the first two,
# unless the first is a key or the two have nothing in common.
# table: a data frame: the columns that may hold units. twomode: flag. Gives an integer: two
# positions.
guess_ends <- function(table, twomode) {
  if (ncol(table) < 2L) abort("`edges` must have two columns of units.")
  if (ncol(table) == 2L || nrow(table) < 3L) return(1:2)
  first <- lapply(table[1:2], label_text)
  keyed <- !anyDuplicated(first[[1L]])
  if (twomode) {
    if (keyed && is_pair_key(table)) refuse_ends(names(table), 2:3)
    return(1:2)
  }
  apart <- !any(first[[1L]] %in% first[[2L]])
  if (apart || keyed) other_ends(table, apart, keyed) else 1:2
}

# Look beyond the first two columns for those of the units.
# apart: flag, have the first two no unit in common? keyed: flag, has the first no value twice?
# Gives an integer: two positions.
other_ends <- function(table, apart, keyed) {
  header <- names(table)
  valued <- grepl("^((weight|value|count)s?|freq|n|w)$", header, TRUE, useBytes = TRUE)
  found <- Filter(function(two) !any(valued[two]), unit_column_pairs(table))
  other <- c(found, list(1:2))[[1L]]
  if (identical(other, 1:2)) return(if (apart && is_pair_key(table)) 2:3 else other)
  if (any(!apart, length(found) > 1L)) refuse_ends(header, found[[length(found)]])
  if (any(keyed, !vapply(table[other], is.numeric, NA))) return(other)
  # Small counts look like the numbers of units.
  warn(
    c("The units of `edges` are taken from ", code(header[1:2]), ", which have none in common."),
    paste0(code(header[other]), " could hold them too."),
    paste0("Say which do, as in pair = ", deparse1(header[other]), ".")
  )
  1:2
}

# Is the first column made of the next two, as "Ana_Kim" is?
is_pair_key <- function(table) {
  text <- lapply(table[1:3], label_text)
  isTRUE(all(startsWith(text[[1L]], text[[2L]]) & endsWith(text[[1L]], text[[3L]])))
}

# Ask which columns hold the units. header: character. likely: integer, the two that seem to.
refuse_ends <- function(header, likely) {
  abort(
    "It is not clear which two columns of `edges` hold the units.",
    paste0("The columns are ", listing(printable(header)), "."),
    paste0("Name them, as in pair = ", deparse1(header[likely]), ".")
  )
}

# Stop if the first edge was read as the header, or the header as an edge.
# table: a data frame. at: integer, its two columns of units.
check_edge_header <- function(table, at) {
  header <- names(table)
  text <- lapply(table, label_text)
  if (is_automatic(header)) return(check_made_up_header(table, text[at]))
  number <- grepl("^X?[-.]?[0-9][-0-9.e]*$", header)
  among <- function(name, values) name %in% c(values, make.names(iconv(values, "", "", "?")))
  units <- unique(unlist(text[at]))
  unit <- among(header[at], units) | (number[at] & is_id_like(units))
  value <- (number | unlist(Map(among, header, lapply(text, unique))))[-at]
  # Columns may well be called "a" and "b" where units are too.
  telling <- any(unit & (nchar(header[at], "bytes") > 1L | length(value) > 0L)) ||
    any(number & grepl("[0-9][.][0-9]", header))
  # Nor is it the first edge if that edge follows.
  follows <- any(text[[at[1L]]] == header[at[1L]] & text[[at[2L]]] == header[at[2L]], na.rm = TRUE)
  if (any(!telling, !value, follows)) return(invisible())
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
# ends: list of two character vectors: the units of each edge.
check_made_up_header <- function(table, ends) {
  first <- vapply(ends, `[`, "", 1L)
  if (names_edge_columns(first)) {
    abort(
      "The first row of `edges` looks like its header.", paste0("It reads ", listing(first), "."),
      "Read the file with header = TRUE, or with read_pairwise()."
    )
  }
  # read.csv() turns a first line "1,2" into X1 and X2, and reads whole numbers as integers.
  read <- names(table)[1L] == "X1" && is.integer(table[[1L]])
  if (read && !any(ends[[1L]] %in% "1" & ends[[2L]] %in% "2")) {
    warn(
      "The header of `edges`, X1 and X2, may be an edge from unit 1 to unit 2.",
      remedy = c(
        "If the file has no header, read it with header = FALSE.",
        "Otherwise say so with pair = c(\"X1\", \"X2\")."
      )
    )
  }
}
