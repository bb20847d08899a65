# The inputs that stand for a table of pairs: matrices of row numbers.
# columns: list, the leaves that are columns of the table. pairs: list from `read_pair_table()`.
# mode: string, the `mode` argument. Gives a list of `.rows`, from `row_matrices()`, and `.back`,
# its transposes, if `t()` is used.
row_inputs <- function(columns, pairs, mode) {
  values <- stats::setNames(lapply(columns, `[[`, "column"), vapply(columns, `[[`, "", "label"))
  rows <- row_matrices(pairs, values, mode)
  back <- any(vapply(columns, `[[`, NA, "transposed"))
  if (back && pairs$twomode) {
    abort("`t()` of a column has no meaning for two-mode data.", remedy = "Leave it out.")
  }
  c(list(.rows = rows), if (back) list(.back = lapply(rows, t)))
}

# Make variables of the columns of a table of pairs.
# frame: list from `attribute_frame()`. numbers: list from `row_inputs()`. Gives `frame`, with those
# variables, the table's `rows`, and further `notes`.
add_columns <- function(frame, columns, numbers, scope, settings) {
  pairs <- scope$pairs
  directed <- frame$layout$mode == "digraph"
  if (attr(numbers$.rows, "mirrored") && directed && settings$mode == "auto") {
    abort(
      "`data` lists pairs in one order only, as if undirected, but a term depends on direction.",
      remedy = c(
        "If a row is one direction, and the other is missing, use mode = \"digraph\".",
        "Otherwise use symmetric terms, such as pair_mean() in place of sender()."
      )
    )
  }
  check_memory(length(frame$values$.rows) * sum(vapply(columns, function(x) NCOL(x$column), 0)))
  at <- lapply(frame$values[names(numbers)], function(rows) {
    replace(as.integer(rows), idle_slots(frame$layout), NA)
  })
  frame$values[names(columns)] <- lapply(columns, function(leaf) {
    v <- leaf$column
    if (is.matrix(v)) rownames(v) <- NULL else names(v) <- NULL
    take_rows(v, at[[if (leaf$transposed) ".back" else ".rows"]])
  })
  frame$rows <- pairs[c("rows", "from", "to", "block")]
  frame$rows$names <- attr(scope$table, "row.names")
  if (pairs$self) {
    note <- paste0("Left out ", count_of(pairs$self, "row"), " of a unit with itself.")
    frame$notes <- c(frame$notes, paste(note, "To use them, set diag = TRUE."))
  }
  frame
}

# Find the rows of a table of pairs among the complete cells of a model.
# rows: `NULL`, or the `rows` of a frame. layout: the model's layout. slots: numeric, its complete
# slots. Gives integer, named as the table's rows are: each row's position in `slots`, or `NA`.
# `NULL` if there is no table.
table_positions <- function(rows, layout, slots) {
  if (is.null(rows)) return(NULL)
  counts <- slot_counts(layout)
  blocks <- split(seq_along(rows$rows), rows$block)
  networks <- if (length(blocks) == 1L) 1L else match(names(blocks), names(layout$names))
  found <- rep(NA_real_, length(rows$names))
  for (k in which(!is.na(networks))) {
    at <- blocks[[k]]
    network <- networks[k]
    n <- as.double(layout$rows[network])
    i <- match(rows$from[at], layout$names[[network]]$rows)
    j <- match(rows$to[at], layout$names[[network]]$cols)
    slot <- (j - 1) * n + i
    if (layout$mode == "graph") {
      column <- pmin(i, j)
      slot <- (column - 1) * n + pmax(i, j) - column * (column + if (layout$diag) -1 else 1) / 2
    }
    found[rows$rows[at]] <- sum(counts[seq_len(network - 1L)]) + slot
  }
  stats::setNames(match(found, slots), rows$names)
}
