test_that("supplied permutations are applied as m[p, p], in any container", {
  d <- named_network()
  orders <- withr::with_seed(1L, shuffles(rep(1L, 12L), 5L))
  off <- row(d$a) != col(d$a)
  wanted <- apply(orders, 1L, function(p) cor(d$a[p, p][off], d$y[off]))
  for (given in list(orders, orders + 0, as.data.frame(orders))) {
    expect_close(qap_test(d$a, d$y, test.statistic = "raw", permutations = given)$dist, wanted)
  }
})

test_that("permutations that do not suit the units are refused", {
  d <- named_network()
  orders <- rbind(12:1, c(2:12, 1L))
  run <- function(permutations, ..., y = d$y) qap_test(d$a, y, permutations = permutations, ...)
  expect_refusal(run(12:1))
  expect_refusal(run(t(orders)))
  expect_refusal(run(orders - 1L))
  expect_refusal(run(orders, strata = d$sex))
  expect_refusal(run(orders, reps = 99))
  expect_refusal(run(orders, exact = TRUE))
  expect_refusal(run(orders, y = replace(d$y, row(d$y) == 1L | col(d$y) == 1L, NA)))
  expect_refusal(run(list(orders, orders[1L, , drop = FALSE]), mode = "twomode"))
})

test_that("strata are matched by name, and must cover the units", {
  d <- named_network()
  wanted <- seeded_fit(d$y, d$a, strata = unname(d$sex))
  expect_equal(seeded_fit(d$y, d$a, strata = factor(d$sex[c(2:12, 1L)])), wanted)
  expect_refusal(qap_test(d$a, d$y, strata = replace(d$sex, 4L, NA)))
  expect_refusal(qap_test(d$a, d$y, strata = "sex"))
  expect_refusal(qap_test(d$a, d$y, strata = list(d$sex, d$age)))
  expect_refusal(qap_test(d$a, d$y, strata = d$sex, mode = "twomode"))
  expect_refusal(qap_test(d$a, d$y, strata = list(people = d$sex), mode = "twomode"))
})

test_that("a design too small, too large or too tight says so", {
  d <- named_network()
  said <- function(code) tryCatch(code, robustqap_warning = function(w) cat(conditionMessage(w)))
  local_reproducible_output()
  expect_snapshot_output(said(qap_test(d$a, d$y, strata = c(1, 1, 1, 2:10))))
  expect_snapshot_output(said(mrqap_test(y ~ a + same(sex), data = d, strata = d$sex, reps = 9)))
  expect_refusal(qap_test(d$a, d$y, exact = TRUE))
  expect_refusal(qap_test(dist(1:200), dist(sqrt(1:200)), exact = TRUE))
})

test_that("randomised outcomes that cannot stand for the outcome are refused", {
  d <- named_network()
  draws <- d[c("a", "b")]
  expect_refusal(mrqap_test(y ~ a, data = d, random.y = d$b))
  expect_refusal(mrqap_test(y ~ a, data = d, random.y = list(d$b[-1L, -1L])))
  expect_refusal(mrqap_test(y ~ a, data = d, random.y = draws, strata = d$sex))
  expect_refusal(mrqap_test(y ~ a, data = d, random.y = draws, nullhyp = "qapy"))
  expect_refusal(mrqap_test(log(p) ~ a, data = d, random.y = draws))
  expect_refusal(mrqap_test(cbind(g, 2 - g) ~ a, data = d, random.y = draws, family = binomial))
})
