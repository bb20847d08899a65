# Tables of tests and the correlogram, beside loops over single tests. A loop is timed on a few of
# its tests, which all take the same time. The last row needs Linux, which reports peak memory.

#' Columns of independent measurements
#' @param n,count Integer: the numbers of units and of columns.
#' @return Data frame.
measurements <- function(n, count) as.data.frame(matrix(rnorm(n * count), n))

#' Time a table, whose few permutations it would warn of
#' @param ... Arguments of `qap_table()`.
#' @return A timer.
table_timer <- function(...) timer(function(...) suppressWarnings(qap_table(...)), ..., reps = 999L)

#' Time a loop from some of its tests
#' @param test Function of a test's number.
#' @param few,count Integer: how many tests to time, of how many.
#' @return A timer.
loop_timer <- function(test, few, count) {
  function() elapsed(function() lapply(seq_len(few), test)) * count / few
}

#' One row of the table
#' @param work String.
#' @param times Numeric: seconds for the call, for a loop of `qap_test()`, and for vegan.
#' @param peak String.
#' @return Named character.
tables_row <- function(work, times, peak = "") {
  beside <- function(time) {
    if (is.na(time)) "" else paste0(time_text(time), " (", figure(time / times[1L], "x"), ")")
  }
  c(
    Work = work, robustqap = time_text(times[1L]), "`qap_test` in a loop" = beside(times[2L]),
    vegan = beside(times[3L]), "Peak beyond the inputs" = peak
  )
}

#' 400 tests of 200 units
#' @param communities Integer: how many matrices meet the columns.
#' @return Named character.
crossed_row <- function(communities) {
  x <- replicate(communities, distances(200L), simplify = FALSE)
  y <- measurements(200L, 400L / communities)
  gaps <- lapply(y[1:40], dist)
  ours <- suppressWarnings(qap_table(x[1L], y[1:4], reps = 1L))$estimate[1L]
  stopifnot(all.equal(ours, vegan::mantel(x[[1L]], gaps[[1L]], permutations = 0L)$statistic))
  times <- in_turn(rounds = 1L, list(
    table_timer(x, y), loop_timer(function(k) qap_test(x[[1L]], gaps[[k]], reps = 999L), 40L, 400L),
    loop_timer(function(k) vegan::mantel(x[[1L]], gaps[[k]], permutations = 999L), 1L, 400L)
  ))
  tables_row(sprintf("`qap_table`, %d x %d, n = 200, 999", communities, ncol(y)), times)
}

#' The correlogram with its default classes
#' @param n Integer.
#' @return Named character.
correlogram_row <- function(n) {
  y <- distances(n)
  apart <- distances(n)
  ours <- qap_correlogram(y, apart, reps = 999L)
  peer <- NULL
  vegan <- elapsed(function() peer <<- vegan::mantel.correlog(y, apart, nperm = 999L))
  stopifnot(all.equal(ours$estimate, as.vector(stats::na.omit(peer$mantel.res[, "Mantel.cor"]))))
  times <- c(in_turn(list(timer(qap_correlogram, y, apart, reps = 999L))), NA, vegan)
  tables_row(sprintf("`qap_correlogram`, %d classes, n = %d, 999", nrow(ours), n), times)
}

#' 4,000 variables, in a process of their own
#' @return Named character.
wide_row <- function() {
  args <- list(distances(200L), measurements(200L, 4000L), cores)
  found <- callr::r(args = args, function(x, y, cores) {
    status <- function(field) {
      1024 * as.double(gsub("\\D", "", grep(field, readLines("/proc/self/status"), value = TRUE)))
    }
    run <- function(y) suppressWarnings(robustqap::qap_table(x, y, reps = 999L, threads = cores))
    run(y[1:4])
    gc()
    cat(5, file = "/proc/self/clear_refs")
    before <- status("VmRSS")
    c(system.time(run(y))[["elapsed"]], status("VmHWM") - before)
  })
  work <- "`qap_table`, 1 x 4,000, n = 200, 999"
  tables_row(work, c(found[1L], NA, NA), figure(found[2L] / 1e6, " MB"))
}

rbind(crossed_row(1L), crossed_row(10L), correlogram_row(200L), wide_row())
