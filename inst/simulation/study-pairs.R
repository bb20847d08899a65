# Weights, unit effects, waves and controls that separate: false rejections under a true weak null,
# power and coverage of the default test. `classical` is the test of lm() with dummies, or of glm()
# with a quasi family, `raw` is QAP with the coefficient as its statistic, and `unvetoed` the
# default without its vetoes.

#' The weak scenario with sampling effort that spans orders of magnitude
#' @param follows Flag: is effort greater where `b` is?
#' @inheritParams linear_data
#' @return List: arguments of `mrqap_test()`.
effort_design <- function(n, effect, follows) {
  data <- linear_data(n, "weak", effect)
  effort <- exp(if (follows) data$x$b else pair_sum(rnorm(n)) + pair_noise(n) / 2)
  list(y = data$y + pair_noise(n) / sqrt(effort), x = data$x, weights = effort)
}

#' Distances and a control between units whose own effects are strong and follow their place
#' @inheritParams linear_data
#' @param directed Flag.
#' @param spread Number: the standard deviation of a unit's effect.
#' @return A list of the matrices `b`, `control` and `effects`, and `slopes`, by which a pair's
#'   coefficient of `b` departs from the mean: a standard normal sum over its two units.
placed_units <- function(n, directed, spread) {
  place <- matrix(rnorm(2L * n), n)
  b <- log(as.matrix(dist(place)) + 0.1)
  effect <- function() spread * correlated(place[, 1L], 0.5)
  sending <- effect()
  list(
    b = unname(b - mean(b[lower.tri(b)])), control = (unname(b) + pair_noise(n) < 0) + 0,
    effects = outer(sending, if (directed) effect() else sending, `+`), slopes = pair_sum(rnorm(n))
  )
}

#' Least squares with unit effects
#' @param varying Number: the standard deviation of the pairs' coefficients.
#' @inherit effort_design params return
effects_design <- function(n, effect, varying) {
  d <- placed_units(n, FALSE, 3)
  d$y <- d$effects + (effect + varying * d$slopes) * d$b + d$control + pair_noise(n)
  list(y ~ b + control + unit_effects(), data = d)
}

#' The gravity model: overdispersed flows, with an effect for each sender and receiver
#' @param absent Number: the share of pairs that have no value at all.
#' @inherit effects_design params return
gravity_design <- function(n, effect, varying, absent = 0) {
  d <- placed_units(n, TRUE, 1)
  # Both kinds of noise have mean 1.
  slope <- varying * d$b
  noise <- exp(slope * d$slopes - slope^2 / 2) * rgamma(n^2, 2, 2)
  d$y <- matrix(rpois(n^2, exp(1 + d$effects + effect * d$b + d$control / 2) * noise), n)
  d <- lapply(d, replace, runif(n^2) < absent, NA)
  list(y ~ b + control + unit_effects(), data = d, family = poisson())
}

#' Three waves of the weak scenario, in which units keep their noise and most of their features
#' @param away Number: the share of units that join after the first wave; as many miss the last.
#' @inherit effort_design params return
waves_design <- function(n, effect, away) {
  s <- rnorm(n)
  z <- rnorm(n)
  absent <- list(seq_len(away * n), integer(), n + 1L - seq_len(away * n))
  waves <- lapply(1:3, function(k) {
    now <- replace(correlated(s, 0.9), absent[[k]], NA)
    noise <- k + pair_sum(now * z) + pair_noise(n)
    wave <- regression(pair_sum(now), pair_sum(correlated(now, 0.5)), noise, effect)
    c(wave["y"], wave$x)
  })
  data <- lapply(c(y = "y", b = "b", control = "control"), function(name) lapply(waves, `[[`, name))
  list(y ~ b + control, data = data, waves = TRUE)
}

#' Ties of the weak scenario among families of four, in which all are tied
#' @inherit effort_design params return
kin_design <- function(n, effect) {
  data <- family_data(n, binomial(), "weak", effect)
  family <- (seq_len(n) - 1L) %/% 4L
  kin <- outer(family, family, `==`)
  list(y = pmax(data$y, kin), x = c(data$x, list(kin = kin)), family = binomial())
}

#' The p-value of `b` that takes pairs to be independent, without a second fit
#' @param fit A result of `mrqap_test()`.
#' @return Number.
classical_p <- function(fit) {
  variance <- fit$se[["b"]]^2 / fit$diagnostics$design.effect[["b"]] * fit$n / fit$df.residual
  2 * pt(-abs(coef(fit)[["b"]]) / sqrt(variance), fit$df.residual)
}

#' One data set
#' @param cell List: `design`, `n` and `effect`.
#' @return Named logical.
pairs_trial <- function(cell) {
  n <- cell$n
  effect <- cell$effect
  arguments <- switch(cell$design,
    "skewed weights" = effort_design(n, effect, FALSE),
    "weights that follow the term" = effort_design(n, effect, TRUE),
    "unit effects" = effects_design(n, effect, 0),
    "unit effects and unequal slopes" = effects_design(n, effect, 1),
    "gravity" = gravity_design(n, effect, 0),
    "gravity and unequal slopes" = gravity_design(n, effect, 0.5),
    "gravity with absent pairs" = gravity_design(n, effect, 0, 0.2),
    "waves" = waves_design(n, effect, 0),
    "waves with turnover" = waves_design(n, effect, 0.2),
    "separating control" = kin_design(n, effect)
  )
  reps <- if (cell$design == "gravity with absent pairs") 39L else 199L
  fit <- suppressMessages(do.call(mrqap_test, c(arguments, list(test = "b", reps = reps))))
  p <- c(default = fit$p.value[["b"]], fit$comparison["b", c("studentized", "raw")])
  p[["unvetoed"]] <- max(fit$guard["b", c("lead", "second")])
  c(rejects(c(p, classical = classical_p(fit))), covers(fit, effect))
}

effects <- c(
  "skewed weights" = 0.6, "weights that follow the term" = 0.6, "unit effects" = 0.3,
  "unit effects and unequal slopes" = 0.6, "gravity" = 0.3, "gravity and unequal slopes" = 0.3,
  "waves" = 0.6, "waves with turnover" = 0.6, "separating control" = 0.6,
  "gravity with absent pairs" = 0.3
)
cells <- crossed(n = c(20L, 50L), design = names(effects), real = c(FALSE, TRUE))
# Absent pairs need a refit for each permutation.
cells <- cells[cells$design != "gravity with absent pairs" | cells$n == 20L, ]

list(
  cells = data.frame(
    design = cells$design, n = cells$n, effect = unname(effects[cells$design]) * cells$real,
    sets = ifelse(cells$real, 400L, 1000L)
  ),
  trial = pairs_trial
)
