# Rows that each describe a pair: of an edge list, a graph, a file or a table of pairs.
# from, to: character or factor, the two units of each row; for a graph, vertex numbers.
# values: named list of variables, each with an element or a row for each pair.
# rows: integer, where each pair stands in what the user gave. noun: string, what a row is there.
# block: factor, each row's network or wave, or `NULL`. twomode: flag, are the ends of two kinds?
# columns: integer, the columns that hold the ends and the block.
# self: number, how many rows were left out because they pair a unit with itself.
pair_list <- function(from, to, values = list(), rows = seq_along(from), noun = "Row", block = NULL,
                      twomode = FALSE, columns = 1:2, self = 0L) {
  structure(class = "pair_list", list(
    from = from, to = to, values = values, rows = rows, noun = noun, block = block,
    twomode = twomode, columns = columns, self = self
  ))
}

# The units of some pairs. Whole numbers go by size. The order of other names fixes what a seed
# gives, so each way in keeps its own.
# order: "row" or "column", as they appear when read that way; or "name", by their bytes.
# Gives a list of two character vectors, for the rows and the columns.
pair_units <- function(pairs, order) {
  arrange <- function(labels) {
    numbered <- is_id_like(labels)
    if (numbered || order == "name") labels <- sort(labels, method = "radix")
    if (numbered) labels[order(as.numeric(labels))] else labels
  }
  ends <- list(pairs$from, pairs$to)
  firsts <- lapply(ends, function(end) which(!duplicated(end)))
  sides <- Map(function(end, at) as.character(end[at]), ends, firsts)
  if (pairs$twomode) return(lapply(sides, arrange))
  units <- unlist(sides)
  if (order == "row") units <- units[order(unlist(firsts))]
  rep(list(arrange(unique(units))), 2L)
}

# The label vectors whose order this package chose, by address. A mark on the matrix itself would
# show in `identical()` and in print. Each table keeps its keys alive, so no address is used again.
chosen_orders <- new.env()

# Note that nobody asked for this order of the units. labels: list from `pair_units()`. Gives it.
choose_order <- function(labels) {
  if (is.null(chosen_orders$new) || utils::numhash(chosen_orders$new) >= 2048L) {
    chosen_orders$old <- chosen_orders$new
    chosen_orders$new <- utils::hashtab("address")
  }
  for (units in labels) {
    if (!identical(units, paste(seq_along(units)))) utils::sethash(chosen_orders$new, units, TRUE)
  }
  labels
}

# Did `edge_matrix()` or `read_pairwise()` choose the order of these very labels, in this session?
# labels: character or `NULL`, as `pair_names()` gives them.
is_chosen_order <- function(labels) {
  any(vapply(as.list(chosen_orders), function(table) {
    !is.null(table) && utils::gethash(table, labels, FALSE)
  }, NA))
}

# The cell of each pair. labels: list from `pair_units()`. Gives a two-column integer matrix.
pair_cells <- function(pairs, labels) {
  number <- function(end, units) {
    if (is.factor(end)) match(levels(end), units)[end] else match(end, units)
  }
  cbind(number(pairs$from, labels[[1L]]), number(pairs$to, labels[[2L]]))
}

# For each row, the first row of the same pair.
# cells: two-column matrix of unit numbers. directed: flag, does the order within a pair matter?
first_rows <- function(cells, directed, block = NULL) {
  if (!directed) cells <- cbind(pmin(cells[, 1L], cells[, 2L]), pmax(cells[, 1L], cells[, 2L]))
  size <- as.double(max(cells, 0L))
  keys <- cells[, 1L] + size * (cells[, 2L] - 1 + size * (as.integer(block %||% 1L) - 1))
  match(keys, keys)
}

# Write the values of pairs into a new matrix, if there is memory for it.
# absent: number, the value of the other cells. labels, size: the matrix's `dimnames` and `dim`.
# mirror: flag, does a row also fill the reverse cell, unless that has a row of its own?
fill_cells <- function(cells, values, absent, mirror, labels, size = lengths(labels)) {
  check_memory(prod(size))
  m <- matrix(absent, size[1L], size[2L], dimnames = labels)
  if (mirror) m[cells[, 2:1, drop = FALSE]] <- values
  m[cells] <- values
  m
}

# Find a row whose values are not those of the first row of its pair.
# first: integer, from `first_rows()`. rounded: flag, may numbers differ by rounding?
# Gives `NULL`, or a list of the two `rows`, and `text`, which shows them.
find_conflict <- function(pairs, first, rounded = FALSE) {
  later <- which(first != seq_along(first))
  for (name in if (length(later)) names(pairs$values)) {
    v <- pairs$values[[name]]
    m <- matrix(as.double(unclass(v)), NROW(v))
    differs <- lapply(seq_len(ncol(m)), function(j) {
      a <- m[later, j]
      b <- m[first[later], j]
      allowed <- if (rounded && is.double(v)) rounding_error(a, b, m[-later, j]) else 0
      is.na(a) != is.na(b) | (a != b & abs(a - b) > allowed)
    })
    row <- later[which(Reduce(`|`, differs))[1L]]
    if (is.na(row)) next
    at <- c(first[row], row)
    shown <- if (is.matrix(v)) apply(v[at, , drop = FALSE], 1L, toString) else paste(v[at])
    return(list(rows = at, text = paste0(
      pairs$noun, " ", pairs$rows[at], ": from \"", printable(paste(pairs$from[at])), "\" to \"",
      printable(paste(pairs$to[at])), "\", ", code(name), " is ", shown, "."
    )))
  }
  NULL
}

# By how much `a` and `b` may differ and be one value in single precision. This is the rule of the
# engine's `asymmetry()`, so a table and its matrix agree. values: double, one for each pair.
rounding_error <- function(a, b, values) {
  lower_median <- function(x) c(sort(x)[(length(x) + 1L) %/% 2L], 0)[1L]
  values <- values[is.finite(values)]
  centre <- lower_median(values)
  gaps <- abs(values[values != centre] - centre)
  spread <- lower_median(gaps[-which.max(gaps)])
  size <- pmin(abs(a), abs(b), .Machine$double.xmax)
  1e-6 * spread + pmin(2^-22 * size, 1e-4 * pmax(spread, abs(a - centre))) + 2^-46 * size
}

# Stop if a pair has two values. remedy: function of the two rows, which gives character.
check_one_value <- function(pairs, first, arg, remedy, rounded = FALSE) {
  found <- find_conflict(pairs, first, rounded)
  if (is.null(found)) return(invisible())
  abort(c(code(arg), " gives one pair different values."), found$text, remedy(found$rows))
}

# Warn if two units may be one, spelled in two ways.
# labels: list from `pair_units()`. listing_arg: string, the argument that lists all units.
check_spellings <- function(labels, arg, listing_arg) {
  for (units in unique(labels)) {
    lower <- tolower(units)
    twins <- units[lower %in% lower[anyDuplicated(lower)]]
    # A letter and its accent may be one character or two, which look the same.
    accented <- paste0("\\pL[", intToUtf8(c(0x300, 0x2d, 0x36f, 0x3099, 0x309a)), "]+")
    for (label in utils::head(grep(accented, units, perl = TRUE, value = TRUE), 200L)) {
      plain <- gsub("([[:punct:]])", "\\\\\\1", label, perl = TRUE)
      pattern <- paste0("^", gsub(accented, "[^ -~]", plain, perl = TRUE), "$")
      composed <- grep(pattern, units, perl = TRUE, value = TRUE)
      if (length(composed)) twins <- c(label, composed)
    }
    if (!length(twins)) next
    warn(
      c(code(arg), " may spell one unit in two ways."),
      paste0(listing(printable(twins)), " differ only in case, or in how an accent is stored."),
      paste0("Spell them alike. If they are two units, list all units in ", code(listing_arg), ".")
    )
  }
}
