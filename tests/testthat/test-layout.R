some_holes <- list(NULL, "z", c("y", "a"))

test_that("several networks of different sizes agree with a refit", {
  set.seed(1)
  for (mode in c("graph", "digraph")) for (holes in some_holes) {
    networks <- lapply(c(6L, 17L, 4L, 9L), random_network, mode == "graph", holes)
    networks[[2L]] <- lapply(networks[[2L]], `+`, 50)
    expect_refits(networks, mode, reps = 3L, info = toString(holes))
    for (method in c("pearson", "spearman")) for (controls in list(NULL, "z")) {
      expect_correlations(networks, mode, controls, method, reps = 2L)
    }
    expect_correlations(networks, mode, method = "kendall", reps = 2L)
  }
  networks <- lapply(c(70L, 5L), random_network)
  expect_refits(networks, "digraph", diag = TRUE, reps = 2L)
  expect_refits(networks, "digraph", intercept = FALSE, vcov = "column", reps = 2L)
})

test_that("each network's intercept and fitted values are lm()'s", {
  set.seed(2)
  networks <- lapply(c(6L, 9L), random_network, FALSE, c("y", "a"))
  case <- oracle_case(networks, "digraph")
  wanted <- oracle_model(case, "a")
  fit <- mrqap_test(y ~ a, data = by_variable(networks), nullhyp = "classical")
  expect_close(c(fit$intercepts, coef(fit)), wanted$beta)
  whole <- as_matrix(wanted$mu, wanted$cells, case)
  expect_close(unlist(fitted(fit)), c(whole[1:6, 1:6], whole[7:15, 7:15]))
  expect_equal(fit$df.residual, length(wanted$mu) - 3L)
})

test_that("two-mode data agree with a refit, also when square or several", {
  set.seed(3)
  shapes <- list(list(c(7L, 13L)), list(c(9L, 9L)), list(c(70L, 5L)), list(c(5L, 8L), c(7L, 4L)))
  for (sizes in shapes) for (holes in some_holes[-2L]) {
    networks <- lapply(sizes, random_network, FALSE, holes)
    expect_refits(networks, "twomode", reps = 3L, info = paste(toString(sizes), toString(holes)))
    for (method in c("pearson", "spearman", "kendall")) {
      expect_correlations(networks, "twomode", method = method, reps = 2L)
    }
    expect_correlations(networks, "twomode", "z", reps = 2L)
  }
  wide <- list(random_network(c(6L, 70L), FALSE, "z"))
  expect_refits(wide, "twomode", vcov = "dyadic", reps = 2L)
  expect_refits(wide, "twomode", intercept = FALSE, reps = 2L)
})

test_that("permutations can be given for each network or mode", {
  set.seed(4)
  parts <- list(shuffles(rep(1L, 6L), 5L), shuffles(rep(1L, 9L), 5L))
  joined <- cbind(parts[[1L]], parts[[2L]] + 6L)
  check <- function(networks, mode, permutations) {
    fit <- mrqap_test(y ~ a, data = by_variable(networks), permutations = permutations)
    expect_draws(fit, oracle_draws(oracle_case(networks, mode), "a", "a", "qapx", joined), "a")
  }
  check(lapply(c(6L, 9L), random_network), "digraph", parts)
  check(list(random_network(c(6L, 9L))), "twomode", list(cols = parts[[2L]], rows = parts[[1L]]))
})

test_that("strata and blocks() agree with a refit that has an intercept for each block", {
  set.seed(5)
  strata <- sample(rep(1:2, 7L))
  for (mode in c("graph", "digraph")) for (holes in some_holes) {
    d <- random_network(14L, mode == "graph", holes)
    expect_correlations(list(d), mode, "z", strata = strata, reps = 2L)
    block <- outer(strata, strata, if (mode == "graph") `+` else function(a, b) 2 * a + b)
    dummies <- lapply(sort(unique(c(block)))[-1L], function(k) (block == k) + 0)
    names(dummies) <- paste0("block", seq_along(dummies))
    case <- oracle_case(list(c(d, dummies)), mode)
    p <- shuffles(strata, 4L)
    for (nullhyp in strategies) {
      fit <- mrqap_test(
        y ~ z + a + b + blocks(strata),
        data = d, test = c("a", "b"), nullhyp = nullhyp, strata = strata, permutations = p
      )
      draws <- oracle_draws(case, c(names(dummies), "z", "a", "b"), c("a", "b"), nullhyp, p)
      expect_draws(fit, draws, c("a", "b"))
    }
  }
})

test_that("a user's randomised outcomes agree with a refit on each", {
  set.seed(6)
  designs <- list(graph = list(11L), digraph = list(8L, 6L), twomode = list(c(6L, 9L)))
  families <- list(gaussian(), poisson())
  check <- function(mode, holes, family) {
    draw <- function() lapply(designs[[mode]], random_network, mode == "graph", holes, family)
    networks <- draw()
    versions <- replicate(3L, Map(function(d, e) replace(d, "y", e["y"]), networks, draw()), FALSE)
    cases <- lapply(c(list(networks), versions), oracle_case, mode, family = family)
    d <- by_variable(networks)
    random.y <- lapply(versions, function(version) by_variable(version)$y)
    for (tested in list("a", c("a", "b"))) {
      draws <- simplify2array(lapply(cases, oracle_statistics, c("z", "a", "b"), tested))
      for (statistic in statistics) {
        fit <- mrqap_test(
          y ~ z + a + b,
          data = d, test = tested, family = family, test.statistic = statistic, random.y = random.y
        )
        expect_draws(fit, draws, tested, mode, if (family$link == "log") 1e-6 else 1e-8)
      }
    }
    linear <- lapply(c(list(networks), versions), oracle_case, mode)
    for (method in c("pearson", "spearman")) {
      test <- qap_test(d$a, d$y, d["z"], method = method, random.y = random.y)
      wanted <- sapply(linear, oracle_correlation, "z", method)
      expect_close(c(test$statistic, test$dist), wanted["studentized", ], paste(mode, method))
    }
  }
  for_each(check, family = families, holes = some_holes[-2L], mode = names(designs))
})
