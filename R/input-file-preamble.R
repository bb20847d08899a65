# Take in what a file declares above its numbers. Declarations are turned into arguments that the
# caller could have given, so that one reader serves every program.
# text: a text. Gives a list: the `text` with those lines blank, and the `options`, to which may be
# added `count` (of units), `key` (their labels), `key_cols` and `key_source` (a phrase).
read_preamble <- function(text, options) {
  first <- c(first_lines(text), "")[1L]
  opens <- function(pattern) grepl(pattern, first, ignore.case = TRUE, perl = TRUE)
  if (opens("^\\s*([*](vertices|network)\\b|<[?]xml|%%matrixmarket|<graphml|graph\\s*\\[)")) {
    refuse_no_numbers(first)
  }
  found <- if (opens("^\\s*#mega\\b")) {
    read_key(text_lines(text))
  } else if (opens("^\\s*dl([\\s,]+(n[rcm]?|format)\\b|\\s*$)")) {
    read_keywords(text_lines(text))
  } else if (opens("^\\s*[1-9][0-9]{0,8}[\\s,;]*$")) {
    read_count(text, as.integer(names(first)), as.integer(gsub("[^0-9]", "", first)))
  }
  unset <- setdiff(names(found), c("text", names(Filter(Negate(is.null), options))))
  options[unset] <- found[unset]
  list(text = found$text %||% text, options = options)
}

# Read a key of `#` labels, `!` commands and comments in brackets, as MEGA writes.
# lines: character. Gives a list of the `text` and the options that it declares.
read_key <- function(lines) {
  lines <- gsub("\\[[^]]*\\]", "", lines, perl = TRUE)
  keyed <- grep("^\\s*#", lines, perl = TRUE)
  key <- trimws(gsub("^\\s*#|_?\\{.*", "", lines[keyed[-1L]]))
  list(
    text = replace(lines, seq_len(max(keyed)), ""), key = key, count = length(key), sep = "",
    key_source = "the key above the numbers", header = FALSE, label_column = FALSE
  )
}

# Read the keywords that end with `DATA:`, as UCINET writes. Gives the same as `read_key()`.
read_keywords <- function(lines) {
  end <- grep("(^|\\s)data\\s*:", lines, ignore.case = TRUE, perl = TRUE)[1L]
  if (is.na(end)) return(NULL)
  head <- paste(sub("(?i)(data\\s*:).*", "\\1", lines[seq_len(end)], perl = TRUE), collapse = "\n")
  after <- function(pattern) {
    regmatches(head, regexec(paste0("(?is)", pattern), head, perl = TRUE))[[1L]][2L]
  }
  listed <- function(which) {
    text <- after(paste0(which, "labels\\s*:(?!\\s*embedded)(.*?)((\\w+ +)?labels|data)\\s*:"))
    spaced <- gsub(",(?=(?:[^\"]*\"[^\"]*\")*[^\"]*$)|\n", " ", text, perl = TRUE)
    if (!is.na(text)) line_fields(spaced, list(sep = "", quote = "\""))
  }
  format <- tolower(after("format[\\s=]*(\\w+)"))
  several <- isTRUE(as.numeric(after("\\bnm[\\s=]*([0-9]+)")) > 1)
  if (several || grepl("^(nodelist|nl|block|edgearray)", format)) {
    abort(
      "`file` is a DL file with several matrices, or in a format other than a matrix or edge list.",
      remedy = c(
        "Choose the lines of one matrix with `skip` and `nlines`, and name the units in `labels`.",
        "Read a node list with igraph::read_graph(file, \"dl\")."
      )
    )
  }
  edges <- grepl("^(edgelist|el)", format)
  embedded <- !is.na(after("(embedded)"))
  count <- as.numeric(after("\\bn[\\s=]*([0-9]{1,9})"))
  lines[end] <- sub("(?i).*data\\s*:", "", lines[end], perl = TRUE)
  Filter(length, list(
    text = replace(lines, seq_len(end - 1L), ""),
    key = listed("\\brow +") %||% listed("(?<!column |col |matrix |level )"),
    key_cols = listed("\\bcol(?:umn)? +"), key_source = "the list above the numbers",
    count = count[!is.na(count)], pair = if (edges) 1:2, absent = if (edges) 0,
    header = if (edges || !embedded) FALSE, label_column = if (!edges) embedded
  ))
}

# Read a count of units on a line of its own, as PHYLIP writes. Such files may also wrap their rows,
# and have spaces in labels that are not quoted.
# text: a text. at, count: integer, the number of the line, and the number on it. Gives the same as
# `read_key()`; `NULL` if the number is the first of the data.
read_count <- function(text, at, count) {
  alone <- grepl("^\\s*-?[0-9]+[.,]?[-+0-9eE]*[\\s,;]*$", first_lines(text), perl = TRUE)
  if (mean(alone) > 0.7) return(NULL)
  lines <- replace(text_lines(text), at, "")
  filled <- grepl("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE)
  named <- filled & !grepl("^\\s*[-+.]?[0-9][-+0-9.,eE]*([\\s,;]|$)", lines, perl = TRUE)
  if (count < 3L || (!any(named) && sum(filled) != count)) return(NULL)
  if (sum(named) == count && named[filled][1L]) {
    rows <- split(lines[filled], cumsum(named)[filled])
    wrapped <- lengths(rows) > 1L
    lines[named][wrapped] <- vapply(rows[wrapped], paste, "", collapse = " ")
    lines[!named] <- ""
    spaced <- named & !grepl("[\t,;\"']", substr(lines, 1L, 200L))
    several <- "^\\s*(\\S+(?: (?![-+.]?[0-9]*[.]|NA\\b|nan\\b)(?:\\S*\\pL\\S*|[0-9]+(?=  |$)))+)"
    if (any(grepl("[0-9][.][0-9]", lines))) {
      lines[spaced] <- sub(several, "\"\\1\"", lines[spaced], perl = TRUE)
    }
  }
  list(text = lines, count = count)
}

# Read the labels that PLINK, GCTA and KING keep in a file beside the numbers.
# path: string, the file of numbers. Gives a list of `key` and `key_source`, or `NULL` if there is
# no such file.
read_id_file <- function(path) {
  ids <- paste0(c(path, sub("[.](gz|bz2|xz|zip)$", "", path)), ".id")
  ids <- ids[utils::file_test("-f", ids)][1L]
  if (is.na(ids)) return(NULL)
  lines <- text_lines(read_text(ids))
  lines <- lines[!grepl("^\\s*(#|FID\\s|IID\\s*$|$)", lines)]
  fields <- split_fields(lines, list(sep = if (all(grepl("\t", lines))) "\t" else "", quote = "\""))
  key <- vapply(fields, function(line) line[min(2L, length(line))], "")
  # An individual's name need only be unique in its family.
  if (anyDuplicated(key)) key <- vapply(fields, paste, "", collapse = "_")
  list(key = key, key_source = listing(printable(basename(ids))))
}
