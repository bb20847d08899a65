# The size of a sheet. Gives an integer: the numbers of rows and of columns.
sheet_dim <- function(sheet) c(max(lengths(sheet$columns), 0L), length(sheet$columns))

# Keep part of a sheet. rows, cols: logical or integer indices. Gives a sheet.
subset_sheet <- function(sheet, rows, cols) {
  sheet$columns <- sheet$columns[cols]
  if (!isTRUE(rows)) sheet$columns <- lapply(sheet$columns, `[`, rows)
  sheet$header <- sheet$header[cols]
  sheet$rows <- sheet$rows[rows]
  sheet
}

# One row of a sheet. i: integer. Gives character.
sheet_row <- function(sheet, i) vapply(sheet$columns, function(column) label_text(column[i]), "")

# Which column names stand for an empty header cell? header: character. Gives logical.
is_blank_header <- function(header) {
  is.na(header) | grepl("^(X|X[.][0-9]+|X[.]{2,3}|[.]{3}[0-9]+|)$", header, useBytes = TRUE)
}

# Does the header announce that the first column holds labels? header: character or `NULL`.
is_label_header <- function(header) {
  if (is.null(header) || is_automatic(header) || identical(header[1:2], c("X", "Y"))) return(FALSE)
  words <- "^(.*[._ ])?(id|name|label|node|unit|actor|vertex|row[._]?name)s?$"
  announces <- grepl(words, header, ignore.case = TRUE, useBytes = TRUE)
  is_blank_header(header[1L]) || (announces[1L] && !any(announces[-1L]))
}

# Does a sheet have column names that R did not make up?
has_header <- function(sheet) !is.null(sheet$header) && !is_automatic(sheet$header)

# Does a sheet have row names other than the numbers that subsetting leaves behind?
has_row_names <- function(sheet) {
  rows <- sheet$rows
  !is.null(rows) && (!is_id_like(rows) || !anyNA(find_names(rows, as.character(sheet$header))))
}

# The first column of a sheet, as labels. Gives character.
first_labels <- function(sheet) {
  labels <- label_text(sheet$columns[[1L]])
  # A unit called NA, such as Namibia, is read as missing in a column but not in the header.
  if (sum(is.na(labels)) == 1L && any(c("NA", "NA.") %in% sheet$header)) {
    labels[is.na(labels)] <- "NA"
  }
  labels
}

# Does the first column list the units that head the other columns?
first_column_is_header <- function(sheet) same_units(first_labels(sheet), sheet$header[-1L])

# Does the first column hold labels, judging by its header and its text?
first_column_is_labels <- function(sheet) {
  first <- sheet$columns[[1L]]
  if (has_row_names(sheet) || length(sheet$columns) < 2L) return(FALSE)
  if (is_label_header(sheet$header)) return(!all(is.na(first)))
  if (mostly_in_header(sheet)) return(TRUE)
  # The first cell may be a mark on the diagonal.
  if (!is_wordy(first[-1L])) return(FALSE)
  others <- sheet$columns[-1L]
  if (!any(vapply(others, is_wordy, NA))) return(TRUE)
  !anyDuplicated(first) && !any(first %in% unlist(others))
}

# Do most cells of the first column, though not all, head another column?
mostly_in_header <- function(sheet) {
  header <- sheet$header
  labels <- first_labels(sheet)
  if (is.null(header) || grepl("^[XV]?[0-9]+$", header[1L]) || anyDuplicated(labels)) return(FALSE)
  length(unmatched(labels, header[-1L])) < length(labels) / 2
}

# Make the first column the row labels. Gives a sheet.
take_labels <- function(sheet) {
  rest <- subset_sheet(sheet, TRUE, -1L)
  rest$rows <- first_labels(sheet)
  if (is_automatic(sheet$header) && !same_units(rest$rows, rest$header)) rest$header <- NULL
  rest
}

# Drop the row numbers that `write.csv()` puts in front of a label column. Gives a sheet.
drop_row_numbers <- function(sheet) {
  if (length(sheet$columns) < 3L || !is_id_like(sheet$columns[[1L]])) return(sheet)
  rest <- subset_sheet(sheet, TRUE, -1L)
  if (first_column_is_header(rest) && is_blank_header(sheet$header[1L])) rest else sheet
}

# Find the row labels of a sheet whose header does not repeat them. Gives a sheet.
find_labels <- function(sheet, arg, mode) {
  if (first_column_is_labels(sheet)) return(take_labels(sheet))
  if (is.null(sheet$rows) && may_be_id_column(sheet, mode)) {
    abort(
      c("The first column of ", code(arg), " could hold either labels or data."),
      paste0("Each row has its own whole number: ", listing(first_labels(sheet), ""), "."),
      c(
        "If they are labels, read the file with read.csv(file, row.names = 1).",
        "If they are data, convert it with as.matrix() and give it row names."
      )
    )
  }
  sheet
}

# Could the first column be numeric identifiers that no header confirms?
may_be_id_column <- function(sheet, mode) {
  first <- sheet$columns[[1L]]
  if (!is_id_like(first) || anyDuplicated(first)) return(FALSE)
  size <- sheet_dim(sheet)
  headed <- has_header(sheet)
  if (mode == "twomode") return(headed)
  size[2L] == size[1L] + 1L || (headed && size[2L] != size[1L])
}

# Spell the header as the row labels are spelled, where both name the same units. Gives a sheet.
restore_header <- function(sheet) {
  if (same_units(sheet$rows, sheet$header)) {
    padded <- sub("^X", "", sheet$header)
    at <- find_names(sheet$header, sheet$rows)
    # Only the header keeps the leading zeros of numeric identifiers.
    if (is_id_like(c(sheet$rows, padded)) && all(nchar(padded) >= nchar(sheet$rows[at]))) {
      sheet$rows[at] <- padded
    }
    sheet$header <- sheet$rows[at]
  } else if (is_automatic(sheet$header) && sheet$header[1L] == "...1") {
    sheet$header <- NULL
  }
  sheet
}
