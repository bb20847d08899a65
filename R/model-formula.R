#' Read the matrices of a formula
#' @param formula A two-sided formula.
#' @param data `NULL`, a list, a data frame of unit attributes, an environment or a graph.
#' @param settings List from `check_settings()`.
#' @return A frame: a list of the `layout`; `values`, a named list of variables with the outcome
#'   first; and `terms`.
#' @noRd
formula_frame <- function(formula, data, settings) {
  if (length(formula) != 3L) {
    abort("The formula has no outcome.", remedy = "Put one on its left, as in y ~ a + b.")
  }
  env <- if (is.environment(data)) data else environment(formula) %||% globalenv()
  graphs <- if (is_graph(data)) list(data)
  table <- if (is.data.frame(data)) data
  data <- data_list(data)
  terms <- formula_terms(formula, data)
  expressions <- as.list(attr(terms, "variables"))[-1L]
  leaves <- new.env()
  leaves$found <- list()
  rewritten <- lapply(expressions, extract_leaves, leaves, data, env)
  labels <- vapply(expressions, term_text, "")
  if (!any(all.names(rewritten[[1L]]) %in% names(leaves$found))) {
    refuse_input(evaluate(rewritten[[1L]], NULL, env), labels[1L])
  }
  check_outcome_use(expressions[[1L]], terms, settings)
  scope <- list(data = data, table = table, graphs = graphs, env = env)
  frame <- input_variables(align_leaves(leaves$found, scope, settings), settings)
  names(frame$values) <- names(leaves$found)
  frame$labels <- vapply(leaves$found, leaf_text, "")
  values <- Map(pairwise_value, rewritten, labels, list(frame), list(env))
  list(layout = frame$layout, values = stats::setNames(values, labels), terms = terms)
}

#' Refuse an outcome that predicts itself, or that `random.y` could stand for in two ways
#' @param outcome An expression: the formula's left side.
#' @param terms A `terms` object.
#' @inheritParams formula_frame
#' @return `NULL`, invisibly.
#' @noRd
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

#' Check `data` and make it a list
#' @inheritParams formula_frame
#' @return List. A data frame's columns are named by its row names, if it has real ones.
#' @noRd
data_list <- function(data) {
  if (any(is.null(data), is.environment(data), is_graph(data))) return(list())
  if (length(dim(data)) == 3L) data <- read_stack(data, "data")
  if (!is.list(data) || (length(data) && is.null(names(data)))) {
    abort(
      "`data` must be a named list of matrices and attributes, a data frame or a graph.",
      given(data), "Name each variable, as in list(y = y, a = a)."
    )
  }
  if (!is.data.frame(data) || .row_names_info(data) < 0L) return(as.list(data))
  named_columns(data, rownames(data))
}

#' The terms of a formula, where `.` stands for the matrices in `data`
#' @inheritParams formula_frame
#' @return A `terms` object.
#' @noRd
formula_terms <- function(formula, data) {
  others <- NULL
  if ("." %in% all.names(formula[[length(formula)]])) {
    matrices <- names(data)[vapply(data, holds_pairs, NA)]
    if (!length(matrices)) {
      abort("The formula has a `.`, but `data` holds no matrices.", remedy = "Name the predictors.")
    }
    others <- list2DF(lapply(stats::setNames(nm = matrices), function(name) logical()))
  }
  withCallingHandlers(
    stats::terms(formula, data = others),
    error = function(error) abort("The formula is not valid.", conditionMessage(error))
  )
}

#' Replace the matrices in an expression by placeholders
#' @param expr An expression.
#' @param leaves Environment whose list `found` gets, under each placeholder, the matrix's `label`,
#'   whether it is `transposed`, and its `value` or else the `expr` of an attribute term. A value
#'   that was computed from labelled matrices has their `units`.
#' @inheritParams evaluate
#' @param transposed Flag: is `expr` inside `t()`?
#' @return An expression over placeholders and constants.
#' @noRd
extract_leaves <- function(expr, leaves, data, env, transposed = FALSE) {
  if (!is.language(expr)) return(expr)
  name <- call_name(expr)
  if (name == "t" && length(expr) == 2L) {
    return(extract_leaves(expr[[2L]], leaves, data, env, !transposed))
  }
  if (name %in% pairwise_functions) {
    # C() reads the name of its contrasts, not their value.
    at <- if (name == "C" && length(expr) > 2L) 2L else -1L
    expr[at] <- lapply(as.list(expr)[at], extract_leaves, leaves, data, env, transposed)
    return(expr)
  }
  add_leaf(expr, leaves, data, env, transposed)
}

#' Record one matrix of a formula
#' @inheritParams extract_leaves
#' @return Its placeholder, a name; or, if it is no matrix, a call that gives its value.
#' @noRd
add_leaf <- function(expr, leaves, data, env, transposed) {
  name <- call_name(expr)
  leaf <- list(label = term_text(expr), transposed = transposed)
  known <- Position(function(other) identical(other[1:2], leaf), leaves$found)
  if (!is.na(known)) return(as.name(names(leaves$found)[known]))
  if (name %in% names(attribute_terms)) {
    leaf$expr <- expr
  } else {
    operands <- if (is.call(expr)) matched_operands(expr, data, env)
    leaf$value <- evaluate(expr, c(operands, data), env)
    computed <- length(operands) && !name %in% c("unname", "$", "[[")
    if (computed) leaf$units <- rownames(operands[[1L]])
    if (!holds_pairs(leaf$value)) return(call("quote", leaf$value))
  }
  placeholder <- paste0(".matrix", length(leaves$found) + 1L)
  leaves$found[[placeholder]] <- leaf
  as.name(placeholder)
}

#' Put the labelled matrices that a call combines in one order, as in `f(a, b)` or `a %*% b`
#' @inheritParams evaluate
#' @return Named list of the matrices that name the same units as the first, in its order.
#' @noRd
matched_operands <- function(expr, data, env) {
  found <- named_values(expr, data, env)
  square <- function(m) is.matrix(m) && length(rownames(m)) && setequal(rownames(m), colnames(m))
  found <- Filter(function(m) square(m) && !anyDuplicated(rownames(m)), found)
  if (!length(found)) return(list())
  units <- rownames(found[[1L]])
  lapply(Filter(function(m) setequal(rownames(m), units), found), function(m) {
    if (identical(unname(dimnames(m)), list(units, units))) m else m[units, units, drop = FALSE]
  })
}

#' Read and align the matrices of a formula, and make those of its attribute terms
#' @param leaves List: what `extract_leaves()` found.
#' @param scope List of where variables are found: `data`, as a list; `table`, the same as a data
#'   frame, or `NULL`; `graphs`, a list of those given as `data`; and `env`.
#' @inheritParams formula_frame
#' @return A list as from `align_inputs()`, with sources in the order of `leaves`.
#' @noRd
align_leaves <- function(leaves, scope, settings) {
  made <- vapply(leaves, function(leaf) !is.null(leaf[["expr"]]), NA)
  if (all(made)) {
    abort("The formula needs at least one matrix, to say what the units are.",
      remedy = "Use a matrix as the outcome, such as dist(v) in place of absdiff(v)."
    )
  }
  inputs <- lapply(leaves[!made], function(leaf) {
    networks <- read_networks(leaf$value, leaf$label, settings$mode)
    if (leaf$transposed) lapply(networks, function(m) if (is.matrix(m)) t(m) else m) else networks
  })
  names(inputs) <- vapply(leaves[!made], leaf_text, "")
  aligned <- align_inputs(inputs, settings)
  for (leaf in leaves[!made]) check_lost_names(leaf, aligned$units[[1L]]$names$rows)
  if (!any(made)) return(aligned)
  graphs <- graph_attributes(c(scope$graphs, lapply(leaves[!made], `[[`, "value")))
  directed <- function() {
    settings$mode != "graph" && !all(vapply(lapply(aligned$sources, find_asymmetry), is.null, NA))
  }
  sources <- vector("list", length(leaves))
  sources[!made] <- aligned$sources
  sources[made] <- lapply(leaves[made], function(leaf) {
    if (length(leaf$expr) != 2L) {
      abort(c(code(leaf$label), " must have one argument."), remedy = "Give it a value per unit.")
    }
    term <- call_name(leaf$expr)
    if (leaf$transposed) term <- switch(term, sender = "receiver", receiver = "sender", term)
    data <- name_rows(scope$table, aligned$units, term) %||% scope$data
    v <- attribute_values(leaf$expr[[2L]], data, graphs, scope$env, length(aligned$units))
    attribute_sources(term, v, leaf$label, aligned, directed)
  })
  aligned$sources <- sources
  aligned
}

#' How the formula writes one of its matrices
#' @param leaf List: one that `extract_leaves()` found.
#' @return String.
#' @noRd
leaf_text <- function(leaf) if (leaf$transposed) paste0("t(", leaf$label, ")") else leaf$label

#' Warn if a function dropped the names of a matrix whose units are in another order
#' @inheritParams leaf_text
#' @param units Character or `NULL`: the units in the model's order.
#' @return `NULL`, invisibly.
#' @noRd
check_lost_names <- function(leaf, units) {
  own <- leaf[["units"]]
  if (is.null(own) || identical(own, units) || !setequal(own, units)) return(invisible())
  if (is_pairs(leaf$value) && !is_graph(leaf$value) && !length(unlist(pair_names(leaf$value)))) {
    warn(
      c(code(leaf$label), " has no unit names, so it is matched by position."),
      "It was computed from a matrix whose units are in another order than the outcome's.",
      "Compute it before the call, and give it that matrix's dimnames()."
    )
  }
}
