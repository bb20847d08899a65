# Check a plot's arguments and prepare what it shows.
# type, terms, conf.level, scales: the arguments of [qap-plots]. Gives a list from
# `distribution_data()` or `coefficient_data()`, with its `type`.
plot_data <- function(x, type, terms, conf.level, scales = "auto") {
  x <- upgrade_result(x)
  types <- c("distribution", "coefficients")
  type <- check_choice(type %||% types[[if (x$reps) 1L else 2L]], types, "type")
  level <- interval_level(x, conf.level, "conf.level")
  scales <- check_choice(scales, c("auto", "fixed", "free"), "scales")
  data <- switch(type,
    distribution = distribution_data(x, terms),
    coefficients = coefficient_data(x, terms, level, scales)
  )
  c(list(type = type), data)
}

# The estimates and their intervals.
# level: number. Gives a list: `estimates`, a data frame with a row for each term, which is drawn in
# multiples of its `unit`; `free`, a flag; `values`, the estimates as text; `xlab`; `caption`.
coefficient_data <- function(x, terms, level, scales) {
  limits <- confint(x, level = level)
  labels <- rownames(limits)
  at <- if (is.null(terms)) {
    setdiff(seq_along(labels), if (has_constant(x)) 1L)
  } else {
    pick_terms(terms, labels, "terms", x$tested)
  }
  estimates <- list2DF(list(
    term = labels[at], label = plot_label(labels)[at], position = rev(seq_along(at)),
    estimate = unname((x[["coefficients"]] %||% x$estimate)[at]),
    conf.low = unname(limits[at, 1L]), conf.high = unname(limits[at, 2L])
  ))
  free <- needs_own_scales(estimates, x[["se"]][at], scales)
  estimates$unit <- if (free) unname(x[["se"]][at]) else 1
  lacking <- is.na(estimates$conf.low)
  scale <- c(logit = " (log odds)", probit = " (probit scale)", log = " (log scale)")
  scale <- scale[names(scale) %in% x$family$link]
  one_sided <- inherits(x, "qap_test") && x$alternative != "two.sided"
  caption <- c(
    if (!all(lacking)) {
      paste0("Lines: ", if (one_sided) "one-sided ", 100 * level, "% jackknife intervals.")
    },
    if (any(lacking)) paste0("No interval for ", listing(estimates$label[lacking], "", 1L), "."),
    if (free) paste0("Each term has its own scale. On the right: its estimate", scale, ".")
  )
  list(
    estimates = estimates, free = free,
    values = vapply(estimates$estimate, format, "", digits = 3L),
    caption = paste(caption, collapse = "\n"),
    xlab = paste0("Estimate", if (free) " / robust SE" else scale)
  )
}

# The estimates and limits where they are drawn.
# data: list from `coefficient_data()`. Gives its `estimates`, in multiples of each row's `unit`.
scaled_estimates <- function(data) {
  rows <- data$estimates
  drawn <- c("estimate", "conf.low", "conf.high")
  replace(rows, drawn, rows[drawn] / rows$unit)
}

# Should each estimate be drawn on its own scale?
# estimates: data frame with `estimate`, `conf.low` and `conf.high`. se: numeric, or `NULL` for a
# correlation: the unit that each would have. Gives a flag. Under `"auto"`, whether one axis would
# squeeze some interval into a dot on zero.
needs_own_scales <- function(estimates, se, scales) {
  possible <- length(se) && all(is.finite(se) & se > 0)
  if (scales == "free" && !possible) {
    abort(
      "`scales = \"free\"` needs a positive standard error for each estimate.",
      remedy = "Use `scales = \"fixed\"`, or choose other `terms`."
    )
  }
  if (scales != "auto" || !possible) return(scales == "free")
  ends <- as.matrix(estimates[c("estimate", "conf.low", "conf.high")])
  reach <- apply(abs(ends), 1L, max, na.rm = TRUE)
  any(reach < diff(range(0, ends, finite = TRUE)) / 15)
}

# The histograms of the permuted statistics.
# Gives a list: the data frames `panels`, `bars` and `curves`, which share the number `panel`; and
# `caption`.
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
  draws <- test_draws(x)
  tests <- describe_tests(x, tests, draws)[at, ]
  curved <- is_robust(x) && x$design$kind != "outcomes"
  parts <- lapply(seq_along(at), function(k) {
    distribution_panel(draws[[at[k]]], tests[k, ], k, curved)
  })
  bound <- lapply(stats::setNames(nm = names(parts[[1L]])), function(name) {
    do.call(rbind, lapply(parts, `[[`, name))
  })
  c(bound, list(caption = distribution_caption(x, curved, tests)))
}

# Add what a panel says about its test.
# tests: data frame from `result_tests()`. draws: list from `test_draws()`. Gives `tests` with its
# `label`; the `side` that is extreme, which is `"equal"` for two tails of one size; the p-value as
# `p.text`; and `apart`, whether it differs from that side's.
describe_tests <- function(x, tests, draws) {
  joint <- tests$df > 1L
  tests$label <- plot_label(tests$term, 44L - 8L * any(joint))
  listed <- joint & length(x$tested) == 1L & tests$label != gsub("`", "", tests$term, fixed = TRUE)
  tests$label[listed] <- paste(tests$df[listed], "coefficients")
  tests$label[joint] <- paste(tests$label[joint], "(joint)")
  tests$side <- ifelse(joint, "greater", x$alternative)
  equal <- x$rule == "guarded" || !x$design$centred
  tests$side[equal & tests$side == "two.sided"] <- "equal"
  own <- vapply(seq_along(joint), function(k) {
    permutation_p(c(tests$observed[k], draws[[k]]), tests$side[k], x$exact)
  }, 0)
  tests$apart <- (abs(own - tests$p.value) > 1e-9) %in% TRUE
  tests$p.text <- paste0(
    ifelse(!joint & x$alternative != "two.sided", "one-sided ", ""),
    if (x$rule == "guarded") "guarded ", "p = ", format_p(tests$p.value, 2L)
  )
  tests$p.text[is.na(tests$p.value)] <- "no p-value"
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
    p.value = test$p.value, p.text = test$p.text,
    detail = paste0(
      "Observed ", if (is.na(test$observed)) "undefined" else format(test$observed, digits = 3L),
      ", ", test$p.text
    ),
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

# Say what a distribution plot shows.
# tests: Data frame: the `test` of each panel. Gives a string of several lines.
distribution_caption <- function(x, curved, tests) {
  curve <- if (curved) {
    shapes <- c("standard normal", "chi-squared (joint test)")[sort(unique(1L + (tests$df > 1L)))]
    paste0("Curve: ", paste(shapes, collapse = " or "), ".")
  } else if (x$design$kind == "outcomes") {
    "No normal curve: your null model is the reference."
  } else {
    "No normal curve: this statistic tests independence alone."
  }
  both <- c(
    two.sided = ", in either direction (dashed line)",
    equal = ", and an equal tail beyond the dashed line"
  )
  paste(collapse = "\n", c(
    paste0("Bars: ", draws_phrase(x), ". Solid line: observed."),
    paste0("Dark bars: at least as extreme", both[names(both) %in% tests$side], "."), curve,
    if (x$rule == "guarded") {
      "The guarded p-value combines several tests, so it need not be the dark bars' area."
    } else if (any(tests$apart)) {
      "The p-value is not the area of the dark bars: print() says how it was found."
    }
  ))
}
