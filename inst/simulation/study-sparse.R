# The coverage of intervals where two networks have one tie a unit, and often no tie in common.

#' One data set
#' @param cell List: `n`, and the share of the predictor's ties that the outcome has `copied`.
#' @return Named logical: whether the intervals of the correlation and of the coefficient cover.
sparse_trial <- function(cell) {
  chance <- 1 / cell$n
  b <- pair_ties(cell$n, chance)
  y <- copied_ties(b, cell$copied, chance)
  other <- (1 - cell$copied) * chance
  slope <- cell$copied * (1 - other)
  density <- other + chance * slope
  correlation <- slope * sqrt(chance * (1 - chance) / (density * (1 - density)))
  c(
    correlation = holds(qap_test(b, y, reps = 1L)$conf.int, correlation),
    covers(mrqap_test(y, list(b = b), reps = 1L), slope)
  )
}

list(
  cells = crossed(copied = c(0, 0.05, 0.4), n = c(30L, 100L), sets = 1000L),
  trial = sparse_trial
)
