# Read which pair each row of a table is.
# table: a data frame. settings: list from `check_settings()`, with `pair` and perhaps `networks` or
# `waves`. Gives a pair list without values, whose ends are character and which has a `block`.
read_pair_table <- function(table, settings) {
  if (!is.data.frame(table) || !nrow(table)) {
    abort(
      "With `pair`, `data` must be a data frame with a row for each pair.",
      if (is.data.frame(table)) "It has no rows." else given(table)
    )
  }
  at <- find_columns(settings[["pair"]], names(table), 2L, "pair")
  by <- if (is.null(settings[["waves"]])) "networks" else "waves"
  if (!is.null(settings[[by]])) at[3L] <- find_columns(settings[[by]], names(table), 1L, by)
  if (anyDuplicated(at)) abort(c(code(by), " must name another column than `pair` does."))
  keys <- lapply(at, key_column, table)
  block <- if (length(at) == 3L) {
    factor(keys[[3L]], unique(keys[[3L]][order(table[[at[3L]]], method = "radix")]))
  } else {
    factor(integer(nrow(table)))
  }
  twomode <- has_two_modes(keys[[1L]], keys[[2L]], settings$mode, names(table)[at])
  rows <- which(twomode | settings$diag | keys[[1L]] != keys[[2L]])
  if (!length(rows)) abort("The two columns in `pair` name the same unit in every row.")
  pair_list(
    keys[[1L]][rows], keys[[2L]][rows], rows = rows, block = droplevels(block[rows]),
    twomode = twomode, columns = at, self = nrow(table) - length(rows)
  )
}

# Read a column that names units, networks or waves. at: integer, its position. Gives character.
key_column <- function(at, table) {
  column <- table[[at]]
  arg <- paste0("data$", names(table)[at])
  if (!is.atomic(column) || NCOL(column) != 1L) {
    abort(c(code(arg), " must hold one name or number for each row."), given(column))
  }
  text <- as.character(label_factor(column, function(text) clean_text(text, arg)))
  if (anyNA(text)) {
    abort(
      c(code(arg), " must have a value in every row."),
      paste0("It is missing in row ", listing(which(is.na(text)), ""), "."),
      "Remove those rows. If NA is a name, read the file with na.strings = \"\"."
    )
  }
  text
}

# Do the two columns of a pair hold different kinds of unit?
# from, to: character. mode: string, the `mode` argument. header: character, the names of the
# columns.
has_two_modes <- function(from, to, mode, header) {
  if (mode != "auto") return(mode == "twomode")
  sets <- pair_units(pair_list(from, to, twomode = TRUE), "name")
  hint <- spelling_hint(sets[[1L]], sets[[2L]])
  if (!is.null(hint)) {
    warn(c(code(header[1:2]), " may spell one unit in two ways."), remedy = hint)
  }
  if (!any(sets[[1L]] %in% sets[[2L]])) return(TRUE)
  if (is_id_like(unlist(sets)) && any(from == to) && abs(diff(lengths(sets))) > 1L) {
    abort(
      c("It is not clear whether ", code(header[1:2]), " number the same units."),
      paste0("They hold ", paste(lengths(sets), collapse = " and "), " different numbers."),
      c(
        "If they are two kinds of unit, each with its own numbers, use mode = \"twomode\".",
        "If they are the same units, use mode = \"digraph\" or \"graph\"."
      )
    )
  }
  FALSE
}

# Put the number of each row of a table in the cell of its pair.
# pairs: list from `read_pair_table()`. values: named list of the model's variables, each with an
# element or row for each pair. mode: string, the `mode` argument. Gives a list of labelled
# matrices, one for each network or wave, `NA` where a pair has no row. Its attribute `mirrored` is
# `TRUE` if a row was also given the cell of the reverse pair.
row_matrices <- function(pairs, values, mode) {
  pairs$values <- values
  cells <- pair_cells(pairs, pair_units(pairs, "column"))
  ordered <- first_rows(cells, TRUE, pairs$block)
  check_repeated_pairs(pairs, ordered)
  partner <- if (!pairs$twomode && mode != "digraph") first_rows(cells, FALSE, pairs$block)
  undirected <- !is.null(partner) && lists_undirected(pairs, partner, ordered, mode)
  first <- if (undirected) partner else seq_along(ordered)
  matrices <- lapply(split(seq_along(first), pairs$block), function(at) {
    own <- pair_list(pairs$from[at], pairs$to[at], twomode = pairs$twomode)
    labels <- pair_units(own, "name")
    fill_cells(pair_cells(own, labels), first[at], NA_real_, undirected, labels)
  })
  if (length(pairs$columns) == 2L) names(matrices) <- NULL
  filled <- sum(vapply(matrices, function(m) sum(!is.na(m)), 0))
  structure(matrices, mirrored = filled > sum(!duplicated(ordered)))
}

# Stop if a pair has several rows that differ, and warn if they do not.
check_repeated_pairs <- function(pairs, partner) {
  later <- which(partner != seq_along(partner))
  if (!length(later)) return(invisible())
  remedy <- c(
    "If a column tells the rows apart, name it as `waves` (the same units) or `networks` (others).",
    "Otherwise combine the rows of each pair, for example with aggregate() or unique()."
  )
  check_one_value(pairs, partner, "data", function(rows) remedy, rounded = TRUE)
  warn(
    "`data` repeats some pairs with the same values. Each counts once.",
    paste0("The repeats are in row ", listing(pairs$rows[later], ""), "."), remedy
  )
}

# Does a row of a table stand for both directions of its pair?
# partner, ordered: integer, from `first_rows()` without and with regard to direction.
lists_undirected <- function(pairs, partner, ordered, mode) {
  found <- find_conflict(pairs, partner, rounded = TRUE)
  if (is.null(found)) return(TRUE)
  remedy <- c(
    "If the two directions can differ, use mode = \"digraph\".",
    "If they cannot, correct or remove one of those rows."
  )
  if (mode == "graph") {
    abort("`data` must give a pair one value for undirected data.", found$text, remedy)
  }
  # Had the directions been listed independently, this many pairs would have both.
  expected <- sum(vapply(split(seq_along(partner), pairs$block), function(at) {
    n <- length(unique(c(pairs$from[at], pairs$to[at])))
    length(at)^2 / (2 * n * max(n - 1, 1))
  }, 0))
  if (sum(!duplicated(ordered)) - length(unique(partner)) < expected / 4) {
    abort(
      "`data` lists nearly every pair in one order only, but a few in both, with different values.",
      found$text, remedy
    )
  }
  FALSE
}

# The value that a column of a table of pairs gives each unit.
# v: a vector with an element for each pair. pairs: list from `read_pair_table()`. ends: integer,
# whose attribute it may be, 1 for the first unit and 2 for the second. Gives a list with a vector
# named by unit for each block, and the attribute `end`; `NULL` if the column varies within the
# units of each of `ends`.
end_values <- function(v, pairs, ends = 1:2) {
  blocks <- split(seq_along(v), pairs$block)
  if (length(pairs$columns) == 2L) names(blocks) <- NULL
  for (end in ends) {
    units <- pairs[[c("from", "to")[end]]]
    first <- first_rows(cbind(match(units, units), as.integer(pairs$block)), TRUE)
    codes <- match(v, v)
    if (any(codes != codes[first])) next
    parts <- lapply(blocks, function(at) {
      all <- unique(if (pairs$twomode) units[at] else c(pairs$from[at], pairs$to[at]))
      stats::setNames(v[at][match(all, units[at])], all)
    })
    return(structure(parts, end = end))
  }
  NULL
}

# Stop if a table has a row for each pair, and `pair` was not given.
# table: a data frame, or `NULL`. sure: flag, stop only if it lists most pairs of some units, as no
# table of units does.
check_not_pair_table <- function(table, sure = FALSE) {
  if (is.null(table)) return(invisible())
  named <- edge_columns(names(table))
  found <- if (is.null(named)) unit_column_pairs(table) else list(named)
  if (sure) {
    found <- Filter(function(at) {
      units <- length(unique(unlist(lapply(table[at], label_text))))
      pairs <- choose(units, 2L)
      nrow(table) > max(pairs / 2, 2 * units) & (!is.null(named) | nrow(table) %in% (pairs * 1:2))
    }, found)
  } else if (!length(found)) {
    at <- which(vapply(table, function(v) is_wordy(as.vector(v)) && anyDuplicated(v) > 0L, NA))[1:2]
    if (!anyNA(at) && !anyDuplicated(table[at])) found <- list(at)
  }
  if (!length(found)) return(invisible())
  abort(
    "`data` seems to have a row for each pair, but `pair` does not say where its units are.",
    paste0("Its columns are ", listing(printable(names(table))), "."),
    paste0("Add: pair = ", deparse1(names(table)[found[[1L]]]))
  )
}
