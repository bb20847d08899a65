test_that("sigma() and deviance() are those of lm() and glm()", {
  set.seed(1)
  for (family in list(gaussian(), binomial(), poisson())) for (symmetric in c(TRUE, FALSE)) {
    d <- random_network(14L, symmetric, holes = "a", family = family)
    fit <- quick_fit(y ~ a + factor(g), data = d, family = family)
    oracle <- glm(y ~ a + factor(g), family, lm_table(d, symmetric), control = tight)
    # What sigma() gives for a glm() depends on the version of R.
    spread <- sqrt(deviance(oracle) / df.residual(oracle))
    expect_close(c(sigma(fit), deviance(fit)), c(spread, deviance(oracle)))
  }
})

test_that("coef(summary()) is lm()'s table when the test is lm()'s", {
  d <- named_network()
  fit <- quick_fit(y ~ a + b, data = d, test.statistic = "t-value")
  table <- coef(summary(fit))
  expect_identical(colnames(table), c("Estimate", "Std. Error", "t value", "p-value"))
  oracle <- coef(summary(lm(y ~ a + b, lm_table(d))))
  expect_equal(unname(table[, -2L]), unname(oracle[, -2L]))
  expect_equal(table[, 2L], sqrt(diag(vcov(fit))))
  expect_identical(plotted(summary(fit)), plotted(fit))
})

test_that("as.data.frame() is the tidy table with intervals", {
  d <- named_network()
  fit <- quick_fit(y ~ a + b, data = d)
  table <- as.data.frame(fit, conf.level = 0.8)
  expect_identical(class(table), "data.frame")
  expect_equal(cbind(table$conf.low, table$conf.high), unname(confint(fit, level = 0.8)))
  expect_identical(expect_silent(data.frame(fit)), as.data.frame(fit))
  x <- qap_test(d$a, d$y, reps = 19L)
  expect_identical(as.data.frame(x)$p.value, x$p.value)
})

test_that("formula() gives the model, and drags no data along", {
  fit_inside <- function(formula) {
    ballast <- runif(1e5)
    environment(formula) <- environment()
    quick_fit(formula, data = named_network()[c("y", "a", "b")])
  }
  fit <- fit_inside(y ~ .)
  expect_s3_class(formula(fit), "formula")
  expect_identical(deparse(formula(fit)), "y ~ a + b")
  expect_lt(length(serialize(fit, NULL)), 1e5)
  d <- named_network()
  listed <- quick_fit(d$y, list(`50% {x}` = d$a, b = d$b))
  expect_identical(deparse(formula(listed)), "y ~ `50% {x}` + b")
})

test_that("what would mislead says why it is refused", {
  fit <- quick_fit(y ~ a + b, data = named_network())
  for (method in list(AIC, BIC, logLik, extractAIC, drop1, add1, step)) {
    expect_says(method(fit), "no likelihood.*anova")
  }
  for (method in list(cooks.distance, dfbeta, dfbetas, hatvalues, rstandard, rstudent)) {
    expect_says(method(fit), "single pair.*influence")
  }
  expect_says(simulate(fit), "cannot simulate")
  expect_says(sigma(format_1_results()$correlation), "no residuals")
})

test_that("results of format 1 have the same answers, or say what they lack", {
  stored <- format_1_results()
  d <- run_data(12)
  oracle <- lm(y ~ a + b, lm_table(d, TRUE))
  expect_close(sigma(stored$regression), sigma(oracle))
  expect_close(coef(summary(stored$regression))[, "Estimate"], coef(oracle))
  expect_identical(deparse(formula(stored$logistic)), "I(y > 0) ~ a + b")
  for (x in stored) expect_equal(suppressMessages(as.data.frame(x))$estimate, unname(coef(x)))
  stored$regression$call$y <- quote(f)
  expect_says(formula(stored$regression), "earlier version")
})

test_that("weights and waves have the meanings that they have for lm()", {
  table <- do.call(rbind, lapply(1:2, function(k) {
    cbind(lm_table(named_network(seed = k)), year = 2000 + k)
  }))
  fit <- quick_fit(y ~ a + b, data = table, pair = c("i", "j"), waves = "year", weights = p)
  oracle <- lm(y ~ a + b + factor(year), table, weights = p)
  expect_close(c(sigma(fit), deviance(fit)), c(sigma(oracle), deviance(oracle)))
  new <- data.frame(a = 1:2, b = 0, year = 2002:2001)
  expect_equal(predict(fit, new), predict(oracle, new))
  expect_equal(augment(fit)$.fitted, unname(fitted(oracle)))
  smaller <- update(fit, . ~ a)
  expect_close(anova(smaller, fit)$Deviance, anova(update(oracle, . ~ . - b), oracle)$RSS)
  expect_says(anova(update(smaller, weights = NULL), fit), "different weights")

  d <- by_variable(list(first = named_network()[1:6], second = named_network(seed = 2L)[1:6]))
  d$b <- d$b$first
  fit <- quick_fit(y ~ b + a, data = d, waves = TRUE)
  expect_equal(predict(fit, d), fitted(fit))
  expect_equal(predict(fit, list(a = d$a["second"], b = d$b)), fitted(fit)$second)
  expect_identical(nrow(expect_silent(augment(fit))), nobs(fit))
})

test_that("unit effects stay in the formula, and are carried to new data", {
  d <- named_network()
  fit <- quick_fit(y ~ a + unit_effects(), data = d)
  larger <- update(fit, . ~ . + k)
  oracle <- lm(y ~ a + k + factor(i) + factor(j), lm_table(d))
  expect_close(c(coef(larger), sigma(larger)), c(coef(oracle)[2:4], sigma(oracle)))
  expect_equal(augment(larger)$.fitted, unname(fitted(oracle)))
  expect_identical(anova(fit, larger)$Df, c(NA, 2L))
  expect_says(anova(update(fit, . ~ a), larger), "different absorbed effects")
  expect_equal(predict(fit, d), fitted(fit))
})

test_that("family() and each type of residual are those of glm()", {
  set.seed(3)
  for (family in list(gaussian(), binomial("probit"), quasipoisson())) {
    d <- random_network(12L, holes = "a", family = family)
    d$w <- ceiling(abs(random_pairs(12L)))
    fit <- quick_fit(y ~ a, data = d, family = family, weights = w)
    oracle <- glm(y ~ a, family, lm_table(d), weights = w, control = tight)
    parts <- c("family", "link", "variance")
    expect_equal(family(fit)[parts], family[parts])
    for (type in c("response", "pearson", "deviance")) {
      found <- residuals(fit, type)
      expect_equal(found[!is.na(found)], unname(residuals(oracle, type)), tolerance = 1e-6)
    }
  }
})

test_that("model.weights() gives the weights of the fitted pairs", {
  d <- withr::with_seed(1, random_network(10L))
  fit <- quick_fit(y ~ a, data = d, weights = exp(b))
  expect_equal(model.weights(fit), exp(lm_table(d)$b))
  expect_equal(model.weights(model.frame(fit)), model.weights(fit))
  expect_null(model.weights(model.frame(quick_fit(y ~ a, data = d))))
})
