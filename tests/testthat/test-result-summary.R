results <- all_results()

test_that("a summary reads well", {
  shown <- c("qap.default", "qap.exact", "mrqap.factor", "mrqap.dekker", "mrqap.classical")
  for (x in results[shown]) expect_snapshot_output(print(summary(x)))
})

test_that("the Monte Carlo error is binomial, and zero where nothing is sampled", {
  p <- results$mrqap.default$p.value
  expect_equal(summary(results$mrqap.default)$mc.error, 2 * sqrt(p / 2 * (1 - p / 2) / 99))
  p <- results$mrqap.dekker$p.value
  expect_equal(summary(results$mrqap.dekker)$mc.error, sqrt(p * (1 - p) / 99))
  expect_identical(summary(results$qap.exact)$mc.error, 0)
  expect_identical(unname(summary(results$mrqap.classical)$mc.error), rep(0, 4L))
})

test_that("a summary is still the result, and summarising it again changes nothing", {
  for (x in results[c("qap.default", "mrqap.joint")]) {
    expect_identical(summary(summary(x)), summary(x))
    expect_identical(tidy(summary(x)), tidy(x))
  }
})
