# ggplot2's pronoun for a layer's data, which cannot be imported from a suggested package.
utils::globalVariables(".data")

#' @rdname qap-plots
#' @method autoplot qap_test
#' @exportS3Method ggplot2::autoplot qap_test
autoplot.qap_test <- function(object, type = NULL, terms = NULL, # nolint: object_name_linter.
                              conf.level = NULL, ...) {
  check_dots(list(...))
  data <- plot_data(object, type, terms, conf.level)
  layers <- if (data$type == "distribution") distribution_layers(data) else coefficient_layers(data)
  ggplot2::ggplot() + layers + ggplot2::labs(caption = data$caption)
}

#' @rdname qap-plots
#' @method autoplot mrqap_test
#' @exportS3Method ggplot2::autoplot mrqap_test
autoplot.mrqap_test <- autoplot.qap_test # nolint: object_name_linter.

#' The parts of a ggplot of permutation distributions
#' @param data List from `distribution_data()`.
#' @return List of ggplot2 components.
#' @noRd
distribution_layers <- function(data) {
  panels <- data$panels
  strips <- trimws(paste(panels$label, panels$detail, panels$note, sep = "\n"))
  list(
    # Gives a panel its place even where nothing can be drawn.
    ggplot2::geom_blank(ggplot2::aes(.data$left, 0), panels),
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = 0, ymax = .data$density),
      data$bars,
      fill = "grey65"
    ),
    ggplot2::geom_line(
      ggplot2::aes(.data$x, .data$density), data$curves,
      colour = plot_colours[["curve"]]
    ),
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$observed), panels[!is.na(panels$observed), ],
      colour = plot_colours[["observed"]]
    ),
    ggplot2::facet_wrap(
      "panel",
      scales = "free", labeller = ggplot2::as_labeller(stats::setNames(strips, panels$panel))
    ),
    ggplot2::labs(x = paste(unique(panels$xlab), collapse = "; "), y = "Density")
  )
}

#' The parts of a ggplot of estimates
#' @param data List from `coefficient_data()`.
#' @return List of ggplot2 components.
#' @noRd
coefficient_layers <- function(data) {
  rows <- data$estimates
  list(
    ggplot2::geom_vline(xintercept = 0, colour = plot_colours[["zero"]], linetype = 2L),
    ggplot2::geom_segment(
      ggplot2::aes(.data$conf.low, .data$position, xend = .data$conf.high, yend = .data$position),
      rows[!is.na(rows$conf.low), ],
      colour = plot_colours[["curve"]]
    ),
    ggplot2::geom_point(
      ggplot2::aes(.data$estimate, .data$position), rows,
      colour = plot_colours[["curve"]], size = 2
    ),
    ggplot2::scale_y_continuous(
      breaks = rows$position, labels = rows$label, minor_breaks = NULL,
      limits = c(0.5, nrow(rows) + 0.5)
    ),
    ggplot2::labs(x = data$xlab, y = NULL)
  )
}
