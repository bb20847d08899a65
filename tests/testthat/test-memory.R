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

gb <- 2^30

# The free memory, in GiB, of a mock machine with 64 available. The arguments are its other files.
mock_free <- function(group, mounts, ..., swap = 0) {
  root <- withr::local_tempdir()
  files <- list(
    "proc/meminfo" = sprintf("%s: %.0f kB", c("MemAvailable", "SwapFree"), 2^20 * c(64, swap)),
    "proc/self/cgroup" = group, "proc/self/mountinfo" = mounts, ...
  )
  for (name in names(files)) {
    content <- files[[name]]
    if (is.numeric(content)) content <- trimws(paste(names(content), sprintf("%.0f", content * gb)))
    dir.create(dirname(file.path(root, name)), showWarnings = FALSE, recursive = TRUE)
    writeLines(content, file.path(root, name))
  }
  free_memory(root) / gb
}

version2 <- "30 23 0:26 / /cg rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate"
version1 <- function(top = "/") paste("36 32 0:33", top, "/cg rw - cgroup cgroup rw,cpu,memory")

test_that("the tightest limit of a control group or of one above it counts", {
  expect_identical(mock_free("0::/", version2, "cg/memory.max" = 2), 2)
  slurm <- function(job, step) {
    mock_free(
      "0::/slurm/job/step/task", version2, "cg/slurm/job/step/task/memory.max" = "max",
      "cg/slurm/job/memory.max" = job, "cg/slurm/job/memory.stat" = c(anon = 1, anon_thp = 1),
      "cg/slurm/job/step/memory.max" = step, "cg/slurm/job/step/memory.stat" = c(anon = 0.5)
    )
  }
  expect_identical(c(slurm(2, 4), slurm(8, 4), slurm("max", "max")), c(1, 3.5, 64))
  expect_identical(
    mock_free(
      c("5:pids:/other", "4:cpu,memory:/job/task", "0::/"), version1(),
      "cg/job/task/memory.limit_in_bytes" = "9223372036854771712",
      "cg/job/memory.limit_in_bytes" = 2, "cg/job/memory.stat" = c(rss = 0, total_rss = 0.5)
    ),
    1.5
  )
  # A container sees its own group at the top of the mount, and nothing above.
  docker <- function(...) mock_free("4:memory:/docker/a", version1("/docker/a"), ...)
  expect_identical(docker("cg/memory.limit_in_bytes" = 2), 2)
  expect_identical(docker("cg/memory.stat" = c(hierarchical_memory_limit = 3)), 3)
})

test_that("memory that can be reclaimed or swapped counts as free", {
  job <- function(...) mock_free("0::/job", version2, "cg/job/memory.max" = 2, ...)
  expect_identical(job("cg/job/memory.current" = 2, "cg/job/memory.stat" = c(file = 2)), 2)
  expect_identical(job("cg/job/memory.high" = 1), 2)
  expect_identical(job(swap = 8), 10)
  expect_identical(job(swap = 8, "cg/job/memory.swap.max" = 0), 2)
  expect_identical(job(swap = 8, "cg/job/memory.swap.max" = 3, "cg/job/memory.swap.current" = 1), 4)
  old <- function(...) mock_free("4:memory:/", version1(), "cg/memory.limit_in_bytes" = 2, ...)
  expect_identical(old(swap = 8), 10)
  expect_identical(old(swap = 8, "cg/memory.memsw.limit_in_bytes" = 3), 3)
  zfs <- sprintf("%s    4    %.0f", c("c_min", "size"), c(1, 9) * gb)
  expect_identical(mock_free("", "", "proc/spl/kstat/zfs/arcstats" = zfs), 72)
})

test_that("limits that do not bind this process are passed over", {
  expect_identical(mock_free("0::/mine", version2, "cg/other/memory.max" = 1), 64)
  expect_identical(mock_free("0::/../outside", version2, "cg/memory.max" = 1), 64)
  expect_identical(mock_free("4:memory:/ab", version1("/a"), "cg/memory.limit_in_bytes" = 1), 64)
  expect_identical(
    mock_free(
      "4:memory:/job", version1(), "cg/memory.limit_in_bytes" = 1, "cg/memory.use_hierarchy" = "0",
      "cg/job/memory.limit_in_bytes" = 5, "cg/job/memory.use_hierarchy" = "0"
    ),
    5
  )
  expect_identical(mock_free("0::/", version2, "cg/memory.max" = "garbled"), 64)
  expect_identical(free_memory(tempfile()), Inf)
})

test_that("ulimit's bounds on addresses and on data count", {
  bounded <- function(label) {
    mock_free(
      "", "", "proc/self/limits" = sprintf("%s   %.0f   unlimited   bytes", label, 4 * gb),
      "proc/self/status" = c("VmSize:\t 2097152 kB", "VmData:\t 1048576 kB"), swap = 8
    )
  }
  expect_equal(c(bounded("Max address space"), bounded("Max data size")), c(2, 3), tolerance = 0.01)
})

test_that("threads that cannot have the buffers of their products do not end R", {
  skip_unless_linux()
  said <- limited(megabytes = 1000, {
    library(robustqap)
    d <- lapply(1:3, function(k) dist(matrix(rnorm(300), 100), "manhattan"))
    for (threads in c(8, 16, 1)) {
      run <- function() qap_test(d[[1]], d[[2]], space = d[[3]], reps = 199, threads = threads)
      writeLines(tryCatch(class(run())[1], robustqap_error = function(error) "refused"))
    }
  })
  expect_match(paste(said[1:3], collapse = " "), "^((qap_test|refused) ){2}qap_test$")
})
