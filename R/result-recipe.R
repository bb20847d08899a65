# What a result keeps of its call and its formula.

# What a regression keeps in order to be run again, or applied to other data.
# observed: from `reduce_model()`. data: what its formula's variables were looked up in. Gives a
# list. Its `terms` are those that have coefficients, and for a list of predictors are made from
# their names.
new_recipe <- function(study, observed, settings, data) {
  model <- observed$model
  recipe <- model$design
  written <- study$formula$terms
  if (is.null(written)) recipe$terms <- listed_terms(model$label, recipe$variables)
  own <- term_field(Filter(function(term) term$role == "predictor", study$terms))
  formula <- stats::formula(written %||% listed_terms(model$label, own))
  local <- !identical(environment(formula), globalenv())
  environment(formula) <- environment(recipe$terms)
  # New data may have their columns in another order.
  columns <- lapply(Filter(length, settings[c("id", "pair", "networks", "waves")]), function(at) {
    if (is.numeric(at)) names(data)[at] else if (is.language(at)) all.vars(at) else at
  })
  c(recipe, columns, list(
    formula = add_terms(formula, study$formula$effects), listed = is.null(written),
    learnt = study$learnt,
    directed = study$directed, constants = study$constants, local = local,
    unit_effects = length(model$effects) > 0L, effects = model$effects,
    effect_sums = if (length(model$effects)) effect_sums(model, observed$fit)
  ))
}

# What the absorbed effects add to the linear predictor of each complete cell. Gives double.
effect_sums <- function(model, fit) {
  slots <- complete_slots(model)
  eta <- if (model$link == "identity") .subset(model$outcome, slots) - fit$cells else fit$cells
  parts <- Map(function(v, beta) beta * .subset(v, slots), model$predictors, fit$statistics$beta)
  eta - Reduce(`+`, parts, model$offset[slots] %||% 0)
}

# The effects that a regression absorbed: see `absorbed_effects()`. Format 2 had but one kind.
fitted_effects <- function(x) {
  x$recipe[["effects"]] %||%
    if (isTRUE(x$recipe$unit_effects)) absorbed_effects(expression(unit_effects()))
}

# The call as a user would want it printed and stored. `do.call()` puts the function and the data
# themselves into the call. What is short is written out again, so that `update()` works; anything
# else becomes a name such as `<matrix>`.
# call: the verb's matched call. Gives a call.
light_call <- function(call) {
  if (is.function(call[[1L]])) call[[1L]] <- user_call()[[1L]]
  light_value(call)
}

# Shorten one part of a call. Gives language, or a short vector.
light_value <- function(x) {
  if (inherits(x, "family")) return(call(x$family, link = x$link))
  if (is.call(x)) {
    if (identical(x[[1L]], quote(`function`))) return(x)
    # A formula's environment can hold the data too.
    x <- as.call(as.list(unclass(x)))
    inlined <- !vapply(as.list(x), is.name, NA)
    x[inlined] <- lapply(as.list(x)[inlined], light_value)
    return(x)
  }
  short <- is.null(x) || (is.vector(x) && is.atomic(x) && length(x) <= 20L)
  if (short) x else as.name(paste0("<", class(x)[1L], ">"))
}
