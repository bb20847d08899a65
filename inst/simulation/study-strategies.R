# The paper's table of strategies, measured: four strategies by four statistics on the same data
# sets, and the coverage of the coefficient's intervals. "power" is the strong scenario with an
# effect, since most of the tests hold their level there and so can be compared.

#' One data set
#' @param cell List: `scenario` and `n`.
#' @return Named logical, as in `qapx.score`.
strategies_trial <- function(cell) {
  power <- cell$scenario == "power"
  effect <- if (power) 2.5 / sqrt(cell$n) else 0
  data <- linear_data(cell$n, if (power) "strong" else cell$scenario, effect)
  strategies <- stats::setNames(nm = c("qapx", "qapspp", "qapy", "qapfl"))
  fits <- lapply(strategies, function(strategy) test_b(data, nullhyp = strategy, mode = "graph"))
  c(
    unlist(lapply(fits, function(fit) verdicts(fit)[c("studentized", "score", "t", "raw")])),
    verdicts(fits$qapx)["normal"], covers(fits$qapx, effect)
  )
}

list(
  cells = crossed(
    scenario = c("strong", "weak", "collinear", "degenerate", "power"), n = c(20L, 50L, 250L),
    sets = 5000L
  ),
  trial = strategies_trial
)
