# Is this of a class that `read_pairs()` takes as one matrix?
is_pairs <- function(x) {
  is.matrix(x) || inherits(x, c("dist", "data.frame", "igraph", "network", "Matrix")) ||
    (length(dim(x)) == 3L && dim(x)[1L] == 1L)
}

# The size of a labelled matrix.
# m: a labelled matrix. Gives an integer: the numbers of rows and of columns.
pair_dim <- function(m) {
  if (inherits(m, "dist")) rep(as.integer(attr(m, "Size")), 2L) else dim(m)
}

# The unit names of a labelled matrix.
# m: a labelled matrix. Gives a list of `rows` and `cols`, each character or `NULL`.
pair_names <- function(m) {
  if (inherits(m, "dist")) {
    labels <- if (length(attr(m, "Labels"))) label_text(attr(m, "Labels"))
    return(list(rows = labels, cols = labels))
  }
  labels <- dimnames(m)
  list(rows = as.vector(labels[[1L]]), cols = as.vector(labels[[2L]]))
}

# Write dimensions in a message. size: integer vector. Gives a string such as `4 x 5`.
size_text <- function(size) paste(size, collapse = " x ")

# Is this a matrix, or one for each of several networks?
holds_pairs <- function(x) {
  is_pairs(x) || length(dim(x)) == 3L || (is.list(x) && length(x) && is_pairs(x[[1L]]))
}

# How to make a matrix of a plain vector of pairs.
# count: number, its length. Gives character; `NULL` unless `count` is the number of pairs of four
# or more units.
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
