local_workers <- function(env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old), env)
}

test_that("worker processes give the identical result for every design", {
  local_workers()
  d <- run_data(24)
  holed <- replace(d$a, c(2, 25), NA)
  several <- lapply(d, function(m) list(m[1:9, 1:9], m[10:24, 10:24]))
  outcomes <- lapply(2:12, function(seed) run_data(24, seed)$y)
  supplied <- withr::with_seed(1, t(replicate(31, sample(24))))
  calls <- list(
    function(...) qap_test(holed, d$y, d$b, reps = 2345, ...),
    function(...) qap_test(d$a[1:6, 1:6], d$y[1:6, 1:6], exact = TRUE, ...),
    function(...) qap_test(d$a, d$y, method = "kendall", permutations = supplied, ...),
    function(...) qap_test(d$a[1:9, ], d$y[1:9, ], reps = 1, ...),
    function(...) qap_test(d$a, d$y, test.statistic = function(x, y) sum(x * y), reps = 19, ...),
    function(...) mrqap_test(y ~ a + b, data = d, strata = rep(1:2, 12), test = TRUE, ...),
    function(...) mrqap_test(y ~ a + b, data = several, nullhyp = "qapfl", reps = 99, ...),
    function(...) mrqap_test(y ~ a + b, data = d, random.y = outcomes, ...),
    function(...) {
      mrqap_test(I(y > 0) ~ a + b, d, family = binomial, test.statistic = "beta", reps = 19, ...)
    }
  )
  for (run in calls) expect_identical(seeded(run(backend = "future")), seeded(run()))
})

test_that("the work is shared by the workers, and a user's function brings its globals", {
  local_workers()
  d <- run_data(10)
  assign("robustqap_test_factor", 2, globalenv())
  withr::defer(rm("robustqap_test_factor", envir = globalenv()))
  process <- eval(quote(function(x, y) robustqap_test_factor * Sys.getpid()), globalenv())
  dist <- qap_test(d$a, d$y, test.statistic = process, reps = 10, backend = "future")$dist
  expect_identical(rle(dist)$lengths, c(5L, 5L))
  expect_false(any(dist == 2 * Sys.getpid()))
})

test_that("the backend leaves the random numbers where threads leave them", {
  local_workers()
  d <- run_data(10)
  after <- function(backend) {
    withr::with_seed(1, {
      qap_test(d$a, d$y, reps = 9, backend = backend)
      runif(1)
    })
  }
  expect_identical(after("future"), after("threads"))
})

test_that("a worker that is killed midway gives an error, never a result", {
  skip_unless_linux()
  local_workers()
  d <- run_data(300)
  victim <- future::value(future::future(Sys.getpid()))
  # The worker has more threads only while the engine runs.
  killer <- callr::r_bg(function(pid) {
    threads <- function() length(dir(file.path("/proc", pid, "task")))
    idle <- threads()
    cat("ready\n")
    for (k in 1:3000) if (threads() <= idle) Sys.sleep(0.02)
    Sys.sleep(0.5)
    tools::pskill(pid, tools::SIGKILL)
  }, list(victim))
  withr::defer(killer$kill())
  killer$poll_io(60000)
  expect_error(
    qap_test(d$a, d$y, method = "kendall", reps = 1e5, backend = "future"),
    "A worker failed", class = "robustqap_error"
  )
})
