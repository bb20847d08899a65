# Build the checked model that the engine fits.
# intercept: flag. family: a `family` object. vcov: string. tol: number. Gives a model: a list of
# the `layout`; the variables `predictors` (a named list), `outcome`, `weights`, `trials` and
# `offset`; `terms`; how to fit; and what `settle_units()` adds.
new_model <- function(frame, settings, intercept = TRUE, family = NULL, vcov = "node", tol = 1e-7) {
  family <- list(family = family$family %||% "gaussian", link = family$link %||% "identity")
  effects <- isTRUE(frame$unit_effects)
  intercept <- effects || (intercept && !identical(attr(frame$terms, "intercept"), 0L))
  model <- c(
    list(
      layout = frame$layout, label = names(frame$values)[1L], intercept = intercept,
      family = family, link = family$link, quasi = startsWith(family$family, "quasi"),
      unit_effects = effects, vcov = vcov, tol = tol
    ),
    frame[intersect(c("notes", "unshared", "rows"), names(frame))],
    response_variables(frame, family), design_columns(frame, intercept)
  )
  model <- settle_units(settle_mode(model, settings$mode), settings$missing.units)
  check_variance(model)
  check_size(model)
  check_outcome_range(model)
  check_variation(model)
  check_network_outcomes(model)
  model
}

# Give a model another layout.
# layout: the new layout. sources: function from a variable to its sources for that layout. Gives
# the model.
relay_model <- function(model, layout, sources) {
  relay <- function(values) if (!is.null(values)) lay_out(sources(values), layout)
  response <- c("outcome", "weights", "trials", "offset")
  model[response] <- lapply(model[response], relay)
  model$predictors <- lapply(model$predictors, relay)
  model$layout <- layout
  model
}

# Decide between a graph and a digraph, now that the terms are known.
# mode: string, the `mode` argument. Gives the model.
settle_mode <- function(model, mode) {
  layout <- model$layout
  if (layout$mode != "digraph" || mode == "digraph") return(model)
  sources <- function(values) variable_sources(values, layout)
  variables <- model_variables(model)
  for (k in seq_along(variables)) {
    cell <- find_asymmetry(sources(variables[[k]]))
    if (is.null(cell)) next
    if (mode == "graph") refuse_asymmetry(variables[k], layout, cell)
    return(model)
  }
  relay_model(model, replace(layout, "mode", "graph"), sources)
}

# Leave out the units with no complete pair, if asked to.
# missing.units: string, `"drop"` or `"keep"`. Gives the model with `survey`, from `survey_cells()`;
# `original`, the layout with all units; and `kept`, a flag for each of those units.
settle_units <- function(model, missing.units) {
  before <- model$layout
  model$survey <- survey_cells(before, model_variables(model))
  stay <- model$survey$degrees > 0 | missing.units == "keep" | model$survey$complete == 0
  model$original <- model$original %||% before
  model$kept <- if (is.null(model$kept)) stay else replace(model$kept, model$kept, stay)
  if (all(stay)) return(model)
  kept <- kept_units(before, stay)
  model <- relay_model(model, kept$layout, function(values) {
    variable_sources(values, before, kept$rows, kept$cols)[kept$networks]
  })
  model$survey$degrees <- model$survey$degrees[stay]
  model
}

# What is left of a layout without some units.
# kept: logical, a flag for each unit. Gives a list: the new `layout`; `networks`, the positions of
# those that are left; and `rows` and `cols`, lists of what is kept of each original network.
kept_units <- function(layout, kept) {
  sets <- unit_sets(layout)
  index <- unname(lapply(split(kept, factor(sets$set, seq_along(sets$size))), which))
  # Waves all keep the same.
  rows <- rep_len(index[!duplicated(sets$network)], length(layout$rows))
  cols <- rep_len(index[!duplicated(sets$network, fromLast = TRUE)], length(layout$rows))
  units <- Map(function(names, rows, cols) {
    left <- list(rows = names$rows[rows], cols = names$cols[cols])
    list(dim = lengths(list(rows, cols)), names = left)
  }, layout$names, rows, cols)
  networks <- which(lengths(rows) > 0L)
  if (length(rows) > 1L) names(units) <- network_labels(layout)
  left <- new_layout(layout$mode, layout$diag, units[networks])
  left$waves <- layout$waves
  list(layout = left, networks = networks, rows = rows, cols = cols)
}
