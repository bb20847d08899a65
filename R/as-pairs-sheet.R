# Read a matrix as a file reader left it. A sheet is a list of `columns` (a list of vectors of one
# length), `header` (character or `NULL`) and `rows` (character or `NULL`: the row labels).
# Gives a labelled matrix.
read_sheet <- function(sheet, arg, mode) {
  sheet <- drop_padding(clean_sheet(sheet, arg), mode)
  check_not_empty(sheet, arg)
  sheet <- drop_row_numbers(sheet)
  if (follows_row_names(sheet$header, sheet$rows)) sheet$header <- NULL
  if (first_column_is_header(sheet)) {
    check_corner(sheet, arg)
    sheet <- take_labels(sheet)
  } else if (!same_units(sheet$rows, sheet$header) || is_id_like(sheet$rows)) {
    check_separator(sheet, arg)
    check_header_position(sheet, arg)
    check_not_edges(sheet, arg)
    sheet <- find_labels(sheet, arg, mode)
    check_header_is_no_data(sheet, arg, mode)
    check_ragged(sheet, arg, mode)
  }
  sheet <- restore_header(sheet)
  check_totals(sheet$rows, sheet$header, arg)
  check_stray_units(sheet$rows, sheet$header, arg, mode)
  mirror_triangle(read_cells(sheet, arg, mode), mode, arg)
}

# View a data frame as a sheet. x: a data frame. Gives a sheet.
frame_sheet <- function(x, arg) {
  columns <- unname(as.list(x))
  for (j in seq_along(columns)) {
    column <- columns[[j]]
    readable <- any(
      is.numeric(column), is.logical(column), is.character(column), is.factor(column),
      j == 1L & inherits(column, c("Date", "POSIXct"))
    )
    if (readable && NCOL(column) == 1L) next
    abort(
      c(code(arg), " must hold numbers, logical values or categories."),
      paste0("Column ", position_text(names(x), j), " has class ", listing(class(column)), "."),
      "Convert or remove that column. A spreadsheet may have turned numbers into dates."
    )
  }
  list(columns = columns, header = names(x), rows = if (.row_names_info(x) > 0L) rownames(x))
}

# View a matrix as a sheet. x: a matrix. Gives a sheet.
matrix_sheet <- function(x) {
  labels <- pair_names(x)
  columns <- lapply(seq_len(ncol(x)), function(j) as.vector(x[, j]))
  list(columns = columns, header = labels$cols, rows = labels$rows)
}

# Does a numeric matrix still hold a label column, padding or the columns of an edge list? Looks at
# the names and the first and last column only.
# x: a numeric or logical matrix.
has_sheet_remains <- function(x, mode) {
  labels <- dimnames(x)
  header <- labels[[2L]]
  if (is.null(header) || identical(header, labels[[1L]])) return(FALSE)
  if (names_edge_columns(header) || follows_row_names(header, labels[[1L]])) return(TRUE)
  if (is.null(labels[[1L]])) return(may_lack_labels(x, header, mode))
  padded <- is_blank_header(header[ncol(x)]) && all(is.na(x[, ncol(x)]))
  padded || !nzchar(labels[[1L]][nrow(x)]) || same_units(label_text(x[, 1L]), header[-1L])
}

# Are these the names that `read.table(row.names = 1)` makes up for a file without a header?
# header, rows: character or `NULL`: the column and row names.
follows_row_names <- function(header, rows) {
  identical(header, paste0("V", seq_along(header) + 1L)) && length(rows) && !any(rows %in% header)
}

# Could a matrix with column names only have come straight from a file?
# header: character, its column names.
may_lack_labels <- function(x, header, mode) {
  if (is_label_header(header) || is_blank_header(header[ncol(x)])) return(TRUE)
  if (nrow(x) == ncol(x) || !nrow(x)) return(FALSE)
  (ncol(x) == nrow(x) + 1L && mode != "twomode") || all(is.na(x[nrow(x), ]))
}

# Clean the text of a sheet.
# Gives a sheet whose text is trimmed UTF-8, whose other columns are plain numbers or logical
# values, and which has the `levels` that its factor columns share.
clean_sheet <- function(sheet, arg) {
  levels <- unique(lapply(Filter(is.factor, sheet$columns), levels))
  sheet$levels <- if (length(levels) == 1L) clean_text(levels[[1L]], arg)
  sheet$columns <- lapply(sheet$columns, function(column) {
    if (is.logical(column)) return(as.vector(column))
    if (is.numeric(column)) as.double(column) else clean_text(column, arg)
  })
  if (length(sheet$rows)) sheet$rows <- clean_text(sheet$rows, arg)
  if (length(sheet$header)) {
    # These are what make.names() leaves of a byte-order mark, and what name repair appends.
    header <- sub("^(X[.]U[.]FEFF[.]|\u00ef[.][.])", "", clean_text(sheet$header, arg))
    header[is.na(header)] <- ""
    repaired <- endsWith(header, paste0("...", seq_along(header))) & !startsWith(header, "...")
    header[repaired] <- sub("[.]{3}[0-9]+$", "", header[repaired])
    sheet$header <- header
  }
  sheet
}

# Drop rows and columns that have neither a label nor a value. Gives a sheet.
drop_padding <- function(sheet, mode) {
  if (!length(sheet$columns)) return(sheet)
  used_cols <- !vapply(sheet$columns, function(column) all(is.na(column)), NA)
  used_rows <- Reduce(function(used, column) used | !is.na(column), sheet$columns, FALSE)
  if (all(used_cols, used_rows)) return(sheet)
  unheaded <- !has_header(sheet)
  if (!unheaded) {
    labels <- c(sheet$rows, label_text(sheet$columns[[which.max(used_cols)]]))
    used_cols <- used_cols | !is_blank_header(sheet$header) | sheet$header %in% labels
    sheet <- subset_sheet(sheet, TRUE, used_cols)
  }
  if (!any(used_cols)) return(sheet)
  if (has_row_names(sheet)) return(subset_sheet(sheet, used_rows | !is.na(sheet$rows), TRUE))
  filled <- subset_sheet(sheet, used_rows, TRUE)
  if (first_column_is_header(filled) || first_column_is_labels(filled)) return(filled)
  trim_to_square(sheet, used_rows, if (unheaded) used_cols else !logical(sum(used_cols)), mode)
}

# Drop the empty end of a sheet without row labels, if that leaves it square. Without labels, only
# the shape tells padding from a unit whose cells are all missing.
# used_rows, used_cols: logical, which rows and columns have to stay. Gives a sheet.
trim_to_square <- function(sheet, used_rows, used_cols, mode) {
  size <- sheet_dim(sheet)
  if (mode == "twomode" || max(which(used_rows), which(used_cols)) > min(size)) return(sheet)
  subset_sheet(sheet, seq_len(min(size)), seq_len(min(size)))
}

# Turn the cells of a sheet into numbers or categories. Gives a labelled matrix.
read_cells <- function(sheet, arg, mode) {
  size <- sheet_dim(sheet)
  is_text <- vapply(sheet$columns, is.character, NA)
  cells <- if (any(is_text)) {
    read_text_cells(sheet, is_text, arg, mode)
  } else {
    unlist(sheet$columns, use.names = FALSE)
  }
  dim(cells) <- size
  if (length(c(sheet$rows, sheet$header))) dimnames(cells) <- list(sheet$rows, sheet$header)
  cells
}

# Read cells of which some are text.
# is_text: logical, which columns are text. Gives double or factor: the cells, column by column.
read_text_cells <- function(sheet, is_text, arg, mode) {
  size <- sheet_dim(sheet)
  in_text <- rep(is_text, each = size[1L])
  text <- rep(NA_character_, length(in_text))
  text[in_text] <- unlist(sheet$columns[is_text])
  text[text %in% "NA"] <- NA
  numbers <- rep(NA_real_, length(text))
  numbers[!in_text] <- as.double(unlist(sheet$columns[!is_text]))
  numbers[in_text] <- parse_numbers(text[in_text])
  counts <- rep(TRUE, length(text))
  counts[diagonal_cells(sheet, mode)] <- FALSE
  unread <- which(counts & !is.na(text) & is.na(numbers) & !is.nan(numbers))
  if (!length(unread)) return(numbers)
  if (all(is.na(numbers[counts])) && !any(resembles_number(unique(text[unread])))) {
    found <- sort(unique(text[unread]))
    if (all(found %in% sheet$levels)) found <- intersect(sheet$levels, found)
    return(factor(text, found))
  }
  at <- arrayInd(unread[1L], size)
  where <- c(position_text(sheet$rows, at[1L]), position_text(sheet$header, at[2L]))
  refuse_text(text[unread], paste0("Row ", where[1L], ", column ", where[2L]), arg)
}

# Read the text that can mean only one number.
# text: character. Gives double, `NA` for other text. `TRUE` and `FALSE` are 1 and 0.
parse_numbers <- function(text) {
  numbers <- match(text, c("FALSE", "TRUE", "False", "True", "false", "true")) %% 2 == 0
  numbers <- as.double(numbers)
  text <- sub("\u2212", "-", text, fixed = TRUE)
  plain <- is_number_text(text)
  numbers[plain] <- as.double(text[plain])
  numbers
}

# The cells that pair a unit with itself.
# Gives numeric: positions among the cells, counted column by column.
diagonal_cells <- function(sheet, mode) {
  size <- sheet_dim(sheet)
  if (mode == "twomode" || size[1L] != size[2L]) return(integer())
  named <- same_units(sheet$rows, sheet$header)
  rows <- if (named) find_names(sheet$header, sheet$rows) else seq_len(size[1L])
  rows + (seq_along(rows) - 1) * size[1L]
}

# Refer to a row or column by its label, or else its number.
# labels: character or `NULL`. at: integer. Gives a string.
position_text <- function(labels, at) {
  if (is.null(labels)) as.character(at) else listing(printable(labels[at]))
}

# Report text where numbers are expected.
# text: character, the cells that could not be read. where: string, the place of the first.
refuse_text <- function(text, where, arg) {
  others <- setdiff(text, text[1L])
  shown <- listing(printable(text[1L]))
  remedy <- if (!resembles_number(text[1L])) {
    c(reader_remedy, paste0("If ", shown, " marks a missing value, add na = ", shown, "."))
  } else if (grepl(",", text[1L], fixed = TRUE)) {
    reader_remedy
  } else {
    "Write plain numbers, without units or symbols."
  }
  abort(
    c(code(arg), " has text that cannot be read as a number."),
    c(
      paste0(where, " holds ", shown, "."),
      if (length(others)) paste0("Other such text: ", listing(printable(others), most = 3L), ".")
    ),
    c(remedy, "If all values are categories, start each with a letter.")
  )
}
