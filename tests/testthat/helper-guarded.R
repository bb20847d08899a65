# The guarded p-value and each unit's part in a fit, from their definitions and plain refits.

oracle_without <- function(case, units) {
  case$m$y[units, ] <- case$m$y[, units] <- NA
  case
}

# What the rule takes from the observed least-squares fit, for the column `tested`.
oracle_units <- function(case, columns, tested) {
  fit <- oracle_model(case, columns)
  x <- fit$cells$x
  at <- match(tested, colnames(x))
  units <- seq_along(case$set)
  margin <- if (case$mode == "twomode") case$set %% 2L else 0L * units
  by_unit <- function(v) c(rowsum(c(v, v), c(fit$cells$i, fit$cells$j)))
  left_out <- vapply(units, function(k) oracle_model(oracle_without(case, k), columns)$beta[at], 0)
  variance <- sum(tapply(left_out, margin, function(v) (length(v) - 1) * mean((v - mean(v))^2)))
  b <- residual(x[, at], x[, -at, drop = FALSE])
  pairs <- by_unit(1 + 0 * b)
  noise <- (by_unit(fit$e) / pairs)^2
  leverage <- by_unit(b)^2 + by_unit(b^2) / 2
  weights <- list(
    by_unit(b)^2 + pairs * by_unit(b^2) / 4, by_unit(fit$e)^2 + pairs^2 * mean(fit$e^2) / 4
  )
  shares <- lapply(weights, prop.table)
  list(
    left_out = unname(left_out), df = min(table(margin)) - 1,
    statistic = fit$beta[[at]] / sqrt(max(variance, fit$classical[at, at])),
    excess = weighted.mean(noise - ave(noise, margin), leverage) / (mean(fit$e^2) / 2),
    share = shares[[which.max(vapply(shares, function(v) sum(v^2), 0))]]
  )
}

oracle_equal <- function(values, exact = FALSE) {
  min(1, 2 * oracle_p(values, "less", exact), 2 * oracle_p(values, "greater", exact))
}

# `draws` has a row for each statistic, and `units` comes from oracle_units().
oracle_guard <- function(draws, units, alternative = "two.sided", exact = FALSE) {
  two <- alternative == "two.sided"
  sign <- if (alternative == "less") -1 else 1
  tail <- function(v) if (two) oracle_equal(v, exact) else oracle_p(v, alternative, exact)
  student <- function(df) {
    if (two) 2 * pt(-abs(units$statistic), df) else pt(-sign * units$statistic, df)
  }
  absolute <- oracle_p(draws["score", ], exact = exact)
  if (!two) absolute <- if (sign * draws["score", 1L] > 0) absolute / 2 else 1 - absolute / 2
  strength <- stats::approx(c(0.1, 0.3), 0:1, units$excess, rule = 2L)$y
  parts <- c(
    lead = tail(draws["studentized", ]),
    second = min(absolute, 2 * tail(draws["score", ]), 2 * student(units$df))
  )
  veto <- strength * student(max(units$df / (1 + units$excess)^2, min(5, units$df)))
  c(parts, veto = min(veto, 4 * max(parts)))
}

# As random_network(), with three units that lie far out in `a` and have large unit effects.
noisy_carriers <- function(size, ...) {
  d <- random_network(size, ...)
  first <- function(values) {
    outer(c(values, rep(0, nrow(d$y) - 3L)), c(values, rep(0, ncol(d$y) - 3L)), `+`)
  }
  d$a <- d$a + first(c(4, 4, 4))
  d$y <- d$y + first(c(25, -5, 14))
  d
}

# Distances between the values of a vector, and between those of a noisy copy.
noisy_copy <- function(v, noise) list(x = dist(v), y = dist(v + noise * rnorm(length(v))))

# Independent undirected ties.
sparse_ties <- function(n, chance) {
  as.matrix(structure(as.double(runif(n * (n - 1) / 2) < chance), Size = n, class = "dist"))
}

printed <- function(x, ...) gsub("\\s+", " ", paste(capture.output(print(x, ...)), collapse = " "))
