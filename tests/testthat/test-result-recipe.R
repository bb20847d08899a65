test_that("a result made through do.call() keeps no input in its call", {
  d <- run_data(60)
  direct <- qap_test(d$a, d$y, reps = 9)
  made <- do.call(qap_test, list(d$a, d$y, reps = 9, method = "spearman"))
  expect_identical(
    made$call, quote(qap_test(x = `<matrix>`, y = `<matrix>`, method = "spearman", reps = 9))
  )
  expect_lt(length(serialize(made, NULL)), 1.2 * length(serialize(direct, NULL)))
  expect_identical(direct$call, quote(qap_test(x = d$a, y = d$y, reps = 9)))
})

test_that("formulas and families are written out, and a typed call stays as it is", {
  d <- run_data(12)
  arguments <- list(I(y > 0) ~ a, data = d, family = binomial("probit"), reps = 9, exact = NULL)
  expect_identical(do.call("mrqap_test", arguments)$call, quote(mrqap_test(
    y = I(y > 0) ~ a, data = `<list>`, family = binomial(link = "probit"), reps = 9, exact = NULL
  )))
  typed <- quote(qap_test(x = d$a[, ], y = d$y, test.statistic = function(x, y) x[2], reps = 9))
  expect_identical(eval(typed)$call, typed)
})
