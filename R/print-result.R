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

#' @rdname qap-methods
#' @export
summary.qap_test <- function(object, ...) summarise(object, "summary.qap_test")

#' @rdname qap-methods
#' @export
summary.mrqap_test <- function(object, ...) summarise(object, "summary.mrqap_test")

# Add the Monte Carlo error and the cautions to a result.
# class: string, the summary's class. Gives the summary.
summarise <- function(x, class) {
  x <- upgrade_result(x)
  x$mc.error <- monte_carlo_error(x, x$p.value)
  x$cautions <- result_cautions(x, all = TRUE)
  class(x) <- unique(c(class, class(x)))
  x
}

#' @rdname qap-methods
#' @export
print.summary.qap_test <- function(x, digits = 4L, ...) {
  digits <- check_digits(digits)
  result <- upgrade_result(x)
  print_correlation(result, digits)
  print_comparison(result, rbind(result$comparison), names(x$estimate), x$p.value, digits)
  invisible(x)
}

#' @rdname qap-methods
#' @export
print.summary.mrqap_test <- function(x, digits = 4L, ...) {
  digits <- check_digits(digits)
  result <- upgrade_result(x)
  print_regression(result, digits)
  joint <- matrix(NA_real_, nrow(x$joint), 4L, dimnames = list(NULL, colnames(x$comparison)))
  joint[, "normal"] <- x$joint$p.normal
  labels <- c(names(x$coefficients), paste(x$joint$term, "(joint)", recycle0 = TRUE))
  p <- c(x$p.value, x$joint$p.value)
  print_comparison(result, rbind(x$comparison, joint), labels, p, digits)
  invisible(x)
}

# Print what a summary adds.
# comparison: matrix of p-values, with a column for each method. labels: character, one for each
# row. p: numeric, each row's reported p-value. digits: integer. Gives `NULL`.
print_comparison <- function(x, comparison, labels, p, digits) {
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
  if (length(comparison)) {
    table <- array(format_p(comparison, digits), dim(comparison), dimnames(comparison))
    colnames(table)[colnames(table) == "raw"] <- raw_label(x)
    error <- trimws(formatC(monte_carlo_error(x, p[tested]), digits = 2L, format = "fg"))
    cat("\nP-values by method:\n")
    print_table(cbind(table, "MC error" = if (is_sampled(x)) error), labels[tested])
    print_notes(comparison_legend(x, colnames(comparison)))
  }
  print_notes(x$cautions, "Cautions:")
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

#' Print, tidy and plot many tests
#'
#' `print()` says what was permuted and how the p-values were adjusted, lists the tests, and gives
#' the notes on those with holes or without a result. `tidy()` gives the rows as a plain table. Some
#' rows of a result, as from `result[result$p.adjusted < 0.05, ]`, print and plot as the whole does,
#' and keep its adjustment.
#'
#' A table is plotted as a forest of estimates and intervals, or as a heat map of the estimates.
#' There a triangle marks each test with a small p-value, and points up or down as the estimate is
#' positive or negative; a small map shows the numbers too. A correlogram shows each class's
#' estimate and interval at the middle of the class. In all three, a filled mark means that the
#' adjusted p-value is at most `alpha`. The intervals are not adjusted.
#'
#' @param x,object A result of [qap_table()] or [qap_correlogram()].
#' @param digits Integer: significant digits.
#' @param most Integer: how many tests to print or to draw in a forest, or how many variables to put
#'   on each side of a heat map. Those with the smallest p-values are taken, and the output says how
#'   many others there are.
#' @param type String: `"forest"` or `"heatmap"`. `NULL` takes the heat map for over 30 tests with
#'   several variables on both sides.
#' @param alpha Number: the level of significance for the marks.
#' @param labels Named character: your names for the variables.
#' @param conf.int Flag: keep the limits `conf.low` and `conf.high`?
#' @param ... For `plot()`, arguments of [graphics::plot.default()] such as `main` and `xlim`; `col`
#'   colours the estimates, or gives a heat map's colours from negative to positive.
#' @return `print()` returns `x` invisibly, `tidy()` a tibble and `autoplot()` a ggplot. `plot()`
#'   leaves [graphics::par()] as it was, and returns what it drew, invisibly: a list with the data
#'   frame `tests`.
#' @examples
#' states <- as.data.frame(state.x77)
#' set.seed(1)
#' pairs <- qap_table(states)
#' print(pairs, most = 5)
#' plot(pairs, type = "heatmap")
#' plot(pairs[pairs$y == "Murder", ])
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(pairs)
#' @name table-methods
NULL

#' @rdname table-methods
#' @export
print.qap_table <- function(x, digits = 3L, ..., most = 20L) {
  if (!is_whole_table(x, c("x", "y"))) return(NextMethod())
  print_tests(x, paste(x$x, "~", x$y), "the units of each `x`", digits, most)
}

#' @rdname table-methods
#' @export
print.qap_correlogram <- function(x, digits = 3L, ..., most = 50L) {
  if (!is_whole_table(x, c("from", "to", "pairs"))) return(NextMethod())
  print_tests(x, class_labels(x$from, x$to), "the units of the classes", digits, most)
}

#' @rdname table-methods
#' @export
tidy.qap_table <- function(x, conf.int = TRUE, ...) {
  ignore_dots(...)
  dropped <- if (!check_flag(conf.int, "conf.int")) c("conf.low", "conf.high")
  new_table(unclass(x)[setdiff(names(x), dropped)])
}

#' @rdname table-methods
#' @export
tidy.qap_correlogram <- tidy.qap_table

# Has a result still all that `print()` shows, and no more?
# x: a result of either verb, possibly changed. keys: character, the columns that only this verb
# has.
is_whole_table <- function(x, keys) {
  columns <- c(
    keys, "estimate", "conf.low", "conf.high", "statistic", "p.value", "p.adjusted", "n", "reps",
    "n.effective", "note"
  )
  !is.null(attr(x, "design")) && nrow(x) > 0L && setequal(names(x), columns) && !anyNA(x$note)
}

# The order of tests from the smallest p-value. tests: a data frame. Gives an integer.
strongest_first <- function(tests) order(tests$p.adjusted, tests$p.value, -abs(tests$estimate))

# Print many tests.
# labels: character, one for each. permuted: string. digits, most: the arguments. Gives `x`,
# invisibly.
print_tests <- function(x, labels, permuted, digits, most) {
  digits <- check_digits(digits)
  if (!identical(most, Inf)) most <- check_count(most, "most", .Machine$integer.max)
  design <- attr(x, "design")
  print_title(sub(" test of ", " tests of ", design$title, fixed = TRUE))
  say("Data:", size_sentence(design))
  if (length(design$controls)) say("Given:", paste0(toString(design$controls), "."))
  say("Permuted:", permuted_sentence(design, permuted))
  say("Null:", "in each test,", correlation_null(design), side_sentence(design))
  say("Adjusted:", adjustment_sentence(design))
  cat("\n")
  shown <- if (nrow(x) > most) strongest_first(x)[seq_len(most)] else seq_len(nrow(x))
  print_table(test_cells(x[shown, ], design, digits), labels[shown], x$p.adjusted[shown])
  if (nrow(x) > most) {
    say("", width = 0L, paste0(
      "These are the smallest p-values of ", count_of(nrow(x), "test"), "; print(most = Inf) ",
      "shows all. At or under 0.05", if (design$adjust != "none") " after adjusting", ": ",
      count_text(sum(x$p.adjusted <= 0.05, na.rm = TRUE)), "."
    ))
  }
  sign <- "A positive estimate means that the pairs of a class are more alike than the others."
  print_notes(c(
    if (inherits(x, "qap_correlogram")) sign, design$notes,
    raw_note(structure(design, class = "qap_test")), row_notes(x$note, labels)
  ))
  print_notes(c(
    if (length(design$floor)) paste(design$floor, collapse = " "), design$warnings,
    carried_caution(x, labels, design)
  ), "Cautions:")
  invisible(x)
}

# The numbers of some tests, as text.
# design: list, the attribute of the result. Gives character matrix.
test_cells <- function(x, design, digits) {
  fixed <- function(values) {
    if (design$correlation == "function") return(format_values(values, digits))
    format(round(values, digits), nsmall = min(digits, 20L), scientific = FALSE)
  }
  interval <- ifelse(is.na(x$conf.low), "", paste(fixed(x$conf.low), "to", fixed(x$conf.high)))
  cells <- list(
    pairs = if (inherits(x, "qap_correlogram")) count_text(x$pairs), estimate = fixed(x$estimate),
    interval = if (any(nzchar(interval))) interval,
    reps = if (any(x$reps != design$reps, na.rm = TRUE)) count_text(x$reps),
    "p-value" = format_p(x$p.value, digits),
    adjusted = if (design$adjust != "none") format_p(x$p.adjusted, digits)
  )
  names(cells)[3L] <- paste0(100 * design$conf.level, "% interval")
  do.call(cbind, cells)
}

# Say how the p-values were adjusted. Gives a string.
adjustment_sentence <- function(design) {
  tests <- count_of(design$tests, "test")
  if (design$adjust == "none") return(paste0("no; each of the ", tests, " stands alone."))
  apart <- paste("the", count_text(design$apart), c("that stopped early", "with other units"))
  apart <- apart[design$apart > 0L & design$adjust == "minP"]
  paste0(
    "by ", adjustment_names[[design$adjust]], ", for ",
    if (design$adjust == "BH") "the share of false findings" else "the chance of any false finding",
    " among ", tests, ".",
    if (length(apart)) {
      paste0(" Holm's method covers ", paste(apart, collapse = " and "), ".")
    }
  )
}

# Gather the notes of the rows.
# notes: character, one for each row, possibly empty. Gives character: a sentence for each different
# note, up to a few.
row_notes <- function(notes, labels) {
  different <- unique(notes[nzchar(notes)])
  lines <- vapply(utils::head(different, 5L), USE.NAMES = FALSE, FUN.VALUE = "", function(note) {
    own <- notes == note
    who <- if (all(own) && length(own) > 1L) "All tests" else listing(labels[own], "", 3L)
    paste0(who, ": ", note)
  })
  c(lines, if (length(different) > 5L) "The column `note` has more.")
}

# A caution where a few units carry a finding. Gives a string, or `NULL` where it does not apply.
carried_caution <- function(x, labels, design) {
  few <- which(x$p.adjusted <= 0.05 & x$n.effective < min(4.5, design$n.units / 4))
  if (!length(few)) return(NULL)
  paste0(
    "Four units or fewer in effect carry ", listing(labels[few], "", 4L), ".",
    " No test is reliable then; qap_test() of such a pair names the units."
  )
}
