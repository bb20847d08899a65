# The study: what every verb works on, and `predict()` too.

# Read some inputs, and settle their units.
# inputs: list of `new_input()`; the first matrix sets the order. formula: from `read_formula()`.
# Gives a list: the `units`; the `terms`, one for each input; their `placed` leaves, by key; the
# `layout` that they all fit; the `formula`; for a table of pairs, the `rows` of `table_slots()`;
# for a table of units, their `ids`; what new data must follow (`learnt`, `directed`, `constants`);
# and `notes` to print with the result.
new_study <- function(inputs, settings, scope = new_scope(), formula = NULL) {
  read <- read_terms(inputs, scope, settings)
  scope <- read$scope
  having <- function(field) Filter(function(leaf) !is.null(leaf[[field]]), read$leaves)
  rows <- if (!is.null(scope$pairs)) table_matrices(having("column"), scope$pairs, settings$mode)
  matrices <- having("networks")
  whole <- of_clusters(matrices, settings, scope)
  matched <- match_leaves(matrices[!whole], rows, scope, settings)
  settled <- settle_values(matched$units, having("call"), matrices, scope, settings)
  units <- settled$units

  placed <- Map(function(matrices, label) {
    sources <- place_matrices(matrices, units, label)
    place_leaf(label, sources, !units$twomode && !is.null(find_asymmetry(sources)))
  }, matched$inputs, matched$labels)
  placed <- c(placed, lapply(matrices[whole], place_by_cluster, units))
  placed <- placed[c(intersect(names(matrices), names(placed)), names(rows))]
  directed <- scope$fitted$directed %||% (settings$mode != "graph" && any_directed(placed))
  placed <- c(placed, lapply(having("column"), place_column, placed), Map(function(own, values) {
    place_attribute(own[[1L]]$term, values, attribute_owners(values, units), directed)
  }, settled$attributes, settled$values))
  layout <- placed_layout(placed, units, settings)
  check_mirrored(rows, layout, settings$mode)
  list(
    units = units, terms = read$terms, placed = placed, layout = layout, formula = formula,
    rows = if (!is.null(rows)) list(pairs = scope$pairs, names = attr(scope$table, "row.names")),
    ids = scope$ids, directed = directed,
    learnt = do.call(c, lapply(unlist(unname(settled$attributes), FALSE), `[[`, "learnt")),
    constants = if (!is.null(formula)) formula_constants(formula, read, layout),
    notes = c(report_unshared(units), self_note(scope$pairs))
  )
}

# Read the attributes and groupings, and with them settle the `units` that the matrices have.
# calls, matrices: lists of leaves. Gives a list of the `units` and, for each attribute term, its
# `attributes`, from `read_attribute()`, and their `values`, from `new_values()`.
settle_values <- function(units, calls, matrices, scope, settings) {
  groups <- Filter(Negate(is.null), settings[group_arguments])
  if (isTRUE(groups$cluster)) groups$cluster <- NULL
  graphs <- if (length(calls) || length(groups)) {
    graph_attributes(c(scope$graphs, lapply(matrices, `[[`, "value")))
  }
  count <- if (is.null(units)) scope$fitted$networks else length(units$sets)
  twomode <- units$twomode %||% (settings$mode == "twomode")
  attributes <- lapply(calls, read_attribute, scope, graphs, count, twomode)
  units <- units %||% attribute_units(unlist(unname(attributes), FALSE), twomode)
  values <- lapply(attributes, lapply, function(x) new_values(x$v, units, x$margin, x$arg))
  groups <- Map(read_grouping, groups, names(groups), list(scope), list(graphs), list(units))
  if (settings$match.units == "shared") {
    units <- share_units(units, unlist(c(values, groups), FALSE))
  }
  if (is.null(scope$fitted)) check_separate(units)
  units <- revise(units, groups = lapply(groups, place_groups, units))
  list(units = units, attributes = attributes, values = values)
}

# Match the units of all matrices, with those of a table of pairs first.
# rows: from `table_matrices()`. Gives what `match_inputs()` does, with the `inputs` named by key
# and their `labels`; `NULL` for new data that hold no matrix.
match_leaves <- function(leaves, rows, scope, settings) {
  inputs <- c(rows, lapply(leaves, `[[`, "networks"))
  if (!length(inputs) && !is.null(scope$fitted)) return(NULL)
  if (!length(inputs)) {
    abort("The formula needs at least one matrix, to say what the units are.",
      remedy = "Use a matrix as the outcome, such as dist(v) in place of absdiff(v)."
    )
  }
  labels <- c(rep("data", length(rows)), vapply(leaves, leaf_text, "", USE.NAMES = FALSE))
  if (all(isTRUE(settings[["waves"]]), length(inputs[[1L]]) == 1L, is.null(scope$fitted))) {
    abort(
      c("With `waves = TRUE`, ", code(labels[1L]), " must be a list of matrices."),
      remedy = "Give it a matrix for each wave, or leave out `waves`."
    )
  }
  mode <- if (isTRUE(scope$pairs$twomode)) "twomode" else settings$mode
  if (!is.null(settings[["space"]])) check_space_design(inputs[[1L]], mode, settings)
  spare <- c(logical(length(rows)), vapply(leaves, `[[`, NA, "spare") | length(rows) > 0L)
  matched <- match_inputs(stats::setNames(inputs, labels), spare, mode, settings)
  for (leaf in leaves) check_lost_names(leaf, matched$units$sets[[1L]]$names$rows)
  list(
    units = matched$units, inputs = stats::setNames(matched$inputs, names(inputs)), labels = labels
  )
}

# The units of new data that hold attributes and no matrix. attributes: from `read_attribute()`.
attribute_units <- function(attributes, twomode) {
  margin <- function(k) {
    own <- Find(function(x) !twomode || x$margin == k, attributes) %||% abort(
      "`newdata` must say what both the rows and the columns of two-mode data are.",
      "The model has an attribute of only one of them.", "Pass a table with a row for each pair."
    )
    lapply(if (is.list(own$v)) own$v else list(own$v), as_unit_vector, own$arg)
  }
  sets <- Map(margin(1L), margin(2L), f = function(rows, cols) {
    list(dim = lengths(list(rows, cols)), names = list(rows = names(rows), cols = names(cols)))
  })
  new_units(sets, twomode, waves = FALSE)
}

any_directed <- function(placed) any(vapply(placed, `[[`, NA, "directed"))

# The layout that some placed leaves need: a graph's only if all are symmetric. A formula can still
# make symmetric terms of the others, so `settle_mode()` has the last word.
placed_layout <- function(placed, units, settings) {
  directed <- settings$mode == "digraph" || any_directed(placed)
  units_layout(units, if (directed) "digraph" else "graph", settings$diag)
}

# Make the variables of some terms, if there is memory for them. Gives a list, named by label.
make_terms <- function(study, terms = study$terms, layout = study$layout) {
  placed <- study$placed[unique(unlist(lapply(terms, `[[`, "leaves")))]
  ready <- vapply(
    placed, function(leaf) length(leaf$sources) && is_laid_out(leaf$sources, layout), NA
  )
  check_memory(sum(slot_counts(layout)) * (sum(!ready) + length(terms) + (layout$mode == "graph")))
  stats::setNames(lapply(terms, function(term) term$make(study$placed, layout)), term_field(terms))
}
