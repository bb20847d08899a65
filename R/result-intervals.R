# The probabilities at which an interval ends.
# level: number. alternative: string. A one-sided test has a one-sided interval, as in `cor.test()`.
# Gives two numbers.
interval_tails <- function(level, alternative) {
  switch(alternative,
    two.sided = (1 + c(-1, 1) * level) / 2, greater = c(1 - level, 1), less = c(0, level)
  )
}

# The leave-one-unit-out jackknife. Sparse networks with no tie in common give nearly the same
# estimate without any unit, though one common tie would change it greatly. So the standard error
# has a floor.
# estimates: matrix, a row for each unit, with the estimates without that unit. least: numeric, the
# least standard error of each column, or `NA`. Gives a list: `covariance`, a matrix; `se`, a number
# for each column, `NA` where some estimate does not exist; and `df`.
unit_jackknife <- function(estimates, model, least) {
  samples <- unit_samples(model)
  covariance <- 0
  for (units in samples) {
    own <- estimates[units, , drop = FALSE]
    n <- length(units)
    covariance <- covariance + (n - 1) / n * crossprod(own - rep(colMeans(own), each = n))
  }
  df <- min(lengths(samples)) - 1
  covariance[!is.finite(covariance) | df < 1] <- NA
  diag(covariance) <- pmax(diag(covariance), replace(least, is.na(least), 0)^2)
  list(covariance = covariance, se = sqrt(diag(covariance)), df = max(df, 1))
}

# The jackknife of a regression's coefficients. fit: list from `observe_model()`.
regression_jackknife <- function(fit, model) {
  t <- fit$statistics[["t-value"]]
  at_zero <- fit$se / sqrt(abs(fit$design_effects))
  classical <- ifelse(t != 0, fit$statistics[["beta"]] / t, at_zero)
  # A family refuses ties with no overlap, and its classical error depends on the outcome's scale.
  least <- if (model$link == "identity") classical / fit$scales else 0
  shifts <- matrix(fit$left_out, ncol = length(t))
  spread <- unit_jackknife(shifts / rep(fit$scales, each = nrow(shifts)), model, least)
  list(
    covariance = spread$covariance * outer(fit$scales, fit$scales), se = spread$se * fit$scales,
    df = spread$df
  )
}

# The jackknife of a correlation, on Fisher's z scale.
# estimate: number. fit: list from `observe_model()`, or `NULL`. Gives a list of `se`, which is `NA`
# where there is no interval, and `df`.
correlation_jackknife <- function(estimate, fit, model) {
  if (is.null(fit)) return(list(se = NA_real_, df = NA_real_))
  if (abs(estimate) > 1 - 1e-12) return(list(se = 0, df = Inf))
  z <- cbind(atanh(pmax(-1, pmin(1, fit$left_out_correlations))))
  independent <- 1 / sqrt(max(1, model$survey$complete - model_rank(model)))
  unit_jackknife(z, model, independent)[c("se", "df")]
}

# The limits of a correlation's interval.
# estimate: number. spread: list from `correlation_jackknife()`. tails: numbers from
# `interval_tails()`. Gives two numbers, `NA` where there is no interval.
correlation_limits <- function(estimate, spread, tails) {
  if (is.na(spread$se)) return(c(NA_real_, NA_real_))
  limits <- tanh(atanh(max(-1, min(1, estimate))) + stats::qt(tails, spread$df) * spread$se)
  ifelse(tails %in% 0:1, 2 * tails - 1, limits)
}
