#' Is this of a class that `read_pairs()` takes as one matrix?
#' @param x Any object.
#' @return Flag.
#' @noRd
is_pairs <- function(x) {
  is.matrix(x) || inherits(x, c("dist", "data.frame", "igraph", "network", "Matrix")) ||
    (length(dim(x)) == 3L && dim(x)[1L] == 1L)
}

#' The size of a labelled matrix
#' @param m A labelled matrix.
#' @return Integer: the numbers of rows and of columns.
#' @noRd
pair_dim <- function(m) {
  if (inherits(m, "dist")) rep(as.integer(attr(m, "Size")), 2L) else dim(m)
}

#' The unit names of a labelled matrix
#' @param m A labelled matrix.
#' @return List of `rows` and `cols`, each character or `NULL`.
#' @noRd
pair_names <- function(m) {
  if (inherits(m, "dist")) {
    labels <- if (length(attr(m, "Labels"))) label_text(attr(m, "Labels"))
    return(list(rows = labels, cols = labels))
  }
  labels <- dimnames(m)
  list(rows = as.vector(labels[[1L]]), cols = as.vector(labels[[2L]]))
}

#' Write dimensions in a message
#' @param size Integer vector.
#' @return A string such as `4 x 5`.
#' @noRd
size_text <- function(size) paste(size, collapse = " x ")

#' Is this a matrix, or one for each of several networks?
#' @param x Any object.
#' @return Flag.
#' @noRd
holds_pairs <- function(x) {
  is_pairs(x) || length(dim(x)) == 3L || (is.list(x) && length(x) && is_pairs(x[[1L]]))
}
