# What a model must be, before the engine sees it, and why a fit can fail.

# Refuse categories where only numbers will do. value: a variable, or its sources.
check_numeric <- function(value, arg) {
  if (length(levels(value))) {
    abort(
      c(code(arg), " must hold numbers."),
      paste0("It holds the categories ", listing(levels(value)), "."),
      "Compare it with one category to get 0 and 1, or use it as a predictor in mrqap_test()."
    )
  }
}

# Refuse a variable that is not symmetric. variable: a named list of one.
refuse_asymmetry <- function(variable, layout) {
  cell <- find_asymmetry(variable_sources(variable[[1L]], layout))
  before <- sum(layout$rows[seq_len(cell[1L] - 1)]) * is.null(layout$waves)
  units <- unit_labels(layout)[before + cell[2:3]]
  slots <- cell_slots(layout, cell[1L], cell[2:3], cell[3:2])
  values <- as.character(signif(.subset(variable[[1L]], slots), 12L))
  abort(
    c(code(names(variable)), " must be symmetric for undirected data (`mode = \"graph\"`)."),
    paste0(
      "From ", listing(units[1L]), " to ", listing(units[2L]), " it is ", values[1L],
      ", and the other way ", values[2L], "."
    ),
    c(
      "Use `mode = \"digraph\"`, or make it symmetric, for example as (m + t(m)) / 2.",
      "If one triangle holds the data, pass as.dist(m) for the lower, as.dist(t(m)) for the upper."
    )
  )
}

# Refuse a variance that the design cannot have.
check_variance <- function(model) {
  reason <- switch(model$vcov,
    column = if (model$layout$mode == "twomode") "two-mode data, where rows are units too",
    dyadic = if (isTRUE(model$layout$waves)) "waves, where a pair is seen more than once"
  )
  if (length(reason)) {
    abort(
      c("`vcov = \"", model$vcov, "\"` has no meaning for ", reason, "."),
      remedy = "Use `vcov = \"node\"`."
    )
  }
}

# Refuse data with too few units or pairs.
check_size <- function(model) {
  layout <- model$layout
  units <- sum(model$survey$degrees > 0)
  remedy <- "Check the missing cells: a pair counts only if every matrix has a value for it."
  if (!units) check_some_values(model)
  if (units < 4L || max(pmin(layout$rows, layout$cols)) < 2L) {
    abort(
      c(
        "The test needs at least 4 units with a complete pair",
        if (layout$mode == "twomode") ", in at least 2 rows and 2 columns", "."
      ),
      paste0("There ", if (units == 1L) "is " else "are ", units, "."),
      if (units < length(model$kept)) remedy else "Use matrices with more units."
    )
  }
  rank <- model_rank(model)
  if (model$survey$complete <= rank) {
    abort(
      "The model needs more complete pairs than it has coefficients.",
      paste0("It has ", model$survey$complete, " pairs and ", rank, " coefficients."),
      c("Use fewer terms.", remedy)
    )
  }
}

# Refuse a variable that has no value at all.
check_some_values <- function(model) {
  layout <- model$layout
  if (sum(slot_counts(layout)) == length(idle_slots(layout))) return(invisible())
  empty <- Filter(function(x) survey_cells(layout, list(x))$complete == 0, model_variables(model))
  if (length(empty)) {
    abort(
      c(code(names(empty)[1L]), " is missing for every pair."),
      remedy = "Check how it was made: mean() and the like need `na.rm = TRUE` if cells are NA."
    )
  }
}

# Refuse a constant outcome or predictor.
check_variation <- function(model) {
  used <- seq_len(1L + length(model$predictors))
  least <- model$survey$least[used]
  flat <- model$survey$greatest[used] - least <= 4 * .Machine$double.eps * abs(least)
  # Without an intercept, a constant predictor is the user's own.
  if (!model$intercept) flat[-1L] <- flat[-1L] & least[-1L] == 0
  if (any(flat)) {
    at <- which.max(flat)
    label <- names(model_variables(model))[at]
    abort(
      c(code(label), " is constant, so it cannot be tested or adjusted for."),
      paste0("It is ", signif(least[at], 6L), " for every complete pair."),
      "Leave it out, or check that it is the matrix you meant."
    )
  }
}

# Fit the observed data.
# cells: flag, also get the residual, or a family's linear predictor, of each complete cell?
# threads: integer; two at most are used. Gives a list: see `Observed` in the engine. `statistics`
# is a list, named by statistic.
observe_model <- function(model, cells = FALSE, threads = 1L) {
  fit <- native_observe(model, if (cells) model$survey$complete else 0, min(threads, 2L))
  if (!is.null(fit$failure)) refuse_fit(fit$failure, fit$detail, model)
  fit
}

# Explain why the observed data could not be fitted.
# failure: string, `"collinear"`, `"separated"` or `"unconverged"`. detail: numeric, the predictors
# concerned, or the number of steps taken.
refuse_fit <- function(failure, detail, model) {
  if (failure == "unconverged") {
    abort(
      c("The ", model$family$family, " fit of ", code(model$label), " did not converge."),
      paste("It stopped after", detail, "steps."),
      "Look for extreme values in the predictors and the offset, or use fewer terms."
    )
  }
  terms <- names(model$predictors)[detail]
  if (failure == "separated") {
    abort(
      c(
        code(model$label), " is separated", if (length(terms)) c(" by ", code(terms)),
        ", so the coefficients have no finite estimate."
      ),
      "For some pairs the predictors give the outcome with certainty (separation).",
      c(
        "Leave out or coarsen those terms, or use `family = gaussian()`.",
        if (length(terms) %in% seq_len(length(model$predictors) - 1L)) {
          "If they are only controls, name the others in `test`, and those pairs are left out."
        }
      )
    )
  }
  several <- paste0("the ", network_noun(model$layout), "s' intercepts")
  intercept <- if (length(model$layout$rows) > 1L) several else "the intercept"
  if (length(model$effects)) intercept <- effects_noun(model$effects)
  partners <- c(if (length(terms) > 1L) code(terms[-1L]), if (model$intercept) intercept)
  abort(
    c(code(terms[1L]), " is collinear with ", paste(partners, collapse = " and "), "."),
    "On the complete pairs it is a linear combination of them.",
    "Leave one of these terms out."
  )
}
