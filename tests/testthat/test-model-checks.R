test_that("matrices that cannot be compared are refused", {
  d <- named_network()
  expect_refusal(qap_test(d$a, d$y[-4L, -4L]))
  expect_refusal(qap_test(unname(d$a), unname(d$y[-1L, -1L])))
  expect_refusal(qap_test(d$a, d$y[, -1L]))
  expect_refusal(mrqap_test(y ~ t(a), data = lapply(d[c("y", "a")], `[`, 1:5, 6:12)))
  expect_refusal(qap_test(list(d$a, d$b), list(d$y, d$y, d$y)))
  expect_refusal(qap_test(list(p = d$a, q = d$b), list(p = d$y, r = d$y)))
  expect_refusal(qap_test(round(d$a), round(d$y, 2L), mode = "graph"))
  expect_refusal(qap_test(d$a, d$k))
})

test_that("infinite, constant and absent values are refused by name", {
  d <- named_network()
  expect_refusal(qap_test(d$a, replace(d$y, 4L, -Inf)))
  expect_refusal(mrqap_test(y ~ log(g), data = d))
  expect_refusal(qap_test(`diag<-`(d$a * 0, 1), d$y))
  expect_refusal(mrqap_test(y ~ factor(g > 9), data = d))
  expect_refusal(mrqap_test(d$y, list(`50% {x}` = d$a * NA)))
})

test_that("too few units or pairs are refused", {
  d <- named_network(symmetric = TRUE)
  first <- function(n) lapply(Filter(is.matrix, d), function(m) m[0:n, 0:n, drop = FALSE])
  expect_refusal(mrqap_test(y ~ a, data = first(3L)))
  expect_refusal(mrqap_test(y ~ a * b * z, data = first(4L)))
  expect_refusal(qap_test(d$a[1L, , drop = FALSE], d$y[1L, , drop = FALSE]))
  for (n in 0:2) for (formula in c(y ~ a, y ~ log(p), y ~ a * b, y ~ k, y ~ I(a > 1) - 1)) {
    expect_error(mrqap_test(formula, data = first(n)), class = "robustqap_error")
  }
})

test_that("collinear terms are named", {
  d <- named_network()
  expect_refusal(mrqap_test(y ~ a + z + b + I(a - b), data = d))
  expect_refusal(mrqap_test(y ~ sender(age) + receiver(age) + pair_mean(age), data = d))
  expect_refusal(qap_test(d$a, d$y, list(twice = 2 * d$a)))
  expect_refusal(mrqap_test(list(d$y, unname(d$b)), list(d$a * 0, unname(d$a) * 0 + 1)))
})

test_that("an outcome that its family cannot fit is refused", {
  d <- named_network()
  expect_refusal(mrqap_test(g ~ a, data = d, family = binomial))
  expect_refusal(mrqap_test(I(g - 1) ~ a, data = d, family = poisson))
  expect_refusal(mrqap_test(cbind(g, 1 - g) ~ a, data = d, family = binomial))
  expect_refusal(mrqap_test(I(a > 1) ~ a, data = d, family = binomial))
})
