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

#' How to make a matrix of a plain vector of pairs
#' @param arg String: the vector's name.
#' @param count Number: its length.
#' @return Character; `NULL` unless `count` is the number of pairs of four or more units.
#' @noRd
pair_vector_remedy <- function(arg, count) {
  n <- (1 + sqrt(1 + 8 * count)) / 2
  if (n < 4 || n != round(n)) return(NULL)
  c(
    paste0(
      "If these are the pairs of ", n, " units in the order of dist() or lower.tri(), as in ",
      "ecodist, use: structure(", arg, ", Size = ", n, ", class = \"dist\")"
    ),
    paste0(
      "In the order of upper.tri(), use: replace(matrix(NA, ", n, ", ", n, "), upper.tri(diag(", n,
      ")), ", arg, ")"
    )
  )
}
