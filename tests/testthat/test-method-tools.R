tool_data <- function(family = gaussian()) withr::with_seed(1, random_network(14L, family = family))

jackknife_p <- function(fit) unname(2 * pt(-abs(coef(fit) / fit$se.jackknife), 13))

test_that("lmtest takes the jackknife's variance and degrees of freedom, and says so", {
  skip_if_not_installed("lmtest")
  fit <- quick_fit(y ~ a + b, data = tool_data())
  expect_equal(unname(lmtest::coeftest(fit)[, 4L]), jackknife_p(fit))
  expect_output(print(lmtest::coeftest(fit)), "not permutation p-values")
  expect_equal(lmtest::coefci(fit, level = 0.9), confint(fit, level = 0.9))
  expect_equal(lmtest::coeftest(fit, vcov, Inf)[, 4L], fit$comparison[, "normal"])
  expect_identical(df.residual(fit), 179L)
})

test_that("mice pools the jackknife's variances on its degrees of freedom", {
  skip_if_not_installed("mice")
  d <- tool_data()
  fits <- lapply(list(d$b, d$z), function(noise) quick_fit(I(y + noise / 9) ~ a, data = d))
  pooled <- expect_silent(mice::pool(fits))$pooled
  expect_equal(pooled$dfcom, c(13, 13))
  expect_equal(pooled$ubar, unname(fits[[1L]]$se.jackknife^2 + fits[[2L]]$se.jackknife^2) / 2)
  expect_identical(lapply(fits, glance)[[1L]]$df.residual, 180L)
  expect_equal(lapply(fits, tidy)[[1L]]$std.error, unname(fits[[1L]]$se))
})

test_that("car's variance inflation is that of glm()", {
  skip_if_not_installed("car")
  for (family in list(gaussian(), poisson())) {
    d <- tool_data(family)
    oracle <- glm(y ~ a + b + z, family, lm_table(d), control = tight)
    fit <- quick_fit(y ~ a + b + z, data = d, family = family)
    expect_equal(car::vif(fit), car::vif(oracle), tolerance = 1e-6)
  }
})

test_that("tables have the permutations' p-values, a short foot and no AIC", {
  skip_if_not_installed("modelsummary")
  skip_if_not_installed("texreg")
  fits <- lapply(list(gaussian(), binomial()), function(family) {
    mrqap_test(y ~ a + b, data = tool_data(family), family = family, reps = 99L)
  })
  table <- expect_silent(modelsummary::modelsummary(fits, "data.frame", statistic = "p.value"))
  foot <- table$term[table$part == "gof"]
  expect_setequal(foot, c("Num.Obs.", "Num. units", "R2", "Permutations"))
  for (fit in fits) {
    columns <- c("p.value", "conf.low", "conf.high")
    estimates <- modelsummary::get_estimates(fit)
    expect_equal(estimates[columns], tidy(fit, TRUE)[columns], ignore_attr = TRUE)
    own <- expect_silent(texreg::extract(fit))
    expect_equal(own@pvalues, unname(fit$p.value))
    expect_equal(own@gof, c(182, 14, fit[["r.squared"]], fit[["deviance"]], 99))
  }
})
