# Compute a user's statistic for a range of the draws, in R.
# spec: a spec whose `measure` is a function of two matrices, or of two lists of them for several
# networks. Gives a matrix of one row.
run_function <- function(spec, scheme, first, count, report) {
  layout <- spec$model$layout
  variables <- list(x = spec$model$predictors[[1L]], y = spec$model$outcome)
  # The names stay in place, or a function that matches by name would undo the permutation.
  slots <- sum(slot_counts(layout))
  places <- as_matrices(seq_len(slots), layout, idle = slots + 1L)
  shaped <- function(values) {
    fill <- function(m) replace(m, TRUE, c(values, 0)[as.vector(m)])
    if (is.list(places)) lapply(places, fill) else fill(places)
  }
  observed <- lapply(variables, function(values) shaped(as.double(values)))
  moved <- if (spec$strategy == "outcome") "y" else "x"
  # Each draw has a seed of its own, so its random numbers do not depend on where it is computed.
  state <- random_state()
  on.exit(list2env(state, globalenv()))
  seeds <- sample.int(.Machine$integer.max, first + count + 1, replace = TRUE)
  values <- numeric(count + 1)
  set.seed(seeds[1L])
  values[1L] <- function_value(spec$measure, observed$x, observed$y)
  for (k in seq_len(count)) {
    drawn <- observed
    drawn[[moved]] <- shaped(native_draw(layout, variables[[moved]], scheme$null, first + k))
    set.seed(seeds[first + k + 1])
    values[k + 1L] <- function_value(spec$measure, drawn$x, drawn$y)
    report(k)
  }
  rbind(values, deparse.level = 0L)
}

# The state of R's random numbers.
# Gives a list of `.Random.seed`, which also tells the kind of generator.
random_state <- function() {
  if (!exists(".Random.seed", globalenv(), inherits = FALSE)) set.seed(NULL)
  mget(".Random.seed", globalenv())
}

# Call a user's statistic. statistic: function. x, y: its arguments. Gives a number, possibly `NA`.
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
