# What a plot of many tests shows.
# x: a result of `qap_table()`. type, most, alpha: the arguments of `plot()`. Gives a list: `type`;
# `tests`, a data frame from `marked_tests()` with each test's `position` down the plot and, in a
# heat map, `across` it; the `labels` of both; `xlab`; and `caption`.
table_plot_data <- function(x, type, most, alpha) {
  tests <- marked_tests(x, c("x", "y"), alpha)
  most <- check_count(most, "most", 1e6)
  sizes <- lengths(lapply(tests[c("x", "y")], unique))
  type <- type %||% if (nrow(tests) <= 30L || min(sizes) == 1L) "forest" else "heatmap"
  type <- check_choice(type, c("forest", "heatmap"), "type")
  data <- (if (type == "forest") forest_data else heatmap_data)(tests, sizes, most)
  hidden <- nrow(tests) - nrow(data$tests)
  found <- sum(tests$mark == "adjusted") - sum(data$tests$mark == "adjusted")
  caption <- c(
    mark_caption(x, alpha, type == "heatmap"),
    if (hidden) {
      paste0(
        "Not shown: ", count_of(hidden, "test"), " with larger p-values, ",
        if (found) count_text(found) else "none", " of them significant."
      )
    }
  )
  xlab <- paste(c(estimate_label(x), data$partner), collapse = " with ")
  c(data, list(type = type, xlab = xlab, caption = paste(caption, collapse = "\n")))
}

# A result's tests, marked by their verdict.
# x: a result of either verb, or some of its rows. keys: character, the columns that tell its tests
# apart. alpha: number. Gives a plain data frame with `mark`: `"adjusted"` where the adjusted
# p-value is at most `alpha`, `"unadjusted"` where only the test's own is, else `"none"`.
marked_tests <- function(x, keys, alpha) {
  alpha <- check_share(alpha, "alpha")
  needed <- c(keys, "estimate", "conf.low", "conf.high", "p.value", "p.adjusted")
  if (!all(needed %in% names(x)) || all(is.na(x$estimate))) {
    abort(
      "The table must have a tested row, and the columns that are plotted.",
      paste0("It has ", count_of(nrow(x), "row"), " and the columns ", listing(names(x)), "."),
      "Plot the whole result, or some of its rows."
    )
  }
  tests <- list2DF(unclass(x)[needed])
  tests$mark <- "none"
  tests$mark[which(tests$p.value <= alpha)] <- "unadjusted"
  tests$mark[which(tests$p.adjusted <= alpha)] <- "adjusted"
  tests
}

# Put tests one below the other.
# tests: data frame from `marked_tests()`. sizes: integer, how many `x` and `y` there are. most:
# integer. Gives a list: `tests`; `labels`; a forest's `partner`, if all its tests have one variable
# in common; and a heat map's `limit`, the estimate that gets the strongest colour.
forest_data <- function(tests, sizes, most) {
  if (nrow(tests) > most) {
    tests <- tests[strongest_first(tests)[seq_len(most)], ]
    tests <- tests[order(-tests$estimate), ]
  }
  sides <- if (sum(sizes > 1L) == 1L) names(which.max(sizes)) else c("x", "y")
  labels <- lapply(tests[sides], function(names) plot_label(names, 44L %/% length(sides)))
  labels <- do.call(paste, c(labels, sep = " ~ "))
  labels <- paste0(labels, ifelse(is.na(tests$estimate), " (not tested)", ""))
  partner <- if (length(sides) == 1L) plot_label(tests[[names(which.min(sizes))]][1L], 30L)
  tests$position <- rev(seq_len(nrow(tests)))
  list(tests = tests, labels = list(position = rev(labels)), partner = partner)
}

# Put tests in a grid, with the side that has more variables down the plot.
heatmap_data <- function(tests, sizes, most) {
  sides <- if (sizes[["x"]] > sizes[["y"]]) c("x", "y") else c("y", "x")
  for (side in sides) {
    kept <- utils::head(unique(tests[[side]][strongest_first(tests)]), most)
    tests <- tests[tests[[side]] %in% kept, ]
  }
  down <- rev(unique(tests[[sides[1L]]]))
  across <- unique(tests[[sides[2L]]])
  tests$position <- match(tests[[sides[1L]]], down)
  tests$across <- match(tests[[sides[2L]]], across)
  labels <- list(position = plot_label(down, 28L), across = plot_label(across, 22L))
  list(tests = tests, labels = labels, limit = max(abs(tests$estimate), 0.1, na.rm = TRUE))
}

# What a correlogram shows.
# x: a result of `qap_correlogram()`. Gives a list: `tests`, a data frame from `marked_tests()` with
# the `middle` of each class; `breaks`; `ylab`; and `caption`.
correlogram_plot_data <- function(x, alpha) {
  tests <- marked_tests(x, c("from", "to"), alpha)
  tests <- tests[order(tests$from), ]
  # An open class ends where the distances do.
  span <- attr(x, "design")$range %||% range(tests$from, tests$to, finite = TRUE)
  from <- ifelse(is.finite(tests$from), tests$from, pmin(span[1L], tests$to))
  to <- ifelse(is.finite(tests$to), tests$to, pmax(span[2L], tests$from))
  tests$middle <- (from + to) / 2
  list(
    tests = tests, breaks = unique(c(from, to)), ylab = estimate_label(x),
    caption = paste0(
      mark_caption(x, alpha, FALSE), "\nAbove zero, a class's pairs are more alike than others."
    )
  )
}

# Name the estimates. Gives a string.
estimate_label <- function(x) {
  design <- attr(x, "design")
  if (identical(design$correlation, "function")) return("Statistic")
  if (length(design$controls)) "Partial correlation" else "Correlation"
}

# Explain the marks. triangles: flag, is this a heat map? Gives a string.
mark_caption <- function(x, alpha, triangles) {
  design <- attr(x, "design")
  adjusted <- !identical(design$adjust, "none")
  filled <- paste0(
    "Filled: ", if (adjusted) "adjusted ", "p at most ", alpha,
    if (adjusted && length(design)) paste0(" (", adjustment_names[[design$adjust]], ")"), "."
  )
  level <- if (length(design)) paste0(100 * design$conf.level, "% ")
  others <- if (triangles) {
    c(
      if (adjusted) " Hollow: only before adjusting.",
      "\nTriangles point up or down with the sign.",
      if (anyNA(x$estimate)) " A cross: not tested."
    )
  } else if (!all(is.na(x$conf.low))) {
    c(" Lines: ", level, "intervals", if (adjusted) ", not adjusted", ".")
  }
  paste(c(filled, others, if (length(design$floor)) "\n", design$floor[1L]), collapse = "")
}
