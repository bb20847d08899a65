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
#' A bar's area is its share of all permutations. Its dark part holds those at least as extreme as
#' the observed statistic, in both tails for a two-sided test. Undefined, infinite and far-out
#' values are not drawn, and the panel says how many there are; the p-value counts them all.
#'
#' The default, guarded p-value combines several tests, so it can be larger or smaller than the dark
#' area. Its two-sided form doubles one tail, so the second tail is drawn as large as the first and
#' not as its mirror image. Name a `test.statistic` for a p-value that is the dark area.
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
#' @param scales String, for coefficients. `"fixed"` puts all on one axis. `"free"` draws each in
#'   multiples of its robust standard error and writes the estimate beside it, so that a slope per
#'   metre can be seen next to one per degree. `"auto"` does so when one axis would squeeze some
#'   interval into a dot on zero, unless `xlim` is given.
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

# What overlaps differs in lightness, so nothing rests on telling hues apart.
plot_colours <- c(
  bars = "grey77", extreme = "#D55E00", curve = "#08407F", observed = "black", zero = "grey50"
)

#' @rdname qap-plots
#' @export
plot.qap_test <- function(x, type = NULL, terms = NULL, conf.level = NULL, ...,
                          scales = c("auto", "fixed", "free")) {
  if (missing(scales) && "xlim" %in% ...names()) scales <- "fixed"
  data <- plot_data(x, type, terms, conf.level, scales)
  draw <- if (data$type == "distribution") draw_distributions else draw_coefficients
  draw(data, list(...))
  invisible(data)
}

#' @rdname qap-plots
#' @export
plot.mrqap_test <- plot.qap_test

# Open an empty plot.
# defaults: list, arguments of `plot.default()`. options: list, the user's, which take their place.
# Gives `NULL`.
draw_frame <- function(defaults, options) {
  arguments <- c(
    list(x = NA_real_, y = NA_real_, type = "n"), options,
    defaults[!names(defaults) %in% names(options)]
  )
  do.call(graphics::plot.default, arguments, quote = TRUE)
}

# Draw the panels of a distribution plot. A single panel stays within the user's own layout.
# data: list from `distribution_data()`. Gives `NULL`.
draw_distributions <- function(data, options) {
  count <- nrow(data$panels)
  per_page <- min(count, 6L)
  several <- count > 1L
  caption <- caption_height(data$caption)
  # Setting mfrow resets cex and mex, so they are restored after it.
  old <- graphics::par(c(if (several) c("mfrow", "cex", "mex", "oma"), "mar", "mgp"))
  on.exit(graphics::par(old))
  if (several) {
    columns <- if (count > 4L) 3L else 2L
    graphics::par(mfrow = c(ceiling(per_page / columns), columns), oma = c(caption, 0, 0, 0))
  }
  titles <- wrap_label(data$panels$label, if (several) 28L else 44L)
  top <- 2.7 + max(line_count(titles))
  graphics::par(mar = c(3.2 + if (several) 0 else caption, 3.2, top, 1), mgp = c(2, 0.6, 0))
  if (count > per_page && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (k in seq_len(count)) {
    draw_panel(data, k, titles[k], options)
    if ((k - 1L) %% per_page == 0L) draw_caption(data$caption, if (several) 0 else 3.1, several)
  }
}

# Draw one histogram. k: integer, the panel. title: string. Gives `NULL`.
draw_panel <- function(data, k, title, options) {
  panel <- data$panels[k, ]
  bars <- data$bars[data$bars$panel == k, ]
  curve <- data$curves[data$curves$panel == k, ]
  heights <- c(bars$density, curve$density)
  draw_frame(list(
    xlim = c(panel$left, panel$right), ylim = c(0, if (length(heights)) max(heights) else 1),
    xlab = panel$xlab, ylab = "Density", bty = "l"
  ), options[names(options) != "main"])
  title <- options[["main"]] %||% title
  graphics::title(title, line = 2.1, cex.main = fitting_size(title, 1, centred_room(), font = 2L))
  draw_text(panel$detail, 3L, if (nzchar(panel$note)) 1.1 else 0.6)
  draw_text(panel$note, 3L, 0.2)
  if (nrow(bars)) {
    fill <- options[["col"]] %||% plot_colours[["bars"]]
    graphics::rect(bars$left, 0, bars$right, bars$density, col = fill, border = NA)
    dark <- grDevices::adjustcolor(fill, red.f = 0.6, green.f = 0.6, blue.f = 0.6)
    if (is.null(options[["col"]])) dark <- plot_colours[["extreme"]]
    graphics::rect(bars$left, 0, bars$right, bars$extreme, col = dark, border = NA)
  }
  graphics::lines(curve$x, curve$density, col = plot_colours[["curve"]], lwd = 2)
  graphics::abline(v = panel$observed, col = plot_colours[["observed"]], lwd = 2)
  graphics::abline(v = panel$mirror, col = plot_colours[["observed"]], lty = 2L)
}

# The inches that text may take if it is centred on the plot and must stay within the figure.
# Gives a number.
centred_room <- function() graphics::par("pin")[1L] + 2 * min(graphics::par("mai")[c(2L, 4L)])

# The size at which text fits.
# text: character or expression. size: number, the largest, relative to `par("cex")`. room: number,
# inches. ...: passed to `strwidth()`. Gives a number.
fitting_size <- function(text, size, room, ...) {
  min(size, 0.95 * room / graphics::strwidth(text, "inches", ...))
}

# Write small text in a margin, and smaller still if it would not fit.
# text: character, lines. side, line, outer: as in `mtext()`. Gives `NULL`.
draw_text <- function(text, side, line, outer = FALSE) {
  size <- fitting_size(text, 0.85, if (outer) graphics::par("din")[1L] else centred_room())
  graphics::mtext(text, side, line, outer, cex = size * graphics::par("cex"), col = "grey25")
}

# Write a caption below a plot. caption: string of one or more lines. Gives `NULL`.
draw_caption <- function(caption, line, outer = FALSE) {
  lines <- strsplit(caption, "\n", fixed = TRUE)[[1L]]
  draw_text(lines, 1L, line + 0.85 * (seq_along(lines) - 1L), outer)
}

# The lines of margin that a caption needs. Gives a number.
caption_height <- function(caption) 0.85 * line_count(caption) + 0.4

# How many lines text has. text: character. Gives an integer.
line_count <- function(text) lengths(strsplit(text, "\n", fixed = TRUE))

# Draw estimates with their intervals. data: list from `coefficient_data()`. Gives `NULL`.
draw_coefficients <- function(data, options) {
  rows <- scaled_estimates(data)
  old <- graphics::par(c("mar", "mgp"))
  on.exit(graphics::par(old))
  ends <- c(3.1 + caption_height(data$caption), if (is.null(options[["main"]])) 1 else 3)
  figure <- graphics::par("fin")
  line <- graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")
  row_height <- max(1, figure[2L] / line - sum(ends)) / nrow(rows)
  labels <- if (row_height >= 2.2) wrap_label(rows$label, 28L) else rows$label
  size <- fitting_size(labels, min(1, row_height), 0.45 * figure[1L])
  margin <- function(text) max(graphics::strwidth(text, "inches", size)) / line + 1.2
  right <- if (data$free) margin(data$values) else 1
  graphics::par(mar = c(ends[1L], margin(labels), ends[2L], right), mgp = c(2, 0.6, 0))
  draw_frame(list(
    xlim = range(0, rows$estimate, rows$conf.low, rows$conf.high, finite = TRUE),
    ylim = c(0.5, nrow(rows) + 0.5), xlab = data$xlab, ylab = "", yaxt = "n", bty = "l"
  ), options)
  label_rows <- function(side, text) {
    graphics::axis(
      side, rows$position, text, las = 1L, tick = FALSE, gap.axis = -1, cex.axis = size
    )
  }
  label_rows(2L, labels)
  if (data$free) label_rows(4L, data$values)
  graphics::abline(v = 0, col = plot_colours[["zero"]], lty = 2L)
  graphics::abline(h = rows$position, col = "grey92")
  colour <- options[["col"]] %||% plot_colours[["curve"]]
  graphics::segments(rows$conf.low, rows$position, rows$conf.high, col = colour, lwd = 2)
  graphics::points(rows$estimate, rows$position, pch = 19L, col = colour)
  draw_caption(data$caption, 3.1)
}
