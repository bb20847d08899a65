# Tables that list few of the pairs: a random share, each site's nearest neighbours, or separate
# groups. Holes travel with the permuted matrix, so a permutation keeps fewer still.

#' The pairs that a design lists
#' @param design String: `"share"` (`size` percent of them), `"neighbours"` (the `size` nearest) or
#'   `"groups"` (of `size` units).
#' @param n,size Integer.
#' @return Integer matrix: the two units of each pair.
listed_pairs <- function(design, n, size) {
  listed <- switch(design,
    share = matrix(stats::runif(n^2) < size / 100, n),
    groups = outer((seq_len(n) - 1L) %/% size, (seq_len(n) - 1L) %/% size, `==`),
    neighbours = {
      near <- apply(as.matrix(stats::dist(matrix(stats::runif(2L * n), n))), 1L, rank) <= size + 1L
      near | t(near)
    }
  )
  which(listed & lower.tri(listed), arr.ind = TRUE)
}

#' One data set
#' @param cell List: the design's settings, the `model`, the `noise` and the `effect`.
#' @return Named logical: whether the default rejects; whether the permutations alone do, moved
#'   freely; whether the jackknife alone does; and whether the default was the jackknife.
few_trial <- function(cell) {
  ends <- listed_pairs(cell$design, cell$n, cell$size)
  draw <- if (cell$noise == "skewed") function(n) stats::rexp(n) - 1 else stats::rnorm
  made <- function(draw) {
    (rowSums(matrix(draw(cell$n)[ends], ncol = 2L)) / sqrt(2) + draw(nrow(ends))) / sqrt(2)
  }
  table <- data.frame(ends, b = made(stats::rnorm), z = made(stats::rnorm))
  table$y <- cell$effect * table$b + table$z / 3 + made(draw)
  if (cell$model == "logit") table$y <- as.double(table$y > 0)
  run <- function(...) {
    suppressMessages(mrqap_test(
      if (cell$model == "unit effects") y ~ b + z + unit_effects() else y ~ b + z, table,
      pair = 1:2, mode = "graph", test = "b", ...,
      family = if (cell$model == "logit") stats::binomial() else stats::gaussian()
    ))
  }
  fit <- run(reps = 99L)
  free <- run(permutations = t(replicate(99L, sample.int(fit$n.units))))
  c(
    rejects(c(default = fit$p.value[["b"]], permutations = free$p.value[["b"]])),
    jackknife = !holds(confint(fit, "b"), 0), replaced = length(fit$jackknifed) > 0L
  )
}

designs <- data.frame(
  design = rep(c("share", "neighbours", "groups", "share"), c(5L, 3L, 2L, 2L)),
  n = c(30L, 100L, 30L, 30L, 100L, 20L, 50L, 100L, 120L, 120L, 60L, 60L),
  size = c(10L, 5L, 15L, 20L, 10L, 3L, 3L, 3L, 6L, 6L, 10L, 15L),
  model = rep(c("linear", "unit effects", "logit"), c(9L, 1L, 2L))
)
cases <- data.frame(noise = c("normal", "skewed", "normal"), effect = c(0, 0, 0.4))

list(
  cells = transform(merge(designs, cases), sets = ifelse(effect > 0, 150L, 300L)),
  trial = few_trial
)
