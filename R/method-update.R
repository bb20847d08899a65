#' Run a test again, with changes
#'
#' Repeats the call that made a result, with a changed formula or other arguments, as `update()`
#' does for [lm()]. The permutations are drawn anew.
#'
#' A result cannot give its data back, so the call's variables are looked up where you call
#' `update()`. If they are not there, pass them again, as in `update(fit, data = d)`. You are warned
#' if the outcome found there is not the one that was fitted. A formula that was made in a function
#' keeps its constants, such as the `k` of `I(x^k)`.
#'
#' @param object A result of [mrqap_test()] or [qap_test()].
#' @param formula. For a regression, changes to its formula, such as `. ~ . + a`: see
#'   [update.formula()].
#' @param ... Named arguments of the test. `NULL` takes one out.
#' @param evaluate Flag: run the call, rather than return it?
#' @return A new result, or the call.
#' @seealso [regression-methods].
#' @examples
#' states <- data.frame(state.x77)
#' life <- dist(states["Life.Exp"])
#' fit <- mrqap_test(life ~ absdiff(Murder), data = states, reps = 999)
#' update(fit, . ~ . + absdiff(Frost))
#' update(fit, alternative = "greater", reps = 499)
#' @importFrom stats update
#' @export
update.mrqap_test <- function(object, formula., ..., # nolint: object_name_linter.
                              evaluate = TRUE) {
  object <- upgrade_result(object)
  changes <- as.list(match.call(expand.dots = FALSE)$...)
  call <- changed_call(object, changes)
  if (!missing(formula.)) call$y <- changed_formula(object, formula.)
  if (!check_flag(evaluate, "evaluate")) return(call)
  anew <- "y" %in% names(changes) || (!missing(formula.) && is_whole(formula.))
  env <- if (anew) parent.frame() else fitted_env(object, parent.frame())
  result <- run_again(call, env, "update()")
  new_outcome <- any(c("y", "x", "data", "family", "weights") %in% names(changes)) ||
    !identical(result[["outcome"]], object[["outcome"]])
  if (!new_outcome && isFALSE(same_outcome(object, result))) {
    warn(
      c("The outcome ", code(object$outcome), " is not the one that `object` was fitted to."),
      "A result keeps no data, and the variable found here has other values.",
      "If you mean these values, pass `data` to update()."
    )
  }
  result
}

#' @rdname update.mrqap_test
#' @export
update.qap_test <- function(object, ..., evaluate = TRUE) {
  call <- changed_call(upgrade_result(object), as.list(match.call(expand.dots = FALSE)$...))
  if (check_flag(evaluate, "evaluate")) run_again(call, parent.frame(), "update()") else call
}

# The call of a result, with other arguments.
# changes: list, expressions, named by argument. `NULL` takes one out. Gives a call.
changed_call <- function(x, changes) {
  check_dots(changes, names(changes))
  arguments <- as.list(x$call)[-1L]
  verb <- as.name(if (inherits(x, "qap_test")) "qap_test" else "mrqap_test")
  # asnipe's names give way to ours.
  aliases <- c(randomisations = "reps", directed = "mode", diagonal = "diag")
  arguments[names(aliases)[aliases %in% names(changes)]] <- NULL
  # A number in `permutations` is `reps` too.
  counts <- c("reps", "randomisations", if (x$design$kind %in% c("random", "exact")) "permutations")
  if (any(counts[1:2] %in% names(changes)) || is.numeric(changes[["permutations"]])) {
    arguments[counts] <- NULL
  }
  if (has_formula(x)) {
    # Beside a formula, `x` is the data. And a name that held the formula may hold another by now.
    known <- match(names(arguments), c("formula", "x"), nomatch = 0L)
    names(arguments)[known > 0L] <- c("y", "data")[known]
    if (!is.null(model_terms(x)) && call_name(arguments$y) != "~") {
      arguments$y <- bare_formula(formula(x))
    }
  }
  arguments[names(changes)] <- changes
  # do.call() and lapply() leave a function, or another name for it, at the head of the call.
  head <- if (identical(x$call[[1L]], verb)) verb else call("::", quote(robustqap), verb)
  as.call(c(head, Filter(Negate(is.null), arguments)))
}

# Was a result made from a formula?
has_formula <- function(x) {
  inherits(x, "mrqap_test") && !isTRUE(x$recipe$listed) &&
    (!is.null(model_terms(x)) || is.null(x$call[["x"]]))
}

# Apply changes to a regression's formula. changes: the argument `formula.`. Gives a call.
changed_formula <- function(x, changes) {
  if (is.character(changes) && length(changes) == 1L) {
    changes <- tryCatch(stats::as.formula(changes), error = function(error) changes)
  }
  if (!inherits(changes, "formula")) {
    abort("`formula.` must be a formula.", given(changes), "Write changes as in . ~ . + a.")
  }
  if (!has_formula(x)) {
    abort(
      "This result was not made from a formula, so there is none to change.",
      remedy = "Pass the new list of predictors, as in update(fit, x = list(a = a, b = b))."
    )
  }
  bare_formula(if (is_whole(changes)) changes else stats::update.formula(formula(x), changes))
}

# Does a formula take nothing from the one that it changes?
is_whole <- function(changes) length(changes) == 3L && !"." %in% all.names(changes)

# Where to run a regression again: in `env`, but with the constants of the function that made it.
fitted_env <- function(x, env) {
  if (!isTRUE(x$recipe$local)) return(env)
  own <- Filter(Negate(is.function), x$recipe$constants)
  other <- function(name) exists(name, env) && !identical(get(name, env), own[[name]])
  changed <- Filter(other, names(own))
  if (length(changed)) {
    inform(
      c(code(changed), " keeps the value that it had in the fit."),
      "To change it, write the whole formula."
    )
  }
  constants_in(x, env)
}

# Evaluate a result's call, and say what is missing if that fails.
# call: a call. env: environment, the user's. method: string, who needs it. Gives a result.
run_again <- function(call, env, method) {
  if (is.name(call[[1L]]) && !exists(as.character(call[[1L]]), env, mode = "function")) {
    call[[1L]] <- call("::", quote(robustqap), call[[1L]])
  }
  dropped <- Filter(function(part) any(grepl("^<.+>$", all.names(part))), as.list(call)[-1L])
  if (length(dropped)) {
    abort(
      c(method, " needs ", code(names(dropped)), " again."),
      "The call was given values and not their names, as by do.call(), and a result keeps no data.",
      paste0("Pass ", code(paste(names(dropped), "= ...")), " to ", method, ".")
    )
  }
  withCallingHandlers(eval(call, env), error = function(error) {
    if (inherits(error, "robustqap_error")) return()
    abort(
      c(method, " needs the data of the call, and a result keeps no copy of them."),
      conditionMessage(error),
      "Call it where they can be found, or pass them again by name, as in `data = d`."
    )
  })
}

# Do two regressions have one outcome?
# x, other: results of `mrqap_test()`. Gives a flag, for the pairs that both use; `NA` if their
# units differ.
same_outcome <- function(x, other) {
  if (!identical(x$cells$layout[-1L], other$cells$layout[-1L])) return(NA)
  outcomes <- lapply(list(x, other), function(fit) {
    fit$cells$rows <- NULL
    unlist(cell_matrices(fit, fit$fitted.values + fit$residuals), use.names = FALSE)
  })
  size <- max(abs(c(x$fitted.values, x$residuals)))
  all(abs(outcomes[[1L]] - outcomes[[2L]]) <= 1e-8 * size, na.rm = TRUE)
}
