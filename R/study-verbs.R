# The study of each verb, from its arguments.

# Check the arguments that the verbs share, and look up those that may name columns.
# frame: the verb's environment. call: its matched call. env: its caller's. data: what it looks
# variables up in, or `NULL`. Gives the settings: a list that nothing changes afterwards.
read_settings <- function(frame, call, env, data = NULL) {
  has <- function(names) intersect(names, names(frame))
  # A promise that is forced only if the argument names no column.
  look_up <- function(names, take) {
    lapply(stats::setNames(nm = has(names)), function(arg) {
      take(do.call(substitute, list(as.name(arg), frame)), frame[[arg]], data, env, arg)
    })
  }
  columns <- mget(has(c("id", "pair", "networks", "waves")), frame)
  statistic <- frame$test.statistic
  guarded <- is.character(statistic) && identical(pmatch(statistic[1L], "guarded"), 1L)
  if ("pair" %in% names(frame)) columns <- check_columns(columns, data)
  checked <- check_settings(mget(common_arguments, frame), eval(quote(list(...)), frame), call)
  groups <- look_up(group_arguments, group_argument)
  if (isFALSE(groups$cluster)) groups["cluster"] <- list(NULL)
  c(
    checked, columns, groups, look_up("weights", column_argument),
    look_up("subset", subset_argument),
    list(space = read_space(frame$space, columns$id, data), guarded = guarded)
  )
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

# Read the data of `mrqap_test()`. extra: list of further inputs. Gives a study.
regression_study <- function(y, x, data, settings, extra = list()) {
  if (!inherits(y, "formula")) return(listed_study(y, x, data, settings, extra))
  if (!is.null(x) && !is.null(data)) {
    abort("`x` has no meaning beside a formula.", remedy = "Name the predictors in the formula.")
  }
  data <- data %||% x
  scope <- new_scope(data, environment(y) %||% globalenv())
  subset <- settings$subset
  if (!is.null(settings[["pair"]])) {
    pairs <- read_pair_table(data, settings)
    subset <- table_subset(subset, scope)
    scope <- revise(scope, pairs = pairs_within(pairs, subset, nrow(data)))
  }
  formula <- read_formula(y, scope, settings)
  inputs <- c(
    formula$inputs, space_input(settings, c(all.vars(y), names(data))),
    argument_input(settings$weights, "weights"), argument_input(subset, "subset"), extra
  )
  study <- new_study(inputs, settings, scope, formula)
  if (!is.null(settings$space) && is.null(pair_names(settings$space)$rows)) {
    check_one_order("space", study$ids, study$layout$names[[1L]]$rows, "data")
  }
  study
}

# The study of an outcome and a list of predictors.
listed_study <- function(y, x, data, settings, extra) {
  if (is.character(y) && isTRUE(grepl("~", y, fixed = TRUE, useBytes = TRUE))) {
    abort("`y` must be a formula, not its text.", given(y), "Convert it with as.formula().")
  }
  if (any(is.null(x), !is.null(data), !is.null(settings[["pair"]]))) {
    abort(
      if (is.null(x)) "`x` must give the predictors." else "`data` needs a formula.",
      remedy = "Call mrqap_test(y, list(a = a, b = b)) or mrqap_test(y ~ a + b, data = )."
    )
  }
  check_no_columns(settings)
  x <- predictor_inputs(x, "x", y)
  new_study(c(
    list(new_input("y", "outcome", y)), x, space_input(settings, term_field(x)),
    argument_input(settings$weights, "weights"), argument_input(settings$subset, "subset"), extra
  ), settings)
}

# Refuse a formula for an argument, in a call that has no `data`.
check_no_columns <- function(settings) {
  for (arg in c(group_arguments, "weights")) {
    if (!inherits(settings[[arg]], "formula")) next
    abort(
      c(code(arg), " can name a column only beside a formula and its `data`, in mrqap_test()."),
      remedy = "Pass the values themselves, named by unit."
    )
  }
}

# The input of `space`, under a name that is not `taken`. Gives a list of one, or none.
space_input <- function(settings, taken) {
  argument_input(settings$space, "space", utils::tail(make.unique(c(unique(taken), "space")), 1L))
}

# Split predictors or controls into one input each.
# x: a matrix, a list or a stack; for several networks, a list of lists, or one list. outcome: the
# input that tells whether there are several. stem: string, for the names of those without.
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
  Map(new_input, labels, "predictor", parts, USE.NAMES = FALSE)
}

# Read the data of `qap_test()`. Gives a study whose last predictor is `x`.
correlation_study <- function(x, y, controls, settings, extra = list()) {
  check_peer_call(x, y, controls)
  check_no_columns(settings)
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
  controls <- if (!is.null(controls)) predictor_inputs(controls, "controls", x, "control")
  both <- list(new_input("x", "predictor", x), new_input("y", "outcome", y))
  space <- space_input(settings, term_field(controls))
  study <- new_study(c(both, controls, space, extra), settings)
  check_numeric(study$placed[[1L]]$sources, "x")
  revise(study, terms = c(study$terms[-1L], study$terms[1L]))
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
