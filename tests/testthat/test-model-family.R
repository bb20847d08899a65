# Iterated fits agree as far as their convergence goes.
converged <- 1e-6

expect_family <- function(networks, mode, family, ..., nullhyp = c("qapx", "qapspp", "qapy")) {
  expect_refits(
    networks, mode,
    family = family, ..., nullhyp = nullhyp, reps = 2L, tolerance = converged
  )
}

off_diagonal <- function(d) {
  data.frame(lapply(d, c), column = c(col(d$y)))[row(d$y) != col(d$y), ]
}

test_that("the fit is glm()'s and the variance sandwich's, on a real network", {
  skip_if_not_installed("sna")
  skip_if_not_installed("sandwich")
  utils::data("coleman", package = "sna", envir = environment())
  fall <- unname(coleman[1L, , ])
  d <- list(y = unname(coleman[2L, , ]), a = fall, b = t(fall), z = fall %*% fall)
  long <- off_diagonal(d)
  set.seed(1)
  for (family in list(binomial(), binomial("probit"), poisson(), quasibinomial(), quasipoisson())) {
    model <- glm(y ~ z + a + b, family, long, control = tight)
    # One more pass, so that the weights belong to the final coefficients.
    model <- update(model, start = coef(model))
    fit <- mrqap_test(
      y ~ z + a + b,
      data = d, family = family, vcov = "column", nullhyp = "classical", test.statistic = "t-value"
    )
    robust <- 4 * sandwich::vcovCL(model, long$column, type = "HC0", cadjust = FALSE)
    expect_close(
      c(coef(fit), fit$tstat, fit$p.value, vcov(fit), fit$deviance, fit$aic),
      c(coef(summary(model))[, -2L], robust, deviance(model), AIC(model)), family$family, converged
    )
    expect_close(fitted(fit)[row(fall) != col(fall)], fitted(model), family$family, converged)
  }
  expect_family(list(d), "digraph", binomial(), nullhyp = "qapx")
})

test_that("every permutation agrees with a refit, for each family", {
  set.seed(2)
  for (family in list(binomial(), binomial("probit"), poisson())) {
    expect_family(list(random_network(16L, TRUE, NULL, family)), "graph", family)
    expect_family(list(random_network(13L, FALSE, "z", family)), "digraph", family, diag = TRUE)
    expect_family(list(random_network(14L, FALSE, c("y", "a"), family)), "digraph", family)
  }
  for (family in list(quasibinomial(), quasipoisson())) {
    expect_family(list(random_network(16L, TRUE, "a", family)), "graph", family)
  }
})

test_that("families combine with the other designs and variances", {
  set.seed(3)
  for (family in list(binomial("probit"), poisson())) for (holes in list(NULL, c("y", "a"))) {
    networks <- function(sizes, ...) {
      lapply(sizes, random_network, ..., holes = holes, family = family)
    }
    both <- c("qapx", "qapy")
    expect_family(networks(c(9L, 14L, 8L), TRUE), "graph", family, nullhyp = both)
    expect_family(networks(list(c(9L, 15L))), "twomode", family, nullhyp = both)
    expect_family(networks(13L), "digraph", family, vcov = "dyadic", nullhyp = "qapx")
    expect_family(networks(13L), "digraph", family, intercept = FALSE, nullhyp = "qapx")
  }
  d <- list(random_network(70L, TRUE, NULL, binomial()))
  expect_family(d, "graph", binomial(), strata = rep(1:2, 35L), nullhyp = "qapx")
})

test_that("successes out of trials agree with a refit, and a pair with no trials is a hole", {
  set.seed(4)
  for (link in c("logit", "probit")) for (least in 0:1) {
    d <- random_network(12L)
    d$trials <- matrix(sample(least:9, 144L, TRUE), 12L)
    d$together <- matrix(rbinom(144L, d$trials, plogis(d$y / 4 - 1)), 12L)
    d$y <- d$together / d$trials
    formula <- cbind(together, trials - together) ~ z + a + b
    expect_family(list(d), "digraph", binomial(link), formula = formula)
    model <- glm(formula, binomial(link), subset(off_diagonal(d), trials > 0), control = tight)
    fit <- mrqap_test(formula, data = d, family = binomial(link), nullhyp = "classical")
    expect_close(c(fit$deviance, fit$aic, fit$bic), c(deviance(model), AIC(model), BIC(model)))
  }
})

test_that("offsets and flows that are not whole numbers agree with a refit", {
  set.seed(5)
  for (family in list(poisson(), binomial())) for (holes in list(NULL, "o")) {
    d <- random_network(13L, FALSE, holes, family)
    if (family$link == "log") d$y <- replace(d$y, is.na(d$y), 1) * runif(169L)
    case <- oracle_case(list(c(d, list(offset = d$o))), "digraph", family = family)
    expect_family(list(d), "digraph", family, case = case, formula = y ~ z + a + b + offset(o))
  }
})

test_that("qapallx refits with each term under its own permutation", {
  set.seed(6)
  d <- random_network(13L, FALSE, "a", binomial())
  case <- oracle_case(list(d), "digraph", family = binomial())
  scheme <- withr::with_seed(1L, block_scheme(case$set, 3L, FALSE))
  cases <- lapply(1:3, function(k) {
    case <- moved(case, "z", scheme_permutation(scheme, 13L, k, 1L))
    moved(case, "a", scheme_permutation(scheme, 13L, k, 2L))
  })
  draws <- simplify2array(lapply(c(list(case), cases), oracle_statistics, c("z", "a"), "a"))
  for (statistic in statistics) {
    fit <- withr::with_seed(1L, mrqap_test(
      y ~ z + a,
      data = d, family = binomial, nullhyp = "qapallx", test.statistic = statistic, reps = 3L
    ))
    expect_draws(fit, draws, "a", tolerance = converged)
  }
})

test_that("complete and quasi-complete separation are refused, and the term is named", {
  set.seed(7)
  d <- random_network(14L, FALSE, NULL, binomial())
  d$splitter <- d$y + runif(196L, -0.4, 0.4)
  d$never <- (1 - d$y) * (d$b > 0.5)
  d$always <- d$y * (d$b > 1.5)
  d$sum <- d$splitter - d$a
  refused <- function(formula, family, term) {
    error <- expect_error(
      mrqap_test(formula, data = d, family = family, reps = 9L), "separat",
      class = "robustqap_error"
    )
    expect_match(conditionMessage(error), term, fixed = TRUE)
  }
  for (family in list(binomial(), binomial("probit"))) {
    refused(y ~ z + splitter, family, "splitter")
    refused(y ~ never + z, family, "never")
    refused(y ~ z + always, family, "always")
    refused(y ~ a + z + sum, family, "sum")
  }
  refused(y ~ z + never, poisson(), "never")
})

test_that("with rare ties, the permuted fits that do not exist are counted as extreme", {
  set.seed(8)
  y <- matrix(0, 12L, 12L)
  y[sample(which(row(y) != col(y)), 6L)] <- 1
  group <- rep(1:3, 4L)
  a <- outer(group, group, `==`) + 0
  y[1L, 4L] <- 1
  p <- shuffles(rep(1L, 12L), 99L)
  separated <- apply(p, 1L, function(p) sum(a[p, p] * y) %in% c(0, sum(y)))
  expect_gt(sum(separated), 0L)
  for (family in list(binomial(), binomial("probit"), poisson())) {
    case <- oracle_case(list(list(y = y, a = a)), "digraph", family = family)
    values <- oracle_draws(case, "a", "a", "qapx", p[!separated, ])["beta", "a", ]
    fit <- quietly(mrqap_test(y ~ a, family = family, test.statistic = "beta", permutations = p))
    expect_identical(is.na(fit$dist[, "a"]), separated)
    expect_equal(fit$undefined[["a"]], sum(separated))
    expect_close(fit$dist[!separated, "a"], values[-1L], family$link, converged)
    expect_close(fit$p.value[["a"]], oracle_p(c(values, rep(NA, sum(separated)))), family$link)
    # The score test needs only the fit without the term, which always exists here.
    expect_equal(mrqap_test(y ~ a, family = family, permutations = p)$undefined[["a"]], 0)
  }
})

test_that("refitted statistics tie where the tables of counts are equal", {
  set.seed(9)
  p <- shuffles(rep(1L, 12L), 199L)
  for (k in 1:3) {
    y <- (random_pairs(12L) > 0) * (1 - diag(12L))
    a <- (random_pairs(12L) > 0) + 0
    overlap <- apply(rbind(1:12, p), 1L, function(p) sum(a[p, p] * y))
    families <- list(binomial(), binomial("probit"), poisson())
    for (family in families) for (side in c("greater", "less")) {
      found <- sapply(c("qapx", "qapy"), function(nullhyp) {
        mrqap_test(
          y ~ a,
          family = family, test.statistic = "beta", alternative = side, nullhyp = nullhyp,
          permutations = if (nullhyp == "qapx") p else t(apply(p, 1L, order))
        )$p.value[["a"]]
      })
      expect_close(found, rep(oracle_p(overlap, side), 2L), family$link)
    }
  }
})

test_that("a steep fit that exists is not called separated", {
  set.seed(10)
  for (link in c("logit", "probit")) for (noise in c(0.1, 0.02)) {
    d <- random_network(30L)
    d$y <- (d$a - 1 + noise * rlogis(900L) > 0) + 0
    case <- oracle_case(list(d), "digraph", family = binomial(link))
    wanted <- suppressWarnings(oracle_model(case, c("z", "a")))
    fit <- mrqap_test(
      y ~ z + a,
      data = d, family = binomial(link), test.statistic = "beta", reps = 19L
    )
    expect_gt(coef(fit)[["a"]], 4)
    expect_close(c(coef(fit), fit$se), c(wanted$beta, sqrt(diag(wanted$robust))), link, converged)
    expect_equal(unname(fit$undefined[-1L]), c(0, 0))
  }
})

test_that("heavy-tailed flows converge, on any scale and under every permutation", {
  set.seed(11)
  for (scale in c(1e-9, 1, 1e9)) {
    size <- rnorm(25L, sd = 2.5)
    d <- list(z = outer(size, size, `+`), a = random_pairs(25L), b = (random_pairs(25L) > 1.5) + 0)
    d$y <- exp(d$z - d$a + d$b / 2 + rnorm(625L, sd = 1.5)) * (runif(625L) < plogis(d$z))
    case <- oracle_case(list(d), "digraph", family = quasipoisson())
    p <- shuffles(case$set, 9L)
    for (nullhyp in c("qapx", "qapy")) for (tested in c("z", "b")) {
      draws <- oracle_draws(case, c("z", "a", "b"), tested, nullhyp, p)
      for (statistic in statistics) {
        fit <- mrqap_test(
          I(y * scale) ~ z + a + b,
          data = d, family = quasipoisson, test = tested, nullhyp = nullhyp,
          test.statistic = statistic, permutations = p
        )
        expect_draws(fit, draws, tested, paste(scale, tested), converged)
      }
    }
  }
})

test_that("a family's fit survives a predictor far from zero or on an extreme scale", {
  set.seed(12)
  p <- shuffles(rep(1L, 13L), 3L)
  for (family in list(binomial(), poisson())) for (statistic in c("score", "studentized")) {
    d <- random_network(13L, FALSE, NULL, family)
    d$a <- (d$a + 1e9) - 1e9
    numbers <- function(a) {
      fit <- mrqap_test(
        d$y, list(d$z, a),
        family = family, test.statistic = statistic, permutations = p
      )
      c(fit$tstat[-1L], fit$dist[, -1L])
    }
    for (a in list(d$a + 1e9, d$a * 1e160, d$a * 1e-160)) {
      expect_close(numbers(a), numbers(d$a), statistic, 1e-5)
    }
  }
})
