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

# Evaluate part of a formula, and say which part fails.
# data: list, looked in first. env: environment. Gives its value.
evaluate <- function(expr, data, env, label = term_text(expr)) {
  withCallingHandlers(eval(expr, data, env), error = function(error) {
    if (inherits(error, "robustqap_error")) return()
    abort(
      c(code(label), " in the formula could not be evaluated."), conditionMessage(error),
      "Its variables must be in `data`, or where the formula was made."
    )
  })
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

# May an expression put rows in another order, or say that their names are not to be used?
rearranges <- function(expr) {
  if (!is.call(expr)) return(FALSE)
  name <- call_name(expr)
  whole_rows <- length(expr) == 4L && identical(as.character(expr[3L]), "")
  movers <- c("sort", "rev", "sample", "merge", "subset", "with", "unname", "tapply", "unsplit")
  name %in% movers || (name == "[" && !whole_rows) || any(vapply(as.list(expr), rearranges, NA))
}
