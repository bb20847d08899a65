# Read a file that lays its values out as a matrix or a triangle. grid: from `find_grid()`.
read_matrix_file <- function(grid, options) {
  if (grid$listed) return(read_condensed(grid$numbers[grid$rows$start + seq_len(grid$rows$extent)]))
  grid <- c(measure_cells(grid), list(triangle = options$triangle))
  if (all(grid$height * grid$width < 2L, is.null(grid$header))) refuse_no_numbers(grid$rows$lead1)
  check_reach(grid)
  x <- if (is.null(grid$header)) place_by_shape(grid, options) else place_by_name(grid, options)
  check_count_of_units(dim(x), options$count)
  if (is.null(options$label_column)) check_plausible(x, grid, options)
  column <- c("first", "second", "third", "last")[grid$left + 4L * grid$right]
  sides <- c(sprintf("the %s column", column), if (length(grid$header)) "the header")
  new_reading(x, labelled = if (length(sides)) paste(sides, collapse = " and "))
}

# Give a grid its `height`, the `widths` of its rows in cells, their greatest `width`, and `half`:
# "lower" or "upper" if only such a triangle, counted from the first row, is filled.
measure_cells <- function(grid) {
  grid$widths <- pmax(0L, grid$rows$extent - grid$right - grid$left)
  grid[c("height", "width")] <- list(length(grid$widths), max(grid$widths))
  empty <- function(at) {
    is.null(Find(function(i) !all(is.na(row_cells(i, grid)[at(i)])), seq_len(grid$height)))
  }
  lower <- grid$step == 1L || (grid$step == 0L && empty(function(i) -seq_len(i)))
  upper <- grid$step == -1L || (grid$step == 0L && empty(function(i) seq_len(i - 1L)))
  if (grid$height > 1L && lower != upper) grid$half <- if (lower) "lower" else "upper"
  grid
}

# The values in one row of a grid.
row_cells <- function(i, grid) {
  grid$numbers[grid$rows$start[i] + grid$left + seq_len(grid$widths[i])]
}

# Put the cells of a grid into a matrix. Its diagonal and a discarded triangle may hold any text.
# size, names: its `dim` and `dimnames`. rows, cols: integer, where those of the grid go.
place_cells <- function(grid, size, names, rows = seq_len(size[1L]), cols = seq_len(size[2L])) {
  check_memory(prod(size))
  x <- matrix(NA_real_, size[1L], size[2L], dimnames = if (length(unlist(names))) names)
  widths <- grid$widths
  # The rows of a ragged upper triangle end in the last column.
  shift <- (grid$step == -1L) * (length(cols) - widths)
  for (i in seq_along(shift)) x[rows[i], cols[shift[i] + seq_len(widths[i])]] <- row_cells(i, grid)
  i <- match(grid$unread$line, grid$rows$line)
  j <- grid$unread$field - grid$left
  at <- which(j > 0L & j <= widths[i])
  side <- sign(rows[i[at]] - cols[shift[i[at]] + j[at]])
  ignored <- c(0, switch(grid$triangle %||% "mean", lower = -1, upper = 1))
  bad <- subset_rows(grid$unread, at[two_kinds(x) | !side %in% ignored])
  if (length(bad$line)) refuse_field(bad$line[1L], bad$text[1L], !bad$text[1L] %in% unlist(names))
  x
}

# Place the cells of a grid without a header. grid: from `measure_cells()`. Gives a matrix.
place_by_shape <- function(grid, options) {
  height <- grid$height
  triangle <- !is.null(grid$half)
  lower <- identical(grid$half, "lower")
  width <- max(grid$width, height * triangle)
  if (!width %in% c(height, height + (triangle & !lower))) return(place_oblong(grid, options))
  # A triangle that leaves out its diagonal has a unit more than it has rows.
  short <- width > height || (triangle && !has_diagonal(grid, options))
  labels <- if (short) add_end_label(grid, options) else grid$labels
  rows <- seq_len(height) + (short & lower)
  cols <- seq_len(width) + all(short, !lower, width == height)
  place_cells(grid, rep(height + short, 2L), list(labels, labels), rows, cols)
}

# Place a grid that has no header and is not square. Gives a matrix.
place_oblong <- function(grid, options) {
  if (grid$step == 0L && isFALSE(options$header) && grid$width > 1L) {
    return(place_cells(grid, c(grid$height, grid$width), list(grid$labels, NULL)))
  }
  tries <- list(
    "it is two-mode, and its first row holds labels" = list(header = TRUE),
    "it is two-mode, and its first row holds values" = list(header = FALSE)
  )
  labelled <- if (grid$left == 0L) list("its first column holds labels" = list(labels = TRUE))
  doubt(
    "`file` holds neither a square matrix nor a whole triangle.", describe_grid(grid),
    "Check that the file is complete; choose one of several tables with `skip` and `nlines`.",
    c(labelled, tries, if (anyDuplicated(grid$rows$lead1)) each_a_pair)
  )
}

# Does the long edge of a triangle look like a diagonal: one value, which is rare elsewhere?
# Gives a flag; `NA` if it is one value that is common elsewhere too.
edge_is_diagonal <- function(grid) {
  at <- if (grid$step == -1L) 1L else seq_len(grid$height)
  edge <- unique(ifelse(at <= grid$widths, grid$numbers[grid$rows$start + grid$left + at], NA))
  if (length(edge) > 1L || !edge %in% c(0, 1, 100, NA)) return(FALSE)
  longest <- row_cells(if (grid$half == "lower") grid$height else 1L, grid)
  if (is.na(edge) || sum(longest %in% edge) <= 1 + length(longest) / 4) TRUE else NA
}

# Does a triangle without a header include the diagonal?
has_diagonal <- function(grid, options) {
  # With a row for every unit, the diagonal has its place even if it is blank.
  if (!all(grid$widths)) return(TRUE)
  if (!is.null(options$diagonal)) return(options$diagonal)
  count <- options$count %||% length(options$key)
  if (count > 0L) return(count != grid$height + 1L)
  looks <- edge_is_diagonal(grid)
  if (isTRUE(looks)) return(TRUE)
  if (is.null(grid$labels)) refuse_diagonal(grid$height)
  if (is.na(grid$lone[1L + (grid$half == "upper")])) return(TRUE)
  if (is.na(looks)) refuse_diagonal(grid$height) else FALSE
}

# Add to the labels of a triangle that of the unit which has no row of values.
# Gives character, or `NULL` if the labels have to come from elsewhere.
add_end_label <- function(grid, options) {
  if (is.null(grid$labels) || options$given) return(NULL)
  lower <- grid$half == "lower"
  labels <- if (lower) c(grid$lone[1L], grid$labels) else c(grid$labels, grid$lone[2L])
  if (!anyNA(labels)) return(labels)
  doubt(
    c("`file` has no label for its ", if (lower) "first" else "last", " unit."),
    "A triangle without a diagonal has no row of values for that unit.",
    "Name all the units in `labels`.", then = "ask"
  )
}

# Place the cells of a grid under its header. Gives a matrix.
place_by_name <- function(grid, options) {
  header <- column_labels(grid, options)
  rows <- grid$labels
  # Around a corner of 0, the numbers of the units are written as the values are.
  if (grepl("^0[.0]*$", grid$header[1L]) && identical(rows, header)) {
    header <- rows <- sub("[.]0+$", "", rows)
  }
  check_totals(rows, header, "file")
  # The two rows and the two columns of a triangle of three units have only one in common.
  tiny <- all(grid$widths < 3L, !is.null(grid$half), any(rows %in% header))
  if (!tiny && !mostly_shared(rows, header)) return(place_by_position(grid, header, options))
  cols <- spell_as(header, rows)
  check_distinct(list(rows, cols))
  units <- unique(c(setdiff(cols[1L], rows), rows, cols))
  n <- length(units)
  x <- place_cells(grid, c(n, n), list(units, units), match(rows, units), match(cols, units))
  # A triangle needs no row for one unit, and no column for another.
  tips <- units[switch(filled_triangle(x) %||% "both", lower = c(1L, n), upper = c(n, 1L))]
  spared <- if (length(tips)) c(tips[1L], grid$lone[grid$whole])
  if (all(units %in% c(rows, spared), units %in% c(cols, tips[2L]))) return(x)
  # Two kinds of unit are often both numbered from 1.
  if (all(is_id_like(rows), is.null(grid$half), abs(length(rows) - length(cols)) > 2L)) {
    return(place_by_position(grid, header, options))
  }
  doubt(
    "The rows and the columns of `file` do not name the same units.",
    name_differences(rows, cols, c("the rows", "the header")),
    c(
      "Give each unit a row and a column, spelled alike; the file may be incomplete.",
      "Read two kinds of unit that share names with read.csv(), and use mode = \"twomode\"."
    )
  )
}

# Spell a header as the row labels are, where only case or R's `make.names()` sets them apart.
# header, rows: character. Gives character.
spell_as <- function(header, rows) {
  at <- find_names(header, rows)
  keys <- lapply(list(header, rows), function(labels) tolower(make.names(labels)))
  if (anyNA(at) && !any(vapply(keys, anyDuplicated, 0L))) at <- match(keys[[1L]], keys[[2L]])
  ifelse(is.na(at), header, rows[at])
}

# Place a grid whose header does not repeat its row labels.
# cols: character, the labels of its columns. Gives a matrix.
place_by_position <- function(grid, cols, options) {
  square <- length(cols) == grid$height
  if (!is.null(grid$half) || all(square, is_count_up(cols), !is.null(grid$labels))) {
    if (is.null(grid$labels)) options$count <- length(cols)
    x <- place_by_shape(grid, options)
    check_count_of_units(dim(x), options$count)
    return(if (is.null(grid$labels)) `dimnames<-`(x, list(cols, cols)) else x)
  }
  if (length(cols) < 2L) return(place_oblong(grid, list()))
  place_cells(grid, c(grid$height, length(cols)), list(grid$labels %||% if (square) cols, cols))
}

# The labels of the columns of cells: the header without its corner.
# Gives character, with at least one for each column.
column_labels <- function(grid, options) {
  header <- bare_header(grid$header)
  spare <- length(header) - grid$width
  corner <- min(grid$left, spare)
  if (corner > 0L && spare == 1L && corner_is_unit(grid, header, options)) corner <- 0L
  if (corner > 0L && header[corner] %in% c(grid$lone, setdiff(grid$labels, header[-corner]))) {
    corner <- corner - 1L
  }
  cols <- header[seq_along(header) > corner]
  if (length(cols) >= grid$width && all(nzchar(cols))) return(cols)
  doubt(
    "The header of `file` does not have a label for each column.",
    paste0("It has ", sum(nzchar(cols)), " for ", max(grid$width, length(cols)), " columns."),
    "Add the labels.", list("it can be left aside" = list(header = FALSE))
  )
}

# Is the first field of the header the unit that a lower triangle has no row for? header: character.
corner_is_unit <- function(grid, header, options) {
  open <- identical(grid$half, "lower") && identical(header[-1L], grid$labels)
  if (!open || is_label_header(header) || header[1L] %in% grid$lone) return(FALSE)
  diagonal <- options$diagonal %||% edge_is_diagonal(grid)
  if (is.null(options$diagonal) && !isTRUE(diagonal)) refuse_diagonal(grid$height)
  !diagonal
}
