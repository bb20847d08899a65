#' Complete a matrix of which only one triangle was filled in
#' @param x A matrix, or a factor with dimensions.
#' @inheritParams read_pairs
#' @return `x`, mirrored if exactly one of its triangles is wholly missing.
#' @noRd
mirror_triangle <- function(x, mode, arg = "x") {
  if (!may_be_triangle(x, mode)) return(x)
  no_upper <- triangle_is_empty(x, upper = TRUE)
  if (no_upper == triangle_is_empty(x, upper = FALSE) || !margins_agree(x)) return(x)
  for (j in seq_len(nrow(x))[-1L]) {
    before <- seq_len(j - 1L)
    if (no_upper) x[before, j] <- x[j, before] else x[j, before] <- x[before, j]
  }
  x
}

#' Rule out a lone triangle from the shape and two corner cells
#' @inheritParams mirror_triangle
#' @return Flag.
#' @noRd
may_be_triangle <- function(x, mode) {
  n <- nrow(x)
  if (n != ncol(x) || n < 2L || mode == "digraph" || mode == "twomode") return(FALSE)
  is.na(x[1L, n]) || is.na(x[n, 1L])
}

#' Is every cell on one side of the diagonal missing?
#' @param x A square matrix.
#' @param upper Flag: which side.
#' @return Flag.
#' @noRd
triangle_is_empty <- function(x, upper) {
  for (j in seq_len(nrow(x))[-1L]) {
    before <- seq_len(j - 1L)
    if (!all(is.na(if (upper) x[before, j] else x[j, before]))) return(FALSE)
  }
  TRUE
}

#' Do rows and columns list the same units in the same order, as far as names tell?
#' @param x A square matrix.
#' @return Flag.
#' @noRd
margins_agree <- function(x) {
  labels <- drop_automatic(pair_names(x))
  if (is.null(labels$rows) || is.null(labels$cols)) return(TRUE)
  identical(find_names(labels$rows, labels$cols), seq_len(nrow(x)))
}
