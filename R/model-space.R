# `space` joins the inputs as one more control, so that its units are matched as theirs are.

# Read the data of `qap_test()`, with any `space` as its last control.
# Gives a frame. With `space`, a field of that name says which variable holds it.
spatial_correlation_frame <- function(x, y, controls, settings) {
  read <- function(controls) correlation_frame(x, y, controls, settings)
  if (is.null(settings$space)) return(read(controls))
  check_peer_call(x, y, controls)
  inputs <- with_space(controls, "controls", "control", y, settings)
  space_frame(read(inputs), names(inputs)[length(inputs)], function() read(controls))
}

# Read the data of `mrqap_test()`, with any `space` as its last predictor.
spatial_regression_frame <- function(y, x, data, settings) {
  plain <- function() regression_frame(y, x, data, settings)
  is_formula <- inherits(y, "formula")
  if (is.null(settings$space) || (!is_formula && is.null(x))) return(plain())
  if (!is_formula) {
    inputs <- with_space(x, "x", "x", y, settings)
    frame <- regression_frame(y, inputs, data, settings)
    return(space_frame(frame, names(inputs)[length(inputs)], plain))
  }
  check_one_network(y, data %||% x, settings)
  label <- space_label(c(all.vars(y), names(data), names(x)))
  beside <- function(env) list2env(stats::setNames(list(settings$space), label), parent = env)
  inside <- function(data) if (is.environment(data)) beside(data) else data
  formula <- y
  formula[[length(y)]] <- call("+", y[[length(y)]], as.name(label))
  environment(formula) <- beside(environment(y) %||% globalenv())
  # terms() warns, wrongly, of a variable that stands beside a `.` and is not in the data.
  frame <- withCallingHandlers(
    regression_frame(formula, inside(x), inside(data), settings),
    warning = function(w) if (grepl("EncodeVars", w$message)) invokeRestart("muffleWarning")
  )
  table <- data %||% x
  if (is.data.frame(table) && is.null(c(settings[["pair"]], pair_names(settings$space)$rows))) {
    units <- frame$layout$names[[1L]]$rows
    ids <- suppressMessages(suppressWarnings(row_ids(table, settings[["id"]], list(units))))
    check_one_order("space", ids, units, "data")
  }
  space_frame(frame, label, plain)
}

# Refuse a formula over several networks before `space` fails to match them.
# formula: a formula. data: its `data`.
check_one_network <- function(formula, data, settings) {
  if (length(c(settings[["networks"]], settings[["waves"]]))) refuse_space_design("several")
  if (!is.name(formula[[2L]])) return(invisible())
  env <- environment(formula) %||% globalenv()
  check_space_outcome(named_values(formula[[2L]], data_list(data), env)[[1L]])
}

# Refuse an outcome that is plainly several networks, or two-mode.
# outcome: an input as the user gave it, or `NULL`.
check_space_outcome <- function(outcome) {
  if (is.list(outcome) && !is_pairs(outcome) && length(outcome) > 1L) refuse_space_design("several")
  bare <- is.matrix(outcome) && is.null(attr(outcome, "n", exact = TRUE))
  if (bare && abs(diff(dim(outcome))) > 1L) refuse_space_design("twomode")
}

# Add `space` to the matrices of an argument. Gives a named list, with `space` last.
with_space <- function(x, arg, stem, outcome, settings) {
  check_space_outcome(outcome)
  inputs <- if (!is.null(x)) predictor_inputs(x, arg, settings$space, stem)
  c(inputs, stats::setNames(list(settings$space), space_label(names(inputs))))
}

# A name for the variable that holds `space`. taken: character, the names in use. Gives a string.
space_label <- function(taken) utils::tail(make.unique(c(unique(taken), "space")), 1L)

# Mark a frame's `space`, which is the user's own predictor if they gave the same distances.
# frame: a frame with `space` among its variables. plain: function that reads the frame without it.
space_frame <- function(frame, label, plain) {
  layout <- frame$layout
  if (layout$mode == "twomode" || layout$diag) {
    refuse_space_design(if (layout$diag) "diag" else "twomode")
  }
  space <- frame$values[[label]]
  idle <- idle_slots(layout)
  others <- setdiff(attr(frame$terms, "term.labels") %||% names(frame$values)[-1L], label)
  twin <- Find(function(name) {
    values <- frame$values[[name]]
    is.numeric(values) && length(values) == length(space) &&
      isTRUE(pair_correlation(replace(values, idle, NA), space) > 1 - 1e-10)
  }, others)
  if (!is.null(twin)) frame <- plain()
  frame$space <- twin %||% label
  frame
}

# The correlation of two variables on the cells that both have.
# a, b: numeric. Gives a number; `NA` where there is none.
pair_correlation <- function(a, b) {
  suppressWarnings(stats::cor(as.double(a), as.double(b), use = "na.or.complete"))
}

# Refuse a design that has no single map. design: string, `"several"`, `"twomode"` or `"diag"`.
refuse_space_design <- function(design) {
  words <- switch(design,
    several = c("several networks or waves", "Test each on its own."),
    twomode = c("two-mode data", "Compare the rows by a dissimilarity, such as dist() gives."),
    diag = c("`diag = TRUE`", "Leave out `diag`: a unit is at no distance from itself.")
  )
  abort(c("`space` cannot be used with ", words[1L], "."), remedy = words[2L])
}

# Check a model's `space`, and find the terms that only restate it.
# Gives the model. With `space` it has that field, the position of its predictor, and `spatial`, the
# names of the terms that are functions of it.
settle_space <- function(model, label) {
  if (is.null(label)) return(model)
  layout <- model$layout
  if (length(layout$rows) > 1L) refuse_space_design("several")
  model$space <- model$terms[[label]]
  values <- model$predictors[[model$space]]
  if (!is_undirected(values, layout)) {
    abort("`space` must be symmetric.", remedy = "Pass the mean of it and its transpose.")
  }
  distances <- lower_triangle(values, layout)
  if (anyNA(distances)) {
    abort(
      "`space` must give the distance between every two units.",
      paste0("It lacks ", count_of(sum(is.na(distances)), "pair"), "."),
      "Pass coordinates, or leave out the units whose place is unknown."
    )
  }
  restates <- function(values) restates_space(lower_triangle(values, layout), distances)
  if (restates(model$outcome)) refuse_isolation(model$label)
  spatial <- vapply(model$terms, function(at) all(vapply(model$predictors[at], restates, NA)), NA)
  model$spatial <- names(model$terms)[spatial]
  model
}

# Is a matrix little more than the distances in space, or a monotone function of them?
# x, distances: numeric, two triangles.
restates_space <- function(x, distances) {
  if (isTRUE(abs(pair_correlation(x, distances)) > 0.99)) return(TRUE)
  monotone <- function(at) {
    sorted <- x[at][order(distances[at])]
    !is.unsorted(sorted, na.rm = TRUE) || !is.unsorted(-sorted, na.rm = TRUE)
  }
  # A few pairs rule out most matrices without a long sort.
  monotone(seq_len(min(length(x), 500L))) && monotone(seq_along(x))
}

# Refuse to test space against itself. label: character, the matrices that restate `space`.
refuse_isolation <- function(label) {
  abort(
    c(code(label), " is `space` itself, or nearly, so nothing is left to test beside it."),
    remedy = "A test against space itself (isolation by distance) needs no `space`: leave it out."
  )
}

# Say which predictors are tested, for the sake of space.
# model: a model from `settle_space()`. columns: integer. Gives the model. With `space` those
# columns are its `flipped`; without, it may get `advice`.
mark_tested <- function(model, columns) {
  if (is.null(model[["space"]])) {
    model$advice <- c(model$advice, neighbour_advice(model, columns))
    return(model)
  }
  spatial <- Filter(function(at) any(at %in% columns), model$terms[model$spatial])
  if (length(spatial)) refuse_isolation(names(spatial)[1L])
  model$flipped <- columns
  model
}
