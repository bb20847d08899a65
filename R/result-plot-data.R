#' Check a plot's arguments and prepare what it shows
#' @param x A result of either verb.
#' @param type,terms,conf.level The arguments of [qap-plots].
#' @return List from `distribution_data()` or `coefficient_data()`, with its `type`.
#' @noRd
plot_data <- function(x, type, terms, conf.level) {
  types <- c("distribution", "coefficients")
  type <- check_choice(type %||% types[[if (x$reps) 1L else 2L]], types, "type")
  level <- interval_level(x, conf.level, "conf.level")
  data <- switch(type,
    distribution = distribution_data(x, terms),
    coefficients = coefficient_data(x, terms, level)
  )
  c(list(type = type), data)
}

#' The estimates and their intervals
#' @inheritParams plot_data
#' @param level Number.
#' @return A list: `estimates`, a data frame with a row for each term; `xlab`; and `caption`.
#' @noRd
coefficient_data <- function(x, terms, level) {
  limits <- confint(x, level = level)
  labels <- rownames(limits)
  at <- if (is.null(terms)) {
    setdiff(seq_along(labels), if (has_constant(x)) 1L)
  } else {
    pick_terms(terms, labels, "terms", x$tested)
  }
  estimates <- list2DF(list(
    term = labels[at], label = plot_label(labels[at]), position = rev(seq_along(at)),
    estimate = unname(coef(x)[at]),
    conf.low = unname(limits[at, 1L]), conf.high = unname(limits[at, 2L])
  ))
  lacking <- is.na(estimates$conf.low)
  scale <- c(logit = " (log odds)", probit = " (probit scale)", log = " (log scale)")
  one_sided <- inherits(x, "qap_test") && x$alternative != "two.sided"
  caption <- c(
    if (!all(lacking)) {
      paste0("Lines: ", if (one_sided) "one-sided ", 100 * level, "% jackknife intervals.")
    },
    if (any(lacking)) paste0("No interval for ", listing(estimates$label[lacking], "", 3L), ".")
  )
  list(
    estimates = estimates, caption = paste(caption, collapse = " "),
    xlab = paste(c("Estimate", scale[names(scale) %in% x$family$link]), collapse = "")
  )
}

#' The histograms of the permuted statistics
#' @inheritParams plot_data
#' @return A list: the data frames `panels`, `bars` and `curves`, which share the number `panel`;
#'   and `caption`.
#' @noRd
distribution_data <- function(x, terms) {
  if (!x$reps) {
    abort(
      "There is no permutation distribution to plot.",
      "With `nullhyp = \"classical\"` nothing is permuted.", "Use `type = \"coefficients\"`."
    )
  }
  tests <- result_tests(x)
  at <- which(tests$tested)
  if (!is.null(terms)) at <- at[pick_terms(terms, tests$term[at], "terms", what = "tested terms")]
  tests <- tests[at, ]
  tests$side <- ifelse(tests$df == 1L & x$alternative != "two.sided", "one-sided p", "p")
  tests$label <- plot_label(paste0(ifelse(tests$df > 1L, "Joint: ", ""), tests$term))
  draws <- cbind(x$dist, x$joint.dist)
  curved <- is_robust(x) && x$design$kind != "outcomes"
  parts <- lapply(seq_along(at), function(k) {
    distribution_panel(draws[, at[k]], tests[k, ], k, curved)
  })
  bound <- lapply(stats::setNames(nm = names(parts[[1L]])), function(name) {
    do.call(rbind, lapply(parts, `[[`, name))
  })
  c(bound, list(caption = distribution_caption(x, curved, tests$df)))
}

#' One test's histogram, curve and labels
#' @param draws Numeric: the statistic of each permutation.
#' @param test A row of `result_tests()`, with its `label` and its p-value's name, `side`.
#' @param panel Integer: its number.
#' @param curved Flag: has the statistic a large-sample reference?
#' @return A list of the data frames `panels`, `bars` and `curves`.
#' @noRd
distribution_panel <- function(draws, test, panel, curved) {
  shown <- bulk(draws)
  bars <- histogram_bars(shown, length(draws))
  curve <- reference_curve(test$df)[if (curved) TRUE else 0L, ]
  limits <- c(bars$left, bars$right, curve$x)
  # An observed value further out than this would squeeze the histogram into a line.
  visible <- is.finite(test$observed) &&
    (!length(limits) || abs(test$observed - mean(range(limits))) <= 20 * diff(range(limits)))
  limits <- c(limits, test$observed[visible])
  left_out <- c(undefined = sum(is.na(draws)), infinite = sum(is.infinite(draws)))
  left_out[["far out"]] <- length(draws) - length(shown) - sum(left_out)
  hidden <- c(
    if (!visible && !is.na(test$observed)) "the observed value",
    paste(count_text(left_out), names(left_out))[left_out > 0]
  )
  panels <- data.frame(
    term = test$term, label = test$label, xlab = test$name,
    observed = if (visible) test$observed else NA_real_, p.value = test$p.value,
    detail = paste0(
      "Observed ", if (is.na(test$observed)) "undefined" else format(test$observed, digits = 3L),
      if (!is.na(test$p.value)) paste(",", test$side, "=", format_p(test$p.value, 2L))
    ),
    note = if (length(hidden)) paste("Not shown:", toString(hidden)) else "",
    left = if (length(limits)) min(limits) else -1, right = if (length(limits)) max(limits) else 1
  )
  lapply(list(panels = panels, bars = bars, curves = curve), function(part) {
    list2DF(c(list(panel = rep(panel, nrow(part))), part))
  })
}

#' The finite values, without the few that would squeeze all others into one bar
#' @param draws Numeric.
#' @return Numeric.
#' @noRd
bulk <- function(draws) {
  draws <- draws[is.finite(draws)]
  middle <- stats::quantile(draws, c(0.05, 0.95), names = FALSE, type = 1L)
  if (!length(draws) || is_flat(middle)) return(draws)
  draws[abs(draws - mean(middle)) <= 4 * diff(middle)]
}

#' Do these values differ by rounding error at most?
#' @param values Numeric.
#' @return Flag.
#' @noRd
is_flat <- function(values) diff(range(values)) <= 1e-8 * max(abs(values))

#' The bars of a histogram
#' @param values Finite numbers.
#' @param total Integer: how many permutations there are, so that a bar's area is its share of all.
#' @return A data frame: `left`, `right` and `density`.
#' @noRd
histogram_bars <- function(values, total) {
  if (!length(values)) return(data.frame(left = numeric(), right = numeric(), density = numeric()))
  breaks <- if (is_flat(values)) {
    values[1L] + c(-1, 1) * if (values[1L] == 0) 0.1 else abs(values[1L]) / 10
  } else {
    pretty(range(values), min(40, ceiling(2 * length(values)^(1 / 3))))
  }
  counts <- tabulate(findInterval(values, breaks, all.inside = TRUE), length(breaks) - 1L)
  data.frame(
    left = breaks[-length(breaks)], right = breaks[-1L], density = counts / total / diff(breaks)
  )
}

#' The large-sample density of a robust statistic
#' @param df Integer: how many columns it tests.
#' @return A data frame of `x` and `density`: standard normal for one column, else chi-squared.
#' @noRd
reference_curve <- function(df) {
  ends <- if (df == 1L) c(-3.5, 3.5) else c(0, stats::qchisq(0.999, df))
  x <- seq(ends[1L], ends[2L], length.out = 141L)
  data.frame(x = x, density = if (df == 1L) stats::dnorm(x) else stats::dchisq(x, df))
}

#' Say what a distribution plot shows
#' @inheritParams plot_data
#' @inheritParams distribution_panel
#' @param df Integer: how many columns each panel tests.
#' @return String of two lines.
#' @noRd
distribution_caption <- function(x, curved, df) {
  curve <- if (curved) {
    shapes <- c(if (any(df == 1L)) "standard normal", if (any(df > 1L)) "chi-squared (joint test)")
    paste0("Curve: ", paste(shapes, collapse = " or "), ".")
  } else if (x$design$kind == "outcomes") {
    "No normal curve: your null model is the reference."
  } else {
    "No normal curve: this statistic tests independence alone."
  }
  paste0("Bars: ", draws_phrase(x), ". Line: observed.\n", curve)
}

#' Fit terms into a plot
#' @param terms Character.
#' @return Character: without backticks, and without the middle of a long term if it stays distinct.
#' @noRd
plot_label <- function(terms) {
  terms <- gsub("`", "", terms, fixed = TRUE)
  size <- nchar(terms)
  short <- paste0(substr(terms, 1L, 19L), "...", substring(terms, size - 13L))
  ifelse(size > 36L & !short %in% short[duplicated(short)], short, terms)
}
