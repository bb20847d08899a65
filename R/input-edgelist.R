#' Stop if a sheet looks like an edge list
#' @inheritParams read_sheet
#' @return `NULL`, invisibly.
#' @noRd
check_not_edges <- function(sheet, arg) {
  if (!names_edge_columns(sheet$header) && !has_edge_shape(sheet)) return(invisible())
  abort(
    c(code(arg), " looks like an edge list, with a row for each pair."),
    paste0("Its first row reads ", listing(printable(sheet_row(sheet, 1L)), most = 4L), "."),
    c(
      "Convert it with edge_matrix(), which asks what a pair that is not listed means.",
      "If it is a two-mode matrix, convert it with as.matrix() and give it row names."
    )
  )
}

#' Find the columns that are named as the two ends of an edge
#' @param header Character or `NULL`.
#' @return Integer: two positions, or `NULL`.
#' @noRd
edge_columns <- function(header) {
  header <- tolower(iconv(header, "", "ASCII", sub = "?"))
  from <- match(c("from", "source", "sender", "ego", "tail", "origin", "snd"), header)
  to <- match(c("to", "target", "receiver", "alter", "head", "destination", "rec"), header)
  first <- which(!is.na(from + to))[1L]
  if (!is.na(first)) c(from[first], to[first])
}

#' Does a header name the two ends of an edge?
#' @inheritParams edge_columns
#' @return Flag.
#' @noRd
names_edge_columns <- function(header) length(header) > 1L && !is.null(edge_columns(header))

#' Do the first two columns hold units rather than values?
#' @param sheet A sheet.
#' @return Flag.
#' @noRd
has_edge_shape <- function(sheet) {
  if (has_row_names(sheet)) return(FALSE)
  columns <- sheet$columns
  if (is_label_header(sheet$header) && !anyDuplicated(columns[[1L]])) {
    # What follows row numbers can still be an edge list, as write.csv() leaves one.
    numbered <- is_blank_header(sheet$header[1L]) && is_id_like(columns[[1L]])
    return(numbered && length(columns) > 2L && holds_edges(columns[-1L], strict = TRUE))
  }
  holds_edges(columns, strict = length(columns) > 3L)
}

#' Do these columns read as senders, receivers and values?
#' @param columns List of at least two vectors.
#' @param strict Flag: must numbered units also form distinct pairs?
#' @return Flag.
#' @noRd
holds_edges <- function(columns, strict) {
  from <- columns[[1L]]
  to <- columns[[2L]]
  if (is_wordy(to[-(1:2)]) || (is_wordy(to) && is_wordy(from))) {
    # A category would turn up again in later columns, and a unit's name would not.
    later <- unlist(columns[-(1:2)])
    return(!any(to[!is.na(to)] %in% later) && (is.null(later) || !all(is.na(later))))
  }
  if (length(from) == length(columns) || !is_id_like(to)) return(FALSE)
  if (is_wordy(from)) return(!strict && anyDuplicated(from) > 0L)
  is_id_like(from) && are_numbered_pairs(as.numeric(from), as.numeric(to), strict)
}

#' Could two columns of whole numbers be the ends of edges?
#' @param from,to Numeric.
#' @inheritParams holds_edges
#' @return Flag.
#' @noRd
are_numbered_pairs <- function(from, to, strict) {
  if (max(from, to) <= 1) return(FALSE)
  if (!strict) return(TRUE)
  anyDuplicated(from) > 0L && all(from != to) && !anyDuplicated(cbind(from, to))
}
