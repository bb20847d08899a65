# How times are taken and shown.

cores <- 2L

#' Time one call
#' @param run Function of no arguments.
#' @return Number: seconds on the wall clock.
elapsed <- function(run) {
  start <- Sys.time()
  run()
  as.double(Sys.time() - start, units = "secs")
}

#' The median time of a call, repeated for about a quarter of a second
#' @inheritParams elapsed
#' @return Number of seconds.
seconds <- function(run) {
  gc()
  first <- elapsed(run)
  if (first > 0.5) first else stats::median(replicate(ceiling(0.25 / first), elapsed(run)))
}

#' Take several timings in turn, so that a change in the machine's speed affects them alike
#' @param timers List of functions of no arguments, each returning seconds.
#' @param rounds Integer.
#' @return Numeric: the median of each, named as `timers` is.
in_turn <- function(timers, rounds = 5L) {
  times <- do.call(rbind, lapply(seq_len(rounds), function(k) vapply(timers, do.call, 0, list())))
  apply(times, 2L, stats::median)
}

#' Time a call
#' @param run Function.
#' @param ... Its arguments.
#' @return A timer for `in_turn()`.
timer <- function(run, ...) {
  arguments <- list(...)
  force(run)
  function() seconds(function() do.call(run, arguments))
}

#' Time a slow peer on fewer permutations, and extend the line through two such runs
#' @param run Function of the number of permutations.
#' @param few,more Number: the two counts to time.
#' @param reps Number: the permutations of the whole work.
#' @return A timer for `in_turn()`, with the attribute `note`.
extrapolated <- function(run, few, more, reps) {
  whole <- function() {
    times <- c(timer(run, few)(), timer(run, more)())
    if (diff(times) <= 0) stop("Noise hid the time of ", more - few, " permutations. Time more.")
    times[1L] + (reps - few) * diff(times) / (more - few)
  }
  structure(whole, note = sprintf(" (from %d and %d)", few, more))
}

#' Stop unless two packages did the same work
#' @param ours,theirs Numeric.
#' @return `NULL`, invisibly.
agree <- function(ours, theirs) {
  stopifnot(all.equal(as.vector(ours), as.vector(theirs), tolerance = 1e-6))
}

#' Time the faster of scikit-bio's engines, given the same cores
#' @param x,y `dist` objects.
#' @param reps Integer.
#' @return Number of seconds.
skbio_seconds <- function(x, y, reps) {
  files <- tempfile(c("x", "y"))
  on.exit(unlink(files))
  Map(writeBin, list(as.vector(x), as.vector(y)), files)
  said <- system2(
    Sys.getenv("ROBUSTQAP_PYTHON", "python3"), c("bench/mantel.py", files, reps),
    stdout = TRUE, env = paste0(c("OMP_NUM_THREADS=", "NUMBA_NUM_THREADS="), cores)
  )
  said <- scan(text = said, quiet = TRUE)
  agree(cor(x, y), said[1L])
  said[2L]
}

#' Write a number to three digits
#' @param x Numeric.
#' @param unit String.
#' @return Character.
figure <- function(x, unit = "") {
  paste0(vapply(signif(x, 3L), format, "", big.mark = ",", scientific = FALSE), unit)
}

#' Write a time
#' @param x Numeric: seconds.
#' @return Character.
time_text <- function(x) ifelse(x < 1, figure(1000 * x, " ms"), figure(x, " s"))

#' A row of a table that compares us with a peer
#' @param work,peer String.
#' @param ours,theirs Timers.
#' @inheritParams in_turn
#' @return Named character.
versus <- function(work, ours, peer, theirs, rounds = 3L) {
  compared(work, peer, in_turn(list(ours, theirs), rounds), attr(theirs, "note"))
}

#' The same from times
#' @inheritParams versus
#' @param times Numeric: our seconds and the peer's.
#' @param note String or `NULL`: how the peer's were found.
#' @return Named character.
compared <- function(work, peer, times, note = NULL) {
  c(
    Work = work, robustqap = time_text(times[1L]), Peer = peer,
    "Its time" = paste0(time_text(times[2L]), note), Ratio = figure(times[2L] / times[1L], "x")
  )
}

#' Lay out a table
#' @param table Character matrix with column names.
#' @return Character: lines of Markdown.
markdown_table <- function(table) {
  rows <- rbind(colnames(table), "---", table)
  paste0("| ", apply(rows, 1L, paste, collapse = " | "), " |")
}

#' Say what the times were taken on
#' @return String.
describe_machine <- function() {
  info <- if (file.exists("/proc/cpuinfo")) readLines("/proc/cpuinfo")
  sprintf(
    "%s; %d threads; widest instructions %s; R %s; BLAS %s",
    sub(".*: ", "", grep("^model name", info, value = TRUE)[1L]), cores,
    robustqap:::engine_instructions(), getRversion(), basename(extSoftVersion()[["BLAS"]])
  )
}
