# Read a file that lays its values out as a matrix or a triangle. A *reading* is a list: `values`, a
# matrix; `found`, phrases that say what was read; and flags `twomode`, and `lone` (each pair was
# given once, so there is nothing to choose between).
# text: a text. Gives a reading.
read_matrix_file <- function(text, dialect, options) {
  block <- find_block(read_rows(text_lines(text), dialect))
  rows <- block$rows
  if (length(rows$line) == 1L && !length(rows$unread[[1L]])) {
    return(read_condensed(rows$numbers[[1L]][seq_len(rows$extent)], options))
  }
  grid <- cut_cells(find_labels_around(block, dialect, options))
  place <- if (is.null(grid$header)) place_by_shape(grid, options) else place_by_name(grid, options)
  check_count_of_units(place$size[1L], options$count)
  check_cells(grid, place, dialect, options$triangle)
  check_memory(prod(place$size))
  values <- matrix(NA_real_, place$size[1L], place$size[2L])
  for (i in seq_along(grid$cells)) {
    cells <- grid$cells[[i]]
    values[place$rows[i], place$cols[place$shift[i] + seq_along(cells)]] <- cells
  }
  sides <- c(
    if (grid$right) "the last column",
    if (grid$left > 0L) paste("the", c("first", "second", "third")[grid$left], "column"),
    if (!is.null(place$names[[2L]]) && !is.null(grid$header)) "the header"
  )
  dimnames(values) <- place$names
  list(
    values = values, twomode = isTRUE(place$twomode), lone = FALSE,
    labelled = if (length(sides)) paste(sides, collapse = " and ")
  )
}

# Take the cells out of a grid's rows.
# grid: a grid. Gives the grid with `cells` (list of double), their greatest number `width`, and
# `half`: `"lower"` or `"upper"` if only such a triangle, counted from the first row, is filled.
cut_cells <- function(grid) {
  rows <- grid$rows
  ends <- rows$extent - grid$right
  grid$cells <- Map(function(numbers, end) numbers[grid$left + seq_len(max(0L, end - grid$left))],
                    rows$numbers, ends)
  grid$rows$numbers <- NULL
  grid$width <- max(lengths(grid$cells))
  i <- seq_along(grid$cells)
  empty <- function(at) {
    is.null(Find(function(i) !all(is.na(grid$cells[[i]][at(i)])), seq_along(grid$cells)))
  }
  lower <- grid$step == 1L || (grid$step == 0L && empty(function(i) -seq_len(i)))
  upper <- grid$step == -1L || (grid$step == 0L && empty(function(i) seq_len(i - 1L)))
  if (length(i) > 1L && lower != upper) grid$half <- if (lower) "lower" else "upper"
  grid
}

# Stop at text in a cell that is used; the diagonal and a discarded triangle may hold any.
# place: a place. triangle: string or `NULL`: the half to keep.
check_cells <- function(grid, place, dialect, triangle) {
  row <- rep(seq_along(grid$cells), lengths(grid$rows$unread))
  field <- as.integer(unlist(grid$rows$unread))
  cell <- field > grid$left & field - grid$left <= lengths(grid$cells)[row]
  row <- row[cell]
  field <- field[cell]
  side <- sign(place$rows[row] - place$cols[place$shift[row] + field - grid$left])
  ignored <- c(0, switch(triangle %||% "mean", lower = -1, upper = 1))
  first <- which(isTRUE(place$twomode) | !side %in% ignored)[1L]
  if (is.na(first)) return(invisible())
  i <- row[first]
  refuse_field(grid$rows$line[i], line_fields(grid$rows$text[i], dialect)[field[first]])
}

# Read one value for each pair, in the order of a `dist`. values: double. Gives a reading.
read_condensed <- function(values, options) {
  n <- (1 + sqrt(1 + 8 * length(values))) / 2
  if (n != round(n) || n < 3) {
    abort(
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
  list(values = m, twomode = FALSE, lone = TRUE, shape = "one list of pairs in the order of dist()")
}
