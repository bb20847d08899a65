# Use outcomes that the user randomised, in place of permutations. Gives a scheme.
outcome_scheme <- function(model, settings) {
  clashes <- c(settings$reps_name, design_arguments(settings))
  if (length(clashes)) {
    abort(
      c(code(clashes), " has no meaning beside `random.y`, where nothing is permuted."),
      remedy = "Build any restriction into the way the outcomes are randomised."
    )
  }
  if (!is.null(model$trials)) {
    abort(
      "`random.y` has no meaning for successes out of trials: a matrix cannot hold both.",
      remedy = "Use the share of successes as the outcome, and randomise that."
    )
  }
  draws <- read_stack(settings$random.y, "random.y")
  if (!length(draws) || is_pairs(settings$random.y)) {
    abort(
      "`random.y` must hold many randomised outcomes.", given(settings$random.y),
      "Pass a list of matrices, or an array with one along each step of its first dimension."
    )
  }
  check_memory(length(draws) * sum(slot_counts(model$layout)))
  labels <- paste0("random.y[[", seq_along(draws), "]]")
  outcomes <- Map(outcome_variable, unname(draws), labels, list(model), list(settings))
  null <- list(kind = "listed", draws = outcomes)
  as_scheme("outcomes", null, length(draws), relabels = FALSE, strategy = "outcome")
}

# Read one randomised outcome as the observed one was read.
# draw: a matrix in any accepted form, or a list with one for each network. Gives a variable.
outcome_variable <- function(draw, label, model, settings) {
  layout <- model$original
  matrices <- match_networks(read_networks(draw, label, settings$mode), layout$names, label)
  twomode <- layout$mode == "twomode"
  if (isTRUE(layout$waves)) matrices <- fill_waves(matrices, label, twomode)
  spare <- c(FALSE, identical(settings$match.units, "shared"))
  index <- Map(function(m, names, rows, cols) {
    units <- matrix(NA, rows, cols, dimnames = unname(names))
    both <- stats::setNames(list(units, m), c(model$label, label))
    match_units(both, twomode, spare = spare)$index[[2L]]
  }, matrices, layout$names, layout$rows, layout$cols)
  sources <- matrix_sources(matrices, index)
  cell <- if (layout$mode == "graph") find_asymmetry(sources)
  if (!is.null(cell)) {
    directed <- replace(layout, "mode", "digraph")
    refuse_asymmetry(stats::setNames(list(lay_out(sources, directed)), label), directed, cell)
  }
  values <- lay_out(sources, layout)
  check_numeric(values, label)
  if (!all(model$kept)) {
    kept <- kept_units(layout, model$kept)
    sources <- variable_sources(values, layout, kept$rows, kept$cols)
    values <- lay_out(sources[kept$networks], kept$layout)
  }
  # The control that gave those pairs with certainty may have gone with them.
  if (isTRUE(model$certain)) values <- replace(as.double(values), is.na(model$outcome), NA)
  survey_cells(model$layout, stats::setNames(list(values), label))
  check_outcome_range(model, values, label)
  absorb_offset(replace(model, "outcome", list(values)))$outcome
}
