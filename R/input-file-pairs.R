# Read a file with a line for each pair.
# text: a text. table: a table, from `find_table()`. Gives a reading.
read_table_file <- function(text, table, dialect, options) {
  listed <- drop_notes(scan_table(text, table, dialect), text, table)
  if (!length(table$pair)) return(read_condensed(listed$values, options))
  units <- listed_units(listed, options)
  twomode <- !identical(units[[1L]], units[[2L]])
  ends <- Map(function(end, own) match(levels(end), own)[end], listed[c("from", "to")], units)
  size <- lengths(units)
  check_memory(2 * prod(size))
  cell <- ends$from + size[1L] * (ends$to - 1)
  given <- matrix(FALSE, size[1L], size[2L], dimnames = units)
  given[cell] <- TRUE
  if (sum(given) < length(cell)) check_repeated_lines(listed, cell)
  mirror <- ends$to + size[1L] * (ends$from - 1)
  once <- !twomode && is_listed_once(given, cell, mirror, table, options)
  both_ways <- once | isFALSE(options$directed)
  if (!any(twomode, once)) check_triangle_order(ends, options$triangle)
  if (both_ways) given[mirror] <- TRUE
  unlisted <- length(given) - sum(given) - if (twomode) 0 else sum(!diag(given))
  values <- matrix(absent_value(unlisted, options), size[1L], size[2L], dimnames = units)
  if (!twomode) values[seq(1, length(values), by = size[1L] + 1)] <- 0
  if (both_ways) values[mirror] <- listed$values
  values[cell] <- listed$values
  column <- function(j) position_text(table$header, j)
  list(
    values = values, twomode = twomode, lone = once, keyed = TRUE,
    labelled = paste("columns", column(table$pair[1L]), "and", column(table$pair[2L])),
    shape = c(
      paste("a table of", count_of(length(cell), "pair")), if (once) "each taken both ways",
      if (length(table$value)) paste("values from column", column(table$value)) else "each as 1",
      if (unlisted > 0) paste("the other pairs as", options$absent)
    )
  )
}

# The units of a table of pairs.
# listed: list from `drop_notes()`. Gives a list of two character vectors, for the rows and the
# columns, as the table spells them.
listed_units <- function(listed, options) {
  in_order <- function(units) if (is_id_like(units)) units[order(as.numeric(units))] else units
  sides <- lapply(list(listed$from, listed$to), function(end) as.character(unique(end)))
  units <- unique(unlist(sides))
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
  apart <- length(units) == sum(lengths(sides)) & is.null(options$directed)
  if (apart) lapply(sides, in_order) else rep(list(in_order(units)), 2L)
}

# Stop if a pair is listed twice with two values. cell: double, the cell of each line.
check_repeated_lines <- function(listed, cell) {
  second <- which(is_conflict(cell, listed$values))[1L]
  if (is.na(second)) return(invisible())
  at <- c(match(cell[second], cell), second)
  abort(
    "`file` gives one pair different values.",
    paste0(
      "Line ", listed$line[at], ": \"", printable(paste(listed$from[at])), "\" to \"",
      printable(paste(listed$to[at])), "\" is ", listed$values[at], "."
    ),
    "Keep one line for each pair, or name other columns of units in `pair`."
  )
}

# Does each line of a table stand for both directions of its pair?
# given: Logical matrix: the cells that are listed. cell, mirror: double, each line's cell, and the
# one across the diagonal.
is_listed_once <- function(given, cell, mirror, table, options) {
  if (isTRUE(options$directed) || any(given[mirror] & cell != mirror)) return(FALSE)
  complete <- sum(given) - sum(diag(given)) == choose(nrow(given), 2)
  # Without values, a complete list can only be the winners and losers of a tournament.
  if (any(complete && length(table$value), isFALSE(options$directed), !is.null(options$triangle))) {
    return(TRUE)
  }
  abort(
    "`file` does not say whether its pairs are directed.",
    c("No pair is listed in both directions.", if (!complete) describe_coverage(given, cell)),
    c(
      "Set directed = FALSE if a line describes both directions, and directed = TRUE if not.",
      if (!complete && is.null(options$absent)) absent_remedy
    )
  )
}

# Say how many of the possible pairs a table lists, and point out a likely slip of the pen.
# Gives character: one or two sentences.
describe_coverage <- function(given, cell) {
  pairs <- rowSums(given) + colSums(given)
  rare <- if (stats::median(pairs) > nrow(given) / 2) rownames(given)[pairs == 1L]
  c(
    paste0("It lists ", count_of(length(cell), "pair"), " of ", nrow(given), " units."),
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
# ends: list of integer vectors: the unit numbers `from` and `to`. triangle: string or `NULL`.
check_triangle_order <- function(ends, triangle) {
  sorted <- !is.unsorted(ends$from) || !is.unsorted(ends$to)
  if (sorted || !isTRUE(triangle != "mean")) return(invisible())
  abort(
    c("`file` has no ", triangle, " triangle: it lists both directions, in no order."),
    remedy = "Use triangle = \"mean\" to average the two directions."
  )
}
