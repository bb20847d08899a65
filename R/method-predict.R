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
#' A fit made with `space` has a predictor of that name: the distances. One with absorbed effects
#' predicts for its own units and waves, which a data frame names as the fitted table did, or in
#' `from`, `to` and `network`. The effects stay as fitted, and so do the terms that they absorb. A
#' pair whose effects the fit does not determine gets `NA`.
#'
#' There are no prediction intervals, since the model says nothing of the noise of a single pair.
#'
#' @param object A result of [mrqap_test()].
#' @param newdata See the table.
#' @param type String: `"link"` for the linear predictor, or `"response"` for the outcome's scale.
#' @param se.fit Flag: add the robust standard errors, from `vcov()`? Several networks or waves
#'   have none.
#' @param interval String: `"confidence"` adds a jackknife interval for the mean, as in
#'   [confint()][qap-methods]. Absorbed effects, and networks that are clusters, have none.
#' @param level Number: its level.
#' @param ... Not used.
#' @param data The data of the fit, if they are needed and no longer where its call says.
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
                               interval = c("none", "confidence"), level = 0.95, ..., data = NULL) {
  check_dots(list(...))
  object <- upgrade_result(object)
  type <- check_choice(type, c("link", "response"), "type")
  interval <- check_interval(interval, check_flag(se.fit, "se.fit"), object)
  level <- check_share(level, "level")
  link <- stats::make.link(if (type == "link") "identity" else object$family$link)
  several <- length(object$intercepts) > 1L
  needed <- if (is.null(newdata)) se.fit || interval else interval && several
  found <- if (needed) fitted_pairs(object, data, parent.frame())
  if (is.null(newdata)) {
    eta <- linear_predictors(object)
    shape <- function(values) cell_matrices(object, values)
    design <- found$design
    pairs <- found$pairs
  } else {
    pairs <- new_pairs(object, newdata, parent.frame())
    design <- new_design(object, pairs)
    eta <- new_predictors(object, design, pairs$network) + new_effects(object, pairs, newdata)
    shape <- function(values) {
      if (is.null(pairs$layout)) return(stats::setNames(values, rownames(newdata)))
      as_matrices(values, pairs$layout)
    }
  }
  fit <- shape(link$linkinv(eta))
  if (interval) {
    errors <- network_errors(object, found, design, pairs$network)
    half <- stats::qt((1 + level) / 2, object$df.jackknife) * errors
    limits <- lapply(list(lwr = eta - half, upr = eta + half), function(x) shape(link$linkinv(x)))
    fit <- if (is.matrix(fit)) c(list(fit = fit), limits) else cbind(fit, do.call(cbind, limits))
  }
  if (!se.fit) return(fit)
  list(fit = fit, se.fit = shape(quadratic_root(design, object[["vcov"]]) * link$mu.eta(eta)))
}

# What a regression's absorbed effects add to the linear predictor of new `pairs`. Gives double.
new_effects <- function(x, pairs, newdata) {
  if (is.null(fitted_effects(x))) return(0)
  own <- need_field(x$recipe, "effect_sums", "the effects of its units")
  cells <- used_cells(x)
  sums <- replace(rep(NA_real_, sum(slot_counts(cells$layout))), cells$slots, own)
  if (length(own) < length(sums)) sums <- native_effects(cells$layout, fitted_effects(x), sums)
  ends <- new_ends(x, pairs, newdata)
  sums <- sums[pair_slots(ends, cells$layout)]
  lost <- is.na(sums) & (x$mode == "twomode" | x$design$diag | ends$from != ends$to)
  if (any(lost, na.rm = TRUE)) {
    first <- vapply(ends, function(names) listing(names[which.max(lost)]), "")
    first <- paste(c("from", "to", "in")[seq_along(ends)], first, collapse = " ")
    (if (all(is.na(sums))) abort else warn)(
      c("The fit has no effects for ", count_of(sum(lost, na.rm = TRUE), "pair"), " of `newdata`."),
      paste0("The first is ", first, "."),
      "Effects are known for the units, waves and pairs that were fitted, by the names they had."
    )
  }
  held <- x$recipe$absorbed
  if (length(held)) inform(c("The effects absorb ", code(held), ", so changes there are ignored."))
  sums
}

# The names of new pairs. Gives a list of character: `from`, `to` and, if the fit has several, the
# `network` or wave.
new_ends <- function(x, pairs, newdata) {
  networks <- network_labels(x$cells$layout)
  if (is.null(pairs$layout)) {
    columns <- x$recipe[["pair"]] %||% c("from", "to")
    if (!all(columns %in% names(newdata))) refuse_column(setdiff(columns, names(newdata))[1L])
    ends <- list(from = newdata[[columns[1L]]], to = newdata[[columns[2L]]])
  } else {
    ends <- slot_pairs(pairs$layout)[c("from", "to")]
  }
  if (length(networks) > 1L) ends$network <- networks[fitted_networks(x, pairs$network)]
  lapply(ends, label_text)
}

# The jackknife's standard error of each row of a `design`, in its own `network`. Gives double.
network_errors <- function(x, found, design, network) {
  error <- prediction_error(x, found)
  if (length(x$intercepts) <= 1L) return(error(design, 1))
  at <- fitted_networks(x, network)
  errors <- rep(NA_real_, nrow(design))
  for (rows in split(seq_along(at), at)) {
    shares <- as.double(seq_along(x$intercepts) == at[rows[1L]])
    errors[rows] <- error(design[rows, , drop = FALSE], shares)
  }
  errors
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
  if (lacks_level(x) && (wanted || se.fit)) {
    abort(
      "Predictions have no standard errors with absorbed effects, or networks that are clusters.",
      "Each unit or network has a level of its own, which nothing else estimates.",
      "Use confint() for the coefficients, or plot(type = \"effects\")."
    )
  }
  if (se.fit && length(x$intercepts) > 1L) {
    abort(
      "Predictions have no standard errors from vcov() with several networks or waves.",
      remedy = "Use `interval = \"confidence\"`."
    )
  }
  wanted
}
