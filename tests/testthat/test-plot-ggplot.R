skip_if_not_installed("ggplot2")
results <- all_results()

test_that("a ggplot of distributions shows the prepared numbers", {
  shown <- c("qap.erratic", "qap.constant", "mrqap.factor", "mrqap.perfect", "mrqap.odd")
  for (x in results[shown]) {
    data <- plotted(x)
    plot <- expect_silent(ggplot2::autoplot(x))
    bars <- layers_of(plot, "Rect")
    expect_equal(bars[[1L]]$ymax, data$bars$density)
    expect_equal(as.integer(bars[[1L]]$PANEL), data$bars$panel)
    expect_equal(bars[[2L]]$ymax, data$bars$extreme)
    field <- function(geom, name) as.double(unlist(lapply(layers_of(plot, geom), `[[`, name)))
    expect_equal(field("Line", "y"), data$curves$density)
    lines <- c(data$panels$observed, data$panels$mirror)
    expect_equal(field("Vline", "xintercept"), lines[!is.na(lines)])
  }
})

test_that("a ggplot of coefficients shows confint()", {
  x <- results$mrqap.odd
  plot <- ggplot2::autoplot(x, "coefficients", conf.level = 0.8)
  lines <- layers_of(plot, "Segment")[[1L]]
  expect_equal(cbind(lines$x, lines$xend), unname(confint(x, odd_names, 0.8)))
  expect_equal(layers_of(plot, "Point")[[1L]]$x, unname(coef(x)[odd_names]))
  axis <- ggplot2::ggplot_build(plot)$layout$panel_params[[1L]]$y
  expect_identical(axis$get_labels()[match(lines$y, axis$get_breaks())], odd_names)
})

test_that("many panels are drawn although ggplot2 is not attached", {
  withr::local_pdf(NULL)
  expect_false("package:ggplot2" %in% search())
  expect_silent(print(ggplot2::autoplot(crowded_result(), terms = 1:5)))
})

test_that("results with parts missing are drawn without complaint", {
  withr::local_pdf(NULL)
  expect_silent(print(ggplot2::autoplot(results$qap.kendall)))
  expect_silent(print(ggplot2::autoplot(results$qap.kendall, "coefficients")))
  expect_silent(print(ggplot2::autoplot(results$mrqap.perfect)))
  expect_silent(print(ggplot2::autoplot(results$mrqap.classical)))
})

test_that("an unknown argument is refused", {
  expect_error(ggplot2::autoplot(results$qap.raw, main = "a"), "`main`", class = "robustqap_error")
})

test_that("ggplot2 finds the methods from outside the package", {
  for (x in results[c("qap.default", "mrqap.default")]) {
    expect_s3_class(eval(quote(ggplot2::autoplot(x)), list(x = x), baseenv()), "ggplot")
  }
})

test_that("with twenty long terms every line of a strip fits its panel", {
  withr::local_pdf(NULL, width = 7, height = 7)
  x <- crowded_result()
  built <- ggplot2::ggplot_build(ggplot2::autoplot(x))
  strips <- unlist(built$layout$facet$params$labeller(built$layout$layout["panel"]))
  expect_true(all(endsWith(strips, sub("^p ", "", p_phrase(x$p.value[-1L])))))
  room <- 6 / max(built$layout$layout$COL)
  expect_lt(max(graphics::strwidth(strips, "inches", cex = 8.8 / 12)), room)
})

test_that("a ggplot gives terms on unlike scales their own", {
  x <- crowded_result()
  points <- function(...) layers_of(ggplot2::autoplot(x, "coefficients", ...), "Point")[[1L]]$x
  expect_equal(points(), unname(coef(x) / x$se)[-1L])
  expect_equal(points(scales = "fixed"), unname(coef(x))[-1L])
})
