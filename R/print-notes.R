# What every printed result must mention. Gives character: sentences.
result_notes <- function(x) {
  unmoved <- x$diagnostics$unmoved
  c(
    x$notes, raw_note(x), centre_note(x), classical_notes(x), disagreement_notes(x),
    if (length(x$dropped)) {
      paste0(
        "Dropped ", count_of(length(x$dropped), "unit"), " with no complete pair: ",
        listing(x$dropped), "."
      )
    },
    undefined_note(x),
    if (isTRUE(x$design$possible < 20 * tails_added(x))) {
      paste0(
        "The design allows only ", count_of(x$design$possible, "permutation"),
        ", so no p-value can reach 5%."
      )
    },
    if (length(unmoved)) {
      paste0(
        "The permutations cannot move ", code(unmoved), ", so ",
        if (length(unmoved) > 1L) "their p-values say nothing." else "its p-value says nothing."
      )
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

# What the p-value of a statistic that is not robust is worth. Gives character.
raw_note <- function(x) {
  if (is_robust(x)) return(NULL)
  if (identical(x$correlation, "dcor")) {
    return(c(
      if (length(x$controls)) "A cause of both can leave a partial distance correlation.",
      if (x$alternative == "greater" && isTRUE(x$pleeq <= 0.01)) {
        "The estimate is far below zero. If one matrix is a similarity, use alternative = \"less\"."
      }
    ))
  }
  switch(x$design$kind,
    none = "Pairs that share a unit are rarely independent: these p-values can be far too small.",
    outcomes = "The statistic is not robust: a small p-value rejects your null model as a whole.",
    paste(
      "This statistic is not robust, so it tests independence alone. It can reject too often or",
      "too rarely when the matrices are dependent but",
      if (inherits(x, "qap_test")) "uncorrelated." else "the coefficient is zero."
    )
  )
}

# A note where the user's own statistic or null model is not centred on zero. Gives character.
centre_note <- function(x) {
  own <- x$design$kind == "outcomes" || identical(x$correlation, "function")
  if (!own || x$alternative != "two.sided") return(NULL)
  if (any(abs(colMeans(sign(cbind(x$dist)), na.rm = TRUE)) > 0.6, na.rm = TRUE)) {
    paste(
      "The reference values lie mostly on one side of zero, yet a two-sided test compares absolute",
      "values, so it sees only one tail. Set `alternative` to the tail you mean."
    )
  }
}

# Where the classical test, of the bare estimate on the same permutations, gives the other verdict.
# Gives character.
classical_notes <- function(x) {
  reachable <- tails_added(x) / (x$reps + !x$exact) <= 0.05
  if (!is_robust(x) || !reachable || x$design$kind == "outcomes") return(NULL)
  raw <- rbind(x$comparison)[, "raw"]
  raw[names(result_estimates(x)) %in% x$jackknifed] <- NA
  what <- if (inherits(x, "mrqap_test")) "slope" else "correlation"
  line <- function(at, reason) {
    if (!length(at)) return(NULL)
    each <- vapply(at, function(k) paste0(p_phrase(raw[[k]]), term_clause(x, k)), "")
    reason <- paste0(": it ignores how ", reason, " ", unit_noun(x), ".")
    paste0("The classical test gives ", listing(each, "", 3L), reason)
  }
  c(
    line(which(raw <= 0.05 & x$p.value > 0.05), paste("much the", what, "varies between")),
    line(which(raw > 0.05 & x$p.value <= 0.05), paste("steady the", what, "is across"))
  )
}

# Why a p-value and its interval disagree, and which to trust. Gives character.
disagreement_notes <- function(x, confidence = interval_level(x, NULL, "level")) {
  if (identical(x[["interval"]], "test")) return(NULL)
  regression <- inherits(x, "mrqap_test")
  # A coefficient's interval is two-sided whatever its test, and a user's null is not about zero.
  if (any(x$design$kind == "outcomes", regression & x$alternative != "two.sided")) return(NULL)
  limits <- confint(x, level = confidence)
  level <- 1 - confidence
  mend <- if (has_test_interval(x)) "update(fit, interval = \"test\") gives one that agrees."
  holds_zero <- limits[, 1L] <= 0 & limits[, 2L] >= 0
  rejects <- x$p.value <= level + 1e-12
  reachable <- !x$reps || tails_added(x) / (x$reps + !x$exact) <= level + 1e-12
  plain <- all(length(mend) > 0L, x$rule == "guarded", x$design$centred)
  plain <- plain & !isTRUE(x$design$unit.effects)
  line <- function(which, zero, size, advice) {
    terms <- rownames(limits)[which(which)]
    if (!length(terms)) return(NULL)
    paste0(
      "The interval ", if (regression) paste0("of ", code(terms), " "), zero,
      " zero although p is ", size, " ", format(level), ". ",
      paste(c(if (plain) "Trust the p-value:" else advice, mend), collapse = " ")
    )
  }
  c(
    line(holds_zero & rejects, "includes", "at most", wide_advice(x)),
    line(!holds_zero & !rejects & reachable, "excludes", "above", narrow_advice(x))
  )
}

# Could a result be run again with `interval = "test"`?
has_test_interval <- function(x) {
  drawn <- x$reps > 0L && x$design$kind != "outcomes" && is.null(x$call[["stop.early"]])
  inherits(x, "mrqap_test") && drawn && is_robust(x)
}

# What to trust where only the test finds an association. Gives a string.
wide_advice <- function(x) {
  wald <- inherits(x, "mrqap_test") && x$rule == "studentized"
  if (wald || !is_robust(x) || !x$reps) {
    return("Trust the interval: this test can understate how much units differ.")
  }
  if (isTRUE(x$design$unit.effects)) {
    return(paste(
      "Under unit effects the interval is too wide if the slope is much the same for every unit.",
      "If it may differ between them, trust the interval."
    ))
  }
  "Trust the p-value: the interval is cautious with few units or few ties."
}

# What to trust where only the interval finds an association. Gives a string.
narrow_advice <- function(x) {
  if (!x$design$centred) {
    return("It takes the units to be independent, which the test does not. Trust the p-value.")
  }
  if (x$rule != "guarded") {
    return("This test can miss an association in skewed or sparse data. Trust the guarded default.")
  }
  "It is an approximation, and can be too narrow with few or unusual units. Trust the p-value."
}

# How many permutations had no statistic. Gives character.
undefined_note <- function(x) {
  joint <- test_draws(x)[-seq_along(x$undefined)]
  counts <- c(x$undefined, vapply(joint, function(draws) sum(is.na(draws)), 0))
  counts <- counts[which(counts > 0 & !is.na(result_tests(x)$observed)[seq_along(counts)])]
  if (!length(counts)) return(NULL)
  each <- paste0(count_text(counts), if (!is.null(names(counts))) paste(" for", names(counts)))
  paste0(
    "Permutations whose fit failed or whose statistic is undefined count as extreme: ",
    listing(each, ""), "."
  )
}

# Why a correlation has no interval. x: a result of `qap_test()`. Gives character.
interval_note <- function(x) {
  if (!anyNA(x$conf.int)) return(NULL)
  switch(x$correlation,
    kendall = "Kendall's correlation has no interval; Spearman's has one, and a studentized test.",
    dcor = NULL,
    "function" = "Your own statistic has no interval.",
    "There is no interval: without one of the units, the correlation is undefined or perfect."
  )
}

# What a table of coefficients does not explain by itself. full: flag, is it a summary's?
regression_notes <- function(x, full) {
  tested <- names(x$tstat) %in% unlist(x$tested)
  controls <- !tested & is.na(x$p.value)
  controls[1L] <- controls[1L] && !has_constant(x)
  lacking <- c(names(x$tstat)[tested & is.na(x$tstat)], x$joint$term[is.na(x$joint$statistic)])
  c(
    if (any(controls)) paste0("Held constant and not tested: ", code(names(which(controls))), "."),
    if (length(lacking)) paste0("No test of ", code(lacking), ": the statistic is undefined."),
    if (full) statistic_notes(x)
  )
}

# Explain a summary's standard errors and statistics. Gives character.
statistic_notes <- function(x) {
  c(
    if (x$vcov.type == "dyadic" && anyNA(x[["se"]])) {
      "A standard error is missing where the dyadic variance is negative. Use vcov = \"node\"."
    },
    if (x$statistic.type == "score") {
      paste(
        "Score is not Estimate / Robust SE. It comes from the model without the term, and stays",
        "under about half the root of the number of units, however strong the effect."
      )
    },
    if (x$statistic.type == "t-value") {
      paste("The", statistic_label(x), "uses the classical standard error, not the robust one.")
    },
    if (nrow(x$joint) && x$statistic.type != "beta") {
      paste0("Joint statistic: ", joint_label(x), ", on ", toString(x$joint$df), " df.")
    }
  )
}
