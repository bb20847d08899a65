# The MLPE model: least squares with a random effect for each unit. With Z marking the two units of
# each pair and W the weights, Var(y) = σ²(W⁻¹ + γZZ'). By Woodbury's identity the likelihood needs
# only the variables' cross-products, their unit sums and the eigenvalues of Z'WZ.

# Decompose Z'WZ. pairs: list of each pair's units, `from` and `to`, and its `weights`. Gives that
# with the units numbered anew; the diagonal, `degrees`; the eigenvalues, `values`; and the
# functions `turn` and `back`, to the eigenvectors' basis and from it.
mlpe_pairs <- function(pairs) {
  number <- cumsum(tabulate(c(pairs$from, pairs$to)) > 0L)
  pairs[c("from", "to")] <- list(number[pairs$from], number[pairs$to])
  n <- max(number)
  check_memory(4 * n^2)
  cells <- pairs$from + n * (pairs$to - 1L)
  m <- replace(matrix(0, n, n), unique(cells), rowsum(pairs$weights, cells, reorder = FALSE))
  m <- m + t(m)
  pairs$degrees <- diag(m) <- diag(m) + rowSums(m)
  if (all(diag(m) == m[1L]) && sum(m == m[2L]) == n * (n - 1)) {
    # A complete network has aI + b11', so any basis will do that starts along 1.
    ones <- qr(rep(1, n))
    pairs$values <- m[1L] + m[2L] * c(n - 1, rep(-1, n - 1L))
    return(c(pairs, turn = function(u) qr.qty(ones, u), back = function(u) qr.qy(ones, u)))
  }
  parts <- eigen(m, symmetric = TRUE)
  pairs$values <- pmax(parts$values, 0)
  c(pairs, turn = function(u) crossprod(parts$vectors, u), back = function(u) parts$vectors %*% u)
}

# Fit by maximum likelihood.
# v: matrix, the design and then the outcome, or its residual. pairs: list from `mlpe_pairs()`.
# Gives a list: the `deviance`, which is -2 log L less a constant of the pairs; `gamma`; an
# orthonormal `basis` of the weighted `v`, the residual last; its turned unit `sums`; its `gram`
# under that gamma; and the residual's `size`.
mlpe_fit <- function(v, pairs) {
  root <- sqrt(pairs$weights)
  design <- qr(root * v[, -ncol(v), drop = FALSE], tol = 1e-10)
  residual <- qr.resid(design, root * v[, ncol(v)])
  size <- max(vector_length(residual), .Machine$double.xmin)
  basis <- cbind(qr.Q(design)[, seq_len(design$rank), drop = FALSE], residual / size)
  sums <- pairs$turn(rowsum(root * rbind(basis, basis), c(pairs$from, pairs$to)))
  at <- function(step) {
    gamma <- expm1(step) / max(pairs$values)
    gram <- diag(ncol(basis)) - crossprod(sums * sqrt(gamma / (1 + gamma * pairs$values)))
    left <- 2 * log(size) + 2 * log(chol(gram)[length(gram)])
    list(deviance = nrow(v) * left + sum(log1p(gamma * pairs$values)), gamma = gamma, gram = gram)
  }
  deviance <- function(step) at(step)$deviance
  # The likelihood can have several peaks, and often has one at gamma = 0.
  steps <- seq(0, 22, by = 2)
  near <- steps[which.min(vapply(steps, deviance, 0))]
  found <- stats::optimize(deviance, c(max(near - 2, 0), near + 2), tol = 1e-5)
  best <- at(if (found$objective < deviance(near)) found$minimum else near)
  c(best, list(basis = basis, sums = sums, size = size))
}

# The deviance without each unit in turn, for the fit's own gamma: what a new one would gain is of
# the second order. The cross-products lose the unit's effect and its pairs' residuals, each
# enlarged by its leverage on the other unit's effect. fit: list from `mlpe_fit()`.
mlpe_left_out <- function(fit, pairs, owned) {
  gamma <- fit$gamma
  effects <- pairs$back(fit$sums / (1 + gamma * pairs$values))
  fitted <- effects[pairs$from, , drop = FALSE] + effects[pairs$to, , drop = FALSE]
  residuals <- fit$basis - gamma * sqrt(pairs$weights) * fitted
  volume <- sum(log1p(gamma * pairs$values)) - log1p(gamma * pairs$degrees)
  vapply(seq_along(owned), function(unit) {
    own <- owned[[unit]]
    others <- pairs$from[own] + pairs$to[own] - unit
    rest <- 1 - gamma * pairs$weights[own] / (1 + gamma * pairs$degrees[others])
    lost <- crossprod(residuals[own, , drop = FALSE] / sqrt(rest))
    left <- unexplained(fit$gram - lost - gamma * tcrossprod(effects[unit, ]))
    left <- 2 * log(fit$size) + log(max(left, .Machine$double.eps))
    (nrow(residuals) - length(own)) * left + volume[unit] + sum(log(rest))
  }, 0)
}

# Fit several models. variables: list, for each the `v` of `mlpe_fit()`. pairs: as for
# `mlpe_pairs()`. owned: from `owned_pairs()`. refit: flag, fit anew without each of those? Gives a
# list: each model's `logLik`, and `left_out`, a matrix of `owned` by models with their deviances.
mlpe_models <- function(variables, pairs, owned, refit) {
  whole <- mlpe_pairs(pairs)
  deviances <- do.call(cbind, lapply(variables, function(v) {
    fit <- mlpe_fit(v, whole)
    c(fit$deviance, if (!refit) mlpe_left_out(fit, whole, owned))
  }))
  for (own in if (refit) owned) {
    rest <- mlpe_pairs(lapply(pairs, `[`, -own))
    again <- function(v) mlpe_fit(v[-own, , drop = FALSE], rest)$deviance
    deviances <- rbind(deviances, vapply(variables, again, 0))
  }
  constant <- sum(log(pairs$weights) - 1 - log(2 * pi / length(pairs$from)))
  list(logLik = (constant - deviances[1L, ]) / 2, left_out = deviances[-1L, ])
}
