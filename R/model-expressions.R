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
