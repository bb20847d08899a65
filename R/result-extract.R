#' @rdname qap-methods
#' @importFrom stats coef
#' @export
coef.mrqap_test <- function(object, ...) object$coefficients

#' @rdname qap-methods
#' @importFrom stats vcov
#' @export
vcov.mrqap_test <- function(object, ...) object[["vcov"]]

#' @rdname qap-methods
#' @importFrom stats confint
#' @export
confint.mrqap_test <- function(object, parm, level = 0.95, type = c("jackknife", "normal"), ...) {
  check_dots(list(...))
  tails <- (1 + c(-1, 1) * check_share(level, "level")) / 2
  limits <- if (check_choice(type, c("jackknife", "normal"), "type") == "jackknife") {
    object$coefficients + outer(object$se.jackknife, stats::qt(tails, object$df.jackknife))
  } else {
    object$coefficients + outer(object[["se"]], stats::qnorm(tails))
  }
  colnames(limits) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3L), "%")
  if (missing(parm)) return(limits)
  at <- if (is.numeric(parm) && !anyNA(parm)) seq_len(nrow(limits))[parm] else match(parm, rownames(limits))
  if (anyNA(at)) {
    abort("`parm` must name coefficients.", given(parm), paste0("They are ", listing(rownames(limits)), "."))
  }
  limits[at, , drop = FALSE]
}

#' @rdname qap-methods
#' @importFrom stats fitted
#' @export
fitted.mrqap_test <- function(object, ...) cell_matrices(object, object$fitted.values)

#' @rdname qap-methods
#' @importFrom stats residuals
#' @export
residuals.mrqap_test <- function(object, ...) {
  check_dots(list(...))
  cell_matrices(object, object$residuals)
}

#' @rdname qap-methods
#' @importFrom stats nobs
#' @export
nobs.mrqap_test <- function(object, ...) object[["n"]]

#' Put values of the complete pairs where they belong
#' @param object A result of `mrqap_test()`.
#' @param values Double.
#' @return A matrix, or a list of them for several networks.
#' @noRd
cell_matrices <- function(object, values) {
  absent <- object$cells$absent
  if (length(absent)) values <- replace(rep(NA_real_, length(values) + length(absent)), -absent, values)
  as_matrices(values, object$cells$layout)
}
