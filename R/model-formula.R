# Read the matrices of a formula.
# formula: a two-sided formula. data: `NULL`, a list, a data frame of units or of pairs, an
# environment or a graph. Gives a frame: a list as from `leaf_variables()`, whose `values` are the
# formula's variables, the outcome first; with `terms`, the variable `weights` or `NULL`, and the
# flag `unit_effects`.
formula_frame <- function(formula, data, settings) {
  if (length(formula) != 3L) {
    abort("The formula has no outcome.", remedy = "Put one on its left, as in y ~ a + b.")
  }
  scope <- new_scope(data, environment(formula) %||% globalenv())
  if (!is.null(settings[["pair"]])) scope$pairs <- read_pair_table(data, settings)
  columns <- if (!is.null(scope$pairs)) names(data)[-scope$pairs$columns]
  terms <- formula_terms(formula, scope$data, columns)
  effects <- any(vapply(as.list(attr(terms, "variables"))[-1L], is_unit_effects, NA, scope$env))
  if (effects) terms <- drop_unit_effects(terms)
  expressions <- as.list(attr(terms, "variables"))[-1L]
  labels <- vapply(expressions, term_text, "")
  check_outcome_use(expressions[[1L]], terms, settings)
  weights <- weights_term(settings[["weights"]], scope)
  scope$data <- c(scope$data, weights$data)
  found <- find_leaves(c(lapply(expressions, unquote_attributes), weights$expr), scope, settings)
  labels <- c(labels, if (length(weights)) "weights")
  Map(check_has_matrix, found$rewritten, labels, list(found))
  frame <- leaf_variables(found$leaves, found$scope, settings)
  frame$labels <- vapply(found$leaves, leaf_text, "")
  values <- Map(pairwise_value, found$rewritten, labels, list(frame), list(scope$env))
  own <- seq_along(expressions)
  attr(terms, "predvars") <- as.call(c(quote(list), Map(function(value, expr, rewritten) {
    column <- if (is.name(rewritten)) found$leaves[[as.character(rewritten)]][["column"]]
    stats::makepredictcall(column %||% value, expr)
  }, values[own], expressions, found$rewritten[own])))
  frame$values <- stats::setNames(values[own], labels[own])
  frame$weights <- if (length(weights)) values[[length(values)]]
  c(frame[names(frame) != "labels"], list(terms = terms, unit_effects = effects))
}

# Stop unless a variable of a formula has a value for each pair.
# expr: an expression from `extract_leaves()`. found: list from `find_leaves()`.
check_has_matrix <- function(expr, label, found) {
  if (any(all.names(expr) %in% names(found$leaves))) return(invisible())
  scope <- found$scope
  value <- evaluate(expr, NULL, scope$env, label)
  if (!is.null(scope$pairs) && is.atomic(value)) {
    abort(
      c(code(label), " must have a value for each row of `data`."),
      paste0("It has ", length(value), " for ", nrow(scope$table), " rows."),
      "For a value per unit, named by unit, use a term such as same(), absdiff() or sender()."
    )
  }
  if (NROW(value) == NROW(scope$table)) check_not_pair_table(scope$table)
  refuse_input(value, label)
}

# Write `same("sex")` as `same(sex)`. Gives an expression.
unquote_attributes <- function(expr) {
  if (!is.call(expr) || !any(all.names(expr) %in% names(attribute_terms))) return(expr)
  expr[-1L] <- lapply(as.list(expr)[-1L], unquote_attributes)
  quoted <- length(expr) == 2L && is.character(expr[[2L]]) && isTRUE(nzchar(expr[[2L]]))
  if (quoted && call_name(expr) %in% names(attribute_terms)) expr[[2L]] <- as.name(expr[[2L]])
  expr
}

# Is a variable `unit_effects()`, and not a call of the user's own function of that name?
# env: environment, the formula's.
is_unit_effects <- function(expr, env) {
  call_name(expr) == "unit_effects" &&
    (length(expr) == 1L || !exists("unit_effects", env, mode = "function"))
}

# Take `unit_effects()` out of a formula's terms. terms: a `terms` object. Gives a `terms` object.
drop_unit_effects <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1L]
  special <- vapply(variables, call_name, "") == "unit_effects"
  labels <- attr(terms, "term.labels")
  involved <- if (length(labels)) colSums(attr(terms, "factors")[special, , drop = FALSE]) > 0L
  if (!identical(labels[involved], "unit_effects()")) {
    abort(
      "`unit_effects()` must stand alone on the right of the formula, with no arguments.",
      remedy = "Write y ~ a + b + unit_effects()."
    )
  }
  # Taking the term away, rather than writing the others anew, keeps the names of interactions.
  strip <- function(expr) {
    if (identical(expr, quote(unit_effects()))) return(attr(terms, "intercept") + 0)
    if (call_name(expr) %in% c("+", "-", "(")) expr[-1L] <- lapply(as.list(expr)[-1L], strip)
    expr
  }
  formula <- stats::formula(terms)
  formula[[3L]] <- strip(formula[[3L]])
  stats::terms(formula)
}

# Make `weights` one more variable of a formula.
# weights: the argument, from `column_argument()`. Gives `NULL`, or a list of the `expr` and the
# `data` that it needs beside the scope's.
weights_term <- function(weights, scope) {
  if (is.null(weights)) return(NULL)
  if (!inherits(weights, "formula")) {
    return(list(expr = as.name("(weights)"), data = list("(weights)" = weights)))
  }
  expr <- weights[[length(weights)]]
  outside <- if (!scope$enclosed) named_values(expr, scope$data, environment(weights))
  list(expr = expr, data = Filter(Negate(is.null), outside[!names(outside) %in% names(scope$data)]))
}

# Refuse an outcome that predicts itself, or that `random.y` could stand for in two ways.
# outcome: An expression: the formula's left side. terms: a `terms` object.
check_outcome_use <- function(outcome, terms, settings) {
  factors <- attr(terms, "factors")
  if (length(factors) && any(factors[1L, ] > 0L & attr(terms, "order") == 1L)) {
    abort(
      c("The outcome ", code(term_text(outcome)), " is also a predictor."),
      remedy = "Leave it out of the right side. For the ties that come back, use t()."
    )
  }
  transformed <- call_name(outcome) %in% setdiff(c(pairwise_functions, "t"), "cbind")
  if (transformed && !is.null(settings$random.y)) {
    abort(
      c("`random.y` could hold outcomes before or after ", code(term_text(outcome)), "."),
      remedy = "Transform the outcome and its random versions first, and name it in the formula."
    )
  }
}

# The terms of a formula.
# formula: a formula. data: list, the variables. columns: character, what `.` stands for. `NULL` for
# the matrices in `data`. Gives a `terms` object.
formula_terms <- function(formula, data, columns = NULL) {
  others <- NULL
  if ("." %in% all.names(formula[[length(formula)]])) {
    matrices <- columns %||% names(data)[vapply(data, holds_pairs, NA)]
    if (!length(matrices)) {
      abort(
        "The formula has a `.`, but `data` holds no matrices.",
        remedy = "Name the predictors, or for a table of pairs give `pair`."
      )
    }
    others <- list2DF(lapply(stats::setNames(nm = matrices), function(name) logical()))
  }
  withCallingHandlers(
    stats::terms(formula, data = others),
    error = function(error) abort("The formula is not valid.", conditionMessage(error))
  )
}
