# qap_test() beyond the paper: controls and ranks, and the coverage of its interval.
#
# The matrices come from S and SZ. Changing the sign of Z changes the sign of every correlation and
# leaves the distribution alone, so Pearson's, Spearman's and Kendall's are all zero under the null.

#' One data set
#' @param cell List: `design`, `n` and `effect`, the multiple of `x` that is added to `y`.
#' @return Named logical.
correlations_trial <- function(cell) {
  scenario <- if (cell$design == "normal features") "collinear" else "weak"
  data <- linear_data(cell$n, scenario, rho = 0.5)
  x <- data$x$b
  y <- data$y - data$x$control + cell$effect * x
  studentized <- function(...) qap_test(x, ..., test.statistic = "studentized", reps = 99L)
  fit <- switch(cell$design,
    partial = studentized(y + data$x$control, controls = data$x$control),
    spearman = studentized(y, method = "spearman"),
    kendall = qap_test(x, y, method = "kendall", reps = 39L),
    studentized(y)
  )
  # The noise has variance 1, and so has x, of which the control leaves 3/4.
  signal <- cell$effect * if (cell$design == "partial") sqrt(0.75) else 1
  known <- cell$design != "spearman" || cell$effect == 0
  covered <- if (known) holds(fit$conf.int, signal / sqrt(1 + signal^2)) else NA
  c(rejects(fit$comparison), covers.jackknife = covered)
}

list(
  cells = rbind(
    crossed(design = c("partial", "spearman"), n = c(20L, 50L), effect = 0, sets = 5000L),
    crossed(design = c("partial", "spearman"), n = 50L, effect = 0.6, sets = 2000L),
    crossed(design = "kendall", n = 50L, effect = c(0, 0.6), sets = 2000L),
    crossed(design = c("pearson", "normal features"), n = c(20L, 50L), effect = 0.6, sets = 2000L)
  ),
  trial = correlations_trial
)
