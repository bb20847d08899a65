# Say where the variables of a formula are.
# data: `NULL`, a list, a data frame, an environment or a graph. env: environment, the formula's.
# Gives a scope: a list of `data`, as a list; `table`, the same as a data frame, or `NULL`;
# `graphs`, a list of those given as `data`; `env`; and `enclosed`, a flag: is that `data`?
# `name_rows()` adds the table's `ids` and `order`, and for a table of pairs there is `pairs`, from
# `read_pair_table()`.
new_scope <- function(data, env) {
  list(
    data = data_list(data), table = if (is.data.frame(data)) data,
    graphs = if (is_graph(data)) list(data), env = if (is.environment(data)) data else env,
    enclosed = is.environment(data)
  )
}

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

# Take an argument that may be a column of `data`, bare or quoted, as `weights` is in `lm()`.
# expr: the argument, unevaluated. value: the argument, as a promise that is forced only if needed.
# data: the `data` argument. env: environment, the caller's. Gives a one-sided formula if the
# argument is to be looked up, and otherwise its value.
column_argument <- function(expr, value, data, env, arg) {
  if (is.null(data) || call_name(expr) == "~") return(value)
  scope <- new_scope(data, env)
  columns <- c(names(scope$data), names(vertex_attributes(data)), if (scope$enclosed) names(data))
  if (!any(used_names(expr) %in% columns, length(table_variables(expr, scope)) > 0L)) {
    value <- value_or_name(expr, value, env)
    if (!is.character(value) || length(value) != 1L) return(value)
    expr <- as.name(columns[find_columns(value, as.character(columns), 1L, arg)])
  }
  if (is.null(peek(expr, scope))) return(NULL)
  stats::as.formula(call("~", if (is.name(expr)) expr else call("(", expr)), env)
}

# Force an argument, taking a bare name that is found nowhere for a misspelt column.
# Gives its value, or else its name as a string.
value_or_name <- function(expr, value, env) {
  if (!is.name(expr) || exists(as.character(expr), env)) return(value)
  tryCatch(value, error = function(error) as.character(expr))
}

# Evaluate an argument in `data`, leaving errors and warnings to its later use.
# Gives its value, or `NA` if it has none.
peek <- function(expr, scope) {
  tryCatch(suppressWarnings(eval(expr, scope$data, scope$env)), error = function(error) NA)
}

# Take `strata`, which unlike `weights` prefers a variable outside `data` to one inside.
# strata: the argument, as a promise that is forced only if needed. Gives the same as
# `column_argument()`.
strata_argument <- function(expr, strata, data, env) {
  found <- column_argument(expr, strata, data, env, "strata")
  if (!inherits(found, "formula") || call_name(expr) == "~") return(found)
  outside <- tryCatch(strata, error = function(error) NA)
  if (any(inherits(outside, "formula"), is.character(outside) & length(outside) == 1L)) {
    return(column_argument(NULL, outside, data, env, "strata"))
  }
  inside <- peek(expr, new_scope(data, env))
  if (length(outside) == 1L || identical(outside, inside)) return(found)
  if (identical(inside, NA)) return(outside)
  warn(
    c("`strata` takes ", code(term_text(expr)), " from outside `data`, where it has other values."),
    remedy = paste0("For those in `data`, write strata = ~ ", term_text(expr), ". Else rename one.")
  )
  outside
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

# Decide which unit each row of a table of attributes is.
# Gives `scope`, with `ids`, character or `NULL`, and `order`, the rows in the order to use.
name_rows <- function(scope, id, sets, used) {
  ids <- row_ids(scope$table, id, sets, used)
  # Where the units have no names, `id` gives their positions.
  placed <- !is.null(id) && length(sets) && is.null(unlist(sets))
  scope$order <- if (placed) order(as.numeric(ids)) else seq_len(nrow(scope$table))
  scope$ids <- if (!placed) ids
  scope
}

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

# Take elements of a vector, or rows of a matrix or data frame.
# v: a vector, matrix or data frame. at: integer, which may be `NA`. Gives the same kind of object.
take_rows <- function(v, at) if (length(dim(v)) == 2L) v[at, , drop = FALSE] else v[at]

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
