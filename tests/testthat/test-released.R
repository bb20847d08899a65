# stored/format-1.rds holds the results of `stored_calls` as format 1 wrote them. Never rewrite it:
# a new format gets a file of its own.
stored_calls <- alist(
  correlation = qap_test(d$a, d$y, controls = d$b, reps = 19),
  regression = mrqap_test(y ~ a + b, data = d, test = TRUE, reps = 19),
  logistic = mrqap_test(I(y > 0) ~ a + b, data = d, family = binomial(), reps = 19)
)

test_that("stored results still work with every method, and today's keep their fields", {
  stored <- readRDS(test_path("stored", "format-1.rds"))
  expect_named(stored, names(stored_calls))
  withr::local_pdf(NULL)
  d <- run_data(12)
  for (name in names(stored)) {
    old <- stored[[name]]
    new <- withr::with_seed(1, eval(stored_calls[[name]]))
    expect_equal(unclass(new)[names(old)], unclass(old), tolerance = 1e-7)
    for (method in list(coef, confint, nobs, residuals, tidy, glance)) {
      expect_equal(method(old), method(new), tolerance = 1e-7)
    }
    expect_identical(capture.output(summary(old)), capture.output(summary(new)))
    expect_silent(plot(old))
  }
})
