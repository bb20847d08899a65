test_that("the table of pairs is lm()'s, with the units of each", {
  for (symmetric in c(TRUE, FALSE)) {
    d <- named_network(symmetric)
    d$a <- withr::with_seed(1L, with_holes(d$a))
    fit <- quick_fit(y ~ a + k + cbind(b, z), data = d)
    oracle <- lm(y ~ a + k + cbind(b, z), lm_table(d, symmetric))
    table <- augment(fit)
    expect_named(table, c("from", "to", "y", "a", "k", "cbind(b, z)", ".fitted", ".resid"))
    expect_equal(table$.fitted, unname(fitted(oracle)))
    expect_equal(table$.resid, unname(residuals(oracle)))
    expect_identical(table$y, d$y[cbind(table$from, table$to)])
    expect_equal(c(model.matrix(fit)), c(model.matrix(oracle)))
    expect_identical(model.frame(fit)$a, model.frame(oracle)$a)
  }
})

test_that("units without names keep their numbers when one is dropped", {
  set.seed(1)
  for (sizes in list(list(9L), list(c(7L, 9L)), list(8L, 9L))) {
    networks <- lapply(sizes, random_network, family = binomial())
    networks[[1L]]$y[3L, ] <- networks[[1L]]$y[, 3L] <- NA
    d <- by_variable(networks)
    fit <- quick_fit(y ~ a, data = d, family = binomial())
    table <- expect_silent(augment(fit, type.predict = "response"))
    expect_equal(table$.fitted + table$.resid, table$y)
    first <- table[(table[["network"]] %||% "network 1") == "network 1", ]
    expect_identical(first$a, networks[[1L]]$a[cbind(first$from, first$to)])
  }
})

test_that("new data get a row for each pair", {
  d <- named_network()
  fit <- quick_fit(y ~ a + absdiff(age), data = d)
  expect_equal(augment(fit, newdata = d), augment(fit)[-c(3L, 7L)])
  pairs <- data.frame(a = 1:2, `absdiff(age)` = 5, note = c("p", "q"), check.names = FALSE)
  expect_equal(
    as.list(augment(fit, newdata = pairs)), c(pairs, list(.fitted = unname(predict(fit, pairs))))
  )
})

test_that("predictors that are gone or changed are not passed off as the fit's", {
  d <- named_network()
  fit <- quick_fit(y ~ a, data = d)
  listed <- quick_fit(d$y, d["a"])
  whole <- augment(fit)
  expect_equal(augment(listed), whole)
  d$a <- d$b
  expect_warning(table <- augment(fit), "no predictors", class = "robustqap_warning")
  expect_equal(table, whole[-4L])
  expect_says(augment(fit, data = d), "other fitted values")
  expect_says(model.matrix(fit), "other fitted values")
  expect_equal(augment(fit, data = named_network()), whole)
})

test_that("a result of format 1 gives its pairs, and its predictors if it gets the data", {
  for (x in format_1_results()[-1L]) {
    expect_warning(table <- augment(x), "no predictors")
    expect_identical(table$.resid, x$residuals)
    expect_identical(augment(x, data = run_data(12))$a, lm_table(run_data(12), TRUE)$a)
  }
})

test_that("a table of pairs keeps its rows", {
  table <- lm_table(named_network())[c(60:1, 61:132), c("i", "j", "y", "a")]
  table$a[2L] <- NA
  fit <- quick_fit(y ~ a, data = table, pair = c("i", "j"))
  oracle <- lm(y ~ a, table, na.action = na.exclude)
  added <- list(.fitted = unname(fitted(oracle)), .resid = unname(residuals(oracle)))
  expect_equal(as.list(augment(fit)), c(table, added))
})
