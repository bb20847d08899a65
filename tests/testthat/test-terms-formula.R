# The pairs of a network as lm() takes them.
pair_table <- function(d, symmetric) {
  used <- if (symmetric) lower.tri(d$y) else row(d$y) != col(d$y)
  data.frame(lapply(Filter(is.matrix, d), `[`, used))
}

test_that("formulas give lm()'s coefficients, under its names", {
  formulas <- c(
    log(p) ~ a, y ~ log(p, base = 2), y ~ a + I(a^2), y ~ a * b, y ~ a:b, y ~ (a + b + z)^2,
    y ~ a - 1, y ~ a + b - b, y ~ a + offset(b), y ~ scale(a), y ~ poly(a, 2), y ~ pmax(a, 0),
    y ~ poly(a, b, degree = 2), y ~ splines::ns(a, 3), y ~ cbind(a, b), y ~ I(a / IQR(a)),
    y ~ I(a - mean(a)), y ~ qnorm(rank(a) / 200), y ~ k, y ~ 0 + k, y ~ k * a, y ~ k / a,
    y ~ factor(g), y ~ ordered(g), y ~ C(factor(g), helmert), y ~ relevel(factor(k), "mid"),
    y ~ cut(a, c(-9, 1, 2, 9)), y ~ I(a > 1), y ~ I(a > 1) - 1, y ~ a:I(b > 0), y ~ I(k == "low"),
    y ~ ifelse(a > 1, k, "none"), y ~ paste(k, a > 1), y ~ as.character(g),
    y ~ cut(a, -1:2 * 9 - 8)
  )
  for (symmetric in c(FALSE, TRUE)) {
    d <- named_network(symmetric)
    pairs <- pair_table(d, symmetric)
    turned <- c(5:12, 1:4)
    d[c("a", "k")] <- list(d$a[turned, turned], d$k[turned, ])
    for (formula in formulas) {
      fit <- mrqap_test(formula, data = d, nullhyp = "classical")
      expect_equal(coef(fit), coef(lm(formula, pairs)), label = deparse1(formula))
    }
  }
})

test_that("holes stay holes in a transformed matrix", {
  d <- named_network()
  d$a[2L, 3L] <- d$k[4L, 1L] <- NA
  for (term in c("rank(a)", "scale(a)", "poly(a, b)", "paste0(k, 1)", "I(a > 1)", "k")) {
    expect_equal(seeded_fit(reformulate(term, "y"), data = d)$n, 131, label = term)
  }
})

test_that("t(), `.` and whole-matrix functions give the matrices they stand for", {
  d <- named_network()
  expect_equal(seeded_fit(y ~ t(a) + t(k), data = d), seeded_fit(d$y, list(t(d$a), t(d$k))))
  expect_equal(seeded_fit(y ~ I(a + t(a)), data = d), seeded_fit(d$y, d$a + t(d$a)))
  expect_equal(seeded_fit(y ~ . - b, data = d[c("a", "y", "b", "age")]), seeded_fit(d$y, d$a))
  expect_equal(seeded_fit(y ~ .^2, data = d[c("y", "a", "b")]), seeded_fit(y ~ a * b, data = d))
  product <- seeded_fit(d$y, d$a %*% d$b)
  d$b <- d$b[12:1, 12:1]
  expect_equal(seeded_fit(y ~ I(a %*% b), data = d), product)
  bare <- function(m) matrix(m, nrow(m))
  expect_silent(seeded_fit(y ~ bare(a) + unname(b), data = d))
  expect_warning(seeded_fit(y ~ bare(b), data = d), "by position", class = "robustqap_warning")
})

test_that("`data` can be a list, an environment, a stack, or come second", {
  d <- named_network()
  wanted <- seeded_fit(d$y, d[c("a", "b")])
  stack <- aperm(simplify2array(d[c("y", "a", "b")]), c(3L, 1L, 2L))
  for (data in list(d, list2env(d), stack)) {
    expect_equal(seeded_fit(y ~ a + b, data = data), wanted)
  }
  expect_equal(seeded_fit(y ~ a + b, d), wanted)
  expect_equal(with(d, seeded_fit(y ~ a + b)), wanted)
})

test_that("`test` takes names, a formula, and an interaction in either order", {
  d <- named_network()
  wanted <- seeded_fit(y ~ a * b, data = d, test = c("a", "a:b"))
  expect_identical(is.na(wanted$p.value), c(TRUE, FALSE, TRUE, FALSE))
  expect_equal(seeded_fit(y ~ a * b, data = d, test = ~ a + a:b), wanted)
  expect_equal(seeded_fit(y ~ a * b, data = d, test = c("b : a", "a")), wanted)
})

test_that("categories are compared and ordered by name, whichever a matrix lacks", {
  d <- named_network()
  fewer <- replace(d$k, d$k == "high", "low")
  expect_equal(seeded_fit(y ~ I(k == fewer), data = d), seeded_fit(d$y, d$k == fewer))
  fit <- mrqap_test(
    list(d$y, unname(d$a)), list(k = list(fewer, unname(d$k))), nullhyp = "classical"
  )
  expect_named(coef(fit), c("klow", "kmid"))
})

test_that("two categories are a binomial outcome, as in glm()", {
  d <- named_network()
  expect_equal(
    seeded_fit(ifelse(y > 2, "yes", "no") ~ a, data = d, family = binomial),
    seeded_fit(I(y > 2) ~ a, data = d, family = binomial)
  )
})

test_that("a formula that has no meaning is refused", {
  d <- named_network()
  d$klow <- d$b
  run <- function(formula, ..., data = d) mrqap_test(formula, ..., data = data)
  expect_refusal(run(~a))
  expect_refusal(run(y ~ 1))
  expect_refusal(run(y ~ y + a))
  expect_refusal(run("y ~ a"))
  expect_refusal(run(y ~ age))
  expect_refusal(run(y ~ I(a * age)))
  expect_refusal(run(y ~ mean(a > 99)))
  expect_refusal(run(k ~ a))
  expect_refusal(run(y ~ a + offset(k)))
  expect_refusal(run(cbind(y, a) ~ b))
  expect_refusal(run(y ~ k + klow))
  expect_refusal(run(y ~ ., data = NULL))
  expect_refusal(run(y ~ a, data = unname(d)))
  expect_refusal(run(y ~ a, x = d$b))
  expect_refusal(run(y ~ a + k, test = "kmid"))
  expect_error(run(y ~ unknown), "`unknown` in the formula", class = "robustqap_error")
})

test_that("a user's own function may be called unit_effects", {
  v <- state.x77[, "Population"]
  y <- dist(state.x77[, "Income"])
  unit_effects <- function(x) outer(x, x, "+")
  sums <- unit_effects(v)
  expect_equal(
    unname(coef(mrqap_test(y ~ unit_effects(v), reps = 9L))),
    unname(coef(mrqap_test(y ~ sums, reps = 9L)))
  )
})
