# A table of pairs in a study: its rows become cells through a matrix of their numbers.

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

# Take `subset` on the rows of a table of pairs, as `lm()` does.
# Gives a value for each row; or the argument, if it depends on matrices or on the pairs' units.
table_subset <- function(subset, scope) {
  count <- nrow(scope$table)
  if (inherits(subset, "formula")) {
    scope <- scope_in(scope, environment(subset))
    expr <- subset[[length(subset)]]
    matrices <- function(v) holds_pairs(v) & !has_rows(v, count)
    values <- named_values(expr, scope$data, scope$env)
    if (any(vapply(values, matrices, NA), uses_units(expr, scope$env))) return(subset)
    subset <- evaluate(expr, scope$data, scope$env, "subset")
  }
  if (!is.numeric(subset) || holds_pairs(subset)) return(subset)
  flags <- all(length(subset) == count, subset %in% c(0, 1, NA))
  if (flags) subset else seq_len(count) %in% seq_len(count)[subset]
}

# The rows to read. Those outside `subset` are holes in the outcome. But a table that repeats its
# pairs, as over years, has no one cell for them, so there they are not read at all.
# subset: from `table_subset()`. count: the table's rows. Gives a `pair_list`.
pairs_within <- function(pairs, subset, count) {
  inside <- if (has_rows(subset, count)) which(subset[pairs$rows] == 1)
  if (!length(inside)) return(pairs)
  cells <- pair_cells(pairs, pair_units(pairs, "row"))
  if (!anyDuplicated(first_rows(cells, TRUE, pairs$block))) return(pairs)
  own <- c("from", "to", "rows", "block")
  replace(pairs, own, lapply(pairs[own], function(v) v[inside, drop = TRUE]))
}
