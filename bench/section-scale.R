# Time, peak memory and the wait after Ctrl-C, up to 20,000 units, on `dist` inputs. Each row
# runs in a process of its own. It needs Linux, which reports peak memory, and 12 GB.

#' A line of this process's status
#' @param field String.
#' @return Number of bytes.
status_bytes <- function(field) {
  1024 * as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
}

#' How long a call goes on after an interrupt
#' @param run Function of no arguments, which must last longer than `after`.
#' @param after Number of seconds.
#' @return Number of seconds.
interrupt_wait <- function(run, after) {
  system(sprintf("(sleep %f; kill -INT %d)", after, Sys.getpid()), wait = FALSE)
  elapsed(function() tryCatch(run(), interrupt = identity)) - after
}

#' One row of the table
#' @param terms Integer: the number of predictors, or 0 for `qap_test()`.
#' @param n,reps Integer.
#' @param method String, for `qap_test()`.
#' @param draws `NULL` or `"rotations"`.
#' @return Named character.
scale_row <- function(terms, n, reps, method, draws) {
  test <- function(d, reps) {
    if (terms) return(mrqap_test(d[[1L]], d[-1L], reps = reps))
    qap_test(d[[1L]], d[[2L]], reps = reps, method = method, permutations = draws)
  }
  inputs <- function(n) replicate(max(terms, 1L) + 1L, distances(n), simplify = FALSE)
  # This loads the code, so that the peak counts data alone.
  test(inputs(60L), 999L)
  d <- inputs(n)
  gc()
  cat(5, file = "/proc/self/clear_refs")
  before <- status_bytes("VmRSS")
  time <- elapsed(function() test(d, reps))
  peak <- status_bytes("VmHWM") - before
  if (time < 2) time <- in_turn(list(timer(test, d, reps)), 3L)
  moments <- if (time > 0.2) min(time, 20) * c(0.01, 0.04, 0.1, 0.25)
  waits <- vapply(moments, interrupt_wait, 0, run = function() test(d, 100 * reps))
  c(
    Work = toString(c(if (terms) paste(terms, "predictors") else method, draws)),
    n = figure(n), Permutations = format(reps, big.mark = ","), Time = time_text(time),
    "Peak beyond the inputs" = figure(peak / 1e6, " MB"),
    "In n x n matrices" = if (n > 200L) figure(peak / (8 * n^2)) else "",
    "Longest wait after Ctrl-C" = if (length(waits)) time_text(max(waits)) else ""
  )
}

#' Run `scale_row()` in a new process
#' @inherit scale_row params return
apart <- function(terms, n, reps, method = "pearson", draws = NULL) {
  callr::r(args = list(scale_row, terms, n, reps, method, draws), function(row, ...) {
    library(robustqap)
    for (file in c("timing.R", "data.R")) source(file.path("bench", file))
    options(robustqap.threads = cores)
    suppressMessages(row(...))
  })
}

rbind(
  apart(0L, 2000L, 999L), apart(0L, 20000L, 49L), apart(0L, 20000L, 9999L, draws = "rotations"),
  apart(0L, 5000L, 19L, "spearman"), apart(5L, 2000L, 199L)
)
