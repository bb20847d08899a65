#' A regression's pairs as a table
#'
#' `augment()` gives a row for each pair that the regression used, with its units, variables, fitted
#' value and residual, as broom does for [lm()]. An undirected pair has one row. `model.frame()` and
#' `model.matrix()` have a row for each of those pairs too, or for each used row of a table of
#' pairs.
#'
#' The formula's variables are looked up as [update()][update.mrqap_test]
#' does, and must be those of the fit. If they cannot be found,
#' `augment()` warns and leaves them out.
#'
#' @param x,formula,object A result of [mrqap_test()].
#' @param data The data of the fit, if they are no longer where its call says.
#' @param newdata Other data to give rows for, as in [predict()][predict.mrqap_test].
#' @param type.predict String: the scale of `.fitted`, `"link"` or `"response"`.
#' @param ... Not used.
#' @return For `augment()` a tibble: `network`, if there are several; the units `from` (the row) and
#'   `to` (the column); the formula's variables; `.fitted`; and `.resid`, the outcome less its
#'   fitted mean. With `newdata` there is no outcome or residual. A table of pairs keeps its own
#'   rows and columns, with `NA` for a row that was not used.
#' @seealso [qap-tidiers] and [regression-methods].
#' @examples
#' states <- data.frame(state.x77)
#' life <- dist(states["Life.Exp"])
#' pairs <- augment(mrqap_test(life ~ absdiff(Murder), data = states, reps = 999))
#' head(pairs[order(-abs(pairs$.resid)), ])
#' plot(.resid ~ .fitted, pairs)
#' @export
augment.mrqap_test <- function(x, data = NULL, newdata = NULL,
                               type.predict = c("link", "response"), ...) {
  check_dots(list(...))
  x <- upgrade_result(x)
  type <- check_choice(type.predict, c("link", "response"), "type.predict")
  scale <- stats::make.link(if (type == "link") "identity" else x$family$link)$linkinv
  env <- parent.frame()
  if (!is.null(newdata)) return(augment_new(x, newdata, scale, env))
  found <- tryCatch(fitted_pairs(x, data, env), robustqap_error = function(error) {
    if (!is.null(data)) stop(error)
    warn(
      "The table has no predictors: the data of the fit were not found.",
      remedy = "Pass them, as in `data = d`, or fit the model again."
    )
    list(values = stats::setNames(list(x$fitted.values + x$residuals), x$outcome))
  })
  added <- list(.fitted = scale(linear_predictors(x)), .resid = x$residuals)
  if (is.null(found$table)) {
    return(pair_table(c(found$pairs %||% used_pairs(x), found$values, added)))
  }
  kept <- found$table[!names(found$table) %in% names(added)]
  pair_table(c(kept, lapply(added, `[`, found$rows)))
}

#' @importFrom generics augment
#' @export
generics::augment

# The table of other pairs. scale: function of the linear predictor. Gives a tibble.
augment_new <- function(x, newdata, scale, env) {
  pairs <- new_pairs(x, newdata, env)
  eta <- new_predictors(x, new_design(x, pairs), pairs$network) + new_effects(x, pairs, newdata)
  fitted <- list(.fitted = scale(eta))
  if (is.null(pairs$layout)) return(pair_table(c(newdata[names(newdata) != ".fitted"], fitted)))
  slots <- setdiff(seq_along(fitted$.fitted), idle_slots(pairs$layout))
  columns <- c(slot_pairs(pairs$layout), pairs$values, fitted)
  pair_table(lapply(columns, take_slots, slots, length(fitted$.fitted)))
}

# Make a tibble whose columns may be matrices.
# columns: named list. Gives a data frame with a tibble's classes.
pair_table <- function(columns) {
  structure(
    columns,
    names = make.unique(names(columns)), class = c("tbl_df", "tbl", "data.frame"),
    row.names = .set_row_names(NROW(columns[[1L]]))
  )
}

#' @rdname augment.mrqap_test
#' @importFrom stats model.frame
#' @export
model.frame.mrqap_test <- function(formula, data = NULL, ...) {
  check_dots(list(...))
  found <- fitted_pairs(upgrade_result(formula), data, parent.frame())
  found$values[["(weights)"]] <- formula[["weights"]]
  rows <- method_rows(found)
  table <- pair_table(lapply(found$values, take_rows, rows))
  if (length(names(rows))) {
    attr(table, "row.names") <- attr(found$table, "row.names")[!is.na(found$rows)]
  }
  structure(table, class = "data.frame", terms = terms(formula))
}

#' @rdname augment.mrqap_test
#' @importFrom stats model.matrix
#' @export
model.matrix.mrqap_test <- function(object, data = NULL, ...) {
  check_dots(list(...))
  found <- fitted_pairs(upgrade_result(object), data, parent.frame())
  rows <- method_rows(found)
  `rownames<-`(found$design[rows, , drop = FALSE], names(rows))
}

# The pairs in the order of `fitted()`: for a table, those of its rows that were used, by name.
# found: from `fitted_pairs()`. Gives integer.
method_rows <- function(found) {
  if (is.null(found$table)) return(seq_len(nrow(found$design)))
  stats::setNames(found$rows, rownames(found$table))[!is.na(found$rows)]
}
