# Effects of units in each wave, of pairs and of one side: false rejections under a true weak null,
# power and coverage of the default test. Every panel has four waves, a treatment `b` that switches
# on once, a control that goes with it, and errors that persist within pairs. `classical` is the
# test of lm() with dummies, or of glm() with a quasi family.

# Four waves of standard normal values, each correlated 0.7 with the one before. draw: a function.
persistent <- function(draw) {
  Reduce(function(last, k) 0.7 * last + sqrt(0.51) * draw(), 1:3, draw(), accumulate = TRUE)
}

# A panel of directed pairs. Pairs that are close anyway are treated sooner.
# union: flag, is a pair treated once both its units have joined, not by an agreement of its own?
# Gives a list of lists of matrices, one for each wave: `b`, `control`, the `noise` and the units'
# `shocks`; and the matrices `closeness` and `slopes`, a standard normal sum over a pair's units.
panel_parts <- function(n, union) {
  closeness <- pair_noise(n)
  joins <- sample(6L, n, replace = TRUE)
  start <- if (union) outer(joins, joins, pmax) else 4.5 - closeness + 2 * pair_noise(n)
  b <- lapply(1:4, function(wave) (start <= wave) + 0)
  cells <- function() matrix(rnorm(n^2), n)
  size <- rnorm(n)
  list(
    b = b, control = Map(`+`, b, persistent(cells)), noise = persistent(cells),
    shocks = lapply(persistent(function() outer(rnorm(n), rnorm(n), `+`)), function(shock) {
      outer(size, size, `+`) + shock / 2
    }),
    closeness = closeness, slopes = pair_sum(rnorm(n))
  )
}

# The arguments of `mrqap_test()` for a panel.
# effects: character, the absorbed terms. varying: number, the standard deviation of the pairs'
# coefficients. absent: number, the share of pairs with no rows. base: number, the intercept.
panel_design <- function(n, effect, effects, family = gaussian(), union = FALSE, varying = 0,
                         absent = 0, base = 2) {
  d <- panel_parts(n, union)
  # Without pair effects, what a pair keeps must not go with the treatment.
  lasting <- if ("pair_effects()" %in% effects) d$closeness else pair_noise(n)
  y <- Map(function(b, control, noise, shocks) {
    eta <- base + shocks + lasting + control / 2 + (effect + varying * d$slopes) * b
    # Treated pairs are noisier, about the same mean.
    spread <- 0.5 + b / 4
    switch(family$family,
      gaussian = eta + spread * noise,
      poisson = matrix(rpois(n^2, exp(eta + spread * noise - (spread^2 + varying^2 * b) / 2)), n),
      binomial = (eta + qlogis(pnorm(noise)) > 0) + 0
    )
  }, d$b, d$control, d$noise, d$shocks)
  gone <- runif(n^2) < absent
  data <- lapply(list(y = y, b = d$b, control = d$control), lapply, replace, gone, NA)
  formula <- reformulate(c("b", "control", effects), "y")
  list(formula, data = data, family = family, waves = TRUE, mode = "digraph")
}

# Raters who differ, and rate half of as many items. The items differ too, as does their `b`.
ratings_design <- function(n, effect) {
  generosity <- rnorm(n, sd = 2)
  b <- outer(generosity / 2, rnorm(n), `+`) + rnorm(n^2)
  y <- outer(generosity, rnorm(n), `+`) + effect * b + rnorm(n^2) * (1 + abs(b)) / 2
  data <- lapply(list(y = y, b = b), replace, runif(n^2) < 0.5, NA)
  list(y ~ b + unit_effects("sender"), data = data, mode = "twomode")
}

# The arguments for ties with pair effects, which are refused. Counting each tie as twenty trials
# gets past that, and changes no estimate and no p-value.
refused_design <- function(n, effect) {
  arguments <- panel_design(n, effect, "pair_effects()", binomial(), base = 0)
  arguments[[1L]][[2L]] <- quote(cbind(20 * y, 20 - 20 * y))
  arguments
}

panels_trial <- function(cell) {
  yearly <- "unit_effects(waves = TRUE)"
  all <- c(yearly, "pair_effects()")
  panel <- function(...) panel_design(cell$n, cell$effect, ...)
  arguments <- switch(cell$design,
    "raters" = ratings_design(cell$n, cell$effect),
    "least squares: pairs" = panel("pair_effects()", union = TRUE),
    "least squares: all three" = panel(all),
    "least squares: all three and unequal slopes" = panel(all, union = TRUE, varying = 0.5),
    "Poisson: units in each wave" = panel(yearly, poisson()),
    "Poisson: all three and absent pairs" = panel(all, poisson(), absent = 0.1),
    "logit: units in each wave" = panel(yearly, binomial(), base = 0),
    "logit: pairs (refused)" = refused_design(cell$n, cell$effect)
  )
  fit <- suppressMessages(do.call(mrqap_test, c(arguments, list(test = "b", reps = 79L))))
  variance <- fit$se[["b"]]^2 / fit$diagnostics$design.effect[["b"]] * fit$n / fit$df.residual
  p <- c(
    default = fit$p.value[["b"]], unvetoed = max(fit$guard["b", c("lead", "second")]),
    classical = 2 * pt(-abs(coef(fit)[["b"]]) / sqrt(variance), fit$df.residual)
  )
  c(rejects(p), covers(fit, cell$effect), too.low = coef(fit)[["b"]] < cell$effect)
}

effects <- c(
  "raters" = 0.3, "least squares: pairs" = 0.3, "least squares: all three" = 0.15,
  "least squares: all three and unequal slopes" = 0.4, "Poisson: units in each wave" = 0.5,
  "Poisson: all three and absent pairs" = 0.3, "logit: units in each wave" = 0.5,
  "logit: pairs (refused)" = 1
)
cells <- crossed(n = c(20L, 60L), design = names(effects), real = c(FALSE, TRUE))
cells <- cells[cells$real | !endsWith(cells$design, "(refused)"), ]

list(
  cells = data.frame(
    design = cells$design, n = cells$n, effect = unname(effects[cells$design]) * cells$real,
    sets = ifelse(cells$real, 100L, 250L)
  ),
  trial = panels_trial
)
