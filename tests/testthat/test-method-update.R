test_that("update() gives what the changed call gives", {
  d <- named_network()
  other <- named_network(seed = 2L)
  fit <- mrqap_test(y ~ a + b, data = d, reps = 19L, alternative = "less")
  expect_equal(
    seeded(update(fit, log(p) ~ . - b + same(sex), alternative = NULL, reps = 29L)),
    seeded(mrqap_test(log(p) ~ a + same(sex), data = d, reps = 29L))
  )
  expect_equal(coef(update(fit, data = other)), coef(lm(y ~ a + b, lm_table(other))))
  expect_identical(
    update(fit, ~ . + z, evaluate = FALSE),
    quote(mrqap_test(y = y ~ a + b + z, data = d, alternative = "less", reps = 19L))
  )
  x <- qap_test(d$a, d$y, reps = 19L)
  expect_equal(
    seeded(update(x, method = "spearman")),
    seeded(qap_test(d$a, d$y, method = "spearman", reps = 19L))
  )
})

test_that("it does not matter how the call was spelt", {
  d <- named_network()
  f <- y ~ a
  fits <- c(
    list(mrqap_test(f, d, reps = 19L), mrqap_test(formula = f, data = d, reps = 19L)),
    lapply(list(f), mrqap_test, data = d, reps = 19L)
  )
  expect_identical(update(mrqap_test(f, d, randomisations = 19L), reps = 29L)$reps, 29L)
  f <- y ~ z
  for (fit in fits) {
    again <- update(fit, . ~ . + b, data = d, reps = 19L)
    expect_equal(coef(again), coef(lm(y ~ a + b, lm_table(d))))
    expect_named(coef(update(fit, data = d, reps = 19L)), c("(Intercept)", "a"))
  }
})

test_that("data that are not there are asked for, and passing them works", {
  inlined <- do.call(mrqap_test, list(y ~ a, data = named_network(), reps = 19L))
  gone <- local({
    hidden <- named_network()
    mrqap_test(y ~ a, data = hidden, reps = 19L)
  })
  expect_says(update(inlined, reps = 29L), "needs `data` again")
  expect_says(update(gone, reps = 29L), "needs the data.*hidden")
  for (fit in list(inlined, gone)) {
    expect_identical(coef(update(fit, data = named_network())), coef(fit))
  }
})

test_that("other data under the same name get a warning", {
  d <- named_network()
  fit <- mrqap_test(y ~ a, data = d, reps = 19L)
  d <- named_network(seed = 2L)
  expect_warning(update(fit, . ~ . + b), "not the one", class = "robustqap_warning")
  expect_no_condition(update(fit, . ~ . + b, data = d))
})

test_that("changes that make no sense are refused", {
  d <- named_network()
  listed <- mrqap_test(d$y, d[c("a", "b")], reps = 19L)
  expect_says(update(listed, . ~ . - b), "not made from a formula")
  expect_named(coef(update(listed, x = list(a = d$a))), c("(Intercept)", "a"))
  fit <- mrqap_test(y ~ a, data = d, reps = 19L)
  expect_says(update(fit, 99), "must be a formula")
  expect_says(update(fit, . ~ ., 99), "without a name")
})

test_that("a result of format 1 is updated where its data are", {
  stored <- format_1_results()
  expect_says(update(stored$regression, reps = 29L), "needs the data")
  d <- run_data(12)
  for (x in stored) expect_equal(coef(quietly(update(x, reps = 29L))), coef(x))
  expect_equal(coef(update(stored$regression, . ~ a)), coef(lm(y ~ a, lm_table(d, TRUE))))
})
