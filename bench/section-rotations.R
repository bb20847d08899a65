# Whole calls with `permutations = "rotations"`, beside scikit-bio and beside our independent draws.

#' One row of the table
#' @param work String.
#' @param test Function of `permutations` and `reps`.
#' @param reps Integer.
#' @param peer A timer, or `NULL`.
#' @return Named character.
rotation_row <- function(work, test, reps, peer = NULL) {
  rotated <- in_turn(list(timer(test, "rotations", reps)), 3L)
  times <- c(rotated, in_turn(c(timer(test, NULL, reps), peer), 1L))
  gain <- function(k) if (k > length(times)) "" else figure(times[k] / times[1L], "x")
  c(
    Work = paste0(work, ", ", format(reps, big.mark = ",")), Time = time_text(times[1L]),
    "Against independent draws" = gain(2L), "Against scikit-bio" = gain(3L)
  )
}

#' A correlation
#' @param what String: what is special about it.
#' @param x,y Matrices.
#' @param reps Integer.
#' @param ... Further arguments of `qap_test()`.
#' @return Named character. Plain distances are timed beside scikit-bio too.
correlation_row <- function(what, x, y, reps, ...) {
  test <- function(draws, reps) qap_test(x, y, reps = reps, permutations = draws, ...)
  work <- paste0(what, ", n = ", figure(test(NULL, 1L)$n.units))
  rotation_row(work, test, reps, if (what == "Mantel") function() skbio_seconds(x, y, reps))
}

d <- regression_data(5L, 1000L)
regression <- function(draws, reps) mrqap_test(d$y, d$x, reps = reps, permutations = draws)
ties <- (d$y > 1) + 0
logit <- function(draws, reps) {
  mrqap_test(ties, d$x[1:2], family = binomial(), test = "x1", reps = reps, permutations = draws)
}

rbind(
  correlation_row("Mantel", distances(1000L), distances(1000L), 9999L),
  correlation_row("Mantel", distances(5000L), distances(5000L), 999L),
  correlation_row("few units", distances(200L), distances(200L), 9999L),
  correlation_row("directed", pair_matrix(1000L, "digraph"), pair_matrix(1000L, "digraph"), 1999L),
  correlation_row("10% of `x` missing", with_holes(d$x$x1, 0.1), d$y, 1999L),
  rotation_row("five predictors, n = 1,000", regression, 1999L),
  rotation_row("logit, one of two terms, n = 1,000", logit, 1999L)
)
