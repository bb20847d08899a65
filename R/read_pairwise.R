#' Read a matrix of pairs from a text file
#'
#' Reads distances, relatedness or ties as other programs and spreadsheets write them, and says what
#' it found. Where a file can be read in two ways, the error names the argument that settles it.
#'
#' @section Layouts:
#' | Layout | As written by |
#' |---|---|
#' | A square matrix, with labels above, left, right or nowhere | Spreadsheets, R, PHYLIP, QIIME |
#' | A triangle, ragged or padded, with or without its diagonal | PHYLIP, Genepop, Stacks, GenAlEx |
#' | Either of those under a list of labels | MEGA, UCINET (DL) |
#' | Either of those, with labels in a file that adds `.id` to its name | PLINK |
#' | A line for each pair, with or without a header | Edge lists, PLINK, KING, FastANI, Mash |
#' | One column or row of values in the order of [dist()] | SciPy, ecodist |
#' | A rectangle, or pairs whose two columns share no unit | Two-mode data |
#'
#' Titles, captions and blank lines are passed over. Fields may be separated by tabs, commas,
#' semicolons, bars or spaces, be quoted, and have decimal commas. The file may be compressed (gzip,
#' bzip2, xz, or alone in a zip archive), and be in UTF-8, UTF-16, UTF-32 or Windows-1252. Labels
#' stay text, so `007`, `T` and `NA` are names.
#'
#' Values are numbers, `TRUE` or `FALSE`; stars after a number are dropped. Blank cells, `NA`,
#' `NaN`, `N/A`, `NULL`, `None`, `n/c`, dashes, `.`, `?` and `*` are missing. The diagonal may hold
#' any text. For categories, use [read.csv()] and see [inputs].
#'
#' @section Direction:
#' A lone triangle is mirrored, and so is a table that has a value for every pair once. If it has no
#' diagonal, that is 0, as in `as.matrix()` of a `dist`. Two triangles that differ are kept as
#' directed data. If one holds only zeros, or seems to hold p-values, there is a warning unless
#' `triangle` or `directed` is given.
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
#'   all units in the order wanted, including those without ties. Or `TRUE` or `FALSE`: do the rows
#'   of a matrix start with labels?
#' @param header `TRUE` or `FALSE`: does a line name the columns?
#' @param diagonal `TRUE` or `FALSE`: does a triangle include the diagonal?
#' @param sep,dec Single characters: the separator (`""` for white space) and the decimal mark.
#' @param na Further strings or numbers that mark a missing value, such as `-999`.
#' @param skip,nlines The number of lines to pass over, and the most to read after them.
#' @param encoding A string: the file's encoding, as in [iconv()].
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
                          dec = NULL, na = NULL, skip = 0, nlines = Inf, encoding = NULL) {
  check_dots(list(...))
  check_file(if (!missing(file)) file)
  options <- check_file_options(mget(setdiff(names(formals()), c("file", "..."))))
  text <- read_text(file, encoding)
  note <- if (!is.null(attr(first_lines(text), "legacy"))) "text as Windows-1252 (see `encoding`)"
  declared <- read_preamble(text_window(text, skip, nlines), options)
  text <- declared$text
  options <- declared$options
  if (is.null(options[["key"]])) options <- c(options, read_id_file(file))
  lines <- first_lines(text)
  if (!length(lines)) refuse_no_numbers(lines)
  dialect <- find_dialect(lines, options)
  table <- find_table(lines, dialect, options)
  reading <- if (is.null(table)) {
    read_matrix_file(text, dialect, options)
  } else {
    read_table_file(text, table, dialect, options)
  }
  reading <- settle_direction(name_reading(drop_codes(reading, na), options), options)
  message(describe_reading(reading, c(if (dialect$dec == ",") "decimal commas", note), file))
  reading$values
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
