# Units that are neighbours or relatives. Two matrices are made from Gaussian fields on the same
# map or tree; the fields are independent unless `effect`, their correlation, is not zero.
#
# `x` is the matrix that is flipped. Tests are one-sided unless a measure's name says otherwise.

#' Place some units
#' @param map String.
#' @param n Integer.
#' @return A list: `space`, as the argument takes it; `distances`, a matrix; and `covariance`.
new_map <- function(map, n) {
  if (endsWith(map, "tree")) {
    tree <- if (map == "tree") ape::rcoal(n) else ape::compute.brlen(ape::stree(n, "balanced"))
    d <- ape::cophenetic.phylo(tree)
    return(list(space = unname(d), distances = unname(d), covariance = 1 - d / max(d)))
  }
  scatter <- function(n) matrix(runif(2L * n), n)
  xy <- switch(map,
    clumps = scatter(6L)[rep_len(1:6, n), ] + rnorm(2L * n, sd = 0.03),
    "four to a site" = scatter(n / 4L)[rep(seq_len(n / 4L), 4L), ],
    grid = unname(as.matrix(expand.grid(seq_len(sqrt(n)), seq_len(sqrt(n))))) / sqrt(n),
    transect = cbind(seq_len(n) / n, 0),
    scatter(n)
  )
  d <- unname(as.matrix(dist(xy)))
  covariance <- switch(map,
    none = diag(n), "range 0.1" = exp(-d / 0.1), "range 1" = exp(-d), smooth = exp(-(d / 0.4)^2),
    "four to a site" = exp(-d / 0.3) + diag(0.25, n),
    stretched = exp(-unname(as.matrix(dist(xy %*% diag(c(1, 1 / 8))))) / 0.15),
    trend = exp(-d / 0.1) + 4 * tcrossprod(xy[, 1L]),
    exp(-d / 0.3)
  )
  list(space = xy, distances = d, covariance = covariance)
}

gap <- function(v) abs(outer(v, v, "-"))

#' Bray and Curtis's dissimilarity of 15 species that each follow `v` and a field of their own
#' @inheritParams new_matrix
#' @return Matrix.
species <- function(v, field) {
  means <- exp(1 + (outer(v, rnorm(15L)) + field(15L)) / 2)
  counts <- matrix(rpois(length(means), means), length(v))
  unname(as.matrix(dist(counts, "manhattan"))) / outer(rowSums(counts), rowSums(counts), "+")
}

#' One matrix
#' @param kind String.
#' @param v Numeric: the field that it follows.
#' @param field Function that draws so many more fields.
#' @return Matrix.
new_matrix <- function(kind, v, field) {
  n <- length(v)
  habitat <- cut(rank(v), 3L, labels = FALSE)
  punctured <- function(m) replace(m, mirror(matrix(runif(n^2), n)) < 0.2 & !diag(n), NA)
  switch(kind,
    gap = gap(v), skewed = gap(exp(v)), species = species(v, field),
    habitats = sign(gap(habitat)), "same habitat" = 1 - sign(gap(habitat)),
    "species similarity" = 1 - species(v, field), correlation = cor(t(cbind(v, field(9L)))),
    "gap with holes" = punctured(gap(v)), "species with holes" = punctured(species(v, field)),
    "log gap" = log(gap(v) + diag(n)), "noisy gap" = abs(gap(v) + mirror(matrix(rnorm(n^2), n))),
    "directed ties" = matrix(rbinom(n^2, 1L, plogis(outer(v, rep(1, n)) - gap(v))), n)
  )
}

#' The verdicts of the tests that are given no `space`
#' @param x,y,distances Matrices.
#' @return Named logical: `plain` and `partial`, the studentized tests; `mantel` and
#'   `partial.mantel`, the usual ones; and `advised`: does the partial test point to `space`?
unaware_verdicts <- function(x, y, distances) {
  test <- function(controls) {
    robustqap::qap_test(
      x, y, controls,
      test.statistic = "studentized", alternative = "greater", reps = 99L
    )
  }
  plain <- test(NULL)
  partial <- test(distances)
  c(
    rejects(c(
      plain = plain$p.value, mantel = plain$comparison[["raw"]],
      partial = partial$p.value, partial.mantel = partial$comparison[["raw"]]
    )),
    advised = "space" %in% names(partial$advice)
  )
}

#' The tests of one data set
#' @param cell List: `part`, `map`, `n`, the kinds `x` and `y`, `model` and `effect`.
#' @return Named logical. `flips` is the default test with `space`, and `score` and `raw` are other
#'   statistics on its draws. `two.sided` has 99 draws too, so an exact test would reject 4%.
space_trial <- function(cell) {
  map <- new_map(cell$map, cell$n)
  root <- t(chol(map$covariance + diag(1e-8, cell$n)))
  field <- function(k = 1L) drop(root %*% matrix(rnorm(cell$n * k), cell$n))
  v <- field()
  x <- list(x = new_matrix(cell$x, v, field))
  y <- new_matrix(cell$y, cell$effect * v + sqrt(1 - cell$effect^2) * field(), field)
  if (cell$model %in% c("control", "joint")) x$other <- gap(0.7 * v + 0.7 * field())
  if (cell$model == "control") y <- y + x$other
  if (cell$model == "weak null") y <- pair_sum(v * rnorm(cell$n))
  test <- function(verb, ...) verb(..., space = map$space, reps = 99L)
  if (cell$model == "joint") {
    return(c(flips = rejects(test(robustqap::mrqap_test, y, x, test = TRUE)$joint$p.value)))
  }
  if (cell$model == "ranks") {
    fit <- test(robustqap::qap_test, x$x, y, method = "spearman", alternative = "greater")
    return(c(flips = rejects(fit$p.value)))
  }
  family <- if (cell$model == "logistic") binomial() else gaussian()
  fit <- test(robustqap::mrqap_test, y, x, test = "x", family = family, alternative = "greater")
  p <- fit$p.value[["x"]]
  # Draws hardly ever tie, so the two one-sided p-values add up to 1.01.
  p <- c(flips = p, two.sided = 2 * min(p, 1.01 - p), fit$comparison["x", c("score", "raw")])
  c(rejects(p[!is.na(p)]), if (cell$part == "main") unaware_verdicts(x$x, y, map$distances))
}

#' Some cells
#' @param part String: the table that they are in.
#' @param map,x,y,model,n,effect,sets Vectors, recycled.
#' @return Data frame.
space_cells <- function(part, map, x = "gap", y = "gap", model = "simple", n = 50L, effect = 0,
                        sets = 300L) {
  data.frame(part, map, n, x, y, model, effect, sets)
}

maps <- c("none", "range 0.1", "range 0.3", "range 1", "smooth", "clumps", "tree")
kinds <- c(
  "species similarity", "same habitat", "correlation", "gap with holes", "species with holes",
  "log gap", "noisy gap"
)
list(
  cells = rbind(
    space_cells("main", maps, sets = rep(c(1000L, 600L), 3:4)),
    space_cells("main", "range 1", c("gap", "habitats"), "species", sets = 600L),
    space_cells("main", "range 1", "species", c("gap", "habitats"), sets = 600L),
    space_cells("main", c("none", "range 0.3", "tree"), effect = 0.5, sets = 600L),
    space_cells("main", "range 1", y = "species", effect = 0.65, sets = 600L),
    space_cells(
      "maps", c("grid", "balanced tree", "four to a site", "transect", "trend", "stretched"),
      n = c(49L, 32L, 48L, 50L, 50L, 50L)
    ),
    space_cells("maps", "range 0.3", n = c(10L, 20L)),
    space_cells("matrices", "range 1", kinds),
    space_cells("matrices", "tree", kinds),
    space_cells("matrices", "range 1", c("skewed", "gap"), c("skewed", "gap with holes")),
    space_cells("models", "range 1", model = c("control", "joint", "ranks", "weak null")),
    space_cells("models", "tree", model = c("control", "joint")),
    space_cells("models", "range 1", y = "directed ties", model = "logistic", n = 30L)
  ),
  trial = space_trial
)
