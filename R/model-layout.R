# Describe the units and cells of one or more networks. A variable has one value for each slot of
# its layout. Networks follow one another, each in column-major order: the lower triangle of a
# graph, and the whole matrix otherwise. The units are numbered network by network, the rows of
# two-mode data before its columns.
# mode: string, `"graph"`, `"digraph"` or `"twomode"`. diag: flag, is the diagonal in use? units:
# list, named by network if they have names: each network's `dim` and `names`. Gives a layout: a
# list of `mode`, `diag`, and for each network `rows`, `cols` and `names`. Where the networks are
# waves of the same units, it also gets `waves = TRUE`.
new_layout <- function(mode, diag, units) {
  sizes <- vapply(units, `[[`, integer(2L), "dim", USE.NAMES = FALSE)
  list(
    mode = mode, diag = diag, rows = sizes[1L, ], cols = sizes[2L, ],
    names = lapply(units, `[[`, "names")
  )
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
