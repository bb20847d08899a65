# Where the variables of a formula are, and how its expressions are evaluated.

# Say where variables are looked up.
# data: `NULL`, a list, a data frame, an environment or a graph. env: the formula's. pairs: a
# `pair_list`, if `data` is a table of pairs; only its `rows`, if they stand for no units.
# fitted: `NULL` in a fit; for new data, a list of what the attribute terms `learnt`, the number of
# `networks`, and whether `blocks()` was `directed`.
# `name_rows()` sets the rest for a table of units: its rows' `ids`, their `order`, and the `units`
# of the first matrix.
new_scope <- function(data = NULL, env = baseenv(), pairs = NULL, fitted = NULL) {
  table <- if (is.data.frame(data)) data
  check_types_row(table)
  list(
    data = data_list(data), table = table, graphs = if (is_graph(data)) list(data),
    env = if (is.environment(data)) data else env, enclosed = is.environment(data), pairs = pairs,
    fitted = fitted, ids = NULL, order = seq_len(NROW(table)), units = NULL
  )
}

# The scope of an expression that was written in another environment.
scope_in <- function(scope, env) if (scope$enclosed) scope else revise(scope, env = env)

# Check `data` and make it a list. Gives a list.
data_list <- function(data) {
  if (any(is.null(data), is.environment(data), is_graph(data))) return(list())
  if (length(dim(data)) == 3L) data <- read_stack(data, "data")
  if (!is.list(data) || (length(data) && is.null(names(data)))) {
    abort(
      "`data` must be a named list of matrices and attributes, a data frame or a graph.",
      given(data), "Name each variable, as in list(y = y, a = a)."
    )
  }
  as.list(data)
}

# Write an expression as `lm()` names it. Gives a string.
term_text <- function(expr) {
  if (is.name(expr)) as.character(expr) else deparse1(expr, backtick = TRUE)
}

# The function that an expression calls, without its package.
# Gives a string; empty if there is none.
call_name <- function(expr) {
  if (!is.call(expr)) return("")
  head <- expr[[1L]]
  if (is.call(head) && identical(head[[1L]], quote(`::`))) {
    packages <- c("base", "stats", "splines", "robustqap")
    if (as.character(head[[2L]]) %in% packages) head <- head[[3L]]
  }
  if (is.name(head)) as.character(head) else ""
}

# Each takes the values of the row unit and of the column unit. `place_attribute()` makes the last.
attribute_terms <- list(
  same = function(a, b) a == b,
  absdiff = function(a, b) abs(a - b),
  similarity = function(a, b) -abs(a - b),
  pair_mean = function(a, b) a / 2 + b / 2,
  sender = function(a, b) a,
  receiver = function(a, b) b,
  blocks = NULL
)

# Does a name mean this package's function, and not one of the user's own?
is_ours <- function(name, env) {
  found <- get0(name, env, mode = "function")
  is.null(found) || identical(found, get0(name, topenv(), inherits = FALSE))
}

# Is this call a term that takes a value for each unit? An outcome must say what the units are, so
# there `great_circle()` is the function.
is_attribute_term <- function(expr, env, role = "predictor") {
  name <- call_name(expr)
  if (name != "great_circle") return(name %in% names(attribute_terms))
  role != "outcome" && is_ours(name, env)
}

# R's own rank() puts a missing value last, wherever it is called.
own_functions <- list(rank = function(x, na.last = "keep", ...) rank(x, na.last = na.last, ...))

# Evaluate part of a formula, and say which part fails.
# data: list, looked in first. functions: named list, called in place of those of the same name.
evaluate <- function(expr, data, env, label = term_text(expr), functions = own_functions) {
  withCallingHandlers(eval(swap_calls(expr, functions), data, env), error = function(error) {
    if (inherits(error, "robustqap_error")) return()
    abort(
      c(code(label), " in the formula could not be evaluated."), conditionMessage(error),
      foreign_advice(expr) %||% "Its variables must be in `data`, or where the formula was made."
    )
  })
}

# Put functions in place of their names, in calls only: a variable may have such a name too.
swap_calls <- function(expr, functions) {
  name <- call_name(expr)
  if (!is.call(expr) || name == "quote") return(expr)
  calls <- vapply(as.list(expr), is.call, NA) & seq_along(expr) > 1L
  if (any(calls)) expr[calls] <- lapply(as.list(expr)[calls], swap_calls, functions)
  if (name %in% names(functions)) expr[[1L]] <- functions[[name]]
  expr
}

# Our terms for those of ergm and RSiena. "(" takes the matrix as it is.
foreign_terms <- c(
  nodematch = "same", sameX = "same", simX = "similarity", nodemix = "blocks", edgecov = "(",
  nodecov = "pair_mean", dyadcov = "(", ego = "sender", egoX = "sender", nodeocov = "sender",
  nodeofactor = "sender", alter = "receiver", altX = "receiver", nodeicov = "receiver",
  nodeifactor = "receiver"
)

# The term to write in place of another package's. Gives a string, or `NULL`.
foreign_advice <- function(expr) {
  own <- foreign_terms[call_name(expr)]
  if (is.na(own) || length(expr) < 2L) return(NULL)
  variable <- if (is.character(expr[[2L]])) expr[[2L]][1L] else term_text(expr[[2L]])
  paste0("In its place write: ", if (own == "(") variable else paste0(own, "(", variable, ")"))
}

# The variables of an expression, which the `y` of `d$y` is not. Gives character.
used_names <- function(expr) {
  if (!is.call(expr)) return(all.vars(expr))
  name <- call_name(expr)
  if (name %in% c("::", ":::")) return(character())
  parts <- if (name %in% c("$", "@")) list(expr[[2L]]) else as.list(expr)[-1L]
  as.character(unique(unlist(lapply(parts, used_names))))
}

# Look up the variables of an expression.
# Gives a named list, with `NULL` for those that do not exist.
named_values <- function(expr, data, env) {
  lapply(stats::setNames(nm = used_names(expr)), function(name) {
    data[[name]] %||% tryCatch(get0(name, env), error = function(error) NULL)
  })
}

# Take an argument that may be a column of `data`, bare or quoted, as `weights` is in `lm()`.
# expr: the argument, unevaluated. value: its promise, forced only if needed. env: the caller's.
# Gives a one-sided formula if the argument is to be looked up, and otherwise its value.
column_argument <- function(expr, value, data, env, arg) {
  if (is.null(data) || call_name(expr) == "~") return(value)
  scope <- new_scope(data, env)
  columns <- c(names(scope$data), names(vertex_attributes(data)), if (scope$enclosed) names(data))
  if (!any(used_names(expr) %in% columns, length(table_variables(expr, scope)) > 0L)) {
    # A bare name that is found nowhere is a misspelt column.
    lost <- is.name(expr) && !exists(as.character(expr), env)
    if (lost) value <- tryCatch(value, error = function(error) as.character(expr))
    if (any(!is.character(value), length(value) != 1L)) return(value)
    expr <- as.name(columns[find_columns(value, as.character(columns), 1L, arg)])
  }
  if (is.null(peek(expr, scope))) return(NULL)
  stats::as.formula(call("~", if (is.name(expr)) expr else call("(", expr)), env)
}

# Evaluate an argument in `data`, leaving errors and warnings to its later use.
# Gives its value, or `NA` if it has none.
peek <- function(expr, scope) {
  tryCatch(suppressWarnings(eval(expr, scope$data, scope$env)), error = function(error) NA)
}

# Take a grouping such as `strata`, which unlike `weights` prefers a variable outside `data`.
group_argument <- function(expr, value, data, env, arg) {
  found <- column_argument(expr, value, data, env, arg)
  if (!inherits(found, "formula") || call_name(expr) == "~") return(found)
  outside <- tryCatch(value, error = function(error) NA)
  if (any(inherits(outside, "formula"), is.character(outside) & length(outside) == 1L)) {
    return(column_argument(NULL, outside, data, env, arg))
  }
  inside <- peek(expr, new_scope(data, env))
  if (length(outside) == 1L || identical(outside, inside)) return(found)
  if (identical(inside, NA)) return(outside)
  text <- term_text(expr)
  warn(
    c(code(arg), " takes ", code(text), " from outside `data`, where it has other values."),
    remedy = paste0("For those in `data`, write ", arg, " = ~ ", text, ". Else rename one.")
  )
  outside
}

# Take `subset`. A comparison is evaluated pair by pair, as R's own would lose a `dist`'s units.
subset_argument <- function(expr, value, data, env, arg) {
  if (call_name(expr) %in% c("", "~")) return(column_argument(expr, value, data, env, arg))
  if (is.null(peek(expr, new_scope(data, env)))) return(NULL)
  stats::as.formula(call("~", expr), env)
}

# The variables of an expression that have a value for each row of the table.
# Gives a named list: its columns, copies of them under other names, and the table itself.
table_variables <- function(expr, scope) {
  table <- scope$table
  if (is.null(table)) return(list())
  Filter(function(v) {
    if (is.data.frame(v)) return(identical(v, table))
    square <- is.matrix(v) && nrow(v) == ncol(v)
    NROW(v) == nrow(table) && !square && any(vapply(table, identical, NA, v))
  }, named_values(expr, scope$data, scope$env))
}

# Is a value one of the table's columns?
is_table_column <- function(v, scope) any(vapply(scope$table, identical, NA, v))

# The table's variables in an expression, named by unit.
# units: character or `NULL`: an order to put them in, if the table has all these units. Gives a
# named list.
named_variables <- function(expr, scope, units = NULL) {
  at <- find_names(as.character(units), as.character(scope$ids))
  if (!length(at) || anyNA(at)) at <- scope$order
  ids <- scope$ids[at]
  name <- function(v) {
    if (is.data.frame(v)) {
      usable <- !any(is.null(ids), duplicated(ids), is.na(ids))
      rows <- if (usable) ids else .set_row_names(length(at))
      return(structure(lapply(v, name), class = "data.frame", row.names = rows))
    }
    v <- take_rows(v, at)
    if (is.null(ids)) v else if (is.matrix(v)) `rownames<-`(v, ids) else stats::setNames(v, ids)
  }
  lapply(table_variables(expr, scope), name)
}

# May an expression put rows in another order, or say that their names are not to be used?
rearranges <- function(expr) {
  if (!is.call(expr)) return(FALSE)
  name <- call_name(expr)
  whole_rows <- length(expr) == 4L && identical(as.character(expr[3L]), "")
  movers <- c("sort", "rev", "sample", "merge", "subset", "with", "unname", "tapply", "unsplit")
  name %in% movers || (name == "[" && !whole_rows) || any(vapply(as.list(expr), rearranges, NA))
}

# Give what was computed from the table the names that a function such as `cut()` dropped.
# value: a vector, a `dist` or a matrix. Gives `value`.
restore_ids <- function(value, expr, scope) {
  ids <- scope$ids
  if (any(is.null(ids), !is.atomic(value), rearranges(expr))) return(value)
  if (!is_pairs(value)) {
    if (is.null(names(value)) && length(value) == length(ids)) names(value) <- ids
    return(value)
  }
  own <- Find(length, pair_names(value))
  if (any(pair_dim(value) != length(ids), length(own) > 0L & !is_automatic(own))) return(value)
  if (inherits(value, "dist")) return(`attr<-`(value, "Labels", ids))
  `dimnames<-`(value, list(ids, ids))
}

# Has an object an element or row for each row of a table of pairs?
# count: integer, the table's rows.
has_rows <- function(v, count) {
  long <- is.atomic(v) | inherits(v, c("data.frame", "POSIXlt"))
  long && NROW(v) == count && !inherits(v, "dist") && !(is.matrix(v) && ncol(v) == count)
}
