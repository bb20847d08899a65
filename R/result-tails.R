#' Which draws are at least as extreme as the observed statistic?
#'
#' Values within a relative square root of machine epsilon are ties, and count. So does a statistic
#' that is undefined, which can only make the test conservative.
#' @param observed Number, not `NA`.
#' @param dist Numeric: the statistic of each draw.
#' @param alternative String: `"greater"`, `"less"`, or `"two.sided"` for absolute values.
#' @return Logical.
#' @noRd
is_extreme <- function(observed, dist, alternative) {
  slack <- if (is.finite(observed)) sqrt(.Machine$double.eps) * abs(observed) else 0
  extreme <- switch(alternative,
    two.sided = abs(dist) >= abs(observed) - slack,
    greater = dist >= observed - slack,
    less = dist <= observed + slack
  )
  if (anyNA(extreme)) extreme | is.na(extreme) else extreme
}

#' Count the draws at least as extreme as the observed statistic
#' @inheritParams is_extreme
#' @return Number; `NA` if the observed statistic is undefined.
#' @noRd
count_extreme <- function(observed, dist, alternative) {
  if (is.na(observed)) NA_real_ else sum(is_extreme(observed, dist, alternative))
}

#' The permutation p-value
#' @param values Numeric: the observed statistic, then that of each permutation.
#' @param alternative String: as in `is_extreme()`, or `"equal"` for twice the smaller tail.
#' @param exact Flag: are these all the permutations, the identity among them?
#' @return Number.
#' @noRd
permutation_p <- function(values, alternative, exact) {
  if (alternative == "equal") {
    tails <- c(permutation_p(values, "less", exact), permutation_p(values, "greater", exact))
    return(min(1, 2 * tails))
  }
  added <- if (exact) 0 else 1
  (count_extreme(values[1L], values, alternative) - 1 + added) / (length(values) - 1 + added)
}

#' Make a two-sided test equal-tailed
#' @param alternative String.
#' @return String, for `permutation_p()`.
#' @noRd
equal_tails <- function(alternative) if (alternative == "two.sided") "equal" else alternative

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
