# Joint tests of three terms, which correlate with the control and with the size of the noise.

#' One data set
#' @param cell List: `n` and `effect`, the coefficient of each tested term.
#' @return Named logical.
joint_trial <- function(cell) {
  control <- rnorm(cell$n)
  s <- replicate(3L, correlated(control, 0.5), simplify = FALSE)
  b <- stats::setNames(lapply(s, pair_sum), c("b1", "b2", "b3"))
  noise <- Reduce(`+`, lapply(s, function(v) v * rnorm(cell$n))) / sqrt(3)
  y <- cell$effect * Reduce(`+`, b) + pair_sum(control + noise)
  x <- c(b, list(control = pair_sum(control)))
  joint <- lapply(c(studentized = "studentized", score = "score", t = "t-value"), function(name) {
    mrqap_test(y, x, test = names(b), test.statistic = name, reps = 99L)$joint
  })
  rejects(c(vapply(joint, `[[`, 0, "p.value"), normal = joint$studentized$p.normal))
}

list(
  cells = rbind(
    crossed(n = c(20L, 50L), effect = 0, sets = 2000L),
    crossed(n = 50L, effect = 0.3, sets = 2000L)
  ),
  trial = joint_trial
)
