# Use outcomes that the user randomised, in place of permutations. Gives a scheme.
outcome_scheme <- function(model, settings, ...) {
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
  # The user's null model need not centre a statistic on zero. A named one still goes by its size.
  as_scheme(
    "outcomes", null, length(draws),
    relabels = FALSE, strategy = "outcome", centred = !settings$guarded
  )
}

# Read one randomised outcome as the observed one was read.
# draw: a matrix in any accepted form, or a list with one for each network. Gives a variable.
outcome_variable <- function(draw, label, model, settings) {
  units <- model$units
  layout <- model$original
  matrices <- read_networks(draw, label, settings$mode)
  if (units$waves) matrices <- fill_waves(matrices, label, units$twomode)
  matrices <- match_networks(matrices, units$sets, label)
  Map(matrices, units$sets, f = function(m, set) {
    both <- stats::setNames(list(set, m), c(model$label, label))
    match_units(
      both, units$twomode, FALSE, c(FALSE, settings$match.units == "shared"), units$unordered
    )
  })
  sources <- place_matrices(matrices, units, label)
  check_numeric(sources, label)
  if (layout$mode == "graph" && !is.null(find_asymmetry(sources))) {
    directed <- replace(layout, "mode", "digraph")
    refuse_asymmetry(stats::setNames(list(lay_out(sources, directed)), label), directed)
  }
  values <- keep_units(layout, model$kept)$relay(lay_out(sources, layout))
  if (model$masked) values <- replace(as.double(values), is.na(model$outcome), NA)
  survey_cells(model$layout, stats::setNames(list(values), label))
  check_outcome_range(model, values, label)
  absorb_offset(replace(model, "outcome", list(values)))$outcome
}
