# The pdf device has no font for other scripts.
results <- all_results()
results$mrqap.odd <- NULL

local_device <- function(envir = parent.frame()) {
  withr::local_pdf(NULL, .local_envir = envir)
  grDevices::dev.control("enable")
}

# The arguments of each call to a graphics routine on the current page.
drawn <- function(routine) {
  calls <- lapply(grDevices::recordPlot()[[1L]], function(entry) as.list(entry[[2L]]))
  named <- vapply(calls, function(call) is.list(call[[1L]]) && call[[1L]]$name == routine, NA)
  lapply(calls[named], `[`, -1L)
}

test_that("every result is drawn without complaint, and par() is left as it was", {
  local_device()
  graphics::par(mfrow = c(1L, 2L), cex = 0.9, mar = c(3, 3, 1, 1))
  settings <- c("mfrow", "cex", "mex", "mar", "oma", "mgp", "las", "ask")
  before <- graphics::par(settings)
  for (x in results) for (type in list(NULL, "coefficients")) {
    expect_silent(expect_invisible(plot(x, type)))
    expect_equal(graphics::par(settings), before)
  }
  expect_error(plot(results$mrqap.default, xlim = c(NA, 1)), "xlim")
  expect_equal(graphics::par(settings), before)
})

test_that("the device gets the prepared numbers", {
  local_device()
  x <- results$mrqap.default
  data <- plot(x, terms = "b", col = "pink")
  bars <- drawn("C_rect")[[1L]]
  expect_identical(unname(bars[c(1L, 3L, 4L)]), unname(as.list(data$bars[2:4])))
  expect_identical(bars$col, "pink")
  expect_identical(drawn("C_rect")[[2L]][[4L]], data$bars$extreme)
  expect_identical(vapply(drawn("C_abline"), `[[`, 0, 4L), c(x$tstat[["b"]], data$panels$mirror))
  plot(x, "coefficients", scales = "fixed")
  lines <- drawn("C_segments")[[1L]]
  expect_identical(cbind(lines[[1L]], lines[[3L]]), unname(confint(x, -1L)))
})

test_that("a single panel takes its place in the user's layout, with the user's limits", {
  local_device()
  graphics::par(mfrow = c(1L, 2L))
  plot(results$qap.default, main = quote(rho))
  plot(results$qap.raw, xlim = c(-1, 1), xaxs = "i")
  expect_length(drawn("C_plot_new"), 2L)
  expect_identical(graphics::par("usr")[1:2], c(-1, 1))
})

test_that("many terms go on to further pages", {
  local_device()
  set.seed(1)
  x <- replicate(8L, random_pairs(10L), simplify = FALSE)
  expect_identical(nrow(plot(mrqap_test(random_pairs(10L), x, reps = 19L))$panels), 8L)
  expect_length(drawn("C_plot_new"), 2L)
})

test_that("names in other scripts reach a device that can show them", {
  skip_if_not(capabilities("cairo") && l10n_info()[["UTF-8"]])
  skip_on_os("mac")
  withr::local_svg(withr::local_tempfile())
  grDevices::dev.control("enable")
  expect_silent(plot(regression_results()$odd))
  expect_identical(intersect(unlist(drawn("C_title")), odd_names), odd_names)
})

test_that("terms on unlike scales each get their own, unless the user gives limits", {
  local_device()
  x <- crowded_result()
  plot(x, "coefficients")
  lines <- drawn("C_segments")[[1L]]
  expect_equal(cbind(lines[[1L]], lines[[3L]]), unname(confint(x, -1L) / x$se[-1L]))
  values <- Find(function(axis) axis[[1L]] == 4L, drawn("C_axis"))[[3L]]
  expect_equal(rev(as.double(values)) / unname(coef(x)[-1L]), rep(1, 20L), tolerance = 0.005)
  expect_false(plot(x, "coefficients", xlim = c(-1, 1))$free)
})

test_that("twenty long terms fit a small device", {
  withr::local_pdf(NULL, width = 4, height = 4)
  x <- crowded_result()
  expect_silent(plot(x))
  expect_silent(plot(x, "coefficients"))
})

test_that("colours that overlap differ in lightness", {
  rgb <- t(grDevices::col2rgb(plot_colours[c("bars", "extreme", "curve", "observed")])) / 255
  expect_lt(max(diff(grDevices::convertColor(rgb, "sRGB", "Lab")[, "L"])), -20)
})
