# Complete what a result keeps in order to be run again, or applied to other data.
# taken: character, the names of the user's own variables. Gives the model's `recipe`. Its `terms`
# are those that have coefficients, and for a list of predictors are made from their names. It gains
# the `formula` as the user would write it, and the flags `listed` and `unit_effects`.
complete_recipe <- function(model, frame, taken) {
  recipe <- model$recipe
  recipe$listed <- is.null(recipe$terms)
  if (recipe$listed) {
    predictors <- names(frame$values)[-1L]
    recipe$terms <- listed_terms(model$label, predictors)
    numbered <- paste0("v", seq_along(predictors), ".")
    own <- predictors[match(names(recipe$contrasts), numbered)]
    if (length(own)) names(recipe$contrasts) <- own
  }
  formula <- stats::formula(recipe$terms)
  # `space` was added last, and would be added again.
  if (identical(frame[["space"]], space_label(taken))) formula[[3L]] <- formula[[3L]][[2L]]
  recipe$unit_effects <- isTRUE(frame$unit_effects)
  if (recipe$unit_effects) {
    formula <- stats::update.formula(formula, . ~ . + unit_effects())
  }
  c(recipe, list(formula = formula))
}

# The terms of an outcome and a list of predictors.
# outcome, predictors: character, their names. Gives a `terms` object.
listed_terms <- function(outcome, predictors) {
  outcome <- utils::tail(make.unique(c(predictors, outcome)), 1L)
  added <- Reduce(function(sum, term) call("+", sum, term), lapply(predictors, as.name))
  formula <- stats::as.formula(call("~", as.name(outcome), added), globalenv())
  stats::terms(formula, allowDotAsName = TRUE)
}
