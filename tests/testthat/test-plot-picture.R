test_that("long names keep the part that tells them apart", {
  twins <- paste0("difference_in_mean_annual_", c("heat", "rain"), "_between_two_sampling_sites")
  labels <- plot_label(twins)
  expect_identical(nchar(labels), c(44L, 44L))
  expect_identical(regmatches(labels, regexpr("heat|rain", labels)), c("heat", "rain"))
})

test_that("an interaction keeps its colons, and its short variables whole", {
  long <- c("hours_spent_together_at_the_first_wave", "geographic_distance_in_kilometres")
  labels <- plot_label(c(paste(long, collapse = ":"), paste0(long[1L], ":age:same(sex)")))
  expect_match(labels[1L], "^hours[^:]+wave:geographi[^:]+metres$")
  expect_match(labels[2L], "^hours[^:]+wave:age:same\\(sex\\)$")
  expect_lte(max(nchar(labels)), 44L)
})

test_that("terms that differ never get one label, and wrapping loses nothing", {
  set.seed(1)
  for (k in 1:50) {
    variables <- replicate(6L, {
      paste(replace(rep("a", sample(c(3L, 30L, 60L), 1L)), sample(3L, 1L)^3, "b"), collapse = "")
    })
    terms <- unique(replicate(10L, paste(sample(variables, sample(3L, 1L)), collapse = ":")))
    labels <- plot_label(terms)
    expect_identical(anyDuplicated(labels), 0L)
    lines <- strsplit(wrap_label(labels, 22L), "\n")
    expect_identical(vapply(lines, paste, "", collapse = ""), labels)
    expect_lte(max(nchar(unlist(lines))), 22L)
  }
})

test_that("an unbounded interval ends in an arrow at the edge", {
  rows <- data.frame(label = c("a", "b"), estimate = 2, conf.low = c(1, 0), conf.high = c(Inf, 3))
  for (ratios in c(FALSE, TRUE)) {
    panel <- forest_panel(rows, "x", ratios)
    shown <- list(picture = new_picture(list(panel)))
    lines <- marks_of(shown, "segment")[[1L]]
    expect_identical(lines$xend, c(panel$x$limits[2L], 3))
    expect_gt(lines$xend[1L], 3)
    shapes <- unlist(lapply(marks_of(shown, "point"), `[[`, "shape"))
    expect_identical(intToUtf8(shapes[shapes > 25L]), if (ratios) "<>" else ">")
  }
})
