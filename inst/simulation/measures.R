# What the studies record of a result. With 19, 39, 99 or the like permutations, an exact test
# rejects exactly 5% of true nulls.

#' Which tests reject at 5%?
#' @param p Numeric: p-values.
#' @return Logical.
rejects <- function(p) p <= 0.05

#' Test `b` with the classical t statistic, which brings the other statistics' p-values along
#' @param data List from a generator.
#' @param reps Integer.
#' @param ... Further arguments of `mrqap_test()`.
#' @return A result of `mrqap_test()`.
test_b <- function(data, reps = 99L, ...) {
  robustqap::mrqap_test(data$y, data$x, test = "b", test.statistic = "t-value", reps = reps, ...)
}

#' The verdict of each statistic on `b`
#' @param fit A result of `mrqap_test()` with `test.statistic = "t-value"`.
#' @return Named logical: `studentized`, `score`, `raw`, `normal` and `t`.
verdicts <- function(fit) rejects(c(fit$comparison["b", ], t = fit$p.value[["b"]]))

#' Do the 95% intervals of `b` hold its true coefficient?
#' @param fit A result of `mrqap_test()`.
#' @param truth Number.
#' @return Named logical: `covers.jackknife` and `covers.normal`.
covers <- function(fit, truth) {
  c(
    covers.jackknife = holds(confint(fit, "b"), truth),
    covers.normal = holds(confint(fit, "b", type = "normal"), truth)
  )
}

#' Does an interval hold a value?
#' @param limits Numeric: two limits.
#' @param truth Number.
#' @return Flag.
holds <- function(limits, truth) limits[[1L]] <= truth && truth <= limits[[2L]]
