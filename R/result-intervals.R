#' The probabilities at which an interval ends
#' @param level Number.
#' @param alternative String. A one-sided test has a one-sided interval, as in `cor.test()`.
#' @return Two numbers.
#' @noRd
interval_tails <- function(level, alternative) {
  switch(alternative,
    two.sided = (1 + c(-1, 1) * level) / 2, greater = c(1 - level, 1), less = c(0, level)
  )
}

#' The units that form one sample: all of them, or the rows and the columns of two-mode data
#' @param model A model.
#' @return List of integer vectors, without the units that have no pair.
#' @noRd
unit_samples <- function(model) {
  used <- which(model$survey$degrees > 0)
  if (model$layout$mode != "twomode") return(list(used))
  split(used, unit_sets(model$layout)$set[used] %% 2L)
}

#' The leave-one-unit-out jackknife
#'
#' Sparse networks with no tie in common give nearly the same estimate without any unit, though one
#' common tie would change it greatly. So the standard error has a floor.
#' @param estimates Matrix: a row for each unit, with the estimates without that unit.
#' @param model A model.
#' @param least Numeric: the least standard error of each column, or `NA`.
#' @return A list: `covariance`, a matrix; `se`, a number for each column, `NA` where some estimate
#'   does not exist; and `df`.
#' @noRd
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

#' The jackknife of a regression's coefficients
#' @param fit List from `observe_model()`.
#' @inherit unit_jackknife params return
#' @noRd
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

#' The jackknife of a correlation, on Fisher's z scale
#' @param estimate Number.
#' @param fit List from `observe_model()`, or `NULL`.
#' @param model A model.
#' @return A list of `se`, which is `NA` where there is no interval, and `df`.
#' @noRd
correlation_jackknife <- function(estimate, fit, model) {
  if (is.null(fit)) return(list(se = NA_real_, df = NA_real_))
  if (abs(estimate) > 1 - 1e-12) return(list(se = 0, df = Inf))
  z <- cbind(atanh(pmax(-1, pmin(1, fit$left_out_correlations))))
  independent <- 1 / sqrt(max(1, model$survey$complete - model_rank(model)))
  unit_jackknife(z, model, independent)[c("se", "df")]
}

#' The limits of a correlation's interval
#' @param estimate Number.
#' @param spread List from `correlation_jackknife()`.
#' @param tails Numbers from `interval_tails()`.
#' @return Two numbers, `NA` where there is no interval.
#' @noRd
correlation_limits <- function(estimate, spread, tails) {
  if (is.na(spread$se)) return(c(NA_real_, NA_real_))
  limits <- tanh(atanh(max(-1, min(1, estimate))) + stats::qt(tails, spread$df) * spread$se)
  ifelse(tails %in% 0:1, 2 * tails - 1, limits)
}
