test_that("a p-value is (b + 1) / (B + 1), and sna's shares are b / B", {
  set.seed(1)
  d <- random_network(12L)
  for (alternative in c("two.sided", "greater", "less")) {
    run <- function(verb, ...) {
      verb(..., test.statistic = "studentized", reps = 199L, alternative = alternative)
    }
    fit <- run(mrqap_test, y ~ b, data = d)
    test <- run(qap_test, d$b, d$y)
    fields <- c("p.value", "pgreqabs", "pgreq", "pleeq")
    check <- function(found, observed, dist, normal) {
      b <- c(
        two.sided = sum(abs(dist) >= abs(observed)), greater = sum(dist >= observed),
        less = sum(dist <= observed)
      )
      expect_close(found, c((b[[alternative]] + 1) / 200, b / 199))
      tails <- c(
        two.sided = 2 * pnorm(-abs(observed)), greater = pnorm(-observed), less = pnorm(observed)
      )
      expect_close(normal, tails[[alternative]])
    }
    found <- sapply(fit[fields], `[[`, "b")
    check(found, fit$tstat[["b"]], fit$dist[, "b"], fit$comparison["b", "normal"])
    check(unlist(test[fields]), test$testval, test$dist, test$comparison[["normal"]])
  }
})

test_that("a p-value is never zero", {
  set.seed(2)
  d <- random_network(40L)
  fit <- mrqap_test(I(a + y / 1e3) ~ a, data = d, reps = 99L)
  expect_equal(unname(fit$comparison["a", 1:3]), rep(0.01, 3L))
  expect_gt(fit$comparison["a", "normal"], 0)
  expect_identical(fit$pgreqabs[["a"]], 0)
})

test_that("ties count as whole numbers would, also at a statistic of zero", {
  set.seed(3)
  p <- shuffles(rep(1L, 9L), 199L)
  lower <- lower.tri(diag(9L))
  # With 12 and 18 ties among 36 pairs, an overlap of 6 is a correlation of exactly zero.
  ties <- function(count) {
    unname(as.matrix(structure(sample(36L) <= count, Size = 9L, class = "dist")))
  }
  for (observed in c(6, 6, 6, 8, 5)) {
    x <- ties(12L)
    repeat {
      y <- ties(18L)
      if (sum((x * y)[lower]) == observed) break
    }
    overlap <- c(observed, apply(p, 1L, function(p) sum((x[p, p] * y)[lower]))) - 6
    for (alternative in c("two.sided", "greater", "less")) {
      raw <- function(method) {
        qap_test(
          x / 10, y / 3,
          method = method, test.statistic = "raw", permutations = p, alternative = alternative
        )$p.value
      }
      regression <- function(statistic) {
        mrqap_test(
          y / 3, x / 10,
          test.statistic = statistic, permutations = p, alternative = alternative
        )$p.value[[2L]]
      }
      expect_close(
        c(
          sapply(c("pearson", "spearman", "kendall"), raw), sapply(c("beta", "t-value"), regression)
        ),
        rep(oracle_p(overlap, alternative), 5L), paste(observed, alternative)
      )
      if (observed == 6) {
        # Dividing by a standard error keeps the sign, and so the ties at zero.
        studentized <- c(
          qap_test(x / 10, y / 3, permutations = p, alternative = alternative)$p.value,
          sapply(c("studentized", "score"), regression)
        )
        expect_close(studentized, rep(oracle_p(overlap, alternative), 3L), alternative)
      }
    }
  }
})

test_that("a permutation with a singular fit counts as extreme, and is reported", {
  set.seed(4)
  d <- random_network(8L, TRUE)
  pairs <- function(group) outer(1:8 %in% group, 1:8 %in% group) + 0
  d$a <- pairs(1:4)
  d$z <- pairs(c(1L, 2L, 5L, 6L))
  onto_control <- c(1L, 2L, 5L, 6L, 3L, 4L, 7L, 8L)
  p <- rbind(onto_control, shuffles(rep(1L, 8L), 98L))
  singular <- apply(p, 1L, function(p) identical(d$a[p, p], d$z))
  case <- oracle_case(list(d), "graph")
  draws <- oracle_draws(case, c("z", "a"), "a", "qapx", p[!singular, ])
  for (statistic in statistics) for (alternative in c("two.sided", "less")) {
    fit <- mrqap_test(
      y ~ z + a,
      data = d, test = "a", test.statistic = statistic, permutations = p, alternative = alternative
    )
    expect_identical(is.na(fit$dist[, "a"]), unname(singular))
    expect_equal(fit$undefined[["a"]], sum(singular))
    values <- c(draws[statistic, "a", ], rep(NA, sum(singular)))
    expect_close(fit$p.value[["a"]], oracle_p(values, alternative))
  }
  partial <- qap_test(d$a, d$y, d$z, permutations = p)
  expect_identical(is.na(partial$dist), unname(singular))
})

test_that("a predictor that the holes make constant is undefined, not zero", {
  set.seed(5)
  d <- random_network(7L, TRUE)
  d$y <- with_holes(d$y, 0.3)
  d$y[1L, 2L] <- d$y[2L, 1L] <- 1
  d$a <- 0.1 + outer(1:7 < 3L, 1:7 < 3L) / 3
  p <- shuffles(rep(1L, 7L), 60L)
  constant <- apply(p, 1L, function(p) is.na(d$y[which(p == 1L), which(p == 2L)]))
  expect_gt(sum(constant), 0L)
  fit <- quietly(mrqap_test(y ~ a, data = d, test.statistic = "beta", permutations = p))
  expect_identical(is.na(fit$dist[, "a"]), constant)
  for (method in c("pearson", "spearman", "kendall")) {
    test <- quietly(qap_test(d$a, d$y, method = method, test.statistic = "raw", permutations = p))
    expect_identical(is.na(test$dist), constant)
  }
})
