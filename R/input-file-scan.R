#' Read the columns of a table that are in use
#' @param text A text.
#' @param table A table, from `find_table()`.
#' @param dialect A dialect.
#' @return List with an element for each line in each of `ends` (a list of two character vectors, or
#'   none), `values` (double) and `misfit` (logical: has it too few or too many fields?); and where
#'   values were read as text, in `fields` (character) and `unread` (logical).
#' @noRd
scan_table <- function(text, table, dialect) {
  columns <- scan_columns(text, table, dialect)
  misfit <- nzchar(columns[[table$width + 1L]])
  values <- if (length(table$value)) columns[[table$value]] else rep(1, length(misfit))
  ends <- lapply(columns[table$pair], function(end) {
    distinct <- unique(end)
    clean <- trim_fields(c(decode_text(distinct)))
    if (identical(clean, distinct)) end else clean[match(end, distinct)]
  })
  # Between spaces a field cannot be blank, so the others have moved up.
  needed <- c(ends, if (!nzchar(dialect$sep) || !length(ends)) columns[table$width])
  for (column in Filter(is.character, needed)) misfit <- misfit | !nzchar(column)
  listed <- list(ends = ends, values = values, misfit = misfit)
  if (!is.character(values)) return(listed)
  listed$fields <- trim_fields(c(decode_text(values)))
  read <- read_fields(listed$fields, dialect)
  listed$values <- read$numbers
  c(listed, list(unread = read$kind %in% c("word", "odd")))
}

#' Scan a table, with its values as numbers if they all are
#' @inheritParams scan_table
#' @return List of the columns in use, the last one, and one more, which shows lines that are too
#'   long; `NULL` for the others.
#' @noRd
scan_columns <- function(text, table, dialect) {
  if (is.character(text)) text <- list(charToRaw(paste0(text, "\n", collapse = "")))
  # The newline that was added to a file that ended in one is no line of the table.
  last <- text[[length(text)]]
  blank <- sum(cumprod(rev(utils::tail(last, 100L)) %in% charToRaw("\r\n")))
  text[[length(text)]] <- readBin(last, "raw", length(last) - blank)
  holds <- function(mark, test) {
    found <- function(bytes) length(grepRaw(mark, bytes, fixed = TRUE)) && test(rawToChar(bytes))
    !is.null(Find(found, text))
  }
  opening <- paste0("(?m)(^|[ \t", dialect$sep, "])", dialect$quote)
  quoted <- holds(dialect$quote, function(x) grepl(opening, x, perl = TRUE, useBytes = TRUE))
  spaced <- nzchar(dialect$sep) && holds(" ", function(x) has_split_number(x, dialect))
  what <- replace(vector("list", table$width + 1L), c(table$pair, table$width + 0:1), list(""))
  lines <- sum(vapply(text, function(bytes) length(find_byte(bytes, 10L)), 0)) + 1
  read <- function(value, quote = if (quoted) dialect$quote else "") {
    connection <- rawConnection(unlist(text))
    on.exit(close(connection))
    readLines(connection, table$start - 1L, warn = FALSE)
    tryCatch(error = function(e) NULL, warning = function(w) NULL, scan(
      connection, replace(what, table$value, list(value)), sep = dialect$sep, dec = dialect$dec,
      quote = quote, na.strings = character(), flush = TRUE, fill = TRUE, strip.white = TRUE,
      blank.lines.skip = FALSE, nmax = max(1, lines - table$start + 1), quiet = TRUE
    ))
  }
  columns <- if (!spaced) read(0)
  # Only text tells a missing value from a missing field.
  if (is.null(columns) || anyNA(columns[table$value], TRUE)) columns <- read("") %||% read("", "")
  columns %||% refuse_no_numbers(first_lines(text))
}

#' Drop the blank lines, comments and caption of a table, and stop at any other line that misfits
#' @param listed List from `scan_table()`.
#' @inheritParams scan_table
#' @return List with an element for each pair in each of `from` and `to` (character; `NULL` for a
#'   bare list of values), `values` (double) and `line` (integer).
#' @noRd
drop_notes <- function(listed, text, table) {
  line <- seq.int(table$start, length.out = length(listed$values))
  kept <- list(from = listed$ends[1L][[1L]], to = listed$ends[2L][[1L]], values = listed$values)
  kept$line <- line
  bad <- sort(union(which(listed$misfit), which(listed$unread %||% FALSE)))
  if (!length(line)) refuse_no_numbers(first_lines(text))
  if (!length(bad)) return(kept)
  lines <- text_lines(text)[line[bad]]
  kept <- lapply(kept, `[`, -bad)
  names_unit <- (listed$ends[1L][[1L]] %||% lines)[bad] %in% c(kept$from, kept$to)
  has_value <- !is.na(listed$values[bad]) & length(table$value) > 0L
  follows <- line[bad] > if (length(kept$line)) max(kept$line) else Inf
  caption <- follows & !names_unit & !has_value & !resembles_number(lines)
  i <- which(!caption & !grepl("^[\\s,;|\"]*$|^\\s*#", lines, perl = TRUE))[1L]
  if (is.na(i)) return(if (length(kept$line)) kept else refuse_no_numbers(lines))
  if (!listed$misfit[bad[i]]) refuse_field(line[bad[i]], listed$fields[bad[i]])
  refuse_line(line[bad[i]], lines[i], paste0("Most have ", count_of(table$width, "field"), "."))
}
