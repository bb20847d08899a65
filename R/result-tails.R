# Which draws are at least as extreme as the observed statistic? Values within a relative square
# root of machine epsilon are ties, and count. So does a statistic that is undefined, which can only
# make the test conservative.
# observed: number, not `NA`. dist: numeric, the statistic of each draw. alternative: string,
# `"greater"`, `"less"`, or `"two.sided"` for absolute values. Gives logical.
is_extreme <- function(observed, dist, alternative) {
  slack <- if (is.finite(observed)) sqrt(.Machine$double.eps) * abs(observed) else 0
  extreme <- switch(alternative,
    two.sided = abs(dist) >= abs(observed) - slack,
    greater = dist >= observed - slack,
    less = dist <= observed + slack
  )
  if (anyNA(extreme)) extreme | is.na(extreme) else extreme
}

# Count the draws at least as extreme as the observed statistic.
# Gives a number; `NA` if the observed statistic is undefined.
count_extreme <- function(observed, dist, alternative) {
  if (is.na(observed)) NA_real_ else sum(is_extreme(observed, dist, alternative))
}

# The permutation p-value.
# values: numeric, the observed statistic, then that of each permutation. alternative: string, as in
# `is_extreme()`, or `"equal"` for twice the smaller tail. exact: flag, are these all the
# permutations, the identity among them? Gives a number.
permutation_p <- function(values, alternative, exact) {
  if (alternative == "equal") {
    tails <- c(permutation_p(values, "less", exact), permutation_p(values, "greater", exact))
    return(min(1, 2 * tails))
  }
  added <- if (exact) 0 else 1
  (count_extreme(values[1L], values, alternative) - 1 + added) / (length(values) - 1 + added)
}

# Make a two-sided test equal-tailed. alternative: string. Gives a string, for `permutation_p()`.
equal_tails <- function(alternative) if (alternative == "two.sided") "equal" else alternative

# The plain shares that sna reports. Gives named numeric: `pleeq`, `pgreq` and `pgreqabs`.
plain_shares <- function(values) {
  sides <- c(pleeq = "less", pgreq = "greater", pgreqabs = "two.sided")
  (vapply(sides, count_extreme, 0, observed = values[1L], dist = values) - 1) / (length(values) - 1)
}

# The p-value from Student's t, or from the normal distribution.
# statistic: numeric. alternative: string. df: number. Gives numeric, never 0.
reference_p <- function(statistic, alternative, df = Inf) {
  p <- switch(alternative,
    two.sided = 2 * stats::pt(-abs(statistic), df),
    greater = stats::pt(-statistic, df),
    less = stats::pt(statistic, df)
  )
  never_zero(p)
}

# Keep a tail probability from underflowing to 0. p: numeric. Gives numeric, with `NA` for `NaN`.
never_zero <- function(p) {
  p[p == 0] <- .Machine$double.xmin
  replace(p, is.na(p), NA_real_)
}
