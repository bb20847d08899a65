#' Which units carry a result
#'
#' `influence()` gives each unit's share of the variance of each estimate, and the estimate without
#' that unit. A result's `n.effective` is one over the sum of the squared shares: the number of
#' units that would carry the variance if all carried the same. For normal data it is about half the
#' units. Where it is under 4.5, and under a quarter of the units, `print()` names the units that
#' carry the result and gives the estimate without them, and the result keeps both in `carriers`.
#'
#' The shares are those to expect from where a unit lies, since the observed ones are too erratic to
#' count by, and hide a remote unit that pulls the fit through itself. Take the term's residual on
#' the other terms. A unit's share is in proportion to the square of its sum over the unit's pairs,
#' plus a quarter of their number times its sum of squares. If the fit's residuals rest on fewer
#' units than the term does, the shares are theirs, with the residual variance for each pair's
#' square.
#'
#' `estimate` is exact for least squares and one scoring step for the other families, and ranks are
#' not taken anew. It is `NA` where the other units do not determine it. Kendall's correlation and
#' your own statistics have no shares.
#'
#' Under `unit_effects()`, `estimate` and the jackknife are approximate: the other units' effects
#' follow the unit that leaves, but not one another. In 8 to 15 simulated networks of each kind, the
#' jackknife's standard error was this share of the one from true refits:
#'
#' | Model | 15 units | 30 units |
#' |---|---|---|
#' | Least squares | 0.99 | 1.00 |
#' | With skewed weights | 0.93 to 1.01 | 0.99 to 1.00 |
#' | Poisson, directed | 0.90 to 1.04 | 0.97 to 1.06 |
#' @param model A result of [qap_test()] or [mrqap_test()].
#' @param ... Not used.
#' @return A data frame with a row for each unit and coefficient, the intercept apart: `unit`,
#'   `term`, `share` and `estimate`.
#' @seealso [qap-methods] and [guarded].
#' @examples
#' # Alaska and Texas are far larger than the other states.
#' area <- dist(stats::setNames(state.area, state.name))
#' set.seed(1)
#' result <- qap_test(area, dist(state.x77[, "Income"]), reps = 999)
#' result
#' units <- influence(result)
#' head(units[order(-units$share), ], 3)
#' @name qap-influence
#' @importFrom stats influence
#' @export
influence.mrqap_test <- function(model, ...) {
  check_dots(list(...))
  model <- upgrade_result(model)
  if (isTRUE(model[["correlation"]] %in% raw_methods)) {
    abort(
      "Kendall's, the distance correlation and your own have no variance to share among units.",
      remedy = "Use `method = \"spearman\"` or `\"pearson\"`."
    )
  }
  parts <- need_field(model, "influence", "the influence of its units")
  data.frame(
    unit = rownames(parts$share)[row(parts$share)], term = colnames(parts$share)[col(parts$share)],
    share = c(parts$share), estimate = c(parts$estimate)
  )
}

#' @rdname qap-influence
#' @export
influence.qap_test <- influence.mrqap_test

# Each unit's expected share of the variance of the last coefficients.
# fit: list from `observe_model()`. count: integer, how many coefficients. Gives a matrix with a row
# for each unit, whose columns add up to 1.
unit_shares <- function(fit, count) {
  pairs <- fit$unit_weights
  term <- matrix(fit$unit_sums^2 + pairs * fit$unit_squares / 4, length(pairs))
  term <- term[, ncol(term) - count + seq_len(count), drop = FALSE]
  shares <- term / rep(colSums(term), each = nrow(term))
  # The residuals have length 1, and each pair counts for two units.
  noise <- fit$unit_residuals^2 + pairs^2 / (2 * sum(pairs))
  noise <- noise / sum(noise)
  shares[, which(sum(noise^2) > colSums(shares^2))] <- noise
  shares
}

# How many units in effect carry each column of shares.
# shares: matrix from `unit_shares()`. Gives numeric.
effective_units <- function(shares) 1 / colSums(shares^2)

# How much noisier the units that carry each coefficient are than the rest: see `?guarded`. Half the
# residual variance is the mean square of the units' mean residuals, where all the noise is the
# units'.
# Gives numeric, a number for each coefficient; `NA` for an intercept, a family or a perfect fit.
excess_noise <- function(fit, model) {
  if (model$link != "identity") return(NA_real_ * fit$se)
  pairs <- fit$unit_weights
  noise <- numeric(length(pairs))
  for (units in unit_samples(model)) {
    units <- units[pairs[units] > 0]
    squares <- (fit$unit_residuals[units] / pairs[units])^2 * sum(pairs)
    noise[units] <- squares - mean(squares)
  }
  # The sums grow with the root of the weights' scale, and the squares do not.
  weight <- if (is.null(model$weights)) 1 else mean(.subset(model$weights, complete_slots(model)))
  leverage <- matrix(fit$unit_sums^2 / weight + fit$unit_squares / 2, length(pairs))
  excess <- colSums(leverage * noise) / colSums(leverage)
  replace(excess, !is.finite(excess), NA)
}

# The fields that say who carries a result.
# left_out: matrix, the estimates without each unit, with a named column for each of the fit's last
# coefficients. tested: character, the names of those that are tested. refit: function from a model
# to those estimates. Gives a list of `n.effective`, `influence`, `carriers` and `dependence`.
influence_fields <- function(fit, model, left_out, tested, refit) {
  shares <- unit_shares(fit, ncol(left_out))
  left_out[is.na(left_out)] <- NA
  rownames(left_out) <- unique(model$layout$clusters) %||% kept_labels(model)
  dimnames(shares) <- dimnames(left_out)
  effective <- replace(effective_units(shares), !colnames(shares) %in% tested, NA)
  list(
    n.effective = effective, influence = list(share = shares, estimate = left_out),
    carriers = find_carriers(shares, effective, left_out, model, refit),
    dependence = find_dependence(fit, model, left_out, tested)
  )
}

# Find the units that carry some estimates, where they are few, and refit without them.
# shares: matrix from `unit_shares()`, with names. effective: numeric, for each column, its
# effective units or `NA`. Gives a list, named by estimate, of the `units` and the `estimate`
# without them.
find_carriers <- function(shares, effective, left_out, model, refit) {
  units <- length(unlist(unit_samples(model)))
  few <- which(effective < min(4.5, units / 4))
  if (!length(few)) return(list())
  carrying <- lapply(few, function(column) {
    top <- utils::head(order(shares[, column], decreasing = TRUE), 5L)
    top[shares[top, column] >= max(0.05, 2 / units)]
  })
  sets <- unique(lapply(carrying, sort))
  without <- lapply(sets, function(own) {
    if (length(own) == 1L && model$link == "identity") return(left_out[own, ])
    rest <- only_units(model, !cluster_numbers(model$layout) %in% own)
    tryCatch(refit(rest), robustqap_error = function(e) NA_real_ * effective)
  })
  Map(function(column, own) {
    estimates <- without[[match(list(sort(own)), sets)]]
    list(units = rownames(shares)[own], estimate = estimates[[column]])
  }, few, carrying)
}
