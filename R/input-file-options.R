# Check the arguments that describe a file.
# options: list, the arguments of `read_pairwise()` after `...`. Gives the list, in which `labels`
# has become `key` (character) with the flag `given`, or `label_column` (flag).
check_file_options <- function(options) {
  for (arg in names(options)) {
    x <- options[[arg]]
    if (all(is.null(x), !arg %in% c("skip", "nlines"))) next
    rule <- file_option_rule(arg)
    if (!is.atomic(x) || !isTRUE(rule$holds(x))) abort(c(code(arg), " must be ", rule$is), given(x))
  }
  if (all(isTRUE(options$directed), !is.null(options$triangle))) {
    abort(
      "`triangle` makes the matrix symmetric, and directed = TRUE does not.",
      remedy = "Give only one of them."
    )
  }
  if (identical(options$sep, " ")) options$sep <- ""
  labels <- options$labels
  options$given <- length(labels) > 1L
  if (options$given) return(c(options, list(key = label_text(labels), key_source = "`labels`")))
  c(options, list(label_column = labels))
}

# What an argument of `read_pairwise()` must be.
# Gives a list: `is`, the end of a sentence, and `holds`, a function that gives `TRUE` for a good
# value.
file_option_rule <- function(arg) {
  rule <- function(is, holds) list(is = paste0(is, "."), holds = holds)
  one_of <- function(...) {
    shown <- listing(encodeString(c(...)), most = 9L)
    rule(paste("one of", shown), function(x) is.character(x) & x %in% c(...))
  }
  columns <- function(count) function(x) all(!is.logical(x), length(x) == count, !duplicated(x))
  flag <- rule("TRUE or FALSE", function(x) is.logical(x) & !is.na(x))
  whole <- rule("a whole number", function(x) is_number(x) && x == abs(round(x)))
  list(
    triangle = one_of("lower", "upper", "mean"), dec = one_of(".", ","),
    sep = one_of("", " ", "\t", ",", ";", "|", ":", "&", "~"),
    value = rule("the name or number of one column", columns(1L)),
    pair = rule("the names or numbers of two columns", columns(2L)),
    directed = flag, header = flag, diagonal = flag, skip = whole, nlines = whole,
    absent = rule("0 or NA", function(x) x %in% c(0, NA)),
    labels = rule("TRUE, FALSE or a name for each unit", function(x) {
      all(!is.na(x), !duplicated(x), xor(is.logical(x), length(x) > 1L), length(x) > 0L)
    }),
    na = rule("strings or numbers", Negate(is.logical)),
    encoding = rule("a string", function(x) is.character(x) & !is.na(x))
  )[[arg]]
}
