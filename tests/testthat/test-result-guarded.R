columns <- c("z", "a", "b")

test_that("the default of a regression follows the rule, in every strategy, design and direction", {
  set.seed(1)
  designs <- list(
    graph = list(noisy_carriers(16L, TRUE)), digraph = list(random_network(11L, holes = "y")),
    twomode = list(noisy_carriers(c(10L, 13L))), digraph = lapply(c(7L, 9L), random_network)
  )
  binding <- NULL
  for (k in seq_along(designs)) for (strategy in strategies) {
    mode <- names(designs)[k]
    case <- oracle_case(designs[[k]], mode)
    permutations <- shuffles(case$set, 19L)
    draws <- oracle_draws(case, columns, "a", strategy, permutations)[, "a", ]
    units <- oracle_units(case, columns, "a")
    for (side in c("two.sided", "greater", "less")) {
      fit <- mrqap_test(
        y ~ z + a + b,
        data = by_variable(designs[[k]]), test = "a", mode = mode, nullhyp = strategy,
        permutations = permutations, alternative = side
      )
      parts <- oracle_guard(draws, units, side)
      expect_close(c(fit$guard["a", ], fit$p.value["a"]), c(parts, max(parts)), paste(k, strategy))
      binding <- c(binding, names(which.max(parts)))
    }
  }
  expect_setequal(binding, c("lead", "second", "veto"))
})

test_that("a correlation follows the rule, with the jackknife of its regression", {
  set.seed(2)
  d <- noisy_carriers(12L, TRUE)
  case <- oracle_case(list(d), "graph")
  permutations <- shuffles(case$set, 39L)
  for (controls in list(NULL, "z")) for (side in c("two.sided", "less")) {
    test <- qap_test(
      d$a, d$y, if (length(controls)) d[controls],
      permutations = permutations, alternative = side
    )
    units <- oracle_units(case, c(controls, "a"), "a")
    draws <- oracle_draws(case, c(controls, "a"), "a", "qapx", permutations)[, "a", ]
    parts <- oracle_guard(draws, units, side)
    expect_close(c(test$guard, test$p.value, test$signif), c(parts, max(parts), max(parts)))
  }
})

test_that("a joint test follows the rule, whatever the alternative", {
  set.seed(3)
  d <- random_network(14L, TRUE)
  d$y <- d$y + d$a
  case <- oracle_case(list(d), "graph")
  permutations <- shuffles(case$set, 59L)
  draws <- oracle_draws(case, columns, c("a", "b"), "qapx", permutations)
  each <- sapply(c("a", "b"), function(k) {
    oracle_guard(draws[, k, ], oracle_units(case, columns, k))
  })
  whole <- apply(draws[, "joint", ], 1L, oracle_p, "greater")
  wanted <- max(
    2 * min(whole[["studentized"]], 2 * each["lead", ]),
    min(whole[["score"]], 2 * pmax(each["second", ], each["veto", ]))
  )
  expect_lt(wanted, 1)
  for (side in c("two.sided", "less")) {
    fit <- mrqap_test(
      y ~ z + a + b,
      data = d, test = ~ a + b, permutations = permutations, alternative = side
    )
    expect_close(fit$joint$p.value, wanted)
  }
})

test_that("ties and counts get the equal-tailed score test", {
  set.seed(4)
  for (family in list(binomial(), poisson())) {
    d <- random_network(14L, TRUE, family = family)
    case <- oracle_case(list(d), "graph", family = family)
    permutations <- shuffles(case$set, 19L)
    scores <- oracle_draws(case, columns, c("a", "b"), "qapx", permutations)["score", , ]
    fit <- mrqap_test(
      y ~ z + a + b,
      data = d, test = ~ a + b, family = family, permutations = permutations
    )
    each <- apply(scores[1:2, ], 1L, oracle_equal)
    joint <- min(1, 2 * min(oracle_p(scores["joint", ], "greater"), 2 * each))
    expect_close(c(fit$p.value[c("a", "b")], fit$joint$p.value), c(each, joint))
    expect_identical(c(fit$rule, fit$statistic.type), c("guarded", "score"))
  }
})

test_that("the default changes p-values only", {
  set.seed(5)
  d <- random_network(15L)
  same_but <- function(run, released, changed) {
    new <- withr::with_seed(1, run())
    old <- withr::with_seed(1, run(test.statistic = released))
    differs <- names(new)[!mapply(identical, new, old[names(new)])]
    expect_setequal(setdiff(differs, "call"), c("p.value", "rule", "guard", changed))
  }
  same_but(function(...) qap_test(d$a, d$y, reps = 99L, ...), "studentized", c("signif", "method"))
  regression <- function(formula, ...) {
    function(...) mrqap_test(formula, data = d, reps = 99L, family = family, ...)
  }
  family <- gaussian()
  same_but(regression(y ~ a + factor(g)), "studentized", "joint")
  family <- binomial()
  same_but(regression(I(y > 2) ~ a + b), "score", NULL)
})

test_that("over all relabellings of the data, the default rejects no more often than it may", {
  set.seed(6)
  d <- random_network(5L, TRUE)
  d$a <- exp(d$a)
  p <- apply(all_orders(rep(1L, 5L)), 1L, function(order) {
    x <- list(a = d$a[order, order], b = d$b[order, order])
    joint <- quietly(mrqap_test(d$y, x, test = TRUE))$joint$p.value
    c(qap_test(x$a, d$y)$p.value, qap_test(x$a, d$y, alternative = "less")$p.value, joint)
  })
  for (k in 1:3) {
    expect_true(all(stats::ecdf(p[k, ])(p[k, ]) <= p[k, ] + 1e-9))
    expect_lt(min(p[k, ]), 0.25)
  }
})

test_that("scale, shift, labels and sign do not change it", {
  set.seed(7)
  d <- noisy_carriers(13L, TRUE)
  permutations <- shuffles(rep(1L, 13L), 99L)
  guard <- function(x, y, ..., p = permutations) qap_test(x, y, permutations = p, ...)$guard
  expect_gt(guard(d$a, d$y)[["veto"]], 0)
  expect_equal(guard(1e6 * d$a + 3, 5 - d$y / 1e6), guard(d$a, d$y))
  expect_equal(guard(-d$a, d$y, alternative = "less"), guard(d$a, d$y, alternative = "greater"))
  order <- sample(13L)
  relabelled <- matrix(match(permutations[, order], order), 99L)
  expect_equal(guard(d$a[order, order], d$y[order, order], p = relabelled), guard(d$a, d$y))
})

test_that("skewed data are found to resemble their own copies", {
  set.seed(8)
  for (v in list(islands, rivers, state.area)) for (noise in list(0, sd(v) / 20, v / 20)) {
    d <- noisy_copy(v, noise)
    expect_lt(qap_test(d$x, d$y, reps = 999L)$p.value, 0.01)
    if (any(noise > 0)) expect_lt(mrqap_test(y ~ x, data = d, reps = 999L)$p.value[["x"]], 0.01)
  }
  expect_gt(qap_test(d$x, d$x, test.statistic = "studentized", reps = 999L)$p.value, 0.1)
})

test_that("the veto does not overrule strong evidence from a few noisy units", {
  skip_if_not_installed("MASS")
  set.seed(1)
  fit <- mrqap_test(brain ~ body, data = lapply(MASS::mammals, dist))
  expect_equal(fit$p.value[["body"]], 4 * max(fit$guard["body", 1:2]))
  expect_lt(fit$p.value[["body"]], 0.05)
})

test_that("a perfect correlation has the least p-value that enumeration allows, and not zero", {
  set.seed(9)
  x <- dist(rnorm(6L))
  expect_equal(qap_test(x, x)$p.value, 2 / 720)
  expect_equal(qap_test(x, -x, alternative = "less")$guard[["lead"]], 1 / 720)
})

test_that("an overlap of sparse ties is found, alone and in a joint test", {
  set.seed(10)
  d <- list(a = sparse_ties(50L, 0.04), b = sparse_ties(50L, 0.04))
  d$y <- pmax(d$a * sparse_ties(50L, 0.4), sparse_ties(50L, 0.024))
  joint <- function(...) {
    mrqap_test(y ~ a + b, data = d, test = TRUE, reps = 999L, ...)$joint$p.value
  }
  expect_lt(qap_test(d$a, d$y, reps = 999L)$p.value, 0.01)
  expect_lt(joint(), 0.02)
  expect_gt(joint(test.statistic = "studentized"), 0.05)
})

test_that("a design that cannot have the rule says what it used", {
  set.seed(11)
  d <- random_network(12L, TRUE)
  outcomes <- replicate(19L, random_pairs(12L, symmetric = TRUE), simplify = FALSE)
  runs <- list(
    raw = function(...) qap_test(d$a, d$y, method = "kendall", reps = 19L, ...),
    studentized = function(...) qap_test(d$a, d$y, random.y = outcomes, ...),
    studentized = function(...) mrqap_test(y ~ a, data = d, random.y = outcomes, ...),
    studentized = function(...) mrqap_test(y ~ a, data = d, nullhyp = "classical", ...),
    score = function(...) {
      mrqap_test(I(y > 2) ~ a, data = d, family = binomial(), nullhyp = "classical", ...)
    }
  )
  for (k in seq_along(runs)) {
    run <- function(...) withr::with_seed(1, runs[[k]](..., alternative = "greater"))
    named <- run(test.statistic = names(runs)[k])
    for (result in list(run(), run(test.statistic = "guarded"))) {
      expect_identical(result[c("rule", "p.value")], named[c("rule", "p.value")])
      expect_match(printed(result), paste("no guarded p-value, so this is the", names(runs)[k]))
    }
    expect_no_match(printed(named), "no guarded")
  }
})

test_that("the released lists of choices still mean the released defaults", {
  set.seed(12)
  d <- random_network(8L)
  rule <- function(...) mrqap_test(..., data = d, test.statistic = statistics, reps = 9L)$rule
  expect_identical(rule(y ~ a), "studentized")
  expect_identical(rule(I(y > 2) ~ a, family = binomial()), "score")
  rule <- function(...) qap_test(d$a, d$y, ..., test.statistic = c("studentized", "raw"))$rule
  expect_identical(c(rule(), rule(method = "kendall")), c("studentized", "raw"))
})

test_that("sparse networks with no tie in common get the interval of independent pairs", {
  set.seed(13)
  a <- sparse_ties(100L, 0.01)
  y <- sparse_ties(100L, 0.01) * (1 - a)
  plain <- summary(lm(y[lower.tri(y)] ~ a[lower.tri(a)]))$coefficients
  fit <- mrqap_test(y ~ a, reps = 1L)
  expect_close(fit$se.jackknife[["a"]], plain[2L, 2L])
  expect_close(diag(fit$vcov.jackknife), fit$se.jackknife^2)
  test <- qap_test(a, y, reps = 1L)
  expect_close(test$jackknife$se, 1 / sqrt(4950 - 2))
  expect_gt(test$conf.int[2L], 0)
})

test_that("no part of the guarded p-value depends on the scale of the weights", {
  withr::local_seed(137L)
  x <- rexp(16L)
  gaps <- dist(x)
  y <- dist(0.6 * x + rnorm(16L) * x)
  effort <- as.matrix(dist(runif(16L))) + 0.5
  permutations <- shuffles(rep(1L, 16L), 99L)
  for (diag in c(FALSE, TRUE)) {
    run <- function(w) {
      fit <- mrqap_test(y ~ gaps, weights = w, permutations = permutations, diag = diag)
      c(fit$guard["gaps", ], fit$diagnostics$excess.noise[["gaps"]], fit$n.effective[["gaps"]])
    }
    expect_gt(run(effort)[["veto"]], 0)
    for (scale in c(1e-3, 1e3)) {
      expect_equal(run(scale * effort), run(effort))
      expect_equal(run(scale + 0 * effort), run(NULL))
    }
  }
})
