# Make a batch's variables, and ways to get its tests' models.
# Gives a list of functions. `checked(k)` gives a test's model as `qap_test()` would. The others
# have the same holes, so that their variables can take the place of its own: `relaid(model)` gives
# them in its layout.
batch_models <- function(batch, data, settings) {
  made <- function(recipes) {
    values <- lapply(recipes, function(recipe) recipe$make(batch$cells))
    stats::setNames(values, vapply(recipes, `[[`, "", "label"))
  }
  layout <- batch$cells$layout
  check_memory(sum(slot_counts(layout)) * (3 * length(batch$recipes) + 3))
  settings$mode <- layout$mode
  variables <- made(batch$recipes)
  held <- list(controls = made(data$recipes$controls), space = made(data$recipes$space))
  said <- data[intersect(c("notes", "unshared"), names(data))]
  checked <- function(k) {
    pair <- variables[c(batch$x[k], batch$y[k])]
    pair_model(pair, held, c(list(layout = layout), said), settings)
  }
  relaid <- function(model) {
    if (all(model$kept)) return(variables)
    kept <- kept_units(layout, model$kept)
    lapply(variables, function(values) {
      lay_out(variable_sources(values, layout, kept$rows, kept$cols)[kept$networks], kept$layout)
    })
  }
  list(checked = checked, relaid = relaid)
}

# The model of one test, as `qap_test()` would make it.
# pair: named list, its variables `x` and `y`. held: list of `controls` and `space`, both named
# lists of variables. frame: a frame without its variables. Gives a model.
pair_model <- function(pair, held, frame, settings) {
  controls <- held$controls
  names(controls)[names(controls) == names(pair)[1L]] <- paste(names(pair)[1L], "(control)")
  given <- function(controls) c(frame, list(values = c(pair[2L], controls, pair[1L])))
  if (!length(held$space)) return(new_model(given(controls), settings))
  space <- stats::setNames(held$space, space_label(c(names(pair), names(controls))))
  spatial <- space_frame(given(c(controls, space)), names(space), function() given(controls))
  model <- settle_space(new_model(spatial, settings), spatial$space)
  mark_tested(model, length(model$predictors))
}

# Find the draws that a model shares with earlier batches. Tests that keep other units cannot have
# the same permutations. They have the same seed, so that each is the test that `qap_test()` would
# make.
# Gives a list: the number of its `family`; a `model` of that, without variables; the `scheme`; the
# number of `draws`, the observed one among them; and a `note` for its tests, or `NULL`.
shared_draws <- function(model, families, settings) {
  known <- Find(function(family) identical(family$model$kept, model$kept), families)
  if (!is.null(known) && known$scheme$relabels) return(known)
  scheme <- new_scheme(model, settings)
  seeded <- Find(function(family) !is.null(family$scheme$null$seed), families)
  if (!is.null(seeded) && !is.null(scheme$null$seed)) scheme$null$seed <- seeded$scheme$null$seed
  note <- NULL
  if (!is.null(model[["space"]])) {
    # All but the last sentence are about the flipped matrix.
    note <- c(utils::head(scheme$notes, -1L), scheme$warnings)
    scheme[c("notes", "warnings")] <- list(utils::tail(scheme$notes, 1L), NULL)
  }
  model$outcome <- NULL
  model$predictors[] <- list(NULL)
  list(
    family = known$family %||% (length(families) + 1L), model = known$model %||% model,
    scheme = scheme, draws = scheme$reps + !scheme$exact, note = note
  )
}
