# Runs R code in a process whose address space is limited, and returns what it prints.
limited <- function(code, megabytes) {
  script <- withr::local_tempfile(lines = deparse(substitute(code)))
  rscript <- file.path(R.home("bin"), "Rscript")
  withr::local_envvar(R_LIBS = paste(.libPaths(), collapse = ":"), OPENBLAS_NUM_THREADS = 1)
  command <- paste("ulimit -v", 1024 * megabytes, "&&", shQuote(rscript), shQuote(script))
  system2("sh", c("-c", shQuote(command)), stdout = TRUE, stderr = TRUE)
}

test_that("work that cannot fit is refused with its size, and R goes on", {
  skip_unless_linux()
  said <- limited(megabytes = 1200, {
    library(robustqap)
    refusal <- function(expr) writeLines(tryCatch(class(expr), robustqap_error = conditionMessage))
    big <- dist(seq_len(9000))
    refusal(qap_test(big, big, reps = 9))
    small <- dist(sqrt(1:30))
    refusal(mrqap_test(log(small) ~ small, reps = 4e7))
    refusal(qap_test(small, small, reps = 9))
  })
  expect_length(grep("needs about [0-9.]+ [MG]B of memory", said), 2)
  expect_true("qap_test" %in% said)
})

test_that("an allocation that fails in the engine is an error too", {
  skip_unless_linux()
  said <- limited(megabytes = 1000, {
    library(robustqap)
    # As on a system that does not tell how much memory is free.
    utils::assignInNamespace("free_memory", function() Inf, "robustqap")
    big <- dist(seq_len(9000))
    writeLines(tryCatch(class(qap_test(big, big, reps = 9)), robustqap_error = conditionMessage))
    writeLines("alive")
  })
  expect_match(said, "needs another [0-9.]+ MB of memory", all = FALSE)
  expect_true("alive" %in% said)
})

test_that("peak memory stays within its bound, whatever the number of permutations", {
  skip_unless_linux()
  peak <- function(directed, verb) {
    callr::r(function(directed, verb) {
      n <- 1500
      d <- lapply(1:4, function(k) {
        if (directed) matrix(stats::rnorm(n^2), n) else stats::dist(stats::rnorm(n))
      })
      run <- function(d, reps) {
        if (verb == "qap") return(robustqap::qap_test(d[[1]], d[[2]], reps = reps))
        robustqap::mrqap_test(d[[1]], d[-1], reps = reps)
      }
      run(lapply(1:4, function(k) stats::dist(stats::rnorm(9))), 9)
      gc()
      status <- function(field) {
        line <- grep(field, readLines("/proc/self/status"), value = TRUE)
        1024 * as.numeric(gsub("\\D", "", line))
      }
      # This resets the peak, where the system allows it.
      try(cat("5", file = "/proc/self/clear_refs"), silent = TRUE)
      before <- status("VmRSS")
      run(d, 99)
      (status("VmHWM") - before) / (8 * n^2)
    }, list(directed, verb))
  }
  for (directed in c(FALSE, TRUE)) {
    expect_lt(peak(directed, "qap"), 3)
    expect_lt(peak(directed, "mrqap"), 2 * 3 + 4)
  }
})

test_that("system files are read for their numbers only", {
  path <- withr::local_tempfile(lines = c("Max stack  8192  9", "Max address space  unlimited  7"))
  expect_identical(system_number(path, "Max stack"), 8192)
  expect_identical(system_number(path, "Max address space"), NA_real_)
  expect_identical(system_number(path, "Absent"), NA_real_)
  expect_identical(system_number(tempfile(), ""), NA_real_)
})
