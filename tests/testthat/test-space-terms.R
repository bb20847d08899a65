data <- space_data(24L)
seeded <- function(verb, ..., reps = 19L) withr::with_seed(1L, verb(..., reps = reps))
refused <- function(call, text) expect_error(call, text, class = "robustqap_error")

# The score and studentized statistics of x, from lm() on the ordered pairs.
lm_statistics <- function(x, y, controls) {
  cells <- lapply(c(list(x, y), controls), as.matrix)
  used <- row(cells[[1L]]) != col(cells[[1L]]) & !is.na(Reduce(`+`, cells))
  cells <- vapply(cells, `[`, numeric(sum(used)), used)
  left <- residuals(lm(cells[, 1:2] ~ cells[, -(1:2)]))
  spread <- function(e) {
    m <- replace(used * 0, used, left[, 1L] * e)
    sqrt(sum((rowSums(m) + colSums(m))^2))
  }
  errors <- residuals(lm(left[, 2L] ~ left[, 1L]))
  sum(left[, 1L] * left[, 2L]) / c(score = spread(left[, 2L]), studentized = spread(errors))
}

oracle_draws <- function(x, y, controls = list(), transform = identity) {
  axes <- oracle_axes(data$space)
  draws <- c(list(x), lapply(engine_signs(data$space, 19L), oracle_flip, d = x, axes = axes))
  others <- lapply(c(list(y, data$space), controls), transform)
  vapply(draws, function(d) lm_statistics(transform(d), others[[1L]], others[-1L]), c(0, 0))
}

test_that("each draw's statistic is the oracle's, given the same signs", {
  directed <- as.matrix(data$y) + seq_len(24L) / 9
  for (x in data[c("gap", "city")]) {
    for (y in list(data$y, replace(data$y, c(5L, 90L), NA), directed)) {
      expected <- oracle_draws(x, y, list(data$cloud))
      for (statistic in rownames(expected)) {
        fit <- seeded(
          mrqap_test, y, list(x = x, z = data$cloud),
          test = "x", test.statistic = statistic, space = data$xy
        )
        expect_equal(unname(c(fit$tstat[["x"]], fit$dist[, "x"])), expected[statistic, ])
      }
    }
  }
})

test_that("qap_test() has the same draws, and ranks each of them for Spearman's", {
  ranks <- function(d) replace(as.dist(d), TRUE, rank(as.dist(d)))
  for (method in c("pearson", "spearman")) {
    fit <- seeded(qap_test, data$city, data$y, method = method, space = data$space)
    transform <- if (method == "pearson") identity else ranks
    expected <- oracle_draws(data$city, data$y, transform = transform)
    expect_equal(unname(c(fit$statistic, fit$dist)), expected["score", ] * 552 / 551)
  }
})

test_that("p-values count the studentized draws, with equal tails when two-sided", {
  draws <- oracle_draws(data$gap, data$y)
  p <- function(...) seeded(qap_test, data$gap, data$y, space = data$xy, ...)$p.value
  tails <- function(s) c(mean(s >= s[1L]), mean(s <= s[1L]))
  expect_equal(c(p(alternative = "greater"), p(alternative = "less")), tails(draws[2L, ]))
  expect_equal(p(), min(1, 2 * tails(draws[2L, ])))
  expect_equal(p(test.statistic = "studentized"), min(1, 2 * tails(draws[1L, ])))
})

test_that("terms that are tested together get the same signs", {
  terms <- data[c("gap", "city")]
  joint <- seeded(mrqap_test, data$y, terms, test = TRUE, test.statistic = "score", space = data$xy)
  axes <- oracle_axes(data$space)
  expected <- vapply(engine_signs(data$space, 19L), function(signs) {
    drawn <- lapply(terms, oracle_flip, axes, signs)
    lm_statistics(drawn$gap, data$y, list(drawn$city, data$space))[["score"]]
  }, 0)
  expect_identical(joint$joint$term, "gap + city")
  expect_equal(unname(joint$dist[, "gap"]), expected)
})

test_that("space is a control that is matched by name and never tested", {
  fit <- seeded(mrqap_test, y ~ gap + city, data = data[-2L], space = data$xy[24:1, ])
  plain <- mrqap_test(y ~ gap + city + space, data = data, nullhyp = "classical")
  expect_equal(coef(fit), coef(plain))
  expect_identical(names(which(!is.na(fit$p.value[-1L]))), c("gap", "city"))
  same <- function(...) expect_equal(unname(seeded(mrqap_test, ...)$dist), unname(fit$dist))
  same(data$y, data[c("gap", "city")], space = data$space)
  same(y ~ gap + city, data = list2env(data), space = data$space)
  same(y ~ ., data = data[c("y", "gap", "city")], space = data$space)
  same(y ~ gap + city + space, data = data, space = data$xy)
  stranger <- data$xy
  rownames(stranger)[3L] <- "elsewhere"
  refused(qap_test(data$gap, data$y, space = stranger), "elsewhere")
})

test_that("coordinates cut from `data` are matched as its rows are", {
  sites <- data.frame(pond = rownames(data$xy), data$xy, ph = sin(1:24), row.names = NULL)
  shuffled <- data.frame(sites[24:1, ], row.names = NULL)
  fst <- data$y
  draws <- function(...) seeded(mrqap_test, fst ~ absdiff(ph), ...)$dist
  expected <- draws(data = sites, space = data$xy)
  expect_equal(draws(data = shuffled, space = shuffled[c("x", "y")]), expected)
  expect_equal(draws(data = shuffled, space = cbind(shuffled$x, shuffled$y)), expected)
  expect_equal(draws(data = sites[24:1, ], space = sites[24:1, c("x", "y")]), expected)
  expect_warning(bare <- draws(data = shuffled, space = unname(data$xy)), "another order")
  expect_equal(bare, expected)
})

test_that("space takes part in `match.units = \"shared\"`", {
  fit <- suppressMessages(
    seeded(qap_test, data$gap, data$y, space = data$xy[-2L, ], match.units = "shared")
  )
  expect_equal(fit$dist, seeded(qap_test, data$gap, data$y, space = replace(data$xy, 2L, NA))$dist)
})

test_that("a control that is space is used once, and a function of it is not tested", {
  once <- seeded(qap_test, data$gap, data$y, space = data$xy)
  twice <- seeded(qap_test, data$gap, data$y, list(km = 1000 * data$space), space = data$xy)
  expect_equal(twice[c("estimate", "dist")], once[c("estimate", "dist")])
  expect_identical(twice$controls, "km")
  fit <- seeded(mrqap_test, y ~ gap + log(space), data = data, space = data$xy)
  expect_identical(names(which(!is.na(fit$p.value[-1L]))), "gap")
})

test_that("a unit with no place is dropped before the axes are found", {
  xy <- replace(data$xy, 2L, NA)
  fit <- seeded(qap_test, data$gap, data$y, space = xy)
  less <- function(d) as.matrix(d)[-2L, -2L]
  expect_identical(fit$dropped, "s2")
  expect_equal(fit$dist, seeded(qap_test, less(data$gap), less(data$y), space = xy[-2L, ])$dist)
})

test_that("threads, workers and the number of draws change no draw", {
  big <- space_data(81L)
  grid <- unname(as.matrix(expand.grid(1:9, 1:9)))
  draws <- function(...) seeded(qap_test, big$city, big$y, space = grid, ...)$dist
  expected <- draws(threads = 1L)
  expect_identical(draws(threads = 2L), expected)
  expect_identical(draws(reps = 39L)[1:19], expected)
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2L)
  withr::defer(future::plan(old))
  expect_identical(draws(backend = "future"), expected)
})

test_that("a test of space against itself is sent back", {
  refused(qap_test(data$space, data$y, space = data$xy), "isolation by distance")
  refused(qap_test(data$y, log(data$space), space = data$xy), "isolation by distance")
  refused(mrqap_test(y ~ space, data = data, space = data$xy), "isolation by distance")
  refused(mrqap_test(y ~ gap + space, data = data, test = "space", space = data$xy), "isolation")
})

test_that("designs and statistics that the flips do not suit are refused", {
  test <- function(..., x = data$gap, y = data$y, space = data$xy) {
    qap_test(x, y, ..., space = space)
  }
  refused(test(strata = rep(1:2, 12L)), "`strata` has no meaning beside `space`")
  refused(test(exact = TRUE), "no meaning beside `space`")
  refused(test(random.y = list(data$city)), "`random.y` has no meaning")
  refused(test(test.statistic = "raw"), "robust standard error")
  refused(test(method = "kendall"), "robust standard error")
  refused(test(diag = TRUE), "`diag = TRUE`")
  refused(test(x = data[c("gap", "gap")], y = data[c("y", "y")]), "several networks")
  both <- lapply(data, function(d) list(d, d))
  refused(mrqap_test(y ~ gap, data = both, space = data$xy), "several networks or waves")
  refused(test(x = matrix(1:48, 24L), y = matrix(48:1, 24L)), "two-mode")
  refused(test(space = replace(data$space, 4L, NA)), "every two units")
  refused(test(space = as.matrix(data$space) * seq_len(24L)), "must be symmetric")
  refused(mrqap_test(y ~ gap, data = data, nullhyp = "qapy", space = data$xy), "out `nullhyp`")
})

test_that("a tested matrix that is no likeness is refused, and a rough one gets a caution", {
  test <- function(x) seeded(qap_test, x, data$y, space = data$xy)
  withr::local_seed(4L)
  cells <- function(values) replace(data$gap, TRUE, values)
  refused(test(as.matrix(data$gap) + seq_len(24L)), "not symmetric")
  refused(test(cells(rbinom(276L, 1L, 0.3))), "as ties do")
  refused(test(cells(rpois(276L, 0.4))), "ties or counts")
  refused(test(outer(1:24, 1:24, "+")), "sum of values")
  refused(test(replace(data$gap, sample(276L, 80L), NA)), "29% of its pairs")
  expect_match(test(cells(runif(276L)))$warnings, "little like distances")
  expect_match(test(log(data$gap))$warnings, "far below zero")
  expect_match(test(-data$gap)$notes, "is a similarity", all = FALSE)
  expect_length(test(data$city)$warnings, 0L)
  expect_length(test(data$gap - 0.01)$warnings, 0L)
})

test_that("too few units to reach 5% get a warning", {
  few <- space_data(7L)
  expect_warning(seeded(qap_test, few$gap, few$y, space = few$xy), "only 32 sign flips")
})

test_that("the result says what was done", {
  withr::local_seed(1L)
  expect_snapshot(qap_test(data$gap, data$y, space = data$xy, reps = 199L))
  expect_snapshot(summary(mrqap_test(y ~ gap + city, data = data, space = data$xy, reps = 199L)))
})
