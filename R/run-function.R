#' Compute a user's statistic for a range of the permutations, in R
#' @param statistic Function of two matrices, or of two lists of them for several networks.
#' @inheritParams run_range
#' @return A matrix like the engine's for a correlation, with the values as the raw statistic.
#' @noRd
run_function <- function(model, statistic, scheme, first, count, report) {
  layout <- model$layout
  x <- as_matrices(model$predictors[[1L]], layout, idle = 0)
  y <- as_matrices(model$outcome, layout, idle = 0)
  sets <- unit_sets(layout)
  values <- numeric(count + 1)
  values[1L] <- function_value(statistic, x, y)
  for (k in seq_len(count)) {
    values[k + 1L] <- if (scheme$kind == "outcomes") {
      function_value(statistic, x, as_matrices(scheme$outcomes[[first + k]], layout, idle = 0))
    } else {
      p <- scheme_permutation(scheme, length(sets$set), first + k)
      function_value(statistic, permuted(x, p, sets), y)
    }
    report(k)
  }
  rbind(NA_real_, values, deparse.level = 0L)
}

#' Call a user's statistic
#' @inheritParams run_function
#' @param x,y Its arguments.
#' @return Number, possibly `NA`.
#' @noRd
function_value <- function(statistic, x, y) {
  value <- withCallingHandlers(statistic(x, y), error = function(error) {
    abort(
      "The function in `test.statistic` failed.", conditionMessage(error),
      "It is called with two matrices, as in function(x, y) cor(x[lower.tri(x)], y[lower.tri(y)])."
    )
  })
  if (length(value) != 1L || !(is.numeric(value) || is.logical(value))) {
    abort("The function in `test.statistic` must return one number.", given(value))
  }
  as.double(value)
}

#' Apply a permutation of all units to each network's matrix
#'
#' The names stay in place, or a function that matches by name would undo the permutation.
#' @param x A matrix, or a list of them.
#' @param p Integer: the permutation.
#' @param sets List from `unit_sets()`.
#' @return Like `x`.
#' @noRd
permuted <- function(x, p, sets) {
  before <- cumsum(sets$size) - sets$size
  own <- split(p - before[sets$set], factor(sets$set, seq_along(sets$size)))
  one <- function(m, network) {
    margins <- own[sets$network == network]
    m[] <- m[margins[[1L]], margins[[length(margins)]]]
    m
  }
  if (is.list(x)) Map(one, x, seq_along(x)) else one(x, 1L)
}
