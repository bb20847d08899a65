# The linear predictor of a regression's complete pairs. Gives double.
linear_predictors <- function(x) x[["linear.predictors"]] %||% x$fitted.values

# The linear predictor of other pairs.
# design: matrix from `new_design()`. network: the name of each pair's network, or `NULL`. Networks
# that were fitted without names can be given by position. Gives double.
new_predictors <- function(x, design, network) {
  eta <- drop(design %*% x$coefficients) + attr(design, "offset")
  if (length(x$intercepts) <= 1L) return(eta)
  at <- if (length(network)) match(label_text(network), names(x$intercepts))
  if (is.numeric(network) && is.null(names(x$cells$layout$names))) {
    at <- match(network, seq_along(x$intercepts))
  }
  if (!length(at) || anyNA(at[!is.na(network)])) {
    abort(
      "`newdata` must say which of the fitted networks it holds, as each has its own intercept.",
      paste0("They are ", listing(names(x$intercepts)), "."),
      "Name the matrices of each list by them, or give a table of pairs the column that does."
    )
  }
  eta + unname(x$intercepts)[at]
}

# Name the two units of each slot.
# Gives a data frame: `network`, if there are several; `from`, the row's unit; and `to`. Units
# without names are numbered.
slot_pairs <- function(layout) {
  parts <- Map(function(names, rows, cols) {
    used <- matrix(TRUE, rows, cols)
    at <- which(if (layout$mode == "graph") lower.tri(used, layout$diag) else used, arr.ind = TRUE)
    list(from = names$rows[at[, 1L]] %||% at[, 1L], to = names$cols[at[, 2L]] %||% at[, 2L])
  }, layout$names, layout$rows, layout$cols)
  column <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  pairs <- list2DF(list(from = column("from"), to = column("to")))
  if (length(parts) == 1L) return(pairs)
  list2DF(c(list(network = rep(network_labels(layout), slot_counts(layout))), pairs))
}

# The two units of each pair that a regression used.
# Gives rows of `slot_pairs()`, in the order of the fitted values.
used_pairs <- function(x) {
  layout <- x$cells$layout
  # Units without names keep their numbers when others are dropped.
  numbers <- function(size, prefix) {
    gone <- substring(x$dropped[startsWith(x$dropped, prefix)], nchar(prefix) + 1L)
    setdiff(seq_len(size + length(gone)), as.integer(gone))
  }
  several <- length(layout$rows) > 1L && !isTRUE(layout$waves)
  networks <- if (several) paste0(network_labels(layout), ": ") else ""
  layout$names[] <- Map(function(names, rows, cols, network) {
    prefix <- paste0(network, if (layout$mode == "twomode") c("row ", "column ") else c("", ""))
    list(
      rows = names$rows %||% numbers(rows, prefix[1L]),
      cols = names$cols %||% numbers(cols, prefix[2L])
    )
  }, layout$names, layout$rows, layout$cols, networks)
  pairs <- slot_pairs(layout)
  if (length(x$cells$absent)) list2DF(lapply(pairs, `[`, -x$cells$absent)) else pairs
}

# Find the variables of a regression's own pairs again.
# data: the data, or `NULL` for those that its call names. env: environment, the user's. Gives a
# list, for `used_pairs()`: `values`, the formula's variables, and their `design`. For a table of
# pairs also that `table`, and the position of each of its `rows` among those pairs.
fitted_pairs <- function(x, data, env) {
  lacking <- function(found) {
    abort(
      "The predictors are needed, and a result keeps no copy of them.", found,
      "Call this where the data of the fit can be found, or pass them."
    )
  }
  frame <- tryCatch(
    suppressMessages(suppressWarnings(called_frame(x, data, env))),
    error = function(error) lacking(sub("\n.*", "", conditionMessage(error)))
  )
  key <- function(table) do.call(paste, c(unname(table), sep = "\r"))
  slots <- key(slot_pairs(frame$layout))
  own <- used_pairs(x)
  at <- match(key(own), slots)
  values <- lapply(frame$values, slot_values, at, length(slots))
  design <- new_design(x, list(values = values[-1L]), own = TRUE)
  same <- if (isTRUE(x$recipe$unit_effects)) {
    y <- values[[1L]]
    y <- if (is.matrix(y)) y[, 1L] / rowSums(y) else as.double(y) - is.factor(y)
    all.equal(y, x$fitted.values + x$residuals)
  } else {
    all.equal(new_predictors(x, design, own$network), linear_predictors(x), tolerance = 1e-6)
  }
  if (!isTRUE(same)) lacking("Those found here give other fitted values.")
  rows <- table_positions(frame[["rows"]], frame$layout, at)
  list(values = values, design = design, table = frame[["table"]], rows = unname(rows))
}

# Read the data that a regression's call names.
# Gives a frame, with the `table` of pairs if there is one.
called_frame <- function(x, data, env) {
  call <- changed_call(x, list())
  argument <- function(name) eval(call[[name]], env)
  settings <- frame_settings(x)
  held <- if (has_formula(x)) data %||% argument("data")
  settings$space <- read_space(argument("space"), settings[["id"]], held)
  # These two can leave units out, and weights can make the pairs directed.
  settings$weights <- column_argument(call[["weights"]], argument("weights"), held, env, "weights")
  settings$strata <- strata_argument(call[["strata"]], argument("strata"), held, env)
  if (!has_formula(x)) {
    return(spatial_regression_frame(argument("y"), data %||% argument("x"), NULL, settings))
  }
  formula <- stats::as.formula(bare_formula(formula(x)), env)
  frame <- spatial_regression_frame(formula, NULL, held, settings)
  c(frame, list(table = if (!is.null(settings[["pair"]])) held))
}
