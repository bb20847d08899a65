#' Count the permutations at least as extreme as the observed statistic
#'
#' Values within a relative square root of machine epsilon are ties, and count. So does a statistic
#' that is undefined, which can only make the test conservative.
#' @param observed Number.
#' @param dist Numeric: the statistic of each permutation.
#' @param alternative String.
#' @return Number; `NA` if the observed statistic is undefined.
#' @noRd
count_extreme <- function(observed, dist, alternative) {
  if (is.na(observed)) return(NA_real_)
  slack <- if (is.finite(observed)) sqrt(.Machine$double.eps) * abs(observed) else 0
  milder <- switch(alternative,
    two.sided = abs(dist) < abs(observed) - slack,
    greater = dist < observed - slack,
    less = dist > observed + slack
  )
  length(dist) - sum(milder, na.rm = TRUE)
}

#' The permutation p-value
#' @param values Numeric: the observed statistic, then that of each permutation.
#' @param alternative String.
#' @param exact Flag: are these all the permutations, the identity among them?
#' @return Number.
#' @noRd
permutation_p <- function(values, alternative, exact) {
  added <- if (exact) 0 else 1
  (count_extreme(values[1L], values, alternative) - 1 + added) / (length(values) - 1 + added)
}

#' A rule that compares one statistic with its draws
#' @param name String: the statistic.
#' @return A rule.
#' @noRd
plain_rule <- function(name) {
  list(needs = name, p = function(draws, ...) permutation_p(draws[[name]], ...))
}

# Every rule for a p-value: the named draws that it `needs`, and `p`, a function of those draws, the
# alternative and whether they are exact.
rules <- lapply(
  stats::setNames(nm = c(
    "studentized", "score", "beta", "t-value", "studentized-correlation", "correlation"
  )),
  plain_rule
)

#' Apply a rule
#' @param rule An element of `rules`.
#' @param draws Named list: for each statistic, the observed value and then that of each draw.
#' @inheritParams permutation_p
#' @return Number; `NA` where a statistic that the rule needs was not computed.
#' @noRd
rule_p <- function(rule, draws, alternative, exact) {
  if (all(rule$needs %in% names(draws))) rule$p(draws, alternative, exact) else NA_real_
}

#' The plain shares that sna reports
#' @inheritParams permutation_p
#' @return Named numeric: `pleeq`, `pgreq` and `pgreqabs`.
#' @noRd
plain_shares <- function(values) {
  sides <- c(pleeq = "less", pgreq = "greater", pgreqabs = "two.sided")
  (vapply(sides, count_extreme, 0, observed = values[1L], dist = values) - 1) / (length(values) - 1)
}

#' The p-value from Student's t, or from the normal distribution
#' @param statistic Numeric.
#' @param alternative String.
#' @param df Number.
#' @return Numeric, never 0.
#' @noRd
reference_p <- function(statistic, alternative, df = Inf) {
  p <- switch(alternative,
    two.sided = 2 * stats::pt(-abs(statistic), df),
    greater = stats::pt(-statistic, df),
    less = stats::pt(statistic, df)
  )
  never_zero(p)
}

#' Keep a tail probability from underflowing to 0
#' @param p Numeric.
#' @return Numeric, with `NA` for `NaN`.
#' @noRd
never_zero <- function(p) {
  p[p == 0] <- .Machine$double.xmin
  replace(p, is.na(p), NA_real_)
}

#' The fields that the results of both verbs have
#' @param model A model.
#' @param scheme A scheme.
#' @param settings List from `check_settings()`.
#' @param call The user's call.
#' @return List.
#' @noRd
design_fields <- function(model, scheme, settings, call) {
  layout <- model$layout
  list(
    alternative = settings$alternative,
    n.units = length(model$survey$degrees), n = as_count(model$survey$complete),
    n.networks = length(layout$rows), reps = scheme$reps, exact = scheme$exact, mode = layout$mode,
    dropped = if (all(model$kept)) character() else unit_labels(model$original)[!model$kept],
    design = list(
      kind = scheme$kind, possible = scheme$possible, restricted = scheme$restricted,
      rows = sum(layout$rows), cols = sum(layout$cols), diag = layout$diag,
      holes = count_holes(model),
      idle.units = sum(model$survey$degrees == 0)
    ),
    call = light_call(call), format = 1L
  )
}

#' An integer, unless the count is too large for one
#' @param x Number.
#' @return Integer or double.
#' @noRd
as_count <- function(x) if (x <= .Machine$integer.max) as.integer(x) else x

#' Warn where undefined permutations alone keep a p-value above 5%
#' @param undefined Named numeric: their number for each tested term.
#' @param reps Integer.
#' @return `NULL`, invisibly.
#' @noRd
check_undefined <- function(undefined, reps) {
  many <- which(undefined > 0.05 * reps)
  if (length(many)) {
    warn(
      c("The statistic of ", code(names(many)), " is undefined for many permutations."),
      paste(
        count_text(max(undefined[many])), "of", count_text(reps), "had a singular or failed fit."
      ),
      "They count as extreme, so the p-value is too large. Look for rare categories and many holes."
    )
  }
}
