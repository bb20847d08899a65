#' Fit the observed data
#' @param model A model.
#' @param cells Flag: also get the residual, or a family's linear predictor, of each complete cell?
#' @param threads Integer; two at most are of use.
#' @return List: see `Observed` in the engine. `statistics` is a list, named by statistic.
#' @noRd
observe_model <- function(model, cells = FALSE, threads = 1L) {
  fit <- native_observe(model, if (cells) model$survey$complete else 0, min(threads, 2L))
  if (!is.null(fit$failure)) refuse_fit(fit$failure, fit$detail, model)
  fit
}

#' Replace a model's variables by their ranks among the complete cells
#' @param model A model without weights or an offset.
#' @param threads Integer.
#' @return The model.
#' @noRd
rank_model <- function(model, threads) {
  ranks <- native_ranks(model$layout, model_variables(model), threads)
  model$outcome <- ranks[[1L]]
  model$predictors[] <- ranks[-1L]
  model
}

#' The leave-one-unit-out jackknife
#'
#' The rows and the columns of two-mode data are two samples, and their variances add.
#' @param estimates Matrix: a row for each unit, with the estimates without that unit.
#' @param model A model.
#' @return A list: `se`, a number for each column, `NA` where some estimate does not exist, and
#'   `df`.
#' @noRd
jackknife <- function(estimates, model) {
  used <- model$survey$degrees > 0
  margin <- if (model$layout$mode == "twomode") unit_sets(model$layout)$set %% 2L else 0L
  variance <- 0
  df <- Inf
  for (side in unique(margin)) {
    own <- estimates[used & margin == side, , drop = FALSE]
    n <- nrow(own)
    variance <- variance + (n - 1) / n * colSums((own - rep(colMeans(own), each = n))^2)
    df <- min(df, n - 1)
  }
  list(se = replace(sqrt(variance), !is.finite(variance) | df < 1, NA), df = max(df, 1))
}
