# Read a file that lays its values out as a matrix or a triangle. grid: from `find_grid()`.
read_matrix_file <- function(grid, options) {
  rows <- grid$rows
  if (grid$listed) return(read_condensed(grid$numbers[rows$start + seq_len(rows$extent)]))
  grid <- measure_cells(grid)
  if (all(grid$height * grid$width < 2L, is.null(grid$header))) refuse_no_numbers(rows$lead1)
  check_reach(grid)
  place <- if (is.null(grid$header)) place_by_shape(grid, options) else place_by_name(grid, options)
  check_count_of_units(place$size, options$count)
  check_cells(grid, place, options$triangle)
  check_memory(prod(place$size))
  values <- matrix(NA_real_, place$size[1L], place$size[2L], dimnames = place$names)
  for (i in seq_len(grid$height)) {
    cells <- row_cells(i, grid)
    values[place$rows[i], place$cols[place$shift[i] + seq_along(cells)]] <- cells
  }
  if (is.null(options$label_column)) check_plausible(values, grid, options)
  sides <- c(
    if (grid$right) "the last column",
    if (grid$left > 0L) paste("the", c("first", "second", "third")[grid$left], "column"),
    if (!is.null(place$names[[2L]]) && !is.null(grid$header)) "the header"
  )
  labelled <- if (length(sides)) paste(sides, collapse = " and ")
  new_reading(values, isTRUE(place$twomode), labelled = labelled)
}

# Look for signs that labels were read as values. x: the matrix that was read.
check_plausible <- function(x, grid, options) {
  twice <- if (all(is.null(rownames(x)), nrow(x) == ncol(x) + 1L)) anyDuplicated(x) else 0L
  # Without that row, it would be a square with a constant diagonal.
  if (twice && length(unique(diag(x[-twice, , drop = FALSE]))) == 1L) {
    refuse_repeat(grid$rows$line[twice])
  }
  if (!identical(rownames(x), colnames(x))) return(check_nominations(x))
  if (length(c(grid$labels, grid$header, options$key, options$header, options$diagonal))) return()
  if (length(unique(diag(x))) > 1L) check_edges(x, grid) else if (is.null(grid$half)) check_rim(x)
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

# Stop at text in a cell that is used; the diagonal and a discarded triangle may hold any.
# place: a place. triangle: string or `NULL`, the half to keep.
check_cells <- function(grid, place, triangle) {
  row <- match(grid$unread$line, grid$rows$line)
  column <- grid$unread$field - grid$left
  at <- which(column > 0L & column <= grid$widths[row])
  side <- sign(place$rows[row[at]] - place$cols[place$shift[row[at]] + column[at]])
  ignored <- c(0, switch(triangle %||% "mean", lower = -1, upper = 1))
  first <- at[isTRUE(place$twomode) | !side %in% ignored][1L]
  if (is.na(first)) return(invisible())
  text <- grid$unread$text[first]
  refuse_field(grid$unread$line[first], text, !text %in% unlist(place$names))
}

# Place the cells of a grid without a header. A *place* is a list: the matrix's `size` and `names`,
# where each of the grid's `rows` and `cols` goes, by how many columns to `shift` each row, and the
# flag `twomode`.
# grid: a grid from `measure_cells()`. Gives a place.
place_by_shape <- function(grid, options) {
  height <- grid$height
  triangle <- !is.null(grid$half)
  lower <- identical(grid$half, "lower")
  width <- max(grid$width, height * triangle)
  if (!width %in% c(height, height + (triangle & !lower))) return(place_oblong(grid, options))
  # A triangle that leaves out its diagonal has a unit more than it has rows.
  short <- width > height || (triangle && !has_diagonal(grid, options))
  labels <- if (short) add_end_label(grid, options) else grid$labels
  list(
    size = rep(height + short, 2L), names = if (length(labels)) list(labels, labels),
    rows = seq_len(height) + (short & lower), shift = row_shifts(grid, width),
    cols = seq_len(width) + all(short, !lower, width == height)
  )
}

# How far right each row belongs: those of a ragged upper triangle end in the last column.
# width: integer, the number of columns. Gives an integer.
row_shifts <- function(grid, width) (grid$step == -1L) * (width - grid$widths)

# Place a grid that has no header and is not square. Gives a place.
place_oblong <- function(grid, options) {
  size <- c(grid$height, grid$width)
  if (grid$step != 0L || !isFALSE(options$header) || size[2L] < 2L) {
    doubt(
      "`file` holds neither a square matrix nor a whole triangle.",
      paste0(
        "Lines ", grid$rows$line[1L], " to ", max(grid$rows$line), " have ",
        count_of(size[1L], "row"), " of up to ", count_of(size[2L], "value"), "."
      ),
      "Check that the file is complete; choose one of several tables with `skip` and `nlines`.",
      list(
        "its first column holds labels" = list(labels = TRUE),
        "it is two-mode, and its first row holds labels" = list(header = TRUE),
        "it is two-mode, and its first row holds values" = list(header = FALSE),
        "each line is a pair" = list(pair = 1:2)
      )[c(grid$left == 0L, TRUE, TRUE, anyDuplicated(grid$rows$lead1) > 0L)]
    )
  }
  list(
    size = size, names = if (length(grid$labels)) list(grid$labels, NULL), twomode = TRUE,
    rows = seq_len(size[1L]), cols = seq_len(size[2L]), shift = integer(size[1L])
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

# Ask whether a triangle includes the diagonal. height: integer, its number of rows.
refuse_diagonal <- function(height) {
  doubt(
    "`file` holds a triangle that may or may not include the diagonal.",
    paste0("It has ", height, " units if it does, and ", height + 1L, " if it does not."),
    tries = list("it does" = list(diagonal = TRUE), "it does not" = list(diagonal = FALSE)),
    then = "ask"
  )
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

# Place the cells of a grid under its header. Gives a place.
place_by_name <- function(grid, options) {
  header <- column_labels(grid, options)
  rows <- grid$labels
  # Around a corner of 0, the numbers of the units are written as the values are.
  if (grepl("^0[.0]*$", grid$header[1L]) && identical(rows, header)) {
    header <- rows <- sub("[.]0+$", "", rows)
  }
  check_totals(rows, header, "file")
  if (!mostly_shared(as.character(rows), header)) return(place_by_position(grid, header, options))
  cols <- spell_as(header, rows)
  units <- unique(c(setdiff(cols[1L], rows), rows, cols))
  place <- list(
    size = rep(length(units), 2L), names = list(units, units), rows = match(rows, units),
    cols = match(cols, units), shift = row_shifts(grid, length(cols))
  )
  check_distinct(list(rows, cols))
  if (setequal(rows, cols) || is_whole_triangle(grid, place)) return(place)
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

# Do the cells fill one triangle, which needs no row for one unit and no column for another?
is_whole_triangle <- function(grid, place) {
  n <- place$size[1L]
  sides <- lapply(seq_len(grid$height), function(i) {
    at <- place$cols[place$shift[i] + which(!is.na(row_cells(i, grid)))]
    unique(sign(place$rows[i] - at))
  })
  side <- setdiff(unlist(sides), 0)
  if (length(side) != 1L) return(FALSE)
  tips <- if (side == 1) c(1L, n) else c(n, 1L)
  lone <- match(grid$lone, place$names[[1L]])
  all(seq_len(n) %in% c(place$rows, tips[1L], lone), seq_len(n) %in% c(place$cols, tips[2L]))
}

# Place a grid whose header does not repeat its row labels.
# cols: character, the labels of its columns. Gives a place.
place_by_position <- function(grid, cols, options) {
  height <- grid$height
  numbered <- is_count_up(cols) && length(cols) == height
  if (!is.null(grid$half) || (numbered && length(grid$labels))) {
    if (is.null(grid$labels)) options$count <- length(cols)
    place <- place_by_shape(grid, options)
    check_count_of_units(place$size[1L], options$count)
    if (is.null(grid$labels)) place$names <- list(cols, cols)
    return(place)
  }
  if (length(cols) < 2L) return(place_oblong(grid, list()))
  rows <- grid$labels %||% if (length(cols) == height) cols
  list(
    size = c(height, length(cols)), names = list(rows, cols), twomode = !identical(rows, cols),
    rows = seq_len(height), cols = seq_along(cols), shift = integer(height)
  )
}

# The labels of the columns of cells: the header without its corner.
# Gives character, with at least one for each column.
column_labels <- function(grid, options) {
  header <- grid$header[seq_len(max(which(nzchar(grid$header))))]
  if (header[1L] == "#") header <- header[-1L]
  header[1L] <- sub("^#\\s*", "", header[1L])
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
