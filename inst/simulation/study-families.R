# Logistic, probit and Poisson regression with unit effects: false rejections, power and coverage.
#
# `netlogit` is the default test of sna::netlogit(), double semi-partialling with the z statistic,
# as this package computes it. study-netlogit.R shows that the two agree.

#' One data set
#' @param cell List: `family`, `scenario`, `n` and `effect`.
#' @return Named logical.
families_trial <- function(cell) {
  family <- switch(cell$family, probit = binomial("probit"), poisson = poisson(), binomial())
  base <- switch(cell$family, poisson = 2, "sparse logit" = 0.03, 0.3)
  data <- family_data(cell$n, family, cell$scenario, cell$effect, base)
  fit <- test_b(data, reps = 39L, family = family)
  netlogit <- if (family$link == "logit") {
    test_b(data, reps = 39L, family = family, nullhyp = "qapspp")$p.value[["b"]]
  }
  c(verdicts(fit), netlogit = rejects(netlogit), covers(fit, cell$effect))
}

links <- c("logit", "probit", "poisson")

list(
  cells = rbind(
    crossed(family = links, scenario = "weak", n = c(20L, 50L), effect = 0, sets = 2000L),
    crossed(family = "logit", scenario = "strong", n = 20L, effect = c(0, 0.8), sets = 2000L),
    crossed(family = "sparse logit", scenario = "weak", n = 30L, effect = 0, sets = 2000L),
    data.frame(family = links, scenario = "weak", n = 20L, effect = c(1.3, 0.8, 0.5), sets = 2000L)
  ),
  trial = families_trial
)
