#' @rdname table-methods
#' @export
plot.qap_table <- function(x, type = NULL, ..., most = 50L, alpha = 0.05, labels = NULL) {
  shown <- table_plot_data(x, type, most, alpha, labels)
  draw_picture(shown$picture, list(...))
  invisible(shown)
}

#' @rdname table-methods
#' @export
plot.qap_correlogram <- function(x, ..., alpha = 0.05) {
  shown <- correlogram_plot_data(x, alpha)
  draw_picture(shown$picture, list(...))
  invisible(shown)
}

#' @rdname table-methods
#' @method autoplot qap_table
#' @exportS3Method ggplot2::autoplot qap_table
autoplot.qap_table <- function(object, type = NULL, ..., # nolint: object_name_linter.
                               most = 50L, alpha = 0.05, labels = NULL) {
  check_dots(list(...))
  shown <- table_plot_data(object, type, most, alpha, labels)
  gg_picture(shown$picture, shown$tests)
}

#' @rdname table-methods
#' @method autoplot qap_correlogram
#' @exportS3Method ggplot2::autoplot qap_correlogram
autoplot.qap_correlogram <- function(object, ..., alpha = 0.05) { # nolint: object_name_linter.
  check_dots(list(...))
  shown <- correlogram_plot_data(object, alpha)
  gg_picture(shown$picture, shown$tests)
}

# What a plot of many tests shows.
# x: a result of `qap_table()`. Gives a list: `type`; `tests`, the rows of `marked_tests()` that are
# drawn; their `picture`; and its `caption`.
table_plot_data <- function(x, type, most, alpha, labels) {
  tests <- marked_tests(x, c("x", "y"), alpha)
  most <- check_count(most, "most", 1e6)
  labels <- check_term_labels(labels, c(tests$x, tests$y))
  sizes <- lengths(lapply(tests[c("x", "y")], unique))
  type <- type %||% if (nrow(tests) <= 30L || min(sizes) == 1L) "forest" else "heatmap"
  type <- check_choice(type, c("forest", "heatmap"), "type")
  arrange <- if (type == "forest") forest_data else heatmap_data
  shown <- arrange(tests, sizes, most, labels, estimate_label(x))
  hidden <- nrow(tests) - nrow(shown$tests)
  found <- sum(tests$mark == "adjusted") - sum(shown$tests$mark == "adjusted")
  picture <- new_picture(list(shown$panel), ramp = shown$ramp, caption = c(
    mark_caption(x, alpha, type == "heatmap"),
    if (hidden) {
      paste0(
        "Not shown: ", count_of(hidden, "test"), " with larger p-values, ",
        if (found) count_text(found) else "none", " of them significant."
      )
    }
  ))
  list(type = type, tests = shown$tests, picture = picture, caption = picture$caption)
}

# A result's tests, marked by their verdict.
# x: a result of either verb, or some of its rows. keys: character, the columns that tell its tests
# apart. alpha: number. Gives a plain data frame with `mark`: `"adjusted"` where the adjusted
# p-value is at most `alpha`, `"unadjusted"` where only the test's own is, else `"none"`;
# and the flag `hollow`.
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
  tests$hollow <- tests$mark != "adjusted"
  tests
}

# Put tests one below the other.
# tests: data frame from `marked_tests()`. sizes: integer, how many `x` and `y` there are. name:
# string, what the estimates are. Gives a list of the `tests` that are drawn, and their `panel`.
forest_data <- function(tests, sizes, most, labels, name) {
  if (nrow(tests) > most) {
    tests <- tests[strongest_first(tests)[seq_len(most)], ]
    tests <- tests[order(-tests$estimate), ]
  }
  sides <- if (sum(sizes > 1L) == 1L) names(which.max(sizes)) else c("x", "y")
  named <- lapply(tests[sides], term_labels, labels, 44L %/% length(sides))
  untested <- ifelse(is.na(tests$estimate), " (not tested)", "")
  tests$label <- paste0(do.call(paste, c(named, sep = " ~ ")), untested)
  tests$position <- rev(seq_len(nrow(tests)))
  partner <- if (length(sides) == 1L) term_labels(tests[[names(which.min(sizes))]][1L], labels, 30L)
  list(tests = tests, panel = forest_panel(tests, paste(c(name, partner), collapse = " with ")))
}

# Put tests in a grid, with the side that has more variables down the plot. A small grid shows its
# numbers. Gives the same as `forest_data()`, and a `ramp`.
heatmap_data <- function(tests, sizes, most, labels, name) {
  sides <- if (sizes[["x"]] > sizes[["y"]]) c("x", "y") else c("y", "x")
  for (side in sides) {
    kept <- utils::head(unique(tests[[side]][strongest_first(tests)]), most)
    tests <- tests[tests[[side]] %in% kept, ]
  }
  down <- rev(unique(tests[[sides[1L]]]))
  across <- unique(tests[[sides[2L]]])
  y <- tests$position <- match(tests[[sides[1L]]], down)
  x <- tests$across <- match(tests[[sides[2L]]], across)
  small <- length(across) <= 8L && length(down) <= 15L
  numbers <- format_fixed(round(tests$estimate, 2L) + 0, 2L)
  marks <- list(
    new_mark(
      "rect", x = x - 0.49, xend = x + 0.49, y = y - 0.48, yend = y + 0.48, value = tests$estimate
    ),
    if (small) new_mark("text", x = x - 0.1, y = y, label = numbers, colour = "observed"),
    new_mark(
      "point", x = x + 0.33 * (small & nzchar(numbers)), y = y, shape = mark_shape(tests),
      colour = "observed", fill = "observed", size = min(0.8, 22 / length(down))
    )
  )
  axis <- function(names, room) new_axis("", ticks = term_labels(names, labels, room))
  list(
    tests = tests, panel = new_panel(marks, axis(across, 22L), axis(down, 28L)),
    ramp = list(title = name, limit = max(abs(tests$estimate), 0.1, na.rm = TRUE))
  )
}

# The symbol on each cell of a heat map: a triangle, filled or open, or a cross. Gives a `pch`.
mark_shape <- function(tests) {
  shapes <- rbind(adjusted = c(24L, 25L), unadjusted = c(2L, 6L), none = NA)
  triangle <- shapes[cbind(match(tests$mark, rownames(shapes)), 1L + (tests$estimate < 0))]
  replace(triangle, is.na(tests$estimate), 4L)
}

# What a correlogram shows.
# x: a result of `qap_correlogram()`. Gives a list: `tests`, a data frame from `marked_tests()` with
# the `middle` of each class; their `picture`; and its `caption`.
correlogram_plot_data <- function(x, alpha) {
  tests <- marked_tests(x, c("from", "to"), alpha)
  tests <- tests[order(tests$from), ]
  # An open class ends where the distances do.
  span <- attr(x, "design")$range %||% range(tests$from, tests$to, finite = TRUE)
  from <- ifelse(is.finite(tests$from), tests$from, pmin(span[1L], tests$to))
  to <- ifelse(is.finite(tests$to), tests$to, pmax(span[2L], tests$from))
  tests$middle <- (from + to) / 2
  y <- new_axis(estimate_label(x), c(0, tests$estimate, tests$conf.low, tests$conf.high))
  guides <- list(
    new_mark("vline", x = unique(c(from, to)), colour = "grid"),
    new_mark("hline", y = 0, colour = "zero", lty = 2L),
    new_mark("line", x = tests$middle, y = tests$estimate, colour = "zero", size = 0.5)
  )
  marks <- interval_marks(cbind(tests, position = tests$middle), y$limits, upright = TRUE)
  picture <- new_picture(
    list(new_panel(c(guides, marks), new_axis("Distance", c(from, to)), y)),
    c(mark_caption(x, alpha, FALSE), "Above zero, a class's pairs are more alike than others.")
  )
  list(tests = tests, picture = picture, caption = picture$caption)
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
      if (adjusted) " Open: only before adjusting.",
      " Triangles point up or down with the sign.",
      if (anyNA(x$estimate)) " A cross: not tested."
    )
  } else if (!all(is.na(x$conf.low))) {
    c(" Lines: ", level, "intervals", if (adjusted) ", not adjusted", ".")
  }
  paste(c(filled, others, if (length(design$floor)) " ", design$floor[1L]), collapse = "")
}
