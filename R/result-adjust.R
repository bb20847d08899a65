# Westfall and Young's step-down min-P. With the tests in order of their p-values, a test's adjusted
# p-value is the share of draws in which it, or a later test, has a p-value as small as its own.
#
# The p-values of all tests in all draws would not fit in memory. But a draw's p-value matters only
# if it is below those of all later tests in that draw, so a test keeps just these *records*.

adjustments <- c("minP", "holm", "BH", "none")

# The p-value that each draw would have, had it been the observed one. Ties and undefined statistics
# count as in `count_extreme()`.
# values: numeric, all the draws of one test. tails: string, `"two.sided"` for absolute values,
# `"greater"`, `"less"` or `"equal"`. Gives numeric.
draw_p_values <- function(values, tails) {
  if (tails == "two.sided") values <- abs(values)
  at <- order(values, na.last = NA, method = "radix")
  sorted <- values[at]
  undefined <- length(values) - length(at)
  slack <- sqrt(.Machine$double.eps) * abs(sorted)
  slack[slack == Inf] <- 0
  above <- function() length(values) - findInterval(sorted - slack, sorted, left.open = TRUE)
  below <- function() undefined + findInterval(sorted + slack, sorted)
  counts <- rep(undefined * (1L + (tails == "equal")), length(values))
  counts[at] <- switch(tails, equal = 2L * pmin.int(above(), below()), less = below(), above())
  pmin.int(counts / length(values), 1)
}

# Go through tests from the largest p-value down, with each draw's smallest p-value so far.
# records: list with an element for each test: a list of `at`, integer, and `p`, the test's p-values
# in those draws. `NULL` for a test that does not share the draws. p: numeric, the tests' observed
# p-values. draws: integer, the number of draws. Gives a list: the `records` that matter, and for
# each test the `share` of draws in which it or a later test has a p-value as small as its own.
sweep_records <- function(records, p, draws) {
  least <- rep(Inf, draws)
  share <- rep(NA_real_, length(p))
  for (k in order(p, decreasing = TRUE, na.last = NA)) {
    own <- records[[k]]
    # Equal fractions can differ by rounding.
    bound <- p[k] * (1 + 1e-12)
    if (!is.null(own)) {
      new <- which(own$p < least[own$at] & own$p <= bound)
      own <- list(at = own$at[new], p = own$p[new])
      least[own$at] <- own$p
      records[[k]] <- own
    }
    share[k] <- sum(least <= bound) / draws
  }
  list(records = records, share = share)
}

# Step-down min-P. A test that does not share the draws adds its Bonferroni share to each step that
# it is part of, so that with none that does this is Holm's adjustment.
# Gives numeric: adjusted p-values, never below `p`.
min_p <- function(records, p, draws) {
  share <- sweep_records(records, p, draws)$share
  steps <- rev(order(p, decreasing = TRUE, na.last = NA))
  apart <- rev(cumsum(rev(lengths(records)[steps] == 0L)))
  replace(p, steps, pmin(1, cummax(pmax(p[steps], share[steps] + apart * p[steps]))))
}

# Adjust the p-values of a family of tests.
# adjust: string, one of `adjustments`. Gives numeric; `NA` for a test without a p-value, which is
# no member of the family.
adjust_p <- function(p, adjust, records, draws) {
  if (adjust == "minP") min_p(records, p, draws) else stats::p.adjust(p, adjust)
}

# The adjusted p-value that the best test would get if no draw were as extreme as it is.
# least: numeric, the smallest p-value that each test can have. Gives a number.
adjusted_floor <- function(p, adjust, records, draws, least) {
  best <- which.min(p)
  min(adjust_p(replace(p, best, min(p[best], least[best])), adjust, records, draws), na.rm = TRUE)
}
