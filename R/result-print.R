#' Print, summarise and extract from a test's result
#'
#' `print()` says what was permuted, which null hypothesis is tested, and what came out, with any
#' caution that bears on the conclusion. `summary()` adds the p-values of the other statistics from
#' the same permutations, the Monte Carlo error of the p-values, and the remaining cautions. Its raw
#' p-value is that of the bare coefficient or correlation, for the same `alternative`. That is not
#' the default test of sna or asnipe, and vegan reports its upper tail.
#'
#' The jackknife leaves out one unit at a time, and refers to Student's t with one degree of freedom
#' less than there are units (for two-mode data, than there are rows or columns, whichever are
#' fewer). It needs no refit: it is exact for least squares and one scoring step for the other
#' families, and ranks are not taken anew. Under unit effects it is approximate: see
#' [qap-influence]. It is `NA` for a coefficient that rests on a single unit.
#' For correlations and least squares its standard error is never less than the one for independent
#' pairs, since sparse networks with no tie in common would otherwise get an interval of no width.
#' `type = "normal"` uses `se` and the normal distribution, and is too narrow in small networks.
#'
#' A correlation's interval is made on Fisher's z scale, and is one-sided if its test is. Kendall's
#' correlation and your own statistics have none. Intervals of coefficients are always two-sided.
#'
#' @section Cautions:
#' `summary()` gives every caution that applies, and `print()` those that bear on the conclusion.
#'
#' | Topic | When it applies | When `print()` shows it |
#' |---|---|---|
#' | `carriers` | `n.effective` is under 4.5, and under a quarter of the units. | Always. |
#' | `borderline` | A guarded p-value is in (0.01, 0.05], with under 30 units. | Always. |
#' | | The same with under 150 units, if the [excess noise][guarded] is above 0.2. | Always. |
#' | `units` | Under 100 for a studentized regression test. | A p-value is at most 0.05. |
#' | | Under 30 for the other tests, Kendall's and your own apart. | Never. |
#' | `degenerate` | 15 units or more, and a design effect under 2.5. | With `"qapy"`. |
#' | `interaction` | A term is permuted without an interaction or power built on it. | Always. |
#' | `collinear` | A raw p-value with a variance inflation above 1.2, if it is reported. | Always. |
#' | | Above 2, if it is only compared. | Never. |
#' | `holes` | `missing.units = "keep"` kept units without pairs. | The statistic is not robust. |
#' | `reps` | Under 19 permutations, or 39 for a two-sided guarded test. | Always. |
#' | | A p-value is within two Monte Carlo errors of 0.05. | Always. |
#'
#' For two-mode data the rows or the columns count as the units, whichever are fewer. The design
#' effect is the robust variance over that of independent pairs.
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
#'   with `NA` where a pair was not used, or a list of them for several networks. For a table of
#'   pairs they are vectors with an element for each of its rows, in their order.
#' @seealso [guarded], [qap-influence], [qap-plots] and [qap-tidiers].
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
print.qap_test <- function(x, digits = 4L, ...) print_result(x, print_correlation, digits)

#' @rdname qap-methods
#' @export
print.mrqap_test <- function(x, digits = 4L, ...) print_result(x, print_regression, digits)

# Print a result, and then the cautions that bear on its conclusion.
# body: function, prints all but the cautions. digits: the argument. Gives `x`, invisibly.
print_result <- function(x, body, digits) {
  digits <- check_digits(digits)
  result <- upgrade_result(x)
  body(result, digits)
  print_notes(result_cautions(result, all = FALSE), "Cautions:")
  invisible(x)
}

# Print a correlation's test. x: a result of `qap_test()`. digits: integer. Gives `NULL`.
print_correlation <- function(x, digits) {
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
    if (x$rule == "studentized") c(Studentized = format(x$testval, digits = digits)),
    "p-value" = format_p(x$p.value, digits)
  )
  cat("\n")
  print_table(rbind(table), names(x$estimate))
  print_notes(c(interval_note(x), result_notes(x)))
}

# Print a regression's tests.
print_regression <- function(x, digits) {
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
}

# Print the joint tests. digits: integer. Gives `NULL`.
print_joint <- function(x, digits) {
  cat("\n")
  say("", joint_heading(x), width = 0L)
  table <- cbind(
    format_values(x$joint$statistic, digits), x$joint$df, format_p(x$joint$p.value, digits)
  )
  colnames(table) <- c(joint_label(x), "Df", "p-value")
  print_table(table, x$joint$term, x$joint$p.value)
}
