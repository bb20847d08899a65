# The level and the saving of `stop.early`. Each data set is tested with and without it, on the same
# 1,999 permutations. Without an effect the tested matrices are independent of the others.

#' The p-value of one kind of test, and the permutations that it used
#' @param cell List: `test`, `n` and `effect`.
#' @return A function of further arguments for the test, which returns those two numbers.
stopping_test <- function(cell) {
  data <- linear_data(cell$n, if (cell$test == "weak null") "weak" else "strong", cell$effect)
  data$x$other <- pair_sum(rnorm(cell$n))
  sparse <- function() 1 * (pair_noise(cell$n) > 1.3)
  ties <- if (cell$test == "sparse ties") list(sparse(), sparse())
  function(...) {
    fit <- switch(cell$test,
      correlation = qap_test(data$x$b, data$y, ...),
      "one-sided raw" = qap_test(data$x$b, data$y, test.statistic = "raw", alternative = "g", ...),
      "sparse ties" = qap_test(ties[[1L]], ties[[2L]], ...),
      joint = mrqap_test(data$y, data$x, test = c("b", "other"), test.statistic = "score", ...),
      mrqap_test(data$y, data$x[c("b", "control")], ...)
    )
    if (inherits(fit, "qap_test")) return(c(fit$p.value, fit$reps))
    if (cell$test == "joint") return(c(fit$joint$p.value, fit$reps))
    c(fit$p.value[["b"]], min(fit$stopped["b"], fit$reps, na.rm = TRUE))
  }
}

#' One data set
#' @inheritParams stopping_test
#' @return Named numeric: whether each run rejects at 5% and at 50%; whether it `stopped`; whether
#'   a p-value of 0.1 or less was `changed`; and the share of the permutations that it `used`.
stopping_trial <- function(cell) {
  test <- stopping_test(cell)
  seed <- sample.int(.Machine$integer.max, 1L)
  both <- vapply(c(full = FALSE, early = TRUE), function(early) {
    use_seed(seed)
    test(reps = 1999L, stop.early = early)
  }, numeric(2L))
  p <- both[1L, ]
  c(
    at5 = rejects(p), at50 = p <= 0.5, stopped = both[[2L, "early"]] < 1999,
    changed = p[["full"]] <= 0.1 && p[["early"]] != p[["full"]],
    value.used = both[[2L, "early"]] / 1999
  )
}

#' The mean share of the permutations that were used
#' @inheritParams rates
#' @return A data frame of one row.
stopping_saving <- function(cell, trials) {
  data.frame(settings_of(cell), used = round(mean(trials[, "value.used"]), 4L), row.names = NULL)
}

list(
  cells = rbind(
    crossed(
      test = c("correlation", "one-sided raw", "sparse ties", "regression", "joint", "weak null"),
      n = 20L, effect = 0, sets = 1000L
    ),
    crossed(test = c("correlation", "regression"), n = 20L, effect = 0.5, sets = 400L)
  ),
  trial = stopping_trial, extras = list(saving = stopping_saving)
)
