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

# Each takes the values of the row unit and of the column unit. `block_codes()` makes the last.
attribute_terms <- list(
  same = function(a, b) a == b,
  absdiff = function(a, b) abs(a - b),
  similarity = function(a, b) -abs(a - b),
  pair_mean = function(a, b) a / 2 + b / 2,
  sender = function(a, b) a,
  receiver = function(a, b) b,
  blocks = NULL
)

# Make the matrices of an attribute term.
# term: string, a name in `attribute_terms`. parts: list, a vector for each network. aligned: list
# from `align_inputs()`. directed: function that tells whether the model's other matrices are
# directed. Gives a list of `new_source()`.
attribute_sources <- function(term, parts, arg, aligned, directed) {
  margin <- term_margin(term)
  parts <- Map(margin_values, parts, aligned$units, margin, arg, aligned$twomode)
  coded <- attribute_codes(term, parts, arg)
  pair <- attribute_terms[[term]]
  symmetric <- !term %in% c("sender", "receiver")
  if (term == "blocks") {
    symmetric <- !directed()
    coded <- block_codes(coded, !symmetric)
    pair <- coded$pair
  }
  cells <- sum(vapply(aligned$units, function(units) prod(units$dim), 0))
  check_memory(cells * if (symmetric) 2 else 4)
  # The engine fills an absent diagonal with 0, which is no category's code.
  diagonal <- aligned$diag || !is.null(coded$levels)
  sources <- Map(function(v, units) {
    if (symmetric) return(triangle_source(v, pair, diagonal))
    size <- units$dim
    # Of these two arguments, a two-mode term evaluates only the one that `v` fits.
    values <- pair(rep.int(v, size[2L]), rep(v, each = size[1L]))
    new_source(as.double(values), size[1L], seq_len(size[1L]), seq_len(size[2L]))
  }, coded$values, aligned$units)
  structure(unname(sources), levels = coded$levels)
}

# Make the lower triangle of a symmetric term.
# v: double, a value for each unit. pair: function of the row unit's and the column unit's values.
# diagonal: flag, with the diagonal? Gives a `new_source()`.
triangle_source <- function(v, pair, diagonal) {
  units <- seq_along(v)
  heights <- length(v) - units + diagonal
  values <- pair(v[sequence(heights, units + !diagonal)], rep.int(v, heights))
  new_source(as.double(values), length(v), units, units, triangle = diagonal)
}

# Make the matrices of `great_circle()`.
# lon, lat: elements of `values`, as for `share_units()`. Gives a list of `new_source()`.
globe_sources <- function(lon, lat, aligned) {
  both <- lapply(list(lon, lat), function(value) {
    Map(margin_values, value$parts, aligned$units, 1L, value$arg, FALSE)
  })
  matrix_sources(Map(arc_distances, both[[1L]], both[[2L]]), vector("list", length(aligned$units)))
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

# Whose attribute a term takes. Gives an integer: 1 for the rows, 2 for the columns.
term_margin <- function(term) if (term == "receiver") 2L else 1L

# An attribute's values for the rows or the columns of one network.
# v: a vector. units: list from `match_units()`. margin: integer, 1 for rows, 2 for columns.
# twomode: flag. A two-mode graph has one vector for its rows and then its columns. Gives a vector.
margin_values <- function(v, units, margin, arg, twomode) {
  if (twomode && is.null(dim(v)) && length(v) == sum(units$dim) && is.null(names(v))) {
    v <- v[rep(1:2, units$dim) == margin]
  }
  unname(match_values(v, units$names[[margin]], units$dim[margin], arg))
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

# Number the blocks of pairs.
# coded: list from `attribute_codes()`. directed: flag, does the order within a pair count? Gives
# `coded`, with the blocks as `levels` and `pair`, the function that finds a pair's block.
block_codes <- function(coded, directed) {
  count <- length(coded$levels)
  ordered <- function(a, b) (a - 1) * count + b
  list(
    values = coded$values,
    levels = paste(rep(coded$levels, each = count), coded$levels, sep = "-"),
    pair = if (directed) ordered else function(a, b) ordered(pmin(a, b), pmax(a, b))
  )
}

# Evaluate the argument of an attribute term.
# expr: the argument, unevaluated. data: the `data` argument, as a list. graphs: list, for each
# vertex attribute, a list with its values in each network. env: environment, the formula's.
# networks: integer, how many networks there are. Gives a vector, or a list with one for each
# network.
attribute_values <- function(expr, data, graphs, env, networks) {
  if (networks == 1L) return(evaluate(expr, c(data, lapply(graphs, `[[`, 1L)), env))
  scope <- c(data, graphs)
  whole <- c("$", "[[", "[", "lapply", "Map", "list", "split")
  if (is.name(expr) || call_name(expr) %in% whole) return(evaluate(expr, scope, env))
  # As in same(age > 30), with a vector of ages for each network.
  by_network <- function(x) is.list(x) && !is.data.frame(x) && length(x) == networks
  split <- Filter(by_network, named_values(expr, scope, env))
  if (!length(split)) return(evaluate(expr, scope, env))
  split <- Map(match_networks, split, split[1L], names(split))
  values <- lapply(seq_len(networks), function(k) {
    evaluate(expr, c(lapply(split, `[[`, k), scope), env)
  })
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
