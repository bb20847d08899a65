results <- all_results()

test_that("classical tests tidy as lm() and glm() do", {
  skip_if_not_installed("broom")
  set.seed(1)
  for (family in list(gaussian(), binomial(), poisson())) {
    d <- random_network(c(12L, 15L), family = family)
    fit <- mrqap_test(
      y ~ a + factor(g),
      data = d, family = family, nullhyp = "classical", test.statistic = "t-value"
    )
    linear <- family$family == "gaussian"
    cells <- lapply(d, c)
    plain <- glm(y ~ a + factor(g), family, cells, control = tight)
    if (linear) plain <- lm(y ~ a + factor(g), cells)
    ours <- tidy(fit, exponentiate = !linear)
    theirs <- broom::tidy(plain, exponentiate = !linear)
    expect_identical(names(ours), names(theirs))
    expect_equal(ours[-3L], theirs[-3L], tolerance = 1e-6, ignore_attr = TRUE)
    shared <- c(if (linear) c("r.squared", "sigma") else c("deviance", "AIC", "BIC"), "df.residual")
    expect_close(unlist(glance(fit)[shared]), unlist(broom::glance(plain)[shared]))
    expect_equal(glance(fit)$nobs, nobs(plain))
    expect_identical(broom::tidy(fit), tidy(fit))
  }
})

test_that("a regression's table holds its fields", {
  for (x in results[startsWith(names(results), "mrqap")]) {
    table <- suppressMessages(tidy(x, conf.int = TRUE, conf.level = 0.8))
    expect_identical(table$term, names(coef(x)))
    expect_identical(.row_names_info(table), -nrow(table))
    fields <- cbind(coef(x), x$se, x$tstat, x$p.value, confint(x, level = 0.8))
    expect_identical(unname(as.matrix(table[-1L])), unname(fields))
    expect_identical(tidy(x, joint = TRUE), x$joint, ignore_attr = "class")
  }
})

test_that("exponentiation changes the estimates and limits alone", {
  x <- results$mrqap.logistic
  table <- tidy(x, conf.int = TRUE, conf.type = "normal")
  expect_close(table$conf.low, coef(x) - qnorm(0.975) * x$se)
  changed <- c("estimate", "conf.low", "conf.high")
  table[changed] <- lapply(table[changed], exp)
  expect_identical(tidy(x, conf.int = TRUE, exponentiate = TRUE, conf.type = "normal"), table)
})

test_that("a correlation's table holds its fields", {
  for (x in results[startsWith(names(results), "qap")]) {
    fields <- c(x$estimate, x$statistic, x$p.value, x$conf.int)
    expect_identical(unname(unlist(tidy(x)[1:5])), unname(fields))
  }
  x <- results$qap.default
  expect_identical(tidy(x, conf.level = 0.5)$conf.high, confint(x, level = 0.5)[[2L]])
  expect_named(
    tidy(x, conf.int = FALSE), c("estimate", "statistic", "p.value", "method", "alternative")
  )
})

test_that("glance() is one row with the same columns and types for every design", {
  for (verb in c("qap", "mrqap")) {
    own <- results[startsWith(names(results), verb)]
    rows <- lapply(own, glance)
    expect_length(unique(lapply(rows, sapply, typeof)), 1L)
    stacked <- do.call(rbind, rows)
    expect_identical(stacked$nobs, unname(sapply(own, nobs)))
    expect_identical(stacked$reps, unname(sapply(own, `[[`, "reps")))
    expect_snapshot_output(cat(names(stacked), fill = TRUE))
  }
})

test_that("the tidiers come with the package", {
  expect_identical(robustqap::tidy, generics::tidy)
  expect_identical(robustqap::glance, generics::glance)
})

test_that("bad arguments are refused, and unknown ones are not passed over in silence", {
  x <- results$mrqap.default
  expect_refusal(tidy(x, conf.level = 95))
  for (arg in c("conf.int", "exponentiate", "conf.type", "joint")) {
    bad <- stats::setNames(list(x, "yes"), c("x", arg))
    expect_error(do.call(tidy, bad), arg, class = "robustqap_error")
  }
  expect_warning(tidy(x, level = 0.9), "`level`", class = "robustqap_warning")
  expect_warning(tidy(results$qap.default, exponentiate = TRUE), "`exponentiate`")
  expect_warning(glance(x, 1), "unnamed", class = "robustqap_warning")
})
