# The jackknife of a fitted line, where a result does not keep it: a correlation has no line, and
# the intercepts of several networks are absorbed.

# Is a regression's level without a jackknife? So it is where a unit or cluster takes an effect of
# its own away with it.
lacks_level <- function(x) {
  clustered <- x$n.networks > 1L && !isTRUE(x$design$waves) && x$n.networks %in% x[["n.clusters"]]
  clustered || isTRUE(x$design$unit.effects)
}

# The standard error of a regression's linear predictor.
# found: from `fitted_pairs()`; only several networks need it. Gives a function of a `design` and of
# the `shares` that the networks' intercepts have in it. Where the level has no jackknife, that is
# the error of the difference from the mean pair.
prediction_error <- function(x, found) {
  stored <- need_field(x, "vcov.jackknife", "the jackknife's covariances")
  if (length(x$intercepts) > 1L && !lacks_level(x)) {
    family <- full_family(x)
    slope <- family$mu.eta(linear_predictors(x))
    weights <- (x[["weights"]] %||% 1) * slope^2 / family$variance(x$fitted.values)
    return(line_jackknife(found, found$design, weights, x$residuals / slope, stored)$error)
  }
  centre <- if (lacks_level(x)) colMeans(found$design) else 0
  function(design, shares) quadratic_root(sweep(design, 2L, centre), stored)
}

# The root of each row's quadratic form, plus `more`.
quadratic_root <- function(rows, covariance, more = 0) {
  sqrt(pmax(rowSums((rows %*% covariance) * rows) + more, 0))
}

# Leave each unit out of weighted least squares with an intercept for each network. As in the
# engine, the unit's own sums come off the Gram matrix, and nothing is refitted.
# found: from `fitted_pairs()`. columns: matrix, without an intercept. covariance: that of the
# slopes, if it is known. Gives a list: `error`, as from `prediction_error()`, and its `df`.
line_jackknife <- function(found, columns, weights, residuals, covariance = NULL) {
  network <- pair_networks(found)
  totals <- c(network_sums(weights, network, found$layout))
  centres <- network_sums(weights * columns, network, found$layout) / pmax(totals, 1e-300)
  z <- cbind(columns - centres[network, , drop = FALSE], residuals)
  gram <- crossprod(z, weights * z)
  slopes <- seq_len(ncol(columns))
  size <- sqrt(diag(gram)[slopes])
  owned <- owned_pairs(found)
  shifts <- t(vapply(owned, FUN.VALUE = numeric(length(slopes) + length(totals)), function(at) {
    own <- z[at, , drop = FALSE]
    sums <- network_sums(weights[at] * cbind(1, own), network[at], found$layout)
    rest <- totals - sums[, 1L]
    sums <- sums[, -1L, drop = FALSE]
    share <- ifelse(rest > 1e-12 * totals, 1 / rest, 0)
    left <- gram - crossprod(own, weights[at] * own) - crossprod(sums, share * sums)
    scaled <- qr(left[slopes, slopes] / outer(size, size), 1e-9)
    shift <- qr.coef(scaled, left[slopes, -slopes] / size) / size
    c(shift, share * (sums %*% c(shift, -1)))
  }))
  shifts <- jackknife_deviations(shifts, owned)
  covariance <- covariance %||% crossprod(shifts[, slopes, drop = FALSE])
  error <- function(design, shares) {
    level <- shifts[, -slopes, drop = FALSE][, shares > 0, drop = FALSE] %*% shares[shares > 0]
    design <- sweep(design, 2L, drop(shares %*% centres))
    cross <- crossprod(shifts[, slopes, drop = FALSE], level)
    quadratic_root(design, covariance, sum(level^2) + 2 * drop(design %*% cross))
  }
  list(error = error, df = attr(shifts, "df"))
}

# The pairs that go when a unit or cluster is left out. cells: as from `used_cells()`. Gives a list
# of integer, named by its number; the attribute `rows` flags the rows of two-mode data.
owned_pairs <- function(cells) {
  ends <- pair_ends(cells$layout, cells$slots)
  apart <- which(ends$from != ends$to)
  owned <- split(c(seq_along(ends$from), apart), c(ends$from, ends$to[apart]))
  structure(owned, rows = cells$layout$mode == "twomode" & names(owned) %in% unique(ends$from))
}

# estimates: matrix, a row for each of `owned`. Gives a matrix whose cross-product is their
# jackknife covariance, with its `df`.
jackknife_deviations <- function(estimates, owned) {
  rows <- attr(owned, "rows")
  counts <- stats::ave(seq_along(rows), rows, FUN = length)
  deviations <- (estimates - apply(estimates, 2L, stats::ave, rows)) * sqrt(1 - 1 / counts)
  structure(deviations, df = max(1, min(counts) - 1))
}

# Sum some values over each network of a layout. Gives a matrix with a row for each.
network_sums <- function(values, network, layout) {
  sums <- rowsum(values, network)
  all <- matrix(0, length(layout$rows), ncol(sums))
  all[as.integer(rownames(sums)), ] <- sums
  all
}

# The number of each pair's network. cells: as from `used_cells()`.
pair_networks <- function(cells) {
  rep(seq_along(cells$layout$rows), slot_counts(cells$layout))[cells$slots]
}

# The units or clusters at the ends of some slots, `from` and `to`.
pair_ends <- function(layout, slots) {
  units <- slot_units(layout)
  subjects <- length(unit_sets(layout)$set)
  clusters <- as.integer(as.factor(layout$clusters %||% seq_len(subjects)))
  owner <- function(unit) clusters[(unit[slots] - 1L) %% subjects + 1L]
  list(from = owner(units$row), to = owner(units$column))
}
