# Distance correlation beside the classical Mantel test and the default one, all one-sided.
#
# "related" takes both matrices from one sample of a real population, and "independent" from two.
# "independent with holes" lacks a tenth of each matrix. In the cases with a control, x and y
# depend on it: "control of y" has an x that is independent of both, and "common cause" makes x and
# y independent given the control, which is not the partial distance correlation's null.

#' A sample of a population, in which a rare category has at least two units
#'
#' With fewer there is no distance correlation.
#' @inheritParams dcor_trial
#' @return As `population_sample()`.
dcor_sample <- function(cell) {
  repeat {
    data <- population_sample(cell$data, cell$n)
    if (sum(data$x$b != data$x$b[1L]) > 2L * (cell$n - 1L)) return(data)
  }
}

#' The matrices of one data set
#' @inheritParams dcor_trial
#' @return A list: the dissimilarities `x` and `y`, and perhaps `control`.
dcor_data <- function(cell) {
  n <- cell$n
  if (cell$data == "sparse ties") {
    return(lapply(c(x = 1L, y = 2L), function(k) (pair_noise(n) > qnorm(0.1)) + 0))
  }
  if (cell$data == "normal features") {
    z <- rnorm(n)
    x <- correlated(z, if (cell$case == "common cause") 0.7 else 0)
    return(list(x = dist(x), y = dist(correlated(z, 0.7)), control = dist(z)))
  }
  first <- dcor_sample(cell)
  x <- (if (cell$case == "related") first else dcor_sample(cell))$x$b
  # A shared category is a similarity.
  data <- list(x = if (all(x %in% 0:1)) 1 - x else x, y = first$y)
  if (cell$case != "independent with holes") return(data)
  lapply(data, function(m) replace(m, pair_noise(n) < qnorm(0.1), NA))
}

#' One data set
#' @param cell List: `data`, `case` and `n`.
#' @return Named logical.
dcor_trial <- function(cell) {
  data <- dcor_data(cell)
  test <- function(...) {
    qap_test(data$x, data$y, data$control, alternative = "greater", reps = 199L, ...)
  }
  default <- test()
  rejects(c(
    dcor = test(method = "dcor")$p.value, classical = default$comparison[["raw"]],
    default = default$p.value
  ))
}

list(
  cells = rbind(
    crossed(data = population_names, case = c("independent", "related"), n = 30L, sets = 500L),
    crossed(
      data = "house prices on crime", case = c("independent", "independent with holes"), n = 10L,
      sets = 1000L
    ),
    crossed(data = "sparse ties", case = "independent", n = 30L, sets = 1000L),
    crossed(
      data = "normal features", case = c("control of y", "common cause"), n = c(30L, 100L),
      sets = 500L
    )
  ),
  trial = dcor_trial
)
