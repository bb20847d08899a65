#' @rdname table-methods
#' @method autoplot qap_table
#' @exportS3Method ggplot2::autoplot qap_table
autoplot.qap_table <- function(object, type = NULL, ..., # nolint: object_name_linter.
                               most = 50L, alpha = 0.05) {
  check_dots(list(...))
  data <- table_plot_data(object, type, most, alpha)
  layers <- if (data$type == "forest") forest_layers(data) else heatmap_layers(data)
  ggplot2::ggplot(data$tests) + layers + ggplot2::labs(caption = data$caption)
}

#' @rdname table-methods
#' @method autoplot qap_correlogram
#' @exportS3Method ggplot2::autoplot qap_correlogram
autoplot.qap_correlogram <- function(object, ..., alpha = 0.05) { # nolint: object_name_linter.
  check_dots(list(...))
  data <- correlogram_plot_data(object, alpha)
  colour <- plot_colours[["curve"]]
  ggplot2::ggplot(data$tests, ggplot2::aes(.data$middle, .data$estimate)) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["zero"]], linetype = 2L) +
    ggplot2::geom_line(colour = plot_colours[["zero"]], na.rm = TRUE) +
    ggplot2::geom_linerange(
      ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high),
      colour = colour, na.rm = TRUE
    ) +
    estimate_points(data$tests, 2.5) +
    ggplot2::scale_x_continuous(limits = range(data$breaks)) +
    ggplot2::labs(x = "Distance", y = data$ylab, caption = data$caption)
}

# The estimates as points, filled where they are significant. size: number. Gives a ggplot2 layer.
estimate_points <- function(tests, size) {
  tests <- tests[!is.na(tests$estimate), ]
  colour <- plot_colours[["curve"]]
  ggplot2::geom_point(
    data = tests, shape = 21L, size = size, colour = colour, fill = mark_fill(tests, colour)
  )
}

# The scale and the size of the labels down a plot.
# labels: character. Gives a list of ggplot2 components.
position_scale <- function(labels) {
  size <- ggplot2::rel(min(1, max(0.6, 28 / length(labels))))
  list(
    ggplot2::scale_y_continuous(
      NULL, seq_along(labels), NULL, labels = labels, limits = 0.5 + c(0, length(labels)),
      expand = c(0, 0)
    ),
    ggplot2::theme(axis.text.y = ggplot2::element_text(size = size))
  )
}

# The parts of a ggplot of tests one below the other.
# data: list from `table_plot_data()`. Gives a list of ggplot2 components.
forest_layers <- function(data) {
  list(
    ggplot2::aes(.data$estimate, .data$position),
    ggplot2::geom_vline(xintercept = 0, colour = plot_colours[["zero"]], linetype = 2L),
    ggplot2::geom_segment(
      ggplot2::aes(.data$conf.low, xend = .data$conf.high, yend = .data$position),
      colour = plot_colours[["curve"]], na.rm = TRUE
    ),
    estimate_points(data$tests, if (nrow(data$tests) > 30L) 1.6 else 2.5),
    position_scale(data$labels$position), ggplot2::labs(x = data$xlab)
  )
}

# The parts of a ggplot of tests in a grid.
heatmap_layers <- function(data) {
  across <- data$labels$across
  marked <- data$tests[!is.na(mark_shape(data$tests)), ]
  turned <- length(across) * max(nchar(across)) > 50L
  size <- ggplot2::rel(min(1, max(0.6, 28 / length(across))))
  list(
    ggplot2::aes(.data$across, .data$position),
    ggplot2::geom_tile(
      ggplot2::aes(fill = .data$estimate), width = 1, height = 1, colour = "white"
    ),
    ggplot2::geom_point(
      data = marked, shape = mark_shape(marked), fill = mark_fill(marked, "black"), stroke = 0.3,
      size = min(2.5, 65 / max(lengths(data$labels)))
    ),
    ggplot2::scale_fill_gradientn(
      name = sub(" ", "\n", data$xlab), colours = heat_colours, limits = c(-1, 1) * data$limit,
      na.value = "white"
    ),
    ggplot2::scale_x_continuous(NULL, seq_along(across), NULL, labels = across, expand = c(0, 0)),
    position_scale(data$labels$position),
    ggplot2::theme(
      panel.background = ggplot2::element_blank(), panel.grid = ggplot2::element_blank(),
      axis.ticks = ggplot2::element_blank(),
      axis.text.x = if (turned) {
        ggplot2::element_text(size = size, angle = 90, hjust = 1, vjust = 0.5)
      } else {
        ggplot2::element_text()
      }
    )
  )
}
