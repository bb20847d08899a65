# Pair values made of unit values alone, so that units differ as much as they can.
unit_pairs <- function(n) {
  v <- rnorm(n)
  outer(v, v, `+`)
}

unit_data <- function(n) {
  set.seed(n)
  d <- list(a = unit_pairs(n), b = unit_pairs(n))
  c(d, list(y = 2 * d$a + 2 * d$b + unit_pairs(n)))
}

cautions <- function(x) as.character(names(summary(x)$cautions))

fit_cautions <- function(data, formula = y ~ a + b, ..., reps = 199L) {
  cautions(mrqap_test(formula, data = data, ..., reps = reps))
}

test_that("a sound analysis gets no caution", {
  d <- unit_data(100L)
  expect_identical(fit_cautions(d), character())
  expect_identical(cautions(qap_test(d$a, d$y, reps = 199L)), character())
})

test_that("few units are under 100 for the studentized regression, and else under 30", {
  expect_identical(fit_cautions(unit_data(99L), test.statistic = "studentized"), "units")
  expect_identical(fit_cautions(unit_data(30L)), character())
  expect_identical(fit_cautions(unit_data(30L), test.statistic = "score"), character())
  d <- unit_data(29L)
  expect_identical(fit_cautions(d, test.statistic = "score"), "units")
  expect_identical(cautions(qap_test(d$a, d$y, reps = 199L)), "units")
  expect_identical(cautions(qap_test(d$a, d$y, method = "kendall", reps = 199L)), character())
  joint <- summary(mrqap_test(y ~ a + b, data = d, test = TRUE, nullhyp = "classical"))
  expect_match(joint$cautions[["units"]], "Joint tests")
  wide <- random_network(c(10L, 80L))
  expect_match(summary(qap_test(wide$a, wide$y, reps = 19L))$cautions[["units"]], "10 in one mode")
})

test_that("the normal p-value is said to be stuck above 5% just where it is", {
  for (n in 15:16) {
    # Every unit has the same score in a ring, which makes the statistic as large as it can be.
    ring <- matrix(abs(outer(1:n, 1:n, `-`)) %in% c(1L, n - 1L), n)
    result <- summary(qap_test(ring, ring, reps = 19L))
    expect_identical(result$comparison[["normal"]] > 0.05, n == 15L)
    expect_identical(grepl("cannot even reach", result$cautions[["units"]]), n == 15L)
  }
})

test_that("independent cells are a degenerate kernel", {
  set.seed(1)
  d <- replicate(3L, matrix(rnorm(200L^2), 200L), simplify = FALSE)
  names(d) <- c("a", "b", "y")
  d$y <- d$y + d$a / 5 + d$b / 5
  expect_identical(fit_cautions(d), "degenerate")
  expect_identical(cautions(qap_test(d$a, d$y, reps = 199L)), "degenerate")
  advice <- function(nullhyp) {
    summary(mrqap_test(y ~ a, data = d, nullhyp = nullhyp, reps = 19L))$cautions[["degenerate"]]
  }
  expect_match(advice("qapy"), "prefer nullhyp")
  for (nullhyp in c("qapx", "qapfl")) expect_no_match(advice(nullhyp), "prefer nullhyp")
})

test_that("a term is not permuted without its interaction unremarked", {
  d <- unit_data(100L)
  parted <- function(...) "interaction" %in% fit_cautions(d, ...)
  expect_true(parted(y ~ a * b))
  expect_true(parted(y ~ a + I(a^2)))
  expect_false(parted(y ~ a * b, test = TRUE))
  expect_false(parted(y ~ a * b, test = "a:b"))
  expect_false(parted(y ~ a * b, nullhyp = "qapfl"))
})

test_that("collinearity is raised where it spoils a raw p-value that is shown", {
  d <- unit_data(100L)
  collinear <- function(...) "collinear" %in% fit_cautions(d, ...)
  expect_true(collinear(y ~ a + I(a + b / 3), test.statistic = "beta"))
  expect_false(collinear(y ~ a + b, test.statistic = "beta"))
  expect_true(collinear(y ~ a + I(a + 1.4 * b), test.statistic = "beta"))
  expect_false(collinear(y ~ a + I(a + 1.4 * b)))
  expect_false(collinear(y ~ a + I(a + b / 3), test.statistic = "beta", nullhyp = "qapspp"))
  expect_false(collinear(I(y > 0) ~ a + I(a + b / 3), family = binomial()))
})

test_that("units with no pair are raised only when they are kept", {
  d <- unit_data(102L)
  d$y[1L, ] <- d$y[, 1L] <- NA
  expect_identical(fit_cautions(d, missing.units = "keep"), "holes")
  expect_identical(fit_cautions(d), character())
})

test_that("more permutations are advised where they could change the verdict", {
  d <- unit_data(100L)
  said <- function(...) summary(mrqap_test(y ~ a + b, data = d, ...))$cautions[["reps"]]
  expect_match(said(reps = 38L), "no p-value can reach")
  expect_match(said(reps = 18L, test.statistic = "score"), "no p-value can reach")
  # The strongest possible evidence from these is a p-value of just 0.05.
  expect_match(said(reps = 39L), "so near 0.05")
  expect_match(said(reps = 19L, alternative = "greater"), "so near 0.05")
  joint <- mrqap_test(y ~ a + b, data = d, test = TRUE, reps = 199L)
  expect_identical(cautions(joint), character())
  joint$joint$p.value <- 0.055
  expect_identical(cautions(joint), "reps")
  small <- unit_data(4L)
  expect_false("reps" %in% cautions(qap_test(small$a, small$a)))
})

test_that("a guarded p-value is borderline from 0.01 to 0.05, with few units or uneven noise", {
  d <- unit_data(30L)
  fit <- mrqap_test(y ~ a + b, data = d, test = TRUE, reps = 199L)
  borderline <- function(p, units, excess, joint = 0.5) {
    fit$p.value[] <- c(NA, p, 0.5)
    fit$joint$p.value <- joint
    fit$n.units <- units
    fit$diagnostics$excess.noise[["a"]] <- excess
    grepl("is borderline", printed(fit))
  }
  expect_identical(vapply(c(0.01, 0.011, 0.05, 0.051), borderline, NA, 29L, 0), 1:4 %in% 2:3)
  expect_false(borderline(0.03, 30L, 0.2))
  expect_true(borderline(0.03, 149L, 0.21))
  expect_false(borderline(0.03, 150L, 0.21))
  expect_true(borderline(0.5, 149L, 0.21, joint = 0.03))
})

test_that("print() shows the cautions that bear on the conclusion, and summary() each once", {
  d <- unit_data(40L)
  shown <- function(formula, pattern, ...) {
    fit <- mrqap_test(formula, data = d, ..., reps = 199L)
    expect_length(strsplit(printed(summary(fit)), pattern)[[1L]], 2L)
    grepl(pattern, printed(fit))
  }
  expect_false(shown(y ~ a * b, "without an interaction"))
  expect_true(shown(y ~ a + b, "few units", test.statistic = "studentized"))
  expect_true(shown(y ~ a + I(a + b / 3), "Closely related", test.statistic = "beta"))
  expect_false(shown(y ~ a + I(a + b / 3), "Closely related"))
})
