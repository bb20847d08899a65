#' Write the methods and results of a test
#'
#' Gives a paragraph for a paper: the data, the model, what was permuted and how often, the
#' statistic, the kind of interval, and each tested estimate with its interval and p-value. Every
#' clause comes from the result, so it describes what was run. Logistic and Poisson estimates are
#' given as ratios. The references that it cites follow it.
#'
#' @param result A result of [qap_test()], [mrqap_test()], [qap_table()] or [qap_correlogram()].
#' @param labels Named character: your names for the terms and the outcome, as in [qap-plots].
#' @return A string, which prints wrapped to the console. A message says so if the result has
#'   cautions that the paragraph leaves out.
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' fit <- mrqap_test(Murder ~ Illiteracy + Frost, data = gaps, reps = 999)
#' qap_report(fit, labels = c(Murder = "the gap in murder rates"))
#' @export
qap_report <- function(result, labels = NULL) {
  sentences <- if (inherits(result, c("qap_test", "mrqap_test"))) {
    report_result(upgrade_result(result), labels)
  } else if (is.data.frame(result) && length(attr(result, "design"))) {
    report_many(result, attr(result, "design"), labels)
  } else {
    abort("`result` must come from one of robustqap's tests.", given(result))
  }
  text <- paste(sentences, collapse = " ")
  for (term in names(labels)) text <- gsub(code(term), labels[[term]], text, fixed = TRUE)
  text <- gsub("`", "", text, fixed = TRUE)
  known <- read.dcf(system.file("references.dcf", package = "robustqap"))
  cited <- vapply(known[, "Cited"], grepl, NA, text, fixed = TRUE)
  references <- gsub("\n", " ", known[cited, "Reference"], fixed = TRUE)
  parts <- c(text, if (any(cited)) "References", references)
  structure(paste(parts, collapse = "\n\n"), class = "qap_report")
}

#' @export
print.qap_report <- function(x, ...) {
  writeLines(strwrap(x, getOption("width")))
  invisible(x)
}

# The sentences about one test or regression. Gives character.
report_result <- function(x, labels) {
  labels <- check_term_labels(labels, term_names(x))
  labels <- c(labels, stats::setNames("sharing a cluster", within_term))
  named <- function(terms) term_labels(terms, labels, 1000L)
  regression <- inherits(x, "mrqap_test")
  tests <- result_tests(x)
  found <- test_phrases(x, interval_level(x, NULL, "level"))
  if (regression) found <- paste0("for ", named(tests$term), ", ", found)[tests$tested]
  if (length(result_cautions(x, all = FALSE)) > !is.null(carrier_caution(x))) {
    inform("The result has cautions that the paragraph leaves out.", "print() shows them.")
  }
  c(
    if (regression) {
      terms <- attr(model_terms(x), "term.labels") %||% names(x$coefficients)
      terms <- joined(named(union(terms, intersect(within_term, names(x$coefficients)))))
      paste0("We fitted a ", model_name(x), " of ", named(x$outcome), " on ", terms, ".")
    } else {
      computed_sentence(x$method, paste("between", joined(named(data_names(x)))), named(x$controls))
    },
    method_sentences(x, moved_phrase(x, named)),
    if (!all(is.na(confint(x)))) interval_sentence(x),
    paste0("We found", if (regression) ",", " ", paste(found, collapse = "; "), "."),
    carrier_sentences(x)
  )
}

# The sentences about many tests. design: the attribute of `x`. Gives character.
report_many <- function(x, design, labels) {
  table <- inherits(x, "qap_table")
  labels <- check_term_labels(labels, c(x[["x"]], x[["y"]], design$controls))
  named <- function(terms) term_labels(terms, labels, 1000L)
  tests <- if (table) paste(named(x$x), "with", named(x$y)) else class_labels(x$from, x$to)
  found <- intersect(strongest_first(x), which(x$p.adjusted <= 0.05))
  each <- paste0(tests, " (", short_number(x$estimate), ", ", p_phrase(x$p.adjusted), ")")
  what <- paste("for", design$tests, if (table) "pairs of variables" else "classes of distance")
  c(
    computed_sentence(design$title, what, named(design$controls)),
    method_sentences(design, paste("the units of each", if (table) "first variable" else "class")),
    if (design$adjust == "none") {
      "P-values are not adjusted for multiple testing."
    } else {
      paste("P-values are adjusted", adjustment_sentence(design, " (Westfall and Young 1993)"))
    },
    paste0(
      "Of the ", count_of(nrow(x), "test"), " reported, ", length(found), " had p <= 0.05",
      if (length(found) > 10L) "; the ten strongest were",
      if (length(found)) paste(":", joined(each[utils::head(found, 10L)])), "."
    )
  )
}

# Which correlation was computed. title: string, the test's. of: string. controls: character.
computed_sentence <- function(title, of, controls) {
  given <- if (length(controls)) paste(", controlling for", joined(controls))
  name <- sub("distance correlation", "distance correlation (Szekely and Rizzo 2014)", title)
  paste0("We computed ", sub("^.* test of ", "", name), " ", of, given, ".")
}

# What data there were, and how they were tested.
# x: a result, or the design of many tests. moved: string, what is permuted. Gives character.
method_sentences <- function(x, moved) {
  regression <- inherits(x, "mrqap_test")
  source <- switch(x$nullhyp %||% "qapx",
    qapspp = "; Dekker et al. 2007", qapfl = "; Freedman and Lane 1983"
  )
  test <- paste0(
    if (x$alternative == "two.sided") "two-sided " else paste0("one-sided (", x$alternative, ") "),
    switch(x$design$kind,
      none = "tests without permutations", outcomes = "tests against a null model",
      flips = "spatial variants of the QAP test",
      paste0("QAP tests (", if (regression) "Krackhardt 1988" else "Mantel 1967", source, ")")
    )
  )
  c(
    paste("The data comprised", size_sentence(x)),
    paste("We used", test, "in the R package robustqap."),
    if (x$reps) paste("The null distribution came from", permuted_sentence(x, moved, prose = TRUE)),
    switch(x$design$kind,
      flips = "The axes are eigenvectors of the distances, so a flip keeps the spatial pattern.",
      rotated = "These come in runs: a random order of the units, then its cyclic shifts."
    ),
    if (isTRUE(x$apart[["stopped"]] > 0L)) "Tests that were plainly not significant stopped early.",
    statistic_sentence(x),
    paste("The null hypothesis was that", sub("^no ", "there is no ", null_sentence(x))),
    # A note says first what was done, and then gives advice.
    sub(" (qapspp)", " (Dekker et al. 2007)", sub("[.] [A-Z].*", ".", x$notes), fixed = TRUE)
  )
}

# What was compared with the null distribution. Gives a string.
statistic_sentence <- function(x) {
  if (!is_robust(x)) return("The statistic was not studentized by a robust standard error.")
  few <- if (length(x$jackknifed)) {
    paste0(
      " Too few pairs were observed for permutations, so the p-value",
      term_clause(x, match(x$jackknifed, names(result_estimates(x)))), " is the jackknife's."
    )
  }
  score <- x$statistic.type == "score"
  extended <- score || length(x$n.clusters)
  paste0(
    "The statistic was the ", if (score) "score" else "estimate", " divided by a robust standard ",
    "error that allows for dependence among pairs with a ", sub("s$", "", unit_noun(x)),
    " in common",
    if (extended) ", in the manner of Shi and Ding (2024)." else " (Shi and Ding 2024).",
    if (x$rule == "guarded" && !score && x$design$centred) {
      " As a safeguard in small samples, a score test or the jackknife had to confirm each result."
    },
    few
  )
}

# How the intervals were made. Gives a string.
interval_sentence <- function(x) {
  if (identical(x[["interval"]], "test")) {
    return("Confidence intervals hold the values that this test does not reject.")
  }
  unit <- sub("s$", "", unit_noun(x))
  paste0("Confidence intervals are from the leave-one-", unit, "-out jackknife.")
}

# Join words as a sentence does. Gives a string.
joined <- function(words) {
  last <- length(words)
  if (last > 1L) paste(toString(words[-last]), "and", words[last]) else words
}
