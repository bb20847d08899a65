# Find the two columns of units.
# sample: a sample from `split_header()`. asked: flag, has the caller said that this is a table of
# pairs? Gives an integer: two positions, or `NULL` if the file is not such a table.
find_pair <- function(sample, asked, options) {
  named <- pick_columns(options$pair, sample, "pair") %||% edge_columns(sample$header)
  if (!is.null(named)) return(named)
  usable <- setdiff(unit_columns(sample), pick_columns(options$value, sample, "value"))
  if (length(usable) < 2L) return(if (asked) refuse_ends("file", describe_columns(sample), 1:2))
  guess <- guess_ends(asplit(sample$fields, 2L), sample$header, usable, sample$numeric)
  pair <- guess$pair
  if (!asked && !is_table_of_pairs(sample, pair, guess$evidence)) return(NULL)
  differs <- function(other) any(sample$fields[, other] != sample$fields[, pair])
  if (guess$evidence[["worded"]] && length(Filter(differs, guess$rivals))) {
    refuse_ends("file", describe_columns(sample), sample$header[pair] %||% pair)
  }
  pair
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
  if (any(grepl("id", twin_stem(sample$header, 1:2), TRUE))) usable[1:2] <- TRUE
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

# Show the columns of a sample. Gives a sentence.
describe_columns <- function(sample) {
  shown <- listing(printable(sample$header %||% sample$fields[1L, ]), most = 15L)
  paste0(if (is.null(sample$header)) "Its first row reads " else "Its columns are ", shown, ".")
}

# Find the columns that the caller has named.
# wanted: character, numeric or `NULL`. Gives integer, or `NULL`.
pick_columns <- function(wanted, sample, arg) {
  if (is.null(wanted)) return(NULL)
  at <- match(wanted, if (is.character(wanted)) sample$header else seq_len(sample$width))
  if (!anyNA(at) && sample$width > 1L) return(at)
  abort(
    c(code(arg), " names a column that `file` does not have."),
    c(given(wanted), describe_columns(sample)),
    "Use names from its header, or numbers; leave it out unless each line is a pair."
  )
}
