# The only file that calls Rust. Each list that crosses has the fields of a Rust struct, and no
# others: see src/rust/src/read.rs.

#' Call the engine
#'
#' Long work runs on threads of its own, while R's thread reports progress ten times a second and
#' listens for an interrupt. When the call returns, those threads and their memory are gone.
#' @param routine A native routine such as `wrap__run`.
#' @param ... Its arguments, already checked.
#' @param threads Integer.
#' @param report Function of the number of draws done; an error in it stops the work.
#' @return The routine's value. For a fit that does not exist, a list of its `failure` and `detail`.
#' @noRd
call_engine <- function(routine, ..., threads = 1L, report = identity) {
  tuning <- list(instructions = "avx512", kernel = "auto")
  chosen <- getOption("robustqap.engine")
  tuning[names(chosen)] <- chosen
  control <- list(threads = threads, tick = report, tuning = tuning)
  value <- do.call(.Call, list(routine, ..., control))
  if (typeof(value) == "pairlist") .External(resume_jump, value)
  if (!is.list(value) || is.null(value[["failure"]])) return(value)
  switch(value$failure,
    memory = refuse_memory(value$detail),
    threads = abort(
      c("The system would not start ", threads, " threads."),
      remedy = "Lower `threads`, or raise the limits on processes and memory."
    ),
    misread = abort(
      c("The engine cannot read its field ", code(value$detail), "."),
      remedy = "Unset the option `robustqap.engine`. If it is not set, report this as a bug."
    ),
    value
  )
}

#' The part of a layout that the engine reads
#' @param layout A layout.
#' @return List.
#' @noRd
native_layout <- function(layout) {
  c(layout[c("mode", "diag", "rows", "cols")], waves = isTRUE(layout$waves))
}

#' The part of a model that the engine reads
#' @param model A model.
#' @return List.
#' @noRd
native_model <- function(model) {
  list(
    layout = native_layout(model$layout), predictors = model$predictors, outcome = model$outcome,
    weights = model$weights, offset = model$offset, intercept = model$intercept,
    unit_effects = isTRUE(model$unit_effects), family = model$link, quasi = model$quasi,
    variance = model$vcov, tolerance = model$tol
  )
}

#' Find a cell that breaks a matrix's symmetry
#' @param source List from `new_source()`.
#' @return Numeric: its row and column, or nothing.
#' @noRd
native_asymmetry <- function(source) call_engine(wrap__asymmetry, source)

#' Make a variable
#' @inheritParams native_layout
#' @param sources List of `new_source()`, one for each network.
#' @return Double.
#' @noRd
native_extract <- function(layout, sources) {
  call_engine(wrap__extract, native_layout(layout), sources)
}

#' Look at every cell once
#' @inheritParams native_layout
#' @param variables List.
#' @return List: see `Survey` in the engine.
#' @noRd
native_survey <- function(layout, variables) {
  call_engine(wrap__survey, native_layout(layout), variables)
}

#' Rank variables among their complete cells
#' @inheritParams native_survey
#' @inheritParams call_engine
#' @return List of variables.
#' @noRd
native_ranks <- function(layout, variables, threads) {
  call_engine(wrap__ranks, native_layout(layout), variables, threads = threads)
}

#' Fit the observed data
#' @inheritParams native_model
#' @param cells Number of complete cells, to get a value for each; or 0.
#' @inheritParams call_engine
#' @return List: see `Observed` in the engine; or a failure.
#' @noRd
native_observe <- function(model, cells, threads) {
  call_engine(wrap__observe, native_model(model), as.double(cells), threads = threads)
}

#' Fit the observed data of many models, each on one thread
#' @param models List of models.
#' @inheritParams call_engine
#' @return A list with what `native_observe()` gives for each.
#' @noRd
native_observe_each <- function(models, threads) {
  call_engine(wrap__observe_each, lapply(models, native_model), threads = threads)
}

#' Ask what some specs give and need
#' @param specs List of specs.
#' @param null List: the `null` of a scheme.
#' @inheritParams call_engine
#' @return For each spec a list: the `columns` (a list of predictors) and `statistics` (character)
#'   of each number that a draw gives; `refits`, 1 or 0; and the `bytes` of memory that it works in.
#' @noRd
native_describe <- function(specs, null, threads) {
  call_engine(wrap__describe, specs, null, threads = threads)
}

#' Compute a range of draws for specs that share a null model
#' @inheritParams native_describe
#' @param first,count Number: how many draws to skip, and how many to compute.
#' @return For each spec a matrix: a column for the observed data, then one for each draw.
#' @noRd
native_run <- function(specs, null, first, count, threads, report) {
  values <- call_engine(
    wrap__run, specs, null, as.double(first), as.double(count), threads = threads, report = report
  )
  for (k in seq_along(values)) dim(values[[k]]) <- c(length(values[[k]]) / (count + 1), count + 1)
  values
}

#' One draw of a variable
#' @inheritParams native_layout
#' @param values A variable.
#' @inheritParams native_describe
#' @param k Number: which draw, from 1.
#' @param stream Integer: under `qapallx`, which term, from 1.
#' @return A variable, whose idle slots hold anything.
#' @noRd
native_draw <- function(layout, values, null, k, stream = 1L) {
  call_engine(wrap__draw, native_layout(layout), values, null, k - 1, stream - 1)
}

#' Find the variables that the first `count` relabellings all leave as they are
#' @inheritParams native_survey
#' @inheritParams native_run
#' @return Numeric: their positions.
#' @noRd
native_unmoved <- function(layout, variables, null, count) {
  call_engine(wrap__unmoved, native_layout(layout), variables, null, as.double(count))
}

#' The axes of space
#' @param distances Double: the values of a `dist`, from 0 to 1.
#' @return A list: the n - 1 eigenvalues, `values`, and their `vectors`, one after another; or a
#'   failure.
#' @noRd
native_axes <- function(distances) call_engine(wrap__axes, distances)

#' The skew of a symmetric matrix's eigenvalues
#' @inheritParams native_axes
#' @inheritParams call_engine
#' @return Number from -1 to 1.
#' @noRd
native_skew <- function(distances, threads) call_engine(wrap__skew, distances, threads = threads)

#' A dissimilarity, which may have holes, on the axes of space
#' @inheritParams native_skew
#' @param axes Double: the `vectors` of `native_axes()`.
#' @return A list of `factor` and `shift`: see `factor()` in the engine; or a failure.
#' @noRd
native_factor <- function(distances, axes, threads) {
  call_engine(wrap__factor, distances, axes, threads = threads)
}

#' A dialect as the engine reads it
#' @param dialect A dialect.
#' @return List of raw vectors.
#' @noRd
native_dialect <- function(dialect) {
  lapply(FUN = charToRaw, list(
    separator = dialect$sep, quote = dialect$quote, decimal = dialect$dec,
    missing = paste(enc2utf8(dialect$na), collapse = "\n")
  ))
}

#' Read a line of plainly written numbers
#' @param bytes Raw.
#' @param skip Number: the bytes to pass over.
#' @inheritParams native_dialect
#' @return Double; empty if some field is neither such a number, blank nor missing.
#' @noRd
native_numbers <- function(bytes, skip, dialect) {
  call_engine(wrap__numbers, bytes, as.double(skip), native_dialect(dialect))
}

#' Read plainly written lines of a table of pairs
#' @param skip Number: the lines to pass over.
#' @param table A table, from `find_table()`.
#' @inheritParams native_numbers
#' @return List: see `Table` in `text.rs`. It is empty if some line is unusual.
#' @noRd
native_pairs <- function(bytes, skip, table, dialect) {
  columns <- lapply(list(width = table$width, pair = table$pair, value = table$value), as.integer)
  call_engine(wrap__pairs, bytes, as.double(skip), columns, native_dialect(dialect))
}

#' The widest vector instructions that the engine uses on this machine
#' @return String: `"avx512"`, `"avx2"` or `"portable"`.
#' @noRd
engine_instructions <- function() .Call(wrap__instructions)
