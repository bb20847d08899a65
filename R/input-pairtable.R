# Read which pair each row of a table is.
# table: a data frame. settings: list from `check_settings()`, with `pair` and perhaps `networks` or
# `waves`. Gives a list: `columns`, the positions of the columns that say so; `twomode`, a flag;
# `rows`, integer, the rows in use; `self`, how many others pair a unit with itself; and for each
# row in use `from` and `to` (character) and `block` (factor: its network or wave).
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
  list(
    columns = at, twomode = twomode, rows = rows, self = nrow(table) - length(rows),
    from = keys[[1L]][rows], to = keys[[2L]][rows], block = droplevels(block[rows])
  )
}

# Read a column that names units, networks or waves. at: integer, its position. Gives character.
key_column <- function(at, table) {
  column <- table[[at]]
  arg <- paste0("data$", names(table)[at])
  if (!is.atomic(column) || NCOL(column) != 1L) {
    abort(c(code(arg), " must hold one name or number for each row."), given(column))
  }
  distinct <- unique(column)
  text <- clean_text(label_text(distinct), arg)[match(column, distinct)]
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
  sets <- lapply(list(from, to), sort_units)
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
  units <- unique(c(pairs$from, pairs$to))
  ends <- cbind(match(pairs$from, units), match(pairs$to, units))
  key <- function(directed) {
    pair_keys(ends, directed) + as.double(length(units))^2 * (as.integer(pairs$block) - 1)
  }
  ordered <- key(TRUE)
  check_repeated_pairs(pairs, values, match(ordered, ordered))
  first <- seq_along(ordered)
  undirected <- FALSE
  if (!pairs$twomode && mode != "digraph") {
    unordered <- key(FALSE)
    partner <- match(unordered, unordered)
    undirected <- lists_undirected(pairs, values, partner, ordered, mode)
    if (undirected) first <- partner
  }
  matrices <- lapply(split(seq_along(first), pairs$block), function(at) {
    sides <- list(pairs$from[at], pairs$to[at])
    labels <- lapply(if (pairs$twomode) sides else rep(list(unlist(sides)), 2L), sort_units)
    cells <- cbind(match(sides[[1L]], labels[[1L]]), match(sides[[2L]], labels[[2L]]))
    dense_matrix(NA_real_, lengths(labels), labels, cells, first[at], undirected)
  })
  if (length(pairs$columns) == 2L) names(matrices) <- NULL
  filled <- sum(vapply(matrices, function(m) sum(!is.na(m)), 0))
  structure(matrices, mirrored = filled > sum(!duplicated(ordered)))
}

# Find a row whose values are not those of its partner.
# partner: integer, for each row, the first row of the same pair. Gives `NULL`, or a list of the two
# `rows`, and `text`, which shows them.
find_difference <- function(pairs, values, partner) {
  later <- which(partner != seq_along(partner))
  for (name in if (length(later)) names(values)) {
    v <- values[[name]]
    m <- matrix(as.double(unclass(v)), NROW(v))
    a <- m[later, , drop = FALSE]
    b <- m[partner[later], , drop = FALSE]
    finite <- m[is.finite(m)]
    rounding <- if (is.double(v) && length(finite)) 1e-6 * diff(range(finite)) else 0
    differs <- is.na(a) != is.na(b) | (a != b & abs(a - b) > rounding)
    row <- later[which(rowSums(differs, na.rm = TRUE) > 0)[1L]]
    if (is.na(row)) next
    rows <- c(partner[row], row)
    shown <- if (is.matrix(v)) apply(v[rows, , drop = FALSE], 1L, toString) else paste(v[rows])
    return(list(rows = rows, text = paste0(
      "Row ", pairs$rows[rows], ": from \"", printable(pairs$from[rows]), "\" to \"",
      printable(pairs$to[rows]), "\", ", code(name), " is ", shown, "."
    )))
  }
  NULL
}

# Stop if a pair has several rows that differ, and warn if they do not.
check_repeated_pairs <- function(pairs, values, partner) {
  later <- which(partner != seq_along(partner))
  if (!length(later)) return(invisible())
  remedy <- c(
    "If a column tells the rows apart, name it as `waves` (the same units) or `networks` (others).",
    "Otherwise combine the rows of each pair, for example with aggregate() or unique()."
  )
  found <- find_difference(pairs, values, partner)
  if (!is.null(found)) abort("`data` gives one pair different values.", found$text, remedy)
  warn(
    "`data` repeats some pairs with the same values. Each counts once.",
    paste0("The repeats are in row ", listing(pairs$rows[later], ""), "."), remedy
  )
}

# Does a row of a table stand for both directions of its pair?
# ordered: double, a key for each row, which tells the two directions apart.
lists_undirected <- function(pairs, values, partner, ordered, mode) {
  found <- find_difference(pairs, values, partner)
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
    if (any(vapply(blocks, function(at) any(is_conflict(units[at], v[at])), NA))) next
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
