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
