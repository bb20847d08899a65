# The evidence for the cautions of summary(): few units, collinearity and degenerate kernels. The
# coefficient is zero throughout.

#' Simulate a case
#' @param cell List: `case`, `n` and `amount`. That is the variance inflation for `"inflation"`, and
#'   the share of the noise's variance that units explain for `"unit share"`.
#' @inherit regression return
caution_data <- function(cell) {
  n <- cell$n
  switch(cell$case,
    "few units" = linear_data(n, "weak"),
    inflation = linear_data(n, "collinear", rho = sqrt(1 - 1 / cell$amount)),
    "unit share" = {
      data <- linear_data(n, "degenerate")
      noise <- sqrt(1 - cell$amount) * (data$y - data$x$control) +
        sqrt(cell$amount) * pair_sum(rnorm(n))
      regression(data$x$b, data$x$control, noise)
    },
    # Degenerate although the pairs are dependent, so that the estimate is not normal in the limit.
    products = {
      s <- rnorm(n)
      regression(tcrossprod(s), pair_sum(correlated(s, 0.5)), tcrossprod(s * rnorm(n)))
    }
  )
}

#' One data set
#' @inheritParams caution_data
#' @return Named logical: the verdicts, the coverage, and whether the design effect, which summary()
#'   takes as the sign of a degenerate kernel, is below each of some thresholds.
cautions_trial <- function(cell) {
  fit <- test_b(caution_data(cell))
  thresholds <- c(2.5, 3, 4)
  below <- fit$diagnostics$design.effect[["b"]] < thresholds
  c(verdicts(fit), covers(fit, 0), stats::setNames(below, paste0("below.", thresholds)))
}

list(
  cells = rbind(
    crossed(case = "few units", n = c(10L, 30L, 100L), amount = 0, sets = 5000L),
    crossed(case = "inflation", n = 50L, amount = c(1.1, 1.25, 2), sets = 2000L),
    crossed(case = "unit share", n = c(20L, 50L), amount = c(0, 0.1, 1), sets = 2000L),
    crossed(case = "products", n = 50L, amount = 0, sets = 2000L)
  ),
  trial = cautions_trial
)
