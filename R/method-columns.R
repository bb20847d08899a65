# A regression's own columns, from which its models are compared and its fit is divided.

# A regression's columns without the intercept. data, env: as for `fitted_pairs()`. Gives a matrix
# with a row for each fitted value, whose attribute `term` names each column's term.
fitted_columns <- function(x, data, env) {
  if (!is.null(x[["columns"]])) return(x[["columns"]])
  design <- fitted_pairs(x, data, env)$design
  own <- seq_len(ncol(design)) > has_constant(x)
  structure(unname(design[, own, drop = FALSE]), term = attr(design, "term")[own])
}

# What `standardize` multiplies each coefficient by. Gives numeric, `NA` for the intercept.
coefficient_scales <- function(x, standardize, env) {
  if (!check_flag(standardize, "standardize")) return(rep(1, length(x$coefficients)))
  weights <- x[["weights"]] %||% rep(1, x[["n"]])
  spread <- function(v) sqrt(stats::cov.wt(cbind(v), weights)$cov[[1L]])
  outcome <- if (x$family$link == "identity") spread(x$fitted.values + x$residuals) else 1
  c(if (has_constant(x)) NA, apply(fitted_columns(x, NULL, env), 2L, spread) / outcome)
}

# Refuse what is no plain least-squares fit. label: string, what the user called it. Gives the fit.
check_least_squares <- function(x, label) {
  if (!inherits(x, "mrqap_test")) {
    abort(c(code(label), " must be a result of mrqap_test()."), given(x))
  }
  x <- upgrade_result(x)
  if (x$family$link != "identity") {
    abort(
      c(code(label), " must be fitted by least squares."),
      paste0("It has the ", x$family$family, " family."), "Use anova() to test its terms."
    )
  }
  if (isTRUE(x$recipe$unit_effects)) {
    abort(c(code(label), " must not absorb effects."), remedy = "Fit it without unit_effects().")
  }
  x
}

# The pairs of a regression. Gives a list from `unit_pairs()`, with each pair's `network`.
sample_pairs <- function(x) {
  layout <- x$cells$layout
  used <- function(values) if (length(x$cells$absent)) values[-x$cells$absent] else values
  # Waves repeat their units.
  count <- length(unit_sets(layout)$set)
  ends <- lapply(slot_units(layout), function(units) (used(units) - 1L) %% count + 1L)
  pairs <- unit_pairs(ends$row, ends$column, x[["weights"]] %||% rep(1, x[["n"]]))
  c(pairs, list(network = used(rep(seq_along(layout$rows), slot_counts(layout)))))
}

# Number the units that have pairs. from, to: integer, each pair's units. Gives a list of those two,
# renumbered; the `weights`; the former numbers, `units`; and for each unit its `own` pairs.
unit_pairs <- function(from, to, weights) {
  seen <- tabulate(c(from, to)) > 0L
  own <- split(c(seq_along(from), which(from != to)), c(from, to[from != to]))
  number <- cumsum(seen)
  list(from = number[from], to = number[to], weights = weights, units = which(seen), own = own)
}

# A regression's intercepts, one for each network, and then its columns. The columns are centred
# where that changes nothing, since a large mean would swamp their sums of squares.
# columns: matrix from `fitted_columns()`. pairs: list from `sample_pairs()`. Gives a matrix.
with_intercepts <- function(x, columns, pairs) {
  if (!length(x$intercepts)) return(columns)
  centred <- columns - rep(colMeans(columns), each = nrow(columns))
  cbind(outer(pairs$network, unique(pairs$network), `==`), centred)
}

# The sum of squares that some variables leave of the last one.
# gram: matrix of all their cross-products. columns: integer, which may be collinear.
unexplained <- function(gram, columns = seq_len(nrow(gram) - 1L)) {
  last <- nrow(gram)
  fit <- stats::.lm.fit(gram[columns, columns, drop = FALSE], gram[columns, last], tol = 1e-12)
  kept <- seq_len(fit$rank)
  gram[last, last] - sum(fit$coefficients[kept] * gram[columns[fit$pivot[kept]], last])
}
