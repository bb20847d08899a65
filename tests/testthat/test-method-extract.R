results <- all_results()

test_that("fitted values and residuals are lm()'s, in the cells they belong to", {
  set.seed(1)
  for (shape in list(list(9L, TRUE), list(9L, FALSE), list(c(6L, 9L), FALSE))) {
    d <- random_network(shape[[1L]], shape[[2L]], holes = "a")
    labels <- list(letters[seq_len(nrow(d$y))], letters[seq_len(ncol(d$y))])
    d <- lapply(d, `dimnames<-`, labels)
    fit <- mrqap_test(y ~ a + offset(o), data = d, reps = 19L)
    if (nrow(d$y) == ncol(d$y)) diag(d$y) <- NA
    plain <- lm(y ~ a + offset(o), lapply(d, c), na.action = na.exclude)
    expect_close(coef(fit), coef(plain))
    expect_close(fitted(fit), fitted(plain))
    expect_close(residuals(fit), residuals(plain))
    expect_identical(dimnames(residuals(fit)), labels)
    expect_equal(nobs(fit), nobs(plain) / (1 + shape[[2L]]))
  }
  expect_identical(unname(sapply(fitted(results$mrqap.several), nrow)), c(9L, 12L, 14L))
})

test_that("every result has labelled estimates, a covariance and intervals that agree", {
  for (x in results) {
    limits <- confint(x)
    expect_identical(rownames(limits), names(coef(x)))
    expect_identical(nobs(x), x$n)
    if (inherits(x, "qap_test")) {
      expect_identical(c(limits), c(x$conf.int))
    } else {
      expect_equal(sqrt(diag(vcov(x))), x$se)
      expect_close(confint(x, level = 0.9, type = "normal"), confint.default(x, level = 0.9))
      expect_close(limits[, 2L], coef(x) + qt(0.975, x$df.jackknife) * x$se.jackknife)
    }
  }
})

test_that("a correlation's interval at another level is that of a test at that level", {
  set.seed(2)
  d <- random_network(12L)
  for (alternative in c("two.sided", "greater", "less")) {
    test <- function(...) qap_test(d$a, d$y, alternative = alternative, reps = 19L, ...)
    expect_equal(c(confint(test(), level = 0.8)), c(test(conf.level = 0.8)$conf.int))
  }
  expect_identical(colnames(confint(results$qap.raw)), c("5 %", "100 %"))
})

test_that("coefficients are picked by name, by position or by their term", {
  fit <- results$mrqap.factor
  expect_identical(confint(fit, c("factor(g)2", "a")), confint(fit)[c(4L, 2L), ])
  expect_identical(confint(fit, -1), confint(fit)[-1L, ])
  expect_identical(confint(fit, "factor(g)"), confint(fit, 3:4))
  gaps <- lapply(as.data.frame(state.x77[1:10, ]), dist)
  spaced <- mrqap_test(Murder ~ `Life Exp`, data = gaps, reps = 19L)
  expect_identical(confint(spaced, "Life Exp"), confint(spaced, 2L))
})

test_that("bad arguments are refused", {
  fit <- results$mrqap.default
  expect_refusal(confint(fit, "c"))
  expect_refusal(confint(fit, level = 95))
  expect_refusal(confint(fit, type = "bootstrap"))
  expect_refusal(residuals(fit, type = "partial"))
  for (parm in list(0, 4, c(-1, 2), 1.5, NA, TRUE, character(), list("a"), -(1:3))) {
    expect_error(confint(fit, parm), "`parm`", class = "robustqap_error")
  }
  for (method in list(coef, vcov, confint, fitted, residuals)) {
    expect_error(method(fit, cluster = 1), "`cluster`", class = "robustqap_error")
  }
})
