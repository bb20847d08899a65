# Rotations beside independent draws, 999 of each on the same data sets: how often they reject, and
# how much a tail share near 0.05 errs in 99 consecutive draws. Those are about four runs of 24
# units, or one of 100.

#' Two matrices
#' @param cell List: `data` and `n`.
#' @return A list: `x` and `y`. They are independent unless `data` names the weak null.
rotation_data <- function(cell) {
  n <- cell$n
  twice <- function(make) list(x = make(), y = make())
  switch(cell$data,
    distances = twice(function() dist(matrix(rnorm(2L * n), n))),
    "skewed beside a trend" = list(x = dist(seq_len(n)), y = dist(exp(1.5 * rnorm(n)))),
    "sparse directed ties" = twice(function() 1 * (pair_sum(rnorm(n), rnorm(n)) + rnorm(n^2) > 2)),
    "weak null" = paper_pair(n, 2L),
    "weak null in real data" = local({
      real <- population_sample("house prices on crime", n)
      list(x = real$x$b, y = real$null)
    })
  )
}

#' One data set
#'
#' Ten sets of 99 independent draws give the test's own 95% point, and the variance of the share
#' beyond it. The error of that share under rotations is taken from the mean of the ten.
#' @inheritParams rotation_data
#' @return Named numeric: whether each kind of draw rejects, and its share's mean squared error.
rotation_trial <- function(cell) {
  data <- rotation_data(cell)
  independent <- qap_test(data$x, data$y, reps = 999L)
  rotated <- qap_test(data$x, data$y, reps = 999L, permutations = "rotations")
  point <- quantile(abs(independent$dist[1:990]), 0.95, na.rm = TRUE)
  beyond <- function(test) colMeans(matrix(abs(test$dist[1:990]) > point, 99L), na.rm = TRUE)
  shares <- beyond(independent)
  errors <- beyond(rotated) - mean(shares)
  c(
    rejects(c(independent = independent$p.value, rotations = rotated$p.value)),
    value.independent = var(shares), value.rotations = mean(errors^2) - var(shares) / 10
  )
}

#' The Monte Carlo variance under rotations, over that under independent draws
#' @inheritParams rates
#' @return A data frame of one row: the `ratio`, its standard `error`, and the data `sets`.
rotation_noise <- function(cell, trials) {
  both <- stats::na.omit(trials[, c("value.rotations", "value.independent"), drop = FALSE])
  ratio <- sum(both[, 1L]) / sum(both[, 2L])
  error <- sqrt(sum((both[, 1L] - ratio * both[, 2L])^2)) / sum(both[, 2L])
  found <- data.frame(ratio = round(ratio, 3L), error = round(error, 3L), sets = nrow(both))
  data.frame(settings_of(cell), found, row.names = NULL)
}

kinds <- c(
  "distances", "skewed beside a trend", "sparse directed ties", "weak null",
  "weak null in real data"
)
list(
  cells = crossed(data = kinds, n = c(24L, 100L), sets = 400L),
  trial = rotation_trial, extras = list("rotation-noise" = rotation_noise)
)
