# Place the cells of a grid without a header. A *place* is a list: the matrix's `size` and `names`,
# where each of the grid's `rows` and `cols` goes, by how many columns to `shift` each row, and the
# flag `twomode`.
# grid: a grid from `cut_cells()`. Gives a place.
place_by_shape <- function(grid, options) {
  height <- length(grid$cells)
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
row_shifts <- function(grid, width) (grid$step == -1L) * (width - lengths(grid$cells))

# Place a grid that has no header and is not square. Gives a place.
place_oblong <- function(grid, options) {
  size <- c(length(grid$cells), grid$width)
  if (grid$step != 0L || !isFALSE(options$header) || size[2L] < 2L) {
    abort(
      "`file` holds neither a square matrix nor a whole triangle.",
      paste0(
        "Lines ", grid$rows$line[1L], " to ", max(grid$rows$line), " have ",
        count_of(size[1L], "row"), " of up to ", count_of(size[2L], "value"), "."
      ),
      c(
        "Check that the file is complete; choose one of several tables with `skip` and `nlines`.",
        "For two kinds of unit, say whether the first row holds labels: header = TRUE or FALSE.",
        "For a table of pairs, name the two columns of units in `pair`."
      )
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
  at <- if (grid$step == -1L) 1L else seq_along(grid$cells)
  edge <- unique(mapply(`[`, grid$cells, at))
  if (length(edge) > 1L || !edge %in% c(0, 1, 100, NA)) return(FALSE)
  longest <- grid$cells[[if (grid$half == "lower") length(grid$cells) else 1L]]
  if (is.na(edge) || sum(longest %in% edge) <= 1 + length(longest) / 4) TRUE else NA
}

# Does a triangle without a header include the diagonal?
has_diagonal <- function(grid, options) {
  # With a row for every unit, the diagonal has its place even if it is blank.
  if (!all(lengths(grid$cells))) return(TRUE)
  if (!is.null(options$diagonal)) return(options$diagonal)
  count <- options$count %||% length(options[["key"]])
  if (count > 0L) return(count != length(grid$cells) + 1L)
  looks <- edge_is_diagonal(grid)
  if (isTRUE(looks)) return(TRUE)
  if (is.null(grid$labels)) refuse_diagonal(length(grid$cells))
  if (is.na(grid$lone[1L + (grid$half == "upper")])) return(TRUE)
  if (is.na(looks)) refuse_diagonal(length(grid$cells)) else FALSE
}

# Ask whether a triangle includes the diagonal. height: integer, its number of rows.
refuse_diagonal <- function(height) {
  abort(
    "`file` holds a triangle that may or may not include the diagonal.",
    paste0("It has ", height, " units if it does, and ", height + 1L, " if it does not."),
    "Set diagonal = TRUE or diagonal = FALSE."
  )
}

# Add to the labels of a triangle that of the unit which has no row of values.
# Gives character, or `NULL` if the labels have to come from elsewhere.
add_end_label <- function(grid, options) {
  if (is.null(grid$labels) || options$given) return(NULL)
  lower <- grid$half == "lower"
  labels <- if (lower) c(grid$lone[1L], grid$labels) else c(grid$labels, grid$lone[2L])
  if (!anyNA(labels)) return(labels)
  abort(
    c("`file` has no label for its ", if (lower) "first" else "last", " unit."),
    "A triangle without a diagonal has no row of values for that unit.",
    "Name all the units in `labels`."
  )
}

# Stop unless a file has as many units as it says.
# n: integer, how many were found. count: number or `NULL`: how many were declared.
check_count_of_units <- function(n, count) {
  if (is.null(count) || n == count) return(invisible())
  abort(
    c("`file` announces ", count_of(count, "unit"), ", but has values for ", count_text(n), "."),
    remedy = "Check that it is complete, or pass over the announcement with `skip`."
  )
}
