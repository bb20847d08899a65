# A formula is evaluated on two levels. These functions get one value for each pair, as in lm(), so
# that their matrices are matched by name first and the diagonal plays no part. Any other call is
# evaluated as it stands and must give a matrix, or a constant.
pairwise_functions <- c(
  "(", "I", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!",
  "%in%", "xor", "abs", "sign", "sqrt", "floor", "ceiling", "trunc", "round", "signif", "exp",
  "log", "log2", "log10", "log1p", "expm1", "cos", "sin", "tan", "acos", "asin", "atan", "cosh",
  "sinh", "tanh", "acosh", "asinh", "atanh", "qlogis", "plogis", "ifelse", "pmin", "pmax", "is.na",
  "as.numeric", "as.double", "as.integer", "as.logical", "factor", "as.factor", "ordered",
  "relevel", "C", "cut", "interaction", "scale", "rank", "poly", "ns", "bs", "offset", "cbind",
  "mean", "median", "sd", "var", "min", "max", "range", "sum", "quantile"
)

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
  frame <- input_variables(align_leaves(leaves$found, data, graphs, env, settings), settings)
  names(frame$values) <- names(leaves$found)
  values <- Map(pairwise_value, rewritten, labels, list(frame), list(env))
  list(layout = frame$layout, values = stats::setNames(values, labels), terms = terms)
}

#' Check `data` and make it a list
#' @inheritParams formula_frame
#' @return List. A data frame's columns are named by its row names, if it has real ones.
#' @noRd
data_list <- function(data) {
  if (is.null(data) || is.environment(data) || is_graph(data)) return(list())
  if (length(dim(data)) == 3L) data <- read_stack(data, "data")
  if (!is.list(data) || (length(data) && is.null(names(data)))) {
    abort(
      "`data` must be a named list of matrices and attributes, a data frame or a graph.",
      given(data), "Name each variable, as in list(y = y, a = a)."
    )
  }
  if (!is.data.frame(data) || .row_names_info(data) < 0L) return(as.list(data))
  lapply(data, function(v) if (is.null(dim(v))) stats::setNames(v, rownames(data)) else v)
}

#' The terms of a formula, where `.` stands for the matrices in `data`
#' @inheritParams formula_frame
#' @return A `terms` object.
#' @noRd
formula_terms <- function(formula, data) {
  others <- NULL
  if ("." %in% all.names(formula[[3L]])) {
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

#' Is this a matrix, or one for each of several networks?
#' @param x Any object.
#' @return Flag.
#' @noRd
holds_pairs <- function(x) {
  is_pairs(x) || length(dim(x)) == 3L || (is.list(x) && length(x) && is_pairs(x[[1L]]))
}

#' Write an expression as `lm()` names it
#' @param expr An expression.
#' @return String.
#' @noRd
term_text <- function(expr) {
  if (is.name(expr)) as.character(expr) else deparse1(expr, backtick = TRUE)
}

#' The function that an expression calls, without its package
#' @param expr An expression.
#' @return String; empty if there is none.
#' @noRd
call_name <- function(expr) {
  if (!is.call(expr)) return("")
  head <- expr[[1L]]
  if (is.call(head) && identical(head[[1L]], quote(`::`))) {
    if (as.character(head[[2L]]) %in% c("base", "stats", "splines")) head <- head[[3L]]
  }
  if (is.name(head)) as.character(head) else ""
}

#' Evaluate part of a formula, and say which part fails
#' @param expr An expression.
#' @param data List: looked in first.
#' @param env Environment.
#' @param label String: the expression as the user wrote it.
#' @return Its value.
#' @noRd
evaluate <- function(expr, data, env, label = term_text(expr)) {
  withCallingHandlers(eval(expr, data, env), error = function(error) {
    if (inherits(error, "robustqap_error")) return()
    abort(
      c(code(label), " in the formula could not be evaluated."), conditionMessage(error),
      "Its variables must be in `data`, or where the formula was made."
    )
  })
}

#' Look up the variables of an expression
#' @inheritParams evaluate
#' @return Named list, with `NULL` for those that do not exist.
#' @noRd
named_values <- function(expr, data, env) {
  lapply(stats::setNames(nm = all.vars(expr)), function(name) data[[name]] %||% get0(name, env))
}

#' Replace the matrices in an expression by placeholders
#' @param expr An expression.
#' @param leaves Environment whose list `found` gets, under each placeholder, the matrix's `label`,
#'   whether it is `transposed`, and its `value` or else the `expr` of an attribute term.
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
    expr[-1L] <- lapply(as.list(expr)[-1L], extract_leaves, leaves, data, env, transposed)
    return(expr)
  }
  leaf <- list(label = term_text(expr), transposed = transposed)
  known <- Position(function(other) identical(other[1:2], leaf), leaves$found)
  if (!is.na(known)) return(as.name(names(leaves$found)[known]))
  if (name %in% names(attribute_terms)) {
    leaf$expr <- expr
  } else {
    if (is.call(expr)) data <- c(matched_operands(expr, data, env), data)
    leaf$value <- evaluate(expr, data, env)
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
  differs <- function(m) {
    setequal(rownames(m), units) && !identical(unname(dimnames(m)), list(units, units))
  }
  lapply(Filter(differs, found), function(m) m[units, units, drop = FALSE])
}

#' Read and align the matrices of a formula, and make those of its attribute terms
#' @param leaves List: what `extract_leaves()` found.
#' @param graphs List of graphs that were given as `data`.
#' @inheritParams evaluate
#' @inheritParams formula_frame
#' @return A list as from `align_inputs()`, with sources in the order of `leaves`.
#' @noRd
align_leaves <- function(leaves, data, graphs, env, settings) {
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
  names(inputs) <- vapply(leaves[!made], `[[`, "", "label")
  aligned <- align_inputs(inputs, settings)
  if (!any(made)) return(aligned)
  graphs <- graph_attributes(c(graphs, lapply(leaves[!made], `[[`, "value")))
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
    v <- attribute_values(leaf$expr[[2L]], data, graphs, env, length(aligned$units))
    attribute_sources(term, v, leaf$label, aligned, directed)
  })
  aligned$sources <- sources
  aligned
}

#' Evaluate one variable of a formula on the pairs
#' @param expr An expression from `extract_leaves()`.
#' @param frame List from `input_variables()`, with values named by placeholder.
#' @inheritParams evaluate
#' @return A vector, factor or matrix with an element or row for each slot.
#' @noRd
pairwise_value <- function(expr, label, frame, env) {
  if (is.name(expr)) return(frame$values[[as.character(expr)]])
  used <- frame$values[names(frame$values) %in% all.names(expr)]
  if (!length(used)) refuse_input(evaluate(expr, NULL, env, label), label)
  idle <- idle_slots(frame$layout)
  slots <- seq_len(sum(slot_counts(frame$layout)))
  if (length(idle)) slots <- slots[-idle]
  cells <- lapply(used, function(x) if (is.factor(x)) x[slots] else .subset(x, slots))
  check_constants(expr, label)
  value <- evaluate(expr, c(cells, pairwise_overrides), env, label)
  if (NROW(value) != length(slots) || !is.atomic(value) || is.complex(value)) {
    abort(c(code(label), " must give one number or category for each pair."), given(value))
  }
  if (is.character(value)) value <- factor(value)
  if (!length(idle)) return(value)
  at <- rep(NA_integer_, length(slots) + length(idle))
  at[slots] <- seq_along(slots)
  if (is.matrix(value)) value[at, , drop = FALSE] else value[at]
}

# R's own versions would rank a hole last, and refuse one.
pairwise_overrides <- list(
  rank = function(x, na.last = "keep", ...) rank(x, na.last = na.last, ...),
  poly = function(x, ...) {
    known <- !is.na(x)
    stats::poly(x[known], ...)[ifelse(known, cumsum(known), NA), , drop = FALSE]
  }
)

#' Refuse a vector that arithmetic would recycle over the pairs, as in `I(a * age)`
#' @inheritParams pairwise_value
#' @return `NULL`, invisibly.
#' @noRd
check_constants <- function(expr, label) {
  name <- call_name(expr)
  if (name %in% c("", "quote")) return(invisible())
  recycles <- name %in% c("ifelse", "pmin", "pmax", "cbind", "xor") ||
    (name != "%in%" && !grepl("^[[:alpha:](]", name))
  for (part in as.list(expr)[-1L]) {
    varies <- any(startsWith(all.names(part), ".matrix"))
    size <- if (recycles && !varies) length(try(eval(part, baseenv()), silent = TRUE)) else 1L
    if (size != 1L) {
      abort(
        c(code(label), " combines a matrix with ", size, " values that are not one for each pair."),
        remedy = "Turn one value for each unit into a matrix with sender(), receiver() or same()."
      )
    }
    check_constants(part, label)
  }
}
