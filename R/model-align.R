# Turn the matrices, columns and attribute terms of a formula into variables.
# leaves: list, what `find_leaves()` found. Gives a list as from `input_variables()`, with `values`
# in the order of `leaves`, the `strata`, what the attribute terms `learnt`, and for a table of
# pairs its `rows`, for `table_positions()`.
leaf_variables <- function(leaves, scope, settings) {
  having <- function(field) Filter(function(leaf) !is.null(leaf[[field]]), leaves)
  read <- having("networks")
  inputs <- lapply(read, `[[`, "networks")
  spare <- vapply(read, function(leaf) isTRUE(leaf$spare) || !is.null(scope$pairs), NA)
  if (!is.null(scope$pairs)) {
    if (scope$pairs$twomode) settings$mode <- "twomode"
    numbers <- row_inputs(having("column"), scope$pairs, settings$mode)
    inputs <- c(numbers, inputs)
    spare <- c(logical(length(numbers)), spare)
  }
  if (!length(inputs)) {
    abort("The formula needs at least one matrix, to say what the units are.",
      remedy = "Use a matrix as the outcome, such as dist(v) in place of absdiff(v)."
    )
  }
  keys <- names(inputs)
  names(inputs) <- c(rep("data", length(inputs) - length(read)), vapply(read, leaf_text, ""))
  aligned <- align_inputs(inputs, settings, spare)
  names(aligned$sources) <- keys
  for (leaf in read) check_lost_names(leaf, aligned$units[[1L]]$names$rows)
  graphs <- if (length(having("expr")) || inherits(settings$strata, "formula")) {
    graph_attributes(c(scope$graphs, lapply(read, `[[`, "value")))
  }
  values <- lapply(having("expr"), term_values, scope, graphs, aligned, settings[["learnt"]])
  strata <- find_strata(settings$strata, scope, graphs, aligned)
  frame <- attribute_frame(aligned, values, strata, settings)
  if (!is.null(scope$pairs)) frame <- add_columns(frame, having("column"), numbers, scope, settings)
  frame$values <- frame$values[names(leaves)]
  frame$learnt <- do.call(c, unname(lapply(do.call(c, unname(values)), `[[`, "learnt")))
  frame
}

# Match attributes and strata to aligned inputs, and make variables of them all.
# aligned: list from `align_inputs()`. values: named list of results of `term_values()`. strata: the
# argument, looked up. Gives a list as from `input_variables()`, with the `strata`.
attribute_frame <- function(aligned, values, strata, settings) {
  blocks <- strata_values(strata, aligned)
  aligned <- share_units(aligned, c(unlist(unname(values), recursive = FALSE), blocks))
  given <- aligned$sources
  directed <- function() {
    settings$mode != "graph" && !all(vapply(lapply(given, find_asymmetry), is.null, NA))
  }
  aligned$sources <- c(given, lapply(values, function(each) {
    if (length(each) == 2L) return(globe_sources(each[[1L]], each[[2L]], aligned))
    attribute_sources(each[[1L]]$term, each[[1L]]$parts, each[[1L]]$arg, aligned, directed)
  }))
  c(input_variables(aligned, settings), list(strata = settled_strata(strata, blocks, aligned)))
}

# Evaluate the argument of an attribute term.
# leaf: list, one that `extract_leaves()` found. graphs: list from `graph_attributes()`. learnt:
# list, named by argument, of what a fit learnt and new data must follow: the `expr` with its centre
# and scale, and the `end` of a pair that a column describes. `NULL` in a fit. Gives a list as
# `values` of `share_units()`, an element for each argument, with the `term` and what it `learnt`.
term_values <- function(leaf, scope, graphs, aligned, learnt = NULL) {
  arg <- leaf$label
  term <- call_name(leaf$expr)
  if (leaf$transposed) term <- switch(term, sender = "receiver", receiver = "sender", term)
  one_sided <- term %in% c("sender", "receiver")
  if (aligned$twomode && !one_sided) {
    abort(
      c(code(arg), " has no meaning for two-mode data, where rows and columns are not alike."),
      remedy = "Use sender() for an attribute of the rows and receiver() for one of the columns."
    )
  }
  margin <- term_margin(term)
  ends <- if (aligned$twomode) margin else c(margin, 3L - margin)
  lapply(term_arguments(leaf$expr, arg), function(expr) {
    key <- paste(margin, term_text(expr))
    expr <- learnt[[key]]$expr %||% expr
    v <- unit_values(expr, arg, scope, graphs, aligned, learnt[[key]]$end %||% ends)
    end <- attr(v, "end")
    if (!is.null(end) && !(one_sided && end == margin)) check_covered(end, scope$pairs, arg)
    list(
      term = term, arg = arg, margin = margin, parts = network_values(v, aligned, margin, arg),
      learnt = stats::setNames(list(list(expr = fixed_scale(expr, scope, graphs), end = end)), key)
    )
  })
}

# Write the centre and scale of an attribute into its call of `scale()`.
# Gives a call, or `NULL` for any other expression.
fixed_scale <- function(expr, scope, graphs) {
  if (call_name(expr) != "scale") return(NULL)
  value <- if (!is.null(scope$pairs) && length(table_variables(expr, scope))) {
    column_value(expr, scope)[["column"]]
  } else {
    # Several networks are each scaled on their own, which one call cannot say.
    tryCatch(attribute_values(expr, scope$data, graphs, scope$env, 1L), error = function(e) NULL)
  }
  if (is.matrix(value) && all(lengths(graphs) == 1L)) stats::makepredictcall(value, expr)
}

# Evaluate an expression that gives a value for each unit.
# Gives a vector, or a list with one for each network; for a column of a table of pairs, as from
# `end_values()`.
unit_values <- function(expr, arg, scope, graphs, aligned, ends = 1:2) {
  if (!is.null(scope$pairs) && length(table_variables(expr, scope))) {
    column <- column_value(expr, scope)[["column"]]
    return(end_values(as_unit_vector(column, arg), scope$pairs, ends) %||% abort(
      c(code(arg), " needs one value for each unit."),
      paste0(code(term_text(expr)), " differs between the rows of one unit."),
      "Use a vector named by unit. A column with a value for each pair is a term as it stands."
    ))
  }
  columns <- named_variables(expr, scope)
  v <- attribute_values(expr, c(columns, scope$data), graphs, scope$env, length(aligned$units))
  if (length(columns) && anyDuplicated(scope$ids) && length(aligned$units) == 1L) {
    check_not_pair_table(scope$table)
  }
  if (length(columns)) restore_ids(v, expr, scope) else v
}

# Stop if a column that describes one unit of each pair leaves some units out.
# end: integer, which unit it describes. pairs: list from `read_pair_table()`.
check_covered <- function(end, pairs, arg) {
  sides <- lapply(pairs[c("from", "to")], function(units) paste(as.integer(pairs$block), units))
  lacking <- unique(pairs[[c("to", "from")[end]]][!sides[[3L - end]] %in% sides[[end]]])
  if (!length(lacking) || pairs$twomode) return(invisible())
  abort(
    c(code(arg), " has no value for some units."),
    paste0(
      "Its column describes the ", c("first", "second")[end], " unit of a pair, which ",
      listing(printable(lacking)), " never is."
    ),
    "Use a vector named by unit."
  )
}

# Look up `strata`, and match it as the other columns of `data` are.
# strata: The argument: a one-sided formula, or its value. Gives a vector, or a list as the argument
# can be.
find_strata <- function(strata, scope, graphs, aligned) {
  if (!inherits(strata, "formula")) {
    if (is.null(scope$table) || !any(vapply(scope$table, identical, NA, strata))) return(strata)
    strata <- stats::as.formula("~ .strata", list2env(list(.strata = strata)))
  }
  if (length(strata) != 2L) {
    abort("The formula in `strata` must have no left side.", remedy = "Write strata = ~ column.")
  }
  if (!scope$enclosed) scope$env <- environment(strata)
  each <- lapply(summands(strata[[2L]]), unit_values, "strata", scope, graphs, aligned)
  ends <- unlist(lapply(each, attr, "end"))
  if (length(ends) == length(each)) return(end_strata(each, ends, aligned))
  v <- Reduce(cross_values, each)
  if (aligned$twomode && is.atomic(v)) margin_strata(v, aligned) else v
}

# The parts of a sum. Gives a list of expressions.
summands <- function(expr) {
  if (!call_name(expr) %in% c("+", ":", "*")) return(list(expr))
  unlist(lapply(as.list(expr)[-1L], summands))
}

# A stratum for each combination of two attributes.
# a, b: vectors, or lists of them. Gives character, or a list of it.
cross_values <- function(a, b) {
  if (is.list(a)) return(Map(cross_values, a, match_networks(b, a, "strata")))
  b <- match_values(b, names(a), length(a), "strata")
  crossed <- replace(paste(a, b, sep = ":"), is.na(a) | is.na(b), NA)
  stats::setNames(crossed, names(a) %||% names(b))
}

# Strata from columns of a table of pairs.
# each: list of results of `end_values()`. ends: integer, which unit of a pair each describes. Gives
# a list, as `strata` can be.
end_strata <- function(each, ends, aligned) {
  sides <- lapply(split(each, c("rows", "cols")[ends]), Reduce, f = cross_values)
  if (!aligned$twomode) return(lapply(do.call(Map, c(list, sides)), merge_values))
  if (aligned$waves) return(lapply(sides, function(v) merge_values(fill_wave_values(v, "strata"))))
  networks <- do.call(Map, c(list, sides))
  if (length(networks) == 1L) networks[[1L]] else networks
}

# Strata of two-mode data from one vector, which may cover the rows, the columns or both.
# v: a vector. Gives a list of `rows` or `cols` or both, or else `v`.
margin_strata <- function(v, aligned) {
  units <- aligned$units[[1L]]
  covered <- if (is.null(names(v))) {
    seq_len(2L) %in% match(length(v), units$dim)
  } else {
    vapply(units$names, function(own) any(!is.na(find_some(as.character(own), names(v)))), NA)
  }
  if (!any(covered) || !one_set(aligned)) return(v)
  list(rows = v, cols = v)[covered]
}
