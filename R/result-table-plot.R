#' @rdname table-methods
#' @export
plot.qap_table <- function(x, type = NULL, ..., most = 50L, alpha = 0.05) {
  data <- table_plot_data(x, type, most, alpha)
  old <- graphics::par(c("mar", "mgp"))
  on.exit(graphics::par(old))
  (if (data$type == "forest") draw_forest else draw_heatmap)(data, list(...))
  invisible(data)
}

#' @rdname table-methods
#' @export
plot.qap_correlogram <- function(x, ..., alpha = 0.05) {
  data <- correlogram_plot_data(x, alpha)
  tests <- data$tests
  options <- list(...)
  margins <- c(3.1 + caption_height(data$caption), 3.6, top_margin(options), 1)
  old <- graphics::par(mar = margins, mgp = c(2, 0.6, 0))
  on.exit(graphics::par(old))
  draw_frame(list(
    xlim = range(data$breaks), ylim = estimate_range(tests), xlab = "Distance", ylab = data$ylab,
    bty = "l"
  ), options)
  graphics::abline(v = data$breaks, col = "grey92")
  graphics::abline(h = 0, col = plot_colours[["zero"]], lty = 2L)
  colour <- options[["col"]] %||% plot_colours[["curve"]]
  graphics::lines(tests$middle, tests$estimate, col = plot_colours[["zero"]])
  graphics::segments(tests$middle, tests$conf.low, y1 = tests$conf.high, col = colour, lwd = 2)
  graphics::points(
    tests$middle, tests$estimate, pch = 21L, cex = 1.3, col = colour, bg = mark_fill(tests, colour)
  )
  draw_caption(data$caption, 3.1)
  invisible(data)
}

# From negative to positive. Blue and orange stay apart under colour blindness, and the triangles
# tell the sign in grey.
heat_colours <- c("#2B7BBA", "#F7F7F7", "#E06A10")

# The inside of each test's mark.
# tests: data frame from `marked_tests()`. colour: string, that of a filled mark. Gives character.
mark_fill <- function(tests, colour) ifelse(tests$mark == "adjusted", colour, "white")

# The symbol on each cell of a heat map. Gives an integer: a `pch`, or `NA`.
mark_shape <- function(tests) {
  triangle <- ifelse(tests$mark == "none", NA_integer_, 24L + (tests$estimate < 0))
  replace(triangle, is.na(tests$estimate), 4L)
}

# The range that shows zero, the estimates and their intervals. Gives two numbers.
estimate_range <- function(tests) {
  range(0, tests$estimate, tests$conf.low, tests$conf.high, finite = TRUE)
}

# The lines of margin above a plot. Gives a number.
top_margin <- function(options) if (is.null(options[["main"]])) 1 else 3

# Size the labels along one side of a plot.
# labels: character. along, deep: number, the inches that they may take along the axis, and away
# from it. Gives a list: their `size`, and the `margin` that they need, in lines.
side_labels <- function(labels, along, deep) {
  spacing <- max(along, 0.1) / line_inches() / length(labels)
  size <- fitting_size(labels, min(1, 1.15 * spacing), deep)
  list(size = size, margin = max(graphics::strwidth(labels, "inches", size)) / line_inches() + 1)
}

# The height of a line of margin. Gives a number of inches.
line_inches <- function() graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")

# Write labels at 1, 2, ... along an axis.
# side: integer. size: number. las: integer, as in `par()`. Gives numeric.
draw_labels <- function(side, labels, size, las = 2L) {
  graphics::axis(
    side, seq_along(labels), labels, las = las, tick = FALSE, gap.axis = -1, cex.axis = size,
    line = -0.3
  )
}

# Draw tests one below the other. data: list from `table_plot_data()`. Gives `NULL`.
draw_forest <- function(data, options) {
  tests <- data$tests
  ends <- c(3.1 + caption_height(data$caption), top_margin(options))
  figure <- graphics::par("fin")
  height <- figure[2L] - sum(ends) * line_inches()
  left <- side_labels(data$labels$position, height, 0.45 * figure[1L])
  graphics::par(mar = c(ends[1L], left$margin, ends[2L], 1), mgp = c(2, 0.6, 0))
  draw_frame(list(
    xlim = estimate_range(tests), ylim = c(0.3, nrow(tests) + 0.7), xlab = data$xlab, ylab = "",
    yaxt = "n", yaxs = "i", bty = "l"
  ), options)
  draw_labels(2L, data$labels$position, left$size)
  graphics::abline(h = tests$position, col = "grey92")
  graphics::abline(v = 0, col = plot_colours[["zero"]], lty = 2L)
  colour <- options[["col"]] %||% plot_colours[["curve"]]
  graphics::segments(tests$conf.low, tests$position, tests$conf.high, col = colour, lwd = 1.5)
  graphics::points(
    tests$estimate, tests$position, pch = 21L, cex = 1.3 * max(left$size, 0.6), col = colour,
    bg = mark_fill(tests, colour)
  )
  draw_caption(data$caption, 3.1)
}

# Draw tests in a grid.
draw_heatmap <- function(data, options) {
  tests <- data$tests
  labels <- data$labels
  figure <- graphics::par("fin")
  caption <- caption_height(data$caption)
  key <- 4.5
  left <- side_labels(labels$position, 0.7 * figure[2L], 0.3 * figure[1L])
  width <- figure[1L] - (left$margin + key) * line_inches()
  level <- max(graphics::strwidth(labels$across, "inches")) < 0.9 * width / length(labels$across)
  below <- list(size = 1, margin = 1.7)
  if (!level) below <- side_labels(labels$across, width, figure[2L] / 5)
  margins <- c(below$margin + caption, left$margin, top_margin(options), key)
  graphics::par(mar = margins, mgp = c(2, 0.6, 0))
  draw_frame(list(
    xlim = 0.5 + c(0, length(labels$across)), ylim = 0.5 + c(0, length(labels$position)), xlab = "",
    ylab = "", axes = FALSE, xaxs = "i", yaxs = "i"
  ), options[names(options) != "col"])
  ramp <- grDevices::colorRampPalette(options[["col"]] %||% heat_colours, space = "Lab")(101L)
  graphics::rect(
    tests$across - 0.5, tests$position - 0.5, tests$across + 0.5, tests$position + 0.5,
    col = ramp[51 + round(50 * tests$estimate / data$limit)], border = "white", lwd = 0.5
  )
  cell <- graphics::par("pin") / lengths(labels[c("across", "position")]) / line_inches()
  graphics::points(
    tests$across, tests$position, pch = mark_shape(tests), bg = mark_fill(tests, "black"),
    cex = min(1.2, 1.25 * cell), lwd = 0.6
  )
  draw_labels(2L, labels$position, min(left$size, 1.15 * cell[2L]))
  draw_labels(1L, labels$across, below$size, if (level) 1L else 2L)
  draw_key(ramp, data$limit, data$xlab)
  draw_caption(data$caption, below$margin)
}

# Draw the scale of colours in the right margin.
# ramp: character, the colours. limit: number, the value of the last. title: string. Gives `NULL`.
draw_key <- function(ramp, limit, title) {
  corners <- graphics::par("usr")
  x <- corners[2L] + graphics::xinch(line_inches() * c(0.5, 1.2))
  height <- function(value) mean(corners[3:4]) + diff(corners[3:4]) * value / limit / 4
  y <- height(seq(-limit, limit, length.out = length(ramp) + 1L))
  graphics::rect(x[1L], y[-length(y)], x[2L], y[-1L], col = ramp, border = ramp, xpd = NA)
  ticks <- pretty(c(-limit, limit), 4L)
  ticks <- ticks[abs(ticks) <= limit]
  graphics::text(x[2L], height(ticks), format(ticks), pos = 4L, offset = 0.2, cex = 0.8, xpd = NA)
  graphics::mtext(title, 4L, 3.1, cex = 0.85 * graphics::par("cex"))
}
