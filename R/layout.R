# Which cells there are, and how a variable holds them.

# Describe the units and cells of one or more networks.
# A variable has one value for each slot of its layout. Networks follow one another, each in
# column-major order: the lower triangle of a graph, and the whole matrix otherwise. The units are
# numbered network by network, the rows of two-mode data before its columns.
# mode: "graph", "digraph" or "twomode". diag: flag, is the diagonal in use? sets: list of each
# network's `dim` and `names`. waves: flag, are the networks the same units seen again?
# A model's layout may also have `clusters`: see `settle_clusters()`.
new_layout <- function(mode, diag, sets, waves = FALSE) {
  sizes <- vapply(sets, `[[`, integer(2L), "dim", USE.NAMES = FALSE)
  names <- lapply(sets, `[[`, "names")
  layout <- list(mode = mode, diag = diag, rows = sizes[1L, ], cols = sizes[2L, ], names = names)
  # Stored results have this field only if it is set.
  c(layout, if (isTRUE(waves)) list(waves = TRUE))
}

# The number of slots in each network. Gives numeric.
slot_counts <- function(layout) {
  n <- as.double(layout$rows)
  if (layout$mode == "graph") n * (n + if (layout$diag) 1 else -1) / 2 else n * layout$cols
}

# The slots that are never read: the diagonal of directed data, unless it is in use. Gives numeric.
idle_slots <- function(layout) {
  if (layout$mode != "digraph" || layout$diag) return(numeric())
  n <- layout$rows
  rep(cumsum(slot_counts(layout)) - slot_counts(layout), n) + (sequence(n) - 1) * rep(n + 1, n) + 1
}

# The two units of each slot. Gives a list of `row` and `column`, both integer.
slot_units <- function(layout) {
  sizes <- layout$rows + if (layout$mode == "twomode") layout$cols else 0L
  before <- rep(cumsum(sizes) - sizes, layout$cols)
  height <- rep(layout$rows, layout$cols)
  column <- sequence(layout$cols)
  above <- if (layout$mode == "graph") column - layout$diag else 0L
  list(
    row = sequence(height - above, before + above + 1L),
    column = rep(before + column + if (layout$mode == "twomode") height else 0L, height - above)
  )
}

# The slot of some cells. network, i, j: integer, each one's network, row and column in it.
cell_slots <- function(layout, network, i, j) {
  n <- as.double(layout$rows)[network]
  before <- (cumsum(slot_counts(layout)) - slot_counts(layout))[network]
  if (layout$mode != "graph") return(before + (j - 1) * n + i)
  column <- pmin(i, j)
  slots <- (column - 1) * n + pmax(i, j) - column * (column + if (layout$diag) -1 else 1) / 2
  before + if (layout$diag) slots else replace(slots, i == j, NA)
}

# The networks whose units differ: of waves, the first alone. Gives a layout.
unit_layout <- function(layout) {
  if (!isTRUE(layout$waves)) return(layout)
  replace(layout, c("rows", "cols", "names"), lapply(layout[c("rows", "cols", "names")], `[`, 1L))
}

# The sets of units that are never mixed: each network's, or its rows and its columns.
# Gives a list with an element for each set in `size` (integer), `network` (integer) and `names` (a
# list of character or `NULL`), and for each unit its `set` (integer).
unit_sets <- function(layout) {
  layout <- unit_layout(layout)
  margins <- if (layout$mode == "twomode") 1:2 else 1L
  size <- c(rbind(layout$rows, layout$cols)[margins, ])
  list(
    size = size, network = rep(seq_along(layout$rows), each = length(margins)),
    names = unlist(lapply(unname(layout$names), `[`, margins), recursive = FALSE),
    set = rep.int(seq_along(size), size)
  )
}

# A label for each unit: its name or position, after its network's if there are several.
# Gives character.
unit_labels <- function(layout) {
  sets <- unit_sets(layout)
  margin <- rep_len(if (layout$mode == "twomode") c("row ", "column ") else "", length(sets$size))
  labels <- Map(function(names, size, margin) {
    names %||% paste0(margin, seq_len(size), recycle0 = TRUE)
  }, sets$names, sets$size, margin)
  labels <- unlist(labels, use.names = FALSE)
  if (max(sets$network) == 1L) return(labels)
  paste0(network_labels(layout)[sets$network[sets$set]], ": ", labels)
}

# A label for each network. Gives character.
network_labels <- function(layout) {
  labels <- names(layout$names) %||% character(length(layout$rows))
  ifelse(nzchar(labels), labels, paste(network_noun(layout), seq_along(labels)))
}

# What a layout's blocks of cells are called.
# layout: a layout, or a result's `design`. Gives a string.
network_noun <- function(layout) if (isTRUE(layout$waves)) "wave" else "network"

# Put a variable back into matrices.
# values: double, a value for each slot. idle: number, what to put on a diagonal that is not in use.
# Gives a labelled matrix, or a list of them for several networks.
as_matrices <- function(values, layout, idle = NA_real_) {
  counts <- slot_counts(layout)
  matrices <- Map(function(names, rows, cols, count, before) {
    cells <- .subset(values, before + seq_len(count))
    m <- matrix(if (layout$mode == "graph") idle else cells, rows, cols)
    if (layout$mode == "graph") {
      lower <- lower.tri(m, layout$diag)
      m[lower] <- cells
      m <- t(m)
      m[lower] <- cells
    }
    if (layout$mode != "twomode" && !layout$diag) diag(m) <- idle
    if (length(unlist(names))) dimnames(m) <- unname(names)
    m
  }, layout$names, layout$rows, layout$cols, counts, cumsum(counts) - counts)
  if (length(matrices) == 1L) matrices[[1L]] else matrices
}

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

# Is a variable the same in both directions?
is_undirected <- function(values, layout) is.null(find_asymmetry(variable_sources(values, layout)))

# Is a source already the variable that a layout asks for? sources: list of `new_source()`.
is_laid_out <- function(sources, layout) {
  source <- sources[[1L]]
  length(sources) == 1L && length(source$values) == slot_counts(layout)[1L] &&
    identical(source$triangle, if (layout$mode == "graph") layout$diag) &&
    !is.unsorted(source$rows, strictly = TRUE) && !is.unsorted(source$cols, strictly = TRUE)
}

# Make a variable, without a copy where the user's matrix will do.
# Gives a factor, or a double vector whose attributes mean nothing.
lay_out <- function(sources, layout) {
  levels <- attr(sources, "levels")
  if (is.null(levels) && is_laid_out(sources, layout)) return(sources[[1L]]$values)
  as_categories(native_extract(layout, sources), levels)
}

# Make a factor of codes, if there are `levels`.
as_categories <- function(values, levels) {
  if (is.null(levels)) values else structure(as.integer(values), levels = levels, class = "factor")
}

# Make a numeric or logical variable double, copying only if it is not.
as_doubles <- function(x) if (is.double(x)) x else as.double(x)

# Take elements of a vector, or rows of a matrix or data frame. A matrix keeps what `scale()`,
# `poly()` and the splines record for `makepredictcall()`. at: integer, which may be `NA`.
take_rows <- function(v, at) {
  if (length(dim(v)) != 2L) return(v[at])
  rows <- v[at, , drop = FALSE]
  kept <- if (is.matrix(v)) setdiff(names(attributes(v)), c("dim", "dimnames"))
  attributes(rows)[kept] <- attributes(v)[kept]
  rows
}

# Take some of the `count` slots of a variable, which may be the user's own matrix.
take_slots <- function(v, at, count) {
  if (is.factor(v) || length(v) > count) take_rows(v, at) else .subset(v, at)
}

# What is left without some units. kept: logical, for each unit.
# Gives a list: the new `layout`, and `relay`, a function from a variable to its form in that.
keep_units <- function(layout, kept) {
  if (all(kept)) return(list(layout = layout, relay = identity))
  sets <- unit_sets(layout)
  index <- unname(lapply(split(kept, factor(sets$set, seq_along(sets$size))), which))
  # Waves all keep the same.
  rows <- rep_len(index[!duplicated(sets$network)], length(layout$rows))
  cols <- rep_len(index[!duplicated(sets$network, fromLast = TRUE)], length(layout$rows))
  left <- Map(function(own, i, j) {
    list(dim = lengths(list(i, j)), names = list(rows = own$rows[i], cols = own$cols[j]))
  }, layout$names, rows, cols)
  if (length(rows) > 1L) names(left) <- network_labels(layout)
  networks <- which(lengths(rows) > 0L)
  smaller <- new_layout(layout$mode, layout$diag, left[networks], layout$waves)
  smaller$clusters <- layout$clusters[kept]
  relay <- function(v) lay_out(variable_sources(v, layout, rows, cols)[networks], smaller)
  list(layout = smaller, relay = relay)
}

# One value for each unordered pair, in the order of a `dist`.
# values: a symmetric variable. layout: the layout of one network without a diagonal. Gives double.
lower_triangle <- function(values, layout) {
  if (layout$mode == "graph") return(as.double(values))
  native_extract(replace(layout, "mode", "graph"), variable_sources(values, layout))
}

# The symmetric matrix of a triangle.
# x: numeric, the triangle. n: integer, the number of units. Gives a matrix with a zero diagonal.
whole_matrix <- function(x, n) {
  m <- matrix(0, n, n)
  m[sequence((n - 1L):1L, seq(2L, by = n + 1L, length.out = n - 1L))] <- x
  m + t(m)
}
