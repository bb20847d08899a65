# Recognise a table with a line for each pair, from its first lines.
# lines: character, from `first_lines()`. Gives `NULL` for any other file. Otherwise a *table*: a
# sample with `pair` and `value` (positions; either may be empty) and `start`, its first line.
find_table <- function(lines, options) {
  asked <- length(c(options$pair, options$value)) > 0L
  is_matrix <- any(!is.null(options$label_column), stats::median(nchar(lines)) > 1000L)
  if (!asked && is_matrix) return(NULL)
  sample <- sample_table(lines, options)
  if (all(!asked, sample$width == 1L)) return(find_list(sample))
  if (all(!asked, sample$share <= 0.5)) return(NULL)
  sample <- split_header(sample, options)
  columns <- sample$header %||% paste(seq_len(sample$width))
  for (arg in names(Filter(length, options[c("pair", "value")]))) {
    options[[arg]] <- find_columns(options[[arg]], columns, length(options[[arg]]), arg, "file")
  }
  pair <- options$pair %||% edge_columns(sample$header) %||% guess_pair(sample, asked, options)
  if (is.null(pair)) return(NULL)
  sample <- settle_header(sample, pair, options)
  value <- find_value(sample, pair, options$value)
  c(sample, list(pair = pair, value = value, start = sample$line[1L]))
}

# Split the lines that have the usual number of fields.
# Gives a *sample*: `fields` and `kind` (character matrices), `line` (their numbers), `width`,
# `share` (of the lines that fit), and `above` (list of the fields of every line, by number).
sample_table <- function(lines, dialect) {
  split <- stats::setNames(split_fields(lines, dialect), names(lines))
  width <- most_frequent(rev(lengths(split)))[[1L]]
  if (width == 0L) refuse_no_numbers(lines)
  fits <- lengths(split) == width
  fields <- matrix(unlist(split[fits]), ncol = width, byrow = TRUE)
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
# Gives the sample of the data, with `header` and `top` if there is one, and `numeric`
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
  above <- utils::tail(sample$above[as.integer(names(sample$above)) < sample$line[first]], 1L)
  sample <- drop_lines(sample, first - 1L)
  if (!isFALSE(options$header)) sample$header <- as_header(paste(unlist(above)), sample)
  if (!is.null(sample$header)) sample$top <- as.integer(names(above))
  named <- is.character(c(options$pair, options$value)) && !isFALSE(options$header)
  headed <- any(named, options$header, names_edge_columns(sample$fields[1L, ]))
  if (is.null(sample$header) && headed) take_top(sample) else sample
}

# Make the first line of a sample its header.
take_top <- function(sample) {
  sample[c("header", "top")] <- list(sample$fields[1L, ], sample$line[1L])
  if (length(sample$line) == 1L) refuse_no_numbers(toString(sample$header))
  drop_lines(sample, 1L)
}

# A line as the header of a sample.
# fields: character. sample: a sample. Gives character with a name for each column, or `NULL` if the
# line does not fit.
as_header <- function(fields, sample) {
  fields <- bare_header(fields)
  # write.table() leaves out the name of its column of row names.
  if (length(fields) == sample$width - 1L && !anyDuplicated(sample$fields[, 1L])) {
    fields <- c("", fields)
  }
  if (length(fields) == sample$width && sum(nzchar(fields)) > 1L) fields
}

# Decide on the header once the columns of units are known: a header names no unit.
# sample: a sample from `split_header()`. pair: integer, two positions. Gives a sample.
settle_header <- function(sample, pair, options) {
  if (!is.null(options$header)) return(sample)
  if (!is.null(sample$header)) {
    if (!any(sample$header[pair] %in% sample$fields[, pair])) return(sample)
    return(revise(sample, line = sample$top, header = NULL, top = NULL))
  }
  first <- sample$fields[1L, ]
  if (any(sample$numeric, first[pair] %in% sample$fields[-1L, pair])) return(sample)
  if (is.null(twin_stem(first, pair))) refuse_edge("header", first)
  take_top(sample)
}

# Guess the two columns of units. Gives two positions, or `NULL` if the file is no table of pairs.
# sample: from `split_header()`. asked: flag, has the caller said that it is one?
guess_pair <- function(sample, asked, options) {
  usable <- setdiff(unit_columns(sample), options$value)
  if (length(usable) < 2L) return(if (asked) refuse_pair(sample, list(1:2)))
  guess <- guess_ends(asplit(sample$fields, 2L), sample$header, usable, sample$numeric)
  pair <- guess$pair
  if (!asked && !is_table_of_pairs(sample, pair, guess$evidence)) return(NULL)
  differs <- function(other) any(sample$fields[, other] != sample$fields[, pair])
  rivals <- Filter(differs, guess$rivals)
  if (guess$evidence[["worded"]] && length(rivals)) refuse_pair(sample, c(list(pair), rivals))
  pair
}

# Ask for the columns of units. pairs: list of two positions each, which could be them.
refuse_pair <- function(sample, pairs) {
  tries <- lapply(utils::head(pairs, 3L), function(pair) list(pair = sample$header[pair] %||% pair))
  doubt(
    "It is not clear which two columns of `file` hold the units.", describe_columns(sample),
    "Give their names or numbers in `pair`.", stats::setNames(tries, rep("these do", length(tries)))
  )
}

# The columns that could name units. Gives an integer.
unit_columns <- function(sample) {
  fields <- sample$fields
  usable <- vapply(seq_len(sample$width), function(j) {
    column <- utils::head(fields[, j], max(1L, nrow(fields) - 3L))
    measured <- sample$kind[seq_along(column), j] == "number" & grepl("[-.,]", column)
    mean(nzchar(column)) > 0.9 && !(sample$numeric[j] && any(measured))
  }, NA)
  # Identifiers such as 1.10 look like measurements.
  if (sample$width > 1L && !all(usable[1:2])) {
    evidence <- end_evidence(1:2, asplit(fields, 2L), sample$header, sample$numeric)
    repeats <- sample$width == 3L && mean(duplicated(c(fields[, 1:2]))) > 0.6
    id <- grepl("id", twin_stem(sample$header, 1:2), TRUE)
    usable[1:2] <- usable[1:2] | any(id, all(repeats, evidence[c("distinct", "related")]))
  }
  # Row names, as write.csv() adds them.
  if (identical(sample$header[1L], "")) usable[1L] <- FALSE
  which(usable & nrow(fields) > 0L)
}

# Is a sample a table of pairs, rather than a matrix? evidence: logical, from `end_evidence()`.
is_table_of_pairs <- function(sample, pair, evidence) {
  fields <- sample$fields
  header <- as.character(sample$header %||% fields[1L, ])
  repeats <- anyDuplicated(fields[, pair[1L]]) > 0L
  narrow <- sample$width <= 3L + identical(header[1L], "")
  heads_rows <- function(j) {
    !anyDuplicated(fields[-1L, j]) && mostly_shared(header[-1L], fields[-1L, j])
  }
  if (!narrow && any(vapply(1:3, heads_rows, NA))) return(FALSE)
  if (all(evidence[c("named", "same")], repeats)) return(TRUE)
  if (evidence[["worded"]]) return(any(evidence[["related"]], repeats, sample$width <= 4L))
  # Row names that are numbers could also be the labels of a matrix.
  numbered <- is_count_up(fields[, 1L]) | (identical(header[1L], "") & is_id_like(fields[, 1L]))
  indices <- tolower(paste(header[pair], collapse = " ")) %in% c("i j", "u v", "row col")
  leading <- identical(pair, 1:2) ||
    all(identical(pair, 2:3), numbered, evidence[["twins"]] | indices)
  all(
    leading, nrow(fields) > sample$width + 1L, !all(fields[, pair] %in% c("0", "1")),
    narrow || !anyDuplicated(paste(fields[, pair[1L]], fields[, pair[2L]])),
    any(repeats, evidence[["twins"]], narrow & evidence[["related"]] & is.null(sample$header))
  )
}

# Find the column of values. Gives an integer: one position, or none.
find_value <- function(sample, pair, value) {
  if (any(value %in% pair)) {
    abort("`value` and `pair` name the same column.", remedy = "Name three different columns.")
  }
  if (length(value)) return(value)
  others <- setdiff(seq_len(sample$width), c(pair, which(sample$header == "")))
  numeric <- others[sample$numeric[others]]
  if (length(numeric) > 1L) {
    named <- numeric[tolower(sample$header[numeric]) %in% c("value", "weight")]
    if (length(named) == 1L) return(named)
    shown <- listing(vapply(numeric, position_text, "", labels = sample$header), "", 15L)
    repeats <- anyDuplicated(sample$fields[, pair, drop = FALSE]) > 0L
    doubt(
      "`file` has several columns that could hold the values.",
      c(describe_columns(sample), if (repeats) "A pair repeats, and can have only one value."),
      paste0("Set `value` to one of ", shown, "."), if (all(sample$numeric)) bare_matrix, "ask"
    )
  }
  # A lone further column that varies holds the values; if they cannot be read, that is an error.
  lone <- length(others) == 1L && others > max(pair) && length(unique(sample$fields[, others])) > 1L
  if (lone) others else numeric
}

bare_matrix <- list("it is a matrix without row labels" = list(labels = FALSE))

# Show the columns of a sample. Gives a sentence.
describe_columns <- function(sample) {
  shown <- listing(printable(sample$header %||% sample$fields[1L, ]), most = 15L)
  paste0(if (is.null(sample$header)) "Its first row reads " else "Its columns are ", shown, ".")
}
