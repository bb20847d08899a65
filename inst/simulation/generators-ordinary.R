# Skewed, sparse and small data, on which the default test is measured. Each design is a function of
# the number of units that returns a regression. S, T and Z are as in generators.R. Effects shrink
# with the root of the number of units, so that power stays informative.

#' Give each pair the distance between its units' values
#' @param v Numeric.
#' @return Symmetric matrix.
pair_gap <- function(v) abs(outer(v, v, "-"))

#' Independent ties
#' @inheritParams pair_noise
#' @param chance Number or symmetric matrix: the probability of a tie.
#' @return Symmetric matrix of 0 and 1.
pair_ties <- function(n, chance) 1 * (pair_noise(n) < qnorm(chance))

#' A regression on S and T, with the same form for both predictors
#' @inheritParams pair_noise
#' @param form Function from a unit feature to a matrix.
#' @param noise Function of S that gives the noise matrix.
#' @param feature Function of S that gives the tested feature.
#' @inherit regression params return
featured <- function(n, form, noise, effect = 0, feature = identity) {
  s <- rnorm(n)
  regression(form(feature(s)), form(correlated(s, 0.5)), noise(s), effect)
}

#' Kinds of noise for `featured()`
#' @param s Numeric: S.
#' @return Symmetric matrix.
sz_noise <- function(s) pair_sum(s * rnorm(length(s)))
z_noise <- function(s) pair_sum(rnorm(length(s)))
gap_noise <- function(s) pair_gap(rnorm(length(s)))

#' Whether two units are in the same group
#' @param group A vector.
#' @return Symmetric matrix of 0 and 1.
pair_same <- function(group) 1 * outer(group, group, "==")

#' A regression of one matrix on one other
#' @param y,b Matrices.
#' @inherit regression return
simple <- function(y, b) list(y = y, x = list(b = b))

#' Ties that copy some of another network's
#' @param b Symmetric matrix of 0 and 1.
#' @param shared Number: the share of its ties that are copied.
#' @param chance As in `pair_ties()`: the probability of any other tie, before thinning.
#' @inherit pair_ties return
copied_ties <- function(b, shared, chance) {
  pmax(b * pair_ties(nrow(b), shared), pair_ties(nrow(b), (1 - shared) * chance))
}

#' Sparse ties or counts on sparse ties, with three ties a unit in each
#' @inheritParams pair_noise
#' @param ratio Number: how many times larger the outcome's mean is where `b` has a tie.
#' @param family String: `"binomial"` or `"poisson"`.
#' @return As `regression()`, with the `family`.
sparse_family <- function(n, family, ratio = 1) {
  b <- pair_ties(n, 3 / n)
  # Units differ in activity whatever their ties in `b`, so a `ratio` of 1 is a true null.
  mean <- tcrossprod(runif(n, 0.5, 1.5)) * ratio^b * 3 / n
  y <- if (family == "poisson") mirror(matrix(rpois(n^2, mean), n)) else pair_ties(n, pmin(mean, 1))
  c(simple(y, b), family = family)
}

#' Sparse ties on two sparse networks that are tested together
#' @inheritParams pair_noise
#' @param shared Number: the share of the first network's ties that the outcome copies.
#' @inherit regression return
sparse_joint <- function(n, shared = 0) {
  x <- list(b = pair_ties(n, 2 / n), b2 = pair_ties(n, 2 / n))
  list(y = copied_ties(x$b, shared, 2 / n), x = x)
}

#' Three terms that are tested together, and correlate with the control and the size of the noise
#' @inheritParams linear_data
#' @inherit regression return
dense_joint <- function(n, effect = 0) {
  control <- rnorm(n)
  s <- replicate(3L, correlated(control, 0.5), simplify = FALSE)
  b <- stats::setNames(lapply(s, pair_sum), c("b", "b2", "b3"))
  noise <- Reduce(`+`, lapply(s, function(v) v * rnorm(n))) / sqrt(3)
  list(
    y = effect * Reduce(`+`, b) + pair_sum(control + noise),
    x = c(b, list(control = pair_sum(control)))
  )
}

null_designs <- list(
  "independent predictor" = function(n) linear_data(n, "strong"),
  sums = function(n) featured(n, pair_sum, sz_noise),
  gaps = function(n) featured(n, pair_gap, sz_noise),
  products = function(n) featured(n, tcrossprod, function(s) tcrossprod(s * rnorm(n))),
  "skewed noise" = function(n) featured(n, pair_sum, function(s) pair_sum(s * (rexp(n) - 1))),
  "rare attribute" = function(n) {
    rare <- function(s) rank(s) > 0.9 * n
    featured(n, pair_sum, function(s) pair_sum((1 + 2 * rare(s)) * rnorm(n)), feature = rare)
  },
  "sender's attribute" = function(n) {
    sender <- function(v) matrix(v, n, n)
    featured(n, sender, function(s) sender(s * rnorm(n)) + t(sender(rnorm(n))) + rnorm(n^2))
  },
  "heavy-tailed noise" = function(n) featured(n, pair_sum, function(s) pair_sum(s * rt(n, 3))),
  "the paper's sinh" = function(n) with(paper_pair(n, 2L), simple(y, x)),
  "collinear control" = function(n) linear_data(n, "collinear", rho = 0.95),
  "missing pairs" = function(n) {
    data <- featured(n, pair_sum, sz_noise)
    data$y[pair_ties(n, 0.2) == 1] <- NA
    data
  },
  "unequal groups" = function(n) {
    group <- cut(seq_len(n), n * c(0, 1 / 2, 5 / 6, 1), labels = FALSE)
    simple(pair_sum(c(0.5, 1, 3)[group] * rnorm(n)) + pair_noise(n), pair_same(group))
  },
  "sparse ties" = function(n) simple(pair_ties(n, 2 / n), pair_ties(n, 2 / n))
)

effect_designs <- list(
  sums = function(n) featured(n, pair_sum, z_noise, 2.5 / sqrt(n)),
  gaps = function(n) featured(n, pair_gap, gap_noise, 1.9 / sqrt(n)),
  "skewed trait" = function(n) {
    featured(n, pair_gap, gap_noise, 1.1 / n^0.6, function(s) exp(1.5 * s))
  },
  "remote unit" = function(n) {
    featured(n, pair_gap, gap_noise, 1.3 / sqrt(n), function(s) replace(s, 1L, 15))
  },
  "sparse ties" = function(n) {
    b <- pair_ties(n, 2 / n)
    simple(copied_ties(b, 0.4, 2 / n), b)
  },
  "species on a gradient" = function(n) {
    s <- rnorm(n)
    site <- rnorm(n)
    response <- outer(s, rnorm(15L, sd = 1.3 / n^0.5)) + outer(site, rnorm(15L, sd = 0.5))
    counts <- matrix(rpois(15L * n, exp(1 + response)), n)
    totals <- rowSums(counts)
    simple(as.matrix(dist(counts, "manhattan")) / outer(totals, totals, "+"), pair_gap(s))
  },
  homophily = function(n) {
    b <- pair_same(sample.int(3L, n, TRUE))
    simple(pair_ties(n, plogis(-1 + z_noise(seq_len(n)) + 13 / n * b)), b)
  },
  "overdispersed counts" = function(n) {
    b <- pair_gap(rnorm(n))
    mean <- exp(1 + z_noise(seq_len(n)) - 1.4 / sqrt(n) * b)
    simple(mirror(matrix(rnbinom(n^2, size = 1, mu = mean), n)), b)
  },
  hubs = function(n) {
    chance <- function() pmin(tcrossprod(rexp(n)) * 2 / n, 0.9)
    b <- pair_ties(n, chance())
    simple(copied_ties(b, 0.25, chance()), b)
  }
)

#' A regression on whether both units of a pair are in a minority, a quarter of them
#' @inheritParams linear_data
#' @param spread Number: how many times larger the minority's unit effects are.
#' @inherit regression return
minority_data <- function(n, spread, effect = 0) {
  minor <- seq_len(n) <= n / 4
  noise <- pair_sum(ifelse(minor, spread, 1) * rnorm(n)) + pair_noise(n)
  simple(effect * tcrossprod(minor) + noise, tcrossprod(minor))
}

#' A regression on a skewed trait, whose noise grows with it
#' @inherit minority_data params return
proportional_data <- function(n, effect = 0) {
  size <- rgamma(n, 2)
  simple(pair_sum(size * (effect + rnorm(n) / 2)) + pair_noise(n), pair_sum(size))
}

# The designs below played no part in choosing the rule's veto.
null_designs <- c(null_designs, list(
  "noisy minority" = function(n) minority_data(n, 3),
  "proportional noise" = proportional_data,
  "binomial on sparse ties" = function(n) sparse_family(n, "binomial"),
  "Poisson on sparse ties" = function(n) sparse_family(n, "poisson"),
  "joint on sparse ties" = sparse_joint,
  "joint on sums" = dense_joint
))

effect_designs <- c(effect_designs, list(
  minority = function(n) minority_data(n, 1, 9 / sqrt(n)),
  "proportional noise" = function(n) proportional_data(n, 4 / sqrt(n)),
  "binomial on sparse ties" = function(n) sparse_family(n, "binomial", 2.5),
  "Poisson on sparse ties" = function(n) sparse_family(n, "poisson", 2.5),
  "joint on sparse ties" = function(n) sparse_joint(n, 0.4),
  "joint on sums" = function(n) dense_joint(n, 2 / sqrt(n))
))
