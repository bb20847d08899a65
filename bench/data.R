# Simulated data with unit effects.

#' A matrix of pairwise values
#' @param n Integer: the number of units, or of rows.
#' @param mode String: `"graph"`, `"digraph"` or `"twomode"`.
#' @param cols Integer.
#' @return Matrix.
pair_matrix <- function(n, mode = "graph", cols = n) {
  m <- rnorm(n) + rep(rnorm(cols), each = n) + matrix(rnorm(n * cols), n)
  if (mode == "graph") m <- m + t(m)
  if (mode != "twomode") diag(m) <- 0
  m
}

#' Distances between points in a plane
#' @inheritParams pair_matrix
#' @return A `dist`.
distances <- function(n) dist(matrix(runif(2 * n), n))

#' An outcome and its predictors
#' @param terms Integer: how many predictors.
#' @param ... Arguments of `pair_matrix()`.
#' @return A list: the matrix `y`, and `x`, a named list of matrices.
regression_data <- function(terms, ...) {
  x <- lapply(stats::setNames(nm = paste0("x", seq_len(terms))), function(name) pair_matrix(...))
  list(y = 0.1 * x$x1 + pair_matrix(...), x = x)
}

#' Make some pairs missing
#' @param m Symmetric matrix.
#' @param share Number.
#' @return Symmetric matrix.
with_holes <- function(m, share) {
  holes <- upper.tri(m) & runif(length(m)) < share
  replace(m, holes | t(holes), NA)
}

#' The calls that stand for the kernel's paths
#' @return Named list of functions of further arguments, with the attributes `reps`; the
#'   `cells` that a permutation gathers; and the fixed `variables` that each one meets.
kernel_calls <- function() {
  mantel <- function(n, reps) {
    x <- distances(n)
    y <- distances(n)
    run <- function(count = reps, ...) qap_test(x, y, reps = count, ...)
    structure(run, reps = reps, cells = choose(n, 2), variables = 1)
  }
  regression <- function(n, reps) {
    d <- regression_data(5L, n)
    run <- function(count = reps, ...) mrqap_test(d$y, d$x, reps = count, ...)
    structure(run, reps = reps, cells = 5 * choose(n, 2), variables = 5)
  }
  list(
    "`qap_test`, n = 1,000" = mantel(1000L, 999L),
    "`qap_test`, n = 5,000" = mantel(5000L, 199L),
    "five predictors, n = 200" = regression(200L, 1000L),
    "five predictors, n = 1,000" = regression(1000L, 200L)
  )
}
