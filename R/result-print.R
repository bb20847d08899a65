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
#' A correlation's interval is made on Fisher's z scale, and is one-sided if its test is. Kendall's
#' correlation and your own statistics have none. Intervals of coefficients are always two-sided.
#'
#' @section Cautions:
#' | `summary()` speaks of | When |
#' |---|---|
#' | Few units | Under 50 for the studentized regression test, else under 30. |
#' | A degenerate kernel | The robust variance is little more than if pairs were independent. |
#' | An interaction | A term is permuted while an interaction or power built on it stays. |
#' | Collinearity | A permuted term has a raw p-value and a variance inflation above 2. |
#' | Units without pairs | They were kept, by `missing.units = "keep"`. |
#' | Too few permutations | Under 19, or a p-value is within two Monte Carlo errors of 0.05. |
#'
#' @param x,object A result of [qap_test()] or [mrqap_test()], or its summary.
#' @param digits Integer: significant digits.
#' @param parm Character or integer: which coefficients; all by default. The name of a joint test
#'   stands for all its coefficients.
#' @param level Number: the confidence level. `NULL` takes the one that `qap_test()` was given.
#' @param type String: `"jackknife"` or `"normal"` for `confint()`. Residuals are of the type
#'   `"response"` in every family: the outcome less its fitted value.
#' @param ... Not used.
#' @return `print()` returns `x` invisibly. `summary()` returns the result with the further fields
#'   `mc.error` and `cautions`, a character vector named by topic. `coef()` gives the estimates,
#'   `vcov()` their robust covariance matrix, `confint()` a matrix of limits and `nobs()` the number
#'   of complete pairs. `fitted()` and `residuals()` are labelled matrices on the outcome's scale,
#'   with `NA` where a pair was not used, or a list of them for several networks.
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
  digits <- check_digits(digits)
  print_title(x$method)
  given <- if (length(x$controls)) paste(", given", toString(x$controls))
  say("Data:", paste0(x$data.name, given))
  say("", size_sentence(x))
  say("Permuted:", permuted_sentence(x, "the units of the first matrix"))
  say("Null:", correlation_null(x), side_sentence(x))
  interval <- paste0(100 * attr(x$conf.int, "conf.level"), "% interval")
  table <- c(
    Estimate = format(unname(x$estimate), digits = digits),
    if (!anyNA(x$conf.int)) {
      limits <- format(x$conf.int, digits = digits, trim = TRUE)
      stats::setNames(paste(limits, collapse = " to "), interval)
    },
    if (is_robust(x)) c(Studentized = format(x$testval, digits = digits)),
    "p-value" = format_p(x$p.value, digits)
  )
  cat("\n")
  print_table(rbind(table), names(x$estimate))
  print_notes(c(interval_note(x), result_notes(x)))
  invisible(x)
}

#' @rdname qap-methods
#' @export
print.mrqap_test <- function(x, digits = 4L, ...) {
  digits <- check_digits(digits)
  print_title(regression_title(x))
  say("Data:", size_sentence(x))
  say("Permuted:", permuted_sentence(x, moved_phrase(x)))
  say("Null:", regression_null(x), side_sentence(x))
  cat("\nCoefficients:\n")
  table <- cbind(
    format_values(x$coefficients, digits), format_values(x[["se"]], digits),
    format_statistic(x$tstat, digits), format_p(x$p.value, digits)
  )
  colnames(table) <- c("Estimate", "Robust SE", statistic_label(x), "p-value")
  if (x$statistic.type == "beta") table <- table[, -3L, drop = FALSE]
  print_table(table, names(x$coefficients), x$p.value)
  if (nrow(x$joint)) print_joint(x, digits)
  if (any(nzchar(stars(c(x$p.value, x$joint$p.value))))) {
    say("---", "*** p <= 0.001, ** p <= 0.01, * p <= 0.05, . p <= 0.1", width = 4L)
  }
  cat("\n")
  say("", fit_sentence(x, digits), width = 0L)
  print_notes(c(regression_notes(x), result_notes(x)))
  invisible(x)
}

#' Print the joint tests
#' @param x A result of `mrqap_test()`.
#' @param digits Integer.
#' @return `NULL`.
#' @noRd
print_joint <- function(x, digits) {
  cat("\n")
  say("", joint_heading(x), width = 0L)
  table <- cbind(
    format_values(x$joint$statistic, digits), x$joint$df, format_p(x$joint$p.value, digits)
  )
  colnames(table) <- c(joint_label(x), "Df", "p-value")
  print_table(table, x$joint$term, x$joint$p.value)
}
