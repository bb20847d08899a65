#' Fit the observed data
#' @param model A model.
#' @param cells Flag: also get the residual, or a family's linear predictor, of each complete cell?
#' @param threads Integer; two at most are of use.
#' @return List: see `Observed` in the engine. `statistics` has a column for each coefficient.
#' @noRd
observe_model <- function(model, cells = FALSE, threads = 1L) {
  steps <- if (model$link == "identity") 1 else 10
  work <- model_work(model) * (length(model$predictors) + 20) * steps
  count <- if (cells) model$survey$complete else 0
  fit <- call_engine(
    wrap__observe, model, count,
    work = work, threads = min(threads, 2L), model = model
  )
  fit$statistics <- matrix(fit$statistics, length(statistic_names))
  rownames(fit$statistics) <- statistic_names
  fit
}

# In the order that the engine gives them.
statistic_names <- c("studentized", "score", "beta", "t-value")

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

#' Move a least-squares offset into the outcome
#' @param model A model.
#' @return The model as the engine should fit it.
#' @noRd
absorb_offset <- function(model) {
  if (is.null(model$offset) || model$link != "identity") return(model)
  model$outcome <- as.double(model$outcome) - model$offset
  model["offset"] <- list(NULL)
  model
}
