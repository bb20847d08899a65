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
