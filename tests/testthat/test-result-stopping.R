# Besag and Clifford's rule, a draw at a time: the draw at which a test stops, or NA.
stopping_draw <- function(observed, dist, tails) {
  for (l in seq_len(min(250, length(dist)))) {
    seen <- dist[seq_len(l)]
    count <- switch(tails,
      greater = sum(seen >= observed), less = sum(seen <= observed),
      two.sided = sum(abs(seen) >= abs(observed)),
      equal = 2 * min(sum(seen >= observed), sum(seen <= observed))
    )
    if (count >= 50) return(l)
  }
  NA_integer_
}

# Simulated: `a` has an effect, and `b`, `c` and the three groups have none.
stopping_data <- function(seed = 4) {
  d <- run_data(24, seed)
  d$y <- d$y + 2 * d$a
  c(d, list(c = run_data(24, seed + 100)$a, group = outer(1:24, 1:24, "+") %% 3))
}

test_that("a correlation stops at the 50th extreme draw with p = 50 / l, or is unchanged", {
  stops <- 0
  for (seed in 1:12) {
    d <- run_data(15, seed)
    for (side in c("two.sided", "greater", "less")) {
      run <- function(...) {
        seeded(qap_test(d$a, d$y, test.statistic = "studentized", alternative = side, ...))
      }
      full <- run(reps = 400)
      early <- run(reps = 400, stop.early = TRUE)
      l <- stopping_draw(full$testval, full$dist, side)
      stops <- stops + !is.na(l)
      if (is.na(l)) {
        expect_identical(early, full)
      } else {
        expect_equal(c(early$p.value, early$reps, early$stopped), c(50 / l, l - 1, x = l - 1))
        same <- setdiff(names(full), c("notes", "stopped"))
        expect_identical(early[same], run(reps = l - 1)[same])
      }
    }
  }
  expect_true(stops > 10 && stops < 36)
})

test_that("the p-value is uniform when the observed statistic is one of the draws", {
  withr::local_seed(1)
  for (tails in c("greater", "equal")) {
    draws <- rnorm(300)
    p <- replicate(4000, {
      values <- sample(draws)
      kept <- stopping_point(values, tails)
      permutation_p(if (is.na(kept)) values else values[0:kept + 1], tails, FALSE)
    })
    levels <- c(0.05, 0.2, 0.3, 0.5, 0.8)
    expect_lt(max(abs(stats::ecdf(p)(levels + 1e-9) - levels)), 0.025)
  }
})

test_that("ties and undefined statistics count, and an undefined observed one goes on", {
  expect_identical(stopping_point(rep(1, 200), "equal"), 49L)
  expect_identical(stopping_point(c(9, rep(NA, 200)), "greater"), 49L)
  expect_identical(stopping_point(c(NA, 1:200), "greater"), NA_integer_)
  expect_identical(stopping_point(rep(1, 50), "equal"), NA_integer_)
  expect_identical(stopping_point(c(1, rep(0:1, c(200, 60))), "greater"), 249L)
  expect_identical(stopping_point(c(1, rep(0:1, c(201, 60))), "greater"), NA_integer_)
})

test_that("each term stops on its own, and a significant one keeps its p-value", {
  d <- stopping_data()
  for (nullhyp in c("qapx", "qapspp", "qapy")) {
    run <- function(...) seeded(mrqap_test(d$y, d[2:4], nullhyp = nullhyp, reps = 999, ...))
    full <- run()
    early <- run(stop.early = TRUE)
    own <- function(j) stopping_draw(full$tstat[j], full$dist[, j], "equal")
    l <- vapply(c("a", "b", "c"), own, 0L)
    expect_identical(early$stopped, l[!is.na(l)] - 1L)
    expect_gt(length(early$stopped), 0)
    expect_identical(early$reps, 999L)
    expect_identical(early$guard["a", ], full$guard["a", ])
    for (j in names(early$stopped)) {
      expect_equal(early$guard[j, "lead"], 50 / l[[j]])
      expect_identical(early$dist[, j], replace(full$dist[, j], l[[j]]:999, NA))
      expect_identical(early$undefined[[j]], 0)
    }
  }
})

test_that("a set stops only when its joint test and all its columns do", {
  d <- stopping_data()
  run <- function(...) seeded(mrqap_test(y ~ a + b + c + factor(group), data = d, reps = 999, ...))
  expect_identical(run(test = c("a", "b"), stop.early = TRUE), run(test = c("a", "b")))
  full <- run(test = "factor(group)", test.statistic = "score")
  early <- run(test = "factor(group)", test.statistic = "score", stop.early = TRUE)
  expect_length(early$stopped, 3)
  l <- stopping_draw(full$joint$statistic, full$joint.dist, "greater")
  expect_equal(early$joint$p.value, 50 / l)
  expect_identical(early$reps, max(early$stopped))
})

test_that("the padding of a stopped test is never taken for undefined draws", {
  d <- stopping_data()
  fit <- seeded(mrqap_test(y ~ a + b + factor(group), data = d, reps = 999, stop.early = TRUE))
  expect_true("factor(group)" %in% names(fit$stopped))
  printed <- paste(capture.output(print(summary(fit))), collapse = " ")
  expect_match(printed, "Stopped early")
  expect_no_match(printed, "undefined")
  expect_identical(lengths(test_draws(fit))[names(fit$stopped)], fit$stopped)
  j <- names(fit$stopped)[1]
  p <- fit$p.value[[j]]
  expect_equal(summary(fit)$mc.error[[j]], sqrt(p * (2 - p) / fit$stopped[[j]]))
})

test_that("threads and workers change nothing", {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old))
  d <- stopping_data()
  noisy <- eval(quote(function(x, y) cor(c(x), c(y)) + rnorm(1, sd = 0.01)), globalenv())
  calls <- list(
    function(...) qap_test(d$b, d$c, ...),
    function(...) qap_test(d$b, d$c, test.statistic = noisy, ...),
    function(...) mrqap_test(y ~ a + b + factor(group), data = d, ...),
    function(...) mrqap_test(I(y > 0) ~ a + b, d, family = binomial, test.statistic = "beta", ...)
  )
  for (run in calls) {
    one <- seeded(run(reps = 300, stop.early = TRUE, threads = 1))
    expect_gt(length(one$stopped), 0)
    expect_identical(seeded(run(reps = 300, stop.early = TRUE, threads = 2)), one)
    expect_identical(seeded(run(reps = 300, stop.early = TRUE, backend = "future")), one)
  }
})

test_that("stopping saves the work, except where the draws are in no random order", {
  d <- run_data(6)
  calls <- 0
  tied <- function(x, y) {
    calls <<- calls + 1
    1
  }
  run <- function(...) qap_test(d$a, d$y, test.statistic = tied, stop.early = TRUE, ...)$reps
  expect_identical(run(exact = FALSE), 49L)
  expect_identical(calls, 101)
  expect_identical(run(), 720L)
  expect_identical(run(permutations = withr::with_seed(1, t(replicate(120, sample(6))))), 120L)
  expect_identical(run(random.y = lapply(1:120, function(seed) run_data(6, seed)$y)), 120L)
  expect_error(qap_test(d$a, d$y, stop.early = NA), "`stop.early` must be TRUE or FALSE")
})

test_that("a guarded set goes on while a column is extreme in the tail that was not asked for", {
  stops <- 0
  for (seed in 1:25) {
    d <- stopping_data(seed)
    fit <- seeded(mrqap_test(
      d$y, d[2:4], test = c("b", "c"), alternative = "greater", reps = 300, stop.early = TRUE
    ))
    for (j in intersect(c("b", "c"), names(fit$stopped))) {
      stops <- stops + 1
      expect_gte(permutation_p(c(fit$tstat[[j]], test_draws(fit)[[j]]), "equal", FALSE), 0.2)
    }
  }
  expect_gt(stops, 10)
})
