# Each network's own regression.

# Refit a regression in each of its networks or waves. level: number. env: the user's.
# Gives a list of columns, with a row for each network and slope; `NA` where it has no estimate.
network_estimates <- function(x, level, env) {
  layout <- x$cells$layout
  if (length(layout$rows) == 1L) {
    abort("`by = \"network\"` needs several networks or waves.", remedy = "Leave it out.")
  }
  columns <- fitted_columns(x, NULL, env)
  slopes <- utils::tail(x$coefficients, ncol(columns))
  # This holds the intercepts and effects too, which each fit absorbs again.
  offset <- linear_predictors(x) - drop(columns %*% slopes)
  y <- x$fitted.values + x$residuals
  if (x$family$link != "identity") y <- round(y, 12L)
  counts <- slot_counts(layout)
  position <- match(seq_len(sum(counts)), setdiff(seq_len(sum(counts)), x$cells$absent))
  sets <- unit_sets(layout)
  fits <- lapply(seq_along(counts), function(k) {
    at <- position[sum(counts[seq_len(k - 1L)]) + seq_len(counts[k])]
    own <- new_layout(layout$mode, layout$diag, list(list(dim = c(layout$rows[k], layout$cols[k]))))
    clusters <- layout$clusters[isTRUE(layout$waves) | sets$network[sets$set] == k]
    own$clusters <- if (length(unique(clusters)) > 1L) clusters
    network_fit(absorb_offset(list(
      layout = own, predictors = lapply(seq_along(slopes), function(j) columns[at, j]),
      outcome = y[at], weights = x[["weights"]][at], offset = offset[at], intercept = x$intercept,
      effects = fitted_effects(x), link = x$family$link, quasi = FALSE, vcov = x$vcov.type,
      tol = 1e-7
    )), level)
  })
  keys <- list(network = rep(network_labels(layout), each = length(slopes)))
  c(keys, list(term = rep(names(slopes), length(counts))), as.data.frame(do.call(rbind, fits)))
}

# One network's slopes, their robust errors and their jackknife limits. Gives a matrix.
network_fit <- function(model, level) {
  fields <- c("estimate", "std.error", "conf.low", "conf.high")
  table <- matrix(NA_real_, length(model$predictors), 4L, dimnames = list(NULL, fields))
  model$survey <- native_survey(model$layout, list(model$outcome))
  found <- if (model$survey$complete) observe_independent(model)
  fit <- found$fit
  if (is.null(fit$se)) return(table)
  spread <- regression_jackknife(fit, model)
  beta <- fit$statistics[["beta"]]
  limits <- beta + outer(spread$se, stats::qt(interval_tails(level, "two.sided"), spread$df))
  table[found$kept, ] <- utils::tail(cbind(beta, fit$se, limits), length(found$kept))
  replace(table, is.na(table), NA)
}
