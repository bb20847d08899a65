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

#' The median time of a call
#'
#' A call of over five seconds runs once. Shorter ones are warmed up, then run at least three times
#' and for about two seconds.
#' @inheritParams elapsed
#' @return Number of seconds.
seconds <- function(run) {
  gc()
  first <- elapsed(run)
  if (first > 5) return(first)
  stats::median(replicate(max(3, ceiling(2 / first)), elapsed(run)))
}

#' The time of one more permutation, and of a call without any
#' @param run Function of the number of permutations.
#' @param few,more Number: two counts to time.
#' @return Named numeric: the seconds of `each` permutation, and the `fixed` ones.
cost_line <- function(run, few, more) {
  times <- c(seconds(function() run(few)), seconds(function() run(more)))
  each <- diff(times) / (more - few)
  c(each = each, fixed = times[1L] - few * each)
}

#' The time of a slow peer, from two shorter runs
#' @inheritParams cost_line
#' @param reps Number: the permutations of the whole work.
#' @return Number of seconds, with the attribute `note`.
extrapolated <- function(run, few, more, reps) {
  line <- cost_line(run, few, more)
  structure(line[["fixed"]] + reps * line[["each"]], note = sprintf(" (from %d and %d)", few, more))
}

#' Write a number to three digits
#' @param x Numeric.
#' @param unit String.
#' @return Character.
figure <- function(x, unit = "") {
  paste0(vapply(signif(x, 3L), format, "", big.mark = ",", scientific = FALSE), unit)
}

#' Write a time
#' @param x Number of seconds, perhaps with a `note`.
#' @return String.
time_text <- function(x) {
  paste0(if (x < 1) figure(1000 * x, " ms") else figure(x, " s"), attr(x, "note"))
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
