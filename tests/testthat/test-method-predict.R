test_that("predictions for new matrices and tables are those of glm()", {
  set.seed(1)
  formulas <- list(
    y ~ a * b, y ~ scale(a) + poly(b, 2) + offset(o), y ~ splines::ns(a, 3) + I(b > 0) - 1,
    y ~ factor(g) * a, y ~ C(factor(g), contr.sum) + log(abs(z)),
    y ~ ordered(g) + cut(a, c(-9, 1, 9))
  )
  for (family in list(gaussian(), binomial("probit"), poisson())) for (formula in formulas) {
    symmetric <- runif(1L) < 0.5
    d <- random_network(22L, symmetric, family = family)
    new <- random_network(7L, symmetric, holes = "a")[c("a", "b", "z", "o", "g")]
    table <- lm_table(new, symmetric)
    fit <- quick_fit(formula, data = d, family = family)
    oracle <- glm(formula, family, lm_table(d, symmetric), control = tight)
    for (type in c("link", "response")) {
      expected <- suppressWarnings(predict(oracle, table, type))
      expect_equal(predict(fit, table, type), expected, tolerance = 1e-6)
      predicted <- lm_table(list(m = predict(fit, new, type)), symmetric)$m
      expect_equal(predicted, unname(expected), tolerance = 1e-6)
    }
    expect_equal(predict(fit, type = "response"), fitted(fit))
    expect_equal(predict(fit, d), predict(fit))
  }
})

test_that("new units are matched by name, and need not have every category", {
  d <- named_network()
  fit <- quick_fit(y ~ k + t(a) + absdiff(age) + sender(sex), data = d)
  some <- c(3L, 1L, 7L)
  new <- list(k = d$k[some, some], a = d$a[rev(some), rev(some)], age = d$age[sort(some)])
  expect_equal(predict(fit, c(new, list(sex = d$sex[some]))), fitted(fit)[some, some])
})

test_that("a table of units gives a matrix of their pairs", {
  d <- named_network()
  fit <- quick_fit(y ~ absdiff(age) + blocks(sex), data = d)
  some <- c(4L, 1L, 2L)
  units <- data.frame(age = d$age, sex = d$sex)[some, ]
  expect_equal(predict(fit, units), fitted(fit)[some, some])
  listed <- data.frame(name = rownames(units), units, row.names = NULL)
  expect_equal(predict(fit, listed), fitted(fit)[some, some])
  fit <- quick_fit(y ~ absdiff(age) + same(sex), data = d)
  pairs <- data.frame(`absdiff(age)` = 10, `same(sex)` = c(TRUE, FALSE), check.names = FALSE)
  expect_equal(unname(predict(fit, pairs)), drop(cbind(1, 10, 1:0) %*% coef(fit)))
})

test_that("two-mode data, several networks and lists of predictors are predicted", {
  set.seed(2)
  d <- c(random_network(c(9L, 12L)), list(u = rnorm(9L), v = rnorm(12L)))
  fit <- quick_fit(y ~ sender(u) + receiver(v), data = d)
  expect_equal(predict(fit, list(u = d$u[1:3], v = d$v[1:3])), fitted(fit)[1:3, 1:3])
  fit <- quick_fit(d$y, list(`a b` = d$a, y = d$b > 0))
  expect_equal(predict(fit, list(y = d$b[1:2, ] > 0, `a b` = d$a[1:2, ])), fitted(fit)[1:2, ])

  several <- by_variable(lapply(c(p = 8L, q = 9L, r = 10L), random_network))
  fit <- quick_fit(y ~ a, data = several)
  expect_equal(predict(fit, list(a = several$a[c("r", "p")])), fitted(fit)[c("r", "p")])
  expect_equal(predict(fit, list(a = unname(several$a))), unname(fitted(fit)))
  table <- data.frame(a = several$a$q[2L, 1L], network = "q")
  expect_equal(unname(predict(fit, table)), fitted(fit)$q[2L, 1L])
  expect_says(predict(fit, list(a = several$a$q)), "which of the fitted networks")
  expect_says(predict(fit, table, se.fit = TRUE), "several networks")
})

test_that("standard errors are the robust ones, and an interval at zero is the intercept's", {
  set.seed(3)
  d <- random_network(15L, TRUE, family = poisson())
  fit <- quick_fit(y ~ a + b, data = d, family = poisson())
  shifted <- quick_fit(y ~ I(a - 2) + I(b + 1), data = d, family = poisson())
  at <- data.frame(a = 2, b = -1)
  predicted <- predict(fit, at, "response", TRUE, "confidence", level = 0.9)
  expected <- exp(c(coef(shifted)[1L], confint(shifted, 1L, 0.9)))
  expect_close(predicted$fit, expected, tolerance = 1e-6)
  expect_close(predicted$se.fit, shifted$se[1L] * exp(coef(shifted)[1L]), tolerance = 1e-6)
  expect_equal(predict(fit, interval = "confidence"), predict(fit, d, interval = "confidence"))
})

test_that("new data that do not fit the model are refused", {
  d <- named_network()
  fit <- quick_fit(y ~ a + k, data = d)
  expect_says(predict(fit, data.frame(a = 1, k = "huge")), "not seen: \"huge\"")
  expect_says(predict(fit, data.frame(a = "1", k = "low")), "must hold numbers")
  expect_says(predict(fit, data.frame(a = 1)), "no column `k`")
  expect_says(predict(fit, d["a"]), "`k`")
  expect_says(predict(fit, d$a), "named list")
  expect_says(predict(fit, list(A = d$a)), "uses `a`, `k`")
  expect_says(predict(fit, d, interval = "prediction"), "no prediction interval")
  expect_length(predict(fit, data.frame(a = numeric(), k = character())), 0L)
})

test_that("a result of format 1 predicts, or says what it lacks", {
  stored <- format_1_results()
  d <- run_data(12)
  for (x in stored[-1L]) expect_equal(predict(x, d, "response"), fitted(x))
  expect_says(predict(stored$logistic, d, interval = "confidence"), "did not keep the jackknife")
  stored$regression$call$y <- quote(y ~ scale(a) + b)
  expect_says(predict(stored$regression, d), "lacks the categories or the scaling of `scale")
})

test_that("a fit to a table of pairs predicts the rows of another, as lm() does", {
  for (symmetric in c(TRUE, FALSE)) {
    d <- named_network(symmetric)
    table <- lm_table(d, symmetric)
    table <- table[withr::with_seed(1L, sample(nrow(table))), ]
    age <- stats::setNames(d$age, seq_along(d$age))
    cube <- function(x) x^3
    new <- transform(table[5:1, c("i", "j", "a", "b", "k")], a = a + 1)
    fit <- quick_fit(y ~ poly(a, 2) + cube(b) + k, data = table, pair = c("i", "j"))
    oracle <- lm(y ~ poly(a, 2) + cube(b) + k, table)
    expect_equal(predict(fit), predict(oracle))
    expect_equal(predict(fit, new[-(1:2)]), predict(oracle, new))
    fit <- quick_fit(y ~ scale(a) + absdiff(age), data = table, pair = c("i", "j"))
    expect_equal(predict(fit, new), predict(lm(y ~ scale(a) + abs(age[i] - age[j]), table), new))
  }
})

test_that("the distances in space are a predictor, but no part of the formula", {
  d <- named_network(TRUE)
  map <- withr::with_seed(1L, dist(matrix(runif(24L), 12L, dimnames = list(names(d$age), NULL))))
  fit <- quietly(mrqap_test(y ~ absdiff(age), data = d, space = map, reps = 19L))
  expect_identical(deparse(formula(fit)), "y ~ absdiff(age)")
  expect_equal(predict(fit, list(age = d$age, space = map)), fitted(fit))
  expect_equal(augment(fit)$space, c(map))
  larger <- quietly(update(fit, . ~ . + dist(log(age))))
  expect_named(coef(larger), c("(Intercept)", "absdiff(age)", "dist(log(age))", "space"))
  expect_identical(anova(fit, larger)$`Pr(QAP)`[2L], larger$p.value[[3L]])
})

test_that("a control that was dropped for separating is not silently ignored", {
  set.seed(4)
  d <- random_network(16L, family = binomial())
  d$kin <- d$y * (d$z > 0.5)
  fits <- suppressMessages(list(
    quick_fit(y ~ a + kin, data = d, family = binomial(), test = "a"),
    quick_fit(d$y, d[c("kin", "a")], family = binomial(), test = "a")
  ))
  for (fit in fits) {
    expect_says(quietly(predict(fit, d)), "no coefficient for `kin`")
    expect_identical(unique(expect_silent(augment(fit))$kin), 0)
  }
})
