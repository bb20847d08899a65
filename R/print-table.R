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
  say("", sub(" test of ", " tests of ", design$title, fixed = TRUE), width = 0L)
  say("Data:", size_sentence(design))
  if (length(design$controls)) say("Given:", paste0(toString(design$controls), "."))
  say("Permuted:", permuted_sentence(design, permuted))
  say("Null:", "in each test,", null_sentence(design), side_sentence(design))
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
  ), "!")
  invisible(x)
}

# The numbers of some tests, as text.
# design: list, the attribute of the result. Gives character matrix.
test_cells <- function(x, design, digits) {
  decimals <- if (design$correlation != "function") digits
  limits <- cbind(x$conf.low, x$conf.high)
  cbind(
    pairs = if (inherits(x, "qap_correlogram")) count_text(x$pairs),
    estimate_cells(x$estimate, limits, design$conf.level, digits, decimals),
    reps = if (any(x$reps != design$reps, na.rm = TRUE)) count_text(x$reps),
    "p-value" = format_p(x$p.value, digits),
    adjusted = if (design$adjust != "none") format_p(x$p.adjusted, digits)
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
  units <- design$n.clusters %||% design$n.units
  few <- which(x$p.adjusted <= 0.05 & x$n.effective < min(4.5, units / 4))
  if (!length(few)) return(NULL)
  paste0(
    "Four ", unit_noun(design), " or fewer in effect carry ", listing(labels[few], "", 4L), ".",
    " No test is reliable then; qap_test() of such a pair names the units."
  )
}
