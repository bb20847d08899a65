# Place the cells of a grid under its header. Gives a place.
place_by_name <- function(grid, options) {
  header <- column_labels(grid, options)
  rows <- grid$labels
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
  abort(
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

# Place a grid whose header does not repeat its row labels.
# cols: character, the labels of its columns. Gives a place.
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
  abort(
    "The header of `file` does not have a label for each column.",
    paste0("It has ", sum(nzchar(cols)), " for ", max(grid$width, length(cols)), " columns."),
    "Add the labels, or set header = FALSE to leave the header aside."
  )
}

# Is the first field of the header the unit that a lower triangle has no row for? header: character.
corner_is_unit <- function(grid, header, options) {
  open <- identical(grid$half, "lower") && identical(header[-1L], grid$labels)
  if (!open || is_label_header(header) || header[1L] %in% grid$lone) return(FALSE)
  diagonal <- options$diagonal %||% edge_is_diagonal(grid)
  if (is.null(options$diagonal) && !isTRUE(diagonal)) refuse_diagonal(length(grid$cells))
  !diagonal
}
