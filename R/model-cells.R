# Read an input as one labelled matrix for each network.
# x: a matrix in any accepted form, or a list of them. mode: string, the `mode` argument. Gives a
# list of labelled matrices, named as `x` is.
read_networks <- function(x, arg, mode) {
  parts <- if (is_pairs(x)) list(x) else read_stack(x, arg)
  if (!length(parts)) abort(c(code(arg), " is empty."), remedy = "Pass a matrix or a list of them.")
  Map(function(x, arg) {
    m <- read_pairs(x, arg, mode)
    if (is_graph(x) || is.data.frame(x)) attr(m, "holder") <- name_holder(x, arg)
    m
  }, parts, network_args(arg, seq_along(parts), length(parts)))
}

# How to name one network's matrix in messages.
# arg: character, the names of the inputs. network, count: integer, which network, of how many.
# Gives character.
network_args <- function(arg, network, count) {
  if (count == 1L) arg else paste0(arg, "[[", network, "]]")
}

# Put one value for each network in the order of the networks.
# parts: list. first: list, one element for each network, with their names if they have any. Gives
# `parts`, reordered.
match_networks <- function(parts, first, arg) {
  if (length(parts) != length(first)) {
    abort(
      c(code(arg), " must have one element for each network."),
      paste0("It has ", length(parts), ", and the first matrix argument has ", length(first), "."),
      c(
        "For several networks give every input as a list of the same length, and otherwise none.",
        if (length(first) == 1L) "Several matrices of one network are separate terms or controls."
      )
    )
  }
  wanted <- names(first)
  if (is.null(wanted) || is.null(names(parts)) || identical(wanted, names(parts))) return(parts)
  at <- match(wanted, names(parts))
  if (anyNA(at) || anyDuplicated(at)) {
    abort(
      c(code(arg), " does not name the same networks as the first list."),
      paste0("It has ", listing(names(parts)), "; the first has ", listing(wanted), "."),
      "Use the same names, or remove them to match the networks by position."
    )
  }
  parts[at]
}

# Match the units of all inputs, network by network.
# inputs: named list of results of `read_networks()`. spare: logical, for each input or for all: may
# it have further units, which are ignored? Gives a list: the flags `twomode`, `waves`, `shared` and
# `diag`; `units`, each network's result of `match_units()`; `sources`, for each input a list with
# one `new_source()` for each network; and `unordered`, a sentence that says why nothing can be
# matched by position, or `NULL`.
align_inputs <- function(inputs, settings, spare = FALSE) {
  first <- inputs[[1L]]
  oblong <- vapply(first, function(m) diff(pair_dim(m)) != 0L, NA)
  aligned <- list(
    twomode = settings$mode == "twomode" || (settings$mode == "auto" && any(oblong)),
    waves = !is.null(settings[["waves"]]), shared = identical(settings$match.units, "shared"),
    diag = settings$diag
  )
  if (aligned$twomode && settings$diag) {
    abort("`diag = TRUE` has no meaning for two-mode data, whose cells are all used.",
      remedy = "Leave out `diag`, or pass square matrices."
    )
  }
  tabled <- !is.null(settings[["pair"]])
  if (isTRUE(settings[["waves"]]) && length(first) == 1L) {
    abort(
      c("With `waves = TRUE`, ", code(names(inputs)[1L]), " must be a list of matrices."),
      remedy = "Give it a matrix for each wave, or leave out `waves`."
    )
  }
  if (aligned$waves) inputs <- Map(fill_waves, inputs, names(inputs), aligned$twomode)
  if (aligned$waves || tabled) {
    inputs <- lapply(inputs, function(x) if (length(x) == 1L) rep(unname(x), length(first)) else x)
    inputs[[1L]] <- stats::setNames(inputs[[1L]], names(first))
    aligned$unordered <- check_named(inputs, first, tabled)
  }
  inputs <- Map(match_networks, inputs, list(first), names(inputs))
  count <- if (aligned$waves) 1L else length(first)
  units <- lapply(seq_len(count), function(network) {
    matrices <- lapply(inputs, `[[`, network)
    names(matrices) <- network_args(names(inputs), network, count)
    match_units(matrices, aligned$twomode, aligned$shared, spare)
  })
  units <- stats::setNames(rep_len(units, length(first)), names(first))
  sources <- lapply(seq_along(inputs), function(k) {
    matrix_sources(inputs[[k]], lapply(units, function(network) network$index[[k]]))
  })
  c(aligned, list(units = units, sources = stats::setNames(sources, names(inputs))))
}

# Refuse matrices without names where the units have no order that the user gave them.
# first: list, the first input as it was read. tabled: flag, do the units come from a table of
# pairs? Gives a sentence that says why position means nothing, or `NULL` if it has a meaning.
check_named <- function(inputs, first, tabled) {
  units <- lapply(inputs[[1L]], pair_names)
  if (all(vapply(unlist(units, FALSE), is_automatic, NA))) return(NULL)
  if (!tabled && all_same(lapply(first, pair_names))) return(NULL)
  why <- if (tabled) {
    "A table of pairs does not put its units in an order."
  } else {
    "The waves do not all have the same units in one order."
  }
  for (k in seq_along(inputs)[-1L]) {
    bare <- function(m) is_unnamed(Find(length, pair_names(m)), units[[1L]]$rows)
    if (any(vapply(inputs[[k]], bare, NA))) refuse_unnamed(names(inputs)[k], why)
  }
  why
}

# Describe one input's matrices to the engine.
# matrices: list of labelled matrices, one for each network. index: list, for each, the `rows` and
# `cols` that put it in order, or `NULL`s. Gives a list of `new_source()`, with the attribute
# `levels` if the input is categorical.
matrix_sources <- function(matrices, index) {
  levels <- NULL
  if (any(vapply(matrices, is.factor, NA))) {
    matrices <- lapply(matrices, function(m) if (is.factor(m)) m else as_factor_matrix(m))
    levels <- shared_levels(lapply(matrices, levels))
  }
  sources <- Map(function(m, index) {
    size <- pair_dim(m)
    values <- if (is.factor(m)) match(levels(m), levels)[as.integer(m)] else m
    new_source(
      if (is.double(values)) values else as.double(values), size[1L],
      index$rows %||% seq_len(size[1L]), index$cols %||% seq_len(size[2L]),
      triangle = if (inherits(m, "dist")) FALSE
    )
  }, matrices, index)
  structure(unname(sources), levels = levels)
}

# The categories of all networks, in an order that does not depend on which network lacks one.
# each: list, each network's levels. Gives character.
shared_levels <- function(each) {
  levels <- unique(c(each[[which.max(lengths(each))]], unlist(each)))
  if (any(vapply(each, is.unsorted, NA))) levels else sort(levels)
}

# Read numbers as categories. m: a numeric labelled matrix. Gives a factor with dimensions.
as_factor_matrix <- function(m) structure(factor(as.matrix(m)), dim = pair_dim(m))

# Tell the engine where a network's cells are.
# values: double. height: integer, the number of rows that are stored. rows, cols: integer, the
# stored row and column of each unit. triangle: `NULL` for a whole matrix; for a lower triangle, a
# flag: has it the diagonal? skip: number, how many of `values` come before the matrix. Gives a
# list.
new_source <- function(values, height, rows, cols, triangle = NULL, skip = 0) {
  list(values = values, height = height, rows = rows, cols = cols, triangle = triangle, skip = skip)
}

# Describe a variable as sources, in order to lay it out anew.
# values: double, a value for each slot. rows, cols: list, for each network, the rows and columns to
# keep. Gives a list of `new_source()`.
variable_sources <- function(values, layout, rows = lapply(layout$rows, seq_len), cols = rows) {
  counts <- slot_counts(layout)
  triangle <- if (layout$mode == "graph") layout$diag
  Map(new_source, list(values), layout$rows, rows, cols, list(triangle), cumsum(counts) - counts)
}

# Find a cell that breaks symmetry by more than rounding error.
# sources: list of `new_source()`. Gives `NULL`, or numeric: the network, row and column.
find_asymmetry <- function(sources) {
  for (network in seq_along(sources)) {
    source <- sources[[network]]
    if (!is.null(source$triangle)) next
    cell <- native_asymmetry(source)
    if (length(cell)) return(c(network, cell))
  }
  NULL
}

# Is a source already the variable that a layout asks for? sources: list of `new_source()`.
is_laid_out <- function(sources, layout) {
  source <- sources[[1L]]
  length(sources) == 1L && length(source$values) == slot_counts(layout)[1L] &&
    identical(source$triangle, if (layout$mode == "graph") layout$diag) &&
    !is.unsorted(source$rows) && !is.unsorted(source$cols)
}

# Make a variable, without a copy where the user's matrix will do.
# Gives a factor, or a double vector whose attributes mean nothing.
lay_out <- function(sources, layout) {
  levels <- attr(sources, "levels")
  if (is.null(levels) && is_laid_out(sources, layout)) return(sources[[1L]]$values)
  values <- native_extract(layout, sources)
  if (is.null(levels)) values else structure(as.integer(values), levels = levels, class = "factor")
}

# Turn aligned inputs into variables. They get the layout of a graph only if all are symmetric. A
# formula can still make symmetric terms of them, so `settle_mode()` has the last word.
# aligned: list from `align_inputs()`. Gives a list of the `layout`; `values`, a named list of
# variables; `unshared`, the units that `match.units` left out; and `notes`, sentences to print with
# the result.
input_variables <- function(aligned, settings) {
  sources <- aligned$sources
  directed <- function(input) !is.null(find_asymmetry(input))
  mode <- if (aligned$twomode) {
    "twomode"
  } else if (settings$mode == "digraph" || !is.null(Find(directed, sources))) {
    "digraph"
  } else {
    "graph"
  }
  layout <- new_layout(mode, settings$diag, aligned$units)
  copies <- sum(!vapply(sources, is_laid_out, NA, layout))
  check_memory(sum(slot_counts(layout)) * (copies + length(sources) + (mode == "graph")))
  values <- lapply(sources, lay_out, layout)
  if (aligned$waves) layout$waves <- TRUE
  c(list(layout = layout, values = values), report_unshared(aligned, layout))
}

# Tell which units were left out because some input lacks them.
# Gives a list of `unshared` and `notes`, both character; `NULL` if there are none.
report_unshared <- function(aligned, layout) {
  each <- lapply(if (aligned$waves) aligned$units[1L] else aligned$units, `[[`, "unshared")
  unshared <- unlist(each, use.names = FALSE)
  if (!length(unshared)) return(NULL)
  hint <- if (anyDuplicated(tolower(trimws(printable(unique(unshared)))))) {
    "Some of these differ only in case or spaces: see tolower() and trimws()."
  }
  networks <- rep(network_labels(layout)[seq_along(each)], lengths(each))
  if (length(each) > 1L) unshared <- paste0(networks, ": ", unshared)
  note <- paste0(
    "Left out ", count_of(length(unshared), "unit"), " that not every input has: ",
    listing(printable(unshared)), "."
  )
  inform(note, hint)
  list(unshared = unshared, notes = c(note, hint))
}

# Refuse categories where only numbers will do.
check_numeric <- function(value, arg) {
  if (is.factor(value)) {
    abort(
      c(code(arg), " must hold numbers."),
      paste0("It holds the categories ", listing(levels(value)), "."),
      "Compare it with one category to get 0 and 1, or use it as a predictor in mrqap_test()."
    )
  }
}
