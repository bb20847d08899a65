# Stop if a sheet has no cells.
check_not_empty <- function(sheet, arg) {
  if (any(sheet_dim(sheet) == 0L)) abort(c(code(arg), " has no values."), remedy = reader_remedy)
}

# Stop if the lines of a file were not split into cells.
check_separator <- function(sheet, arg) {
  lines <- label_text(sheet$columns[[1L]])
  if (has_row_names(sheet)) lines <- paste(sheet$rows, lines, sep = ",")
  joined <- grepl("[;\t|] *\"?-?[0-9.,]+\"? *([;\t|]|$)|,-?[0-9]*[.][0-9]+,", lines)
  if (length(sheet$columns) > 1L && mean(joined) <= 0.5) return(invisible())
  line <- lines[which.max(nchar(lines, keepNA = FALSE))]
  abort(
    c(code(arg), " was not split into the columns of a matrix."),
    paste0("One row reads ", listing(printable(line)), "."),
    c(reader_remedy, "Otherwise give read.csv() its separator in `sep`, and `skip` any title.")
  )
}

# Stop if a reader has filled out, or wrapped, lines of different lengths. `read.table(fill = TRUE)`
# counts the columns of five lines only, and breaks longer lines up.
check_ragged <- function(sheet, arg, mode) {
  size <- sheet_dim(sheet)
  if (mode == "twomode" || size[1L] < 4L) return(invisible())
  filled <- !is.na(vapply(1:4, sheet_row, character(size[2L]), sheet = sheet))
  counts <- colSums(matrix(filled, ncol = 4L))
  if (any(filled != (seq_len(size[2L]) <= rep(counts, each = size[2L])))) return(invisible())
  steps <- diff(counts)
  oblong <- size[1L] != size[2L]
  counted <- is.null(sheet$header) && counts[1L] == 0L && isTRUE(sheet$rows[1L] == size[1L] - 1L)
  if (!any(all(steps == -1L), oblong & all(steps[-1L] == 1L), counted)) return(invisible())
  abort(
    c(code(arg), " seems to come from a file whose lines differ in length."),
    paste0("It is ", size_text(size), ", and its first rows hold ", toString(counts), " values."),
    c(reader_remedy, "If rows and columns are different units, use mode = \"twomode\".")
  )
}

# Stop if the column labels were read as a row of data.
check_header_position <- function(sheet, arg) {
  header <- sheet$header
  unheaded <- !has_header(sheet)
  titled <- !unheaded && length(header) > 2L && all(is_blank_header(header[-1L]))
  candidates <- seq_len(min(5L, sheet_dim(sheet)[1L]))
  row <- Position(function(i) is_header_row(sheet, i, unheaded), candidates)
  if (!titled && is.na(row)) return(invisible())
  abort(
    c("The column labels of ", code(arg), " are not in its header."),
    if (is.na(row)) {
      paste0("The header reads ", listing(printable(header), most = 4L), ".")
    } else {
      paste0("Row ", row, " reads ", listing(printable(sheet_row(sheet, row)[-1L]), most = 4L), ".")
    },
    c(reader_remedy, "Otherwise read it with a header, and `skip` the lines above the labels.")
  )
}

# Does a row repeat the labels below it in the first column?
# unheaded: flag, does the sheet lack a header of its own?
is_header_row <- function(sheet, i, unheaded) {
  row <- sheet_row(sheet, i)
  labels <- row[-1L]
  below <- label_text(sheet$columns[[1L]][-seq_len(i)])
  if (any(has_row_names(sheet), length(labels) < 3L, anyDuplicated(labels) > 0L)) return(FALSE)
  if (!setequal(labels, below[!is.na(below)])) return(FALSE)
  # The first row of any symmetric matrix repeats its first column, so that alone proves nothing.
  diagonal <- vapply(seq_along(labels), function(j) label_text(sheet$columns[[j + 1L]][i + j]), "")
  odd_corner <- !is_number_text(row[1L]) & !row[1L] %in% diagonal
  if (is_wordy(labels)) return(odd_corner || any(is_number_text(sheet_row(sheet, i + 1L))))
  unheaded && is_id_like(labels) && (odd_corner || is_id_run(row))
}

# Is this an empty corner followed by consecutive numbers?
# row: character, one cell, then whole numbers.
is_id_run <- function(row) is.na(row[1L]) && all(diff(as.numeric(row[-1L])) == 1)

# Stop if the first row of data was read as the header.
check_header_is_no_data <- function(sheet, arg, mode) {
  header <- sheet$header
  size <- sheet_dim(sheet)
  # The labels of a square sheet are compared later, which gives the more exact message.
  if (!has_header(sheet) || length(sheet$rows) == size[2L]) return(invisible())
  numeric <- grepl("^(X?[-.]?[0-9][-0-9.e]*|(NA|TRUE|FALSE)[.0-9]*)$", header)
  if (!all(numeric | is_blank_header(header) | seq_along(header) == 1L)) return(invisible())
  ids <- all(grepl("^X?[0-9]+$", header), !anyDuplicated(header))
  if (mode != "twomode" && (!ids || size[2L] == size[1L] + 1L)) refuse_header(header, arg)
}

# Stop if a header repeats the first column only because the matrix is symmetric.
check_corner <- function(sheet, arg) {
  first <- sheet$columns[[1L]]
  if (!is.numeric(first) || !grepl("^X?[0-9][0-9.]*$", sheet$header[1L])) return(invisible())
  if (!isTRUE(all(diff(first) == 1))) refuse_header(sheet$header, arg)
}

# Report a header that is a row of data. header: character.
refuse_header <- function(header, arg) {
  abort(
    c("The header of ", code(arg), " looks like a row of data."),
    paste0("It reads ", listing(printable(header), most = 4L), "."),
    c(
      reader_remedy,
      "Otherwise read it with header = FALSE (col_names = FALSE in readr and readxl).",
      "If these are the labels of a second kind of unit, use mode = \"twomode\"."
    )
  )
}

# Stop if the last row or column holds totals. rows, cols: character or `NULL`: the labels.
check_totals <- function(rows, cols, arg) {
  last <- c(rows[length(rows)], cols[length(cols)])
  total <- grepl("^((grand|row|column)[ ._]?)?(total|sum)s?$", last, TRUE, useBytes = TRUE)
  if (!any(total)) return(invisible())
  abort(
    c(code(arg), " seems to end in a row or column of totals."),
    paste0("The last label is ", listing(last[total][1L]), "."),
    "Remove the totals, or rename it if it is a unit."
  )
}

# Stop if the rows and columns of a table differ only by a few units.
check_stray_units <- function(rows, cols, arg, mode) {
  # A triangle without a diagonal may lack its first row and its last column, or the reverse.
  shifted <- same_units(rows[-length(rows)], cols[-1L]) ||
    same_units(rows[-1L], cols[-length(cols)])
  square <- length(rows) == length(cols)
  if (mode == "twomode" || (square && (!shifted || same_units(rows, cols)))) return(invisible())
  smaller <- min(length(rows), length(cols))
  shared <- length(rows) - length(unmatched(as.character(rows), as.character(cols)))
  # Two kinds of unit are often both numbered from 1.
  numbered <- is_id_like(rows) && abs(length(rows) - length(cols)) > 2L
  if (shared <= smaller / 2 || numbered) return(invisible())
  abort(
    c(code(arg), " has nearly, but not quite, the same units in its rows and its columns."),
    name_differences(rows, cols, c("the rows", "the columns")),
    c(
      reader_remedy,
      "Otherwise give each unit a row and a column, and remove notes and other columns.",
      "If rows and columns are different units, use mode = \"twomode\"."
    )
  )
}

# Stop if readr dropped marks from numbers, as it does when it reads `1,5` as 15. x: a data frame.
check_readr_numbers <- function(x, arg) {
  spec <- attr(x, "spec", exact = TRUE)
  if (!inherits(spec, "col_spec")) return(invisible())
  stripped <- names(Filter(function(type) inherits(type, "collector_number"), spec$cols))
  if (!length(stripped)) return(invisible())
  abort(
    c("readr took the commas or points in ", code(arg), " for thousands separators."),
    paste0("It reads 1,5 as 15 in that case. Columns: ", listing(printable(stripped)), "."),
    c(
      reader_remedy,
      paste0("If the numbers are right, pass ", arg, "[] instead.")
    )
  )
}

# Stop if a sheet looks like an edge list.
check_not_edges <- function(sheet, arg) {
  if (!names_edge_columns(sheet$header) && !has_edge_shape(sheet)) {
    return(check_not_records(sheet, arg))
  }
  abort(
    c(code(arg), " looks like an edge list, with a row for each pair."),
    paste0("Its first row reads ", listing(printable(sheet_row(sheet, 1L)), most = 4L), "."),
    c(
      "Convert it with edge_matrix(), which asks what a pair that is not listed means.",
      "If it is a two-mode matrix, convert it with as.matrix() and give it row names.",
      reader_remedy
    )
  )
}

# Stop if a long sheet mixes categories with numbers, as a table of variables does.
check_not_records <- function(sheet, arg) {
  columns <- sheet$columns
  if (!has_header(sheet) || length(columns[[1L]]) <= length(columns)) return(invisible())
  categories <- vapply(columns, function(v) {
    is_wordy(v) && !anyNA(v) && anyDuplicated(v) > 0L && length(unique(v)) > 1L
  }, NA)
  if (!any(categories[-1L]) || !any(vapply(columns, is.numeric, NA))) return(invisible())
  abort(
    c(code(arg), " looks like a table of variables, not a matrix of pairs."),
    paste0("It has numbers, and categories in ", listing(printable(sheet$header[categories])), "."),
    c(
      "With a row for each unit, take distances first, with dist() or cluster::daisy().",
      "With a row for each pair, convert it with edge_matrix().",
      "Or pass it as `data` of mrqap_test(), with terms such as same(), or with `pair`.",
      reader_remedy
    )
  )
}

# Do the first two columns hold units rather than values?
has_edge_shape <- function(sheet) {
  if (has_row_names(sheet)) return(FALSE)
  columns <- sheet$columns
  if (is_label_header(sheet$header) && !anyDuplicated(columns[[1L]])) {
    if (follows_row_numbers(sheet)) return(TRUE)
    if (!is_wordy(columns[[2L]])) return(FALSE)
  }
  holds_edges(columns, strict = length(columns) > 3L)
}

# Does an edge list follow the row numbers that `write.csv()` adds? sheet: a sheet with a header.
follows_row_numbers <- function(sheet) {
  columns <- sheet$columns
  is_blank_header(sheet$header[1L]) && is_id_like(columns[[1L]]) && length(columns) > 2L &&
    holds_edges(columns[-1L], strict = TRUE)
}

# Do these columns read as senders, receivers and values?
# columns: list of at least two vectors. strict: flag, is more evidence needed, because the sheet is
# wide or has labels?
holds_edges <- function(columns, strict) {
  from <- columns[[1L]]
  to <- columns[[2L]]
  if (is_wordy(to[-(1:2)]) || (is_wordy(to) && is_wordy(from))) {
    return(are_named_pairs(from, to[!is.na(to)], unlist(columns[-(1:2)]), strict))
  }
  if (length(from) == length(columns) || !is_id_like(to)) return(FALSE)
  are_numbered_pairs(from, as.numeric(to), strict)
}

# Could a second column of words hold units, rather than categories?
# from, to, later: Vectors: the first column, the second, and the cells of all others.
are_named_pairs <- function(from, to, later, strict) {
  # A category would turn up again in later columns, and a unit's name would not.
  if (any(to %in% later)) return(FALSE)
  !strict || anyDuplicated(from) > 0L || any(to %in% from)
}

# Could a second column of whole numbers hold units, rather than values?
# from, to: a vector and a numeric vector: the first two columns.
are_numbered_pairs <- function(from, to, strict) {
  if (is_wordy(from)) return(!strict && anyDuplicated(from) > 0L)
  if (!is_id_like(from)) return(FALSE)
  from <- as.numeric(from)
  if (max(from, to) <= 1) return(FALSE)
  if (!strict) return(TRUE)
  all(anyDuplicated(from) > 0L, from != to, !anyDuplicated(cbind(from, to)))
}
