#' How many units and pairs there are
#' @param x A result of either verb.
#' @return String.
#' @noRd
size_sentence <- function(x) {
  units <- if (x$mode == "twomode") {
    paste(count_text(x$design$rows), "row and", count_text(x$design$cols), "column units")
  } else {
    paste(count_text(x$n.units), "units")
  }
  paste0(
    units, if (x$n.networks > 1L) paste(" in", x$n.networks, "networks"),
    if (x$n.networks > 1L && isTRUE(x$intercept)) " with an intercept each",
    ", ", count_text(x$n), switch(x$mode, graph = " undirected", digraph = " directed"), " pairs",
    if (x$design$diag) ", the diagonal among them",
    if (x$design$holes > 0) paste0(" (", count_text(x$design$holes), " more are incomplete)"), "."
  )
}

#' What a regression permutes
#' @param x A result of `mrqap_test()`.
#' @return String.
#' @noRd
moved_phrase <- function(x) {
  terms <- if (length(x$tested) > 1L) "each term in turn" else names(x$tested)
  what <- switch(x$nullhyp,
    qapx = paste("the units of", terms),
    qapspp = paste("the residuals of", terms, "on the other terms"),
    qapy = "the units of the outcome",
    qapfl = paste0("the outcome's residuals on all but ", terms),
    qapallx = "the units of every term, independently"
  )
  paste0(what, " (", x$nullhyp, ")")
}

#' Which permutations were used
#' @inheritParams size_sentence
#' @param what String: what they move.
#' @return String.
#' @noRd
permuted_sentence <- function(x, what) {
  kind <- x$design$kind
  if (kind == "none") return("nothing; the p-values come from large-sample theory.")
  count <- count_text(x$reps)
  if (kind == "outcomes") return(paste("nothing;", count, "randomised outcomes were supplied."))
  within <- c(if (x$design$restricted) "strata", if (x$n.networks > 1L) "networks")
  paste0(
    what, if (length(within)) paste(", within", paste(within, collapse = " and ")),
    if (x$mode == "twomode") ", rows and columns separately", "; ",
    if (x$exact) paste("all", count, "permutations (exact).") else paste(count, kind, "permutations.")
  )
}

#' The alternative hypothesis
#' @inheritParams size_sentence
#' @return String.
#' @noRd
side_sentence <- function(x) {
  switch(x$alternative,
    two.sided = "Two-sided.", greater = "One-sided, against greater.", less = "One-sided, against less."
  )
}

custom_null <- "the outcome comes from the null model that made the supplied ones."

#' The null hypothesis that a correlation's test is valid for
#' @param x A result of `qap_test()`.
#' @return String.
#' @noRd
correlation_null <- function(x) {
  if (x$design$kind == "outcomes") return(custom_null)
  partial <- length(x$controls) > 0L
  if (x$statistic.type == "studentized") {
    return(paste0("the ", if (partial) "partial ", "correlation is zero."))
  }
  paste0(
    if (partial) "the first matrix is independent of the others." else "the matrices are independent.",
    " A raw statistic tests independence alone, and can reject too often or too rarely when there",
    " is dependence without correlation."
  )
}

#' The null hypothesis that a regression's tests are valid for
#' @param x A result of `mrqap_test()`.
#' @return String.
#' @noRd
regression_null <- function(x) {
  if (x$design$kind == "outcomes") return(custom_null)
  if (x$statistic.type %in% c("studentized", "score")) return("the coefficient is zero.")
  if (x$nullhyp == "classical") {
    return("the coefficient is zero and pairs are independent, which pairs that share a unit rarely are.")
  }
  paste(
    switch(x$nullhyp,
      qapy = "the outcome is independent of all the terms.",
      qapallx = "every term is independent of the outcome and of the other terms.",
      "the term is independent of the other matrices."
    ),
    "This statistic is not robust: it can reject far too often when only the coefficient is zero."
  )
}

#' What every printed result must mention
#' @inheritParams size_sentence
#' @return Character: sentences.
#' @noRd
result_notes <- function(x) {
  undefined <- x$undefined[which(x$undefined > 0)]
  count <- length(x$dropped)
  c(
    if (count) {
      paste0("Dropped ", count, " unit", if (count > 1L) "s", " with no complete pair: ", listing(x$dropped), ".")
    },
    if (length(undefined)) {
      paste0(
        "Permutations whose fit failed or whose statistic is undefined count as extreme: ",
        toString(trimws(paste(count_text(undefined), if (!is.null(names(undefined))) paste("for", names(undefined))))), "."
      )
    },
    if (isTRUE(x$design$possible < 20)) {
      paste("The design allows only", x$design$possible, "permutations, so no p-value can reach 5%.")
    },
    if (length(x$diagnostics$unmoved)) {
      paste0("The permutations cannot move ", code(x$diagnostics$unmoved), ", so its p-value says nothing.")
    },
    if (x$design$restricted && !isTRUE(x$diagnostics$blocked)) {
      paste(
        "Strata stay in place, so differences between blocks of pairs shift the permutation",
        "distribution off zero, and a two-sided test can lose its power or its level.",
        "Adding blocks(strata) to a formula of mrqap_test() centres it."
      )
    }
  )
}
