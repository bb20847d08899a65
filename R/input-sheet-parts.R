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
