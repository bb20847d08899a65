# qap_partition(): how often the 95% intervals hold the true parts of R-squared.
#
# A real data set is the population, whose parts over all pairs are the truth. In the simulated
# cases a and b correlate at 0.5, and half of the noise belongs to the units.

# For each population: its data set, its package, and the columns of y, a and b.
share_sources <- list(
  "house prices on rooms and status" = list("Boston", "MASS", "medv", "rm", "lstat"),
  "house prices on crime and rooms" = list("Boston", "MASS", "medv", "crim", "rm"),
  "quake reports on magnitude and depth" = list("quakes", "datasets", "stations", "mag", "depth"),
  "soil chloride on acidity and conductivity" = list("gilgais", "MASS", "c30", "pH30", "e80"),
  "glucose on age and body mass" = list("Pima.te", "MASS", "glu", "age", "bmi")
)

#' The parts of R-squared of two predictors
#' @param r Matrix: the correlations of y, a and b.
#' @return Numeric: unique to a, unique to b, and shared.
true_shares <- function(r) {
  both <- sum(r[1L, -1L] * solve(r[-1L, -1L], r[1L, -1L]))
  unname(c(both - r[1L, 3:2]^2, sum(r[1L, -1L]^2) - both))
}

share_populations <- lapply(share_sources, function(source) {
  units <- package_data(source[[1L]], source[[2L]])[unlist(source[3:5])]
  list(units = units, truth = true_shares(cor(vapply(units, dist, dist(units)))))
})

#' The matrices y, a and b, and the true parts
#' @inheritParams shares_trial
#' @return List.
share_data <- function(cell) {
  n <- cell$n
  whole <- share_populations[[cell$case]]
  if (!is.null(whole)) {
    matrices <- lapply(whole$units[sample.int(nrow(whole$units), n), ], dist)
    return(c(stats::setNames(matrices, c("y", "a", "b")), whole["truth"]))
  }
  s <- rnorm(n)
  a <- pair_sum(s)
  b <- pair_sum(correlated(s, 0.5))
  slope <- if (cell$case == "simulated with no effect of b") 0 else 0.5
  y <- a + slope * b + (pair_sum(rnorm(n)) + pair_noise(n)) / sqrt(2)
  if (cell$case == "simulated with 70% holes") y[pair_noise(n) < qnorm(0.7)] <- NA
  mix <- rbind(c(1, slope, 1), c(1, 0, 0), c(0, 1, 0))
  spread <- rbind(c(1, 0.5, 0), c(0.5, 1, 0), c(0, 0, 1))
  list(y = y, a = a, b = b, truth = true_shares(cov2cor(mix %*% spread %*% t(mix))))
}

#' One data set
#' @param cell List: the `case` and `n`.
#' @return Named logical.
shares_trial <- function(cell) {
  data <- share_data(cell)
  parts <- qap_partition(mrqap_test(data$y, data[c("a", "b")], nullhyp = "classical"))
  truth <- round(data$truth, 12L)
  covered <- parts$conf.low <= truth & truth <= parts$conf.high
  stats::setNames(covered, c("covers.a", "covers.b", "covers.shared"))
}

simulated_shares <- paste0("simulated", c("", " with no effect of b", " with 70% holes"))

list(
  cells = crossed(case = c(simulated_shares, names(share_sources)), n = c(20L, 50L), sets = 500L),
  trial = shares_trial
)
