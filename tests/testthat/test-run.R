test_that("a seed gives identical results on any number of threads", {
  d <- run_data(120)
  d$a[3, 9] <- d$a[9, 3] <- NA
  calls <- list(
    function(...) qap_test(d$a, d$y, reps = 501, ...),
    function(...) qap_test(d$a, d$y, method = "kendall", reps = 9, ...),
    function(...) mrqap_test(y ~ a + b, data = d, reps = 501, ...),
    function(...) mrqap_test(y ~ a + b, data = d, nullhyp = "qapallx", reps = 21, ...),
    function(...) mrqap_test(I(y > 0) ~ a + b, data = d, family = binomial(), reps = 21, ...)
  )
  for (run in calls) expect_identical(seeded(run(threads = 2)), seeded(run(threads = 1)))
})

test_that("another seed gives other permutations, and more permutations extend the same ones", {
  d <- run_data()
  few <- seeded(qap_test(d$a, d$y, reps = 50))$dist
  expect_identical(seeded(qap_test(d$a, d$y, reps = 500))$dist[1:50], few)
  expect_length(intersect(withr::with_seed(8, qap_test(d$a, d$y, reps = 50))$dist, few), 0)
})

test_that("every kernel and instruction set agrees with a refit", {
  for (n in c(9, 33, 101)) {
    d <- run_data(n)
    run <- function(...) {
      withr::local_options(robustqap.engine = list(...))
      cbind(
        seeded(qap_test(d$a, d$y, reps = 13))$dist,
        seeded(mrqap_test(y ~ a + b, data = d, reps = 13))$dist[, -1]
      )
    }
    plain <- run(kernel = "plain")
    for (kernel in c("narrow", "wide", "streamed")) {
      for (instructions in c("portable", "avx2", "avx512")) {
        fast <- run(kernel = kernel, instructions = instructions)
        expect_equal(fast, plain, tolerance = 1e-9)
        expect_false(identical(fast, plain))
      }
    }
  }
})

test_that("a forked process can run a test after its parent has", {
  skip_unless_linux()
  results <- callr::r(function(d) {
    run <- function(k) {
      set.seed(1)
      robustqap::qap_test(d$a, d$y, threads = 2)$dist
    }
    c(list(run(0)), parallel::mclapply(1:2, run, mc.cores = 2))
  }, list(run_data(100)), timeout = 120)
  expect_length(results[[1]], 9999)
  expect_identical(results[2:3], results[c(1, 1)])
})

test_that("a test leaves its inputs as they were", {
  d <- run_data()
  d$b[2, 5] <- 0
  before <- serialize(d, NULL)
  mrqap_test(y ~ a + b, data = d, reps = 9)
  qap_test(d$b, d$y, method = "spearman", reps = 9)
  expect_identical(serialize(d, NULL), before)
})

test_that("R CMD check gets at most two threads", {
  withr::local_envvar("_R_CHECK_PACKAGE_NAME_" = "robustqap", "_R_CHECK_LIMIT_CORES_" = NA)
  withr::local_options(parallelly.availableCores.methods = "custom")
  withr::local_options(parallelly.availableCores.custom = function() 16L)
  expect_identical(default_threads(), 2L)
})

test_that("the count of cores follows options that are set after a test has run", {
  withr::local_envvar("_R_CHECK_PACKAGE_NAME_" = NA)
  threads_with <- function(...) withr::with_options(list(...), default_threads())
  withr::local_options(parallelly.availableCores.methods = "Ncpus", Ncpus = 8L)
  expect_identical(default_threads(), 8L)
  expect_identical(threads_with(parallelly.availableCores.omit = 3L), 5L)
  expect_identical(threads_with(Ncpus = 3L), 3L)
  expect_identical(threads_with(parallelly.availableCores.methods = "mc.cores", mc.cores = 4L), 4L)
  expect_identical(default_threads(), 8L)

  free <- 6L
  withr::local_options(parallelly.availableCores.methods = "custom")
  withr::local_options(parallelly.availableCores.custom = function() free)
  expect_identical(default_threads(), 6L)
  free <- 1L
  expect_identical(default_threads(), 1L)
})
