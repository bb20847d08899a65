# The only file that calls Rust. Each list that crosses has the fields of a Rust struct, and no
# others: see src/rust/src/read.rs.

# Call the engine. Long work runs on threads of its own, while R's thread reports progress ten times
# a second and listens for an interrupt. When the call returns, those threads and their memory are
# gone.
# routine: a native routine such as `wrap__run`. ...: its arguments, already checked. report:
# function of the number of draws done; an error in it stops the work. Gives the routine's value.
# For a fit that does not exist, a list of its `failure` and `detail`.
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

# The part of a layout that the engine reads. Gives a list.
native_layout <- function(layout) {
  clusters <- if (!is.null(layout$clusters)) match(layout$clusters, unique(layout$clusters))
  design <- list(waves = isTRUE(layout$waves), clusters = clusters)
  c(layout[c("mode", "diag", "rows", "cols")], design)
}

# The part of a model that the engine reads. Gives a list.
native_model <- function(model) {
  list(
    layout = native_layout(model$layout), predictors = model$predictors, outcome = model$outcome,
    weights = model$weights, offset = model$offset, intercept = model$intercept,
    effects = model[["effects"]], family = model$link, quasi = model$quasi, variance = model$vcov,
    tolerance = model$tol
  )
}

# Find a cell that breaks a matrix's symmetry.
# source: list from `new_source()`. Gives numeric: its row and column, or nothing.
native_asymmetry <- function(source) call_engine(wrap__asymmetry, source)

# Make a variable. sources: list of `new_source()`, one for each network. Gives double.
native_extract <- function(layout, sources) {
  call_engine(wrap__extract, native_layout(layout), sources)
}

# Look at every cell once. variables: list. Gives a list: see `Survey` in the engine.
native_survey <- function(layout, variables, threads = 1L) {
  call_engine(wrap__survey, native_layout(layout), variables, threads = threads)
}

# Rank variables among their complete cells. Gives a list of variables.
native_ranks <- function(layout, variables, threads) {
  call_engine(wrap__ranks, native_layout(layout), variables, threads = threads)
}

# Fit the observed data.
# cells: number of complete cells, to get a value for each; or 0. Gives a list: see `Observed` in
# the engine; or a failure.
native_observe <- function(model, cells, threads) {
  call_engine(wrap__observe, native_model(model), as.double(cells), threads = threads)
}

# Extend absorbed effects to all cells. sums: a variable, the sum of each fitted cell's effects.
# Gives a variable, with a hole where the fitted cells do not determine that sum.
native_effects <- function(layout, effects, sums) {
  model <- list(
    layout = layout, predictors = list(), outcome = sums, intercept = TRUE, effects = effects,
    link = "identity", quasi = FALSE, vcov = "node", tol = 0
  )
  call_engine(wrap__extend_effects, native_model(model))
}

# Fit the observed data of many models, each on one thread.
# models: list of models. Gives a list with what `native_observe()` gives for each.
native_observe_each <- function(models, threads) {
  call_engine(wrap__observe_each, lapply(models, native_model), threads = threads)
}

# Ask what some specs give and need.
# specs: list of specs. null: list, the `null` of a scheme. Gives for each spec a list: the
# `columns` (a list of predictors) and `statistics` (character) of each number that a draw gives;
# `refits`, 1 or 0; and the `bytes` of memory that it works in.
native_describe <- function(specs, null, threads) {
  call_engine(wrap__describe, specs, null, threads = threads)
}

# Would matrix products sum the draws of all these specs? null: list, rotations.
native_multiplies <- function(specs, null) call_engine(wrap__multiplies, specs, null) == 1

# Compute a range of draws for specs that share a null model.
# first, count: number, how many draws to skip, and how many to compute. Gives for each spec a
# matrix: a column for the observed data, then one for each draw.
native_run <- function(specs, null, first, count, threads, report) {
  values <- call_engine(
    wrap__run, specs, null, as.double(first), as.double(count), threads = threads, report = report
  )
  for (k in seq_along(values)) dim(values[[k]]) <- c(length(values[[k]]) / (count + 1), count + 1)
  values
}

# One draw of a variable.
# k: number, which draw, from 1. stream: integer, under `qapallx`, which term, from 1. Gives a
# variable, whose idle slots hold anything.
native_draw <- function(layout, values, null, k, stream = 1L) {
  call_engine(wrap__draw, native_layout(layout), values, null, k - 1, stream - 1)
}

# Find the variables that the first `count` relabellings all leave as they are.
# Gives numeric: their positions.
native_unmoved <- function(layout, variables, null, count) {
  call_engine(wrap__unmoved, native_layout(layout), variables, null, as.double(count))
}

# Find the variables that have one value for each pair of the layout's clusters, and differ between
# such pairs. Gives numeric: their positions.
native_of_clusters <- function(layout, variables) {
  call_engine(wrap__of_clusters, native_layout(layout), variables)
}

# The axes of space.
# distances: double, the values of a `dist`, from 0 to 1. Gives a list: the n - 1 `vectors`, one
# after another, and `ties`, the positions of each run that shares an eigenvalue; or a failure.
native_axes <- function(distances) call_engine(wrap__axes, distances)

# The skew of a symmetric matrix's eigenvalues. Gives a number from -1 to 1.
native_skew <- function(distances, threads) call_engine(wrap__skew, distances, threads = threads)

# A dissimilarity, which may have holes, on the axes of space.
# axes: double, the `vectors` of `native_axes()`. Gives a list of `factor` and `shift`: see
# `factor()` in the engine; or a failure.
native_factor <- function(distances, axes, threads) {
  call_engine(wrap__factor, distances, axes, threads = threads)
}

# The lines of a text that are not empty. at: rising numbers of the lines to take; none is all.
# lines, bytes: numbers, the most to take. Gives a list: see `Scan` in `text.rs`.
native_lines <- function(text, at = NULL, lines = Inf, bytes = Inf) {
  call_engine(wrap__lines, native_text(text), as.integer(at), list(lines = lines, bytes = bytes))
}

# Cut a text into fields. Gives a `Scan` too.
# labels, numeric: see `Choice` in `text.rs`. table: list of its `width` and `value`, or `NULL`.
native_scan <- function(text, dialect, labels, table, numeric) {
  choice <- list(
    labels = as.integer(labels), width = table$width %||% 0, value = as.integer(table$value),
    numeric = numeric
  )
  call_engine(wrap__scan, native_text(text), choice, lapply(FUN = charToRaw, list(
    separator = dialect$sep, quote = dialect$quote, decimal = dialect$dec %||% ".",
    missing = paste(enc2utf8(paste(dialect$na)), collapse = "\n")
  )))
}

# A text, and the memory that the engine may use on it. Asking costs more than a small file does.
native_text <- function(text) c(text, room = if (length(text$bytes) > 2^22) free_memory() else Inf)

# The widest vector instructions that the engine uses on this machine.
# Gives a string: `"avx512"`, `"avx2"`, `"neon"` or `"portable"`.
engine_instructions <- function() .Call(wrap__instructions)
