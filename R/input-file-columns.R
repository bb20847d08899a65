#' Recognise a table with a line for each pair, from its first lines
#' @param lines Character, from `first_lines()`.
#' @inheritParams find_labels_around
#' @return `NULL` for any other file. Otherwise a *table*: `header` (character or `NULL`), `width`,
#'   `pair` and `value` (positions; either may be empty), and `start` (the first line of data).
#' @noRd
find_table <- function(lines, dialect, options) {
  asked <- !is.null(options$pair) || !is.null(options$value)
  if (!asked && (!is.null(options$label_column) || stats::median(nchar(lines)) > 1000L)) {
    return(NULL)
  }
  sample <- sample_table(lines, dialect)
  if (sample$width == 1L && !asked) return(find_list(sample))
  if (!asked && sample$share <= 0.5) return(NULL)
  sample <- split_header(sample, options)
  pair <- if (is.null(options$pair)) find_pair(sample, asked, options) else
    pick_columns(options$pair, sample, "pair")
  if (is.null(pair)) return(NULL)
  sample <- settle_header(sample, pair, options)
  list(
    header = sample$header, width = sample$width, pair = pair,
    value = find_value(sample, pair, options), start = sample$line[1L]
  )
}

#' Split the lines that have the usual number of fields
#' @inheritParams find_table
#' @return A *sample*: `fields` and `kind` (character matrices), `line` (their numbers), `width`,
#'   `share` (of the lines that fit), and `above` (list of the fields of every line, by number).
#' @noRd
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

#' Recognise one column of numbers
#' @param sample A sample of width 1.
#' @return A table, or `NULL`.
#' @noRd
find_list <- function(sample) {
  cell <- sample$kind %in% c("number", "missing")
  if (sample$share < 0.7 || mean(cell) < 0.6) return(NULL)
  list(width = 1L, pair = integer(), value = 1L, start = sample$line[cell][1L])
}

#' Drop the first lines of a sample
#' @param sample A sample.
#' @param count Integer: how many.
#' @return A sample.
#' @noRd
drop_lines <- function(sample, count) {
  keep <- seq_along(sample$line) > count
  sample$fields <- sample$fields[keep, , drop = FALSE]
  sample$kind <- sample$kind[keep, , drop = FALSE]
  sample$line <- sample$line[keep]
  sample
}

#' Pass over titles, and take as the header the last line with words above columns of numbers
#' @param sample A sample.
#' @inheritParams find_dialect
#' @return The sample of the data, with `header` if there is one, and `numeric` (logical: which
#'   columns hold numbers).
#' @noRd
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
  above <- trim_fields(unlist(utils::tail(sample$above[number < sample$line[first]], 1L), FALSE, FALSE))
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

#' A line as the header of a sample
#' @param fields Character.
#' @param sample A sample.
#' @return Character with a name for each column, or `NULL` if the line does not fit.
#' @noRd
as_header <- function(fields, sample) {
  if (identical(fields[1L], "#")) fields <- fields[-1L]
  fields <- sub("^#\\s*", "", fields[seq_len(max(0L, which(nzchar(fields))))])
  # write.table() leaves out the name of its column of row names.
  if (length(fields) == sample$width - 1L && !anyDuplicated(sample$fields[, 1L])) {
    fields <- c("", fields)
  }
  if (length(fields) == sample$width && sum(nzchar(fields)) > 1L) fields
}

#' Decide on the header once the columns of units are known: a header names no unit
#' @param sample A sample from `split_header()`.
#' @param pair Integer: two positions.
#' @inheritParams find_dialect
#' @return A sample.
#' @noRd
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
  if (!are_twins(first, pair)) refuse_first_row(first)
  sample$header <- first
  drop_lines(sample, 1L)
}

#' Are two columns, and no third, named alike, as `site1` and `site2` or `ID_A` and `ID_B` are?
#' @param header Character or `NULL`.
#' @param pair Integer: two positions.
#' @return Flag.
#' @noRd
are_twins <- function(header, pair) {
  if (is.null(header)) return(FALSE)
  stems <- sub("([12]|[._ ][abijxyABIJXY]|(?<=[a-z])[AB])$", "", header, perl = TRUE)
  all(stems[pair] != header[pair]) &&
    identical(which(sub("[0-9]+$", "", stems) == stems[pair[1L]]), as.integer(pair))
}

#' Find the two columns of units
#' @param sample A sample from `split_header()`.
#' @param asked Flag: has the caller said that this is a table of pairs?
#' @inheritParams find_dialect
#' @return Integer: two positions, or `NULL` if the file is not such a table.
#' @noRd
find_pair <- function(sample, asked, options) {
  header <- sample$header
  named <- edge_columns(header)
  if (!is.null(named)) return(named)
  columns <- unit_columns(sample)
  if (!is.null(options$value)) columns <- setdiff(columns, pick_columns(options$value, sample, "value"))
  if (length(columns) < 2L) return(if (asked) refuse_pair(sample))
  pairs <- utils::combn(utils::head(columns, 12L), 2L, simplify = FALSE)
  evidence <- vapply(pairs, pair_evidence, logical(6L), sample)
  score <- colSums(evidence * 2^(5:0))
  best <- which(score == max(score))
  pair <- pairs[[best[1L]]]
  if (!asked && !is_table_of_pairs(sample, pair, evidence[, best[1L]])) return(NULL)
  rivals <- Filter(function(other) any(sample$fields[, other] != sample$fields[, pair]), pairs[best])
  if (length(rivals) && evidence["worded", best[1L]]) refuse_pair(sample)
  pair
}

#' The columns that could name units
#' @inheritParams find_pair
#' @return Integer.
#' @noRd
unit_columns <- function(sample) {
  fields <- sample$fields
  usable <- vapply(seq_len(sample$width), function(j) {
    column <- utils::head(fields[, j], max(1L, nrow(fields) - 3L))
    mean(nzchar(column)) > 0.9 &&
      (!sample$numeric[j] || !any(sample$kind[seq_along(column), j] == "number" & grepl("[-.,]", column)))
  }, NA)
  # Row names, as write.csv() adds them.
  if (identical(sample$header[1L], "")) usable[1L] <- FALSE
  which(usable & nrow(fields) > 0L)
}

#' What speaks for two columns being the units of a pair, the weightiest first
#' @param pair Integer: two positions.
#' @inheritParams find_pair
#' @return Named logical.
#' @noRd
pair_evidence <- function(pair, sample) {
  from <- sample$fields[, pair[1L]]
  to <- sample$fields[, pair[2L]]
  twins <- are_twins(sample$header, pair)
  holds <- function(key, part) all(nchar(key) > nchar(part) & (startsWith(key, part) | endsWith(key, part)))
  c(
    distinct = mean(!duplicated(paste(from, to)) & from != to) > 0.5,
    no_key = !holds(from, to) && !holds(to, from),
    worded = !any(sample$numeric[pair]) ||
      (twins && all(grepl("id", sample$header[pair], ignore.case = TRUE))),
    related = twins || any(to %in% from),
    twins = twins,
    individual = twins && grepl("^i?id", sample$header[pair[1L]], ignore.case = TRUE)
  )
}

#' Is a sample a table of pairs, rather than a matrix?
#' @inheritParams pair_evidence
#' @param evidence Logical, from `pair_evidence()`.
#' @return Flag.
#' @noRd
is_table_of_pairs <- function(sample, pair, evidence) {
  fields <- sample$fields
  header <- as.character(sample$header %||% fields[1L, ])
  repeats <- anyDuplicated(fields[, pair[1L]]) > 0L
  narrow <- sample$width <= 3L + identical(header[1L], "")
  heads_rows <- function(j) !anyDuplicated(fields[-1L, j]) && mostly_shared(header[-1L], fields[-1L, j])
  if (!narrow && any(vapply(1:3, heads_rows, NA))) return(FALSE)
  if (evidence[["worded"]]) return(any(evidence[["related"]], repeats, sample$width <= 4L))
  # Row names that are numbers could also be the labels of a matrix.
  leading <- identical(pair, 1:2) || (identical(pair, 2:3) && is_count_up(fields[, 1L]) && evidence[["twins"]])
  all(
    leading, nrow(fields) > sample$width + 1L, !all(fields[, pair] %in% c("0", "1")),
    narrow || !anyDuplicated(paste(fields[, pair[1L]], fields[, pair[2L]])),
    any(repeats, evidence[["twins"]], narrow & evidence[["related"]] & is.null(sample$header))
  )
}

#' Ask for the columns of units
#' @inheritParams find_pair
#' @return Does not return.
#' @noRd
refuse_pair <- function(sample) {
  abort(
    "It is not clear which two columns of `file` name the units.", describe_columns(sample),
    "Give their names or numbers in `pair`, as in pair = c(1, 2)."
  )
}

#' Show the columns of a sample
#' @inheritParams find_pair
#' @return A sentence.
#' @noRd
describe_columns <- function(sample) {
  shown <- listing(printable(sample$header %||% sample$fields[1L, ]), most = 15L)
  paste0(if (is.null(sample$header)) "Its first row reads " else "Its columns are ", shown, ".")
}

#' Find the columns that the caller has named
#' @param wanted Character or numeric.
#' @inheritParams find_pair
#' @param arg String: the argument's name.
#' @return Integer.
#' @noRd
pick_columns <- function(wanted, sample, arg) {
  at <- match(wanted, if (is.character(wanted)) sample$header else seq_len(sample$width))
  if (!anyNA(at) && sample$width > 1L) return(at)
  abort(
    c(code(arg), " names a column that `file` does not have."),
    c(paste0("Not found: ", listing(printable(paste(wanted[is.na(at)]))), "."), describe_columns(sample)),
    "Use names from its header, or numbers; leave it out unless each line is a pair."
  )
}

#' Find the column of values
#' @inheritParams settle_header
#' @return Integer: one position, or none.
#' @noRd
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
      paste0("Set `value` to one of ", shown, ".")
    )
  }
  # A lone further column holds the values even if they cannot be read, which is then an error.
  if (length(others) == 1L && others > max(pair)) others else numeric
}
