# Simulated data. As in Shi and Ding, each unit has a tested feature S, a control feature T and a
# noise feature R, and Z is standard normal and independent of S and T. In every regression here
# the noise has mean zero given the predictors, so the coefficient of `b` is exactly `effect`.

#' Give each pair the scaled sum of its units' values
#' @param rows,cols Numeric: a value for each unit.
#' @return Matrix.
pair_sum <- function(rows, cols = rows) {
  sums <- rows / sqrt(2) + rep(cols / sqrt(2), each = length(rows))
  dim(sums) <- c(length(rows), length(cols))
  sums
}

#' Copy the lower triangle of a matrix to the upper
#' @param m Square matrix.
#' @return Symmetric matrix.
mirror <- function(m) {
  upper <- upper.tri(m)
  replace(m, upper, t(m)[upper])
}

#' Standard normal noise, independent across pairs
#' @param n Integer: the number of units.
#' @return Symmetric matrix.
pair_noise <- function(n) {
  m <- matrix(0, n, n)
  m[sequence(seq_len(n) - 1L, n * (seq_len(n) - 1L) + 1L)] <- rnorm(n * (n - 1) / 2)
  m + t(m)
}

#' A standard normal feature that correlates with another
#' @param v Numeric: standard normal.
#' @param rho Number.
#' @return Numeric.
correlated <- function(v, rho) rho * v + sqrt(1 - rho^2) * rnorm(length(v))

#' Two matrices that are dependent and uncorrelated: the paper's QAP settings
#' @inheritParams pair_noise
#' @param setting Integer: 1, where raw QAP is conservative, or 2, where it rejects too often.
#' @return A list of the matrices `x` and `y`.
paper_pair <- function(n, setting) {
  u <- runif(n, if (setting == 1L) 0 else -2 * pi, 2 * pi)
  r <- if (setting == 1L) sqrt(2) * sin(u) else sinh(3 * u) / sqrt(sinh(12 * pi) / (24 * pi) - 0.5)
  list(x = pair_sum(r), y = pair_sum(sqrt(2) * cos(u)))
}

#' Assemble a regression
#' @param b,control,noise Matrices.
#' @param effect Number: the coefficient of `b`.
#' @return A list: the outcome `y`, and `x`, a list of the predictors `b` and `control`.
regression <- function(b, control, noise, effect = 0) {
  list(y = effect * b + control + noise, x = list(b = b, control = control))
}

#' A regression in one symmetric network
#' @inheritParams pair_noise
#' @param scenario String. `"strong"`: R = TZ, and S is independent of both. `"weak"`: R = SZ.
#'   `"printed"`: R = TZ, as the paper's text has it. `"collinear"`: R = Z. `"degenerate"`: the
#'   noise is independent across pairs.
#' @param rho Number: the correlation of S and T.
#' @inherit regression params return
linear_data <- function(n, scenario, effect = 0,
                        rho = switch(scenario, strong = 0, collinear = 0.9, 0.5)) {
  s <- rnorm(n)
  control <- correlated(s, rho)
  noise <- switch(scenario,
    strong = ,
    printed = pair_sum(control * rnorm(n)),
    weak = pair_sum(s * rnorm(n)),
    collinear = pair_sum(rnorm(n)),
    degenerate = pair_noise(n),
    stop("Unknown scenario: ", scenario)
  )
  regression(pair_sum(s), pair_sum(control), noise, effect)
}

#' The weak scenario where rows and columns have features of their own
#' @param s.rows,s.cols Numeric: the standard normal tested features.
#' @inherit regression params return
crossed_data <- function(s.rows, s.cols, effect = 0) {
  noise <- pair_sum(s.rows * rnorm(length(s.rows)), s.cols * rnorm(length(s.cols)))
  control <- pair_sum(correlated(s.rows, 0.5), correlated(s.cols, 0.5))
  regression(pair_sum(s.rows, s.cols), control, noise + rnorm(length(noise)), effect)
}

#' The weak scenario in several networks, each with its own level of `y` and of `b`
#' @param sizes Integer: the units of each network.
#' @param spread Number: the standard deviation of the networks' coefficients about `effect`.
#' @inheritParams regression
#' @return As `regression()`, with a list in place of each matrix.
several_data <- function(sizes, effect = 0, spread = 0) {
  networks <- lapply(sizes, linear_data, "weak")
  level <- rnorm(length(sizes))
  b <- Map(function(network, shift) network$x$b + shift, networks, level)
  slope <- rnorm(length(sizes), effect, spread)
  y <- Map(
    function(network, shift, slope) network$y + shift + slope * network$x$b,
    networks, level, slope
  )
  list(y = y, x = list(b = b, control = lapply(networks, function(network) network$x$control)))
}

#' Ties or counts with unit effects
#'
#' Adding unit effects to the linear predictor would change the coefficients that a marginal model
#' estimates. Here they enter through a normal copula, so that each pair has exactly the family's
#' distribution given the predictors. A unit's effect is 1.5 SZ under the weak null, and Z under the
#' strong one, where S is also independent of T.
#' @inheritParams linear_data
#' @param family A binomial or Poisson `family` object.
#' @param scenario String: `"strong"` or `"weak"`.
#' @param base Number: the mean of a pair whose predictors are zero.
#' @inherit regression return
family_data <- function(n, family, scenario, effect = 0, base = 0.3) {
  weak <- scenario == "weak"
  s <- rnorm(n)
  x <- list(b = pair_sum(s), control = pair_sum(correlated(s, if (weak) 0.5 else 0)))
  loading <- if (weak) 1.5 * s else rep(1, n)
  latent <- sqrt(2) * pair_sum(loading * rnorm(n)) + pair_noise(n)
  uniform <- pnorm(latent / sqrt(1 + sqrt(2) * pair_sum(loading^2)))
  expected <- family$linkinv(family$linkfun(base) + effect * x$b + 0.5 * x$control)
  y <- if (family$family == "poisson") qpois(uniform, expected) else as.double(uniform < expected)
  list(y = matrix(y, n), x = x)
}
