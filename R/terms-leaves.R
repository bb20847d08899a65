# From what the user gave to terms. A formula is evaluated on two levels. Its *leaves* are read
# whole: matrices, columns of a table of pairs, and attribute terms. These functions then get one
# value for each pair, as in lm(), so that the leaves are matched by name first and the diagonal
# plays no part. Any other call is a leaf, and must give a matrix or a constant.
pairwise_functions <- c(
  "(", "I", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!",
  "%in%", "xor", "abs", "sign", "sqrt", "floor", "ceiling", "trunc", "round", "signif", "exp",
  "log", "log2", "log10", "log1p", "expm1", "cos", "sin", "tan", "acos", "asin", "atan", "cosh",
  "sinh", "tanh", "acosh", "asinh", "atanh", "qlogis", "plogis", "ifelse", "pmin", "pmax", "is.na",
  "as.numeric", "as.double", "as.integer", "as.logical", "factor", "as.factor", "ordered", "addNA",
  "relevel", "C", "cut", "interaction", "scale", "rank", "poly", "ns", "bs", "offset", "cbind",
  "mean", "median", "sd", "var", "min", "max", "range", "sum", "quantile", "IQR", "mad", "pnorm",
  "qnorm", "atan2", "findInterval", "droplevels", "as.character", "paste", "paste0", "as.vector"
)

# One variable as the user gave it.
# role: "outcome", "predictor", "offset", "space", "weights" or "subset". value: an expression that
# was written in `env`; or, with no `env`, an object or a leaf.
new_input <- function(label, role, value, env = NULL) {
  list(label = label, role = role, value = value, env = env)
}

# The input of an argument that holds a value or a one-sided formula. Gives a list of one, or none.
argument_input <- function(value, role, label = role) {
  if (is.null(value)) return(list())
  if (!inherits(value, "formula")) return(list(new_input(label, role, value)))
  list(new_input(label, role, value[[length(value)]], environment(value) %||% globalenv()))
}

# What a variable is, in a fit and in new data alike.
# leaves: character, the keys of those it is made of. make: function of the study's placed leaves
# and a layout, which gives an element or row for each slot. holes: a string that is the same for
# terms with the same holes, or `NA` if that is not known.
new_term <- function(label, role, leaves, make, holes = NA_character_) {
  list(label = label, role = role, leaves = leaves, make = make, holes = holes)
}

# A field that is a string, of each term or input.
term_field <- function(terms, field = "label") vapply(terms, `[[`, "", field, USE.NAMES = FALSE)

# What is read whole. It has one of three: `networks`, the matrices of its `value`; a `column` of a
# table of pairs; or the `call` of an attribute term. spare: flag, may it have further units?
# operands: character or `NULL`, the units of the matrices that it was computed from.
new_leaf <- function(label, value = NULL, networks = NULL, column = NULL, call = NULL, env = NULL,
                     transposed = FALSE, spare = FALSE, operands = NULL) {
  `class<-`(as.list(environment()), "robustqap_leaf")
}

# How the formula writes a leaf. Gives a string.
leaf_text <- function(leaf) if (leaf$transposed) paste0("t(", leaf$label, ")") else leaf$label

# Turn inputs into terms.
# Gives a list: the `terms`; their `leaves`, named by key, in order of use; the `scope`, with its
# rows named; and the names of the `constants` that stand in pairwise calls.
read_terms <- function(inputs, scope, settings) {
  found <- list2env(list(leaves = list(), constants = NULL, mode = settings$mode))
  found$read <- cluster_trees(settings)
  # Matrices that are not computed from a table of units come first: their names tell which of its
  # columns lists the units.
  found$early <- is.null(scope$pairs) && !is.null(scope$table)
  exprs <- lapply(inputs, input_expression, scope, found)
  if (found$early) {
    found$early <- FALSE
    written <- !vapply(inputs, function(input) is.null(input$env), NA)
    scope <- name_rows(scope, lapply(inputs[written], `[[`, "value"), found$leaves, settings)
    exprs[written] <- lapply(inputs[written], input_expression, scope, found)
  }
  terms <- Map(expression_term, inputs, exprs, list(scope))
  used <- unique(unlist(lapply(terms, `[[`, "leaves")))
  list(terms = terms, leaves = found$leaves[used], scope = scope, constants = found$constants)
}

# Record an input's leaves in the environment `found`. Gives an expression over their keys.
input_expression <- function(input, scope, found) {
  value <- found$read(input$value)
  if (!is.null(input$env)) {
    reading <- list(scope = scope_in(scope, input$env), found = found, role = input$role)
    return(extract_leaves(unquote_attributes(value), reading))
  }
  if (inherits(value, "robustqap_leaf")) return(record_leaf(value, found))
  column <- if (!is.null(scope$pairs) && !holds_pairs(value)) row_values(value, input, scope)
  networks <- if (is.null(column)) read_networks(value, input$label, found$mode)
  record_leaf(new_leaf(input$label, value, networks, column), found)
}

record_leaf <- function(leaf, found) {
  key <- paste0(".matrix", length(found$leaves) + 1L)
  found$leaves[[key]] <- leaf
  as.name(key)
}

# Replace the leaves of an expression by their keys, and its constants by their values.
# reading: list of the `scope`, `found` and the input's `role`. transposed: flag, inside `t()`?
extract_leaves <- function(expr, reading, transposed = FALSE) {
  if (!is.language(expr)) return(expr)
  name <- call_name(expr)
  if (name == "t" && length(expr) == 2L) return(extract_leaves(expr[[2L]], reading, !transposed))
  if (name %in% pairwise_functions && !is_column(expr, reading$scope)) {
    # C() reads the name of its contrasts, not their value.
    at <- if (name == "C" && length(expr) > 2L) 2L else -1L
    expr[at] <- lapply(as.list(expr)[at], extract_leaves, reading, transposed)
    return(expr)
  }
  add_leaf(expr, reading, transposed)
}

# Record one leaf. Gives its key, a name; or, if it is no matrix, a call that gives its value.
add_leaf <- function(expr, reading, transposed) {
  scope <- reading$scope
  found <- reading$found
  leaf <- new_leaf(term_text(expr), env = scope$env, transposed = transposed)
  same <- c("label", "env", "transposed")
  known <- Position(function(other) identical(other[same], leaf[same]), found$leaves)
  if (!is.na(known)) return(as.name(names(found$leaves)[known]))
  if (is_attribute_term(expr, scope$env, reading$role)) {
    return(record_leaf(revise(leaf, call = expr), found))
  }
  if (found$early && length(table_variables(expr, scope))) return(expr)
  read <- if (is.null(scope$pairs)) whole_value(expr, scope) else column_value(expr, scope)
  leaf[names(read)] <- lapply(read, found$read)
  if (!is.null(leaf$column)) return(record_leaf(leaf, found))
  if (!holds_pairs(leaf$value)) {
    found$constants <- union(found$constants, used_names(expr))
    return(call("quote", leaf$value))
  }
  networks <- read_networks(leaf$value, leaf$label, found$mode)
  turn <- function(m) if (all(transposed, is.matrix(m))) t(m) else m
  record_leaf(revise(leaf, networks = lapply(networks, turn)), found)
}

# Evaluate a call that sees its arguments whole. Gives the `value`, `spare` and `operands` of a
# leaf.
whole_value <- function(expr, scope) {
  values <- if (is.call(expr)) named_values(expr, scope$data, scope$env)
  operands <- matched_operands(values)
  square <- function(m) inherits(m, "dist") || (is.matrix(m) && nrow(m) == ncol(m))
  mixed <- length(scope$table) && any(vapply(values, square, NA))
  units <- if (length(operands)) rownames(operands[[1L]])
  columns <- named_variables(expr, scope, if (mixed) units %||% scope$units)
  globe <- if (is_ours("great_circle", scope$env)) list(great_circle = great_circle)
  data <- c(operands, columns, scope$data)
  value <- evaluate(expr, data, scope$env, functions = c(own_functions, globe))
  spare <- length(columns) > 0L && !mixed && !is.null(scope$ids)
  list(
    value = if (spare) restore_ids(value, expr, scope) else value, spare = spare,
    operands = if (!call_name(expr) %in% c("unname", "$", "[[")) units
  )
}

# Put the labelled matrices that a call combines in one order, as in `f(a, b)` or `a %*% b`.
# values: named list. Gives those that name the same units as the first, in its order.
matched_operands <- function(values) {
  square <- function(m) is.matrix(m) && length(rownames(m)) && setequal(rownames(m), colnames(m))
  values <- Filter(function(m) square(m) && !anyDuplicated(rownames(m)), values)
  if (!length(values)) return(list())
  units <- rownames(values[[1L]])
  lapply(Filter(function(m) setequal(rownames(m), units), values), function(m) {
    if (identical(unname(dimnames(m)), list(units, units))) m else m[units, units, drop = FALSE]
  })
}

# Warn if a function dropped the names of a matrix whose units are in another order than `units`.
check_lost_names <- function(leaf, units) {
  own <- leaf$operands
  if (is.null(own) || identical(own, units) || !setequal(own, units)) return(invisible())
  if (is_pairs(leaf$value) && !is_graph(leaf$value) && !length(unlist(pair_names(leaf$value)))) {
    warn(
      c(code(leaf$label), " has no unit names, so it is matched by position."),
      "It was computed from a matrix whose units are in another order than the outcome's.",
      "Compute it before the call, and give it that matrix's dimnames()."
    )
  }
}

# Decide which unit each row of a table of attributes is, if the table is used.
# exprs: list, all that was written. leaves: list, those read so far. Gives the scope.
name_rows <- function(scope, exprs, leaves, settings) {
  table <- scope$table
  id <- settings[["id"]]
  groups <- settings[group_arguments]
  formulas <- Filter(function(x) inherits(x, "formula"), groups)
  everything <- as.call(c(quote(list), exprs, lapply(formulas, function(f) f[[length(f)]])))
  grouped <- any(length(formulas) > 0L, vapply(groups, is_table_column, NA, scope))
  if (all(!length(table_variables(everything, scope)), !grouped, is.null(id))) return(scope)
  sets <- leaf_sets(leaves[!of_clusters(leaves, settings, scope)], !is.null(settings[["waves"]]))
  if (names_edge_columns(names(table)) || !length(sets)) check_not_pair_table(table, sure = TRUE)
  ids <- row_ids(table, id, sets, used_names(everything), guess = !is.null(scope$fitted))
  # Where the units have no names, `id` gives their positions.
  placed <- all(!is.null(id), length(sets) > 0L, is.null(unlist(sets)))
  if (placed) return(revise(scope, order = order(as.numeric(ids))))
  revise(scope, ids = ids, units = if (length(sets)) sets[[1L]])
}

# The sets of units that the first matrix with names has.
# leaves: list, what `extract_leaves()` found. waves: flag. Gives a list, as `sets` of `row_ids()`.
leaf_sets <- function(leaves, waves) {
  each <- lapply(Filter(length, lapply(unname(leaves), `[[`, "networks")), function(networks) {
    sets <- unlist(lapply(unname(networks), function(m) {
      labels <- unname(pair_names(m))
      if (same_units(labels[[1L]], labels[[2L]])) labels[1L] else labels
    }), recursive = FALSE)
    # Separate networks that each count from 1 say nothing about one table for all of them.
    counted <- length(networks) > 1L && !waves && all(vapply(sets, is_automatic, NA))
    if (counted) list(NULL) else if (waves) list(unique(unlist(sets))) else sets
  })
  real <- function(sets) any(lengths(sets) > 0L & !vapply(sets, is_automatic, NA))
  Find(real, each) %||% Find(function(sets) length(unlist(sets)) > 0L, each) %||%
    if (length(each)) list(NULL)
}

# Make the term of an input. expr: from `input_expression()`.
expression_term <- function(input, expr, scope) {
  label <- input$label
  keys <- unique(grep("^[.]matrix[0-9]+$", all.names(expr), value = TRUE))
  if (!length(keys)) refuse_leafless(input, expr, scope)
  if (is.name(expr)) {
    return(new_term(label, input$role, keys, function(placed, layout) placed[[keys]]$make(layout)))
  }
  check_constants(expr, label)
  env <- scope_in(scope, input$env)$env
  new_term(label, input$role, keys, function(placed, layout) {
    pairwise_value(expr, label, placed[keys], layout, env)
  })
}

# Say why a variable has no value for each pair.
refuse_leafless <- function(input, expr, scope) {
  value <- evaluate(expr, NULL, scope$env, input$label)
  if (!is.null(scope$pairs) && is.atomic(value)) row_values(value, input, scope)
  if (NROW(value) == NROW(scope$table)) check_not_pair_table(scope$table)
  if (all(input$role == "predictor", is.atomic(value), is.null(dim(value)), length(value) > 3L)) {
    term <- paste0(if (is.numeric(value)) "absdiff(" else "same(", input$label, ")")
    abort(
      c(
        code(input$label), " in the formula is a vector of length ", length(value),
        ", not a matrix."
      ),
      remedy = c(
        paste0(
          "If it has a value for each unit, write ", term, ", or sender() or receiver() of it."
        ),
        pair_vector_remedy(input$label, length(value))
      )
    )
  }
  refuse_input(value, input$label)
}
