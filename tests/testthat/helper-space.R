# Sign flips in plain R, as ?space defines them.

#' The eigenvectors of -J S J that are orthogonal to the constant, by ascending eigenvalue
#' @param space A `dist` or matrix.
#' @return Matrix.
oracle_axes <- function(space) {
  space <- as.matrix(space)
  contrasts <- qr.Q(qr(matrix(1, nrow(space))), complete = TRUE)[, -1L]
  inner <- eigen(-crossprod(contrasts, space %*% contrasts), symmetric = TRUE)$vectors
  contrasts %*% inner[, rev(seq_len(ncol(inner)))]
}

#' A dissimilarity on the axes
#' @param d A `dist` or matrix.
#' @param axes Matrix from `oracle_axes()`.
#' @return Matrix.
oracle_spectrum <- function(d, axes) -crossprod(axes, as.matrix(d)^2 %*% axes) / 2

#' One flip of a dissimilarity
#' @inheritParams oracle_spectrum
#' @param signs Numeric: 1 or -1 for each axis.
#' @return Matrix.
oracle_flip <- function(d, axes, signs) {
  g <- axes %*% (oracle_spectrum(d, axes) * tcrossprod(signs)) %*% t(axes)
  sqrt(pmax(outer(diag(g), diag(g), "+") - 2 * g, 0))
}

#' The engine's draws of a matrix
#' @param x,space As in `qap_test()`.
#' @param reps Integer.
#' @param seed Integer: given to `set.seed()`.
#' @return List of matrices.
engine_flips <- function(x, space, reps, seed = 1L) {
  settings <- list(mode = "auto", diag = FALSE, match.units = "all", reps = reps, threads = 1L)
  study <- new_study(list(new_input("x", "predictor", x), new_input("s", "space", space)), settings)
  model <- list(
    layout = study$layout, predictors = make_terms(study), terms = list(s = 2L), space = "s"
  )
  scheme <- function() withr::with_seed(seed, flip_scheme(model, settings, 1L))
  null <- suppressWarnings(scheme(), classes = "robustqap_warning")$null
  lapply(seq_len(reps), function(k) {
    whole_matrix(native_draw(model$layout, model$predictors$x, null, k), model$layout$rows)
  })
}

#' The signs that a seed gives, read from the draws of an attribute that is 1 on every axis
#' @inheritParams engine_flips
#' @return List of numeric vectors, each up to a sign that changes no distance.
engine_signs <- function(space, reps, seed = 1L) {
  axes <- oracle_axes(space)
  lapply(engine_flips(dist(rowSums(axes)), space, reps, seed), function(d) {
    sign(drop(crossprod(axes, stats::cmdscale(d, 1L))))
  })
}

#' Simulated sites, and variables that follow them
#' @param n Integer.
#' @param seed Integer.
#' @return A list: `xy`, a matrix; `space`, `gap`, `cloud`, `city` and `y`, each a `dist`.
space_data <- function(n, seed = 1L) {
  withr::local_seed(seed)
  xy <- matrix(runif(2L * n), n, dimnames = list(paste0("s", seq_len(n)), c("x", "y")))
  root <- t(chol(exp(-as.matrix(dist(xy)) / 0.3)))
  fields <- function(k) root %*% matrix(rnorm(n * k), n)
  list(
    xy = xy, space = dist(xy), gap = dist(fields(1L)), cloud = dist(fields(3L)),
    city = dist(fields(6L), "manhattan"), y = dist(fields(1L))
  )
}
