# Evaluate a regression's predictors on other data.
# newdata: the argument of `predict()`. env: environment, where what `newdata` lacks is looked up.
# Gives a list: `values`, the variables of the formula's right side, named as in `model.frame()`;
# `network`, the name or position of each value's network; and `layout`, which is `NULL` where the
# values follow the rows of a table of pairs.
new_pairs <- function(x, newdata, env) {
  if (isTRUE(x$recipe$unit_effects)) {
    abort(
      "A model with `unit_effects()` cannot predict for new data.",
      "The effects of the units are absorbed, and not kept.",
      "For the fit's own pairs, leave out `newdata`. Or fit sender() and receiver() terms."
    )
  }
  terms <- terms(x)
  written <- as.list(attr(terms, "variables"))[-(1:2)]
  variables <- as.list(attr(terms, "predvars") %||% attr(terms, "variables"))[-(1:2)]
  names(variables) <- vapply(written, term_text, "")
  if (isTRUE(x$recipe$listed)) env <- baseenv()
  leaves <- unlist(lapply(unname(variables), leaf_expressions))
  if (!is.data.frame(newdata)) return(matrix_pairs(x, variables, newdata, env))
  given <- vapply(leaves, term_text, "") %in% names(newdata)
  if (!is.null(x$recipe[["pair"]]) && any(vapply(leaves[!given], needs_units, NA, newdata, env))) {
    return(unit_table_pairs(x, variables, newdata, env))
  }
  if (is.null(x$recipe[["pair"]]) && !any(given)) return(matrix_pairs(x, variables, newdata, env))
  by <- Find(is.character, c(x$recipe[c("networks", "waves")], "network"))
  list(values = table_values(variables, newdata, env), network = newdata[[by]], layout = NULL)
}

# The parts of a variable that are not evaluated pair by pair.
# Gives a list of expressions: matrices, attribute terms and named constants.
leaf_expressions <- function(expr) {
  if (!is.language(expr)) return(list())
  if (!call_name(expr) %in% pairwise_functions) return(list(expr))
  unlist(lapply(unname(as.list(expr))[-1L], leaf_expressions))
}

# Is this an attribute term? leaf: an expression from `leaf_expressions()`.
is_attribute_term <- function(leaf) {
  call_name(untransposed(leaf)) %in% c(names(attribute_terms), "great_circle")
}

# An expression without the `t()` around it. Gives an expression.
untransposed <- function(expr) if (call_name(expr) == "t") untransposed(expr[[2L]]) else expr

# Does part of a variable depend on which units a row of a table pairs?
needs_units <- function(leaf, table, env) {
  if (call_name(leaf) == "t" || is_attribute_term(leaf)) return(TRUE)
  value <- tryCatch(eval(leaf, table, env), error = function(error) NULL)
  holds_pairs(value) && !has_rows(value, nrow(table))
}

# Evaluate variables on a table with a row for each pair.
# variables: named list of expressions. table: a data frame, with a column for each matrix or
# attribute term. Gives a named list.
table_values <- function(variables, table, env) {
  in_columns <- function(expr) {
    if (!is.language(expr)) return(expr)
    label <- term_text(expr)
    if (label %in% names(table)) return(as.name(label))
    if (call_name(expr) %in% pairwise_functions) {
      return(as.call(c(expr[[1L]], lapply(as.list(expr)[-1L], in_columns))))
    }
    if (needs_units(expr, table, env) || (is.name(expr) && !exists(label, env))) {
      abort(
        c("`newdata` has no column ", code(label), "."), "Each of its rows is taken as a pair.",
        "Add that column, with `check.names = FALSE` if need be, or pass a list of matrices."
      )
    }
    expr
  }
  Map(function(expr, label) {
    value <- evaluate(in_columns(expr), c(table, pairwise_overrides), env, label)
    if (NROW(value) != nrow(table) || !is.atomic(value)) {
      abort(c(code(label), " must have one value for each row of `newdata`."), given(value))
    }
    value
  }, variables, names(variables))
}

# The outcome says what the units are, and new data have none. So this one stands in for it.
stand_in <- "the new units"

# Read new data as a formula's variables are read.
# settings: list from `frame_settings()`. Gives a frame, whose `values` are `variables`, with the
# `network` of each slot.
new_frame <- function(outcome, variables, newdata, settings, env) {
  right <- Reduce(function(sum, part) call("+", sum, part), unname(variables), 1)
  frame <- formula_frame(stats::as.formula(call("~", outcome, right), env), newdata, settings)
  frame$values <- stats::setNames(frame$values[-1L], names(variables))
  networks <- names(frame$layout$names) %||% seq_along(frame$layout$rows)
  c(frame, list(network = rep(networks, slot_counts(frame$layout))))
}

# How to read data as a regression's were read.
# Gives a list: the part of `check_settings()` that a frame needs.
frame_settings <- function(x) {
  columns <- x$recipe[intersect(c("id", "pair", "networks", "waves", "learnt"), names(x$recipe))]
  # Matrices that are not symmetric can still make symmetric terms.
  free <- x$mode == "graph" && is.null(columns[["pair"]]) && is.null(x$call[["mode"]])
  mode <- if (free) "auto" else x$mode
  c(list(mode = mode, diag = x$design$diag, match.units = "shared"), columns)
}

# Evaluate variables on a table of pairs whose units matter. Gives the same as `new_pairs()`.
unit_table_pairs <- function(x, variables, table, env) {
  table[[stand_in]] <- numeric(nrow(table))
  frame <- new_frame(as.name(stand_in), variables, table, frame_settings(x), env)
  slots <- length(frame$network)
  at <- table_positions(frame[["rows"]], frame$layout, seq_len(slots))
  network <- replace(frame$network[at], is.na(at), frame$network[1L])
  list(values = lapply(frame$values, slot_values, at, slots), network = network, layout = NULL)
}

# Take some slots of a variable.
# v: a variable, which may have several columns. at: integer, the slots. slots: number, how many
# there are. Gives a vector, factor or matrix.
slot_values <- function(v, at, slots) {
  if (length(v) > slots) return(v[at, , drop = FALSE])
  if (is.factor(v)) v[at] else .subset(v, at)
}

# Evaluate variables on matrices and attributes of units. Gives the same as `new_pairs()`.
matrix_pairs <- function(x, variables, newdata, env) {
  data <- check_newdata(newdata, variables)
  settings <- frame_settings(x)
  settings[c("id", "pair", "networks", "waves")] <- NULL
  id <- x$recipe[["id"]]
  if (is.data.frame(newdata) && isTRUE(id %in% names(newdata))) settings$id <- id
  leaves <- unlist(lapply(unname(variables), leaf_expressions))
  made <- vapply(leaves, is_attribute_term, NA)
  networks <- vapply(leaves[!made], function(leaf) {
    value <- evaluate(untransposed(leaf), data, env)
    if (!holds_pairs(value)) return(0)
    # A list of one names its network, which a bare matrix does not.
    if (is_pairs(value)) 0.5 else length(read_stack(value, "newdata"))
  }, 0)
  layout <- if (any(networks > 0L)) {
    new_frame(leaves[!made][[which.max(networks)]], list(), newdata, settings, env)$layout
  } else {
    attribute_layout(x, lapply(leaves[made], untransposed), newdata, env)
  }
  if (isTRUE(x$cells$layout$waves) && length(layout$rows) > 1L) settings$waves <- TRUE
  # blocks() is directed only beside a matrix that is.
  units <- as_matrices((x$mode != "graph") * as.double(seq_len(sum(slot_counts(layout)))), layout)
  if (is.matrix(units)) units <- stats::setNames(list(units), names(layout$names))
  env <- list2env(stats::setNames(list(units), stand_in), parent = env)
  frame <- new_frame(as.name(stand_in), variables, newdata, settings, env)
  # Networks without names stand for the fitted ones only if there are as many.
  if (is.numeric(frame$network)) {
    complete <- length(layout$rows) == length(x$intercepts)
    frame["network"] <- list(if (complete) names(x$intercepts)[frame$network])
  }
  frame[c("values", "network", "layout")]
}

# Check that new data hold something that the model uses. Gives the data, as a list.
check_newdata <- function(newdata, variables) {
  if (is_graph(newdata)) return(list())
  used <- unique(unlist(lapply(variables, all.vars)))
  data <- if (is.list(newdata)) as.list(newdata)
  if (!any(used %in% names(data))) {
    abort(
      "`newdata` must be a named list or a data frame with variables of the model.",
      if (length(names(data))) paste0("It has ", code(names(data)), ".") else given(newdata),
      paste0("The model uses ", code(used), ".")
    )
  }
  data
}

# The units of new data that hold attributes and no matrix.
# terms: list of calls: the attribute terms. Gives a layout.
attribute_layout <- function(x, terms, newdata, env) {
  if (!length(terms)) {
    abort("`newdata` holds no matrix.", remedy = "For a value for each pair, pass a data frame.")
  }
  graphs <- graph_attributes(if (is_graph(newdata)) list(newdata))
  ids <- if (is_graph(newdata)) pair_names(read_pairs(newdata, "newdata", "auto"))$rows
  used <- unlist(lapply(terms, all.vars))
  if (is.data.frame(newdata)) ids <- new_ids(newdata, x$recipe[["id"]], used)
  margin <- function(k) {
    own <- Filter(function(term) x$mode != "twomode" || term_margin(call_name(term)) == k, terms)
    if (!length(own)) {
      abort(
        "`newdata` must say what both the rows and the columns of two-mode data are.",
        "The model has an attribute of only one of them.", "Pass a table with a row for each pair."
      )
    }
    argument <- unquote_attributes(own[[1L]])[[2L]]
    v <- attribute_values(argument, data_list(newdata), graphs, env, x$n.networks)
    if (is.list(v)) v else list(if (length(v) == length(ids)) stats::setNames(v, ids) else v)
  }
  units <- Map(function(rows, cols) {
    list(dim = lengths(list(rows, cols)), names = list(rows = names(rows), cols = names(cols)))
  }, margin(1L), margin(2L))
  new_layout(x$mode, x$design$diag, units)
}

# Name the rows of a table of new units.
# table: a data frame. id: the fit's argument. used: character, the columns that are variables.
# Gives character, or `NULL`.
new_ids <- function(table, id, used) {
  if (isTRUE(id %in% names(table))) return(label_text(table[[id]]))
  if (is.character(attr(table, "row.names"))) return(rownames(table))
  names_units <- function(v) (is.character(v) || is.factor(v)) && !anyDuplicated(v) && !anyNA(v)
  found <- Find(names_units, table[!names(table) %in% used])
  if (!is.null(found)) as.character(found)
}
