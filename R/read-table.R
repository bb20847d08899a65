# Read the columns of a table that are in use.
# table: from `find_table()`. Gives it with `pairs`, a pair list of the lines that fit, and what
# `check_notes()` needs.
scan_table <- function(text, table, options) {
  found <- scan_text(text, options, table$pair, table)
  found$numbers[found$others$line] <- found$others$numbers
  unread <- subset_rows(found$others, found$others$kind %in% c("word", "odd"))
  odd <- c(seq_len(table$start - 1L), misfits(found$rows, found$labels, table, options$sep))
  bad <- sort(unique(c(odd, unread$line)))
  line <- seq_len(max(length(found$numbers), lengths(found$labels)))
  if (length(bad)) line <- line[-bad]
  last <- max(table$start, line)
  ends <- lapply(found$labels[1:2], `[`, line)
  values <- if (length(table$value)) found$numbers[line] else rep(1, length(line))
  listed <- Reduce(`+`, lapply(ends[lengths(ends) > 0L], tabulate, nlevels(ends[[1L]])), 0) > 0
  known <- lapply(found$labels[1:2], function(end) listed[end[bad]][seq_along(bad)] %in% TRUE)
  # Text in place of a value is an error, unless the line can be a caption or is a comment.
  worded <- which(!bad %in% odd & (bad <= last | known[[1L]]))
  first <- worded[!startsWith(text_lines(text, bad[worded]), "#")][1L]
  if (!is.na(first)) {
    field <- unread$text[match(bad[first], unread$line)]
    rare <- length(unread$line) < length(line) && !field %in% levels(ends[[1L]])[listed]
    refuse_field(bad[first], field, rare && (known[[1L]][first] || !length(table$pair)))
  }
  if (!length(line)) refuse_no_numbers(first_lines(text))
  near <- bad > last | nzchar(options$sep) | known[[2L]]
  c(table, list(
    pairs = pair_list(ends[[1L]], ends[[2L]], list(value = values), line, "Line"),
    span = c(table$start - 0.5, last), notes = setdiff(bad, table$top),
    telling = bad[known[[1L]] | (!is.na(found$numbers[bad]) & near)]
  ))
}

# The lines of a table that have too many or too few fields, or lack a unit, as "n = 12" does.
# rows, ends: the `rows` and `labels` of `scan_text()`. Gives their numbers.
misfits <- function(rows, ends, table, sep) {
  blank <- rows$extent %in% seq_len(table$width - 1L) & rows$count >= table$width
  # Between spaces the later fields may have moved up, unless only this line ends in a space.
  rare <- sum(rows$count > rows$extent) < max(0L, lengths(ends)) / 2
  if (!nzchar(sep)) blank <- blank & rare & rows$extent >= max(table$pair, table$value)
  nameless <- lapply(ends, function(end) which((levels(end) %in% c("", "="))[end]))
  c(rows$line[rows$extent != table$width & !blank], unlist(nameless))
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
  remedy <- "The pair repeats. Keep one line for each pair, or combine its lines with aggregate()."
  if (repeats) check_one_value(pairs, first_rows(cells, TRUE), "file", function(rows) remedy)
  own <- if (twomode) logical() else diag(given)
  mutual <- if (!twomode) sum(given[cells[, 2:1, drop = FALSE]]) > sum(cells[, 1L] == cells[, 2L])
  once <- isFALSE(mutual) && is_listed_once(given, table, options)
  if (!any(twomode, once)) check_triangle_order(cells, options$triangle)
  both_ways <- once | isFALSE(options$directed)
  if (all(both_ways, !once)) given <- given | t(given)
  unlisted <- length(given) - length(own) - (1 + once) * (sum(given) - sum(own))
  values <- fill_cells(cells, values, absent_value(unlisted, options), both_ways, units)
  values[(which(!own) - 1) * (nrow(values) + 1) + 1] <- 0
  column <- function(j) position_text(table$header, j)
  new_reading(
    values, lone = once, listed = TRUE, merged = if (!length(table$value)) repeats else 0,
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
  uses <- lapply(pairs[c("from", "to")], tabulate, nlevels(pairs$from))
  pairs$twomode <- is.null(options$directed) && !any(uses$from & uses$to)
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
# given: logical matrix, the cells that are listed, of which none is the reverse of another.
is_listed_once <- function(given, table, options) {
  if (isTRUE(options$directed)) return(FALSE)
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
  count <- length(values)
  n <- (1 + sqrt(1 + 8 * count)) / 2
  if (n != round(n) || n < 3) {
    doubt(
      "`file` holds one list of numbers, which is not one for each pair of three or more units.",
      sprintf("It has %.0f; %.0f units have %.0f pairs.", count, floor(n), choose(floor(n), 2)),
      "Check that it is complete. Read one value for each unit with scan() or read.csv()."
    )
  }
  check_memory(n^2)
  m <- matrix(NA_real_, n, n)
  for (j in seq_len(n - 1)) m[(j + 1):n, j] <- values[(j - 1) * (n - j / 2) + seq_len(n - j)]
  new_reading(m, lone = TRUE, shape = "one list of pairs in the order of dist()")
}
