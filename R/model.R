# The checked model that the engine fits.

# Build the model of a study.
# family: a `family` object, or `NULL` for a correlation. vcov: string. tol: number. Gives a list:
#   layout, original, kept      the cells in use; the study's; and which of its units are kept
#   units, rows, notes          the study's
#   label, outcome, weights, trials, offset, predictors   the variables; the last is a named list
#   terms                       named list, each term's positions in `predictors`
#   design                      what makes the same columns of new data
#   space, spatial              the term that holds `space`, and all those that restate it
#   survey                      from `survey_cells()`
#   masked                      flag: has the outcome holes that a randomised one must get too?
#   effects                     from `absorbed_effects()`
#   absorbed                    how many coefficients the engine absorbs, once it has said so
#   and how to fit it.
new_model <- function(study, settings, intercept = TRUE, family = NULL, vcov = "node", tol = 1e-7) {
  correlation <- is.null(family)
  family <- list(family = family$family %||% "gaussian", link = family$link %||% "identity")
  effects <- absorbed_effects(study$formula$effects)
  terms <- study$formula$terms
  intercept <- length(effects) > 0L || (intercept && !identical(attr(terms, "intercept"), 0L))
  layout <- study$layout
  values <- make_terms(study)
  role <- term_field(study$terms, "role")
  inside <- subset_slots(values[role == "subset"], layout)
  if (!is.null(inside)) values <- lapply(values, finite_outside, inside)
  response <- response_variables(values, role, layout, family, inside)
  space <- space_term(values, role, attr(terms, "term.labels"), layout)
  role[role == "space"] <- if (identical(space, names(values)[role == "space"])) "predictor" else ""
  used <- role %in% if (is.null(terms)) "predictor" else c("outcome", "predictor", "offset")
  design <- model_design(values[used], terms, intercept, layout, response)
  model <- c(response, list(
    layout = layout, original = layout, kept = !logical(length(unit_sets(layout)$set)),
    units = study$units, rows = study$rows, notes = c(study$notes, subset_note(inside, layout)),
    label = names(values)[role == "outcome"], predictors = design$predictors, terms = design$terms,
    design = design$recipe, space = space, spatial = NULL, survey = NULL, masked = !is.null(inside),
    absorbed = NULL, intercept = intercept, effects = effects,
    family = family, link = family$link, quasi = startsWith(family$family, "quasi"), vcov = vcov,
    tol = tol
  ))
  rm(values, response, design)
  threads <- settings$threads %||% default_threads()
  model <- settle_units(settle_mode(model, settings$mode), settings$missing.units, threads)
  check_variance(model)
  check_size(model)
  check_outcome_range(model)
  check_effects(model)
  check_variation(model)
  model <- settle_clusters(model, settings, length(model$predictors) - correlation)
  revise(model, spatial = spatial_terms(model))
}

# The columns of a model, and the `recipe` that makes them again.
# values: named list, as for `design_columns()`; any beyond those of `terms` become terms too.
# response: from `response_variables()`.
model_design <- function(values, terms, intercept, layout, response) {
  if (!is.null(terms)) {
    added <- lapply(names(values)[-seq_along(term_variables(terms))], as.name)
    if (length(added)) terms <- stats::terms(add_terms(stats::formula(terms), added))
    learnt <- Map(stats::makepredictcall, unname(values), term_variables(terms))
    attr(terms, "predvars") <- as.call(c(quote(list), learnt))
    # The formula's own environment may hold the data.
    environment(terms) <- topenv(environment(terms) %||% globalenv())
  }
  count <- sum(slot_counts(layout))
  complete <- function() {
    holes <- lapply(c(values, response), function(v) {
      if (length(v) > count) !stats::complete.cases(v) else if (length(v)) as.vector(is.na(v))
    })
    replace(!Reduce(`|`, Filter(length, holes)), idle_slots(layout), FALSE)
  }
  design <- design_columns(values, terms, intercept, count, complete = complete)
  recipe <- list(terms = terms, variables = names(values), absorbed = character())
  c(design[c("predictors", "terms")], list(recipe = c(recipe, design[c("xlevels", "contrasts")])))
}

# Which slots are in `subset`. values: list of its variable, or empty. Gives logical, or `NULL`.
subset_slots <- function(values, layout) {
  if (!length(values)) return(NULL)
  v <- values[[1L]]
  inside <- if (!is.factor(v) && length(v) == sum(slot_counts(layout))) as.double(v)
  inside[idle_slots(layout)] <- 0
  if (is.factor(v) || length(inside) != length(v) || !all(inside %in% c(0, 1, NA))) {
    abort(
      "`subset` must be TRUE or FALSE for each pair.",
      remedy = "Give a condition, such as km < 100 or same(site), or a logical matrix."
    )
  }
  if (!any(inside %in% 1)) abort("`subset` is TRUE for no pair.", remedy = "Check the condition.")
  inside %in% 1
}

# Make holes of a variable's infinite values outside `subset`, as with log(x) where x > 0.
finite_outside <- function(v, inside) {
  if (is.double(v) && any(is.infinite(v))) v[is.infinite(v) & !inside] <- NA
  v
}

subset_note <- function(inside, layout) {
  if (is.null(inside)) return(NULL)
  outside <- sum(!inside) - length(idle_slots(layout))
  if (outside) {
    paste0("`subset` leaves out ", count_of(outside, "pair"), ", which count as missing.")
  }
}

# Give a model another layout. relay: function from a variable to its form in that.
relay_model <- function(model, layout, relay) {
  response <- c("outcome", "weights", "trials", "offset")
  model[response] <- lapply(model[response], function(values) if (!is.null(values)) relay(values))
  revise(model, predictors = lapply(model$predictors, relay), layout = layout)
}

# Decide between a graph and a digraph, now that the terms are known. mode: the argument.
settle_mode <- function(model, mode) {
  layout <- model$layout
  if (layout$mode != "digraph" || mode == "digraph") return(model)
  variables <- model_variables(model)
  for (k in seq_along(variables)) {
    if (is_undirected(variables[[k]], layout)) next
    if (mode == "graph") refuse_asymmetry(variables[k], layout)
    return(model)
  }
  graph <- replace(layout, "mode", "graph")
  relay <- function(values) lay_out(variable_sources(values, layout), graph)
  revise(relay_model(model, graph, relay), original = graph)
}

# Survey a model's cells, and leave out the units with no complete pair if `missing.units` says so.
settle_units <- function(model, missing.units, threads = 1L) {
  survey <- survey_cells(model$layout, model_variables(model), threads)
  stay <- survey$degrees > 0 | missing.units == "keep" | survey$complete == 0
  survey$degrees <- survey$degrees[stay]
  revise(only_units(model, stay), survey = survey, kept = replace(model$kept, model$kept, stay))
}

# A model's variables on some of its units. stay: logical.
only_units <- function(model, stay) {
  if (all(stay)) return(model)
  left <- keep_units(model$layout, stay)
  relay_model(model, left$layout, left$relay)
}
