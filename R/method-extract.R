#' @rdname qap-methods
#' @param standardize Flag: give each coefficient per standard deviation of its column, and for
#'   least squares in standard deviations of the outcome? Those are taken over the pairs that were
#'   used, with their weights, and count as known. The intercept becomes `NA`.
#' @importFrom stats coef
#' @export
coef.mrqap_test <- function(object, ..., standardize = FALSE) {
  check_dots(list(...), "complete")
  object <- upgrade_result(object)
  object$coefficients * coefficient_scales(object, standardize, parent.frame())
}

#' @rdname qap-methods
#' @export
coef.qap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  upgrade_result(object)$estimate
}

#' @rdname qap-methods
#' @importFrom stats vcov
#' @export
vcov.mrqap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  upgrade_result(object)[["vcov"]]
}

#' @rdname qap-methods
#' @importFrom stats confint
#' @export
confint.mrqap_test <- function(object, parm, level = 0.95, type = NULL, ..., standardize = FALSE) {
  check_dots(list(...))
  object <- upgrade_result(object)
  level <- interval_level(object, level, "level")
  type <- interval_type(object, type, "type")
  tails <- interval_tails(level, if (type == "test") object$alternative else "two.sided")
  limits <- if (type == "normal") {
    object$coefficients + outer(object[["se"]], stats::qnorm(tails))
  } else {
    object$coefficients + outer(object$se.jackknife, stats::qt(tails, object$df.jackknife))
  }
  for (term in if (type == "test") names(object$shifted)) {
    limits[term, ] <- test_limits(term, object, level)
  }
  limits <- limits * coefficient_scales(object, standardize, parent.frame())
  interval_table(limits, tails, if (!missing(parm)) parm, object$tested)
}

# Check the type of a regression's interval. `NULL` takes its own. Gives a string.
interval_type <- function(x, type, arg) {
  # A function may have copied the default that listed the first two.
  if (identical(type, c("jackknife", "normal"))) return("jackknife")
  type <- check_choice(type %||% x$interval, c("jackknife", "normal", "test"), arg)
  if (type == "test" && x$interval != "test") {
    abort(
      "This result did not keep the draws that an interval from its test needs.",
      remedy = "Run it again, as update(fit, interval = \"test\") does."
    )
  }
  type
}

#' @rdname qap-methods
#' @export
confint.qap_test <- function(object, parm, level = NULL, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  tails <- interval_tails(interval_level(object, level, "level"), object$alternative)
  limits <- correlation_limits(object$estimate, object$jackknife, tails)
  limits <- matrix(limits, 1L, dimnames = list(names(object$estimate), NULL))
  interval_table(limits, tails, if (!missing(parm)) parm)
}

#' @rdname qap-methods
#' @importFrom stats fitted
#' @export
fitted.mrqap_test <- function(object, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  cell_matrices(object, object$fitted.values)
}

#' @rdname qap-methods
#' @importFrom stats residuals
#' @export
residuals.mrqap_test <- function(object, type = c("response", "pearson", "deviance"), ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  type <- check_choice(type, c("response", "pearson", "deviance"), "type")
  if (type == "response") return(cell_matrices(object, object$residuals))
  family <- full_family(object)
  mean <- object$fitted.values
  weights <- object[["weights"]] %||% rep(1, length(mean))
  squares <- if (type == "pearson" || family$family == "gaussian") {
    weights * object$residuals^2 / family$variance(mean)
  } else {
    family$dev.resids(mean + object$residuals, mean, weights)
  }
  cell_matrices(object, sign(object$residuals) * sqrt(pmax(squares, 0)))
}

#' @rdname qap-methods
#' @importFrom stats weights
#' @export
weights.mrqap_test <- function(object, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  if (!is.null(object[["weights"]])) cell_matrices(object, object[["weights"]])
}

#' @rdname qap-methods
#' @importFrom stats nobs
#' @export
nobs.mrqap_test <- function(object, ...) upgrade_result(object)[["n"]]

#' @rdname qap-methods
#' @export
nobs.qap_test <- nobs.mrqap_test

# Check a confidence level.
# level: the argument; `NULL` for the result's own level, or else 0.95. Gives a number.
interval_level <- function(x, level, arg) {
  check_share(level %||% attr(x$conf.int, "conf.level") %||% 0.95, arg)
}

# Label limits as `confint()` does, and take the rows asked for.
# limits: matrix with a named row for each estimate. tails: numbers from `interval_tails()`. parm:
# the `parm` argument, or `NULL` for all. Gives a matrix.
interval_table <- function(limits, tails, parm, sets = NULL) {
  colnames(limits) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3L), "%")
  if (is.null(parm)) return(limits)
  limits[pick_terms(parm, rownames(limits), "parm", sets), , drop = FALSE]
}
