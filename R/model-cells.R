# What a model's cells hold.

# All of a model's variables.
# Gives a named list: the outcome, the predictors, then any weights and offset.
model_variables <- function(model) {
  response <- list(weights = model$weights, offset = model$offset)
  outcome <- stats::setNames(list(model$outcome), model$label)
  c(outcome, model$predictors, response[lengths(response) > 0L])
}

# Look at every cell once, and refuse an infinite one.
# variables: named list. Gives a list: `complete`, the number of complete cells; `degrees`, how many
# of them each unit is part of; and each variable's `least` and `greatest` value on them.
survey_cells <- function(layout, variables, threads = 1L) {
  survey <- native_survey(layout, variables, threads)
  at <- survey$infinite
  if (length(at)) {
    units <- unit_labels(layout)[at[2:3]]
    abort(
      c(code(names(variables)[at[1L]]), " must not have infinite cells."),
      paste0("One is in row ", listing(units[1L]), ", column ", listing(units[2L]), "."),
      "Set such cells to NA, or transform them, for example with log1p() in place of log()."
    )
  }
  survey
}

# The slots of a model's complete cells. Gives numeric.
complete_slots <- function(model) {
  slots <- sum(slot_counts(model$layout))
  if (model$survey$complete == slots) return(seq_len(slots))
  complete <- rep(TRUE, slots)
  complete[idle_slots(model$layout)] <- FALSE
  if (sum(complete) > model$survey$complete) {
    for (values in model_variables(model)) complete[is.na(values)] <- FALSE
  }
  which(complete)
}

# How many of a model's cells are incomplete. Gives a number.
count_holes <- function(model) {
  sum(slot_counts(model$layout)) - length(idle_slots(model$layout)) - model$survey$complete
}

# The number of coefficients, with the intercepts and effects that the complete cells determine.
# Gives an integer.
model_rank <- function(model) {
  length(model$predictors) + (model$absorbed %||% (model$intercept * sum(occupied_networks(model))))
}

# Which networks have a complete cell? Gives logical.
occupied_networks <- function(model) {
  if (length(model$layout$rows) == 1L) return(TRUE)
  ends <- cumsum(slot_counts(model$layout))
  if (model$survey$complete == ends[length(ends)]) return(slot_counts(model$layout) > 0)
  diff(c(0, findInterval(ends, complete_slots(model)))) > 0
}

# Move a least-squares offset into the outcome. Gives the model as the engine should fit it.
absorb_offset <- function(model) {
  if (is.null(model$offset) || model$link != "identity") return(model)
  model$outcome <- as.double(model$outcome) - model$offset
  model["offset"] <- list(NULL)
  model
}

# The label of each unit that a model has kept, and of those that it has not.
kept_labels <- function(model) unit_labels(model$original)[model$kept]
dropped_labels <- function(model) {
  if (all(model$kept)) character() else unit_labels(model$original)[!model$kept]
}
