#' Print, summarise and extract from a test's result
#'
#' `print()` says what was permuted and which null hypothesis is tested, and gives each estimate
#' with its interval and p-value. It adds any caution that bears on the conclusion, and the
#' classical test's p-value if that falls on the other side of 0.05.
#'
#' `summary()` adds standard errors, statistics, measures of fit, the p-values of other statistics
#' from the same permutations, their Monte Carlo error, and the remaining cautions. Its raw
#' (classical) p-value is that of the bare coefficient or correlation, for the same `alternative`.
#' That is not the default test of sna or asnipe, and vegan reports its upper tail.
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
#' correlation and your own statistics have none. A coefficient's jackknife interval is two-sided.
#'
#' @section Intervals:
#' The jackknife's interval can hold zero beside a star. With `interval = "test"` in [mrqap_test()],
#' a tested coefficient's interval holds the values that its own test does not reject, on the same
#' permutations, and so agrees with its p-value at every level. It is one-sided if the test is, and
#' can be unbounded. It spans any gap on the way to a zero that is not rejected. The intercept and
#' untested terms keep the jackknife's. In samples of real data it covered 85% to 96% of the time,
#' and the jackknife's 86% to 98%. Least squares takes little longer. A family runs each column's
#' test ten more times and interpolates, to about 2% of the width; a limit beyond nine standard
#' errors is infinite. Correlations have no such interval, since it covered them too rarely.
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
#' @param digits Integer: significant digits. P-values get one more, as decimals.
#' @param parm Character or integer: which coefficients; all by default. The name of a joint test
#'   stands for all its coefficients.
#' @param level Number: the confidence level. `NULL` takes the one that `qap_test()` was given.
#' @param type String: `"jackknife"`, `"normal"` or `"test"` for `confint()`; `NULL` is the fit's.
#'   For `residuals()`,
#'   `"response"` (the outcome less its fitted value), `"pearson"` or `"deviance"`.
#' @param ... Not used.
#' @return `print()` returns `x` invisibly. `summary()` returns the result with the further fields
#'   `mc.error` and `cautions`, a character vector named by topic; for least squares also
#'   `adj.r.squared`, and for a family `null.deviance`, of the intercepts and offset alone, and
#'   `pseudo.r.squared`, the share of it that the model explains. `coef()` gives the estimates,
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
print.qap_test <- function(x, digits = 3L, ...) print_result(x, digits, full = FALSE)

#' @rdname qap-methods
#' @export
print.mrqap_test <- print.qap_test

#' @rdname qap-methods
#' @export
print.summary.qap_test <- function(x, digits = 3L, ...) print_result(x, digits, full = TRUE)

#' @rdname qap-methods
#' @export
print.summary.mrqap_test <- print.summary.qap_test

#' @rdname qap-methods
#' @export
summary.qap_test <- function(object, ...) {
  x <- upgrade_result(object)
  regression <- inherits(x, "mrqap_test")
  added <- list(mc.error = monte_carlo_error(x, x$p.value), cautions = result_cautions(x, TRUE))
  added <- c(added, if (regression) fit_measures(x, parent.frame()))
  x[names(added)] <- added
  class(x) <- unique(c(if (regression) "summary.mrqap_test" else "summary.qap_test", class(x)))
  x
}

#' @rdname qap-methods
#' @export
summary.mrqap_test <- summary.qap_test

# How well a regression fits, beside its null model. env: the user's, where an offset is found
# again. Gives a list of a summary's fields.
fit_measures <- function(x, env) {
  if (is.null(x$deviance)) {
    total <- x$df.residual + length(x$coefficients) - has_constant(x)
    return(list(adj.r.squared = 1 - (1 - x$r.squared) * total / x$df.residual))
  }
  null <- tryCatch(null_deviance(x, env), robustqap_error = function(error) NA_real_)
  list(null.deviance = null, pseudo.r.squared = 1 - x$deviance / null)
}

# The deviance with only the offset and each network's intercept. Gives a number.
null_deviance <- function(x, env) {
  y <- round(x$fitted.values + x$residuals, 10L)
  weights <- x[["weights"]] %||% rep(1, length(y))
  shifted <- length(attr(model_terms(x), "offset")) > 0L
  offset <- if (shifted) attr(fitted_pairs(x, NULL, env)$design, "offset") else 0 * y
  family <- get(x$family$family, asNamespace("stats"))(x$family$link)
  constant <- x$intercept || isTRUE(x$design$unit.effects)
  own <- function(at) {
    mean <- if (!constant) {
      family$linkinv(offset[at])
    } else if (shifted) {
      suppressWarnings(stats::glm.fit(
        matrix(1, length(at)), y[at], weights[at], offset = offset[at], family = family
      ))$fitted.values
    } else {
      stats::weighted.mean(y[at], weights[at])
    }
    sum(family$dev.resids(y[at], rep_len(mean, length(at)), weights[at]))
  }
  sum(vapply(split(seq_along(y), if (x$n.networks > 1L) used_pairs(x)$network else 1L), own, 0))
}

# Print a result. full: flag, as a summary? Gives `result`, invisibly.
print_result <- function(result, digits, full) {
  digits <- check_digits(digits)
  x <- upgrade_result(result)
  regression <- inherits(x, "mrqap_test")
  say("", if (regression) regression_title(x) else x$method, width = 0L)
  given <- if (length(x$controls)) paste(", given", toString(x$controls))
  say("Data:", if (!regression) paste0(x$data.name, given, ";"), size_sentence(x))
  say("Permuted:", permuted_sentence(x, moved_phrase(x)))
  say("Null:", null_sentence(x), side_sentence(x))
  cat("\n")
  tests <- result_tests(x)
  labels <- c(names(result_estimates(x)), paste(x$joint$term, "(joint)", recycle0 = TRUE))
  print_table(test_columns(x, tests, digits, full), labels, if (regression) tests$p.value)
  legend <- if (any(nzchar(stars(tests$p.value)))) star_legend
  if (regression) say("", fit_sentence(x, digits, full), legend, width = 0L)
  if (regression && full) say("", whole_sentence(x), width = 0L)
  print_notes(c(if (regression) regression_notes(x, full) else interval_note(x), result_notes(x)))
  if (full) print_comparison(x, tests$p.value, labels, digits)
  print_notes(if (full) x$cautions else result_cautions(x, all = FALSE), "!")
  invisible(result)
}

# The test of all terms together, or how to get it. `space` and the intercept within clusters are
# never among them. Gives a string.
whole_sentence <- function(x) {
  left <- setdiff(names(x$coefficients), c("(Intercept)", unlist(x$tested)))
  spatial <- !is.null(x$call[["space"]]) && isTRUE(x$call[["test"]] %||% TRUE)
  if (length(x$tested) == 1L && sum(left != within_term) <= spatial) {
    p <- c(x$joint$p.value, x$p.value[unlist(x$tested)])[[1L]]
    paste0("Whole model", if (length(left)) ", less its controls", ": ", p_phrase(p), ".")
  } else if (!is.na(x[["p.r.squared"]] %||% NA)) {
    paste0("Whole model: ", p_phrase(x$p.r.squared), " for R-squared, a test of independence.")
  } else {
    "For a test of the whole model, run update(fit, test = TRUE)."
  }
}

# The numbers of a result's tests. tests: from `result_tests()`. Gives a character matrix.
test_columns <- function(x, tests, digits, full) {
  limits <- confint(x)
  cells <- estimate_cells(result_estimates(x), limits, interval_level(x, NULL, "level"), digits)
  se <- if (full && length(x[["se"]])) c(format_rows(x[["se"]], digits))
  cells <- cbind(cells, "Robust SE" = se)
  cells <- rbind(cells, matrix("", nrow(tests) - nrow(cells), ncol(cells)))
  if (full && !x$statistic.type %in% c("beta", "raw")) {
    cells <- cbind(cells, format_fixed(tests$observed, max(1L, digits - 1L)))
    colnames(cells)[ncol(cells)] <- tests$name[1L]
  }
  cbind(cells, "p-value" = format_p(tests$p.value, digits))
}

# Print the p-values of every method. p: numeric, those reported. labels: character, one for each.
print_comparison <- function(x, p, labels, digits) {
  joint <- matrix(NA_real_, NROW(x$joint), ncol(rbind(x$comparison)))
  comparison <- rbind(x$comparison, joint)
  if (nrow(joint)) comparison[-seq_along(x$p.value), "normal"] <- x$joint$p.normal
  names(p) <- colnames(cbind(x$dist, x$joint.dist))
  # The reported p-values stand under their own rule, which may be none of those compared.
  own <- sub("beta", "raw", x$rule, fixed = TRUE)
  if (x$reps) {
    if (!own %in% colnames(comparison)) comparison <- cbind(own = NA, comparison)
    colnames(comparison)[colnames(comparison) == "own"] <- own
    comparison[, own] <- p
  }
  tested <- !is.na(p)
  comparison <- comparison[tested, , drop = FALSE]
  comparison <- comparison[, colSums(!is.na(comparison)) > 0L, drop = FALSE]
  if (!length(comparison)) return(NULL)
  table <- array(format_p(comparison, digits), dim(comparison), dimnames(comparison))
  colnames(table)[colnames(table) == "raw"] <- raw_label(x)
  error <- format_fixed(monte_carlo_error(x, p[tested]), digits + 1L)
  cat("\nP-values by method:\n")
  print_table(cbind(table, "MC error" = if (is_sampled(x)) error), labels[tested])
  print_notes(comparison_legend(x, colnames(comparison)))
}

# The heading of the p-values of a statistic that is divided by nothing. Gives a string.
raw_label <- function(x) {
  if (inherits(x, "mrqap_test")) return("raw coef")
  paste("raw", names(x$estimate))
}

# What each method's p-value is worth.
# methods: character, those that are shown. Gives character: sentences.
comparison_legend <- function(x, methods) {
  null <- if (x$design$kind == "outcomes") "your null model" else "independence"
  fragile <- paste0(": not robust; tests ", null, " alone.")
  legend <- c(
    guarded = "guarded: the p-value to report; see help(\"guarded\").",
    "t-value" = paste0("t-value", fragile),
    raw = paste(c(paste0(raw_label(x), fragile), peer_sentence(x)), collapse = " "),
    normal = "normal: studentized, without permutations; needs many units."
  )
  c(
    legend[names(legend) %in% methods],
    if (is_sampled(x)) "MC error: the Monte Carlo standard error of the reported p-value."
  )
}

# How to get the p-value of other packages, which the raw one is easily taken for.
# Gives a string, or `NULL`.
peer_sentence <- function(x) {
  if (x$design$kind == "outcomes" || identical(x$correlation, "function")) return(NULL)
  if (inherits(x, "mrqap_test")) {
    paste(
      "It is not the default test of sna or asnipe, which is nullhyp = \"qapspp\" with",
      "test.statistic = \"t-value\"."
    )
  } else if (x$alternative != "greater") {
    "vegan's mantel() reports its upper tail, which is alternative = \"greater\"."
  }
}
