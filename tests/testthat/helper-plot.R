# A regression on twenty terms, some with long names, one in other units, and one an interaction.
crowded_result <- function() {
  set.seed(1)
  labels <- c(
    paste0("difference_in_mean_annual_", c("heat", "rain"), "_between_the_two_sampling_sites"),
    "geographic_distance_in_metres", paste0("x", 1:16)
  )
  d <- sapply(c("y", labels), function(name) as.matrix(dist(rnorm(25L))), simplify = FALSE)
  d$geographic_distance_in_metres <- 1e4 * (d$geographic_distance_in_metres + d$y)
  formula <- reformulate(c(labels, paste0(labels[1L], ":x1")), "y")
  mrqap_test(formula, data = d, reps = 99L)
}

# What `plot()` would draw, without drawing it.
plotted <- function(x, type = NULL, ...) {
  defaults <- list(scales = "auto", exponentiate = FALSE, standardize = FALSE)
  args <- utils::modifyList(defaults, list(type = type, ...))
  plot_data(x, args, parent.frame())
}

# The rows of a picture's marks of one kind, in one panel.
marks_of <- function(shown, kind, panel = 1L) {
  marks <- Filter(function(mark) mark$kind == kind, shown$picture$panels[[panel]]$marks)
  lapply(marks, `[[`, "rows")
}

# What a ggplot's layers of one geom hold once it is built.
layers_of <- function(plot, geom) {
  own <- vapply(plot$layers, function(layer) inherits(layer$geom, paste0("Geom", geom)), NA)
  unname(ggplot2::ggplot_build(plot)$data[own])
}
