# Fit the observed data.
# cells: flag, also get the residual, or a family's linear predictor, of each complete cell?
# threads: integer; two at most are used. Gives a list: see `Observed` in the engine. `statistics`
# is a list, named by statistic.
observe_model <- function(model, cells = FALSE, threads = 1L) {
  fit <- native_observe(model, if (cells) model$survey$complete else 0, min(threads, 2L))
  if (!is.null(fit$failure)) refuse_fit(fit$failure, fit$detail, model)
  fit
}

# Replace a model's variables by their ranks among the complete cells.
# model: a model without weights or an offset. Gives the model.
rank_model <- function(model, threads) {
  ranks <- native_ranks(model$layout, model_variables(model), threads)
  model$outcome <- ranks[[1L]]
  model$predictors[] <- ranks[-1L]
  model
}
