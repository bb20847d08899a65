# Signs that a result's units are not what is independent, where `cluster` was not given.

# Look for them. left_out, tested: as for `influence_fields()`. Gives a list: `groups`, the number
# of groups of identical units, named by the variable that has them; and `varying`, the estimates
# that differ between networks.
find_dependence <- function(fit, model, left_out, tested) {
  layout <- model$layout
  if (!is.null(layout$clusters)) return(NULL)
  last <- length(model$predictors)
  own <- colnames(left_out) %in% tested
  variables <- model$predictors[last - ncol(left_out) + which(own)]
  residuals <- rep(list(fit$unit_residuals), length(variables))
  if (!identical(names(variables), colnames(left_out)[own])) {
    # Either matrix of a correlation may have the groups. This is the residual of `x` on `y`.
    r <- utils::tail(fit$statistics[["correlation"]], 1L)
    sums <- utils::tail(fit$unit_sums, length(fit$unit_weights))
    residuals <- c(residuals, list(sqrt(1 - r^2) * sums - r * fit$unit_residuals))
    variables$y <- model$outcome
  }
  # Absorbed effects leave the units no mean residual.
  groups <- if (is.null(model$effects)) {
    Map(followed_groups, variables, residuals, list(fit), list(layout))
  }
  varies <- apply(left_out[, own, drop = FALSE], 2L, varies_by_network, layout)
  list(groups = unlist(groups), varying = names(which(varies)))
}

# How many groups of identical units a variable has, if they are few and the units' mean residuals
# differ between them. sums: numeric, each unit's sum of residuals. Gives an integer or `NULL`.
followed_groups <- function(values, sums, fit, layout) {
  group <- identical_units(values, unit_layout(layout))
  count <- length(unique(group))
  if (count < 5L || count > length(group) / 2) return(NULL)
  if (isTRUE(stats::kruskal.test(sums / fit$unit_weights, group)$p.value < 0.01)) count
}

# For each unit, the first one that has the same value with every other unit. Gives `NULL` where a
# glance shows that there are many groups, or where two values say no more than `same(sex)` does.
identical_units <- function(values, layout) {
  count <- sum(slot_counts(layout))
  n <- layout$rows[1L]
  distinct <- function(at) sum(!is.na(unique(signif(.subset(values, at), 9L))))
  if (layout$mode == "twomode" || count > 5e6 || distinct(seq_len(n - 1L)) > n / 2) return(NULL)
  if (distinct(1 + (seq_len(500L) * 0.618034) %% 1 * count) < 3L) return(NULL)
  ends <- slot_units(layout)
  v <- .subset(values, seq_len(count))
  v[is.na(v) | ends$row == ends$column] <- 0
  # Weighted sums of two such units differ only by their own pair.
  group <- seq_len(sum(layout$rows))
  w <- sin(group)
  sums <- rowsum(c(v * w[ends$column], v * w[ends$row], 0 * w), c(ends$row, ends$column, group))
  own <- v * (w[ends$column] - w[ends$row]) * if (layout$mode == "graph") 1 else 2
  alike <- abs(sums[ends$row] - sums[ends$column] - own) < 1e-9 * max(abs(v))
  twins <- rev(which(alike & ends$row > ends$column))
  replace(group, ends$row[twins], ends$column[twins])
}

# Does an estimate differ between networks by more than chance? The changes from leaving out each of
# a network's units add up to twice its pull on the estimate, and their spread gives its error.
# estimates: numeric, without each unit.
varies_by_network <- function(estimates, layout) {
  sets <- unit_sets(layout)
  if (max(sets$network) == 1L) return(FALSE)
  shifts <- split(estimates - mean(estimates, na.rm = TRUE), sets$network[sets$set])
  pulls <- vapply(shifts, function(own) sum(own) / 2 / sqrt(sum((own - mean(own))^2)), 0)
  known <- is.finite(pulls)
  z <- stats::qnorm(stats::pt(-abs(pulls[known]), lengths(shifts)[known] - 1))
  length(z) > 1L && sum(z^2) > stats::qchisq(0.95, length(z) - 1L)
}
