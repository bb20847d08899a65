test_that("other packages' names set the same things", {
  d <- named_network(symmetric = TRUE)
  run <- function(...) withr::with_seed(1L, qap_test(d$a, d$y, ...))[c("dist", "mode", "n")]
  wanted <- run(reps = 19, mode = "digraph", diag = TRUE)
  expect_identical(run(randomisations = 19, directed = "directed", diagonal = TRUE), wanted)
  expect_identical(run(permutations = 19, directed = TRUE, diag = TRUE), wanted)
})

test_that("a bad value is refused, and shown", {
  d <- named_network()
  run <- function(...) qap_test(d$a, d$y, ...)
  expect_refusal(run(reps = 9.5))
  expect_refusal(run(reps = 1e9))
  expect_refusal(run(threads = 0))
  expect_refusal(run(conf.level = 95))
  expect_refusal(run(exact = NA))
  expect_refusal(run(method = "Pearson"))
  expect_refusal(run(alternative = c("less", "greater")))
  expect_refusal(mrqap_test(d$y, d$a, family = binomial("cloglog")))
  expect_refusal(mrqap_test(d$y, d$a, nullhyp = "cugtie"))
})

test_that("no argument lets a senseless value through, or fails with R's own error", {
  d <- named_network()
  values <- list(NA, -1, "%s {x}", character(), list(1, 2), sum, c(1, 2), y ~ x, NaN)
  for (verb in list(qap_test, mrqap_test)) {
    arguments <- setdiff(names(formals(verb)), "...")
    for (name in arguments) for (value in values) {
      if (name == "test.statistic" && is.function(value)) next
      args <- replace(list(x = d$a, y = d$y), name, list(value))
      label <- paste(name, deparse1(value))
      found <- tryCatch(do.call(verb, args), error = identity)
      expect_true(inherits(found, "robustqap_error"), label = label)
    }
  }
})

test_that("a call written for another package is told what to change", {
  d <- named_network()
  expect_refusal(qap_test(d$a, d$y, "spearman"))
  expect_refusal(qap_test(d$y ~ d$a))
  expect_refusal(qap_test(d[c("a", "y")], stats::cor))
  expect_refusal(qap_test(d[c("a", "y", "b")]))
  expect_refusal(qap_test(xdis = d$a, ydis = d$y, na.rm = TRUE))
  expect_refusal(qap_test(d$a, d$y, meth = "kendall"))
  expect_refusal(qap_test(d$a, d$y, d$b, "spearman"))
  expect_refusal(mrqap_test(d$y, d$a, controls = d$b))
  expect_refusal(mrqap_test(d$y))
})

test_that("combinations that have no meaning are refused", {
  d <- named_network()
  run <- function(...) mrqap_test(d$y, d$a, ...)
  orders <- rbind(12:1)
  expect_refusal(run(reps = 9, randomisations = 9))
  expect_refusal(run(nullhyp = "qapfl", family = poisson))
  expect_refusal(run(nullhyp = "qapallx", exact = TRUE))
  expect_refusal(run(nullhyp = "qapallx", permutations = orders))
  expect_refusal(run(nullhyp = "classical", strata = d$sex))
  expect_refusal(run(mode = "twomode", diag = TRUE))
  expect_refusal(run(mode = "twomode", vcov = "column"))
  expect_refusal(qap_test(d$a, d$y, method = "kendall", test.statistic = "studentized"))
  expect_refusal(qap_test(d$a, d$y, d$b, test.statistic = function(x, y) 1))
})
