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

test_that("the measures of fit are those of lm() and glm()", {
  set.seed(1)
  d <- by_variable(lapply(c(9L, 12L), random_network, family = poisson()))
  fit <- function(formula, ...) mrqap_test(formula, data = d, ..., nullhyp = "classical")
  pairs <- augment(fit(y ~ a + b))
  expect_equal(
    summary(fit(y ~ a + b))$adj.r.squared,
    1 - sigma(lm(y ~ network + a + b, pairs))^2 / sigma(lm(y ~ network, pairs))^2
  )
  expect_equal(summary(fit(y ~ a - 1))$adj.r.squared, summary(lm(y ~ a - 1, pairs))$adj.r.squared)
  cases <- list(
    list(y ~ a, y ~ network, poisson()), list(y ~ a - 1, y ~ 0, quasipoisson()),
    list(y ~ a + offset(b / 9), y ~ network + offset(b / 9), poisson()),
    list(I(y > 1) ~ a + offset(b), I(y > 1) ~ network + offset(b), binomial("probit"))
  )
  for (case in cases) {
    own <- summary(mrqap_test(case[[1L]], data = d, family = case[[3L]], nullhyp = "classical"))
    null <- deviance(glm(case[[2L]], case[[3L]], pairs))
    expect_equal(own$null.deviance, null, tolerance = 1e-6)
    expect_equal(own$pseudo.r.squared, 1 - own$deviance / null, tolerance = 1e-6)
  }
})
