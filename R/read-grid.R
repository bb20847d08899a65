# Find the block of numbers in a file, and the labels around it. Gives a *grid*, a list of:
# `numbers` and `unread`, from `read_rows()`; the `rows` of the block, and those `before` and
# `after` it; its `step`, -1, 0 or 1, the change in width by row; `header` (character or `NULL`:
# the whole line); `left` (how many fields precede the cells); `right` (flag: do labels follow
# them?); `labels` (character or `NULL`); `lone`, the labels on a line of their own just before and
# just after the block, or `NA`; `whole` (flags: have those lines all their fields?); and what
# `check_notes()` needs.
find_grid <- function(text, options) {
  found <- read_rows(text, options)
  grid <- c(found[c("numbers", "unread")], find_block(found$rows, text))
  grid$left <- if (isFALSE(options$label_column)) 0L else word_column(grid$rows, options)
  listed <- length(grid$rows$line) == 1L && !grid$rows$line %in% grid$unread$line
  if (!listed) grid <- find_row_labels(take_header(grid, text, options), options)
  rows <- found$rows
  span <- range(grid$rows$line)
  # Just above the block there may be a title with numbers, but not a damaged first row.
  near <- rows$line %in% utils::tail(grid$before$line, 2L) | rows$line > max(0L, grid$top)
  near <- near & rows$line >= min(span[1L], utils::tail(grid$before$line, 2L))
  titled <- grepl("^(tab|fig)| (19|20)[0-9]{2}$", paste(rows$lead1, rows$last), ignore.case = TRUE)
  damaged <- rows$line > max(0L, grid$top) & rows$cells > (grid$step != -1L | titled) &
    rows$words <= pmax(1L, grid$left, rows$cells - 1L)
  damaged <- damaged | (rows$lead1 == grid$rows$lead1[1L] & rows$last == grid$rows$last[1L])
  numeric <- rows$numeric & rows$cells > 1L + (rows$words > 0L)
  c(grid, list(
    listed = listed, span = span, notes = setdiff(rows$line, c(grid$rows$line, grid$top)),
    telling = rows$line[rows$line < span[1L] & ifelse(near, damaged, numeric)],
    labelled = rows$line[rows$numeric & rows$line > span[1L]]
  ))
}

# Find the rows whose widths stay level, or rise or fall by one.
# Gives a list of those `rows`, their `step`, and the rows `before` and `after` them.
find_block <- function(rows, text) {
  remark <- startsWith(rows$lead1, "#") & !rows$numeric & cumsum(rows$numeric) > 0L
  rows <- subset_rows(rows, !remark)
  at <- which(rows$numeric)
  if (!length(at)) refuse_no_numbers(first_lines(text))
  steps <- c(1L, -1L, 0L, 0L)
  fits <- Map(function(step, width) {
    offset <- width - step * seq_along(width)
    at[offset[at] == most_frequent(rev(offset[at]))]
  }, steps, rows[c("extent", "extent", "extent", "count")])
  # A header of numbers may fit the level pattern alone, which does not make a triangle level.
  all_later <- vapply(fits, function(fit) length(fit) > 2L && all(at[-1L] %in% fit), NA)
  best <- which.max(lengths(fits) + abs(steps) * all_later)
  fit <- fits[[best]]
  block <- fit[1L]:max(fit)
  # A unit without values has a label and blank fields.
  bare <- steps[best] == 0L & rows$extent[block] <= label_fields &
    rows$count[block] == rows$count[fit[1L]]
  list(
    rows = subset_rows(rows, block[block %in% fit | bare]), step = steps[best],
    before = subset_rows(rows, seq_len(fit[1L] - 1L)), after = subset_rows(rows, -(1:max(fit)))
  )
}

# Find the labels of the rows. grid: a block with its header. Gives it with the other fields.
find_row_labels <- function(grid, options) {
  rows <- grid$rows
  grid$right <- grid$left == 0L && !isFALSE(options$label_column) && ends_in_labels(grid)
  if (all(grid$left == 0L, !grid$right)) {
    labelled <- options$label_column %||% starts_with_ids(grid, margin(rows))
    grid$left <- labelled * (margin(rows) + 1L)
  }
  left <- grid$left
  grid$labels <- if (grid$right) rows$last else if (left > 0L) lead_field(rows, left)
  lone <- function(side, i) {
    alone <- length(side$line) && side$extent[i] == left && side$cells[i] + side$words[i] <= left
    if (!alone) return(NA_character_)
    # A comment, or a line that stands apart, is no unit's label.
    apart <- min(abs(side$line[i] - rows$line)) > max(1L, diff(rows$line))
    if (all(is.null(grid$header), apart | startsWith(side$last[i], "# "))) "" else side$last[i]
  }
  grid$lone <- c(lone(grid$before, length(grid$before$line)), lone(grid$after, 1L))
  counts <- c(rev(grid$before$count)[1L], rows$count, grid$after$count[1L])
  grid$whole <- diff(counts)[c(1L, length(counts) - 1L)] %in% grid$step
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
# Gives the grid without that row, with its `header` and the number of that line, `top`.
take_header <- function(grid, text, options) {
  if (isFALSE(options$header)) return(grid)
  above <- header_above(grid, text, options)
  top <- line_fields(text, grid$rows$line[1L], options)
  below <- subset_rows(grid$rows, -1L)
  own <- if (is.null(above)) options$header else if (above$named || nzchar(options$sep)) FALSE
  if (own %||% top_is_header(top, below, grid$left, options) %||% refuse_edge("header", top)) {
    if (!length(below$line)) refuse_no_numbers(toString(top))
    grid[c("header", "top", "rows")] <- list(top, grid$rows$line[1L], below)
  } else if (!is.null(above)) {
    grid[c("header", "top")] <- list(above$fields, grid$before$line[above$at])
  }
  if (identical(grid$header, line_fields(text, grid$rows$line[1L], options))) {
    refuse_repeat(grid$top)
  }
  grid
}

# The line above a block that could be its header.
# Gives `NULL`, or a list: its `fields`, its place `at` among the rows before the block, and the
# flag `named`: does it repeat the labels of the rows?
header_above <- function(block, text, dialect) {
  rows <- block$rows
  before <- block$before
  first <- max(block$left, margin(rows) + 1L)
  width <- max(rows$extent) - first
  filled <- before$cells + before$words
  at <- utils::tail(seq_along(filled), 2L)
  at <- at[filled[at] >= max(2L, width - 1L)]
  if (!length(at)) return(NULL)
  firsts <- lead_field(rows, first)
  above <- lapply(before$line[at], line_fields, text = text, dialect = dialect)
  named <- vapply(above, function(fields) {
    any(mostly_shared(fields, c(firsts, rows$last)), mostly_shared(fields[-1L], firsts))
  }, NA)
  # Below a line that names the rows, one of numbers is a damaged first row.
  best <- if (all(named[1L], !named[-1L], before$numeric[max(at)])) 1L else length(at)
  at <- at[best]
  fields <- above[[best]]
  named <- named[best]
  # Spaces part the words of any title, so there only the right count, right above, will do.
  fits <- filled[at] <= width + first + 1L &&
    (nzchar(dialect$sep) || (filled[at] >= width && before$line[at] == rows$line[1L] - 1L))
  # A label and some numbers are a damaged first row, and so are measurements above a triangle.
  row <- before$cells[at] > max(1L, before$words[at]) &&
    any(before$words[at] * block$left > 0L, block$step != 0L & !is_id_like(fields[-1L]))
  if (named || (fits && !row)) list(fields = fields, at = at, named = named)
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
  top <- c(corner, labels)
  kind <- read_fields(top, dialect)$kind
  if (all(sum(kind == "word") > 1L, corner != seconds[1L])) return(TRUE)
  cornerless <- all(are_ids(top), length(top) == length(firsts))
  repeated <- all(!anyDuplicated(top), identical(top[1:2], firsts[1:2]))
  if (kind[1L] == "number") return(any(cornerless, repeated))
  # A matrix without labels has in its corner what it has on the rest of its diagonal.
  headed <- any(corner != seconds[1L], !nzchar(seconds[2L]))
  if (!is_id_like(labels)) return(headed && mostly_shared(labels, firsts))
  if (!all(nzchar(firsts))) return(FALSE)
  if (any(headed, is_count_up(labels))) TRUE
}

# Do the rows end in their labels? grid: a block with its `header`.
ends_in_labels <- function(grid) {
  rows <- grid$rows
  if (anyDuplicated(rows$last)) return(FALSE)
  unread <- grid$unread
  worded <- rows$line %in% unread$line[unread$field == rows$extent[match(unread$line, rows$line)]]
  named <- mostly_shared(rows$last, as.character(grid$header)) && nzchar(grid$header[1L])
  mean(worded) > 0.5 || (named && !mostly_shared(lead_field(rows, 1L), grid$header))
}

# Is a first column of numbers the labels? margin: integer, the blank fields before it.
starts_with_ids <- function(grid, margin) {
  rows <- grid$rows
  firsts <- lead_field(rows, margin + 1L)
  header <- grid$header[seq_along(grid$header) > margin]
  width <- max(rows$extent) - margin
  cornerless <- max(0L, which(nzchar(header))) < width
  announced <- any(cornerless, is_label_header(header), mostly_shared(paste(header), firsts))
  if (length(header) && announced) return(TRUE)
  if (!are_ids(firsts)) return(FALSE)
  decided <- if (grid$step != 0L) {
    triangle_has_ids(grid, firsts, margin)
  } else if (is.null(header) || width == length(firsts)) {
    width == length(firsts) + 1L
  }
  decided %||% refuse_edge("labels", firsts)
}

# Is the first column of a ragged triangle, which holds distinct whole numbers, the labels?
# firsts: character, that column. Gives a flag, or `NULL` if it could be either.
triangle_has_ids <- function(grid, firsts, margin) {
  rows <- grid$rows
  if (min(rows$extent) > margin + 1L || is_count_up(firsts)) return(TRUE)
  if (length(unique(rows$last)) == 1L) return(FALSE)
  longest <- grid$numbers[rows$start[which.max(rows$extent)] + seq_len(max(rows$extent))]
  if (any(longest != round(longest), grepl("^0[0-9]", firsts), na.rm = TRUE)) TRUE
}
