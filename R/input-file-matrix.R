#' Read a file that lays its values out as a matrix or a triangle
#'
#' A *reading* is a list: `values`, a matrix; `found`, phrases that say what was read; and flags
#' `twomode`, and `lone` (each pair was given once, so there is nothing to choose between).
#' @param text A text.
#' @inheritParams find_labels_around
#' @return A reading.
#' @noRd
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

#' Take the cells out of a grid's rows
#' @param grid A grid.
#' @return The grid with `cells` (list of double), their greatest number `width`, and `half`:
#'   `"lower"` or `"upper"` if only such a triangle, counted from the first row, is filled.
#' @noRd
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

#' Place the cells of a grid without a header
#'
#' A *place* is a list: the matrix's `size` and `names`, where each of the grid's `rows` and `cols`
#' goes, by how many columns to `shift` each row, and the flag `twomode`.
#' @param grid A grid from `cut_cells()`.
#' @inheritParams find_dialect
#' @return A place.
#' @noRd
place_by_shape <- function(grid, options) {
  height <- length(grid$cells)
  width <- if (is.null(grid$half)) grid$width else max(grid$width, height)
  if (width != height && !(identical(grid$half, "upper") && width == height + 1L)) {
    return(place_oblong(grid, options))
  }
  lower <- identical(grid$half, "lower")
  # A triangle that leaves out its diagonal has a unit more than it has rows.
  short <- width > height || (!is.null(grid$half) && !has_diagonal(grid, options))
  labels <- grid$labels
  if (short && !is.null(labels)) {
    labels <- if (lower) c(grid$lone[1L], labels) else c(labels, grid$lone[2L])
    if (anyNA(labels)) labels <- refuse_unnamed_end(options, lower)
  }
  list(
    size = rep(height + short, 2L), names = if (length(labels)) list(labels, labels),
    rows = seq_len(height) + (short && lower), shift = row_shifts(grid, width),
    cols = seq_len(width) + (short && !lower && width == height)
  )
}

#' How far right each row belongs: those of a ragged upper triangle end in the last column
#' @inheritParams place_by_shape
#' @param width Integer: the number of columns.
#' @return Integer.
#' @noRd
row_shifts <- function(grid, width) (grid$step == -1L) * (width - lengths(grid$cells))

#' Place a grid that has no header and is not square
#' @inheritParams place_by_shape
#' @return A place.
#' @noRd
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

#' Does the long edge of a triangle look like a diagonal: one value, which is rare elsewhere?
#' @inheritParams place_by_shape
#' @return Flag; `NA` if it is one value that is common elsewhere too.
#' @noRd
edge_is_diagonal <- function(grid) {
  at <- if (grid$step == -1L) 1L else seq_along(grid$cells)
  edge <- unique(mapply(`[`, grid$cells, at))
  if (length(edge) > 1L || !edge %in% c(0, 1, 100, NA)) return(FALSE)
  longest <- grid$cells[[if (grid$half == "lower") length(grid$cells) else 1L]]
  if (is.na(edge) || sum(longest %in% edge) <= 1 + length(longest) / 4) TRUE else NA
}

#' Does a triangle without a header include the diagonal?
#' @inheritParams place_by_shape
#' @return Flag.
#' @noRd
has_diagonal <- function(grid, options) {
  # With a row for every unit, the diagonal has its place even if it is blank.
  if (!all(lengths(grid$cells))) return(TRUE)
  if (!is.null(options$diagonal)) return(options$diagonal)
  count <- options$count %||% if (is.null(grid$labels) || options$given) length(options[["key"]])
  if (isTRUE(count > 0L)) return(count != length(grid$cells) + 1L)
  looks <- edge_is_diagonal(grid)
  if (isTRUE(looks)) return(TRUE)
  if (is.null(grid$labels)) refuse_diagonal(length(grid$cells))
  if (is.na(grid$lone[1L + (grid$half == "upper")])) return(TRUE)
  if (is.na(looks)) refuse_diagonal(length(grid$cells)) else FALSE
}

#' Ask whether a triangle includes the diagonal
#' @param height Integer: its number of rows.
#' @return Does not return.
#' @noRd
refuse_diagonal <- function(height) {
  abort(
    "`file` holds a triangle that may or may not include the diagonal.",
    paste0("It has ", height, " units if it does, and ", height + 1L, " if it does not."),
    "Set diagonal = TRUE or diagonal = FALSE."
  )
}

#' Stop for the one unit of a triangle that has no label, unless the caller has given them all
#' @inheritParams find_dialect
#' @param first Flag: is it the first unit, or the last?
#' @return `NULL`.
#' @noRd
refuse_unnamed_end <- function(options, first) {
  if (options$given) return(NULL)
  abort(
    c("`file` has no label for its ", if (first) "first" else "last", " unit."),
    "A triangle without a diagonal has no row of values for that unit.",
    "Name all the units in `labels`."
  )
}

#' Place the cells of a grid under its header
#' @inheritParams place_by_shape
#' @return A place.
#' @noRd
place_by_name <- function(grid, options) {
  header <- column_labels(grid, options)
  rows <- grid$labels
  check_totals(rows, header, "file")
  if (is.null(rows) || !mostly_shared(rows, header)) return(place_by_position(grid, header, options))
  cols <- spell_as(header, rows)
  units <- unique(c(setdiff(cols[1L], rows), rows, cols))
  place <- list(
    size = rep(length(units), 2L), names = list(units, units), rows = match(rows, units),
    cols = match(cols, units), shift = row_shifts(grid, length(cols))
  )
  check_distinct(list(rows, cols))
  if (setequal(rows, cols) || is_whole_triangle(grid, place)) return(place)
  # Two kinds of unit are often both numbered from 1.
  if (is_id_like(rows) && is.null(grid$half) && abs(length(rows) - length(cols)) > 2L) {
    return(place_by_position(grid, header, options))
  }
  abort(
    "The rows and the columns of `file` do not name the same units.",
    name_differences(rows, cols, c("the rows", "the header")),
    c(
      "Give each unit a row and a column, spelled alike; the file may be incomplete.",
      "Read two kinds of unit that share names with read.csv(), and use mode = \"twomode\"."
    )
  )
}

#' Spell a header as the row labels are, where only case or R's `make.names()` sets them apart
#' @param header,rows Character.
#' @return Character.
#' @noRd
spell_as <- function(header, rows) {
  at <- find_names(header, rows)
  keys <- lapply(list(header, rows), function(labels) tolower(make.names(labels)))
  if (anyNA(at) && !any(vapply(keys, anyDuplicated, 0L))) at <- match(keys[[1L]], keys[[2L]])
  ifelse(is.na(at), header, rows[at])
}

#' Do the cells fill one triangle, which needs no row for one unit and no column for another?
#' @inheritParams check_cells
#' @return Flag.
#' @noRd
is_whole_triangle <- function(grid, place) {
  n <- place$size[1L]
  sides <- lapply(seq_along(grid$cells), function(i) {
    at <- place$cols[place$shift[i] + which(!is.na(grid$cells[[i]]))]
    unique(sign(place$rows[i] - at))
  })
  side <- setdiff(unlist(sides), 0)
  if (length(side) != 1L) return(FALSE)
  tips <- if (side == 1) c(1L, n) else c(n, 1L)
  lone <- match(grid$lone, place$names[[1L]])
  all(seq_len(n) %in% c(place$rows, tips[1L], lone), seq_len(n) %in% c(place$cols, tips[2L]))
}

#' Place a grid whose header does not repeat its row labels
#' @inheritParams place_by_shape
#' @param cols Character: the labels of its columns.
#' @return A place.
#' @noRd
place_by_position <- function(grid, cols, options) {
  height <- length(grid$cells)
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

#' The labels of the columns of cells: the header without its corner
#' @inheritParams place_by_shape
#' @return Character, with at least one for each column.
#' @noRd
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
  abort(
    "The header of `file` does not have a label for each column.",
    paste0("It has ", sum(nzchar(cols)), " for ", max(grid$width, length(cols)), " columns."),
    "Add the labels, or set header = FALSE to leave the header aside."
  )
}

#' Is the first field of the header the unit that a lower triangle has no row for?
#' @inheritParams place_by_shape
#' @param header Character.
#' @return Flag.
#' @noRd
corner_is_unit <- function(grid, header, options) {
  open <- identical(grid$half, "lower") && identical(header[-1L], grid$labels)
  if (!open || is_label_header(header) || header[1L] %in% grid$lone) return(FALSE)
  diagonal <- options$diagonal %||% edge_is_diagonal(grid)
  if (is.null(options$diagonal) && !isTRUE(diagonal)) refuse_diagonal(length(grid$cells))
  !diagonal
}

#' Stop unless a file has as many units as it says
#' @param n Integer: how many were found.
#' @param count Number or `NULL`: how many were declared.
#' @return `NULL`, invisibly.
#' @noRd
check_count_of_units <- function(n, count) {
  if (is.null(count) || n == count) return(invisible())
  abort(
    c("`file` announces ", count_of(count, "unit"), ", but has values for ", count_text(n), "."),
    remedy = "Check that it is complete, or pass over the announcement with `skip`."
  )
}

#' Stop at text in a cell that is used; the diagonal and a discarded triangle may hold any
#' @inheritParams place_by_shape
#' @param place A place.
#' @param dialect A dialect.
#' @param triangle String or `NULL`: the half to keep.
#' @return `NULL`, invisibly.
#' @noRd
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

#' Read one value for each pair, in the order of a `dist`
#' @param values Double.
#' @inheritParams find_dialect
#' @return A reading.
#' @noRd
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
