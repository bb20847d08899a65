# Labels are looked for in this many fields at the start of a line.
label_fields <- 3L

# Read every line that holds anything. *Rows* are a list with an element for each such line in each
# of: `line` (its number), `text`, `numbers` (list of double, one for each field), `unread` (list of
# the positions of text), `count` (of fields), `extent` (the last that is not blank), `cells` (how
# many are numbers, odd or missing), `words`, `lead` (list of the first fields), and `last` (the
# last, if not blank).
# lines: character, all lines of a file. Gives rows.
read_rows <- function(lines, dialect) {
  size <- nchar(lines, "bytes")
  batches <- split(seq_along(lines), cumsum(as.double(size)) %/% 2^20)
  parts <- lapply(batches, function(at) {
    starts <- line_starts(lines[at], dialect)
    scanned <- Map(scan_rest, lines[at], nchar(starts, "bytes"), list(dialect), USE.NAMES = FALSE)
    starts <- ifelse(lengths(scanned) > 0L, substr(starts, 1L, nchar(starts) - 1L), lines[at])
    join_rows(split_rows(starts, dialect), scanned)
  })
  rows <- do.call(Map, c(list(c), unname(parts)))
  rows$line <- seq_along(lines)
  rows$text <- lines
  subset_rows(rows, rows$extent > 0L)
}

# The fields of long lines that may hold labels.
# Gives character: those fields and the separator after them; empty for a line to split whole.
line_starts <- function(lines, dialect) {
  field <- if (nzchar(dialect$sep)) {
    "(?: *%2$s[^%2$s]*%2$s *|[^%1$s%2$s]*)[%1$s]"
  } else {
    "[ \t]*+(?:%2$s[^%2$s]*%2$s|[^ \t%2$s]++)[ \t]%1$s"
  }
  pattern <- paste0("^(?:", sprintf(field, dialect$sep, dialect$quote), "){", label_fields, "}")
  starts <- substr(lines, 1L, 200L)
  size <- attr(regexpr(pattern, starts, perl = TRUE), "match.length")
  substr(starts, 1L, size * (nchar(starts) == 200L))
}

# Read the numbers in the rest of a line, without making a string of each.
# line: string. start: integer, the bytes to pass over. Gives a list of `rest` (double), `last` (its
# last field as text) and `blanks` (how many empty fields follow); `NULL` if the line has to be
# split.
scan_rest <- function(line, start, dialect) {
  if (start == 0L) return(NULL)
  sep <- dialect$sep
  bytes <- charToRaw(line)
  padded <- nzchar(sep) && endsWith(line, sep)
  end <- if (padded) max(0L, which(bytes != charToRaw(sep))) else length(bytes)
  if (end <= start || (nzchar(sep) && bytes[end] == 32L)) return(NULL)
  rest <- native_numbers(if (padded) readBin(bytes, "raw", end) else bytes, start, dialect)
  ending <- rawToChar(bytes[max(start, end - 60L):end])
  last <- sub(paste0("^.*[ \t", sep, "](?=\\S)"), "", ending, perl = TRUE, useBytes = TRUE)
  if (length(rest)) list(rest = rest, last = last, blanks = length(bytes) - end)
}

# Split lines and sort out their fields. Gives rows, without `line` and `text`, for blank lines too.
split_rows <- function(lines, dialect) {
  fields <- split_fields(lines, dialect)
  count <- lengths(fields)
  fields <- trim_fields(as.character(unlist(fields)))
  read <- read_fields(fields, dialect)
  row <- rep(seq_along(lines), count)
  position <- sequence(count)
  by_row <- function(x, keep) {
    unname(split(x[keep], structure(row[keep], levels = paste(seq_along(lines)), class = "factor")))
  }
  used <- read$kind != "blank"
  extent <- replace(integer(length(lines)), row[used], position[used])
  word <- read$kind == "word"
  list(
    numbers = by_row(read$numbers, seq_along(row)),
    unread = by_row(position, word | read$kind == "odd"), count = count, extent = extent,
    cells = tabulate(row[used & !word], length(lines)), words = tabulate(row[word], length(lines)),
    lead = by_row(fields, position <= label_fields),
    last = replace(character(length(lines)), row[used], fields[used])
  )
}

# Append what was scanned to what was split.
# rows: rows. scanned: list of results of `scan_rest()`. Gives rows.
join_rows <- function(rows, scanned) {
  for (i in which(lengths(scanned) > 0L)) {
    rest <- scanned[[i]]$rest
    rows$numbers[[i]] <- c(rows$numbers[[i]], rest)
    rows$extent[i] <- rows$count[i] + length(rest)
    rows$count[i] <- rows$extent[i] + scanned[[i]]$blanks
    rows$cells[i] <- rows$cells[i] + length(rest)
    rows$last[i] <- scanned[[i]]$last
  }
  rows
}

# Keep some rows. rows: rows. at: logical or integer indices. Gives rows.
subset_rows <- function(rows, at) lapply(rows, `[`, at)

# One of the first fields of every row.
# rows: rows. j: integer, at most `label_fields`. Gives character, empty where a row has no such
# field.
lead_field <- function(rows, j) vapply(rows$lead, function(lead) c(lead, "", "", "")[j], "")

# The most frequent value.
# x: a vector of at least one value. Gives one of them; of several, the one that comes first.
most_frequent <- function(x) x[which.max(tabulate(match(x, x)))]

# Find the block of numbers: the rows whose widths stay level, or rise or fall by one.
# rows: rows. Gives a list: the block's `rows`; its `step`, -1, 0 or 1; and the rows `before` and
# `after` it.
find_block <- function(rows) {
  numeric <- rows$cells > 0L & rows$words <= rows$cells + 1L
  remark <- startsWith(lead_field(rows, 1L), "#") & !numeric & cumsum(numeric) > 0L
  rows <- subset_rows(rows, !remark)
  at <- which(numeric[!remark])
  if (!length(at)) refuse_no_numbers(rows$text)
  patterns <- list(
    list(1L, rows$extent), list(-1L, rows$extent), list(0L, rows$extent), list(0L, rows$count)
  )
  fits <- lapply(patterns, function(pattern) {
    offset <- pattern[[2L]] - pattern[[1L]] * seq_along(rows$line)
    at[offset[at] == most_frequent(rev(offset[at]))]
  })
  # A header of numbers may fit the level pattern alone, which does not make a triangle level.
  best <- which.max(lengths(fits) + c(1, 1, 0, 0) * (lengths(fits) > 2L & all_later(fits, at)))
  block <- fits[[best]][1L]:max(fits[[best]])
  check_strays(rows, at, fits[[best]], patterns[[best]][[1L]])
  list(
    rows = subset_rows(rows, block), step = patterns[[best]][[1L]],
    before = subset_rows(rows, seq_len(block[1L] - 1L)), after = subset_rows(rows, -(1:max(block)))
  )
}

# Which patterns fit every row of numbers after the first?
# fits: list of integer: the rows that fit each pattern. at: integer, the rows of numbers. Gives
# logical.
all_later <- function(fits, at) vapply(fits, function(fit) all(at[-1L] %in% fit), NA)

# Report a file without a block of numbers. lines: character, its lines that are not blank.
refuse_no_numbers <- function(lines) {
  abort(
    "`file` holds neither a block of numbers nor a table of pairs.",
    if (length(lines)) paste0("It begins ", listing(printable(lines[1L])), ".") else "It is empty.",
    c(
      "If it does, name its separator in `sep`, or the two columns of units in `pair`.",
      "Read categories with read.csv(), and Pajek, GML or GraphML with igraph::read_graph().",
      if (isTRUE(startsWith(lines[1L], "%%"))) "Read Matrix Market with Matrix::readMM()."
    )
  )
}

# Stop at a line within the block that does not fit it, or at numbers outside it.
# rows: rows. at, fit: integer, the rows of numbers, and those that fit the block. step: integer,
# the block's.
check_strays <- function(rows, at, fit, step) {
  block <- fit[1L]:max(fit)
  inside <- setdiff(block, fit)
  # A unit without values has a label and blank fields.
  inside <- inside[step != 0L | rows$extent[inside] > label_fields |
                     rows$count[inside] != rows$count[fit[1L]]]
  # A title or caption may hold a number or two, and a header just above the block any.
  follows <- rows$line[at] == rows$line[max(fit)] + 1L & rows$words[at] < 2L
  outside <- at[rows$cells[at] > 2L | (rows$words[at] == 0L & rows$cells[at] > 1L) | follows]
  i <- min(inside, setdiff(outside, c(fit[1L] - 1:2, block)), Inf)
  if (is.infinite(i)) return(invisible())
  refuse_line(rows$line[i], rows$text[i], paste0("It has ", count_of(rows$count[i], "field"), "."))
}
