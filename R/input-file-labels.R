# Find the labels around a block of numbers.
# block: list from `find_block()`. Gives a *grid*: the block with its header taken off; `header`
# (character or `NULL`: the whole line); `left` (how many fields precede the cells); `right` (flag:
# do labels follow them?); `labels` (character or `NULL`); and `lone`, the labels on a line of their
# own just before and just after the block, or `NA`.
find_labels_around <- function(block, dialect, options) {
  left <- if (isFALSE(options$label_column)) 0L else word_column(block$rows, dialect)
  grid <- take_header(block, left, dialect, options)
  rows <- grid$rows
  if (!length(rows$line)) refuse_no_numbers(block$rows$text)
  grid$right <- left == 0L && !isFALSE(options$label_column) && ends_in_labels(grid)
  if (left == 0L && !grid$right) {
    left <- as.integer(options$label_column %||% starts_with_ids(grid, margin(rows))) *
      (margin(rows) + 1L)
  }
  grid$left <- left
  grid$labels <- if (grid$right) rows$last else if (left > 0L) lead_field(rows, left)
  lone <- function(side, i) {
    alone <- length(side$line) && side$extent[i] == left && side$cells[i] + side$words[i] <= left
    if (alone) side$last[i] else NA_character_
  }
  grid$lone <- c(lone(grid$before, length(grid$before$line)), lone(grid$after, 1L))
  grid
}

# How many of the first fields are blank in every row, as left of a table in a spreadsheet.
# rows: rows. Gives integer, less than `label_fields`.
margin <- function(rows) {
  blank <- vapply(seq_len(label_fields), function(j) !any(nzchar(lead_field(rows, j))), NA)
  if (all(blank)) 0L else which.min(blank) - 1L
}

# The column of labels, where they are not all numbers.
# rows: rows. Gives an integer: its position, or 0.
word_column <- function(rows, dialect) {
  # The first row may be a header.
  if (length(rows$line) > 1L) rows <- subset_rows(rows, -1L)
  first <- margin(rows) + 1L
  labelled <- vapply(seq_len(label_fields), function(j) {
    fields <- lead_field(rows, j)
    worded <- read_fields(fields, dialect)$kind %in% c("word", "odd")
    distinct <- all(nzchar(fields)) && !anyDuplicated(fields)
    if (j == first) mean(worded) > 0.5 || (any(worded) && distinct) else
      distinct && all(read_fields(fields, dialect)$kind == "word")
  }, NA)
  max(0L, which(labelled))
}

# Find the header: the block's own first row, or the nearest line above it that is wide enough.
# left: integer, from `word_column()`. Gives the block, with `header` and without that row.
take_header <- function(block, left, dialect, options) {
  if (isFALSE(options$header)) return(block)
  above <- header_above(block, left, dialect)
  top <- line_fields(block$rows$text[1L], dialect)
  below <- subset_rows(block$rows, -1L)
  own <- if (is.null(above)) options$header else if (above$named || nzchar(dialect$sep)) FALSE
  if (own %||% top_is_header(top, below, left, dialect) %||% refuse_first_row(top)) {
    block$header <- top
    block$rows <- below
  } else if (!is.null(above)) {
    block$header <- above$fields
    block$before <- subset_rows(block$before, -seq_len(above$at))
  }
  block
}

# The line above a block that could be its header.
# Gives `NULL`, or a list: its `fields`, its place `at` among the rows before the block, and the
# flag `named`: does it repeat the labels of the rows?
header_above <- function(block, left, dialect) {
  rows <- block$rows
  before <- block$before
  first <- max(left, margin(rows) + 1L)
  width <- max(rows$extent) - first
  filled <- before$cells + before$words
  at <- utils::tail(seq_along(filled), 2L)
  at <- utils::tail(at[filled[at] >= max(2L, width - 1L)], 1L)
  if (!length(at)) return(NULL)
  fields <- line_fields(before$text[at], dialect)
  named <- mostly_shared(fields, c(lead_field(rows, first), rows$last))
  # Spaces part the words of any title, so there only the right count, right above, will do.
  fits <- filled[at] <= width + first + 1L &&
    (nzchar(dialect$sep) || (filled[at] >= width && before$line[at] == rows$line[1L] - 1L))
  if (named || fits) list(fields = fields, at = at, named = named)
}

# Is a first row of numbers the header?
# top: character, its fields. below: Rows: the others. Gives a flag, or `NULL` if it could be
# either.
top_is_header <- function(top, below, left, dialect) {
  if (length(below$line) < 2L) return(FALSE)
  at <- max(left, margin(below) + 1L)
  corner <- c(top, "", "", "")[at]
  labels <- top[seq_along(top) > at & nzchar(top)]
  firsts <- lead_field(below, at)
  if (length(labels) < 2L || anyDuplicated(labels)) return(FALSE)
  if (left > 0L) {
    numbered <- length(firsts) > 2L && identical(labels, paste(seq_along(firsts)))
    return(any(!nzchar(corner), numbered, mostly_shared(c(corner, labels), firsts)))
  }
  numbers_are_header(corner, labels, firsts, lead_field(below, min(at + 1L, label_fields)), dialect)
}

# Is a first row the header, where the first column too holds numbers? The first row of any
# symmetric matrix repeats its first column, so that alone proves nothing.
# corner: string, the first field of the row. labels: character, its others. firsts, seconds:
# character, the first two columns below it. Gives the same as `top_is_header()`.
numbers_are_header <- function(corner, labels, firsts, seconds, dialect) {
  kind <- read_fields(c(corner, labels), dialect)$kind
  if (sum(kind == "word") > 1L && corner != seconds[1L]) return(TRUE)
  if (kind[1L] == "number") return(cornerless_header(c(corner, labels), firsts))
  if (!is_id_like(labels)) return(corner != seconds[1L] && mostly_shared(labels, firsts))
  if (!all(nzchar(firsts))) return(FALSE)
  # A matrix without labels has in its corner what it has on the rest of its diagonal.
  if (any(corner != seconds[1L], is_count_up(labels), !nzchar(seconds[2L]))) TRUE
}

# Is a first row that starts with a number the header?
# top, firsts: character, that row, and the first column below it. Gives the same as
# `top_is_header()`.
cornerless_header <- function(top, firsts) {
  # Units numbered in order around a corner of 0 look like distances along a line.
  if (identical(top[-1L], firsts) && is_count_up(firsts)) return(NULL)
  unlabelled <- are_ids(top) && length(top) == length(firsts)
  unlabelled || (!anyDuplicated(top) && identical(top[1:2], firsts[1:2]))
}

# Ask whether the first row is a header.
refuse_first_row <- function(top) {
  abort(
    "The first row of `file` could hold either labels or values.",
    paste0("It reads ", listing(printable(top), most = 4L), "."),
    "Set header = TRUE for labels, and header = FALSE for values."
  )
}

# Do the rows end in their labels? grid: a block with its `header`.
ends_in_labels <- function(grid) {
  rows <- grid$rows
  if (anyDuplicated(rows$last)) return(FALSE)
  worded <- mapply(`%in%`, rows$extent, rows$unread)
  named <- mostly_shared(rows$last, as.character(grid$header)) && nzchar(grid$header[1L])
  mean(worded) > 0.5 || (named && !mostly_shared(lead_field(rows, 1L), grid$header))
}

# Is a first column of numbers the labels? margin: integer, the blank fields before it.
starts_with_ids <- function(grid, margin) {
  rows <- grid$rows
  firsts <- lead_field(rows, margin + 1L)
  header <- grid$header[seq_along(grid$header) > margin]
  width <- max(rows$extent) - margin
  if (announces_labels(header, firsts, width)) return(TRUE)
  if (!are_ids(firsts)) return(FALSE)
  decided <- if (grid$step != 0L) {
    triangle_has_ids(rows, firsts, margin)
  } else if (is.null(header) || width == length(firsts)) {
    width == length(firsts) + 1L
  }
  decided %||% abort(
    "The first column of `file` could hold either labels or values.",
    paste0("Each row has its own whole number: ", listing(firsts, ""), "."),
    "Set labels = TRUE for labels, and labels = FALSE for values."
  )
}

# Does a header show that the first column holds labels?
# header: character or `NULL`. firsts: character, that column. width: integer, the number of
# columns.
announces_labels <- function(header, firsts, width) {
  length(header) > 0L && any(
    !nzchar(header[1L]), max(0L, which(nzchar(header))) < width, is_label_header(header),
    mostly_shared(header, firsts)
  )
}

# Is the first column of a ragged triangle, which holds distinct whole numbers, the labels?
# rows: rows. firsts: character, that column. Gives a flag, or `NULL` if it could be either.
triangle_has_ids <- function(rows, firsts, margin) {
  if (min(rows$extent) > margin + 1L || is_count_up(firsts)) return(TRUE)
  if (length(unique(rows$last)) == 1L) return(FALSE)
  longest <- rows$numbers[[which.max(rows$extent)]]
  if (any(longest != round(longest), grepl("^0[0-9]", firsts), na.rm = TRUE)) TRUE
}
