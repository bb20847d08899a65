results <- local({
  set.seed(1)
  x <- table_columns(20, 2, "a")
  y <- cbind(table_columns(20, 2), near = x$a1 + rnorm(20, sd = 0.2), flat = 1)
  y$v2[4L] <- NA
  place <- runif(20, 0, 10)
  quietly(list(
    small = qap_table(x, y, reps = 999),
    large = qap_table(table_columns(20, 5, "a"), table_columns(20, 80), reps = 19, adjust = "BH"),
    kendall = qap_table(x[1L], y[1:3], method = "kendall", reps = 99, adjust = "none"),
    classes = qap_correlogram(dist(place + rnorm(20)), dist(place), c(0, 1, 3, 6, Inf), reps = 999)
  ))
})

test_that("results print on a screen", {
  expect_snapshot(results$small)
  expect_snapshot(print(results$large, most = 3))
  expect_snapshot(results$kendall)
  expect_snapshot(results$classes)
  expect_gt(length(capture.output(print(results$large, most = Inf))), 400L)
})

test_that("a changed result prints as the data frame that it is", {
  plain <- function(x) {
    expect_identical(capture.output(print(x)), capture.output(print(as.data.frame(x))))
  }
  small <- results$small
  plain(small[1:3])
  plain(small[0L, ])
  plain(small[small$p.adjusted < 0.05, ])
  small$mine <- 1
  plain(small)
  expect_output(print(results$small[3L, ]), "among 6\\s+tests")
  expect_output(print(subset(results$small, p.adjusted < 0.05)), "near")
})

test_that("tidy() gives the rows and nothing else, and a result holds no data", {
  for (result in results) {
    expect_s3_class(tidy(result), "tbl_df")
    expect_identical(as.list(tidy(result)), c(result))
    expect_false("conf.low" %in% names(tidy(result, conf.int = FALSE)))
    expect_lt(length(serialize(attr(result, "design"), NULL)), 5000L)
  }
})

test_that("plots mark what is significant, and say what they leave out", {
  withr::local_pdf(NULL)
  before <- graphics::par(c("mar", "mgp"))
  panel <- function(shown) shown$picture$panels[[1L]]
  forest <- plot(results$small)
  expect_identical(forest$type, "forest")
  expect_identical(which(forest$tests$mark == "adjusted"), which(results$small$p.adjusted <= 0.05))
  expect_identical(panel(forest)$y$ticks[forest$tests$position[4L]], "a1 ~ flat (not tested)")
  expect_identical(panel(plot(results$kendall, labels = c(a1 = "A")))$x$label, "Correlation with A")
  map <- plot(results$large)
  expect_identical(lengths(list(panel(map)$y$ticks, panel(map)$x$ticks)), c(50L, 5L))
  expect_identical(panel(map)$y$ticks[map$tests$position], map$tests$y)
  expect_true(results$large$y[strongest_first(results$large)[1L]] %in% map$tests$y)
  expect_match(map$caption, "Not shown: 150 tests")
  expect_identical(nrow(plot(results$large, "forest", most = 7)$tests), 7L)
  expect_identical(nrow(plot(results$large, most = 80)$tests), 400L)
  expect_length(marks_of(map, "text"), 0L)
  small <- plot(results$small, "heatmap", main = "Small", col = c("blue", "white", "red"))
  numbers <- as.double(marks_of(small, "text")[[1L]]$label)
  expect_equal(numbers, round(results$small$estimate, 2L))
  marks <- c("adjusted", "adjusted", "unadjusted", "unadjusted", "none", "none")
  cells <- data.frame(mark = marks, estimate = c(1, -1, 1, -1, 1, NA))
  expect_identical(mark_shape(cells), c(24L, 25L, 2L, 6L, NA, 4L))
  classes <- plot(results$classes)
  farthest <- attr(results$classes, "design")$range[2L]
  expect_equal(classes$tests$middle, c(0.5, 2, 4.5, (6 + farthest) / 2))
  expect_identical(graphics::par(c("mar", "mgp")), before)
  expect_error(plot(results$small[1:2]), "columns that are plotted")
  expect_error(plot(results$small, "bars"), "`type` must be one of")
})

test_that("autoplot() draws the same numbers", {
  skip_if_not_installed("ggplot2")
  withr::local_pdf(NULL)
  for (result in results) expect_silent(print(ggplot2::autoplot(result)))
  expect_silent(print(ggplot2::autoplot(results$small, "heatmap")))
  points <- layers_of(ggplot2::autoplot(results$small), "Point")[[1L]]
  expect_equal(points$x, results$small$estimate[!is.na(results$small$estimate)])
  ranges <- layers_of(ggplot2::autoplot(results$classes), "Segment")[[1L]]
  expect_equal(ranges$yend, results$classes$conf.high)
})
