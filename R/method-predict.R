#' Predict the outcome of new pairs
#'
#' Applies a regression's coefficients to other matrices, units or pairs, as `predict()` does for
#' [lm()] and [glm()]. `scale()`, `poly()`, splines and categories keep what they learnt in the fit.
#' As there, `rank()`, `mean()` and the like are taken anew, and so is any of those inside another
#' call, as in `t(scale(a))`. The exception is `scale()` of an attribute in one network, as in
#' `absdiff(scale(age))`.
#'
#' | `newdata` | Predictions |
#' |---|---|
#' | None | Those of [fitted()][qap-methods], on the scale of `type`. |
#' | A named list of matrices and attributes | A labelled matrix; a list for several networks. |
#' | A data frame with a row for each unit, or a graph | The same, for each two of its units. |
#' | A data frame with a row for each pair | A vector, in the order of its rows. |
#'
#' A data frame has a row for each pair if it has a column named as a matrix or an attribute term of
#' the formula, such as `km` or `absdiff(ph)`. It then needs one for each of them, and with several
#' networks a column `network`. For a fit made with `pair` it has the columns of the fitted table.
#' Otherwise what `newdata` lacks is looked up where you call `predict()`, and the units are those
#' that all variables have.
#'
#' A fit made with `space` has a predictor of that name: the distances. One with `unit_effects()`
#' keeps no effects, and so cannot predict for new data.
#'
#' There are no prediction intervals, since the model says nothing of the noise of a single pair.
#'
#' @param object A result of [mrqap_test()].
#' @param newdata See the table.
#' @param type String: `"link"` for the linear predictor, or `"response"` for the outcome's scale.
#' @param se.fit Flag: add the robust standard errors, from `vcov()`?
#' @param interval String: `"confidence"` adds a jackknife interval for the mean, as in
#'   [confint()][qap-methods]. Neither is available with several networks, waves or unit effects.
#' @param level Number: its level.
#' @param ... Not used.
#' @return The predictions, `NA` where a predictor is missing. With `interval`, a matrix with the
#'   columns `fit`, `lwr` and `upr`, or a list of three such matrices of pairs. With `se.fit`, a
#'   list of `fit` and `se.fit`.
#' @seealso [regression-methods], and [augment()][augment.mrqap_test] for a table.
#' @examples
#' states <- data.frame(state.x77)
#' life <- dist(states["Life.Exp"])
#' fit <- mrqap_test(life ~ absdiff(Murder), data = states, reps = 999)
#'
#' # Three new units
#' predict(fit, data.frame(Murder = c(2, 5, 12), row.names = c("A", "B", "C")))
#'
#' # Three new pairs
#' gaps <- data.frame("absdiff(Murder)" = c(0, 5, 10), check.names = FALSE)
#' predict(fit, gaps, interval = "confidence")
#' @importFrom stats predict
#' @export
predict.mrqap_test <- function(object, newdata = NULL, type = c("link", "response"), se.fit = FALSE,
                               interval = c("none", "confidence"), level = 0.95, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  type <- check_choice(type, c("link", "response"), "type")
  interval <- check_interval(interval, check_flag(se.fit, "se.fit"), object)
  level <- check_share(level, "level")
  link <- stats::make.link(if (type == "link") "identity" else object$family$link)
  if (is.null(newdata)) {
    eta <- linear_predictors(object)
    shape <- function(values) cell_matrices(object, values)
    if (se.fit || interval) design <- fitted_pairs(object, NULL, parent.frame())$design
  } else {
    pairs <- new_pairs(object, newdata, parent.frame())
    design <- new_design(object, pairs)
    eta <- new_predictors(object, design, pairs$network)
    shape <- function(values) {
      if (is.null(pairs$layout)) return(stats::setNames(values, rownames(newdata)))
      as_matrices(values, pairs$layout)
    }
  }
  spread <- function(vcov) sqrt(pmax(rowSums((design %*% vcov) * design), 0))
  fit <- shape(link$linkinv(eta))
  if (interval) {
    half <- stats::qt((1 + level) / 2, object$df.jackknife) * spread(object$vcov.jackknife)
    limits <- lapply(list(lwr = eta - half, upr = eta + half), function(x) shape(link$linkinv(x)))
    fit <- if (is.matrix(fit)) c(list(fit = fit), limits) else cbind(fit, do.call(cbind, limits))
  }
  if (!se.fit) return(fit)
  list(fit = fit, se.fit = shape(spread(object[["vcov"]]) * link$mu.eta(eta)))
}

# Check what `predict()` is asked to say about uncertainty.
# interval, se.fit: its arguments. Gives a flag: is an interval wanted?
check_interval <- function(interval, se.fit, x) {
  if (identical(interval, "prediction")) {
    abort(
      "A QAP regression has no prediction interval.",
      "It models the mean of a pair, and not the noise around it.",
      "Use `interval = \"confidence\"` for the mean."
    )
  }
  wanted <- check_choice(interval, c("none", "confidence"), "interval") == "confidence"
  absorbed <- length(x$intercepts) > 1L || isTRUE(x$recipe$unit_effects)
  if (absorbed && (wanted || se.fit)) {
    abort(
      "Predictions have no standard errors with several networks, waves or `unit_effects()`.",
      "Their own intercepts are absorbed, and have none.",
      "Use confint() for the coefficients."
    )
  }
  if (wanted) need_field(x, "vcov.jackknife", "the jackknife's covariances")
  wanted
}
