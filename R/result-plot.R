#' Plot a test's result
#'
#' Shows the permutation distribution with the observed statistic, or the estimates with their
#' intervals. `plot()` uses base graphics. `autoplot()`, from ggplot2, shows the same numbers.
#'
#' A distribution plot has a panel for each tested coefficient and each joint test. The studentized
#' and score statistics get their large-sample reference as a curve: the standard normal, or
#' chi-squared for a joint test. Where bars and curve disagree, do not trust the normal p-value.
#' Other statistics, and outcomes supplied in `random.y`, have no such reference and get no curve.
#'
#' A bar's area is its share of all permutations. Undefined, infinite and far-out values are not
#' drawn, and the panel says how many there are; the p-value counts them all.
#'
#' The intervals are those of [confint()][qap-methods]. They come from the jackknife and the
#' p-values from permutations, so the two can disagree about a borderline term.
#'
#' @param x,object A result of [qap_test()] or [mrqap_test()].
#' @param type String: `"distribution"` or `"coefficients"`. `NULL` takes the first, unless nothing
#'   was permuted.
#' @param terms Character or integer: what to show, in that order, as names or positions among the
#'   tested terms or the coefficients. The name of a joint test gives its distribution, or all its
#'   coefficients. `NULL` shows everything but the intercept.
#' @param conf.level Number: the level of the intervals. `NULL` takes 0.95, or the level that
#'   `qap_test()` was given.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] such as `main`, `xlab` and
#'   `xlim`; `col` colours the bars or the estimates. For `autoplot()`, nothing.
#' @return `autoplot()` returns a ggplot. `plot()` leaves [graphics::par()] as it was, and returns
#'   what it drew, invisibly: a list with the data frames `panels`, `bars` and `curves`, or with
#'   `estimates`. It starts a new page after six panels.
#' @seealso [qap-methods] and [qap-tidiers].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' plot(qap_test(gaps$Murder, gaps$Frost))
#'
#' fit <- mrqap_test(Murder ~ Illiteracy + Frost, data = gaps, reps = 999)
#' plot(fit)
#' plot(fit, type = "coefficients")
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit, terms = "Frost")
#' @name qap-plots
NULL

plot_colours <- c(bars = "grey80", observed = "#D55E00", curve = "#0072B2", zero = "grey50")

#' @rdname qap-plots
#' @export
plot.qap_test <- function(x, type = NULL, terms = NULL, conf.level = NULL, ...) {
  data <- plot_data(x, type, terms, conf.level)
  draw <- if (data$type == "distribution") draw_distributions else draw_coefficients
  draw(data, list(...))
  invisible(data)
}

#' @rdname qap-plots
#' @export
plot.mrqap_test <- plot.qap_test

#' Open an empty plot
#' @param defaults List: arguments of `plot.default()`.
#' @param options List: the user's, which take their place.
#' @return `NULL`.
#' @noRd
draw_frame <- function(defaults, options) {
  arguments <- c(
    list(x = NA_real_, y = NA_real_, type = "n"), options,
    defaults[!names(defaults) %in% names(options)]
  )
  do.call(graphics::plot.default, arguments, quote = TRUE)
}

#' Draw the panels of a distribution plot
#'
#' A single panel stays within the user's own layout.
#' @param data List from `distribution_data()`.
#' @inheritParams draw_frame
#' @return `NULL`.
#' @noRd
draw_distributions <- function(data, options) {
  count <- nrow(data$panels)
  per_page <- min(count, 6L)
  several <- count > 1L
  # Setting mfrow resets cex and mex, so they are restored after it.
  old <- graphics::par(c(if (several) c("mfrow", "cex", "mex", "oma"), "mar", "mgp"))
  on.exit(graphics::par(old))
  if (several) {
    columns <- if (count > 4L) 3L else 2L
    graphics::par(mfrow = c(ceiling(per_page / columns), columns), oma = c(2.2, 0, 0, 0))
  }
  graphics::par(mar = c(if (several) 3.2 else 5.2, 3.2, 3.6, 1), mgp = c(2, 0.6, 0))
  if (count > per_page && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (k in seq_len(count)) {
    draw_panel(data, k, options)
    if ((k - 1L) %% per_page == 0L) draw_text(data$caption, 1L, if (several) 1 else 4, several)
  }
}

#' Draw one histogram
#' @inheritParams draw_distributions
#' @param k Integer: the panel.
#' @return `NULL`.
#' @noRd
draw_panel <- function(data, k, options) {
  panel <- data$panels[k, ]
  bars <- data$bars[data$bars$panel == k, ]
  curve <- data$curves[data$curves$panel == k, ]
  heights <- c(bars$density, curve$density)
  draw_frame(list(
    xlim = c(panel$left, panel$right), ylim = c(0, if (length(heights)) max(heights) else 1),
    xlab = panel$xlab, ylab = "Density", bty = "l"
  ), options[names(options) != "main"])
  graphics::title(options[["main"]] %||% panel$label, line = 2.1, cex.main = 1)
  draw_text(panel$detail, 3L, if (nzchar(panel$note)) 1.1 else 0.6)
  draw_text(panel$note, 3L, 0.2)
  if (nrow(bars)) {
    fill <- options[["col"]] %||% plot_colours[["bars"]]
    graphics::rect(bars$left, 0, bars$right, bars$density, col = fill, border = NA)
  }
  graphics::lines(curve$x, curve$density, col = plot_colours[["curve"]], lwd = 2)
  graphics::abline(v = panel$observed, col = plot_colours[["observed"]], lwd = 2)
}

#' Write small text in a margin
#' @param text String.
#' @param side,line,outer As in `mtext()`.
#' @return `NULL`.
#' @noRd
draw_text <- function(text, side, line, outer = FALSE) {
  graphics::mtext(text, side, line, outer, cex = 0.85 * graphics::par("cex"), col = "grey25")
}

#' Draw estimates with their intervals
#' @param data List from `coefficient_data()`.
#' @inheritParams draw_frame
#' @return `NULL`.
#' @noRd
draw_coefficients <- function(data, options) {
  rows <- data$estimates
  old <- graphics::par(c("mar", "mgp"))
  on.exit(graphics::par(old))
  inches <- min(max(graphics::strwidth(rows$label, "inches")), graphics::par("fin")[1L] / 2)
  top <- if (is.null(options[["main"]])) 1 else 3
  graphics::par(mar = c(4.4, inches / graphics::par("csi") + 1.2, top, 1), mgp = c(2, 0.6, 0))
  draw_frame(list(
    xlim = range(0, rows$estimate, rows$conf.low, rows$conf.high, finite = TRUE),
    ylim = c(0.5, nrow(rows) + 0.5), xlab = data$xlab, ylab = "", yaxt = "n", bty = "l"
  ), options)
  graphics::axis(2L, rows$position, rows$label, las = 1L, tick = FALSE, gap.axis = -1)
  graphics::abline(v = 0, col = plot_colours[["zero"]], lty = 2L)
  colour <- options[["col"]] %||% plot_colours[["curve"]]
  graphics::segments(rows$conf.low, rows$position, rows$conf.high, col = colour, lwd = 2)
  graphics::points(rows$estimate, rows$position, pch = 19L, col = colour)
  draw_text(data$caption, 1L, 3.1)
}
