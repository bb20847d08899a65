# The finite values, without the few that would squeeze all others into one bar.
# draws: numeric. Gives numeric.
bulk <- function(draws) {
  draws <- draws[is.finite(draws)]
  middle <- stats::quantile(draws, c(0.05, 0.95), names = FALSE, type = 1L)
  if (!length(draws) || is_flat(middle)) return(draws)
  draws[abs(draws - mean(middle)) <= 4 * diff(middle)]
}

# Do these values differ by rounding error at most? values: numeric.
is_flat <- function(values) diff(range(values)) <= 1e-8 * max(abs(values))

# Where the tails of a test begin.
# draws: numeric, the statistic of each permutation. observed: number. side: string, an
# `alternative`, or `"equal"` for the smaller tail and one as large. Gives a list: `observed`;
# `mirror`, where the second tail begins, or `NA`; and `count`, a function that tells how many of
# some values lie in the tails.
marked_tails <- function(draws, observed, side) {
  draws <- draws[!is.na(draws)]
  if (is.na(observed) || !length(draws)) {
    return(list(observed = observed, mirror = NA_real_, count = function(values) 0))
  }
  if (side != "equal") {
    return(list(
      observed = observed, mirror = if (side == "two.sided") -observed else NA_real_,
      count = function(values) count_extreme(observed, values, side)
    ))
  }
  sizes <- vapply(c("greater", "less"), count_extreme, 0, observed = observed, dist = draws)
  side <- names(which.min(sizes))
  up <- if (side == "greater") 1 else -1
  mirror <- up * min(sort(up * draws)[min(sizes) + 1], up * observed, na.rm = TRUE)
  list(observed = observed, mirror = mirror, count = function(values) {
    min(length(values), count_extreme(observed, values, side) + sum(up * values < up * mirror))
  })
}

# The bars of a histogram.
# values: finite numbers. total: integer, how many permutations there are, so that a bar's area is
# its share of all. tails: list from `marked_tails()`. Gives a data frame: `left`, `right`,
# `density`, and the part of it that is `extreme`.
histogram_bars <- function(values, total, tails) {
  if (!length(values)) return(data.frame(left = 0, right = 0, density = 0, extreme = 0)[0L, ])
  breaks <- if (is_flat(values)) {
    values[1L] + c(-1, 1) * if (values[1L] == 0) 0.1 else abs(values[1L]) / 10
  } else {
    histogram_breaks(values, c(tails$observed, tails$mirror))
  }
  bar <- factor(findInterval(values, breaks, all.inside = TRUE), seq_along(breaks[-1L]))
  held <- unname(split(values, bar))
  data.frame(
    left = breaks[-length(breaks)], right = breaks[-1L],
    density = lengths(held) / total / diff(breaks),
    extreme = vapply(held, tails$count, 0) / total / diff(breaks)
  )
}

# Round limits for bars, moved so that no bar lies across the start of a tail.
# cuts: numeric, where the tails begin, or `NA`. Gives numeric, increasing.
histogram_breaks <- function(values, cuts) {
  breaks <- pretty(range(values), min(40, ceiling(2 * length(values)^(1 / 3))))
  step <- breaks[2L] - breaks[1L]
  cuts <- cuts[which(cuts > min(values) & cuts < max(values))]
  # Between two cuts that nearly meet, tied values would make a spike.
  if (any(abs(diff(cuts)) < step / 2)) cuts <- cuts[1L]
  breaks <- c(breaks[1L] - step, breaks, max(breaks) + step)
  breaks <- sort(c(cuts, Filter(function(at) all(abs(at - cuts) >= step / 2), breaks)))
  breaks[max(which(breaks <= min(values))):min(which(breaks >= max(values)))]
}

# The large-sample density of a robust statistic.
# df: integer, how many columns it tests. Gives a data frame of `x` and `density`: standard normal
# for one column, else chi-squared.
reference_curve <- function(df) {
  ends <- if (df == 1L) c(-3.5, 3.5) else c(0, stats::qchisq(0.999, df))
  x <- seq(ends[1L], ends[2L], length.out = 141L)
  data.frame(x = x, density = if (df == 1L) stats::dnorm(x) else stats::dchisq(x, df))
}
