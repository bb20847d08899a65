# Read the columns of a table that are in use.
# text: a text. table: a table, from `find_table()`. Gives a list with an element for each line in
# each of `ends` (a list of two factors, or none), `values` (double) and `misfit` (logical: has it
# too few or too many fields?); and where some line is unusual, in `fields` (character: the values
# as text) and `unread` (logical).
scan_table <- function(text, table, dialect) {
  if (is.character(text)) text <- list(charToRaw(paste0(text, "\n", collapse = "")))
  # The newline that was added to a file that ended in one is no line of the table.
  last <- text[[length(text)]]
  blank <- sum(cumprod(rev(utils::tail(last, 100L)) %in% charToRaw("\r\n")))
  text[[length(text)]] <- readBin(last, "raw", length(last) - blank)
  text <- text[lengths(text) > 0L]
  plain_table(text, table, dialect) %||% unusual_table(text, table, dialect)
}

# Read a table whose lines are all complete and plainly written.
# text: list of raw vectors that each hold whole lines. Gives the same as `scan_table()`, or `NULL`
# for any other table.
plain_table <- function(text, table, dialect) {
  labels <- character()
  for (k in seq_along(text)) {
    part <- native_pairs(text[[k]], if (k == 1L) table$start - 1L else 0, table, dialect)
    if (!length(part)) return(NULL)
    own <- strsplit(rawToChar(as.raw(part$labels)), "\n", fixed = TRUE, useBytes = TRUE)[[1L]]
    labels <- union(labels, own)
    at <- match(own, labels)
    text[[k]] <- list(ends = lapply(part$ends, function(end) at[end]), values = part$values)
  }
  joined <- function(get) unlist(lapply(text, get))
  values <- as.double(joined(function(part) part$values))
  ends <- lapply(seq_along(table$pair), function(j) {
    unit_factor(as.integer(joined(function(part) part$ends[[j]])), labels)
  })
  list(ends = ends, values = values, misfit = logical(length(values)))
}

# The units in a column of a table.
# at: integer, the position of each line's label. labels: character, as the file has them. Gives a
# factor.
unit_factor <- function(at, labels) {
  labels <- trim_fields(c(decode_text(labels)))
  if (anyDuplicated(labels)) at <- match(labels, unique(labels))[at]
  structure(at, levels = unique(labels), class = "factor")
}

# Read any table, through text.
unusual_table <- function(text, table, dialect) {
  columns <- scan_columns(text, table, dialect)
  misfit <- nzchar(columns[[table$width + 1L]])
  ends <- lapply(columns[table$pair], function(end) {
    labels <- unique(end)
    unit_factor(match(end, labels), labels)
  })
  # Between spaces a field cannot be blank, so the others have moved up.
  if (!nzchar(dialect$sep) || !length(ends)) misfit <- misfit | !nzchar(columns[[table$width]])
  for (end in ends) misfit <- misfit | !nzchar(levels(end))[end]
  listed <- list(ends = ends, values = rep(1, length(misfit)), misfit = misfit)
  if (!length(table$value)) return(listed)
  listed$fields <- trim_fields(c(decode_text(columns[[table$value]])))
  read <- read_fields(listed$fields, dialect)
  listed$values <- read$numbers
  c(listed, list(unread = read$kind %in% c("word", "odd")))
}

# Split a table into columns of text.
# Gives a list of the columns in use, the last one, and one more, which shows lines that are too
# long; `NULL` for the others.
scan_columns <- function(text, table, dialect) {
  opening <- paste0("(?m)(^|[ \t", dialect$sep, "])", dialect$quote)
  quoted <- !is.null(Find(x = text, function(bytes) {
    length(grepRaw(dialect$quote, bytes, fixed = TRUE)) &&
      grepl(opening, rawToChar(bytes), perl = TRUE, useBytes = TRUE)
  }))
  used <- c(table$pair, table$value, table$width + 0:1)
  what <- replace(vector("list", table$width + 1L), used, list(""))
  lines <- sum(vapply(text, function(bytes) length(find_byte(bytes, 10L)), 0)) + 1
  read <- function(quote) {
    connection <- rawConnection(unlist(text))
    on.exit(close(connection))
    readLines(connection, table$start - 1L, warn = FALSE)
    tryCatch(error = function(e) NULL, warning = function(w) NULL, scan(
      connection, what, sep = dialect$sep, quote = quote, na.strings = character(), flush = TRUE,
      fill = TRUE, strip.white = TRUE, blank.lines.skip = FALSE,
      nmax = max(1, lines - table$start + 1), quiet = TRUE
    ))
  }
  (if (quoted) read(dialect$quote)) %||% read("") %||% refuse_no_numbers(first_lines(text))
}

# Drop the blank lines, comments and caption of a table, and stop at any other line that misfits.
# listed: list from `scan_table()`. Gives a list with an element for each pair in each of `from` and
# `to` (factors; `NULL` for a bare list of values), `values` (double) and `line` (integer).
drop_notes <- function(listed, text, table) {
  line <- seq.int(table$start, length.out = length(listed$values))
  kept <- list(from = listed$ends[1L][[1L]], to = listed$ends[2L][[1L]], values = listed$values)
  kept$line <- line
  bad <- sort(union(which(listed$misfit), which(listed$unread %||% FALSE)))
  if (!length(line)) refuse_no_numbers(first_lines(text))
  if (!length(bad)) return(kept)
  lines <- text_lines(text)[line[bad]]
  kept <- lapply(kept, `[`, -bad)
  names_unit <- (listed$ends[1L][[1L]] %||% lines)[bad] %in% unlist(kept[c("from", "to")])
  has_value <- !is.na(listed$values[bad]) & length(table$value) > 0L
  follows <- line[bad] > if (length(kept$line)) max(kept$line) else Inf
  caption <- follows & !names_unit & !has_value & !resembles_number(lines)
  i <- which(!caption & !grepl("^[\\s,;|\"]*$|^\\s*#", lines, perl = TRUE))[1L]
  if (is.na(i)) return(if (length(kept$line)) kept else refuse_no_numbers(lines))
  if (!listed$misfit[bad[i]]) refuse_field(line[bad[i]], listed$fields[bad[i]])
  refuse_line(line[bad[i]], lines[i], paste0("Most have ", count_of(table$width, "field"), "."))
}
