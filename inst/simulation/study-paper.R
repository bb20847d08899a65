# The simulations of Shi and Ding: two QAP settings, and the MRQAP setting with the noise that their
# text prints (TZ) and the noise that their code draws (SZ). The weak null is true in all four.

#' Simulate one of the paper's settings
#' @param cell List: `setting` and `n`.
#' @return A function of `test.statistic` and `reps` that tests the simulated data set.
paper_tester <- function(cell) {
  if (startsWith(cell$setting, "QAP")) {
    data <- paper_pair(cell$n, if (cell$setting == "QAP 1") 1L else 2L)
    return(function(...) qap_test(data$x, data$y, ...))
  }
  data <- linear_data(cell$n, if (cell$setting == "MRQAP TZ") "printed" else "weak")
  function(...) mrqap_test(data$y, data$x, test = "b", ...)
}

#' One data set
#' @inheritParams paper_tester
#' @return Named numeric: the verdicts, and the estimate and studentized statistic for the figures.
paper_trial <- function(cell) {
  fit <- paper_tester(cell)(test.statistic = "studentized", reps = 99L)
  if (inherits(fit, "qap_test")) {
    return(c(
      rejects(fit$comparison),
      value.raw = fit$estimate[[1L]], value.studentized = fit$statistic[[1L]]
    ))
  }
  c(
    rejects(fit$comparison["b", ]),
    value.raw = coef(fit)[["b"]], value.studentized = fit$tstat[["b"]]
  )
}

#' The densities in the paper's figures
#'
#' The sampling distribution is over all the data sets. The permutation distribution is that of one
#' more, with 9,999 permutations. Raw statistics are multiplied by the root of `n`.
#' @inheritParams rates
#' @return A data frame with a row for each bin, or `NULL` for sizes other than the paper's.
paper_figures <- function(cell, trials) {
  if (cell$n != 250L) return(NULL)
  use_seed(seed_of(c("figures", cell$setting)))
  tester <- paper_tester(cell)
  width <- 0.4
  middles <- width * (-17:17)
  heights <- function(x) {
    round(tabulate(round(x / width) + 18L, length(middles)) / length(x) / width, 4L)
  }
  do.call(rbind, lapply(c("raw", "studentized"), function(statistic) {
    scale <- if (statistic == "raw") sqrt(cell$n) else 1
    permuted <- tester(test.statistic = statistic, reps = 9999L)$dist
    if (is.matrix(permuted)) permuted <- permuted[, "b"]
    data.frame(
      setting = cell$setting, statistic = statistic, middle = middles,
      permutation = heights(scale * permuted),
      sampling = heights(scale * trials[, paste0("value.", statistic)])
    )
  }))
}

list(
  cells = rbind(
    crossed(setting = c("QAP 1", "QAP 2", "MRQAP TZ", "MRQAP SZ"), n = 250L, sets = 5000L),
    crossed(setting = c("QAP 1", "QAP 2"), n = c(20L, 50L), sets = 5000L)
  ),
  trial = paper_trial,
  extras = list(figures = paper_figures)
)
