# Read the columns of a table that are in use.
# table: from `find_table()`. Gives it with `pairs`, a pair list of the lines that fit, and what
# `check_notes()` needs.
scan_table <- function(text, table, options) {
  found <- scan_text(text, options, table$pair, as.integer(table$value))
  found$numbers[found$others$row] <- found$others$numbers
  unread <- subset_rows(found$others, found$others$kind %in% c("word", "odd"))
  line <- found$rows$line
  values <- if (length(table$value)) found$numbers else rep(1, length(line))
  odd <- c(misfits(found$rows, found$labels, table, options$sep), which(line < table$start))
  bad <- sort(unique(c(odd, unread$row)))
  good <- function(x) if (length(bad)) x[-bad] else x
  ends <- lapply(found$labels[1:2], good)
  table$pairs <- pair_list(ends[[1L]], ends[[2L]], list(value = good(values)), good(line), "Line")
  listed <- Reduce(`+`, lapply(ends[lengths(ends) > 0L], tabulate, nlevels(ends[[1L]])), 0) > 0
  known <- lapply(found$labels[1:2], function(end) listed[end[bad]][seq_along(bad)] %in% TRUE)
  last <- max(table$start, table$pairs$rows)
  # Text in place of a value is an error, unless the line can be a caption or is a comment.
  worded <- which(!bad %in% odd & (line[bad] <= last | known[[1L]]))
  first <- worded[!startsWith(text_lines(text, line[bad[worded]]), "#")][1L]
  if (!is.na(first)) {
    field <- unread$text[match(bad[first], unread$row)]
    rare <- length(unread$row) < length(line) / 2 && !field %in% levels(ends[[1L]])[listed]
    refuse_field(line[bad[first]], field, rare && (known[[1L]][first] || !length(table$pair)))
  }
  if (!length(table$pairs$rows)) refuse_no_numbers(first_lines(text))
  valued <- length(table$value) & !is.na(values[bad])
  telling <- known[[1L]] | (valued & (line[bad] > last | nzchar(options$sep) | known[[2L]]))
  c(table, list(
    span = c(table$start - 0.5, last), notes = setdiff(line[bad], table$top),
    telling = line[bad][telling]
  ))
}

# The lines of a table that have too many or too few fields, or lack a unit.
# rows, ends: the `rows` and `labels` of `scan_text()`. Gives their positions.
misfits <- function(rows, ends, table, sep) {
  odd <- which(rows$extent != table$width)
  blank <- rows$extent[odd] < table$width & rows$count[odd] >= table$width
  if (!nzchar(sep)) {
    # Between spaces the later fields may have moved up, unless only this line ends in a space.
    blank <- blank & rows$extent[odd] >= max(table$pair, table$value) &
      mean(rows$count > rows$extent) < 0.5
  }
  c(odd[!blank], unlist(lapply(ends, function(end) which(unclass(end) == 1L))))
}

# Read a file with a line for each pair.
# table: from `scan_table()`. Gives a reading.
read_table_file <- function(table, options) {
  pairs <- table$pairs
  values <- pairs$values$value
  if (!length(table$pair)) return(read_condensed(values))
  units <- listed_units(pairs, options)
  twomode <- !identical(units[[1L]], units[[2L]])
  cells <- pair_cells(pairs, units)
  check_memory(2 * prod(lengths(units)))
  given <- fill_cells(cells, TRUE, FALSE, FALSE, units)
  repeats <- nrow(cells) - sum(given)
  if (repeats) {
    check_one_value(pairs, first_rows(cells, TRUE), "file", function(rows) {
      "The pair repeats. Keep one line for each pair, or combine its lines with aggregate()."
    })
  }
  once <- !twomode && is_listed_once(given, cells, table, options)
  both_ways <- once | isFALSE(options$directed)
  if (!any(twomode, once)) check_triangle_order(cells, options$triangle)
  if (both_ways) given[cells[, 2:1, drop = FALSE]] <- TRUE
  unlisted <- length(given) - sum(given) - if (twomode) 0 else sum(!diag(given))
  values <- fill_cells(cells, values, absent_value(unlisted, options), both_ways, units)
  if (!twomode) values[(which(!diag(given)) - 1) * (nrow(values) + 1) + 1] <- 0
  column <- function(j) position_text(table$header, j)
  new_reading(
    values, twomode, lone = once, listed = TRUE, merged = if (!length(table$value)) repeats else 0,
    labelled = paste("columns", column(table$pair[1L]), "and", column(table$pair[2L])),
    shape = c(
      paste("a table of", count_of(nrow(cells), "pair")), if (once) "each taken both ways",
      if (repeats) paste(count_of(repeats, "repeat"), "left out"),
      if (length(table$value)) paste("values from column", column(table$value)) else "each as 1",
      if (unlisted > 0) paste("the other pairs as", options$absent)
    )
  )
}

# The units of a table of pairs.
# pairs: a pair list. Gives the same as `pair_units()`, spelled as in the table.
listed_units <- function(pairs, options) {
  labels <- pair_units(pairs, "column")
  units <- labels[[1L]]
  key <- options$key
  if (all(units %in% key) && (options$given || !isTRUE(options$numbered))) return(list(key, key))
  numbers <- unit_numbers(units, options)
  if (length(numbers)) return(list(numbers, numbers))
  if (length(key)) {
    doubt(
      "`file` has units that are not among its labels.",
      paste0("Only in its pairs: ", listing(printable(setdiff(units, key))), "."),
      "Name every unit in `labels`. Numbers refer to them if they reach from 0, or up to the last."
    )
  }
  check_count_of_units(length(units), options$count)
  pairs$twomode <- is.null(options$directed) && !any(unique(pairs$from) %in% unique(pairs$to))
  choose_order(if (pairs$twomode) pair_units(pairs, "column") else labels)
}

# The numbers by which a table refers to a list of labels, or to a count of units.
# units: character, those in the table. Gives character, one for each unit, or `NULL`.
unit_numbers <- function(units, options) {
  count <- if (length(options$key)) length(options$key) else options$count
  if (!length(count) || !all(grepl("^(0|[1-9][0-9]*)$", units))) return(NULL)
  ends <- range(as.numeric(units))
  first <- min(ends[1L], 1)
  # A caller's labels could be counted from either end, or be numbers themselves.
  open <- options$given & any(units %in% options$key, first == 1 & ends[2L] < count)
  if (any(open, ends[2L] - first >= count, first == 0 & !length(options$key))) return(NULL)
  check_memory(2 * count^2)
  paste(seq_len(count) - (first == 0))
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
  if (isTRUE(options$arcs)) return(FALSE)
  doubt(
    "`file` does not say whether its pairs are directed.",
    c("No pair is listed in both directions.", if (!complete) describe_coverage(given)),
    c(
      "Set directed = FALSE if a line describes both directions, and directed = TRUE if not.",
      if (!complete && is.null(options$absent)) absent_remedy
    ),
    then = "ask"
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
  as.double(options$absent %||% doubt(
    "`file` lists some pairs only, and does not say what the others are.",
    remedy = absent_remedy, tries = if (is.null(options$pair)) bare_matrix, then = "ask"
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

# Read one value for each pair, in the order of a `dist`. values: double. Gives a reading.
read_condensed <- function(values) {
  n <- (1 + sqrt(1 + 8 * length(values))) / 2
  if (n != round(n) || n < 3) {
    doubt(
      "`file` holds one list of numbers, which is not one for each pair of three or more units.",
      paste0(
        "It has ", count_text(length(values)), "; ", floor(n), " units have ",
        count_text(choose(floor(n), 2)), " pairs."
      ),
      "Check that it is complete. Read one value for each unit with scan() or read.csv()."
    )
  }
  check_memory(n^2)
  m <- matrix(NA_real_, n, n)
  for (j in seq_len(n - 1)) m[(j + 1):n, j] <- values[(j - 1) * (n - j / 2) + seq_len(n - j)]
  new_reading(m, lone = TRUE, shape = "one list of pairs in the order of dist()")
}
