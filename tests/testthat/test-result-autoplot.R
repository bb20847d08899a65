skip_if_not_installed("ggplot2")
results <- all_results()

test_that("a ggplot of distributions shows the prepared numbers", {
  shown <- c("qap.erratic", "qap.constant", "mrqap.factor", "mrqap.perfect", "mrqap.odd")
  for (x in results[shown]) {
    data <- plot_data(x, NULL, NULL, NULL)
    built <- expect_silent(ggplot2::ggplot_build(ggplot2::autoplot(x)))
    expect_identical(nrow(built$layout$layout), nrow(data$panels))
    expect_equal(built$data[[2L]]$ymax, data$bars$density)
    expect_equal(as.integer(built$data[[2L]]$PANEL), data$bars$panel)
    expect_equal(built$data[[3L]]$ymax, data$bars$extreme)
    expect_equal(as.double(built$data[[4L]]$y), data$curves$density)
    expect_equal(as.double(built$data[[5L]]$xintercept), c(stats::na.omit(data$panels$observed)))
    expect_equal(as.double(built$data[[6L]]$xintercept), c(stats::na.omit(data$panels$mirror)))
    strips <- built$layout$facet$params$labeller(built$layout$layout["panel"])
    expect_true(all(startsWith(unlist(strips), data$panels$label)))
  }
})

test_that("a ggplot of coefficients shows confint()", {
  x <- results$mrqap.odd
  built <- ggplot2::ggplot_build(ggplot2::autoplot(x, "coefficients", conf.level = 0.8))
  lines <- built$data[[2L]]
  expect_equal(cbind(lines$x, lines$xend), unname(confint(x, odd_names, 0.8)))
  expect_equal(built$data[[3L]]$x, unname(coef(x)[odd_names]))
  axis <- built$layout$panel_params[[1L]]$y
  expect_identical(axis$get_labels()[match(lines$y, axis$get_breaks())], odd_names)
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
  expect_true(all(endsWith(strips, paste("p =", format_p(x$p.value[-1L], 2L)))))
  room <- 6 / max(built$layout$layout$COL)
  expect_lt(max(graphics::strwidth(strips, "inches", cex = 8.8 / 12)), room)
})

test_that("a ggplot gives terms on unlike scales their own", {
  x <- crowded_result()
  points <- function(...) ggplot2::layer_data(ggplot2::autoplot(x, "coefficients", ...), 3L)$x
  expect_equal(points(), unname(coef(x) / x$se)[-1L])
  expect_equal(points(scales = "fixed"), unname(coef(x))[-1L])
})
