# Take the ends and values out of a table of edges.
# Gives a list with an element for each edge in each of `from` and `to` (character), `values`
# (double or factor) and `row` (integer: its row in `edges`).
read_edge_table <- function(edges, value, pair, twomode) {
  if (is.matrix(edges)) edges <- as.data.frame(edges)
  if (!is.data.frame(edges) || ncol(edges) < 2L) {
    abort(
      "`edges` must be a data frame with a column for each of the two units of a pair.",
      paste0("It has class ", listing(class(edges)), "; columns: ", NCOL(edges), "."),
      "If it comes from a file, check the separator it was read with."
    )
  }
  header <- clean_sheet(list(header = names(edges)), "edges")$header
  in_use <- !is_padding_column(edges, header)
  if (is.numeric(value)) value <- header[find_columns(value, header, 1L, "value", "edges")]
  at <- end_columns(stats::setNames(as.data.frame(edges), header), in_use, value, pair, twomode)
  # A key to the pairs is no value.
  if (is.null(value) && identical(at, 2:3) && !anyDuplicated(edges[[1L]])) {
    in_use[1L] <- in_use[1L] && is.numeric(edges[[1L]])
  }
  ends <- lapply(as.list(edges)[at], function(end) clean_text(label_text(end), "edges"))
  column <- value_column(header, setdiff(which(in_use), at), value)
  check_readr_numbers(edges, "edges")
  values <- if (length(column)) edge_values(edges[column]) else rep(1, nrow(edges))
  unvalued <- !length(column) | is.na(values)
  row <- which(!(is.na(ends[[1L]]) & is.na(ends[[2L]]) & unvalued))
  check_edge_ends(row[is.na(ends[[1L]][row]) | is.na(ends[[2L]][row])])
  list(from = ends[[1L]][row], to = ends[[2L]][row], values = values[row], row = row)
}

# Choose the two columns of units.
# table: a data frame with a clean header. in_use: logical, which columns are no padding. Gives an
# integer: two positions.
end_columns <- function(table, in_use, value, pair, twomode) {
  header <- names(table)
  if (!is.null(pair)) return(find_columns(pair, header, 2L, "pair", "edges"))
  if (names_edge_columns(header)) return(edge_columns(header))
  free <- which(in_use & !header %in% value)
  at <- free[guess_ends(table[free], twomode)]
  check_edge_header(table[in_use], match(at, which(in_use)))
  at
}

# Which columns are empty padding, or the row names that `write.csv()` adds?
# edges: a data frame. header: character, its cleaned column names. Gives logical.
is_padding_column <- function(edges, header) {
  spare <- vapply(edges, function(column) all(is.na(column)), NA, USE.NAMES = FALSE)
  spare[1L] <- spare[1L] || (ncol(edges) > 2L && !anyDuplicated(edges[[1L]]))
  spare & is_blank_header(header) & !is_automatic(header) & !identical(header[1:2], c("X", "Y"))
}

# Choose the column of values.
# header: character, all column names. others: integer, the columns that hold no units. Gives an
# integer: one position, or none.
value_column <- function(header, others, value) {
  if (is.null(value)) {
    if (length(others) <= 1L) return(others)
    chosen <- others[tolower(header[others]) %in% c("value", "weight")]
  } else {
    chosen <- if (is.character(value) && length(value) == 1L) others[header[others] %in% value]
  }
  if (length(chosen) == 1L) return(chosen)
  abort(
    "`value` must name the column of `edges` that holds the values.",
    if (length(others)) paste0("The candidates are ", listing(printable(header[others])), "."),
    "To give every listed pair the value 1, pass only the two columns of units."
  )
}

# Read the values of edges. column: a data frame with one column. Gives double or factor.
edge_values <- function(column) {
  if (is.factor(column[[1L]])) return(column[[1L]])
  sheet <- clean_sheet(frame_sheet(column, "edges"), "edges")
  sheet$rows <- NULL
  values <- read_cells(sheet, "edges", "twomode")
  dim(values) <- NULL
  if (is.factor(values)) values else as.double(values)
}

# Stop if edges lack a unit. rows: integer, the rows that do.
check_edge_ends <- function(rows) {
  if (!length(rows)) return(invisible())
  abort(
    "Every row of `edges` must name two units.",
    paste0("A unit is missing in row ", listing(rows, ""), "."),
    "Remove those rows, and list units without ties in `units`."
  )
}
