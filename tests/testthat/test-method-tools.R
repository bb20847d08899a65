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
    oracle <- glm(y ~ a + factor(g), family, lm_table(d), control = tight)
    fit <- quick_fit(y ~ a + factor(g), data = d, family = family)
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

# A curve, a constant, an attribute term and an interaction; and the same model for glm().
curved_fits <- function(family, env = parent.frame()) {
  d <- tool_data(family)
  d$g <- array(letters[1L + d$g], dim(d$g))
  env$d <- d
  kind <- env$kind <- rep(1:2, 7L)
  env$degree <- 2
  formula <- quote(y ~ a * same(kind) + I(a^degree) + g)
  fit <- eval(bquote(quick_fit(.(formula), data = d, family = .(family))), env)
  table <- lm_table(c(d, list(same_kind = 1 * outer(kind, kind, "=="))))
  oracle <- glm(y ~ a * same_kind + I(a^2) + g, family, table, control = tight)
  covariance <- fit$vcov.jackknife
  dimnames(covariance) <- dimnames(vcov(oracle))
  list(fit = fit, oracle = oracle, table = table, vcov = covariance)
}

test_that("emmeans gives glm()'s means and trends, on the jackknife's variance", {
  skip_if_not_installed("emmeans")
  withr::local_options(emmeans = list(msg.interaction = FALSE))
  for (family in list(gaussian(), binomial())) {
    own <- curved_fits(family)
    both <- function(tool, ...) {
      found <- summary(tool(own$fit, ~same_kind, ...))
      oracle <- tool(own$oracle, ~same_kind, ..., data = own$table, vcov. = own$vcov, df = 13)
      expect_equal(data.matrix(found), data.matrix(summary(oracle)), tolerance = 1e-5)
      expect_output(print(found), "not permutation p-values")
    }
    both(emmeans::emmeans, type = "response")
    both(emmeans::emtrends, var = "a")
  }
})

test_that("a basis keeps what it learnt, on a grid with as many rows as it has columns", {
  skip_if_not_installed("emmeans")
  d <- tool_data()
  fits <- list(quick_fit(y ~ poly(a, 2), data = d), lm(y ~ poly(a, 2), lm_table(d)))
  means <- lapply(fits, function(fit) predict(emmeans::emmeans(fit, ~a, at = list(a = 0:1))))
  expect_equal(means[[1L]], means[[2L]])
})

test_that("with absorbed intercepts emmeans gives contrasts and no means", {
  skip_if_not_installed("emmeans")
  several <- withr::with_seed(1, by_variable(lapply(c(9L, 12L), random_network)))
  d <- tool_data()
  fits <- list(quick_fit(y ~ a, data = several), quick_fit(y ~ a + unit_effects(), data = d))
  for (fit in fits) {
    means <- emmeans::emmeans(fit, ~a, at = list(a = 1:0))
    expect_identical(summary(means)$emmean, c(NA_real_, NA_real_))
    change <- summary(pairs(means))
    expect_equal(c(change$estimate, change$SE), unname(c(coef(fit), fit$se.jackknife)))
  }
})

test_that("marginaleffects gives glm()'s slopes and predictions, and says what they rest on", {
  skip_if_not_installed("marginaleffects")
  own <- curved_fits(binomial())
  columns <- c("estimate", "std.error", "p.value", "conf.low")
  for (tool in list(marginaleffects::avg_slopes, marginaleffects::avg_predictions)) {
    expect_message(found <- tool(own$fit, df = "residual"), "not permutation p-values")
    oracle <- tool(own$oracle, newdata = own$table, vcov = own$vcov, df = 13)
    expect_equal(as.data.frame(found)[columns], as.data.frame(oracle)[columns], tolerance = 1e-4)
  }
  expect_warning(marginaleffects::avg_slopes(own$fit), "df = \"residual\"")
  expect_says(marginaleffects::avg_slopes(own$fit, vcov = "HC3"), "independent")
  fit <- quick_fit(y ~ a + unit_effects(), data = d)
  expect_error(suppressMessages(marginaleffects::avg_slopes(fit, df = 13)), "no variance")
})
