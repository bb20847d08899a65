# The histograms of the permuted statistics.
# args: list from `plot_arguments()`. Gives a list: the data frames `panels`, `bars` and `curves`,
# which share the number `panel`; and their `picture`.
distribution_data <- function(x, args) {
  if (!x$reps) {
    abort(
      "There is no permutation distribution to plot.",
      "With `nullhyp = \"classical\"` nothing is permuted.", "Use `type = \"coefficients\"`."
    )
  }
  tests <- result_tests(x)
  at <- which(tests$tested)
  at <- at[pick_terms(args$terms %||% seq_along(at), tests$term[at], "terms", NULL, "tested terms")]
  draws <- test_draws(x)
  tests <- describe_tests(x, tests, draws, args$labels)[at, ]
  curved <- is_robust(x) && x$design$kind != "outcomes"
  parts <- lapply(seq_along(at), function(k) {
    distribution_panel(draws[[at[k]]], tests[k, ], k, curved)
  })
  bound <- lapply(stats::setNames(nm = names(parts[[1L]])), function(name) {
    do.call(rbind, lapply(parts, `[[`, name))
  })
  picture <- new_picture(lapply(parts, histogram_panel), distribution_caption(x, curved, tests))
  c(bound, list(picture = picture))
}

# Add what a panel says about its test.
# tests: data frame from `result_tests()`. draws: list from `test_draws()`. Gives `tests` with its
# `label`; the `side` that is extreme, which is `"equal"` for two tails of one size; the p-value as
# `p.text`; the `detail`; and `apart`, whether it differs from that side's.
describe_tests <- function(x, tests, draws, labels) {
  joint <- tests$df > 1L
  tests$label <- term_labels(tests$term, labels, 44L - 8L * any(joint))
  listed <- joint & length(x$tested) == 1L & grepl("...", tests$label, fixed = TRUE)
  tests$label[listed] <- paste(tests$df[listed], "coefficients")
  tests$label[joint] <- paste(tests$label[joint], "(joint)")
  tests$side <- ifelse(joint, "greater", x$alternative)
  equal <- x$rule == "guarded" || !x$design$centred
  tests$side[equal & tests$side == "two.sided"] <- "equal"
  own <- vapply(seq_along(joint), function(k) {
    permutation_p(c(tests$observed[k], draws[[k]]), tests$side[k], x$exact)
  }, 0)
  tests$apart <- (abs(own - tests$p.value) > 1e-9) %in% TRUE
  tests$p.text <- p_phrase(tests$p.value, !joint & x$alternative != "two.sided")
  estimates <- paste0(estimate_symbol(x), " = ", short_number(result_estimates(x)), ", ")
  tests$detail <- paste0(c(estimates, character(sum(joint))), tests$p.text)
  if (inherits(x, "qap_test") && is_robust(x)) tests$name <- "Studentized correlation"
  tests
}

# One test's histogram, curve and labels.
# draws: numeric, the statistic of each permutation. test: a row of `describe_tests()`. panel:
# integer, its number. curved: flag, has the statistic a large-sample reference? Gives a list of the
# data frames `panels`, `bars` and `curves`.
distribution_panel <- function(draws, test, panel, curved) {
  shown <- bulk(draws)
  tails <- marked_tails(draws, test$observed, test$side)
  bars <- histogram_bars(shown, length(draws), tails)
  curve <- reference_curve(test$df)[if (curved) TRUE else 0L, ]
  limits <- c(bars$left, bars$right, curve$x)
  # An observed value further out than this would squeeze the histogram into a line.
  visible <- is.finite(test$observed) &&
    (!length(limits) || abs(test$observed - mean(range(limits))) <= 20 * diff(range(limits)))
  mirrored <- if (test$side == "equal") {
    tails$mirror %in% shown
  } else {
    # The other tail of a statistic that never changes sign is empty, and would only take up room.
    visible && !is.na(tails$mirror) && any(limits * sign(test$observed) < 0)
  }
  limits <- c(limits, test$observed[visible], tails$mirror[mirrored])
  ends <- range(if (length(limits)) limits else c(-1, 1))
  panels <- data.frame(
    term = test$term, label = test$label, xlab = test$name,
    observed = if (visible) test$observed else NA_real_,
    mirror = if (mirrored) tails$mirror else NA_real_,
    p.value = test$p.value, p.text = test$p.text, detail = test$detail,
    note = hidden_note(draws, length(shown), !visible && !is.na(test$observed)),
    left = ends[1L], right = ends[2L]
  )
  lapply(list(panels = panels, bars = bars, curves = curve), function(part) {
    list2DF(c(list(panel = rep(panel, nrow(part))), part))
  })
}

# Say what a panel leaves out.
# shown: integer, how many of `draws` are in the bars. observed: flag, is the observed statistic
# left out? Gives a string; empty if nothing is.
hidden_note <- function(draws, shown, observed) {
  left_out <- c(undefined = sum(is.na(draws)), infinite = sum(is.infinite(draws)))
  left_out[["far out"]] <- length(draws) - shown - sum(left_out)
  hidden <- c(
    if (observed) "the observed value", paste(count_text(left_out), names(left_out))[left_out > 0]
  )
  if (length(hidden)) paste("Not shown:", toString(hidden)) else ""
}

# part: list from `distribution_panel()`. Gives a panel.
histogram_panel <- function(part) {
  test <- part$panels
  bars <- function(top, colour) {
    new_mark("rect", x = part$bars$left, xend = part$bars$right, y = 0, yend = top, colour = colour)
  }
  marks <- list(
    bars(part$bars$density, "bars"), bars(part$bars$extreme, "extreme"),
    new_mark("line", x = part$curves$x, y = part$curves$density, colour = "curve"),
    new_mark("vline", x = test$observed, colour = "observed", size = 2),
    new_mark("vline", x = test$mirror, colour = "observed", lty = 2L)
  )
  y <- new_axis("Density", c(0, part$bars$density, part$curves$density))
  x <- new_axis(test$xlab, c(test$left, test$right))
  new_panel(marks, x, y, test$label, c(test$detail, test$note))
}

# Say what a distribution plot shows. tests: rows of `describe_tests()`. Gives sentences.
distribution_caption <- function(x, curved, tests) {
  shapes <- c("standard normal", "chi-squared")[sort(unique(1L + (tests$df > 1L)))]
  c(
    paste0("Bars: ", draws_phrase(x), ", dark if as extreme as the data (solid line)."),
    if (curved) paste0("Curve: ", paste(shapes, collapse = " or "), "."),
    if (any(tests$apart)) "The p-value is not the dark area alone."
  )
}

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
