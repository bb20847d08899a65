# What a formula says, apart from the values of its variables.

# The terms that are absorbed, and never made as columns. Each gives a number for senders and one
# for receivers: 1 for an effect, 2 for an effect in each wave, or 0.
absorbed_terms <- list(
  unit_effects = function(side = c("both", "sender", "receiver"), waves = FALSE) {
    side <- check_choice(side, c("both", "sender", "receiver"), "side")
    (side != c("receiver", "sender")) * (1L + check_flag(waves, "waves"))
  },
  pair_effects = function() c(0L, 0L)
)

# Read a two-sided formula.
# Gives a list: its `terms`, without the absorbed ones; those `effects`, a list of calls; and the
# `inputs`, one for each variable of `terms`.
read_formula <- function(formula, scope, settings) {
  if (length(formula) != 3L) {
    abort("The formula has no outcome.", remedy = "Put one on its left, as in y ~ a + b.")
  }
  env <- environment(formula) %||% globalenv()
  columns <- if (!is.null(scope$pairs)) names(scope$table)[-scope$pairs$columns]
  terms <- formula_terms(formula, scope$data, columns)
  lapply(term_variables(terms), check_no_random_effect, formula)
  is_effect <- function(expr) {
    name <- call_name(expr)
    name %in% names(absorbed_terms) &&
      (identical(expr, quote(unit_effects())) || is_ours(name, scope$env))
  }
  effects <- Filter(is_effect, term_variables(terms))
  if (length(effects)) terms <- without_effects(terms, effects)
  variables <- term_variables(terms)
  check_outcome_use(variables[[1L]], terms, settings)
  roles <- replace(rep("predictor", length(variables)), attr(terms, "offset"), "offset")
  inputs <- Map(
    new_input, lapply(variables, term_text), replace(roles, 1L, "outcome"), variables, list(env)
  )
  list(terms = terms, effects = lapply(effects, with_values, env), inputs = inputs)
}

# An absorbed term with the values of its arguments in their place.
with_values <- function(term, env) {
  tryCatch(
    {
      match.call(absorbed_terms[[call_name(term)]], term)
      as.call(c(as.name(call_name(term)), lapply(as.list(term)[-1L], eval, env)))
    },
    error = function(error) {
      abort(
        c(code(term_text(term)), " is not a valid term."), conditionMessage(error),
        "Write for example unit_effects(\"sender\", waves = TRUE), or pair_effects()."
      )
    }
  )
}

# The variables of a `terms` object, or its `predvars`. Gives a list of expressions.
term_variables <- function(terms, which = "variables") as.list(attr(terms, which))[-1L]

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

# Refuse a random effect, written as for lme4.
check_no_random_effect <- function(expr, formula) {
  if (!call_name(expr) %in% c("|", "||")) return(invisible())
  constant <- function(part) any(vapply(summands(part), is.numeric, NA))
  if (!constant(expr[[2L]])) return(invisible())
  rest <- stats::update.formula(formula, call("~", quote(.), call("-", quote(.), call("(", expr))))
  abort(
    c(code(term_text(expr)), " is a random effect, which this test does not need."),
    "It already allows for the dependence between pairs that share a unit.",
    c(
      paste("Write:", deparse1(rest)),
      "For an effect of each unit add unit_effects(); for units within groups see `cluster`."
    )
  )
}

# Take absorbed terms out of a formula's terms. effects: list of calls. Gives a `terms` object.
without_effects <- function(terms, effects) {
  is_effect <- function(expr) any(vapply(effects, identical, NA, expr))
  own <- vapply(term_variables(terms), is_effect, NA)
  factors <- attr(terms, "factors")
  involved <- if (length(factors)) colSums(factors[own, , drop = FALSE]) > 0L
  if (!identical(attr(terms, "order")[involved], rep(1L, length(effects)))) {
    abort(
      c(code(vapply(effects, term_text, "")), " must stand alone on the right of the formula."),
      remedy = "Write y ~ a + b + unit_effects(). For each wave's, set `waves = TRUE` in the term."
    )
  }
  # Taking the term away, rather than writing the others anew, keeps the names of interactions.
  strip <- function(expr) {
    if (is_effect(expr)) return(attr(terms, "intercept") + 0)
    if (call_name(expr) %in% c("+", "-", "(")) expr[-1L] <- lapply(as.list(expr)[-1L], strip)
    expr
  }
  formula <- stats::formula(terms)
  formula[[3L]] <- strip(formula[[3L]])
  stats::terms(formula)
}

# A formula with further terms. added: list of expressions.
add_terms <- function(formula, added) {
  formula[[3L]] <- Reduce(function(sum, term) call("+", sum, term), added, formula[[3L]])
  formula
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

# The terms of an outcome and a list of predictors.
# outcome, predictors: character, their names. Gives a `terms` object.
listed_terms <- function(outcome, predictors) {
  outcome <- utils::tail(make.unique(c(predictors, outcome)), 1L)
  added <- Reduce(function(sum, term) call("+", sum, term), lapply(predictors, as.name))
  formula <- stats::as.formula(call("~", as.name(outcome), added), globalenv())
  stats::terms(formula, allowDotAsName = TRUE)
}

# The constants and the local functions that some expressions use, without the environment that
# holds them.
# is_constant: function of a value and its name. depth: integer, how far functions are followed.
# Gives a named list.
kept_constants <- function(names, env, is_constant, depth = 3L) {
  find <- function(name, env) tryCatch(get0(name, env), error = function(error) NULL)
  is_local <- function(name, env) !identical(find(name, env), get0(name, topenv(env)))
  detached <- function(f) {
    home <- environment(f) %||% baseenv()
    if (identical(home, topenv(home))) return(f)
    free <- Filter(
      function(name) is_local(name, home), setdiff(all.names(body(f)), names(formals(f)))
    )
    kept <- if (depth) kept_constants(free, home, is_constant, depth - 1L)
    if (length(kept) < length(free)) return(NULL)
    `environment<-`(utils::removeSource(f), list2env(as.list(kept), parent = topenv(home)))
  }
  values <- lapply(stats::setNames(nm = unique(names)), function(name) {
    value <- find(name, env)
    if (!is.function(value)) return(if (is_constant(value, name)) value)
    if (is_local(name, env)) detached(value)
  })
  Filter(Negate(is.null), values)
}

# The terms that are part of an interaction or a power in the model.
# terms: a `terms` object, or `NULL`. Gives a named list: for each term, the other terms that are
# built on all of its matrices.
higher_terms <- function(terms) {
  labels <- attr(terms, "term.labels")
  if (length(labels) < 2L) return(list())
  if (!any(attr(terms, "order") > 1L | grepl("^I\\(.*[*^]", labels))) return(list())
  parts <- lapply(labels, function(label) product_parts(str2lang(label)))
  higher <- lapply(parts, function(own) {
    labels[vapply(parts, function(other) all(own %in% other) && length(other) > length(own), NA)]
  })
  stats::setNames(higher, labels)
}

# The factors of a product, where a power counts as a further factor. Gives character.
product_parts <- function(expr) {
  if (!call_name(expr) %in% c(":", "*", "^", "I", "(")) return(term_text(expr))
  unlist(lapply(as.list(expr)[-1L], product_parts))
}

# The variables of a formula that are neither in `data` nor data themselves, such as the `k` of
# `I(x^k)`. read: from `read_terms()`. Gives a named list.
formula_constants <- function(formula, read, layout) {
  scope <- read$scope
  sizes <- c(
    layout$rows, layout$cols, sum(layout$rows), NROW(scope$table), layout$rows + layout$cols
  )
  is_constant <- function(v, name) {
    if (is.list(v) && !is.object(v)) return(all(vapply(v, is_constant, NA, "")))
    of_units <- length(v) > 1L & (length(v) %in% sizes | !is.null(names(v)))
    is.atomic(v) && !holds_pairs(v) && length(v) <= 1000L && (!of_units || name %in% read$constants)
  }
  names <- all.names(attr(formula$terms, "variables"))
  names <- setdiff(names, c(names(scope$data), if (scope$enclosed) names(scope$env), "list"))
  kept_constants(names, scope$env, is_constant)
}
