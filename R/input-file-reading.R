# Take the numbers that the caller calls missing as missing.
# reading: a reading. na: character, numeric or `NULL`. Gives a reading.
drop_codes <- function(reading, na) {
  for (number in stats::na.omit(parse_numbers(label_text(na)))) {
    reading$values[which(reading$values == number)] <- NA
  }
  reading
}

# Name the units from the caller's labels, or from a list outside the block of numbers.
# reading: a reading. Gives a reading whose labels are distinct.
name_reading <- function(reading, options) {
  key <- options[["key"]]
  own <- rownames(reading$values)
  listed <- isTRUE(reading$keyed)
  if (length(key) && !identical(own, key) && any(options$given, is.null(own), listed)) {
    size <- dim(reading$values)
    cols <- options$key_cols %||% if (reading$twomode) colnames(reading$values) else key
    if (length(key) != size[1L] || !length(cols) %in% c(0L, size[2L])) {
      abort(
        c("There are ", count_of(length(key), "label"), " for the ", size[1L], " units of `file`."),
        paste0("They come from ", options$key_source, "."), "Name every unit once, in `labels`."
      )
    }
    dimnames(reading$values) <- list(key, cols)
    reading$twomode <- !identical(key, cols)
    reading$labelled <- options$key_source
  }
  check_distinct(dimnames(reading$values))
  reading
}

# Mirror, average or keep the two triangles. Gives a reading, with its `shape`.
settle_direction <- function(reading, options) {
  x <- reading$values
  triangle <- options$triangle
  if (reading$twomode) {
    if (is.null(triangle)) return(reading)
    abort(
      "`triangle` needs the same units in the rows and the columns.",
      paste0("`file` is a two-mode table of size ", size_text(dim(x)), "."), "Leave out `triangle`."
    )
  }
  half <- if (any(!isTRUE(options$directed), reading$lone)) filled_triangle(x)
  if (length(c(half, triangle))) {
    x <- fold_triangle(x, half %||% triangle)
    if (!is.null(half) && all(is.na(diag(x)))) x[seq(1, length(x), by = nrow(x) + 1)] <- 0
    reading$values <- x
  }
  if (reading$lone) return(reading)
  kept <- if (!is.null(half)) paste(half, "triangle") else describe_square(x, options)
  reading$shape <- c(reading$shape %||% if (is.null(half)) "square matrix", kept)
  reading
}

# Say how the two triangles of a file were used, and object to a likely mistake.
# x: a square matrix. Gives a string.
describe_square <- function(x, options) {
  if (!is.null(options$triangle)) {
    return(if (options$triangle == "mean") "both directions averaged" else
      paste(options$triangle, "triangle kept"))
  }
  units <- seq_len(nrow(x))
  if (!length(native_asymmetry(new_source(x, nrow(x), units, units)))) return("symmetric")
  if (isFALSE(options$directed)) {
    abort(
      "`file` has different values for the two directions of a pair, although directed = FALSE.",
      remedy = "Choose between them with triangle = \"lower\", \"upper\" or \"mean\"."
    )
  }
  suspicion <- if (is.null(options$directed)) suspect_triangles(x)
  if (!is.null(suspicion)) {
    half <- suspicion$half
    warn(c("`file` ", suspicion$what), suspicion$found, c(
      sprintf("If it is undirected, keep the %s: triangle = \"%s\".", suspicion$keep, half),
      "If it is directed, set directed = TRUE here and mode = \"digraph\" in a test."
    ))
  }
  "directed (`triangle` makes it symmetric)"
}

# Say what was read.
# reading: a reading. notes: character, further phrases. file: string. Gives a string.
describe_reading <- function(reading, notes, file) {
  x <- reading$values
  missing <- if (anyNA(x)) sum(is.na(x)) - if (reading$twomode) 0 else sum(is.na(diag(x))) else 0
  phrases <- c(
    if (reading$twomode) paste(size_text(dim(x)), "units, two-mode") else count_of(nrow(x), "unit"),
    reading$shape,
    if (is.null(reading$labelled)) "no labels" else paste("labels from", reading$labelled),
    if (missing > 0) count_of(missing, "missing cell"), notes
  )
  paste0("Read ", listing(printable(basename(file))), ": ", toString(phrases), ".")
}
