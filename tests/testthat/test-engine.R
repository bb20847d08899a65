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
  shows_bar <- function() any(grepl("Permuting.*ETA: +[0-9]", readLines(log, warn = FALSE)))
  expect_true(eventually(shows_bar))
  process$interrupt()
  process$wait(60000)
  expect_identical(process$get_result(), list("interrupted", 0L, 0.1))
})

test_that("an error while reporting progress stops the engine and reaches the caller", {
  d <- run_data(300)
  settings <- list(mode = "auto", diag = FALSE, missing.units = "drop", reps = 2e6)
  model <- new_model(correlation_frame(d$a, d$y, NULL, settings), settings)
  jobs <- list(new_job("qapx", list(1L), "kendall"))
  scheme <- new_scheme(model, settings)
  expect_error(run_range(model, jobs, scheme, 0, 2e6, 2L, function(done) stop("enough")), "enough")
})
