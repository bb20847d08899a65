# The default and the classical test on samples from the real populations of generators-real.R,
# where the weak null is true.

#' One sample
#' @param cell List: `population` and `n`.
#' @return Named logical: the verdicts `guarded` and `classical`; whether there is an `interval`;
#'   and whether there is one that `covers` the population's slope.
real_trial <- function(cell) {
  repeat {
    data <- population_sample(cell$population, cell$n)
    # A sample may lack a rare category.
    if (any(data$x$b != data$x$b[1L])) break
  }
  fit <- mrqap_test(data$null, data$x, reps = 199L)
  covered <- holds(confint(fit, "b"), 0)
  c(
    rejects(c(guarded = fit$p.value[["b"]], classical = fit$comparison["b", "raw"])),
    interval = !is.na(covered), covers = isTRUE(covered)
  )
}

cells <- crossed(n = c(20L, 50L), population = population_names, sets = 200L)

list(cells = cells[c("population", "n", "sets")], trial = real_trial)
