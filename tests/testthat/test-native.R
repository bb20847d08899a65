test_that("an interrupt stops a long run, with its progress bar, and leaves no thread behind", {
  skip_unless_linux()
  log <- withr::local_tempfile()
  process <- callr::r_bg(function(d) {
    options(cli.progress_show_after = 0, cli.dynamic = FALSE)
    threads <- function() length(dir("/proc/self/task"))
    robustqap::qap_test(d$a, d$y, reps = 9, progress = TRUE)
    before <- threads()
    # This would take hours.
    outcome <- tryCatch(
      robustqap::qap_test(d$a, d$y, method = "kendall", reps = 2e6, threads = 2, progress = TRUE),
      interrupt = function(condition) "interrupted"
    )
    # A thread stays listed for a moment after it has been joined.
    Sys.sleep(0.2)
    list(outcome, threads() - before, robustqap::qap_test(d$a, d$a, reps = 9)$p.value)
  }, list(run_data(300)), stderr = log)
  withr::defer(process$kill())
  # The short run's bar is full.
  shows_bar <- function() any(grepl("Permuting.* 0%.*ETA: +[0-9]", readLines(log, warn = FALSE)))
  expect_true(eventually(shows_bar))
  process$interrupt()
  process$wait(60000)
  expect_identical(process$get_result(), list("interrupted", 0L, 0.2))
})

test_that("an error while reporting progress stops the engine and reaches the caller", {
  d <- run_data(300)
  settings <- list(mode = "auto", diag = FALSE, missing.units = "drop", match.units = "all")
  model <- new_model(correlation_study(d$a, d$y, NULL, settings), settings)
  scheme <- new_scheme(model, list(reps = 2e6))
  specs <- list(correlation_spec("kendall", model, scheme))
  expect_error(run_range(specs, scheme, 0, 2e6, 2L, function(done) stop("enough")), "enough")
})

test_that("an interrupt obeys R's options and handlers, as in any loop", {
  skip_unless_linux()
  interrupted <- function(setup) {
    long <- quote({
      x <- dist(sin(1:300))
      settings <- list(mode = "auto", diag = FALSE, missing.units = "drop", match.units = "all")
      model <- new_model(correlation_study(x, sqrt(x), NULL, settings), settings)
      scheme <- new_scheme(model, list(reps = 2e6))
      specs <- list(correlation_spec("kendall", model, scheme))
      run_range(specs, scheme, 0, 2e6, 2L, function(done) tools::pskill(Sys.getpid(), 2L))
    })
    call <- bquote(local(.(long), new.env(parent = asNamespace("robustqap"))))
    script <- withr::local_tempfile(lines = c(setup, deparse(call), "cat('went on')"))
    callr::rscript(script, fail_on_status = FALSE, show = FALSE, timeout = 60)
  }
  stopped <- interrupted("options(error = function() quit(status = 7))")
  expect_identical(stopped[c("status", "stdout")], list(status = 7L, stdout = ""))
  expect_identical(interrupted("options(interrupt = function() quit(status = 9))")$status, 9L)
})

test_that("a failed allocation in R leaves none of the engine's memory behind", {
  skip_unless_linux()
  found <- callr::r(function() {
    x <- stats::dist(sin(1:2000))
    layout <- list(mode = "graph", diag = FALSE, rows = 2000L, cols = 2000L)
    ranks <- utils::getFromNamespace("native_ranks", "robustqap")
    mem.maxVSize(gc()[2L, 4L] + 40)
    before <- gc()[2L, 2L]
    # The first few of the twenty vectors fit.
    failed <- replicate(5, inherits(try(ranks(layout, rep(list(x), 20), 1L), TRUE), "try-error"))
    growth <- gc()[2L, 2L] - before
    list(failed = failed, growth = growth, works = length(ranks(layout, list(x), 1L)))
  })
  expect_true(all(found$failed))
  expect_lt(found$growth, 5)
  expect_identical(found$works, 1L)
})

test_that("the engine refuses a field that is absent, unknown or misspelt", {
  d <- run_data(10)
  settings <- list(mode = "auto", diag = FALSE, missing.units = "drop", match.units = "all")
  model <- new_model(correlation_study(d$a, d$y, NULL, settings), settings)
  scheme <- new_scheme(model, list(reps = 9))
  spec <- correlation_spec("pearson", model, scheme)
  run <- function(...) {
    native_run(list(utils::modifyList(spec, list(...))), scheme$null, 0, 9, 1L, identity)
  }
  expect_identical(dim(run()[[1]]), c(length(spec$statistics), 10L))
  refused <- function(call, field) expect_error(call, code(field), class = "robustqap_error")
  refused(run(measure = NULL), "measure")
  refused(run(meassure = "fit"), "specs")
  refused(run(strategy = "qapz"), "strategy")
  refused(run(statistics = "scor"), "statistics")
  refused(run(model = list(variance = "nodes")), "variance")
  refused(run(model = list(family = "logti")), "family")
  refused(run(model = list(outcome = 1)), "outcome")
  refused(run(model = list(layout = list(mode = "grpah"))), "mode")
  withr::local_options(robustqap.engine = list(kernel = "fast"))
  refused(run(), "kernel")
})

test_that("R's failure to make a lazy vector's values is R's own error, and the engine goes on", {
  skip_on_cran()
  layout <- list(mode = "graph", diag = FALSE, rows = 3L, cols = 3L)
  expect_error(native_survey(layout, list(1:2^50)), "allocate|memory")
  expect_identical(native_survey(layout, list(as.double(1:3)))$complete, 3)
})
