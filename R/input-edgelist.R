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
