# Every strategy's and statistic's numbers for the terms a and b, on the same permutations.
all_numbers <- function(d, permutations, ..., statistic = statistics, nullhyp = strategies) {
  runs <- half_grid(statistic = statistic, nullhyp = nullhyp, joint = 0:1, turn = anyNA(d$y))
  unlist(Map(function(statistic, nullhyp, joint) {
    result <- mrqap_test(
      y ~ z + a + b, ...,
      data = d, test = if (joint) c("a", "b"), nullhyp = nullhyp, test.statistic = statistic,
      permutations = permutations
    )
    c(result$tstat[c("a", "b")], result$dist[, c("a", "b")], result$joint$statistic)
  }, runs$statistic, runs$nullhyp, runs$joint))
}

correlation_numbers <- function(d, permutations) {
  unlist(lapply(list(NULL, d$z), function(controls) {
    result <- qap_test(d$a, d$y, controls, permutations = permutations)
    result[c("statistic", "dist", "estimate", "conf.int", "comparison")]
  }))
}

free_of_scale <- c("studentized", "score", "t-value")

test_that("a matrix offset by 1e9 keeps five digits", {
  set.seed(1)
  for (n in c(12L, 70L)) for (holes in list(NULL, c("y", "a"))) for (name in c("a", "z", "y")) {
    d <- far <- random_network(n, TRUE, holes)
    far[[name]] <- d[[name]] + 1e9
    # The subtraction is exact, so both hold the same rounded values.
    d[[name]] <- far[[name]] - 1e9
    p <- shuffles(rep(1L, n), 3L)
    expect_close(all_numbers(far, p), all_numbers(d, p), name, 1e-5)
    expect_close(correlation_numbers(far, p), correlation_numbers(d, p), name, 1e-5)
    fits <- lapply(list(far, d), function(d) {
      mrqap_test(y ~ z + a + b, data = d, nullhyp = "classical")
    })
    expect_close(confint(fits[[1L]])[-1L, ], confint(fits[[2L]])[-1L, ], name, 1e-5)
  }
})

test_that("a nearly collinear predictor keeps five digits", {
  set.seed(2)
  for_each(n = c(12L, 70L), holes = list(NULL, c("y", "a")), function(n, holes) {
    d <- near <- random_network(n, TRUE, holes)
    near$a <- d$z + 1e-6 * d$a
    d$a <- near$a - d$z
    # The identity, and a swap of two units, leave the permuted matrix close to the control.
    p <- rbind(seq_len(n), c(2:1, 3:n), shuffles(rep(1L, n), 2L))
    for (nullhyp in strategies) for (tested in list("a", c("a", "b"))) {
      # With a - z in place of a the fit is the same and well conditioned.
      draws <- oracle_draws(oracle_case(list(d), "graph"), c("z", "a", "b"), tested, nullhyp, p)
      if (nullhyp == "qapx") {
        case <- oracle_case(list(near), "graph")
        raw <- oracle_draws(case, c("z", "a", "b"), tested, nullhyp, p[-1L, ])
        draws[, , -(1:2)] <- raw[, , -1L]
      }
      for (statistic in statistics) {
        result <- mrqap_test(
          y ~ z + a + b,
          data = near, test = tested, nullhyp = nullhyp, test.statistic = statistic,
          permutations = p
        )
        expect_draws(result, draws, tested, paste(n, toString(holes), toString(tested)), 1e-5)
      }
    }
  })
})

test_that("a fit that is nearly perfect keeps five digits", {
  set.seed(3)
  for (n in c(12L, 70L)) {
    d <- random_network(n, TRUE)
    d$y <- d$a + 1e-6 * d$y
    case <- oracle_case(list(d), "graph")
    p <- rbind(seq_len(n), shuffles(case$set, 2L))
    for (nullhyp in strategies) {
      result <- mrqap_test(y ~ z + a, data = d, nullhyp = nullhyp, permutations = p)
      for (tested in c("a", "z")) {
        draws <- oracle_draws(case, c("z", "a"), tested, nullhyp, p)
        # The identity is a tie, which the oracle's own rounding error hides here.
        draws[, , 2L] <- draws[, , 1L]
        expect_draws(result, draws, tested, n, 1e-5)
      }
    }
  }
})

test_that("values near 1e-160 and 1e160 give the answer of values near 1", {
  set.seed(4)
  for (holes in list(NULL, c("y", "a"))) {
    d <- random_network(12L, FALSE, holes)
    p <- shuffles(rep(1L, 12L), 3L)
    wanted <- c(all_numbers(d, p, statistic = free_of_scale), correlation_numbers(d, p))
    fit <- mrqap_test(y ~ z + a + b, data = d, permutations = p)
    for (scale in c(1e-160, 1e160)) for (names in list("y", "a", "z", c("y", "a", "b", "z"))) {
      e <- replace(d, names, lapply(d[names], `*`, scale))
      found <- c(all_numbers(e, p, statistic = free_of_scale), correlation_numbers(e, p))
      expect_close(found, wanted, paste(scale, toString(names)))
      scaled <- mrqap_test(y ~ z + a + b, data = e, permutations = p)
      unit <- scale^(("y" %in% names) - ("a" %in% names))
      numbers <- function(fit) c(coef(fit)[["a"]], fit$se[["a"]], confint(fit, "a"))
      expect_close(numbers(scaled) / unit, numbers(fit), paste(scale, toString(names)))
      expect_close(scaled$comparison[-1L, ], fit$comparison[-1L, ])
    }
  }
})

test_that("the joint length of the coefficients survives extreme scales", {
  set.seed(5)
  d <- random_network(12L)
  p <- shuffles(rep(1L, 12L), 19L)
  joint <- function(scale) {
    result <- mrqap_test(
      d$y * scale, d[c("a", "b")],
      test = TRUE, test.statistic = "beta", permutations = p
    )
    c(result$joint$statistic / scale, result$joint$p.value)
  }
  expect_close(joint(1e160), joint(1))
  expect_close(joint(1e-170), joint(1))
})

test_that("relabelling the units, or transposing every matrix, changes nothing", {
  set.seed(6)
  for (symmetric in c(TRUE, FALSE)) for (holes in list(NULL, c("y", "a", "z"))) {
    d <- random_network(13L, symmetric, holes)
    p <- shuffles(rep(1L, 13L), 4L)
    numbers <- function(d, p) c(all_numbers(d, p), correlation_numbers(d, p))
    wanted <- numbers(d, p)
    q <- sample(13L)
    conjugates <- t(apply(p, 1L, function(p) order(q)[p[q]]))
    expect_close(numbers(lapply(d, function(m) m[q, q]), conjugates), wanted)
    if (!symmetric) expect_close(numbers(lapply(d, t), p), wanted)
  }
})

test_that("scale and shift change only the sign, and controls can be mixed into the outcome", {
  set.seed(7)
  for (holes in list(NULL, c("y", "a"))) {
    d <- random_network(12L, TRUE, holes)
    p <- shuffles(rep(1L, 12L), 4L)
    wanted <- all_numbers(d, p, statistic = free_of_scale)
    e <- within(d, {
      y <- 5 - 3 * y
      a <- 2 - a / 7
      b <- -40 * b
      z <- 9 * z - 100
    })
    expect_close(all_numbers(e, p, statistic = free_of_scale), wanted)
    residual_kinds <- c("qapx", "qapspp", "qapfl")
    expect_close(
      all_numbers(within(d, y <- y + 1e3 * z), p, nullhyp = residual_kinds),
      all_numbers(d, p, nullhyp = residual_kinds)
    )
  }
})

test_that("symmetric data give the same robust tests as a graph and as a digraph", {
  set.seed(8)
  d <- random_network(12L, TRUE, c("y", "a"))
  p <- shuffles(rep(1L, 12L), 4L)
  expect_close(
    all_numbers(d, p, mode = "digraph", statistic = statistics[1:3]),
    all_numbers(d, p, mode = "graph", statistic = statistics[1:3])
  )
})

test_that("data large enough to be fitted in parts equal the refit, on one thread or two", {
  withr::local_seed(9L)
  designs <- list(
    list(size = 650L, mode = "graph"),
    list(size = 470L, mode = "digraph", holes = c("y", "a")),
    list(size = c(300L, 700L), mode = "twomode", holes = "z", weighted = TRUE)
  )
  for (design in designs) {
    d <- random_network(design$size, design$mode == "graph", design$holes)
    if (isTRUE(design$weighted)) d$trials <- exp(d$o)
    case <- oracle_case(list(d), design$mode)
    p <- shuffles(case$set, 1L)
    fits <- lapply(1:2, function(threads) {
      quietly(mrqap_test(
        y ~ z + a + b,
        data = d, weights = d$trials, test = "a", nullhyp = "qapspp", permutations = p,
        threads = threads
      ))
    })
    expect_draws(fits[[1L]], oracle_draws(case, c("z", "a", "b"), "a", "qapspp", p), "a")
    numbers <- c("coefficients", "se", "tstat", "dist")
    expect_identical(fits[[2L]][numbers], fits[[1L]][numbers])
  }
})
