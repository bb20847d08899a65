local_workers <- function(env = parent.frame()) {
  skip_on_cran()
  skip_if_not_installed("future")
  old <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(old), env)
}

# A function as if written at the prompt, with some local variables around it.
at_top <- function(.f, ...) {
  environment(.f) <- list2env(list(...), parent = globalenv())
  .f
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

test_that("the work is shared by the workers, which take `threads` as given", {
  local_workers()
  d <- run_data(10)
  threads_used <- function(...) {
    folder <- withr::local_tempdir()
    spy <- at_top(folder = folder, function(x, y) {
      frame <- Find(function(frame) exists("threads", frame, inherits = FALSE), rev(sys.frames()))
      cat(frame$threads, "\n", file = file.path(folder, Sys.getpid()))
      sum(x * y)
    })
    qap_test(d$a, d$y, test.statistic = spy, reps = 10, backend = "future", ...)
    files <- setdiff(dir(folder), Sys.getpid())
    unname(vapply(file.path(folder, files), scan, 0, quiet = TRUE))
  }
  expect_identical(threads_used(threads = 3), c(3, 3))
  expect_identical(threads_used(), rep(max(1, default_threads() %/% 2), 2))
})

test_that("a user's function means the same on workers, whatever its variables are called", {
  local_workers()
  withr::local_package("tools")
  d <- run_data(10)
  withr::defer(restore())
  restore <- lend_globals(list(
    k = 50, statistic = 3, task = 7, parcel = 11, helper = at_top(function(v) k * v + task)
  ))
  own <- at_top(k = 2, function(x, y) {
    k * helper(cor(c(x), c(y))) + statistic + get("parcel") + nchar(file_ext("a.csv"))
  })
  spread <- seeded(qap_test(d$a, d$y, test.statistic = own, reps = 9, backend = "future"))
  expect_identical(spread, seeded(qap_test(d$a, d$y, test.statistic = own, reps = 9)))
  r <- cor(c(d$a - diag(diag(d$a))), c(d$y - diag(diag(d$y))))
  expect_equal(spread$testval, 2 * (50 * r + 7) + 3 + 11 + 3)
})

test_that("a function that differs on a worker, or fails there, is an error", {
  local_workers()
  d <- run_data(10)
  withr::local_options(robustqap.test.factor = 2)
  run <- function(f) qap_test(d$a, d$y, test.statistic = f, reps = 9, backend = "future")
  expect_error(
    run(at_top(function(x, y) getOption("robustqap.test.factor", 1))),
    "another value on a worker.*2 here and 1 there", class = "robustqap_error"
  )
  expect_error(
    run(at_top(function(x, y) getOption("robustqap.test.factor", stop("no factor")))),
    "A worker on .*`test.statistic` failed.*no factor", class = "robustqap_error"
  )
})

test_that("a function's random numbers follow the seed, on any backend", {
  local_workers()
  d <- run_data(6)
  noisy <- at_top(function(x, y) rnorm(1) + sample(9, 1))
  run <- function(...) qap_test(d$a, d$y, test.statistic = noisy, ...)
  for (kind in c("Mersenne-Twister", "L'Ecuyer-CMRG")) {
    both <- lapply(c("threads", "future"), function(backend) {
      withr::with_seed(1, .rng_kind = kind, list(run(reps = 30, backend = backend)$dist, runif(1)))
    })
    expect_identical(both[[2]], both[[1]])
    expect_length(unique(both[[1]][[1]]), 30)
  }
  expect_identical(seeded(run(exact = TRUE, backend = "future")), seeded(run(exact = TRUE)))
  expect_false(any(withr::with_seed(2, run(reps = 30))$dist %in% seeded(run(reps = 30))$dist))
})

test_that("future's limit on the size of globals does not apply", {
  withr::local_options(future.globals.maxSize = 2e5)
  local_workers()
  d <- run_data(300)
  run <- function(...) seeded(qap_test(d$a, d$y, reps = 9, ...))
  expect_identical(run(backend = "future"), run())
})

test_that("a worker with another version of the package, or none, is named", {
  skip_on_cran()
  skip_if_not_installed("future")
  skip_if_not_installed("callr")
  d <- run_data(10)
  run_beside_mock <- function(code) {
    library <- withr::local_tempdir()
    mock <- file.path(withr::local_tempdir(), "robustqap")
    dir.create(file.path(mock, "R"), recursive = TRUE)
    file.create(file.path(mock, "NAMESPACE"))
    writeLines(code, file.path(mock, "R", "code.R"))
    write.dcf(cbind(Package = "robustqap", Version = "0.0.1"), file.path(mock, "DESCRIPTION"))
    callr::rcmd("INSTALL", c("--no-test-load", "-l", library, mock), fail_on_status = TRUE)
    worker <- parallelly::makeClusterPSOCK(1, rscript_libs = c(library, .libPaths()))
    withr::defer(parallel::stopCluster(worker))
    old <- future::plan(future::cluster, workers = worker)
    withr::defer(future::plan(old))
    qap_test(d$a, d$y, reps = 9, backend = "future")
  }
  # A package that does not load hides the real one, wherever that is.
  expect_error(run_beside_mock(".onLoad <- function(...) stop()"), "cannot load robustqap.*Install")
  expect_error(run_beside_mock("a <- 1"), "has another robustqap.*version is 0.0.1")
})

# A task as it looks to workers on other machines, which do not have the caller's folder.
remote_task <- function(statistic, lease) {
  d <- run_data(8)
  task <- NULL
  catch <- function(x, y) {
    frame <- Find(function(frame) exists("specs", frame, inherits = FALSE), rev(sys.frames()))
    task <<- mget(c("specs", "scheme"), frame)
    0
  }
  qap_test(d$a, d$y, test.statistic = catch, reps = 1)
  task$specs[[1]]$measure <- statistic
  replace(new_task(task$specs, task$scheme, 1L, lease), "token", file.path(tempfile(), "token"))
}

test_that("workers that cannot be told to stop hand in their work when their lease ends", {
  local_workers()
  task <- remote_task(at_top(function(x, y) sum(x * y) + runif(1)), lease = 0)
  expect_identical(run_share(task, 0, 1e6)$to, 1)
  expect_identical(
    collect_shares(task, c(0, 20, 40), read_plan(), function() NULL),
    run_range(task$specs, task$scheme, 0, 40, 1L, identity)
  )
})

test_that("a worker that starts after the test has ended does no work", {
  task <- replace(remote_task(function(x, y) 1, lease = Inf), "token", tempfile())
  expect_error(run_share(task, 0, 1e6), "The test was stopped")
})

test_that("a scheduler is polled rarely, and its jobs are cancelled", {
  local_workers()
  expect_false(read_plan()$cancel)
  scheduler <- read_plan(structure(list(), class = c("batchtools_slurm", "future")), Inf)
  expect_identical(scheduler[c("workers", "cancel")], list(workers = 100, cancel = TRUE))
  folder <- withr::local_tempdir()
  slow <- at_top(folder = folder, function(x, y) {
    file.create(file.path(folder, Sys.getpid()))
    Sys.sleep(0.1)
    1
  })
  task <- remote_task(slow, lease = 5)
  start <- seconds()
  expect_error(collect_shares(task, c(0, 1e4), scheduler, function() stop("enough")), "enough")
  expect_gte(seconds() - start, 1)
  skip_if_not(exists("cancel", asNamespace("future")), "this future cannot cancel")
  skip_unless_linux()
  worker <- setdiff(dir(folder), Sys.getpid())
  expect_true(eventually(function() !any(file.exists(file.path("/proc", worker, "cwd"))), 3))
})

test_that("Ctrl-C is an interrupt under any plan, and leaves the workers usable", {
  skip_unless_linux()
  skip_if_not_installed("future")
  said <- callr::r(function(d) {
    run <- function(...) robustqap::qap_test(d$a, d$y, backend = "future", ...)
    lapply(c("sequential", "multisession"), function(plan) {
      if (plan == "multisession") future::plan(plan, workers = 2)
      # A terminal sends the signal to the workers too.
      pids <- c(Sys.getpid(), future::value(lapply(1:2, function(k) future::future(Sys.getpid()))))
      run(reps = 9)
      system(paste("(sleep 1; kill -INT", paste(unique(pids), collapse = " "), ")"), wait = FALSE)
      ended <- tryCatch(run(method = "kendall", reps = 1e6), interrupt = function(i) "interrupt")
      list(ended, run(reps = 9)$reps)
    })
  }, list(run_data(100)), timeout = 40)
  expect_identical(said, rep(list(list("interrupt", 9L)), 2))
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
