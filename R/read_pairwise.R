#' Read a matrix of pairs from a text file
#'
#' Reads distances, relatedness or ties as other programs and spreadsheets write them, and says what
#' it found. Every line must be values, labels or a note, and the result must be plausible for its
#' layout. Where a file can be read in two ways, the message names the argument for each.
#'
#' @section Layouts:
#' | Layout | As written by |
#' |---|---|
#' | A square matrix, with labels on any side or none | Spreadsheets, R, PHYLIP, Circuitscape |
#' | A triangle, ragged or padded, with or without its diagonal | PHYLIP, Stacks, GenAlEx |
#' | Either of those, with labels in a file that adds `.id` to its name | PLINK |
#' | As the file declares | NEXUS, MEGA, UCINET (DL), Genepop, QIIME 2 (`.qza`) |
#' | A line for each pair, with or without a header | Edge lists, PLINK, KING, Mash, RAxML |
#' | One column or row of values in the order of [dist()] | SciPy, ecodist |
#' | A rectangle, or pairs whose two columns share no unit | Two-mode data |
#'
#' Titles, captions and `#` comments are passed over, unless they look like data. Fields may be
#' separated by tabs, commas, semicolons, bars or spaces, be quoted, and have decimal commas. Labels
#' stay text, so `007`, `T` and `NA` are names.
#'
#' Values are numbers, `TRUE` or `FALSE`; stars after a number are dropped. Blank cells, `NA`,
#' `NaN`, `N/A`, `NULL`, `None`, `n/c`, dashes, `.`, `?` and `*` are missing. The diagonal may hold
#' any text. For categories, use [read.csv()] and see [inputs].
#'
#' There is a warning for one negative number among positive values, for units that differ only in
#' case or in how an accent is stored, and for repeated ties, which count once.
#'
#' @section Direction:
#' A lone triangle is mirrored, and so is a table that has a value for every pair once. If it has no
#' diagonal, that is 0. Two triangles that differ are kept as directed data. If one holds only
#' zeros, or seems to hold p-values, there is a warning unless `triangle` or `directed` is given.
#'
#' @section Files:
#' A file may be compressed (gzip, bzip2, xz or zip), and is refused if it is cut short there. It
#' may be in UTF-8, UTF-16, UTF-32 or Windows-1252. A line may have up to 1 GB, and on Linux the
#' whole text up to a third of the free memory.
#'
#' @param file A string: the path of the file.
#' @param ... Must be empty.
#' @param triangle `"lower"` or `"upper"`, the half to keep and mirror, or `"mean"` to average the
#'   two directions of each pair (or take the only one that is not missing).
#' @param value,pair In a table of pairs, the column of values and the two columns of units, by name
#'   or number. Without a column of values, every listed pair is 1.
#' @param directed `TRUE` to mirror nothing; `FALSE` if a line of a table describes both directions.
#' @param absent `0` or `NA`: the value of a pair that a table does not list.
#' @param labels A vector that names the units, in the order of the matrix. For a table of pairs,
#'   all units in the order wanted, or in that of the table's numbers from 0 or 1. Or `TRUE` or
#'   `FALSE`: do the rows of a matrix start with labels?
#' @param header `TRUE` or `FALSE`: does a line name the columns?
#' @param diagonal `TRUE` or `FALSE`: does a triangle include the diagonal?
#' @param sep,dec Single characters: the separator (`""` for white space) and the decimal mark.
#' @param na Further strings or numbers that mark a missing value, such as `-999`.
#' @param skip,nlines The number of lines to pass over, and the most to read after them.
#' @param encoding A string: the file's encoding, as in [iconv()].
#' @param which The number or name of the matrix to read, from a DL, NEXUS or Genepop file or a zip
#'   archive that holds several.
#' @return A numeric matrix, with the units as row and column names if there are labels.
#' @seealso [inputs] for objects that are already in R, and [edge_matrix()] for a data frame of
#'   pairs.
#' @examples
#' # Simulated genetic distances between 36 ponds, as PHYLIP's lower triangle
#' file <- system.file("extdata", "ponds-fst.dist", package = "robustqap")
#' readLines(file, 4)
#' read_pairwise(file)[1:3, 1:3]
#'
#' # A table that lists only the pairs with a tie
#' file <- system.file("extdata", "ponds-moves.csv", package = "robustqap")
#' moves <- read_pairwise(file, directed = FALSE, absent = 0)
#' @export
read_pairwise <- function(file, ..., triangle = NULL, value = NULL, pair = NULL, directed = NULL,
                          absent = NULL, labels = NULL, header = NULL, diagonal = NULL, sep = NULL,
                          dec = NULL, na = NULL, skip = 0, nlines = Inf, encoding = NULL,
                          which = NULL) {
  check_dots(list(...))
  check_file(if (!missing(file)) file)
  given <- check_file_options(mget(setdiff(names(formals()), c("file", "..."))))
  member <- zip_members(file)
  if (length(member) > 1L) {
    member <- member[read_settled(function(given) pick_matrix(member, which), given)]
    given["which"] <- list(NULL)
  }
  text <- read_text(file, encoding, member)
  reading <- read_settled(function(given) read_layout(text, file_options(given), file), given)
  message(describe_reading(reading, file))
  warn_of_reading(reading, given)
  reading$values
}

# Read a text in one way. options: from `file_options()`. Gives a reading.
read_layout <- function(text, options, file) {
  text[c("skip", "nlines")] <- options[c("skip", "nlines")]
  lines <- first_lines(text)
  legacy <- attr(lines, "legacy")
  declared <- read_declared(text, lines, options)
  if (!is.null(declared$text)) lines <- first_lines(text <- declared$text)
  options <- declared$options
  if (is.null(options$key)) options <- utils::modifyList(options, read_id_file(file) %||% list())
  codes <- stats::na.omit(parse_numbers(label_text(options$na)))
  if (!length(lines)) refuse_no_numbers(lines)
  options <- find_dialect(lines, options)
  table <- find_table(lines, options)
  layout <- if (is.null(table)) find_grid(text, options) else scan_table(text, table, options)
  check_notes(layout, text, options)
  reading <- (if (is.null(table)) read_matrix_file else read_table_file)(layout, options)
  for (code in codes) reading$values[which(reading$values == code)] <- NA
  reading$notes <- c(
    if (options$dec == ",") "decimal commas", if (legacy) "text as Windows-1252 (see `encoding`)"
  )
  settle_direction(name_reading(reading, options), options)
}

# Stop unless an argument is the path of a file.
check_file <- function(file) {
  if (!is.character(file) || length(file) != 1L || is.na(file)) {
    abort(
      "`file` must be the path of one file.", given(file),
      "Pass a matrix or data frame straight to a test; for several files, use lapply()."
    )
  }
  if (!utils::file_test("-f", file)) {
    abort(
      c("There is no file ", listing(file), "."), paste0("R looks in ", listing(getwd()), "."),
      "Give its whole path. Fetch a web address with download.file() first."
    )
  }
}

# Check the arguments that describe a file. options: list of those after `...`. Gives it.
check_file_options <- function(options) {
  must <- function(args, be, holds, optional = TRUE) {
    for (arg in args) {
      x <- options[[arg]]
      good <- if (is.null(x)) optional else is.atomic(x) && isTRUE(holds(x))
      if (!good) abort(c(code(arg), " must be ", be, "."), given(x))
    }
  }
  choices <- list(
    triangle = c("lower", "upper", "mean"), dec = c(".", ","),
    sep = c("", " ", "\t", ",", ";", "|", ":", "&", "~")
  )
  for (arg in names(choices)) {
    shown <- listing(encodeString(choices[[arg]]), most = 9L)
    must(arg, paste("one of", shown), function(x) is.character(x) & x %in% choices[[arg]])
  }
  must(c("value", "which"), "one name or number", function(x) length(x) == 1L & !is.logical(x))
  must("pair", "two names or numbers", function(x) length(x) == 2L && !is.logical(x))
  flags <- Filter(Negate(is.null), options[c("directed", "header", "diagonal")])
  Map(check_flag, flags, names(flags))
  must(c("skip", "nlines"), "a whole number", function(x) is_number(x) && x == abs(round(x)), FALSE)
  must("absent", "0 or NA", function(x) x %in% c(0, NA))
  must("labels", "TRUE, FALSE or a name for each unit", function(x) {
    all(!is.na(x), !duplicated(x), xor(is.logical(x), length(x) > 1L), length(x) > 0L)
  })
  must("na", "strings or numbers", Negate(is.logical))
  must("encoding", "a string", function(x) is.character(x) & !is.na(x))
  must("triangle", "left out with directed = TRUE", function(x) !isTRUE(options$directed))
  options
}

# The arguments as the reader takes them. `labels` becomes `key` (character) with the flag `given`,
# or `label_column` (flag). A file may declare these, and also: `count`, of units; `key_cols`, the
# labels of its columns; `numbered`, do numbers refer to the key?; and `arcs`, is a pair directed
# unless the list is complete?
file_options <- function(options) {
  if (identical(options$sep, " ")) options$sep <- ""
  given <- length(options$labels) > 1L
  c(options, list(
    given = given, key = if (given) label_text(options$labels), key_source = if (given) "`labels`",
    label_column = if (!given) options$labels
  ))
}

# Name the units from the caller's labels, or from a list outside the block of numbers.
# reading: a reading. Gives a reading whose labels are distinct.
name_reading <- function(reading, options) {
  key <- options$key
  own <- rownames(reading$values)
  if (length(key) && !identical(own, key) && any(options$given, is.null(own), reading$listed)) {
    size <- dim(reading$values)
    cols <- options$key_cols %||% if (two_kinds(reading$values)) colnames(reading$values) else key
    if (length(key) != size[1L] || !length(cols) %in% c(0L, size[2L])) {
      doubt(
        c("There are ", count_of(length(key), "label"), " for the ", size[1L], " units of `file`."),
        paste0("They come from ", options$key_source, "."), "Name every unit once, in `labels`."
      )
    }
    dimnames(reading$values) <- list(key, cols)
    reading$labelled <- options$key_source
  }
  check_distinct(dimnames(reading$values))
  reading
}

# Mirror, average or keep the two triangles. Gives a reading, with its `shape`.
settle_direction <- function(reading, options) {
  x <- reading$values
  triangle <- options$triangle
  if (two_kinds(x)) {
    if (is.null(triangle)) return(reading)
    abort(c("`file` has ", matrix_size(x), ", so no triangle."), remedy = "Leave out `triangle`.")
  }
  half <- if (any(!isTRUE(options$directed), reading$lone)) filled_triangle(x)
  if (length(c(half, triangle))) x <- fold_triangle(x, half %||% triangle)
  if (!is.null(half) && all(is.na(diag(x)))) x[seq(1, length(x), by = nrow(x) + 1)] <- 0
  if (reading$lone) return(revise(reading, values = x))
  shape <- if (!is.null(half)) paste(half, "triangle") else
    c(if (!reading$listed) "square matrix", describe_square(x, options))
  revise(reading, values = x, shape = c(reading$shape, shape))
}

# Say how the two triangles of a file were used, and object to a likely mistake.
# x: a square matrix. Gives a string.
describe_square <- function(x, options) {
  if (identical(options$triangle, "mean")) return("both directions averaged")
  if (!is.null(options$triangle)) return(paste(options$triangle, "triangle kept"))
  units <- seq_len(nrow(x))
  if (!length(native_asymmetry(new_source(x, nrow(x), units, units)))) return("symmetric")
  if (!isFALSE(options$directed)) return("directed (`triangle` makes it symmetric)")
  abort(
    "`file` has different values for the two directions of a pair, although directed = FALSE.",
    remedy = "Choose between them with triangle = \"lower\", \"upper\" or \"mean\"."
  )
}

# Warn of what is suspect in a reading, unless the caller has spoken on it. given: the arguments.
warn_of_reading <- function(reading, given) {
  if (is.null(given$na)) check_negative_code(reading$values)
  if (reading$listed && startsWith(reading$labelled, "columns") && length(given$labels) < 2L) {
    check_spellings(dimnames(reading$values), "file", "labels")
  }
  if (reading$merged > 0) {
    warn(
      c("`file` has ", count_of(reading$merged, "repeat"), " of its pairs. Each pair counts once."),
      remedy = paste(
        "To count them, read the two columns of units as a data frame `d`, and use:",
        "edge_matrix(aggregate(list(n = rep(1, nrow(d))), d, sum), absent = 0, directed = TRUE)"
      )
    )
  }
  open <- !two_kinds(reading$values) && is.null(c(given$triangle, given$directed))
  suspicion <- if (open) suspect_triangles(reading$values)
  if (is.null(suspicion)) return(invisible())
  warn(c("`file` ", suspicion$what), suspicion$found, c(
    sprintf("If it is undirected, keep the %s: triangle = \"%s\".", suspicion$keep, suspicion$half),
    "If it is directed, set directed = TRUE here and mode = \"digraph\" in a test."
  ))
}

# Say what was read. Gives a string.
describe_reading <- function(reading, file) {
  x <- reading$values
  missing <- if (anyNA(x)) sum(is.na(x)) - if (two_kinds(x)) 0 else sum(is.na(diag(x))) else 0
  phrases <- c(
    matrix_size(x), reading$shape,
    if (is.null(reading$labelled)) "no labels" else paste("labels from", reading$labelled),
    if (missing > 0) count_of(missing, "missing cell"), reading$notes
  )
  paste0("Read ", listing(printable(basename(file))), ": ", toString(phrases), ".")
}
