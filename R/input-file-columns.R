# Recognise a table with a line for each pair, from its first lines.
# lines: character, from `first_lines()`. Gives `NULL` for any other file. Otherwise a *table*:
# `header` (character or `NULL`), `width`, `pair` and `value` (positions; either may be empty), and
# `start` (the first line of data).
find_table <- function(lines, dialect, options) {
  asked <- length(c(options$pair, options$value)) > 0L
  is_matrix <- any(!is.null(options$label_column), stats::median(nchar(lines)) > 1000L)
  if (!asked && is_matrix) return(NULL)
  sample <- sample_table(lines, dialect)
  if (all(!asked, sample$width == 1L)) return(find_list(sample))
  if (all(!asked, sample$share <= 0.5)) return(NULL)
  sample <- split_header(sample, options)
  pair <- find_pair(sample, asked, options)
  if (is.null(pair)) return(NULL)
  sample <- settle_header(sample, pair, options)
  list(
    header = sample$header, width = sample$width, pair = pair,
    value = find_value(sample, pair, options), start = sample$line[1L]
  )
}

# Split the lines that have the usual number of fields.
# Gives a *sample*: `fields` and `kind` (character matrices), `line` (their numbers), `width`,
# `share` (of the lines that fit), and `above` (list of the fields of every line, by number).
sample_table <- function(lines, dialect) {
  split <- stats::setNames(split_fields(lines, dialect), names(lines))
  width <- most_frequent(rev(lengths(split)))[[1L]]
  fits <- lengths(split) == width
  fields <- matrix(trim_fields(unlist(split[fits])), ncol = width, byrow = TRUE)
  # A column of empty fields at the end is a separator at the end of each line.
  width <- max(1L, which(colSums(fields != "") > 0L))
  fields <- fields[, seq_len(width), drop = FALSE]
  list(
    fields = fields, kind = matrix(read_fields(c(fields), dialect)$kind, ncol = width),
    line = as.integer(names(lines))[fits], width = width, share = mean(fits), above = split
  )
}

# Recognise one column of numbers. sample: a sample of width 1. Gives a table, or `NULL`.
find_list <- function(sample) {
  cell <- sample$kind %in% c("number", "missing")
  if (sample$share < 0.7 || mean(cell) < 0.6) return(NULL)
  list(width = 1L, pair = integer(), value = 1L, start = sample$line[cell][1L])
}

# Drop the first lines of a sample. sample: a sample. count: integer, how many. Gives a sample.
drop_lines <- function(sample, count) {
  keep <- seq_along(sample$line) > count
  sample$fields <- sample$fields[keep, , drop = FALSE]
  sample$kind <- sample$kind[keep, , drop = FALSE]
  sample$line <- sample$line[keep]
  sample
}

# Pass over titles, and take as the header the last line with words above columns of numbers.
# sample: a sample. Gives the sample of the data, with `header` if there is one, and `numeric`
# (logical: which columns hold numbers).
split_header <- function(sample, options) {
  kind <- sample$kind
  later <- kind[seq_len(nrow(kind)) > nrow(kind) %/% 3L, , drop = FALSE]
  sample$numeric <- colSums(later == "number" | later == "odd") > colSums(later == "word")
  text <- rowSums(kind[, sample$numeric, drop = FALSE] == "word") > 0L |
    rowSums(kind != "blank") < 2L | startsWith(sample$fields[, 1L], "#")
  # A word in a column of numbers is one unit's name, if the line's other numbers are in place.
  text <- text & rowSums(kind == "number") == 0L
  first <- which.min(text)
  number <- as.integer(names(sample$above))
  above <- utils::tail(sample$above[number < sample$line[first]], 1L)
  above <- trim_fields(as.character(unlist(above)))
  sample <- drop_lines(sample, first - 1L)
  if (!isFALSE(options$header)) sample$header <- as_header(above, sample)
  named <- is.character(c(options$pair, options$value)) && !isFALSE(options$header)
  first <- sample$fields[1L, ]
  if (is.null(sample$header) && any(named, options$header, names_edge_columns(first))) {
    sample$header <- first
    sample <- drop_lines(sample, 1L)
  }
  sample
}

# A line as the header of a sample.
# fields: character. sample: a sample. Gives character with a name for each column, or `NULL` if the
# line does not fit.
as_header <- function(fields, sample) {
  if (identical(fields[1L], "#")) fields <- fields[-1L]
  fields <- sub("^#\\s*", "", fields[seq_len(max(0L, which(nzchar(fields))))])
  # write.table() leaves out the name of its column of row names.
  if (length(fields) == sample$width - 1L && !anyDuplicated(sample$fields[, 1L])) {
    fields <- c("", fields)
  }
  if (length(fields) == sample$width && sum(nzchar(fields)) > 1L) fields
}

# Decide on the header once the columns of units are known: a header names no unit.
# sample: a sample from `split_header()`. pair: integer, two positions. Gives a sample.
settle_header <- function(sample, pair, options) {
  if (!length(sample$line)) refuse_no_numbers(toString(sample$header))
  if (!is.null(options$header)) return(sample)
  if (!is.null(sample$header)) {
    if (!any(sample$header[pair] %in% sample$fields[, pair])) return(sample)
    number <- as.integer(names(sample$above))
    sample$line[1L] <- max(number[number < sample$line[1L]])
    sample$header <- NULL
    return(sample)
  }
  first <- sample$fields[1L, ]
  if (any(sample$numeric, first[pair] %in% sample$fields[-1L, pair])) return(sample)
  if (is.null(twin_stem(first, pair))) refuse_first_row(first)
  sample$header <- first
  if (length(sample$line) == 1L) refuse_no_numbers(toString(first))
  drop_lines(sample, 1L)
}

matrix_remedy <- "If it is a matrix without row labels, set labels = FALSE."

# Find the column of values. Gives an integer: one position, or none.
find_value <- function(sample, pair, options) {
  if (!is.null(options$value)) {
    value <- pick_columns(options$value, sample, "value")
    if (!value %in% pair) return(value)
    abort("`value` and `pair` name the same column.", remedy = "Name three different columns.")
  }
  others <- setdiff(seq_len(sample$width), c(pair, which(sample$header == "")))
  numeric <- others[sample$numeric[others]]
  if (length(numeric) > 1L) {
    named <- numeric[tolower(sample$header[numeric]) %in% c("value", "weight")]
    if (length(named) == 1L) return(named)
    shown <- if (is.null(sample$header)) listing(numeric, "") else
      listing(printable(sample$header[numeric]), most = 15L)
    abort(
      "`file` has several columns that could hold the values.", describe_columns(sample),
      c(paste0("Set `value` to one of ", shown, "."), if (all(sample$numeric)) matrix_remedy)
    )
  }
  # A lone further column that varies holds the values; if they cannot be read, that is an error.
  lone <- length(others) == 1L && others > max(pair) && length(unique(sample$fields[, others])) > 1L
  if (lone) others else numeric
}
