# From a result back to its own pairs and their variables.

# Name the two units of each slot.
# Gives a data frame: `network`, if there are several; `from`, the row's unit; and `to`. Units
# without names are numbered.
slot_pairs <- function(layout) {
  parts <- Map(function(names, rows, cols) {
    at <- slot_units(list(mode = layout$mode, diag = layout$diag, rows = rows, cols = cols))
    if (layout$mode == "twomode") at$column <- at$column - rows
    list(from = names$rows[at$row] %||% at$row, to = names$cols[at$column] %||% at$column)
  }, layout$names, layout$rows, layout$cols)
  column <- function(name) unlist(lapply(parts, `[[`, name), use.names = FALSE)
  network <- if (length(parts) > 1L) list(
    network = rep(network_labels(layout), slot_counts(layout))
  )
  list2DF(c(network, list(from = column("from"), to = column("to"))))
}

# A layout in which units without names have their numbers, from before any were `dropped`.
numbered_layout <- function(layout, dropped = character()) {
  numbers <- function(size, prefix) {
    gone <- substring(dropped[startsWith(dropped, prefix)], nchar(prefix) + 1L)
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
  layout
}

# The rows of `slot_pairs()` that a regression used, in the order of its fitted values.
used_pairs <- function(x) {
  list2DF(lapply(slot_pairs(numbered_layout(x$cells$layout, x$dropped)), `[`, used_cells(x)$slots))
}

# The `layout` of a regression, and the `slots` that it used.
used_cells <- function(x) {
  slots <- seq_len(sum(slot_counts(x$cells$layout)))
  if (length(x$cells$absent)) slots <- slots[-x$cells$absent]
  list(layout = x$cells$layout, slots = slots)
}

# The slots of some rows of `slot_pairs()` in another layout. Gives numeric, with `NA`.
pair_slots <- function(pairs, layout) {
  network <- if (is.null(pairs$network)) 1L else match(pairs$network, network_labels(layout))
  named_slots(numbered_layout(layout), network, pairs$from, pairs$to)
}

# Find the variables of a result's own pairs again, and check that they are what it had.
# data: the data, or `NULL` for those that its call names. env: the user's. extra: named list of
# further expressions, evaluated as a formula's variables are.
# Gives a list: what `used_cells()` does; the `pairs`, as from `used_pairs()`;
# their `values`, the outcome first; and those of
# `extra`. A regression adds their `design`, and for a table of pairs that `table` and the position
# of each of its `rows` among the pairs. For a correlation the last of the values is `x`.
fitted_pairs <- function(x, data, env, extra = list()) {
  lacking <- function(found) {
    abort(
      "The predictors are needed, and the result does not hold them all.", found,
      "Call this where the data of the fit can be found, or pass them."
    )
  }
  inputs <- Map(new_input, names(extra), "extra", extra, list(constants_in(x, env)))
  found <- tryCatch(
    suppressMessages(suppressWarnings(called_study(x, data, env, unname(inputs)))),
    error = function(error) lacking(sub("\n.*", "", conditionMessage(error)))
  )
  study <- found$study
  layout <- study$layout
  role <- term_field(study$terms, "role")
  values <- make_terms(study)
  if (inherits(x, "qap_test")) {
    model <- new_model(study, found$settings)
    pairs <- slot_pairs(numbered_layout(model$layout, dropped_labels(model)))
    cells <- list(layout = model$layout, slots = complete_slots(model))
    pairs <- list2DF(lapply(pairs, `[`, cells$slots))
    same <- nrow(pairs) == x$n && (x$correlation %in% c("kendall", "function") ||
      isTRUE(all.equal(observed_correlation(model, x$correlation), unname(x$estimate))))
    if (!same) lacking("Those found here give another estimate.")
    used <- role == "outcome" | names(values) %in% names(model$terms)
  } else {
    cells <- used_cells(x)
    pairs <- used_pairs(x)
    used <- role == "outcome" | names(values) %in% variable_labels(x)
  }
  at <- pair_slots(pairs, layout)
  values <- lapply(values, take_slots, at, sum(slot_counts(layout)))
  own <- c(cells, list(
    pairs = pairs, values = values[used & role != "extra"], extra = values[role == "extra"]
  ))
  if (inherits(x, "qap_test")) {
    within <- model$predictors[names(model$predictors) == within_term]
    within <- lapply(within, `[`, complete_slots(model))
    return(revise(own, values = append(own$values, within, length(own$values) - 1L)))
  }
  design <- new_design(x, list(values = own$values[-1L], within = fitted_within(x)), own = TRUE)
  if (!is_fitted(x, own$values[[1L]], design, pairs$network)) {
    lacking("Those found here give other fitted values.")
  }
  rows <- if (!is.null(study$rows)) match(table_slots(study$rows, layout), at)
  c(own, list(design = design, table = if (length(rows)) found$data, rows = rows))
}

# Are an outcome `y` and a `design` those that a regression was fitted to?
is_fitted <- function(x, y, design, network) {
  same <- function(a, b) isTRUE(all.equal(unname(a), unname(b), tolerance = 1e-6))
  y <- if (NCOL(y) > 1L) y[, 1L] / rowSums(y) else as.double(y) - is.factor(y)
  if (!same(y, x$fitted.values + x$residuals)) return(FALSE)
  effects <- if (isTRUE(x$recipe$unit_effects)) x$recipe$effect_sums else 0
  if (length(effects)) {
    return(same(new_predictors(x, design, network) + effects, linear_predictors(x)))
  }
  # Format 2 kept no effects. But at the estimate, the scores of a canonical link add up to zero.
  scores <- design * x$residuals * (x[["weights"]] %||% 1)
  x$family$link == "probit" || isTRUE(all(abs(colSums(scores)) <= 1e-4 * colSums(abs(scores))))
}

# Read the data that a result's call names, as its verb did.
# extra: list of inputs. Gives a list of the `study`, its `settings` and its `data`.
called_study <- function(x, data, env, extra) {
  regression <- inherits(x, "mrqap_test")
  call <- changed_call(x, list())
  unused <- c(setdiff(common_arguments, c("mode", "diag")), if (!length(x$unshared)) "strata")
  call <- call[!names(call) %in% c(unused, "randomisations", "diagonal", "directed")]
  call[c("diag", "match.units", "missing.units")] <- list(
    x$design$diag, "shared", if (x$design$idle.units > 0L) "keep" else "drop"
  )
  call$mode <- if (is.null(x$call[["mode"]]) && is.null(x$call[["directed"]])) "auto" else x$mode
  columns <- intersect(c("id", "pair", "networks", "waves"), names(x$recipe))
  call[columns] <- x$recipe[columns]
  if (has_formula(x)) call$y <- stats::as.formula(bare_formula(formula(x)), constants_in(x, env))
  if (!is.null(data)) {
    given <- if (has_formula(x)) list(data = data) else if (regression) list(x = data) else data
    call[names(given)] <- given
  }
  verb <- getExportedValue("robustqap", if (regression) "mrqap_test" else "qap_test")
  call[[1L]] <- as.function(c(formals(verb), quote(environment())), topenv())
  frame <- eval(call, env)
  settings <- read_settings(frame, call, env, frame[["data"]])
  study <- if (regression) {
    regression_study(frame$y, frame$x, frame$data, settings, extra)
  } else {
    correlation_study(frame$x, frame$y, frame$controls, settings, extra)
  }
  list(study = study, settings = settings, data = frame[["data"]])
}
