# Several networks, as real studies have them.
classes <- function(chances, size = 10L) {
  lapply(chances, function(p) matrix(stats::rbinom(size^2, 1L, p), size))
}

test_that("a class with no ties, or with all, leaves a logit what it is without that class", {
  withr::local_seed(1L)
  y <- classes(c(a = 0.3, b = 0, c = 0.4, d = 1))
  x <- lapply(y, function(m) m + matrix(rnorm(100L), 10L))
  expect_message(found <- seeded_fit(y ~ x, family = binomial()), "networks' intercepts")
  some <- c("a", "c")
  expect_equal(found, seeded_fit(y[some] ~ x[some], family = binomial()))
  flat <- c("b", "d")
  expect_says(seeded_fit(y[flat] ~ x[flat], family = binomial()), "separated")
})

test_that("what the networks' intercepts absorb is dropped, and the rest is lm()'s", {
  withr::local_seed(2L)
  table <- do.call(rbind, lapply(c("N", "S", "W"), function(region) {
    ends <- matrix(paste0(region, utils::combn(8L, 2L)), 2L)
    data.frame(a = ends[1L, ], b = ends[2L, ], region, km = runif(28L), y = rnorm(28L))
  }))
  run <- function(formula) mrqap_test(formula, table, pair = 1:2, networks = "region", reps = 9L)
  expect_message(fit <- run(y ~ km * region), "`regionS`, `regionW`, which the networks' inter")
  oracle <- lm(y ~ km * region, table)
  expect_equal(coef(fit), coef(oracle)[c("km", "km:regionS", "km:regionW")])
  expect_equal(predict(fit, table), fitted(oracle))
  expect_says(run(y ~ region), "Nothing is left to test")
})

test_that("networks that share their units' names get a warning, unless those only count", {
  withr::local_seed(3L)
  run <- function(labels, ...) {
    made <- function() lapply(labels, function(own) renamed(matrix(rnorm(64L), 8L), own))
    mrqap_test(made(), list(x = made()), reps = 9L, ...)
  }
  animals <- list(letters[1:8], letters[2:9], letters[8:1])
  expect_warning(run(animals), "use `waves`", class = "robustqap_warning")
  expect_warning(run(list(101:108, 101:108)), "use `waves`", class = "robustqap_warning")
  expect_no_warning(run(animals, waves = TRUE))
  expect_no_warning(run(list(1:8, 1:8, c(1:4, 6:9))))
  expect_no_warning(run(list(letters[1:8], letters[8:15])))
})

test_that("the default looks at both tails of the user's own null model", {
  withr::local_seed(4L)
  x <- dist(rnorm(15L))
  random <- replicate(199L, x + dist(rnorm(15L)) / 3, simplify = FALSE)
  y <- dist(rnorm(15L))
  for (run in list(qap_test, function(x, y, ...) mrqap_test(y, x, ..., intercept = TRUE))) {
    p <- function(...) unname(utils::tail(run(x, y, random.y = random, ...)$p.value, 1L))
    expect_identical(p(), 2 / 200)
    expect_identical(p(alternative = "less"), 1 / 200)
    expect_identical(p(test.statistic = "studentized"), 1)
  }
})
