#' A caution about few units
#' @param x A result of either verb.
#' @return String, or `NULL` where it does not apply.
#' @noRd
size_caution <- function(x) {
  twomode <- x$mode == "twomode"
  units <- if (twomode) min(x$design$rows, x$design$cols) else x$n.units - x$design$idle.units
  wald <- inherits(x, "mrqap_test") && x$statistic.type == "studentized" &&
    x$design$kind != "outcomes"
  # Kendall's and a user's statistic rest on no large-sample theory.
  if (isTRUE(x$correlation %in% c("kendall", "function"))) return(NULL)
  if (units >= if (wald) 100L else 30L) return(NULL)
  paste0(
    "There are few units (", units, if (twomode) " in one mode", "). ",
    if (wald) wald_advice(x) else large_sample_advice(x, units)
  )
}

#' What few units do to the studentized regression test
#' @inheritParams size_caution
#' @return String.
#' @noRd
wald_advice <- function(x) {
  paste(
    if (x$reps) {
      "The studentized test can then reject a zero coefficient too often, and the normal one far"
    } else {
      "The normal test can then reject a zero coefficient far"
    },
    "too often. A permutation test with test.statistic = \"score\" keeps closer to its level.",
    if (nrow(x$joint)) "Joint tests suffer most: do not use their normal p-values."
  )
}

#' What else rests on large samples
#' @inheritParams size_caution
#' @param units Integer.
#' @return String.
#' @noRd
large_sample_advice <- function(x, units) {
  permuted <- !x$design$kind %in% c("none", "outcomes")
  paste0(
    "Intervals and normal p-values rest on large samples",
    if (is_robust(x) && permuted) ", and so does the test's validity beyond independence", ".",
    if (inherits(x, "qap_test") && x$mode != "twomode" && units <= 15L) {
      " A two-sided normal p-value cannot even reach 5% here."
    }
  )
}

#' A caution where units hardly differ
#'
#' With independent cells each is counted for two units, so the design effect is near 2.
#' @inherit size_caution params return
#' @noRd
degeneracy_caution <- function(x) {
  effect <- x$diagnostics$design.effect + identical(x$vcov.type, "dyadic")
  flat <- which(effect < 2.5 & !is.na(x$p.value))
  flat <- flat[flat > has_constant(x)]
  if (!length(flat) || x$n.units < 15L) return(NULL)
  paste0(
    "The kernel looks degenerate", if (inherits(x, "mrqap_test")) paste(" for", code(names(flat))),
    ": pairs that share a unit are hardly more alike than others, or a few units carry the term.",
    " The theory does not cover that, so the normal p-value and the interval can be off.",
    if (identical(x$nullhyp, "qapy")) {
      " This test can be conservative; prefer nullhyp = \"qapx\"."
    }
  )
}

#' A caution where a term moves without the terms that are built on it
#' @inherit size_caution params return
#' @noRd
parting_caution <- function(x) {
  if (!length(x$diagnostics$parted)) return(NULL)
  paste0(
    "Permuted without an interaction or power that is built on it: ", code(x$diagnostics$parted),
    ". Such a term cannot be independent of the others, so its test is not exact. Name them all",
    " in `test` to permute them together."
  )
}

#' A caution where permuting a term breaks its link with the others
#' @inherit size_caution params return
#' @noRd
collinearity_caution <- function(x) {
  if (!isTRUE(x$nullhyp %in% c("qapx", "qapallx"))) return(NULL)
  inflation <- x$diagnostics$inflation
  # Even mild inflation matters where the raw p-value is the one reported.
  most <- if (x$statistic.type == "beta") 1.2 else 2
  inflated <- which(inflation > most & !is.na(x$comparison[, "raw"]))
  if (!length(inflated)) return(NULL)
  paste0(
    "Collinear with other terms: ", code(names(inflated)), " (variance inflation up to ",
    signif(max(inflation[inflated]), 2L), "). Permuting a term breaks that link, so its raw",
    " p-value can be far too small",
    if (x$statistic.type == "beta") "; use the studentized statistic",
    if (is_robust(x)) "; the reported test allows for this", "."
  )
}

#' A caution where units with no data stay in the permutation
#' @inherit size_caution params return
#' @noRd
hole_caution <- function(x) {
  if (x$design$idle.units > 0L && !x$design$kind %in% c("none", "outcomes")) {
    paste(
      "Units with no complete pair were kept, so a permuted fit can have far fewer pairs than the",
      "observed one, which distorts raw p-values. Consider missing.units = \"drop\"."
    )
  }
}

#' A caution where more permutations could change the verdict at 5%
#' @inherit size_caution params return
#' @noRd
reps_caution <- function(x) {
  if (!is_sampled(x)) return(NULL)
  if (x$reps < 19L) return(paste("With", draws_phrase(x), "no p-value can reach 5%. Use more."))
  p <- c(x$p.value, x[["joint"]]$p.value)
  if (any(abs(p - 0.05) < 2 * monte_carlo_error(x, p), na.rm = TRUE)) {
    draws <- if (x$design$kind == "outcomes") "outcomes" else "permutations"
    paste("A p-value is within two Monte Carlo errors of 0.05. More", draws, "would settle it.")
  }
}
