# Matrices that the engine need not read whole, against dense ones: qap_test() on 2,000 units.

n <- 2000L
outcome <- distances(n)
trait <- rnorm(n)
ties <- replace(outcome, TRUE, runif(length(outcome)) < 0.01)
# The engine finds a form in the values, so a matrix must have none to be read whole.
dense <- distances(n)

#' One row of the table
#' @param run Function of the tested matrix, or `NULL` for the form, and the permutations.
#' @return Named character.
form_row <- function(run) {
  times <- in_turn(list(timer(run, NULL, 1999L), timer(run, dense, 1999L)), 3L)
  c(Time = time_text(times[1L]), "Against a dense matrix" = figure(times[2L] / times[1L], "x"))
}

sparse <- function(x, reps) qap_test(if (is.null(x)) ties else x, outcome, reps = reps)
term <- function(x, reps) {
  mrqap_test(if (is.null(x)) outcome ~ absdiff(trait) else outcome ~ x, reps = reps)
}

cbind(
  Work = c("ties of density 1%", "`absdiff()` in a formula"),
  rbind(form_row(sparse), form_row(term))
)
