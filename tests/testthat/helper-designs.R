# Designs with weights, unit effects and waves, for the oracle of helper-oracle.R.

# Networks, or waves of the same units, with skewed weights `trials` of which a few are zero. Of the
# waves, the first lacks unit 1 and the last unit 2 where `turnover` is set.
weighted_networks <- function(mode, count = 1L, waves = FALSE, holes = NULL, family = gaussian(),
                              turnover = FALSE, size = if (count > 1L) 10L else 13L) {
  lapply(seq_len(count), function(k) {
    size <- size + if (waves) 0L else k - 1L
    d <- random_network(c(size, size + 2L * (mode == "twomode")), mode == "graph", holes, family)
    d$trials <- with_holes(exp(random_pairs(nrow(d$y), ncol(d$y), mode == "graph")), 0.04)
    d$trials[is.na(d$trials)] <- 0
    absent <- if (turnover) which(k == c(1L, count))
    lapply(d[names(d) != "g"], function(m) {
      m[absent, ] <- NA
      if (mode != "twomode") m[, absent] <- NA
      m
    })
  })
}

# The oracle's case for those networks, where a weight of zero is a hole.
weighted_case <- function(networks, mode, weights, ...) {
  networks <- lapply(networks, function(d) {
    d$trials <- if (weights) replace(d$trials, d$trials == 0, NA)
    d
  })
  oracle_case(networks, mode, ...)
}

# Hold every statistic of every permutation to the oracle, on the default and the plain kernel.
expect_design <- function(mode, weights = FALSE, effects = FALSE, waves = FALSE,
                          count = 1L + 2L * waves, holes = NULL, family = gaussian(),
                          turnover = FALSE, nullhyp = strategies, networks = NULL, ...) {
  networks <- networks %||% weighted_networks(mode, count, waves, holes, family, turnover)
  case <- weighted_case(networks, mode, weights, family = family, waves = waves, effects = effects)
  flags <- c(weights = weights, effects = effects, waves = waves, turnover = turnover)
  arguments <- list(
    networks, mode,
    family = family, weights = if (weights) "trials", waves = if (waves) TRUE, case = case,
    formula = if (effects) y ~ z + a + b + unit_effects() else y ~ z + a + b, reps = 2L,
    nullhyp = setdiff(nullhyp, if (family$family != "gaussian") "qapfl"),
    info = paste(c(names(flags)[flags], length(networks), holes), collapse = " "),
    tolerance = if (family$family == "gaussian") 1e-8 else 1e-6, ...
  )
  do.call(expect_refits, Filter(Negate(is.null), arguments))
}

# The complete and the incomplete pairs of networks as one table, with the column `k` for which.
# Units are named within their network, unless those are waves.
networks_table <- function(networks, mode, waves = FALSE) {
  do.call(rbind, lapply(seq_along(networks), function(k) {
    d <- networks[[k]]
    used <- switch(mode, graph = lower.tri(d$y), digraph = row(d$y) != col(d$y), twomode = TRUE)
    name <- function(end, letter) paste0(letter, if (!waves) k, "_", end[used])
    data.frame(
      from = name(row(d$y), "u"), to = name(col(d$y), if (mode == "twomode") "v" else "u"), k = k,
      lapply(d, `[`, used)
    )
  }))
}

# lm() or glm() on such a table, with a dummy for each network and, with `effects`, for each unit.
dummy_fit <- function(table, mode, effects, family = gaussian(), formula = y ~ z + a + b) {
  table$dummies <- outer(table$k, unique(table$k), `==`) + 0
  if (effects) table$dummies <- unit_dummies(table$from, table$to, table$dummies, mode)
  formula <- update(formula, . ~ 0 + dummies + .)
  arguments <- list(formula, data = table, weights = table$trials)
  if (family$family == "gaussian") return(do.call(lm, arguments))
  suppressWarnings(do.call(glm, c(arguments, list(family = family, control = tight))))
}

# The sandwich of such a fit, with each unit's scores summed over all its rows.
unit_sandwich <- function(model, table) {
  x <- model.matrix(model)[, !is.na(coef(model))]
  table <- table[rownames(x), ]
  w <- model$weights %||% 1
  scores <- x * w * model$residuals
  bread <- solve(crossprod(x * sqrt(w)))
  bread %*% crossprod(rowsum(rbind(scores, scores), c(table$from, table$to))) %*% bread
}
