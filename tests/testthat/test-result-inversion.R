# A regression on `a` and `b` whose draws are the same in every call.
seeded_fit <- function(d, formula = y ~ a + b, ..., reps = 99L) {
  force(d)
  withr::with_seed(7, quietly(mrqap_test(formula, data = d, ..., reps = reps)))
}

# The p-value of the test that a's coefficient is `theta`, by running it.
p_at <- function(theta, d, formula = y ~ a + b, ...) {
  filled <- function(a, y) {
    theta * replace(a, is.na(a), mean(a[row(a) != col(a) & !is.na(y)], na.rm = TRUE))
  }
  d$shift <- if (is.list(d$a)) Map(filled, d$a, d$y) else filled(d$a, d$y)
  seeded_fit(d, update(formula, . ~ . + offset(shift)), ...)$p.value[["a"]]
}

# Just inside each limit the test must not reject, and just outside it must.
expect_inverts <- function(d, ..., slack = 0.002) {
  fit <- seeded_fit(d, ..., interval = "test")
  expect_equal(fit$p.value, seeded_fit(d, ...)$p.value)
  limits <- c(confint(fit, "a", level = 0.9))
  nudge <- c(-1, 1) * slack * diff(limits)
  expect_gt(min(vapply(limits - nudge, p_at, 0, d, ...)), 0.1)
  expect_lte(max(vapply(limits + nudge, p_at, 0, d, ...)), 0.1)
}

test_that("the limits of least squares are where the test, run again, starts to reject", {
  set.seed(1)
  d <- random_network(16L, TRUE)
  d$w <- exp(d$z)
  expect_inverts(d)
  expect_inverts(d, nullhyp = "qapspp", test.statistic = "score")
  expect_inverts(d, test = c("a", "b"), weights = "w")
  expect_inverts(d, y ~ a + b + unit_effects())
  expect_inverts(d, strata = gl(2L, 8L), vcov = "column")
  expect_inverts(d, nullhyp = "qapfl", test.statistic = "studentized", slack = 0.01)
  expect_inverts(noisy_carriers(16L))
  expect_inverts(random_network(15L, holes = c("a", "y")))
  expect_inverts(random_network(15L, holes = "a"), y ~ a + b + unit_effects())
  expect_inverts(random_network(c(12L, 15L)))
  waves <- by_variable(lapply(rep(10L, 3L), random_network))
  expect_inverts(waves, y ~ a + pair_effects() + unit_effects(waves = TRUE), waves = TRUE)
  expect_inverts(d, y ~ a + b, cluster = rep(1:8, 2L))
  expect_inverts(d, permutations = "rotations")
  expect_inverts(d, space = matrix(c(d$z[, 1L], d$z[, 2L]), 16L))
  expect_inverts(by_variable(lapply(c(9L, 12L), random_network)))
})

test_that("every pass gives the polynomials that refitting does", {
  set.seed(1)
  complete <- random_network(45L, TRUE)
  sparse <- replace(complete, "a", list(sparse_ties(45L, 0.02)))
  cases <- list(
    list(complete, y ~ a + b + z), list(complete, y ~ a + factor(g), vcov = "dyadic"),
    list(sparse), list(random_network(17L, holes = c("a", "y")), test = TRUE),
    list(complete, y ~ a + b + unit_effects(), weights = exp(complete$z))
  )
  for (case in cases) {
    kept <- lapply(c("plain", "auto", "narrow", "wide"), function(kernel) {
      withr::local_options(robustqap.engine = list(kernel = kernel))
      do.call(seeded_fit, c(case, interval = "test", reps = 10L))$shifted
    })
    expect_length(kept[[1L]]$a$polynomials, 8L)
    for (fast in kept[-1L]) expect_equal(fast, kept[[1L]], tolerance = 1e-7)
  }
})

test_that("a family's limits are the test's too, but for the error of interpolation", {
  set.seed(2)
  for (family in list(binomial(), poisson())) {
    expect_inverts(random_network(18L, family = family), family = family, slack = 0.02)
  }
  d <- random_network(16L, family = poisson())
  expect_inverts(d, y ~ a + offset(b / 9) + unit_effects(), family = poisson(), slack = 0.02)
})

test_that("the interval holds zero exactly when the test does not reject, at every level", {
  set.seed(3)
  for (k in 1:24) {
    family <- list(gaussian(), binomial(), poisson())[[1L + k %% 3L]]
    d <- random_network(14L, k %% 2L == 0L, family = family)
    if (k > 12L) d$a <- sparse_ties(14L, 0.2)
    side <- c("two.sided", "two.sided", "less", "greater")[1L + k %% 4L]
    fit <- seeded_fit(d, y ~ a + factor(g), family = family, alternative = side, interval = "test")
    p <- fit$p.value[-1L]
    alphas <- sort(c(0.05, p[p < 1], p[p < 1] - 1e-6))
    limits <- lapply(1 - alphas, function(level) confint(fit, -1L, level))
    holds <- vapply(limits, function(own) (own[, 1L] <= 0 & own[, 2L] >= 0) %in% TRUE, p > 0)
    expect_identical(unname(holds), unname(outer(p, alphas, ">")))
  }
})

test_that("an interaction's interval ignores its coding, and few pairs keep the jackknife's", {
  d <- withr::with_seed(8, random_network(30L, TRUE))
  coded <- function(formula) unname(confint(seeded_fit(d, formula, interval = "test"), 4L))
  expect_equal(coded(y ~ a * b), coded(y ~ a * I(b + 3)), tolerance = 1e-6)
  unlisted <- withr::with_seed(8, sparse_ties(30L, 0.9)) == 1
  d$y[unlisted] <- d$a[unlisted] <- NA
  few <- seeded_fit(d, y ~ a, interval = "test")
  expect_identical(few$jackknifed, "a")
  expect_identical(confint(few), confint(few, type = "jackknife"))
})

test_that("where the jackknife clashes, print() and tidy() give the call that mends it", {
  d <- withr::with_seed(9, random_network(14L))
  plain <- seeded_fit(d, y ~ a)
  plain$p.value[["a"]] <- if (prod(confint(plain, "a")) < 0) 0.02 else 0.5
  expect_match(printed(plain), "update(fit, interval = \"test\")", fixed = TRUE)
  expect_message(tidy(plain, conf.int = TRUE), "interval = \"test\"")
  expect_silent(tidy(plain))
  fit <- mrqap_test(y ~ a, data = d, reps = 99L)
  expect_silent(tidy(update(fit, interval = "test"), conf.int = TRUE))
})

test_that("gaps, one side and too few permutations give the limits that agree with the test", {
  steps <- function(...) function(theta) 0.5 * (findInterval(theta, c(...)) %% 2L)
  expect_equal(invert_test(steps(-0.5, 0.5, 3, 7), 5, 0.05), c(-0.5, 7), tolerance = 0.002)
  expect_equal(invert_test(steps(-1, -0.1, 0.1, 3), 1.5, 0.05), c(0.1, 3), tolerance = 0.002)
  expect_equal(invert_test(steps(2, 4), 1, 0.05), c(2, 4), tolerance = 0.002)
  expect_identical(invert_test(function(theta) 0.01, 1, 0.05), c(NA_real_, NA_real_))
  d <- withr::with_seed(4, random_network(14L))
  one <- confint(seeded_fit(d, alternative = "greater", interval = "test"))
  expect_identical(unname(one[, 2L] == Inf), c(TRUE, TRUE, TRUE))
  expect_identical(colnames(one), c("5 %", "100 %"))
  expect_identical(c(confint(seeded_fit(d, reps = 19L, interval = "test"), "a")), c(-Inf, Inf))
})

test_that("limits follow the units of the data, and a perfect fit has a point", {
  d <- withr::with_seed(5, random_network(14L))
  limits <- function(formula) unname(confint(seeded_fit(d, formula, interval = "test"), 2L))
  expect_equal(limits(I(1e150 * y) ~ I(a / 1e100)), 1e250 * limits(y ~ a))
  expect_equal(c(limits(I(2 * a + b) ~ a + b)), c(2, 2), tolerance = 1e-4)
})

test_that("every method follows the result's interval, and the jackknife's stays at hand", {
  d <- withr::with_seed(6, random_network(14L))
  plain <- seeded_fit(d, test = "a")
  fit <- unserialize(serialize(seeded_fit(d, test = "a", interval = "test"), NULL))
  expect_equal(confint(fit, type = "jackknife"), confint(plain))
  expect_equal(confint(fit)[-2L, ], confint(plain)[-2L, ])
  expect_gt(max(abs(confint(fit, "a") - confint(plain, "a"))), 1e-3)
  expect_equal(tidy(fit, conf.int = TRUE)$conf.low, unname(confint(fit)[, 1L]))
  expect_identical(confint(plain, type = c("jackknife", "normal")), confint(plain))
  expect_says(confint(plain, type = "test"), "interval = \"test\"")
})

test_that("a test that cannot be inverted is refused", {
  d <- withr::with_seed(6, random_network(10L))
  refused <- function(text, ...) expect_says(mrqap_test(y ~ a, d, interval = "test", ...), text)
  refused("permutes nothing", nullhyp = "classical")
  refused("independence alone", test.statistic = "beta")
  refused("stop.early", stop.early = TRUE)
  refused("random.y", random.y = list(d$b, d$z))
})
