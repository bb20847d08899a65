# ggplot2's pronoun for a layer's data, which cannot be imported from a suggested package.
utils::globalVariables(".data")

#' @rdname qap-plots
#' @method autoplot qap_test
#' @exportS3Method ggplot2::autoplot qap_test
autoplot.qap_test <- function(object, type = NULL, terms = NULL, # nolint: object_name_linter.
                              conf.level = NULL, ..., scales = c("auto", "fixed", "free")) {
  check_dots(list(...))
  data <- plot_data(object, type, terms, conf.level, scales)
  layers <- if (data$type == "distribution") distribution_layers(data) else coefficient_layers(data)
  ggplot2::ggplot() + layers + ggplot2::labs(caption = data$caption) +
    ggplot2::theme(plot.caption.position = "plot")
}

#' @rdname qap-plots
#' @method autoplot mrqap_test
#' @exportS3Method ggplot2::autoplot mrqap_test
autoplot.mrqap_test <- autoplot.qap_test # nolint: object_name_linter.

# The parts of a ggplot of permutation distributions.
# data: list from `distribution_data()`. Gives a list of ggplot2 components.
distribution_layers <- function(data) {
  panels <- data$panels
  columns <- min(ceiling(sqrt(nrow(panels))), 4L)
  strips <- stats::setNames(strip_text(panels, 88L %/% columns), panels$panel)
  marks <- function(field, ...) {
    at <- data.frame(panel = panels$panel, x = panels[[field]])[!is.na(panels[[field]]), ]
    ggplot2::geom_vline(
      ggplot2::aes(xintercept = .data$x), at, colour = plot_colours[["observed"]], ...
    )
  }
  bars <- function(field, fill) {
    ggplot2::geom_rect(
      ggplot2::aes(xmin = .data$left, xmax = .data$right, ymin = 0, ymax = .data[[field]]),
      data$bars,
      fill = plot_colours[[fill]]
    )
  }
  list(
    # Gives a panel its place even where nothing can be drawn.
    ggplot2::geom_blank(ggplot2::aes(.data$left, 0), panels),
    bars("density", "bars"), bars("extreme", "extreme"),
    ggplot2::geom_line(
      ggplot2::aes(.data$x, .data$density), data$curves,
      colour = plot_colours[["curve"]]
    ),
    marks("observed"), marks("mirror", linetype = 2L),
    ggplot2::facet_wrap(
      "panel",
      ncol = columns, scales = "free", labeller = ggplot2::as_labeller(strips)
    ),
    ggplot2::labs(x = paste(unique(panels$xlab), collapse = "; "), y = "Density"),
    ggplot2::guides(x = ggplot2::guide_axis(check.overlap = TRUE), y = if (columns > 2L) "none"),
    if (columns > 3L) {
      ggplot2::theme(strip.text = ggplot2::element_text(
        size = ggplot2::rel(0.7), margin = ggplot2::margin(2, 0, 2, 0)
      ))
    }
  )
}

# The text above each panel. ggplot2 cuts off what is too wide for a panel, so the lines are made
# for a plot of seven inches.
# panels: data frame from `distribution_data()`. width: integer, the characters that a line may
# have. Gives character.
strip_text <- function(panels, width) {
  detail <- if (all(nchar(panels$detail) <= width)) panels$detail else panels$p.text
  words <- function(text) vapply(lapply(text, strwrap, width + 1L), paste, "", collapse = "\n")
  trimws(paste(wrap_label(panels$label, width), words(detail), words(panels$note), sep = "\n"))
}

# The parts of a ggplot of estimates.
# data: list from `coefficient_data()`. Gives a list of ggplot2 components.
coefficient_layers <- function(data) {
  rows <- scaled_estimates(data)
  labels <- if (nrow(rows) <= 10L) wrap_label(rows$label, 28L) else rows$label
  values <- if (data$free) ggplot2::dup_axis(labels = data$values) else ggplot2::waiver()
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
      breaks = rows$position, labels = labels, minor_breaks = NULL,
      limits = c(0.5, nrow(rows) + 0.5), sec.axis = values
    ),
    ggplot2::labs(x = data$xlab, y = NULL)
  )
}
