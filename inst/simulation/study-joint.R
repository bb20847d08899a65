# Joint tests of three terms, which correlate with the control and with the size of the noise.

#' One data set
#' @param cell List: `n` and `effect`, the coefficient of each tested term.
#' @return Named logical.
joint_trial <- function(cell) {
  data <- dense_joint(cell$n, cell$effect)
  joint <- lapply(c(studentized = "studentized", score = "score", t = "t-value"), function(name) {
    mrqap_test(data$y, data$x, test = ~ b + b2 + b3, test.statistic = name, reps = 99L)$joint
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
