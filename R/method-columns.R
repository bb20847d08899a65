# A regression's own columns, from which its models are compared and its fit is divided.

# A regression's columns without the intercept. data, env: as for `fitted_pairs()`. Gives a matrix
# with a row for each fitted value, whose attribute `term` names each column's term.
fitted_columns <- function(x, data, env) {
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
