# Read a file with a line for each pair.
# text: a text. table: a table, from `find_table()`. Gives a reading.
read_table_file <- function(text, table, dialect, options) {
  listed <- drop_notes(scan_table(text, table, dialect), text, table)
  if (!length(table$pair)) return(read_condensed(listed$values, options))
  pairs <- pair_list(listed$from, listed$to, list(value = listed$values), listed$line, "Line")
  units <- listed_units(pairs, options)
  twomode <- !identical(units[[1L]], units[[2L]])
  cells <- pair_cells(pairs, units)
  check_memory(2 * prod(lengths(units)))
  given <- fill_cells(cells, TRUE, FALSE, FALSE, units)
  if (sum(given) < nrow(cells)) {
    check_one_value(pairs, first_rows(cells, TRUE), "file", function(rows) {
      "Keep one line for each pair, or name other columns of units in `pair`."
    })
  }
  once <- !twomode && is_listed_once(given, cells, table, options)
  both_ways <- once | isFALSE(options$directed)
  if (!any(twomode, once)) check_triangle_order(cells, options$triangle)
  if (both_ways) given[cells[, 2:1, drop = FALSE]] <- TRUE
  unlisted <- length(given) - sum(given) - if (twomode) 0 else sum(!diag(given))
  values <- fill_cells(cells, listed$values, absent_value(unlisted, options), both_ways, units)
  if (!twomode) values[(which(!diag(given)) - 1) * (nrow(values) + 1) + 1] <- 0
  column <- function(j) position_text(table$header, j)
  list(
    values = values, twomode = twomode, lone = once, keyed = TRUE,
    labelled = paste("columns", column(table$pair[1L]), "and", column(table$pair[2L])),
    shape = c(
      paste("a table of", count_of(nrow(cells), "pair")), if (once) "each taken both ways",
      if (length(table$value)) paste("values from column", column(table$value)) else "each as 1",
      if (unlisted > 0) paste("the other pairs as", options$absent)
    )
  )
}

# The units of a table of pairs.
# pairs: a pair list. Gives a list of two character vectors, for the rows and the
# columns, as the table spells them.
listed_units <- function(pairs, options) {
  labels <- pair_units(pairs, "column")
  units <- labels[[1L]]
  key <- options[["key"]]
  count <- if (length(key)) length(key) else options$count
  if (all(units %in% key)) return(list(key, key))
  # Numbers refer to the labels that a file lists above them.
  numbers <- if (all(!options$given, length(count) > 0L, grepl("^[1-9][0-9]*$", units))) units
  if (length(numbers) && max(as.numeric(numbers)) <= count) {
    check_memory(2 * count^2)
    return(rep(list(as.character(seq_len(count))), 2L))
  }
  if (length(key)) {
    abort(
      "`file` has units that are not among its labels.",
      paste0("Only in its pairs: ", listing(printable(setdiff(units, key))), "."),
      "Name every unit in `labels`."
    )
  }
  check_count_of_units(length(units), options$count)
  pairs$twomode <- is.null(options$directed) && !any(unique(pairs$from) %in% unique(pairs$to))
  if (pairs$twomode) labels <- pair_units(pairs, "column")
  check_spellings(labels, "file", "labels")
  choose_order(labels)
}

# Does each line of a table stand for both directions of its pair?
# given: logical matrix, the cells that are listed. cells: from `pair_cells()`.
is_listed_once <- function(given, cells, table, options) {
  if (isTRUE(options$directed)) return(FALSE)
  if (any(given[cells[, 2:1, drop = FALSE]] & cells[, 1L] != cells[, 2L])) return(FALSE)
  complete <- sum(given) - sum(diag(given)) == choose(nrow(given), 2)
  # Without values, a complete list can only be the winners and losers of a tournament.
  if (any(complete && length(table$value), isFALSE(options$directed), !is.null(options$triangle))) {
    return(TRUE)
  }
  abort(
    "`file` does not say whether its pairs are directed.",
    c("No pair is listed in both directions.", if (!complete) describe_coverage(given)),
    c(
      "Set directed = FALSE if a line describes both directions, and directed = TRUE if not.",
      if (!complete && is.null(options$absent)) absent_remedy
    )
  )
}

# Say how many of the possible pairs a table lists, and point out a likely slip of the pen.
# Gives character: one or two sentences.
describe_coverage <- function(given) {
  pairs <- rowSums(given) + colSums(given)
  rare <- if (stats::median(pairs) > nrow(given) / 2) rownames(given)[pairs == 1L]
  c(
    paste0("It lists ", count_of(sum(given), "pair"), " of ", nrow(given), " units."),
    if (length(rare)) paste0("Perhaps misspelled: ", listing(printable(rare)), ".")
  )
}

absent_remedy <-
  "Set absent = 0 if a pair that is not listed has no tie, and absent = NA if it was not observed."

# The value of the pairs that a table does not list.
# unlisted: number, how many cells they fill. Gives a number.
absent_value <- function(unlisted, options) {
  if (unlisted == 0) return(NA_real_)
  as.double(options$absent %||% abort(
    "`file` lists some pairs only, and does not say what the others are.",
    remedy = c(absent_remedy, matrix_remedy)
  ))
}

# Stop if a triangle is asked of pairs that come in no order.
# cells: from `pair_cells()`. triangle: string or `NULL`.
check_triangle_order <- function(cells, triangle) {
  sorted <- !is.unsorted(cells[, 1L]) || !is.unsorted(cells[, 2L])
  if (sorted || !isTRUE(triangle != "mean")) return(invisible())
  abort(
    c("`file` has no ", triangle, " triangle: it lists both directions, in no order."),
    remedy = "Use triangle = \"mean\" to average the two directions."
  )
}
