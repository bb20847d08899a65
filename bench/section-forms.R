# Matrices that the engine need not read whole, against dense ones: qap_test() on 2,000 units.

n <- 2000L
outcome <- distances(n)
trait <- rnorm(n)
ties <- replace(outcome, TRUE, runif(length(outcome)) < 0.01)
# The engine finds a form in the values, so a matrix must have none to be read whole.
dense <- distances(n)

#' One row of the table
#' @param run Function of the tested matrix, or `NULL` for the form, and the permutations.
#' @param reps Integer.
#' @return Named character.
form_row <- function(run, reps) {
  times <- in_turn(list(timer(run, NULL, reps), timer(run, dense, reps)), 3L)
  c(
    Permutations = format(reps, big.mark = ","), Time = time_text(times[1L]),
    Dense = time_text(times[2L]), Gain = figure(times[2L] / times[1L], "x")
  )
}

sparse <- function(x, reps) qap_test(if (is.null(x)) ties else x, outcome, reps = reps)
term <- function(x, reps) {
  mrqap_test(if (is.null(x)) outcome ~ absdiff(trait) else outcome ~ x, reps = reps)
}

cbind(
  Work = rep(c("ties of density 1%", "`absdiff()` in a formula"), each = 2L),
  do.call(rbind, Map(form_row, list(sparse, sparse, term, term), c(999L, 9999L)))
)
