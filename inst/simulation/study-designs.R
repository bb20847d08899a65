# mrqap_test() beyond the paper: false rejections under a true weak null, power and coverage. Unless
# its name says otherwise, a design has the noise of the weak scenario. `n` counts all the units,
# and for two-mode data the rows.

#' Make a tenth of the pairs missing
#' @param m Symmetric matrix.
#' @return Symmetric matrix.
puncture <- function(m) replace(m, pair_noise(nrow(m)) > qnorm(0.9), NA)

#' The weak scenario with another predictor or another noise
#' @param s Numeric: the standard normal feature that the control correlates with.
#' @param b Matrix.
#' @param r Numeric: the noise feature.
#' @inherit regression params return
shaped_data <- function(s, b, r, effect) {
  regression(b, pair_sum(correlated(s, 0.5)), pair_sum(r), effect)
}

#' Simulate a design
#' @param design String.
#' @inherit linear_data params return
design_data <- function(design, n, effect) {
  s <- rnorm(n)
  switch(design,
    directed = crossed_data(s, correlated(s, 0.5), effect),
    "two-mode 60 columns" = crossed_data(s, rnorm(60L), effect),
    "networks of 10" = several_data(rep(10L, n / 10L), effect),
    "networks of 10 with unequal slopes" = several_data(rep(10L, n / 10L), effect, spread = 0.5),
    holes = {
      data <- linear_data(n, "weak", effect)
      list(y = puncture(data$y), x = lapply(data$x, puncture))
    },
    distances = shaped_data(s, abs(outer(s, s, "-")), s * rnorm(n), effect),
    "skewed noise" = shaped_data(s, pair_sum(s), s * (rexp(n) - 1), effect),
    # One unit in ten has the attribute, and three times the noise.
    "rare attribute" = {
      rare <- rank(s) > 0.9 * n
      shaped_data(s, pair_sum(rare / 0.3), ifelse(rare, 3, 1) * rnorm(n) / 2, effect)
    },
    "exact under the strong null" = linear_data(n, "strong", effect),
    linear_data(n, "weak", effect)
  )
}

#' One data set
#' @param cell List: `design`, `n` and `effect`.
#' @return Named logical.
designs_trial <- function(cell) {
  data <- design_data(cell$design, cell$n, cell$effect)
  relabelled <- function(k) {
    p <- sample.int(cell$n)
    data$y[p, p]
  }
  fit <- switch(cell$design,
    exact = ,
    "exact under the strong null" = test_b(data, exact = TRUE),
    "dyadic variance" = test_b(data, reps = 39L, vcov = "dyadic"),
    qapallx = test_b(data, nullhyp = "qapallx"),
    random.y = mrqap_test(
      data$y, data$x,
      test = "b", test.statistic = "t-value", random.y = lapply(seq_len(19L), relabelled)
    ),
    test_b(data)
  )
  c(verdicts(fit), covers(fit, cell$effect))
}

at_fifty <- c(
  "directed", "holes", "two-mode 60 columns", "networks of 10", "dyadic variance", "qapallx",
  "random.y", "distances", "skewed noise", "rare attribute"
)

list(
  cells = rbind(
    crossed(design = at_fifty, n = 50L, effect = 0, sets = 2000L),
    crossed(design = at_fifty[1:7], n = 50L, effect = 0.6, sets = 2000L),
    crossed(design = c("directed", "holes", "dyadic variance"), n = 20L, effect = 0, sets = 2000L),
    crossed(design = "two-mode 60 columns", n = 10L, effect = 0, sets = 2000L),
    crossed(design = "networks of 10", n = 200L, effect = 0, sets = 2000L),
    crossed(design = "networks of 10 with unequal slopes", n = 200L, effect = 0, sets = 2000L),
    crossed(design = c("exact", "exact under the strong null"), n = 6L, effect = 0, sets = 2000L)
  ),
  trial = designs_trial
)
