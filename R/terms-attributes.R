#' Terms that turn a unit attribute into a matrix
#'
#' Inside a formula of [mrqap_test()], these terms take one value for each unit and give one for
#' each pair of units `i` and `j`. All but the last exist only there, so they mask nothing.
#'
#' | Term | Value for row `i`, column `j` | Needs |
#' |---|---|---|
#' | `same(v)` | 1 if `v[i] == v[j]`, else 0 | any vector |
#' | `absdiff(v)` | `abs(v[i] - v[j])` | numbers |
#' | `similarity(v)` | `-abs(v[i] - v[j])` | numbers |
#' | `pair_mean(v)` | `(v[i] + v[j]) / 2` | numbers |
#' | `sender(v)` | `v[i]` | numbers or categories |
#' | `receiver(v)` | `v[j]` | numbers or categories |
#' | `blocks(v)` | a category for each combination of `v[i]` and `v[j]` | any vector |
#' | `great_circle(lon, lat)` | the distance in kilometres: see [great_circle()] | degrees |
#'
#' `v` is looked up in `data`, then among the vertex attributes of the graphs in the model, then
#' where the formula was made. A name in quotes works too. Its values are matched to the units by
#' the rule in [inputs]. `NA` and blank text are missing. For several networks or waves `v` is a
#' list with a vector for each, or one vector for all units.
#'
#' Beside a table of pairs, `v` is a vector named by unit, or a column that has one value for each
#' first unit or for each second unit, such as the exporter's income.
#'
#' In two-mode data `sender()` takes a value for each row and `receiver()` one for each column; the
#' other terms have no meaning there.
#'
#' `blocks()` gives each block of pairs its own intercept, which a test with `strata` needs in order
#' to be centred. It is a control, tested only if `test` names it or it is the only term. The order
#' within a pair counts only where another matrix is asymmetric.
#' @name attribute-terms
#' @aliases same absdiff similarity pair_mean sender receiver blocks
#' @examples
#' states <- data.frame(state.x77, region = state.region)
#' set.seed(1)
#' mrqap_test(dist(states["Life.Exp"]) ~ absdiff(Murder) + same(region), data = states)
NULL

# Write `same("sex")` as `same(sex)`. Gives an expression.
unquote_attributes <- function(expr) {
  if (!is.call(expr) || !any(all.names(expr) %in% names(attribute_terms))) return(expr)
  expr[-1L] <- lapply(as.list(expr)[-1L], unquote_attributes)
  quoted <- length(expr) == 2L && is.character(expr[[2L]]) && isTRUE(nzchar(expr[[2L]]))
  if (quoted && call_name(expr) %in% names(attribute_terms)) expr[[2L]] <- as.name(expr[[2L]])
  expr
}

# The arguments of an attribute term.
# expr: the term, a call. Gives a list of expressions: one, or the longitude and the latitude.
term_arguments <- function(expr, arg) {
  if (call_name(expr) != "great_circle") {
    if (length(expr) == 2L) return(list(expr[[2L]]))
    abort(c(code(arg), " must have one argument."), remedy = "Give it a value per unit.")
  }
  both <- tryCatch(match.call(function(lon, lat) NULL, expr), error = function(error) NULL)
  if (length(both) != 3L) {
    abort(c(code(arg), " must have two arguments."), remedy = "Write great_circle(lon, lat).")
  }
  check_degree_names(both$lon, both$lat)
  list(both$lon, both$lat)
}

# Evaluate the arguments of an attribute term.
# graphs: from `graph_attributes()`. count: integer, the networks. Gives a list for each argument:
# its values `v`, the `term`, the `margin` that it describes, and what it `learnt`, which new data
# must follow: the `expr` with its centre and scale, and the `end` of a pair that a column
# describes.
read_attribute <- function(leaf, scope, graphs, count, twomode) {
  arg <- leaf$label
  scope <- scope_in(scope, leaf$env)
  term <- call_name(leaf$call)
  if (leaf$transposed) term <- switch(term, sender = "receiver", receiver = "sender", term)
  one_sided <- term %in% c("sender", "receiver")
  if (twomode && !one_sided) {
    abort(
      c(code(arg), " has no meaning for two-mode data, where rows and columns are not alike."),
      remedy = "Use sender() for an attribute of the rows and receiver() for one of the columns."
    )
  }
  margin <- if (term == "receiver") 2L else 1L
  lapply(term_arguments(leaf$call, arg), function(expr) {
    key <- paste(margin, term_text(expr))
    known <- scope$fitted$learnt[[key]]
    expr <- known$expr %||% expr
    ends <- known$end %||% c(margin, if (!twomode) 3L - margin)
    v <- unit_values(expr, arg, scope, graphs, count, ends)
    end <- attr(v, "end")
    if (!is.null(end) && !(one_sided && end == margin)) check_covered(end, scope$pairs, arg)
    # Several networks are each scaled on their own, which one call cannot say.
    whole <- attr(v, "column") %||% v
    scaled <- call_name(expr) == "scale" && is.matrix(whole)
    fixed <- if (scaled) stats::makepredictcall(whole, expr)
    learnt <- stats::setNames(list(list(expr = fixed, end = end)), key)
    list(v = v, arg = arg, term = term, margin = margin, learnt = learnt)
  })
}

# Evaluate an expression that gives a value for each unit. ends: as in `end_values()`.
# Gives a vector, or a list with one for each network.
unit_values <- function(expr, arg, scope, graphs, count, ends = 1:2) {
  if (!is.null(scope$pairs) && length(table_variables(expr, scope))) {
    column <- column_value(expr, scope)[["column"]]
    v <- end_values(as_unit_vector(column, arg), scope$pairs, ends) %||% abort(
      c(code(arg), " needs one value for each unit."),
      paste0(code(term_text(expr)), " differs between the rows of one unit."),
      "Use a vector named by unit. A column with a value for each pair is a term as it stands."
    )
    return(structure(v, column = column))
  }
  columns <- named_variables(expr, scope)
  v <- network_values(expr, c(columns, scope$data), graphs, scope$env, count)
  if (!length(columns)) return(v)
  if (anyDuplicated(scope$ids) && count == 1L) check_not_pair_table(scope$table)
  restore_ids(v, expr, scope)
}

# Evaluate an expression once, or for each network if its variables are lists with a vector for
# each.
network_values <- function(expr, data, graphs, env, count) {
  if (count == 1L) return(evaluate(expr, c(data, lapply(graphs, `[[`, 1L)), env))
  data <- c(data, graphs)
  whole <- is.name(expr) || call_name(expr) %in% c("$", "[[", "[", "lapply", "Map", "list", "split")
  by_network <- function(x) is.list(x) && !is.data.frame(x) && length(x) == count
  split <- if (!whole) Filter(by_network, named_values(expr, data, env))
  if (!length(split)) return(evaluate(expr, data, env))
  split <- Map(match_networks, split, split[1L], names(split))
  values <- lapply(seq_len(count), function(k) evaluate(expr, c(lapply(split, `[[`, k), data), env))
  stats::setNames(values, names(split[[1L]]))
}

# Collect the vertex attributes of the graphs among some inputs.
# inputs: list of inputs as the user gave them. Gives a named list: for each attribute, a list with
# its values in each network.
graph_attributes <- function(inputs) {
  found <- list()
  for (input in inputs) {
    networks <- if (is.array(input)) list(input) else read_stack(input, "data")
    each <- lapply(networks, vertex_attributes)
    for (name in setdiff(Reduce(intersect, lapply(each, names)), names(found))) {
      found[[name]] <- lapply(each, `[[`, name)
    }
  }
  found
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

# Evaluate a grouping such as `strata`, and match it as the other columns of `data` are.
# x: the argument, a one-sided formula or its value. Gives a list of `new_values()`.
read_grouping <- function(x, arg, scope, graphs, units) {
  if (is_table_column(x, scope)) x <- stats::as.formula("~ .group", list2env(list(.group = x)))
  if (!inherits(x, "formula")) return(group_values(x, units, arg, loose = FALSE))
  if (length(x) != 2L) {
    abort(
      c("The formula in ", code(arg), " must have no left side."),
      remedy = paste0("Write ", arg, " = ~ column.")
    )
  }
  scope <- scope_in(scope, environment(x))
  each <- lapply(summands(x[[2L]]), unit_values, arg, scope, graphs, length(units$sets))
  unlist(lapply(each, group_values, units, arg, loose = TRUE), recursive = FALSE)
}

# The parts of a sum. Gives a list of expressions.
summands <- function(expr) {
  if (!call_name(expr) %in% c("+", ":", "*")) return(list(expr))
  unlist(lapply(as.list(expr)[-1L], summands))
}

# Place an attribute term among the units.
# values: list, the `new_values()` of its arguments. directed: flag, does the order within a pair
# count for `blocks()`? Gives a placed leaf: see `place_leaf()`.
place_attribute <- function(term, values, units, directed) {
  arg <- values[[1L]]$arg
  parts <- lapply(values, place_values, units)
  if (term == "great_circle") {
    sources <- place_matrices(Map(arc_distances, parts[[1L]], parts[[2L]]), units, arg)
    return(place_leaf(arg, sources))
  }
  coded <- attribute_codes(term, parts[[1L]], arg)
  levels <- coded$levels
  pair <- attribute_terms[[term]]
  if (term == "blocks") {
    ordered <- function(a, b) (a - 1) * length(coded$levels) + b
    pair <- if (directed) ordered else function(a, b) ordered(pmin(a, b), pmax(a, b))
    levels <- paste(rep(levels, each = length(levels)), levels, sep = "-")
  }
  directed <- if (term == "blocks") directed else term %in% c("sender", "receiver")
  place_leaf(arg, NULL, directed, function(layout) {
    values <- attribute_variable(coded$values, pair, layout)
    as_categories(values, levels)
  })
}

# Make a variable of an attribute.
# parts: list of double, for each network. pair: function from `attribute_terms`.
attribute_variable <- function(parts, pair, layout) {
  check_memory(3 * sum(slot_counts(layout)))
  each <- Map(parts, layout$rows, layout$cols, f = function(v, rows, cols) {
    # Of its two arguments, a two-mode term evaluates only the one that `v` fits.
    if (layout$mode != "graph") return(pair(rep.int(v, cols), rep(v, each = rows)))
    gaps <- identical(pair, attribute_terms$absdiff) && !layout$diag && rows > 1L
    if (gaps) return(`attributes<-`(stats::dist(v, "manhattan"), NULL))
    heights <- rows - seq_len(rows) + layout$diag
    pair(v[sequence(heights, seq_len(rows) + !layout$diag)], rep.int(v, heights))
  })
  as.double(if (length(each) == 1L) each[[1L]] else unlist(each, use.names = FALSE))
}

# A leaf that knows where its units are.
# sources: from `place_matrices()`, or `NULL`. directed: flag, is it asymmetric? make: function from
# a layout to its variable.
place_leaf <- function(label, sources, directed = !is.null(find_asymmetry(sources)),
                       make = function(layout) lay_out(sources, layout)) {
  list(label = label, sources = sources, directed = directed, make = make)
}

# Turn an attribute into numbers.
# Gives a list: `values`, a double vector for each network, and `levels`, character where the term
# is categorical.
attribute_codes <- function(term, parts, arg) {
  numbers <- all(vapply(parts, function(v) !is.character(v) && !is.factor(v) && !is.complex(v), NA))
  if (numbers && term != "blocks") {
    values <- lapply(parts, as.double)
    if (any(is.infinite(unlist(values)))) {
      abort(c(code(arg), " has an infinite value."), remedy = "Set it to NA, or give a number.")
    }
    return(list(values = values))
  }
  if (term %in% c("absdiff", "similarity", "pair_mean")) {
    abort(c(code(arg), " needs numbers."), given(parts[[1L]]), "Compare categories with same().")
  }
  levels <- levels(droplevels(unlist(lapply(parts, as.factor))))
  levels <- levels[!grepl("^\\s*$", levels, useBytes = TRUE)]
  values <- lapply(parts, function(v) as.double(match(as.character(v), levels)))
  list(values = values, levels = if (term != "same") levels)
}
