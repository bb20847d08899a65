# The study: what every verb works on, and `predict()` too.

# Read some inputs, and settle their units.
# inputs: list of `new_input()`; the first matrix sets the order. formula: from `read_formula()`.
# Gives a list: the `units`; the `terms`, one for each input; their `placed` leaves, by key; the
# `layout` that they all fit; the `formula`; for a table of pairs, the `rows` of `table_slots()`;
# what was `learnt` of attributes; the formula's `constants`; and `notes` to print with the result.
new_study <- function(inputs, settings, scope = new_scope(), formula = NULL) {
  read <- read_terms(inputs, scope, settings)
  scope <- read$scope
  having <- function(field) Filter(function(leaf) !is.null(leaf[[field]]), read$leaves)
  rows <- if (!is.null(scope$pairs)) table_matrices(having("column"), scope$pairs, settings$mode)
  whole <- of_clusters(having("networks"), settings, scope)
  matched <- match_leaves(having("networks")[!whole], rows, scope, settings)
  groups <- Filter(Negate(is.null), settings[group_arguments])
  if (isTRUE(groups$cluster)) groups$cluster <- NULL
  graphs <- if (length(having("call")) || length(groups)) {
    graph_attributes(c(scope$graphs, lapply(having("networks"), `[[`, "value")))
  }
  count <- if (is.null(matched)) scope$fitted$networks else length(matched$units$sets)
  twomode <- matched$units$twomode %||% (settings$mode == "twomode")
  attributes <- lapply(having("call"), read_attribute, scope, graphs, count, twomode)
  units <- matched$units %||% attribute_units(unlist(unname(attributes), FALSE), twomode)
  values <- lapply(attributes, lapply, function(x) new_values(x$v, units, x$margin, x$arg))
  groups <- Map(read_grouping, groups, names(groups), list(scope), list(graphs), list(units))
  if (settings$match.units == "shared") {
    units <- share_units(units, unlist(c(values, groups), FALSE))
  }
  if (is.null(scope$fitted)) check_separate(units)
  units <- revise(units, groups = lapply(groups, place_groups, units))

  placed <- Map(function(matrices, label) {
    sources <- place_matrices(matrices, units, label)
    place_leaf(label, sources, !twomode && !is.null(find_asymmetry(sources)))
  }, matched$inputs, matched$labels)
  placed <- c(placed, lapply(having("networks")[whole], place_by_cluster, units))
  placed <- placed[order(match(names(placed), names(read$leaves)))]
  directed <- scope$fitted$directed %||% (settings$mode != "graph" && any_directed(placed))
  placed <- c(placed, lapply(having("column"), place_column, placed), Map(function(own, values) {
    place_attribute(own[[1L]]$term, values, attribute_owners(values, units), directed)
  }, attributes, values))
  layout <- placed_layout(placed, units, settings)
  check_mirrored(rows, layout, settings$mode)
  list(
    units = units, terms = read$terms, placed = placed, layout = layout, formula = formula,
    rows = if (!is.null(rows)) list(pairs = scope$pairs, names = attr(scope$table, "row.names")),
    learnt = do.call(c, lapply(unlist(unname(attributes), FALSE), `[[`, "learnt")),
    directed = directed, ids = scope$ids,
    constants = if (!is.null(formula)) formula_constants(formula, read, layout),
    notes = c(report_unshared(units), self_note(scope$pairs))
  )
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
  if (isTRUE(settings[["waves"]]) && length(inputs[[1L]]) == 1L && is.null(scope$fitted)) {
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

# A field that is a string, of each term or input.
term_field <- function(terms, field = "label") vapply(terms, `[[`, "", field, USE.NAMES = FALSE)

# The variables of a formula that are neither in `data` nor data themselves, such as the `k` of
# `I(x^k)`. read: from `read_terms()`. Gives a named list.
formula_constants <- function(formula, read, layout) {
  scope <- read$scope
  sizes <- c(
    layout$rows, layout$cols, sum(layout$rows), NROW(scope$table), layout$rows + layout$cols
  )
  is_constant <- function(v, name) {
    if (is.list(v) && !is.object(v)) return(all(vapply(v, is_constant, NA, "")))
    of_units <- length(v) > 1L & (length(v) %in% sizes | !is.null(names(v)))
    is.atomic(v) && !holds_pairs(v) && length(v) <= 1000L && (!of_units || name %in% read$constants)
  }
  names <- all.names(attr(formula$terms, "variables"))
  names <- setdiff(names, c(names(scope$data), if (scope$enclosed) names(scope$env), "list"))
  kept_constants(names, scope$env, is_constant)
}

# The inputs that stand for a table of pairs: matrices of row numbers.
# columns: list of leaves. Gives a list of `.rows` and, if `t()` is used, their transposes `.back`.
table_matrices <- function(columns, pairs, mode) {
  if (is.null(pairs$from)) return(list(.rows = list(cbind(as.double(pairs$rows)))))
  rows <- row_matrices(
    pairs, stats::setNames(lapply(columns, `[[`, "column"), term_field(columns)), mode
  )
  back <- any(vapply(columns, `[[`, NA, "transposed"))
  if (back && pairs$twomode) {
    abort("`t()` of a column has no meaning for two-mode data.", remedy = "Leave it out.")
  }
  c(list(.rows = rows), if (back) list(.back = lapply(rows, t)))
}

# Place a column of a table of pairs, through the `placed` matrices of row numbers.
place_column <- function(leaf, placed) {
  rows <- placed[[if (leaf$transposed) ".back" else ".rows"]]
  v <- leaf$column
  if (is.matrix(v)) rownames(v) <- NULL else names(v) <- NULL
  place_leaf(leaf_text(leaf), NULL, rows$directed, function(layout) {
    check_memory(sum(slot_counts(layout)) * (1 + NCOL(v)))
    take_rows(v, replace(as.integer(rows$make(layout)), idle_slots(layout), NA))
  })
}

# Refuse a term that depends on direction beside a table that was read as undirected.
check_mirrored <- function(rows, layout, mode) {
  if (isTRUE(attr(rows$.rows, "mirrored")) && layout$mode == "digraph" && mode == "auto") {
    abort(
      "`data` lists pairs in one order only, as if undirected, but a term depends on direction.",
      remedy = c(
        "If a row is one direction, and the other is missing, use mode = \"digraph\".",
        "Otherwise use symmetric terms, such as pair_mean() in place of sender()."
      )
    )
  }
}

# Say how many rows of a table pair a unit with itself. Gives a string, or `NULL`.
self_note <- function(pairs) {
  if (!isTRUE(pairs$self > 0L)) return(NULL)
  count <- count_of(pairs$self, "row")
  paste0("Left out ", count, " of a unit with itself. To use them, set diag = TRUE.")
}

# The slot of each row of a table of pairs, or `NA`. rows: those of a study. Gives named numeric.
table_slots <- function(rows, layout) {
  pairs <- rows$pairs
  slots <- rep(NA_real_, length(rows$names))
  slots[pairs$rows] <- if (is.null(pairs$from)) {
    pairs$rows
  } else {
    network <- if (nlevels(pairs$block) == 1L) 1L else match(pairs$block, names(layout$names))
    named_slots(layout, network, pairs$from, pairs$to)
  }
  stats::setNames(slots, rows$names)
}

# The slots of pairs that are given by the names of their units. network: integer. Gives numeric.
named_slots <- function(layout, network, from, to) {
  position <- function(labels, side) {
    own <- lapply(layout$names, `[[`, side)
    known <- unique(unlist(own, use.names = FALSE))
    key <- function(network, labels) network * as.double(length(known)) + match(labels, known)
    all <- key(rep(seq_along(own), lengths(own)), unlist(own, use.names = FALSE))
    sequence(lengths(own))[match(key(network, labels), all)]
  }
  cell_slots(layout, network, position(from, "rows"), position(to, "cols"))
}
