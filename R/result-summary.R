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
  x$mc.error <- if (x$exact || !x$reps) 0 * x$p.value else sqrt(x$p.value * (1 - x$p.value) / x$reps)
  x$cautions <- c(
    size_cautions(x), degeneracy_caution(x), model_cautions(x), hole_caution(x), reps_caution(x)
  )
  class(x) <- unique(c(class, class(x)))
  x
}

#' @rdname qap-methods
#' @export
print.summary.qap_test <- function(x, digits = 4L, ...) {
  NextMethod()
  print_comparison(x, matrix(x$comparison, 1L, dimnames = list(names(x$estimate), names(x$comparison))), digits)
}

#' @rdname qap-methods
#' @export
print.summary.mrqap_test <- function(x, digits = 4L, ...) {
  NextMethod()
  print_comparison(x, x$comparison, digits)
}

#' Print what a summary adds
#' @param x A summary.
#' @param comparison Matrix of p-values, with a column for each method.
#' @param digits Integer.
#' @return `x`, invisibly.
#' @noRd
print_comparison <- function(x, comparison, digits) {
  comparison <- comparison[, colSums(!is.na(comparison)) > 0L, drop = FALSE]
  table <- array(format_p(comparison, digits), dim(comparison), dimnames(comparison))
  sampled <- x$reps > 0L && !x$exact
  if (sampled) table <- cbind(table, "Monte Carlo error" = format_p(x$mc.error, 2L))
  cat("\nP-values by method:\n")
  print(table[!is.na(x$p.value), , drop = FALSE], quote = FALSE, right = TRUE)
  legend <- c(
    raw = "The raw p-value tests independence only.",
    normal = "The normal one uses no permutations and needs many units."
  )
  lines <- c(
    legend[names(legend) %in% colnames(table)],
    if (sampled) "The Monte Carlo error is the standard error of the reported p-value."
  )
  if (length(lines)) say("", lines, width = 0L)
  print_notes(x$cautions, "Cautions:")
  invisible(x)
}

#' Cautions about few units
#' @inheritParams summarise
#' @return Character.
#' @noRd
size_cautions <- function(x) {
  units <- if (x$mode == "twomode") min(x$design$rows, x$design$cols) else x$n.units - x$design$idle.units
  if (units >= 50L || x$design$kind == "outcomes") return(NULL)
  regression <- inherits(x, "mrqap_test")
  few <- paste0("There are few units (", units, if (x$mode == "twomode") " in one mode", ").")
  if (regression && x$statistic.type == "studentized") {
    return(paste(
      few, "The studentized test can then reject a zero coefficient too often, and the normal one far",
      "too often; test.statistic = \"score\" keeps closer to its level."
    ))
  }
  if (units < 30L) {
    paste(
      few, "Validity beyond independence rests on large samples, and so do the interval and the",
      if (!regression && units <= 15L) "normal p-value, which cannot even reach 5% here." else "normal p-value."
    )
  }
}

#' A caution where units hardly differ
#'
#' With independent cells each is counted for two units, so the design effect is near 2.
#' @inheritParams summarise
#' @return Character.
#' @noRd
degeneracy_caution <- function(x) {
  effect <- x$diagnostics$design.effect + identical(x$vcov.type, "dyadic")
  flat <- which(effect < 2.5 & !is.na(x$p.value))
  if (!length(flat) || x$n.units < 15L) return(NULL)
  paste0(
    "The kernel looks degenerate", if (!is.null(names(flat))) paste(" for", code(names(flat))),
    ": pairs that share a unit are hardly more alike than others, whereas the theory assumes that",
    " units differ. The normal p-value and the interval are then conservative",
    if (isTRUE(x$nullhyp %in% c("qapy", "qapfl"))) ", and so may this test be; prefer nullhyp = \"qapx\"", "."
  )
}

#' Cautions about the terms of a regression
#' @inheritParams summarise
#' @return Character.
#' @noRd
model_cautions <- function(x) {
  parted <- x$diagnostics$parted
  inflated <- which(x$diagnostics$inflation > 2 & !is.na(x$p.value))
  c(
    if (length(parted)) {
      paste0(
        "Permuted without an interaction or power that is built on it: ", code(parted), ". Such a",
        " term cannot be independent of the others, so its test is not exact. Name them all in `test`",
        " to permute them together."
      )
    },
    if (length(inflated) && x$nullhyp %in% c("qapx", "qapallx")) {
      paste0(
        "Collinear with other terms: ", code(names(inflated)), " (variance inflation up to ",
        signif(max(x$diagnostics$inflation[inflated]), 2L), "). Permuting a term breaks that link, so",
        " its raw p-value can be far too small",
        if (x$statistic.type == "beta") "; use the studentized statistic", "."
      )
    }
  )
}

#' A caution where units with no data stay in the permutation
#' @inheritParams summarise
#' @return Character.
#' @noRd
hole_caution <- function(x) {
  if (x$design$idle.units > 0L && x$design$kind != "none") {
    paste(
      "Units with no complete pair were kept, so a permuted fit can have far fewer pairs than the",
      "observed one, which distorts raw p-values. Consider missing.units = \"drop\"."
    )
  }
}

#' A caution where more permutations could change the verdict at 5%
#' @inheritParams summarise
#' @return Character.
#' @noRd
reps_caution <- function(x) {
  if (x$exact || !x$reps) return(NULL)
  if (x$reps < 19L) return(paste("With", x$reps, "permutations no p-value can reach 5%. Use more."))
  if (any(abs(x$p.value - 0.05) < 2 * x$mc.error, na.rm = TRUE)) {
    "A p-value is within two Monte Carlo errors of 0.05. More permutations would settle it."
  }
}
