#' Fit the observed data
#' @param model A model.
#' @param cells Flag: also get the residual, or a family's linear predictor, of each complete cell?
#' @param threads Integer; two at most are used.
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
