#' Print, summarise and extract from a test's result
#'
#' `print()` says what was permuted, which null hypothesis is tested, and what came out. `summary()`
#' adds the p-values of the other methods from the same permutations, the Monte Carlo error of the
#' p-values, and cautions where they apply.
#'
#' The jackknife leaves out one unit at a time, and refers to Student's t with one degree of freedom
#' less than there are units (for two-mode data, than there are rows or columns, whichever are
#' fewer). It needs no refit: it is exact for least squares and one scoring step for the other
#' families, and ranks are not taken anew. It is `NA` for a coefficient that rests on a single unit.
#' `type = "normal"` uses `se` and the normal distribution, and is too narrow in small networks.
#'
#' @param x,object A result of [qap_test()] or [mrqap_test()], or its summary.
#' @param digits Integer: significant digits.
#' @param parm Character or integer: which coefficients; all by default.
#' @param level Number: the confidence level.
#' @param type String: `"jackknife"` or `"normal"`.
#' @param ... Not used.
#' @return `print()` returns `x` invisibly. `summary()` returns the result with the further fields
#'   `mc.error` and `cautions`. `vcov()` is the robust covariance matrix, `confint()` a matrix of
#'   limits and `nobs()` the number of complete pairs. `fitted()` and `residuals()` are labelled
#'   matrices on the outcome's scale, with `NA` where a pair was not used, or a list of them for
#'   several networks.
#' @seealso [qap-plots] and [qap-tidiers].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' fit <- mrqap_test(Murder ~ Illiteracy + Frost, data = gaps, reps = 999)
#' summary(fit)
#' confint(fit)
#' residuals(fit)[1:3, 1:3]
#' @name qap-methods
NULL

#' @rdname qap-methods
#' @export
print.qap_test <- function(x, digits = 4L, ...) {
  cat("\n", x$method, "\n\n", sep = "")
  say("Data:", paste0(x$data.name, if (length(x$controls)) paste(", given", toString(x$controls))))
  say("", size_sentence(x))
  say("Permuted:", permuted_sentence(x, "the units of the first matrix"))
  say("Null:", correlation_null(x), side_sentence(x))
  level <- attr(x$conf.int, "conf.level")
  table <- c(
    Estimate = format(unname(x$estimate), digits = digits),
    if (!anyNA(x$conf.int)) {
      stats::setNames(toString(format(x$conf.int, digits = digits)), paste0(100 * level, "% interval"))
    },
    if (x$statistic.type == "studentized") c(Studentized = format(x$testval, digits = digits)),
    "p-value" = format_p(x$p.value, digits)
  )
  cat("\n")
  print(matrix(table, 1L, dimnames = list(names(x$estimate), names(table))), quote = FALSE, right = TRUE)
  print_notes(c(
    if (anyNA(x$conf.int)) "There is no confidence interval for this statistic on these data.",
    result_notes(x)
  ))
  invisible(x)
}

#' @rdname qap-methods
#' @export
print.mrqap_test <- function(x, digits = 4L, ...) {
  kind <- switch(x$family$link, identity = "Linear", logit = "Logistic", probit = "Probit", log = "Poisson")
  cat("\n", kind, " regression of ", x$outcome, if (x$reps) " with QAP tests", "\n\n", sep = "")
  say("Data:", size_sentence(x))
  say("Permuted:", permuted_sentence(x, moved_phrase(x)))
  say("Null:", regression_null(x), side_sentence(x))
  cat("\nCoefficients:\n")
  table <- cbind(x$coefficients, x$se, x$tstat, x$p.value)
  label <- c(studentized = "Studentized", score = "Score", beta = "Tested", "t-value" = "t value")
  colnames(table) <- c("Estimate", "Robust SE", label[[x$statistic.type]], "p-value")
  if (x$statistic.type == "beta") table <- table[, -3L, drop = FALSE]
  stats::printCoefmat(
    table, digits,
    cs.ind = 1:2, tst.ind = if (ncol(table) == 4L) 3L else integer(), P.values = TRUE,
    has.Pvalue = TRUE, na.print = "", signif.legend = FALSE
  )
  if (nrow(x$joint)) {
    cat("\nJoint tests:\n")
    joint <- cbind(
      Statistic = format(x$joint$statistic, digits = digits), Df = x$joint$df,
      "p-value" = format_p(x$joint$p.value, digits), "Normal p" = format_p(x$joint$p.normal, digits)
    )
    print(`rownames<-`(joint, x$joint$term), quote = FALSE, right = TRUE)
  }
  fit <- if (is.null(x$deviance)) c("R-squared" = x$r.squared) else c(Deviance = x$deviance)
  cat("\n", names(fit), ": ", format(fit, digits = digits), " on ", count_text(x$df.residual), " residual degrees of freedom\n", sep = "")
  print_notes(result_notes(x))
  invisible(x)
}

#' Print a labelled paragraph, wrapped to the console
#' @param label String.
#' @param ... Character: the text.
#' @param width Integer: the room for the label.
#' @return `NULL`.
#' @noRd
say <- function(label, ..., width = 10L) {
  lines <- strwrap(paste(c(...), collapse = " "), max(20L, getOption("width") - width))
  cat(paste0(format(c(label, rep("", length(lines) - 1L)), width = width), lines), sep = "\n")
}

#' Print sentences as a list
#' @param notes Character.
#' @param title String, or `NULL`.
#' @return `NULL`.
#' @noRd
print_notes <- function(notes, title = NULL) {
  if (length(notes)) cat("\n", title, if (!is.null(title)) "\n", sep = "")
  for (note in notes) say("*", note, width = 2L)
}

#' Format p-values one by one
#' @param p Numeric.
#' @param digits Integer.
#' @return Character; empty for `NA`.
#' @noRd
format_p <- function(p, digits) {
  ifelse(is.na(p), "", trimws(formatC(p, digits = digits, format = "g")))
}
