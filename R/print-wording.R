# Is the tested statistic divided by a unit-level standard error?
is_robust <- function(x) x$statistic.type %in% c("studentized", "score")

# Do a result's p-values rest on a sample of the permutations?
is_sampled <- function(x) x$reps > 0L && !x$exact

# How many tails a result's p-values add up.
# Gives a number: 2 where a p-value is twice a share of the permutations, else 1.
tails_added <- function(x) {
  if (x$alternative == "two.sided" && (x$rule == "guarded" || !x$design$centred)) 2 else 1
}

# The standard error that sampling the permutations gives a p-value.
# p: numeric, p-values of `x`. Gives numeric.
monte_carlo_error <- function(x, p) {
  if (is_sampled(x)) sqrt(p * (tails_added(x) - p) / test_reps(x, names(p))) else 0 * p
}

# How many draws some tests used. terms: character, or `NULL` for the only test. Gives an integer.
test_reps <- function(x, terms) {
  pmin(unname(x$stopped[terms %||% NA_character_]), x$reps, na.rm = TRUE)
}

# The draws of each test, without the padding of those that stopped early.
# Gives a list of numeric vectors: one for each coefficient, then for each joint test.
test_draws <- function(x) {
  draws <- cbind(x$dist, x$joint.dist)
  reps <- test_reps(x, colnames(draws))
  own <- lapply(seq_along(reps), function(k) draws[seq_len(reps[k]), k])
  stats::setNames(own, colnames(draws))
}

# The title of a regression. Gives a string.
regression_title <- function(x) {
  kinds <- c(identity = "Linear", logit = "Logistic", probit = "Probit", log = "Poisson")
  test <- x$design$phrases$title %||% "QAP"
  paste0(
    kinds[[x$family$link]], " regression",
    if (startsWith(x$family$family, "quasi")) paste0(" (", x$family$family, ")"), " of ", x$outcome,
    switch(x$design$kind,
      none = "", outcomes = " against a null model",
      paste(c(" with", intersect(x$rule, "guarded"), test, "tests"), collapse = " ")
    )
  )
}

# The name of a coefficient's statistic. Gives a string.
statistic_label <- function(x) {
  switch(x$statistic.type,
    studentized = "Studentized", score = "Score", beta = "Coefficient",
    if (x$family$family %in% c("binomial", "poisson")) "z value" else "t value"
  )
}

# The name of a joint statistic. Gives a string.
joint_label <- function(x) {
  switch(x$statistic.type,
    studentized = "Robust Wald", score = "Robust score", beta = "Length", "Classical Wald"
  )
}

# How many units and pairs there are. Gives a string.
size_sentence <- function(x) {
  units <- if (x$mode == "twomode") {
    paste(count_text(x$design$rows), "row and", count_text(x$design$cols), "column units")
  } else {
    paste(count_text(x$n.units), "units")
  }
  paste0(
    units, if (x$n.networks > 1L) paste0(" in ", count_of(x$n.networks, network_noun(x$design))),
    if (x$n.networks > 1L && isTRUE(x$intercept)) " with an intercept each",
    ", ", count_text(x$n), if (isTRUE(x$design$weighted)) " weighted",
    switch(x$mode, graph = " undirected", digraph = " directed"), " pairs",
    if (x$design$diag) ", the diagonal among them",
    if (x$design$holes > 0) paste0(" (", count_of(x$design$holes, "incomplete pair"), " left out)"),
    ".", if (isTRUE(x$design$unit.effects)) " Unit effects are absorbed."
  )
}

# How well a regression fits. Gives a string.
fit_sentence <- function(x, digits) {
  fit <- if (is.null(x$deviance)) x$r.squared else x$deviance
  name <- if (!is.null(x$deviance)) {
    "Deviance"
  } else if (!x$intercept) {
    "R-squared (about zero)"
  } else if (isTRUE(x$design$unit.effects)) {
    "R-squared (beyond the unit effects)"
  } else {
    paste0("R-squared", if (x$n.networks > 1L) paste0(" (within ", network_noun(x$design), "s)"))
  }
  paste0(
    name, ": ", format(fit, digits = digits), " on ", count_of(x$df.residual, "residual degree"),
    " of freedom"
  )
}

# What a regression permutes. Gives a string.
moved_phrase <- function(x) {
  each <- length(x$tested) > 1L
  terms <- if (each) "each term in turn" else names(x$tested)
  what <- switch(x$nullhyp,
    qapx = paste0("the units of ", terms, if (!each && nrow(x$joint)) ", together"),
    qapspp = paste0("the residuals of ", terms, " on the rest of the model"),
    qapy = "the units of the outcome",
    qapfl = paste0("the outcome's residuals from the model without ", terms),
    qapallx = "the units of every term, independently"
  )
  paste0(what, " (", x$nullhyp, ")")
}

# How many permutations there were, and of what kind. Gives a string.
draws_phrase <- function(x) {
  if (x$exact) return(paste("all", count_of(x$reps, draw_noun(x)), "(exact)"))
  kind <- if (x$design$kind == "outcomes") "supplied" else x$design$kind
  count_of(x$reps, x$design$phrases$draw %||% paste(kind, draw_noun(x)))
}

# What one draw of the null model is called. Gives a string, in the singular.
draw_noun <- function(x) {
  x$design$phrases$draw %||% if (x$design$kind == "outcomes") "outcome" else "permutation"
}

# Which permutations were used. what: string, what they move. Gives a string.
permuted_sentence <- function(x, what) {
  if (!is.null(x$design$phrases$permuted)) return(x$design$phrases$permuted)
  if (x$design$kind == "none") {
    source <- if (is_robust(x)) "come from large-sample theory." else "are those of lm() or glm()."
    return(paste("nothing; the p-values", source))
  }
  if (x$design$kind == "outcomes") {
    return(paste0("nothing; the reference is ", draws_phrase(x), " (random.y)."))
  }
  waves <- isTRUE(x$design$waves)
  within <- c(if (x$design$restricted) "strata", if (x$n.networks > 1L && !waves) "networks")
  paste0(
    what, if (waves) ", alike in every wave",
    if (length(within)) paste(", within", paste(within, collapse = " and ")),
    if (x$mode == "twomode") ", rows and columns separately", "; ", draws_phrase(x), "."
  )
}

# The alternative hypothesis. Gives a string.
side_sentence <- function(x) {
  if (x$alternative == "two.sided") "Two-sided." else paste0("One-sided (", x$alternative, ").")
}

custom_null <- "the outcome comes from the null model that made the supplied ones."

# The null hypothesis that a correlation's test is valid for.
# x: a result of `qap_test()`. Gives a string.
correlation_null <- function(x) {
  if (!is.null(x$design$phrases$null)) return(x$design$phrases$null)
  if (x$design$kind == "outcomes") return(custom_null)
  partial <- length(x$controls) > 0L
  if (is_robust(x)) return(paste0("the ", if (partial) "partial ", "correlation is zero."))
  paste0(
    "the ",
    if (partial) "first matrix is independent of the others" else "matrices are independent",
    if (x$design$restricted) ", given the strata", "."
  )
}

# The null hypothesis that the tests of a regression's coefficients are valid for. Gives a string.
regression_null <- function(x) {
  if (!is.null(x$design$phrases$null)) return(x$design$phrases$null)
  if (x$design$kind == "outcomes") return(custom_null)
  if (is_robust(x)) return("the coefficient is zero.")
  if (x$nullhyp == "classical") return("the coefficient is zero, and all pairs are independent.")
  together <- length(x$tested) == 1L && nrow(x$joint) > 0L
  paste0(
    switch(x$nullhyp,
      qapy = "the outcome is independent of all the terms",
      qapfl = "the outcome's noise is independent of all the terms",
      qapallx = "every term is independent of the outcome and of the other terms",
      paste(
        if (together) "the permuted columns are" else "the term is",
        "independent of the other matrices"
      )
    ),
    if (x$design$restricted) ", given the strata", "."
  )
}

# Introduce the joint tests with their null hypothesis. Gives a string.
joint_heading <- function(x) {
  zero <- x$design$kind == "none" || (is_robust(x) && x$design$kind != "outcomes")
  paste0(
    if (nrow(x$joint) > 1L) "Joint tests" else "Joint test",
    if (zero) " that all coefficients of the set are zero" else " of the same null",
    if (x$alternative != "two.sided") " (against any direction)", ":"
  )
}

# Check `digits`. digits: the argument; `NULL` for the default. Gives an integer.
check_digits <- function(digits) check_count(digits %||% 4L, "digits", 22)

# Print a title between blank lines. title: string. Gives `NULL`.
print_title <- function(title) {
  cat("\n")
  say("", title, width = 0L)
  cat("\n")
}

# Print a labelled paragraph, wrapped to the console.
# ...: character, the text. width: integer, the room for the label. Gives `NULL`.
say <- function(label, ..., width = 10L) {
  lines <- strwrap(paste(c(...), collapse = " "), max(20L, getOption("width") - width))
  writeLines(paste0(format(c(label, rep("", length(lines) - 1L)), width = width), lines))
}

# Print sentences as a list. notes: character. title: string, or `NULL`. Gives `NULL`.
print_notes <- function(notes, title = NULL) {
  if (length(notes)) writeLines(c("", title))
  for (note in notes) say("*", note, width = 2L)
}

# Print a table whose columns stay together. A label too long to stand beside its numbers goes above
# them.
# cells: character matrix with column names. labels: character, one for each row. p: numeric, a
# p-value for each row, to mark with stars; or `NULL`. Gives `NULL`.
print_table <- function(cells, labels, p = NULL) {
  cells <- apply(rbind(colnames(cells), cells), 2L, format, justify = "right")
  rows <- paste(apply(cells, 1L, paste, collapse = "  "), c("", stars(p)))
  labels <- enc2native(c("", labels))
  sizes <- nchar(labels, "width")
  long <- sizes > max(12L, getOption("width") - max(nchar(rows)) - 2L)
  room <- max(sizes[!long], if (any(long)) 12L)
  for (k in seq_along(rows)) {
    if (long[k]) writeLines(strwrap(labels[k], getOption("width"), exdent = 2L))
    start <- if (long[k]) strrep(" ", room) else paste0(labels[k], strrep(" ", room - sizes[k]))
    writeLines(trimws(paste0(start, "  ", rows[k]), "right"))
  }
}

# Mark small p-values as `lm()`'s summary does, unless `show.signif.stars` is off.
# p: numeric. Gives character.
stars <- function(p) {
  level <- findInterval(p, c(0.001, 0.01, 0.05, 0.1), left.open = TRUE) + 1L
  level[is.na(level) | isFALSE(getOption("show.signif.stars"))] <- 5L
  c("***", "**", "*", ".", "")[level]
}

# Format a column of numbers alike. values: numeric. Gives character.
format_values <- function(values, digits) {
  format(replace(unname(values), is.na(values), NA), digits = digits)
}

# Format statistics whose scale is that of the standard normal. Gives character; empty for `NA`.
format_statistic <- function(values, digits) {
  decimals <- max(1L, digits - 1L)
  text <- format(round(unname(values), decimals), digits = digits, nsmall = min(decimals, 20L))
  replace(text, is.na(values), "")
}

# Format p-values one by one.
# p: numeric. digits: integer, significant digits. Gives character; empty for `NA`.
format_p <- function(p, digits) {
  text <- ifelse(p < 2e-16, "<2e-16", trimws(formatC(p, digits = digits, format = "g")))
  replace(text, is.na(p), "")
}

# Numbers for a sentence or a plot, each to three significant digits. Gives character.
short_number <- function(values) vapply(unname(values), format, "", digits = 3L)

# P-values for a sentence or a plot. one_sided: logical. Gives character, such as "p = 0.012".
p_phrase <- function(p, one_sided = FALSE) {
  # Two digits would round 0.0504 down to the level that it misses.
  digits <- ifelse(p > 0.05 & p < 0.0505, 4L, 2L)
  text <- ifelse(p < 1e-4, "< 0.0001", paste("=", formatC(signif(p, digits), 4L, 1L, "fg")))
  ifelse(is.na(p), "no p-value", paste0(ifelse(one_sided, "one-sided ", ""), "p ", text))
}

# The letter for a result's estimates. Gives a string.
estimate_symbol <- function(x) {
  if (inherits(x, "mrqap_test")) "b" else sub("^cor$", "r", names(x$estimate))
}

# What a result's estimates are. ratios: flag, are they exponentiated? Gives a string.
scale_name <- function(x, ratios = FALSE) {
  link <- x$family$link %||% "identity"
  if (ratios) return(switch(link, logit = "Odds ratio", log = "Rate ratio", "exp(Estimate)"))
  switch(link,
    identity = "Estimate", logit = "Estimate (log odds)", paste0("Estimate (", link, " scale)")
  )
}

# The intervals that `confint()` gives, in the singular. level: number. Gives a string.
interval_phrase <- function(x, level) {
  one_sided <- inherits(x, "qap_test") && x$alternative != "two.sided"
  kind <- if (identical(x[["interval"]], "test")) "test-based" else "jackknife"
  paste0(if (one_sided) "one-sided ", 100 * level, "% ", kind, " interval")
}
