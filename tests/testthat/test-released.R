# stored/format-<k>.rds holds the results of `stored_calls` as that format wrote them. Never rewrite
# that of a released format. To write that of the format in the making, run this file with the
# environment variable ROBUSTQAP_STORE set to "true".
stored_calls <- alist(
  correlation = qap_test(d$a, d$y, controls = d$b, reps = 19),
  regression = mrqap_test(y ~ a + b, data = d, test = TRUE, reps = 19),
  logistic = mrqap_test(I(y > 0) ~ a + b, data = d, family = binomial(), reps = 19)
)

# Today's results of those calls, with the `statistics` named if there are any.
run_stored <- function(statistics = list(NULL)) {
  data <- list2env(list(d = run_data(12)), parent = topenv())
  Map(function(call, statistic) {
    call$test.statistic <- statistic
    withr::with_seed(1, eval(call, data))
  }, stored_calls, statistics)
}

read_stored <- function(format) readRDS(test_path("stored", paste0("format-", format, ".rds")))

expect_same_methods <- function(old, new) {
  withr::local_pdf(NULL)
  for (method in list(coef, confint, nobs, residuals, tidy, glance)) {
    expect_equal(method(old), method(new), tolerance = 1e-7)
  }
  expect_identical(capture.output(old), capture.output(new))
  expect_identical(capture.output(summary(old)), capture.output(summary(new)))
  expect_silent(plot(old))
}

test_that("format 1 works with every method, and naming its statistic gives its fields again", {
  stored <- read_stored(1L)
  expect_named(stored, names(stored_calls))
  today <- run_stored(c("studentized", "studentized", "score"))
  for (name in names(stored)) {
    old <- stored[[name]]
    new <- today[[name]]
    kept <- setdiff(names(old), c("call", "format", "design", "diagnostics"))
    expect_equal(unclass(new)[kept], unclass(old)[kept], tolerance = 1e-7)
    for (part in c("design", "diagnostics")) {
      expect_equal(new[[part]][names(old[[part]])], old[[part]], tolerance = 1e-7)
    }
    expect_same_methods(old, new)
    expect_error(influence(old), "did not keep the influence", class = "robustqap_error")
  }
})

test_that("format 2 works with every method, and keeps every field", {
  today <- run_stored()
  for (name in names(today)) {
    old <- read_stored(2L)[[name]]
    kept <- setdiff(names(old), "format")
    expect_identical(upgrade_result(old)[kept], old[kept])
    expect_same_methods(old, today[[name]])
    expect_equal(influence(old), influence(today[[name]]), tolerance = 1e-7)
  }
})

test_that("an upgraded result has every field of today's, and is upgraded once", {
  today <- run_stored()
  for (format in seq_len(result_format - 1L)) for (name in names(today)) {
    upgraded <- upgrade_result(read_stored(format)[[name]])
    expect_identical(setdiff(names(today[[name]]), names(upgraded)), character())
    expect_identical(upgrade_result(upgraded), upgraded)
  }
})

test_that("today's format is the stored one, and works with every method", {
  today <- run_stored()
  if (Sys.getenv("ROBUSTQAP_STORE") == "true") {
    saveRDS(today, test_path("stored", paste0("format-", result_format, ".rds")), version = 2L)
  }
  stored <- read_stored(result_format)
  expect_named(stored, names(today))
  for (name in names(today)) {
    old <- stored[[name]]
    expect_equal(
      unclass(today[[name]])[names(old)], unclass(old),
      tolerance = 1e-7, ignore_formula_env = TRUE
    )
    expect_same_methods(old, today[[name]])
    expect_equal(influence(old), influence(today[[name]]), tolerance = 1e-7)
  }
})

test_that("a result of an unknown format is refused, not misread", {
  later <- replace(read_stored(1L)$regression, "format", 99L)
  for (method in list(print, summary, coef, vcov, confint, fitted, nobs, tidy, glance, influence)) {
    expect_error(method(later), "update the package", class = "robustqap_error")
  }
})
