# Find the matrices that some expressions use. Those that are not computed from a table of
# attributes come first, since their names tell which of its columns lists the units.
# expressions: list of expressions. Gives a list: `rewritten`, the expressions over placeholders;
# `leaves`, as `extract_leaves()` finds them, in order of use; and the `scope`, with the table's
# rows named.
find_leaves <- function(expressions, scope, settings) {
  leaves <- list2env(list(found = list(), mode = settings$mode))
  everything <- as.call(c(quote(list), expressions, strata_expression(settings$strata)))
  scope$order <- seq_len(NROW(scope$table))
  scope <- add_terms(scope, expressions[[1L]])
  if (is.null(scope$pairs) && !is.null(scope$table)) {
    leaves$early <- TRUE
    lapply(expressions, extract_leaves, leaves, scope)
    leaves$early <- FALSE
    strata <- settings$strata
    column <- inherits(strata, "formula") || any(vapply(scope$table, identical, NA, strata))
    if (length(table_variables(everything, scope)) || column || !is.null(settings[["id"]])) {
      if (names_edge_columns(names(scope$table)) || !length(leaf_sets(leaves$found, FALSE))) {
        check_not_pair_table(scope$table, sure = TRUE)
      }
      sets <- leaf_sets(leaves$found, !is.null(settings[["waves"]]))
      scope <- name_rows(scope, settings[["id"]], sets, used_names(everything))
      scope$units <- if (length(sets)) sets[[1L]]
    }
  }
  rewritten <- lapply(expressions, extract_leaves, leaves, scope)
  used <- intersect(unlist(lapply(rewritten, all.names)), names(leaves$found))
  list(rewritten = rewritten, leaves = leaves$found[used], scope = scope)
}

# Say which calls are terms that take a value for each unit.
# outcome: An expression: the formula's left side, which must say what the units are. Gives `scope`,
# with their names as `terms`.
add_terms <- function(scope, outcome) {
  scope$terms <- names(attribute_terms)
  found <- get0("great_circle", scope$env, mode = "function")
  if (!is.null(found) && !identical(found, great_circle)) return(scope)
  if ("great_circle" %in% all.names(outcome)) {
    scope$data <- c(scope$data, great_circle = great_circle)
  } else {
    scope$terms <- c(scope$terms, "great_circle")
  }
  scope
}

# The expression that a `strata` formula holds.
# strata: the argument. Gives an expression, or `NULL`.
strata_expression <- function(strata) if (inherits(strata, "formula")) strata[[length(strata)]]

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

# Replace the matrices in an expression by placeholders.
# leaves: environment whose list `found` gets, under each placeholder, the matrix's `label`, whether
# it is `transposed`, and one of three: the `expr` of an attribute term; the `column` of a table of
# pairs; or its `value`, read as `networks`, with the `units` of the labelled matrices it was
# computed from, and `spare` if it was computed from a table of attributes. transposed: flag, is
# `expr` inside `t()`? Gives an expression over placeholders and constants.
extract_leaves <- function(expr, leaves, scope, transposed = FALSE) {
  if (!is.language(expr)) return(expr)
  name <- call_name(expr)
  if (name == "t" && length(expr) == 2L) {
    return(extract_leaves(expr[[2L]], leaves, scope, !transposed))
  }
  if (name %in% pairwise_functions && !is_column(expr, scope)) {
    # C() reads the name of its contrasts, not their value.
    at <- if (name == "C" && length(expr) > 2L) 2L else -1L
    expr[at] <- lapply(as.list(expr)[at], extract_leaves, leaves, scope, transposed)
    return(expr)
  }
  add_leaf(expr, leaves, scope, transposed)
}

# Record one matrix of a formula.
# Gives its placeholder, a name; or, if it is no matrix, a call that gives its value.
add_leaf <- function(expr, leaves, scope, transposed) {
  leaf <- list(label = term_text(expr), transposed = transposed)
  known <- Position(function(other) identical(other[1:2], leaf), leaves$found)
  if (!is.na(known)) return(as.name(names(leaves$found)[known]))
  if (call_name(expr) %in% scope$terms) {
    leaf$expr <- expr
  } else {
    if (isTRUE(leaves$early) && length(table_variables(expr, scope))) return(expr)
    read <- if (is.null(scope$pairs)) leaf_value else column_value
    leaf <- c(leaf, read(expr, scope))
    if (is.null(leaf[["column"]])) {
      if (!holds_pairs(leaf$value)) return(call("quote", leaf$value))
      leaf$networks <- lapply(read_networks(leaf$value, leaf$label, leaves$mode), function(m) {
        if (transposed && is.matrix(m)) t(m) else m
      })
    }
  }
  placeholder <- paste0(".matrix", length(leaves$found) + 1L)
  leaves$found[[placeholder]] <- leaf
  as.name(placeholder)
}

# Evaluate a call that sees its arguments whole.
# Gives a list of the `value`, `units` and `spare` of a leaf.
leaf_value <- function(expr, scope) {
  operands <- if (is.call(expr)) matched_operands(expr, scope$data, scope$env)
  square <- function(m) inherits(m, "dist") || (is.matrix(m) && nrow(m) == ncol(m))
  mixed <- length(scope$table) && any(vapply(named_values(expr, scope$data, scope$env), square, NA))
  units <- if (length(operands)) rownames(operands[[1L]])
  columns <- named_variables(expr, scope, if (mixed) units %||% scope$units)
  value <- evaluate(expr, c(operands, columns, scope$data), scope$env)
  spare <- length(columns) > 0L && !mixed && !is.null(scope$ids)
  list(
    value = if (spare) restore_ids(value, expr, scope) else value, spare = spare,
    units = if (!call_name(expr) %in% c("unname", "$", "[[")) units
  )
}

# Is an expression computed from the rows of a table of pairs alone?
is_column <- function(expr, scope) {
  if (is.null(scope$pairs)) return(FALSE)
  called <- setdiff(all.names(expr), all.vars(expr))
  if (any(called %in% c("t", scope$terms))) return(FALSE)
  values <- named_values(expr, scope$data, scope$env)
  long <- vapply(values, has_rows, NA, nrow(scope$table))
  any(long) && !any(vapply(values[!long], holds_pairs, NA))
}

# Has an object an element or row for each row of a table of pairs?
# count: integer, the table's rows.
has_rows <- function(v, count) {
  long <- is.atomic(v) | inherits(v, c("data.frame", "POSIXlt"))
  long && NROW(v) == count && !inherits(v, "dist") && !(is.matrix(v) && ncol(v) == count)
}

# Evaluate an expression on the rows of a table of pairs, as `lm()` would.
# Gives a list of the `column`, with an element or row for each row in use, or else the `value`.
column_value <- function(expr, scope) {
  rows <- scope$pairs$rows
  count <- nrow(scope$table)
  long <- Filter(function(v) has_rows(v, count), named_values(expr, scope$data, scope$env))
  if (!is_column(expr, scope) && any(names(long) %in% names(scope$table))) {
    abort(
      c(code(term_text(expr)), " mixes a column of `data` with a matrix or an attribute term."),
      remedy = "Combine them by arithmetic, or compute the result as a column before the call."
    )
  }
  if (length(rows) < count) long <- lapply(long, take_rows, rows)
  value <- evaluate(expr, c(long, scope$data), scope$env)
  if (length(rows) < count && has_rows(value, count)) value <- take_rows(value, rows)
  if (!has_rows(value, length(rows))) return(list(value = value))
  if (!is.atomic(value) || is.complex(value)) {
    abort(c(code(term_text(expr)), " must give a number or category for each pair."), given(value))
  }
  list(column = if (is.character(value)) factor(value) else value)
}

# Put the labelled matrices that a call combines in one order, as in `f(a, b)` or `a %*% b`.
# Gives a named list of the matrices that name the same units as the first, in its order.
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

# How the formula writes one of its matrices.
# leaf: list, one that `extract_leaves()` found. Gives a string.
leaf_text <- function(leaf) if (leaf$transposed) paste0("t(", leaf$label, ")") else leaf$label

# Warn if a function dropped the names of a matrix whose units are in another order.
# units: character or `NULL`: the units in the model's order.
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
