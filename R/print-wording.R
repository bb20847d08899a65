# Is the tested statistic divided by a unit-level standard error?
is_robust <- function(x) x$statistic.type %in% c("studentized", "score")

# The estimates of a result, or of its summary. Gives named numeric.
result_estimates <- function(x) x[["coefficients"]] %||% x$estimate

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

# What kind of regression a result is. Gives a string.
model_name <- function(x) {
  family <- x$family$family
  link <- x$family$link
  kind <- switch(link, identity = "linear", logit = "logistic", link)
  if (endsWith(family, "poisson") && link == "log") kind <- "Poisson"
  paste0(kind, " regression", if (startsWith(family, "quasi")) paste0(" (", family, ")"))
}

# The title of a regression. Gives a string.
regression_title <- function(x) {
  test <- x$design$phrases$title %||% "QAP"
  paste0(
    sub("^(.)", "\\U\\1", model_name(x), perl = TRUE), " of ", x$outcome,
    switch(x$design$kind,
      none = "", outcomes = " against a null model",
      paste(c(" with", intersect(x$rule, "guarded"), test, "tests"), collapse = " ")
    )
  )
}

# What the user called a correlation's two matrices. Gives character.
data_names <- function(x) {
  names <- strsplit(x$data.name, " and ", fixed = TRUE)[[1L]]
  if (length(names) == 2L) names else c("x", "y")
}

# The name of a coefficient's statistic. Gives a string.
statistic_label <- function(x) {
  switch(x$statistic.type,
    studentized = "Studentized", score = "Score", beta = "Coefficient",
    "t-value" = if (x$family$family %in% c("binomial", "poisson")) "z value" else "t value",
    x$statistic.type
  )
}

# The name of a joint statistic. Gives a string.
joint_label <- function(x) {
  switch(x$statistic.type,
    studentized = "Robust Wald", score = "Robust score", beta = "Length",
    "t-value" = "Classical Wald", paste("Joint", x$statistic.type)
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
    units, if (length(x$n.clusters)) paste0(" (", count_text(x$n.clusters), " clusters)"),
    if (x$n.networks > 1L) paste0(" in ", count_of(x$n.networks, network_noun(x$design))),
    if (x$n.networks > 1L && isTRUE(x$intercept)) ", with an intercept each,",
    " and ", count_text(x$n), if (isTRUE(x$design$weighted)) " weighted",
    switch(x$mode, graph = " undirected", digraph = " directed"), " pairs",
    if (x$design$diag) ", the diagonal among them",
    if (x$design$holes > 0) paste0(" (", count_of(x$design$holes, "incomplete pair"), " left out)"),
    ".", effects_sentence(fitted_effects(x))
  )
}

# Say which effects are absorbed. effects: from `fitted_effects()`. Gives a string, or `NULL`.
effects_sentence <- function(effects) {
  if (is.null(effects)) return(NULL)
  spans <- unlist(effects[c("sender", "receiver")])
  if (spans[[1L]] == spans[[2L]]) spans <- c(unit = spans[[1L]])
  kinds <- paste0(names(spans), ifelse(spans == "waves", "-by-wave", ""))[spans != "none"]
  kinds <- paste(c(kinds, if (effects$pairs) "pair"), collapse = " and ")
  paste0(" ", toupper(substr(kinds, 1L, 1L)), substring(kinds, 2L), " effects are absorbed.")
}

# How well a regression fits. full: flag, is `x` a summary? Gives a string.
fit_sentence <- function(x, digits, full) {
  scope <- if (isTRUE(x$design$unit.effects)) {
    " (beyond the absorbed effects)"
  } else if (!x$intercept) {
    " (about zero)"
  } else if (x$n.networks > 1L) {
    paste0(" (within ", network_noun(x$design), "s)")
  }
  fields <- c("r.squared", "deviance", "adj.r.squared", "null.deviance", "pseudo.r.squared")
  names <- c(paste0("R-squared", scope), "Deviance", "adjusted", "null", "pseudo-R-squared")
  values <- vapply(fields, function(field) x[[field]] %||% NA_real_, 0)
  shown <- paste(names, vapply(values, format, "", digits = digits, big.mark = ","))
  df <- if (full) paste0("; ", count_text(x$df.residual), " residual df")
  paste0(toString(shown[!is.na(values)]), df, ".")
}

# What a test permutes. named: function that gives terms their labels. Gives a string.
moved_phrase <- function(x, named = identity) {
  if (inherits(x, "qap_test")) {
    which <- if (identical(x$of.clusters, "y")) "second" else "first"
    return(paste("the units of the", which, "matrix"))
  }
  each <- length(x$tested) > 1L
  terms <- if (each) "each term in turn" else named(names(x$tested))
  switch(x$nullhyp,
    qapx = paste0("the units of ", terms, if (!each && nrow(x$joint)) ", together"),
    qapspp = paste0("the residuals of ", terms, " on the rest of the model"),
    qapy = "the units of the outcome",
    qapfl = paste0("the outcome's residuals from the model without ", terms),
    qapallx = "the units of every term, independently"
  )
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

# Which permutations were used.
# what: string, what they move. prose: flag, to follow "came from" in a paper? Gives a string.
permuted_sentence <- function(x, what, prose = FALSE) {
  if (!is.null(x$design$phrases$permuted)) return(x$design$phrases$permuted)
  if (x$design$kind == "none") {
    source <- if (is_robust(x)) "come from large-sample theory." else "are those of lm() or glm()."
    return(paste("nothing; the p-values", source))
  }
  if (x$design$kind == "outcomes") {
    return(paste0(if (!prose) "nothing; the reference is ", draws_phrase(x), "."))
  }
  moved <- paste0(what, restriction_phrase(x))
  if (prose) return(paste0(draws_phrase(x), " of ", moved, "."))
  paste0(moved, if (length(x$nullhyp)) paste0(" (", x$nullhyp, ")"), "; ", draws_phrase(x), ".")
}

# How the permutations are restricted. Gives a string that starts with a comma, or nothing.
restriction_phrase <- function(x) {
  waves <- isTRUE(x$design$waves)
  within <- c(if (x$design$restricted) "strata", if (x$n.networks > 1L && !waves) "networks")
  # Columns that are tested together move as clusters only if all of them can.
  sets <- x[["tested"]] %||% list(x$of.clusters)
  whole <- unlist(Filter(function(set) all(set %in% x$of.clusters), sets))
  paste0(
    if (length(whole)) ", in whole clusters",
    if (anyNA(whole)) " where that matrix has one value for each two of them",
    if (length(whole) && length(whole) < length(unlist(x$tested))) paste(" for", code(whole)),
    if (waves) ", alike in every wave",
    if (length(within)) paste(", within", paste(within, collapse = " and ")),
    if (x$mode == "twomode") ", rows and columns separately"
  )
}

# The alternative hypothesis. Gives a string.
side_sentence <- function(x) {
  if (x$alternative == "two.sided") return("Two-sided.")
  paste0("One-sided (", x$alternative, ")", if (NROW(x$joint)) ", but for joint tests", ".")
}

# The null hypothesis that a result's tests are valid for. Gives a string.
null_sentence <- function(x) {
  if (!is.null(x$design$phrases$null)) return(x$design$phrases$null)
  if (x$design$kind == "outcomes") {
    return("the outcome comes from the null model that made the supplied ones.")
  }
  if (inherits(x, "mrqap_test")) regression_null(x) else correlation_null(x)
}

correlation_null <- function(x) {
  partial <- length(x$controls) > 0L
  if (is_robust(x)) return(paste0("the ", if (partial) "partial ", "correlation is zero."))
  paste0(
    "the ",
    if (partial) "first matrix is independent of the others" else "matrices are independent",
    if (x$design$restricted) ", given the strata", "."
  )
}

regression_null <- function(x) {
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

adjustment_names <- c(
  minP = "step-down min-P", holm = "Holm's method", BH = "Benjamini and Hochberg's method",
  none = "no adjustment"
)

# Say how the p-values were adjusted. source: string, to cite for min-P. Gives a string.
adjustment_sentence <- function(design, source = NULL) {
  tests <- count_of(design$tests, "test")
  if (design$adjust == "none") return(paste0("no; each of the ", tests, " stands alone."))
  apart <- paste("the", count_text(design$apart), c("that stopped early", "with other units"))
  apart <- apart[design$apart > 0L & design$adjust == "minP"]
  paste0(
    "by ", adjustment_names[[design$adjust]], if (design$adjust == "minP") source, ", for ",
    if (design$adjust == "BH") "the share of false findings" else "the chance of any false finding",
    " among ", tests, ".",
    if (length(apart)) {
      paste0(" Holm's method covers ", paste(apart, collapse = " and "), ".")
    }
  )
}

# Check `digits`. digits: the argument; `NULL` for the default. Gives an integer.
check_digits <- function(digits) check_count(digits %||% 3L, "digits", 22)

# Print a labelled paragraph, wrapped to the console.
# ...: character, the text. width: integer, the room for the label. Gives `NULL`.
say <- function(label, ..., width = 10L) {
  lines <- strwrap(paste(c(...), collapse = " "), max(20L, getOption("width") - width))
  writeLines(paste0(format(c(label, rep("", length(lines) - 1L)), width = width), lines))
}

# Print sentences as a list, each after a `bullet`: "*" for a note and "!" for a caution.
print_notes <- function(notes, bullet = "*") for (note in notes) say(bullet, note, width = 2L)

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

star_legend <- "Stars: *** 0.001, ** 0.01, * 0.05, . 0.1"

# Format numbers with some decimals. Gives character; empty for `NA`.
format_fixed <- function(values, decimals) {
  replace(sprintf("%.*f", as.integer(decimals), values), is.na(values), "")
}

# Format p-values with one decimal more than `digits`. Gives character; empty for `NA`.
format_p <- function(p, digits) {
  digits <- digits + 1L
  least <- 10^-digits
  under <- paste0("<", format_fixed(least, digits))
  replace(format_fixed(p, digits), which(p < least * 0.999), under)
}

# Format a table of numbers whose rows may be on unlike scales. A row has `digits` digits in its
# largest number, unless `decimals` is given, and each column is aligned on the decimal point.
# values: a vector or matrix. Gives a character matrix.
format_rows <- function(values, digits, decimals = NULL) {
  values <- cbind(values)
  largest <- apply(abs(values), 1L, function(row) max(row[is.finite(row)], 0))
  power <- floor(log10(replace(largest, largest == 0, 1)))
  needed <- pmax(0, digits - 1 - power)
  # Rows of much the same size share their decimals.
  if (diff(range(needed)) <= 1) needed[] <- max(needed)
  text <- array(format_fixed(values, decimals %||% needed), dim(values))
  far <- is.null(decimals) & (power < -5 | power > 8) & is.finite(values)
  text[far] <- sprintf("%.*e", digits - 1L, values[far])
  tails <- array(nchar(sub("^[^.]*", "", text)), dim(text))
  padding <- strrep(" ", rep(apply(tails, 2L, max), each = nrow(text)) - tails)
  array(paste0(text, padding), dim(text))
}

# The columns of estimates and intervals. limits: a matrix. Gives a character matrix.
estimate_cells <- function(estimates, limits, level, digits, decimals = NULL) {
  text <- format_rows(cbind(estimates, limits), digits, decimals)
  ends <- lapply(2:3, function(k) format(text[, k], justify = "right"))
  interval <- ifelse(is.na(limits[, 1L]), "", paste(ends[[1L]], "to", ends[[2L]]))
  cells <- cbind(text[, 1L], interval)
  colnames(cells) <- c("Estimate", paste0(100 * level, "% interval"))
  cells[, c(TRUE, any(nzchar(interval))), drop = FALSE]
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

# Each test of a result in words, such as "b = 0.2, 95% CI 0.1 to 0.3, p = 0.01". The estimates of
# logistic and Poisson models are given as ratios. Gives character, as `result_tests()` has rows.
test_phrases <- function(x, level, intervals = TRUE) {
  ratios <- isTRUE(x$family$link %in% c("logit", "log"))
  numbers <- cbind(result_estimates(x), confint(x, level = level))
  # A ratio near 1 needs more digits to differ from it.
  digits <- if (ratios) 2 - floor(log10(apply(abs(numbers), 1L, max, na.rm = TRUE))) else 3
  text <- mapply(format, if (ratios) exp(numbers) else numbers, digits = pmin(pmax(digits, 3), 15))
  dim(text) <- dim(numbers)
  spread <- paste0(100 * level, "% CI ", text[, 2L], " to ", text[, 3L], ", ")
  name <- if (ratios) tolower(scale_name(x, TRUE)) else paste(estimate_symbol(x), "=")
  spread[!intervals | is.na(numbers[, 2L])] <- ""
  estimates <- paste0(name, " ", text[, 1L], ", ", spread)
  paste0(c(estimates, rep("jointly ", NROW(x$joint))), p_phrase(c(x$p.value, x$joint$p.value)))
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
  kind <- if (identical(x[["interval"]], "test")) "test-based" else "jackknife"
  one_sided <- x$alternative != "two.sided" && (inherits(x, "qap_test") || kind == "test-based")
  paste0(if (one_sided) "one-sided ", 100 * level, "% ", kind, " interval")
}
