# Read matrices that were passed as arguments.
# inputs: named list of inputs as the user gave them; the first sets the order of the units. Gives a
# frame: a list as from `attribute_frame()`, with the variable `weights` or `NULL`.
argument_frame <- function(inputs, settings) {
  for (arg in c("strata", "weights")) {
    if (!inherits(settings[[arg]], "formula")) next
    abort(
      c(code(arg), " can name a column only beside a formula and its `data`, in mrqap_test()."),
      remedy = "Pass the values themselves, named by unit."
    )
  }
  own <- seq_along(inputs)
  inputs <- c(inputs, Filter(Negate(is.null), list(weights = settings[["weights"]])))
  networks <- Map(read_networks, inputs, names(inputs), settings$mode)
  frame <- attribute_frame(align_inputs(networks, settings), list(), settings$strata, settings)
  if (length(inputs) > length(own)) frame$weights <- frame$values[[length(inputs)]]
  frame$values <- frame$values[own]
  frame
}

# Check the arguments of `mrqap_test()` that say what `data` holds.
# args: list of `id`, `pair`, `networks` and `waves`. data: the `data` argument. Gives `args`,
# without those that are not in use.
check_columns <- function(args, data) {
  args <- Filter(function(x) !is.null(x) & !isFALSE(x), args)
  has <- function(...) all(c(...) %in% names(args))
  refuse <- function(wrong, what, remedy) if (wrong) abort(what, remedy = remedy)
  refuse(
    has("networks", "waves"), "`networks` and `waves` cannot be used together.",
    "Use `waves` if the same units are seen several times, and `networks` if the units differ."
  )
  refuse(
    has("id", "pair"), "`id` has no meaning beside `pair`: each row of `data` is a pair.",
    "Leave out `id`, and give attributes of the units as vectors named by unit."
  )
  refuse(
    has("id") & !is.data.frame(data), "`id` needs a formula and a data frame as `data`.",
    "Pass a table with a row for each unit, or name each attribute by unit and leave out `id`."
  )
  refuse(
    !has("pair") & (has("networks") | (has("waves") & !isTRUE(args[["waves"]]))),
    "`networks` and `waves` name a column only in a table of pairs, with `pair`.",
    "A list of matrices is several networks as it stands, or several waves with waves = TRUE."
  )
  refuse(
    has("pair") & isTRUE(args[["waves"]]), "With `pair`, `waves` must name a column of `data`.",
    "Give the column that says when a pair was seen, as in waves = \"year\"."
  )
  args
}

# Split predictors or controls into one input each, and name them.
# x: a matrix, a list or a stack; for several networks, a list of lists, or one list. outcome: the
# input that tells whether there are several networks. stem: string, unnamed elements are called
# this, with their position. Gives a named list.
predictor_inputs <- function(x, arg, outcome, stem = arg) {
  parts <- read_stack(x, arg)
  several <- !is_pairs(outcome) && length(read_stack(outcome, "y")) > 1L
  if (several && length(parts) && all(vapply(parts, is_pairs, NA))) parts <- list(parts)
  labels <- names(parts) %||% character(length(parts))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- paste0(stem, seq_along(parts))[unnamed]
  if (anyDuplicated(labels)) {
    abort(
      c("The matrices in ", code(arg), " must have different names."),
      paste0("Repeated: ", listing(unique(labels[duplicated(labels)])), "."), "Rename them."
    )
  }
  stats::setNames(parts, labels)
}

# Read the data of `mrqap_test()`.
# y, x, data: its arguments. Gives a frame, with the outcome as its first variable.
regression_frame <- function(y, x, data, settings) {
  if (inherits(y, "formula")) {
    if (!is.null(x) && !is.null(data)) {
      abort("`x` has no meaning beside a formula.", remedy = "Name the predictors in the formula.")
    }
    frame <- formula_frame(y, data %||% x, settings)
    columns <- settings[intersect(c("id", "pair", "networks", "waves"), names(settings))]
    # New data may have their columns in another order.
    frame$columns <- lapply(columns, function(at) {
      if (is.numeric(at)) names(data %||% x)[at] else if (is.language(at)) all.vars(at) else at
    })
    return(frame)
  }
  if (is.character(y) && isTRUE(grepl("~", y, fixed = TRUE, useBytes = TRUE))) {
    abort("`y` must be a formula, not its text.", given(y), "Convert it with as.formula().")
  }
  if (any(is.null(x), !is.null(data), !is.null(settings[["pair"]]))) {
    abort(
      if (is.null(x)) "`x` must give the predictors." else "`data` needs a formula.",
      remedy = "Call mrqap_test(y, list(a = a, b = b)) or mrqap_test(y ~ a + b, data = )."
    )
  }
  argument_frame(c(list(y = y), predictor_inputs(x, "x", y)), settings)
}

# Read the data of `qap_test()`.
# x, y, controls: its arguments. Gives a frame whose variables are `y`, the controls and `x`.
correlation_frame <- function(x, y, controls, settings) {
  check_peer_call(x, y, controls)
  if (is.null(y)) {
    both <- read_stack(x, "x")
    if (length(both) != 2L) {
      abort(
        "With no `y`, `x` must be a stack or a list of two matrices.",
        paste0("It has ", length(both), "."), "Pass the second matrix as `y`."
      )
    }
    x <- both[[1L]]
    y <- both[[2L]]
  }
  others <- if (!is.null(controls)) predictor_inputs(controls, "controls", x, "control")
  frame <- argument_frame(c(list(x = x, y = y), others), settings)
  check_numeric(frame$values[[1L]], "x")
  frame$values <- frame$values[c(seq_along(frame$values)[-1L], 1L)]
  frame
}

# Refuse arguments that stand where another package wants them.
check_peer_call <- function(x, y, controls) {
  if (inherits(x, "formula")) {
    abort(
      "`x` must be a matrix, not a formula.",
      remedy = "For y ~ a + b call qap_test(a, y, controls = b), or use mrqap_test()."
    )
  }
  if (is.function(y)) {
    abort("`y` must be a matrix, not a function.", remedy = peer_arguments[["FUN"]])
  }
  if (is.atomic(controls) && length(controls) == 1L) {
    abort(
      "`controls`, the third argument, must be a matrix or a list of them.", given(controls),
      "Name the other arguments, as in `method = \"spearman\"` or `reps = 999`."
    )
  }
}
