#' @rdname qap-methods
#' @export
summary.qap_test <- function(object, ...) summarise(object, "summary.qap_test")

#' @rdname qap-methods
#' @export
summary.mrqap_test <- function(object, ...) summarise(object, "summary.mrqap_test")

#' Add the Monte Carlo error and the cautions to a result
#' @param x A result of either verb.
#' @param class String: the summary's class.
#' @return The summary.
#' @noRd
summarise <- function(x, class) {
  x$mc.error <- monte_carlo_error(x, x$p.value)
  x$cautions <- c(
    character(),
    units = size_caution(x), degenerate = degeneracy_caution(x), interaction = parting_caution(x),
    collinear = collinearity_caution(x), holes = hole_caution(x), reps = reps_caution(x)
  )
  class(x) <- unique(c(class, class(x)))
  x
}

#' Do a result's p-values rest on a sample of the permutations?
#' @inheritParams summarise
#' @return Flag.
#' @noRd
is_sampled <- function(x) x$reps > 0L && !x$exact

#' The standard error that sampling the permutations gives a p-value
#' @inheritParams summarise
#' @param p Numeric: p-values of `x`.
#' @return Numeric.
#' @noRd
monte_carlo_error <- function(x, p) if (is_sampled(x)) sqrt(p * (1 - p) / x$reps) else 0 * p

#' @rdname qap-methods
#' @export
print.summary.qap_test <- function(x, digits = 4L, ...) {
  NextMethod()
  print_comparison(x, rbind(x$comparison), names(x$estimate), x$p.value, check_digits(digits))
}

#' @rdname qap-methods
#' @export
print.summary.mrqap_test <- function(x, digits = 4L, ...) {
  NextMethod()
  joint <- matrix(NA_real_, nrow(x$joint), 4L, dimnames = list(NULL, colnames(x$comparison)))
  joint[, "normal"] <- x$joint$p.normal
  comparison <- rbind(x$comparison, joint)
  p <- c(x$p.value, x$joint$p.value)
  # The reported p-values stand under their own method, which for the t-value is none of these.
  own <- sub("beta", "raw", x$statistic.type, fixed = TRUE)
  if (own == "t-value") comparison <- cbind("t-value" = NA, comparison)
  if (x$reps) comparison[, own] <- p
  labels <- c(names(x$coefficients), paste(x$joint$term, "(joint)", recycle0 = TRUE))
  print_comparison(x, comparison, labels, p, check_digits(digits))
}

#' Print what a summary adds
#' @inheritParams summarise
#' @param comparison Matrix of p-values, with a column for each method.
#' @param labels Character: one for each row.
#' @param p Numeric: each row's reported p-value.
#' @param digits Integer.
#' @return `x`, invisibly.
#' @noRd
print_comparison <- function(x, comparison, labels, p, digits) {
  tested <- !is.na(p)
  comparison <- comparison[tested, , drop = FALSE]
  comparison <- comparison[, colSums(!is.na(comparison)) > 0L, drop = FALSE]
  if (length(comparison)) {
    table <- array(format_p(comparison, digits), dim(comparison), dimnames(comparison))
    error <- trimws(formatC(monte_carlo_error(x, p[tested]), digits = 2L, format = "fg"))
    cat("\nP-values by method:\n")
    print_table(cbind(table, "MC error" = if (is_sampled(x)) error), labels[tested])
    print_notes(comparison_legend(x, colnames(table)))
  }
  print_notes(x$cautions, "Cautions:")
  invisible(x)
}

#' What each method's p-value is worth
#' @inheritParams summarise
#' @param methods Character: those that are shown.
#' @return Character: sentences.
#' @noRd
comparison_legend <- function(x, methods) {
  raw <- intersect(c("raw", "t-value"), methods)
  null <- if (x$design$kind == "outcomes") "your null model" else "independence"
  c(
    if (length(raw)) paste0(toString(raw), ": not robust; tests ", null, " alone."),
    if ("normal" %in% methods) "normal: studentized, without permutations; needs many units.",
    if (is_sampled(x)) "MC error: the Monte Carlo standard error of the reported p-value."
  )
}
