test_that("sigma() and deviance() are those of lm() and glm()", {
  set.seed(1)
  for (family in list(gaussian(), binomial(), poisson())) for (symmetric in c(TRUE, FALSE)) {
    d <- random_network(14L, symmetric, holes = "a", family = family)
    fit <- quick_fit(y ~ a + factor(g), data = d, family = family)
    oracle <- glm(y ~ a + factor(g), family, lm_table(d, symmetric), control = tight)
    expect_close(c(sigma(fit), deviance(fit)), c(sigma(oracle), deviance(oracle)))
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
  expect_identical(plot_data(summary(fit), NULL, NULL, NULL), plot_data(fit, NULL, NULL, NULL))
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
})

test_that("results of format 1 have the same answers, or say what they lack", {
  stored <- format_1_results()
  d <- run_data(12)
  oracle <- lm(y ~ a + b, lm_table(d, TRUE))
  expect_close(sigma(stored$regression), sigma(oracle))
  expect_close(coef(summary(stored$regression))[, "Estimate"], coef(oracle))
  expect_identical(deparse(formula(stored$logistic)), "I(y > 0) ~ a + b")
  for (x in stored) expect_equal(as.data.frame(x)$estimate, unname(coef(x)))
  stored$regression$call$y <- quote(f)
  expect_says(formula(stored$regression), "earlier version")
})
