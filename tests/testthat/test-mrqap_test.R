hole_patterns <- list(NULL, "y", "a", "z", c("y", "a", "b", "z"))

test_that("the oracle's variance is four times sandwich's CR0 clustered by column", {
  skip_if_not_installed("sandwich")
  set.seed(1)
  for (symmetric in c(TRUE, FALSE)) {
    d <- random_network(11L, symmetric, c("y", "a"))
    long <- data.frame(lapply(d, c), column = c(col(d$y)))[row(d$y) != col(d$y), ]
    long <- na.omit(long)
    model <- lm(y ~ a + z, long)
    wanted <- 4 * sandwich::vcovCL(model, long$column, type = "HC0", cadjust = FALSE)
    mode <- if (symmetric) "graph" else "digraph"
    for (vcov in c("column", if (symmetric) "node")) {
      case <- oracle_case(list(d), mode, vcov = vcov)
      expect_close(oracle_model(case, c("a", "z"))$robust, wanted)
      result <- mrqap_test(y ~ a + z, data = d, vcov = vcov, nullhyp = "classical")
      expect_close(c(coef(result), vcov(result)), c(coef(model), wanted))
      expect_close(result$p.value, 2 * pnorm(-abs(coef(model)) / sqrt(diag(wanted))))
    }
  }
})

test_that("every strategy and statistic agrees with a refit, with holes anywhere", {
  set.seed(2)
  for (mode in c("graph", "digraph")) for (holes in hole_patterns) {
    d <- random_network(12L, mode == "graph", holes)
    expect_refits(list(d), mode, info = paste("holes:", toString(holes)), all = TRUE)
  }
})

test_that("the diagonal, no intercept and the other variances agree with a refit", {
  set.seed(3)
  for (mode in c("graph", "digraph")) for (holes in list(NULL, c("y", "a"))) {
    d <- list(random_network(13L, mode == "graph", holes))
    info <- paste("holes:", toString(holes))
    expect_refits(d, mode, diag = TRUE, reps = 2L, info = info)
    expect_refits(d, mode, intercept = FALSE, reps = 2L, info = info)
    expect_refits(d, mode, vcov = "column", reps = 2L, info = info)
    expect_refits(d, mode, vcov = "dyadic", reps = 2L, info = info)
  }
})

test_that("each kernel agrees with a refit on small and on larger networks", {
  set.seed(4)
  kernels <- lapply(c("narrow", "wide", "streamed", "plain"), function(k) list(kernel = k))
  expect_refits(list(random_network(12L, TRUE)), "graph", kernels = kernels, reps = 17L)
  expect_refits(list(random_network(13L, FALSE, "a")), "digraph", kernels = kernels)
  kernels[3:4] <- list(list(kernel = "streamed"), list(instructions = "portable"))
  expect_refits(list(random_network(70L, TRUE, "z")), "graph", kernels = kernels, reps = 2L)
  large <- list(random_network(67L))
  expect_refits(large, "digraph", diag = TRUE, kernels = kernels[1:2], reps = 2L)
  expect_refits(list(random_network(70L, TRUE, c("y", "a"))), "graph", reps = 2L)
})

test_that("each term has its own test, and a category's columns move together", {
  set.seed(5)
  columns <- c("a", "g1", "g2", "z")
  for (holes in list(NULL, c("y", "g"))) for (nullhyp in strategies) {
    d <- random_network(12L, TRUE, holes)
    case <- oracle_case(list(d), "graph")
    permutations <- shuffles(case$set, 9L)
    draws <- lapply(list("a", c("g1", "g2"), "z"), function(tested) {
      oracle_draws(case, columns, tested, nullhyp, permutations)
    })
    for (statistic in statistics) {
      result <- mrqap_test(
        y ~ a + factor(g) + z,
        data = d, nullhyp = nullhyp, test.statistic = statistic, permutations = permutations
      )
      Map(expect_draws, list(result), draws, list(2L, 3:4, 5L))
    }
  }
})

test_that("all terms can be tested together, against a constant or against nothing", {
  set.seed(6)
  d <- random_network(12L)
  permutations <- shuffles(rep(1L, 12L), 39L)
  for (intercept in c(TRUE, FALSE)) for (nullhyp in strategies) {
    case <- oracle_case(list(d), "digraph", intercept = intercept)
    draws <- oracle_draws(case, c("b", "o"), c("b", "o"), nullhyp, permutations)
    for (statistic in statistics) {
      result <- mrqap_test(
        y ~ b + o,
        data = d, test = TRUE, intercept = intercept, nullhyp = nullhyp,
        test.statistic = statistic, permutations = permutations, alternative = "less"
      )
      expect_draws(result, draws, c("b", "o"))
      robust <- draws[if (statistic == "score") "score" else "studentized", "joint", 1L]
      expect_close(result$joint$p.normal, pchisq(robust, 2L, lower.tail = FALSE))
    }
  }
})

test_that("qapallx moves each term by a permutation of its own", {
  set.seed(7)
  columns <- c("a", "g1", "g2", "z")
  terms <- list("a", c("g1", "g2"), "z")
  for (mode in c("graph", "digraph")) for (holes in list(NULL, c("y", "a", "z"))) {
    d <- random_network(12L, mode == "graph", holes)
    case <- oracle_case(list(d), mode)
    scheme <- withr::with_seed(1L, block_scheme(case$set, 5L, FALSE))
    cases <- lapply(1:5, function(k) {
      for (term in 1:3) case <- moved(case, terms[[term]], scheme_permutation(scheme, 12L, k, term))
      case
    })
    draws <- lapply(terms, function(tested) {
      simplify2array(lapply(c(list(case), cases), oracle_statistics, columns, tested))
    })
    for (statistic in statistics) {
      result <- withr::with_seed(1L, mrqap_test(
        y ~ a + factor(g) + z,
        data = d, nullhyp = "qapallx", test.statistic = statistic, reps = 5L
      ))
      Map(expect_draws, list(result), draws, list(2L, 3:4, 5L))
    }
  }
})

test_that("units with no complete pair leave or stay, as missing.units says", {
  set.seed(8)
  for (mode in c("graph", "digraph")) for (name in c("y", "a", "z")) {
    d <- random_network(15L, mode == "graph", "b")
    d[[name]][c(2L, 9L), ] <- d[[name]][, c(2L, 9L)] <- NA
    case <- oracle_case(list(d), mode)
    expect_refits(list(d), mode, missing.units = "keep", case = case, reps = 2L, info = name)
    case <- oracle_case(list(lapply(d, function(m) m[-c(2L, 9L), -c(2L, 9L)])), mode)
    expect_refits(list(d), mode, case = case, reps = 2L, nullhyp = c("qapx", "qapy"), info = name)
  }
})

test_that("an offset is taken from the outcome and moves with it", {
  set.seed(9)
  for (holes in list(NULL, "o")) {
    d <- random_network(12L, TRUE, holes)
    case <- oracle_case(list(c(d, list(offset = d$o))), "graph")
    expect_refits(list(d), "graph", case = case, formula = y ~ z + a + b + offset(o))
  }
})

test_that("fitted values and residuals lie in their own cells", {
  set.seed(10)
  for (mode in c("graph", "digraph")) for (diag in c(FALSE, TRUE)) {
    d <- random_network(9L, mode == "graph", c("y", "a", "o"))
    case <- oracle_case(list(c(d, list(offset = d$o))), mode, diag)
    fit <- oracle_model(case, c("a", "z"))
    result <- mrqap_test(y ~ a + z + offset(o), data = d, diag = diag, nullhyp = "classical")
    expect_close(fitted(result), as_matrix(fit$mu, fit$cells, case))
    expect_close(residuals(result), as_matrix(fit$e, fit$cells, case))
    plain <- with(fit$cells, summary(lm(I(y - offset) ~ x[, -1L])))
    expect_close(c(result$sigma, result$r.squared), c(plain$sigma, plain$r.squared))
  }
})

test_that("classical tests are those of lm() and anova()", {
  set.seed(11)
  d <- random_network(10L, FALSE, "y")
  long <- data.frame(lapply(d, function(m) m[row(m) != col(m)]))
  model <- lm(y ~ a + factor(g), long)
  result <- mrqap_test(
    y ~ a + factor(g),
    data = d, nullhyp = "classical", test.statistic = "t-value"
  )
  expect_close(cbind(result$tstat, result$p.value), coef(summary(model))[, 3:4])
  expect_close(result$joint$p.value, anova(model)["factor(g)", "Pr(>F)"])
})
