# Fit a regression, after leaving out what keeps its tested coefficients from being estimated. That
# is the terms which the effects absorb, and the pairs whose outcome the controls or the
# effects give with certainty. Neither depends on the tested terms, so their tests stay exact.
# tested: character, the tested terms. missing.units: string. Gives a list: the `model` that is
# left, with `notes` that say what went, and its `fit`.
reduce_model <- function(model, tested, missing.units, threads) {
  start <- model
  unabsorbed <- names(model$predictors)
  repeat {
    fit <- native_observe(absorb_offset(model), model$survey$complete, min(threads, 2L))
    if (is.null(fit$failure)) break
    columns <- unlist(model$terms[names(model$terms) %in% tested])
    smaller <- switch(fit$failure,
      collinear = without_column(model, fit$detail, columns, start),
      separated = without_certain_pairs(model, columns, missing.units)
    )
    if (is.null(smaller)) refuse_fit(fit$failure, fit$detail, model)
    model <- smaller
    # The engine looks for collinearity first, so the effects took what went before any pair.
    if (model$survey$complete == start$survey$complete) unabsorbed <- names(model$predictors)
  }
  model <- revise(model, absorbed = as.integer(fit$absorbed))
  if (length(model$effects)) check_size(model)
  notes <- c(model$notes, reduction_notes(start, model, tested, unabsorbed))
  design <- revise(model$design, absorbed = setdiff(names(start$predictors), unabsorbed))
  list(model = revise(model, notes = notes, design = design), fit = fit)
}

# Drop a column that the effects absorb, or a control that only left-out pairs needed.
# columns: numeric, a predictor, then those that it is a combination of. tested: integer, the tested
# predictors. start: the model as the user gave it. Gives the model, or `NULL` if the collinearity
# has another cause.
without_column <- function(model, columns, tested, start) {
  # A column that is constant within each network has no partner but their intercepts.
  of_networks <- all(length(columns) == 1L, model$intercept, length(model$layout$rows) > 1L)
  idle <- model$survey$complete < start$survey$complete & !any(columns %in% tested)
  if (!any(of_networks, idle, length(model$effects) > 0L)) return(NULL)
  if (!of_networks) check_independent(if (idle) start else model)
  # Dropping one of several terms would silently change what a tested one means.
  owners <- vapply(model$terms, function(at) any(at %in% columns), NA)
  if (sum(owners) > 1L && any(columns %in% tested)) return(NULL)
  gone <- columns[1L]
  model$predictors <- model$predictors[-gone]
  terms <- lapply(model$terms, function(at) at[at != gone] - (at[at != gone] > gone))
  model$terms <- terms[lengths(terms) > 0L]
  lost <- setdiff(names(start$predictors), names(model$predictors))
  if (all(tested == gone)) refuse_absorbed(lost, model)
  model
}

# Refuse columns that are collinear with one another, whatever is absorbed.
check_independent <- function(model) {
  plain <- revise(model, link = "identity", effects = NULL)
  own <- native_observe(plain, 0, 1L)
  if (length(own[["detail"]]) > 1L) refuse_fit(own$failure, own$detail, model)
}

# What absorbs the terms of a model that it cannot estimate. Gives a string.
absorber <- function(model) {
  if (length(model$effects)) return(effects_noun(model$effects))
  paste0("the ", network_noun(model$layout), "s' intercepts")
}

# Refuse a model of which nothing is left to test. terms: character.
refuse_absorbed <- function(terms, model) {
  own <- length(model$effects) > 0L
  abort(
    c("Nothing is left to test, as ", absorber(model), " absorb ", code(terms), "."),
    if (own) "A term that adds up values of a pair's units, or of the pair, is such an effect.",
    if (own) "Leave out those effects to test it." else "Test a term of the pairs."
  )
}

# Leave out the pairs that the model without the tested terms predicts with certainty.
# Gives the model, or `NULL` if there are no such pairs or few others.
without_certain_pairs <- function(model, tested, missing.units) {
  controls <- model
  # The tested terms' holes stay out of the fit.
  controls$outcome <- replace(as.double(model$outcome), -complete_slots(model), NA)
  controls$predictors <- model$predictors[-tested]
  certain <- native_observe(controls, 0, 1L)[["slots"]]
  if (!length(certain) || model$survey$complete - length(certain) <= length(model$predictors) + 4) {
    return(NULL)
  }
  model$outcome <- replace(as.double(model$outcome), certain, NA)
  settle_units(revise(model, masked = TRUE), missing.units)
}

# Say what was left out of a model.
# start, model: the model before and after. unabsorbed: character, the columns that the effects
# alone left. Gives character: sentences.
reduction_notes <- function(start, model, tested, unabsorbed) {
  pairs <- start$survey$complete - model$survey$complete
  absorbed <- setdiff(names(start$predictors), unabsorbed)
  idle <- setdiff(unabsorbed, names(model$predictors))
  absorbs <- length(model$effects) || length(start$layout$rows) > 1L
  causes <- c("the controls", absorber(start))[c(length(tested) < length(start$terms), absorbs)]
  notes <- c(
    if (pairs) {
      paste0(
        "Left out ", count_of(pairs, "pair"), " whose outcome ", paste(causes, collapse = " or "),
        " give with certainty: such pairs say nothing about the tested terms."
      )
    },
    if (length(idle)) {
      paste0("Dropped ", code(idle), ", for which the other pairs give no coefficient.")
    },
    if (length(absorbed)) {
      paste0("Dropped ", code(absorbed), ", which ", absorber(start), " absorb.")
    }
  )
  if (length(notes)) inform(paste(notes, collapse = "\n"))
  notes
}
