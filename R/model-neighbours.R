#' Advice for a test whose matrices both follow a control that is a distance
#'
#' It looks at 200 evenly spaced units at most, so that it costs little beside the test.
#' @param model A model without `space`.
#' @param columns Integer: the tested predictors.
#' @return Named string, or `NULL`.
#' @noRd
neighbour_advice <- function(model, columns) {
  layout <- model$layout
  plain <- c(length(layout$rows) == 1L, layout$mode != "twomode", layout$rows[1L] >= 8L)
  if (length(model$predictors) < 2L || !all(plain)) return(NULL)
  n <- min(layout$rows, 200L)
  units <- list(as.integer(round(seq(1, layout$rows, length.out = n))))
  small <- list(mode = "graph", diag = FALSE, rows = n, cols = n)
  triangle <- function(values) native_extract(small, variable_sources(values, layout, units))
  labels <- names(model$predictors)
  # The user has said that these terms compare an attribute.
  attribute <- call_names(labels) %in% c("absdiff", "similarity", "same", "pair_mean")
  for (k in setdiff(which(!attribute), if (length(columns) == 1L) columns)) {
    both <- control_followers(model, setdiff(columns, k), k, triangle, n)
    if (length(both)) return(c(space = neighbour_text(model$label, labels[both], labels[k])))
  }
  NULL
}

#' The tested predictors that follow a control, if it is a distance and the outcome follows it too
#' @inheritParams neighbour_advice
#' @param k Integer: the control.
#' @param triangle Function from a variable to its triangle on the units that are looked at.
#' @param n Integer: their number.
#' @return Integer: part of `columns`.
#' @noRd
control_followers <- function(model, columns, k, triangle, n) {
  control <- triangle(model$predictors[[k]])
  follows <- function(values) follows_control(triangle(values), control, n)
  if (follows(model$outcome) && is_distance(control, n, names(model$predictors)[k])) {
    Filter(function(j) follows(model$predictors[[j]]), columns)
  }
}

#' The function that each term calls
#' @param labels Character.
#' @return Character; the label itself where it calls none.
#' @noRd
call_names <- function(labels) sub("[(].*", "", labels, useBytes = TRUE)

#' Is a matrix correlated with a control by more than two of Mantel's standard errors?
#' @param x,control Numeric: two triangles.
#' @param n Integer: the number of units.
#' @return Flag.
#' @noRd
follows_control <- function(x, control, n) {
  both <- lapply(list(x, control), function(v) {
    v <- v / max(abs(v), 0, na.rm = TRUE)
    v <- v - mean(v, na.rm = TRUE)
    replace(v, is.na(v), 0)
  })
  r <- sum(both[[1L]] * both[[2L]]) / sqrt(sum(both[[1L]]^2) * sum(both[[2L]]^2))
  if (is.na(r)) return(FALSE)
  # Relabelling keeps the units' effects, and the rest, each in a space of its own.
  shares <- vapply(both, unit_share, 0, n)
  r^2 > 4 * (prod(shares) / (n - 1) + prod(1 - shares) / (n * (n - 3) / 2))
}

#' Does a control hold distances, or their logarithms?
#'
#' It must have many values, which tells it from groups, and nearly keep the triangle inequality.
#' @inheritParams follows_control
#' @param label String: its name.
#' @return Flag.
#' @noRd
is_distance <- function(control, n, label) {
  if (call_names(label) %in% c("log", "log2", "log10")) control <- exp(control)
  known <- control[!is.na(control)]
  if (min(known) < 0 || length(unique(known)) < 4L) return(FALSE)
  d <- whole_matrix(control, n)
  detours <- vapply(round(seq(1, n, length.out = 5L)), function(k) {
    mean(d > outer(d[, k], d[, k], "+") + 0.01 * max(known), na.rm = TRUE)
  }, 0)
  isTRUE(mean(detours, na.rm = TRUE) < 0.005)
}

#' Word the advice
#' @param outcome,tested,control Character: the names of the matrices.
#' @return String.
#' @noRd
neighbour_text <- function(outcome, tested, control) {
  paste0(
    code(outcome), " and ", code(tested), " follow ", code(control), ", which is a distance. If it",
    " is a distance on a map or a tree, neighbours or relatives are not independent units, and",
    " holding it constant is not enough: unrelated matrices can then give p <= 0.05 one time in",
    " four. Pass it as `space` instead; see ?space."
  )
}
