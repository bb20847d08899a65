# The permutations that `permutations = "rotations"` draws under a seed, one in each row.
rotations_of <- function(sizes, reps, seed = 7L, stream = 1L) {
  seed <- withr::with_seed(seed, sample.int(.Machine$integer.max, 2L, replace = TRUE))
  scheme <- list(null = list(kind = "rotations", sizes = sizes, seed = seed, reps = reps))
  draw <- function(k) scheme_permutation(scheme, sum(sizes), k, stream)
  t(vapply(seq_len(reps), draw, integer(sum(sizes))))
}

# Hold a test with rotations to the refit of the same permutations, given as a matrix.
expect_rotated <- function(verb, sizes, ..., reps = 45L, fields = c("dist", "p.value")) {
  # The data must be made before the seed is set.
  list(...)
  found <- seeded(quietly(verb(..., reps = reps, permutations = "rotations")))
  withr::local_options(robustqap.engine = list(kernel = "plain"))
  wanted <- quietly(verb(..., permutations = rotations_of(sizes, reps)))
  expect_true(all(fields %in% names(wanted)))
  expect_equal(unclass(found)[fields], unclass(wanted)[fields], tolerance = 1e-8)
}

test_that("a rotation's statistics are those of plain R on the permuted matrix", {
  set.seed(1)
  for (mode in c("graph", "digraph")) {
    d <- random_network(19L, mode == "graph", holes = c("y", "a"))
    fit <- seeded(mrqap_test(
      y ~ z + a, data = d, test = "a", test.statistic = "score", reps = 25L,
      permutations = "rotations"
    ))
    case <- oracle_case(list(d), mode)
    draws <- oracle_draws(case, c("z", "a"), "a", "qapx", rotations_of(19L, 25L))
    expect_draws(fit, draws, "a", mode)
  }
})

test_that("every test gives with rotations what it gives with the same permutations listed", {
  set.seed(2)
  for (symmetric in c(TRUE, FALSE)) {
    d <- random_network(27L, symmetric, family = poisson())
    for (method in c("pearson", "spearman", "kendall", if (symmetric) "dcor")) {
      expect_rotated(qap_test, 27L, d$a, d$y, d$z, method = method)
    }
    expect_rotated(qap_test, 27L, with_holes(d$a), with_holes(d$y), mode = "digraph", diag = TRUE)
    regress <- function(formula, ...) expect_rotated(mrqap_test, 27L, formula, data = d, ...)
    for (nullhyp in strategies) regress(y ~ a + b + z, nullhyp = nullhyp, test = c("a", "b"))
    for (vcov in c("column", "dyadic")) regress(y ~ a + z, vcov = vcov)
    for (family in list(gaussian(), poisson())) {
      regress(y ~ a + z, family = family, weights = exp(d$o))
      regress(y ~ a + unit_effects(), family = family)
    }
  }
  networks <- lapply(c(17L, 30L), random_network, TRUE)
  expect_rotated(mrqap_test, c(17L, 30L), y ~ a + z, data = by_variable(networks))
  expect_rotated(mrqap_test, 27L, y ~ a, data = by_variable(list(d, d)), waves = TRUE)
})

test_that("intervals from the test, and a panel's effects, take rotations", {
  set.seed(4)
  d <- random_network(20L, TRUE)
  limits <- function(...) confint(mrqap_test(y ~ a + z, data = d, interval = "test", ...))
  found <- withr::with_seed(7L, limits(reps = 99L, permutations = "rotations"))
  expect_equal(found, limits(permutations = rotations_of(20L, 99L)), tolerance = 1e-6)
  waves <- by_variable(lapply(c(18L, 18L, 18L), random_network))
  for (formula in c(y ~ a + pair_effects(), y ~ a + unit_effects("sender", waves = TRUE))) {
    expect_rotated(mrqap_test, 18L, formula, data = waves, waves = TRUE, reps = 20L)
  }
})

test_that("tables, correlograms and a function of the user's take rotations", {
  set.seed(3)
  for (n in c(20L, 310L)) {
    columns <- as.data.frame(matrix(rnorm(4L * n), n))
    expect_rotated(qap_table, n, list(a = dist(rnorm(n))), columns, reps = 19L, fields = "p.value")
  }
  d <- lapply(c(x = 1, y = 2), function(k) dist(runif(24L)))
  expect_rotated(qap_correlogram, 24L, d$x, d$y, fields = "p.value")
  expect_rotated(qap_test, 24L, d$x, d$y, test.statistic = function(x, y) max(x * y, na.rm = TRUE))
})

test_that("a run is the turns of one permutation, and the observed data are in one of the runs", {
  places <- vapply(1:40, function(seed) {
    drawn <- rotations_of(9L, 26L, seed)
    # Within a run, no unit gets the same label twice.
    apart <- function(all) all(vapply(0:2, function(k) !anyDuplicated(all[9L * k + 1:9, 1L]), NA))
    whole <- function(all) apart(all) && all(rowsum(all, rep(1:3, each = 9L)) == 45L)
    fits <- function(at) whole(rbind(drawn, 1:9)[append(1:26, 27L, at), ])
    Find(fits, 0:26) %/% 9L
  }, 0L)
  expect_setequal(places, 0:2)
})

test_that("each term of qapallx has rotations of its own", {
  expect_lt(mean(rotations_of(20L, 30L) == rotations_of(20L, 30L, stream = 2L)), 0.12)
  d <- run_data(20L)
  fit <- seeded(quietly(mrqap_test(
    y ~ a + b, data = d, nullhyp = "qapallx", test.statistic = "beta", reps = 3L,
    permutations = "rotations"
  )))
  drawn <- function(name, stream) {
    p <- rotations_of(20L, 3L, stream = stream)[3L, ]
    c(as.dist(d[[name]][p, p]))
  }
  expected <- coef(lm(c(as.dist(d$y)) ~ drawn("a", 1L) + drawn("b", 2L)))
  expect_equal(fit$dist[3L, c("a", "b")], expected[-1L], ignore_attr = TRUE)
})

test_that("threads and workers change no rotation", {
  d <- run_data(410L)
  run <- function(...) seeded(qap_test(d$a, d$y, reps = 599L, permutations = "rotations", ...))$dist
  alone <- run(threads = 1L)
  expect_identical(run(threads = 2L), alone)
  skip_if_not_installed("future")
  skip_if_not(parallelly::supportsMulticore())
  old <- future::plan(future::multicore, workers = 2L)
  withr::defer(future::plan(old))
  expect_identical(run(backend = "future"), alone)
})

test_that("rotations are refused where they do not fit, and give way to an enumeration", {
  d <- run_data(12L)
  rotate <- function(x = d$a, y = d$y, ...) qap_test(x, y, permutations = "rotations", ...)
  expect_says(rotate(strata = rep(1:2, 6L)), "would mix the strata")
  expect_says(rotate(cluster = rep(1:6, 2L)), "would mix the clusters")
  expect_says(rotate(d$a[1:5, ], d$y[1:5, ]), "would mix the modes")
  expect_says(rotate(stop.early = TRUE), "not independent")
  expect_says(rotate(exact = TRUE), "draws none")
  expect_says(rotate(space = dist(1:12)), "no meaning beside `space`")
  expect_says(rotate(random.y = list(d$b, d$y)), "permutations")
  for (word in list("rotation", NA_character_, character())) {
    expect_says(qap_test(d$a, d$y, permutations = word), "only word")
  }
  expect_true(rotate(d$a[1:5, 1:5], d$y[1:5, 1:5])$exact)
  expect_match(printed(rotate(reps = 99L)), "99 rotated permutations")
})

test_that("the memory of the product is counted beforehand", {
  d <- run_data(300L)
  asked <- NULL
  local_function("check_memory", function(doubles) asked <<- doubles)
  needs <- function(...) {
    qap_test(d$a, d$y, d$b, reps = 9L, threads = 1L, ...)
    asked
  }
  # Half a matrix more for each of two fixed variables, their bands, and a strip of panels.
  expect_gt(needs(permutations = "rotations") - needs(), 3.5 * 300^2)
})

test_that("a long run suggests rotations once, and only where they would gain", {
  d <- run_data(120L)
  clock <- 0
  forget <- function() assign("rotations", NULL, hints)
  withr::defer(forget())
  # A run of four steps, each of which takes `pace` seconds.
  run <- function(pace, ...) {
    real <- run_range
    local_function("seconds", function() clock)
    local_function("run_range", function(...) {
      for (done in 1:4 * 20) {
        clock <<- clock + pace
        ...elt(6L)(done)
      }
      real(...)
    })
    seeded(mrqap_test(y ~ a, data = d, reps = 99L, ...))
  }
  forget()
  quick <- expect_no_message(run(1.5))
  expect_no_message(run(3, strata = rep(1:2, 60L)))
  expect_no_message(run(3, vcov = "dyadic"))
  expect_no_message(run(3, permutations = "rotations"))
  expect_message(slow <- run(3), "about 15 seconds.*\"rotations\"", class = "robustqap_message")
  expect_identical(slow$dist, quick$dist)
  expect_no_message(run(3))
})
