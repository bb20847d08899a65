# A regression's own columns, from which its models are compared and its fit is divided.

# A regression's columns without the intercept. data, env: as for `fitted_pairs()`. Gives a matrix
# with a row for each fitted value, whose attribute `term` names each column's term.
fitted_columns <- function(x, data, env) {
  if (!is.null(x[["columns"]])) return(x[["columns"]])
  design <- fitted_pairs(x, data, env)$design
  own <- seq_len(ncol(design)) > has_constant(x)
  structure(unname(design[, own, drop = FALSE]), term = attr(design, "term")[own])
}

# The root of a sum of squares, which itself may be too large or too small for a double.
vector_length <- function(v) norm(cbind(v), "F")

# What `standardize` multiplies each coefficient by. Gives numeric, `NA` for the intercept.
coefficient_scales <- function(x, standardize, env) {
  if (!check_flag(standardize, "standardize")) return(rep(1, length(x$coefficients)))
  weights <- x[["weights"]] %||% rep(1, x[["n"]])
  share <- weights / sum(weights)
  spread <- function(v) vector_length(sqrt(share) * (v - sum(share * v))) / sqrt(1 - sum(share^2))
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
    abort(c(code(label), " absorbs effects."), remedy = "Drop unit_effects() and pair_effects().")
  }
  x
}

# A regression's intercepts, one for each network, and then its columns. The columns are centred
# where that changes nothing, since a large mean would swamp their sums of squares.
# columns: matrix from `fitted_columns()`. network: from `pair_networks()`. Gives a matrix.
with_intercepts <- function(x, columns, network) {
  if (!length(x$intercepts)) return(columns)
  centred <- columns - rep(colMeans(columns), each = nrow(columns))
  cbind(outer(network, unique(network), `==`), centred)
}

# The sum of squares that some variables leave of the last one.
# gram: their cross-products, of which a part may have been taken away; before that, each had the
# length 1. columns: integer. They may be collinear, or have nothing left but rounding error.
unexplained <- function(gram, columns = seq_len(nrow(gram) - 1L)) {
  last <- nrow(gram)
  columns <- columns[gram[cbind(columns, columns)] > 1e-13]
  fit <- stats::.lm.fit(gram[columns, columns, drop = FALSE], gram[columns, last], tol = 1e-12)
  kept <- seq_len(fit$rank)
  gram[last, last] - sum(fit$coefficients[kept] * gram[columns[fit$pivot[kept]], last])
}
