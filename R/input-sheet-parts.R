#' The size of a sheet
#' @param sheet A sheet.
#' @return Integer: the numbers of rows and of columns.
#' @noRd
sheet_dim <- function(sheet) c(max(lengths(sheet$columns), 0L), length(sheet$columns))

#' Keep part of a sheet
#' @param sheet A sheet.
#' @param rows,cols Logical or integer indices.
#' @return A sheet.
#' @noRd
subset_sheet <- function(sheet, rows, cols) {
  sheet$columns <- sheet$columns[cols]
  if (!isTRUE(rows)) sheet$columns <- lapply(sheet$columns, `[`, rows)
  sheet$header <- sheet$header[cols]
  sheet$rows <- sheet$rows[rows]
  sheet
}

#' One row of a sheet
#' @param sheet A sheet.
#' @param i Integer.
#' @return Character.
#' @noRd
sheet_row <- function(sheet, i) vapply(sheet$columns, function(column) label_text(column[i]), "")
