whole_records <- function(draws) {
  lapply(seq_len(ncol(draws)), function(k) list(at = seq_len(nrow(draws)), p = draws[, k]))
}

test_that("each draw gets the p-value that it would have as the observed one", {
  set.seed(1)
  values <- c(rnorm(30), round(rnorm(30)), 0.3, 0.1 + 0.2, Inf, -Inf, Inf)
  for (tails in c("two.sided", "greater", "less", "equal")) {
    expect_equal(draw_p_values(values, tails), oracle_draw_p(values, tails))
    holed <- c(values, NaN, NA)
    p <- draw_p_values(holed, tails)
    expect_equal(p[seq_along(values)], oracle_draw_p(holed, tails)[seq_along(values)])
    expect_lte(max(p[is.na(holed)]), min(p[!is.na(holed)]))
  }
})

test_that("min-P from records is Westfall and Young's, however they were pruned", {
  set.seed(2)
  for (round in 1:10) {
    values <- round(matrix(rnorm(100 * 12), 100) + rnorm(100), round %% 3)
    values[1L, ] <- values[1L, ] + rexp(12)
    draws <- apply(values, 2L, draw_p_values, "equal")
    # As the guard can make them, some are larger than those of their draws.
    p <- pmin(1, draws[1L, ] * sample(c(1, 1, 1.7), 12, TRUE))
    records <- whole_records(draws)
    expect_equal(min_p(records, p, 100), oracle_min_p(draws, p))
    for (part in split(sample(12), 1:3)) {
      records[part] <- sweep_records(records[part], p[part], 100)$records
    }
    expect_lt(length(unlist(records)), 1200)
    adjusted <- min_p(records, p, 100)
    expect_equal(adjusted, oracle_min_p(draws, p))
    expect_true(all(adjusted >= p & adjusted <= p.adjust(p, "holm") + 1e-12))
  }
})

test_that("tests that share no draws count as in Holm's method, and missing ones not at all", {
  p <- c(0.01, NA, 0.2, 0.01, 0.04, 0.9)
  expect_equal(min_p(vector("list", 6L), p, 100), p.adjust(p, "holm"))
  copies <- whole_records(matrix(1:100 / 100, 100, 3))
  expect_equal(min_p(copies, rep(0.01, 3), 100), rep(0.01, 3))
  expect_equal(min_p(c(copies, list(NULL)), c(1, 1, 1, 50) / 100, 100), c(2, 2, 2, 50) / 100)
})

test_that("min-P rejects at most its share of all the draws, as an exact test must", {
  set.seed(3)
  values <- matrix(rnorm(200 * 6), 200) + 2 * rnorm(200)
  draws <- apply(values, 2L, draw_p_values, "equal")
  least <- vapply(1:200, function(k) min(min_p(whole_records(draws), draws[k, ], 200)), 0)
  for (level in c(0.05, 0.1, 0.5)) expect_lte(mean(least <= level), level)
  expect_gt(mean(least <= 0.1), 0.05)
})
