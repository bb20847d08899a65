# Take in what a file declares above its numbers. Declarations are turned into arguments that the
# caller could have given, and the values into plain lines, so that one reader serves every program.
# first: from `first_lines()`. Gives the `options`, and a new `text` whose lines keep their numbers.
read_declared <- function(text, first, options) {
  opens <- function(pattern, k = 1L) grepl(paste0("(?i)^\\s*", pattern), first[k], perl = TRUE)
  foreign <- Filter(function(format) any(opens(format[1L], 1:2)), foreign_formats)
  if (length(foreign)) {
    abort(
      c("`file` is ", names(foreign)[1L], ", which another reader knows better."),
      remedy = paste("Read it with:", foreign[[1L]][2L])
    )
  }
  listed <- mean(opens("-?[0-9]++[.,]?[-+0-9eE]*+[\\s,;]*$", TRUE)) > 0.7
  readers <- list(
    "#nexus\\b" = read_nexus, "dl([\\s,]+(n[rcm]?|format)\\b|\\s*$)" = read_dl,
    "from file:" = read_genepop, "#mega\\b" = read_mega,
    "[1-9][0-9]{0,8}[\\s,;]*$" = if (!isTRUE(listed)) read_phylip
  )
  reader <- readers[vapply(names(readers), opens, NA)][1L][[1L]]
  found <- if (!is.null(reader)) reader(text_lines(text), options)
  if (is.null(found$which)) pick_matrix("", options$which)
  found <- Filter(length, found)
  unset <- setdiff(names(found), c("lines", names(Filter(length, options))))
  options[unset] <- found[unset]
  list(text = if (!is.null(found$lines)) as_text(found$lines), options = options)
}

# What follows a keyword. head: string. pattern: string with one group. Gives a string or `NULL`.
keyword <- function(head, pattern) {
  Find(nzchar, regmatches(head, regexec(paste0("(?is)", pattern), head, perl = TRUE))[[1L]][-1L])
}

# The labels in a list. text: string, or `NULL` for none. quote: string. Gives character or `NULL`.
label_list <- function(text, quote) {
  spaced <- gsub(sprintf("%1$s[^%1$s]*%1$s(*SKIP)(*F)|[,\n]", quote), " ", text, perl = TRUE)
  if (length(text)) split_fields(spaced, list(sep = "", quote = quote))[[1L]]
}

# Make all lines blank but those from `from` to `to`.
only_lines <- function(lines, from, to) replace(lines, seq_along(lines) < from, "")[seq_len(to)]

# Give each row of a declared matrix a line of its own, however the file wraps them.
# lines: character, the values alone. size: the numbers of rows and columns. half: "lower", "upper"
# or anything else for both. diagonal: flag. edges: two flags, do labels start the rows, and head
# the columns? at, count: which of how many matrices. Gives lines, as they were if they do not fit.
unwrap_rows <- function(lines, size, half, diagonal, edges, at = 1L, count = 1L) {
  held <- count_fields(lines)
  dialect <- held$dialect
  rows <- seq_len(if (isTRUE(size[1L] <= sum(held$filled) + 1)) size[1L] else 0L)
  widths <- switch(half, lower = rows, upper = rev(rows), rep(size[2L], length(rows)))
  widths <- c(if (edges[2L]) size[2L], widths - (!diagonal) + edges[1L])
  hollow <- !diagonal && !half %in% c("lower", "upper")
  plain <- identical(as.double(sort(held$filled)), as.double(sort(widths[widths > 0L])))
  if (count == 1L && !hollow && plain) return(lines)
  if (!isTRUE(sum(held$filled) == count * sum(widths))) {
    if (count == 1L) return(lines)
    abort(
      c("`file` does not hold the ", count, " matrices that it announces."),
      paste0("It has ", count_of(sum(held$filled), "field"), "."), "Check that it is complete."
    )
  }
  fields <- lapply(split_fields(lines, dialect), function(own) own[nzchar(own)])
  own <- (at - 1) * sum(widths) + seq_len(sum(widths))
  row <- rep(seq_along(widths), widths)
  line <- rep(seq_along(fields), lengths(fields))[own][!duplicated(row)]
  rows <- split(sub("^(.*[\\s,;|].*)$", "\"\\1\"", unlist(fields)[own], perl = TRUE), row)
  i <- seq_along(rows) - edges[2L]
  if (hollow) rows[i > 0L] <- Map(append, rows[i > 0L], "0", i[i > 0L] - 1L + edges[1L])
  joined <- character(length(lines) + length(rows))
  sep <- sub("^$", " ", dialect$sep)
  replace(joined, cummax(line - i) + i, vapply(rows, paste, "", collapse = sep))
}

# Give the ties of a list the weight 1 where only some have a weight. lines: character.
add_weights <- function(lines) {
  held <- count_fields(lines)
  bare <- held$line[held$filled == 2L & any(held$filled > 2L)]
  ends <- sub("[\\s,;]+$", "", lines[bare], perl = TRUE)
  replace(lines, bare, paste0(ends, held$dialect$sep, " 1"))
}

# For the lines that are not blank, a list of their number `line`, how many fields are `filled`, and
# their `dialect`.
count_fields <- function(lines) {
  text <- as_text(lines)
  dialect <- find_dialect(c(first_lines(text), ""), list(dec = "."))
  c(scan_text(text, dialect)$rows, list(dialect = dialect))
}

# Read the keywords that end with `DATA:`, as UCINET writes.
# lines: character. options: the caller's. Gives a list of the `lines` of values and the options
# that are declared; among them `which`, if the format can hold several matrices.
read_dl <- function(lines, options) {
  end <- grep("(^|\\s)data\\s*:", lines, ignore.case = TRUE, perl = TRUE)[1L]
  if (is.na(end)) return(NULL)
  head <- paste(sub("(?i)(data\\s*:).*", "\\1", lines[seq_len(end)], perl = TRUE), collapse = "\n")
  lines[end] <- sub("(?i).*data\\s*:", "", lines[end], perl = TRUE)
  lines <- only_lines(lines, end, length(lines))
  has <- function(pattern) grepl(pattern, head, ignore.case = TRUE, perl = TRUE)
  embedded <- vapply(paste0("(?<!", c("col |column ", "row "), ")labels[\\s:]*embedded"), has, NA)
  head <- gsub("(?i)((row|col(umn)?) +)?labels[\\s:]*embedded\\s*:?", "", head, perl = TRUE)
  listed <- function(kind) {
    ends <- "(?:(?:(?:row|col|column|matrix|level) +)?labels\\s*:|data\\s*:|format\\s*=)"
    label_list(keyword(head, paste0(kind, "labels\\s*:(.*?)", ends)), "\"")
  }
  number <- function(name) as.numeric(keyword(head, paste0("\\b", name, "[\\s=]*([0-9]{1,9})")))
  format <- tolower(keyword(head, "format[\\s=]*(\\w+)") %||% "full")
  count <- max(1, number("nm"))
  edges <- grepl("^(edgelist|el)", format)
  if (any(grepl("^(nodelist|nl|block|edgearray)", format), edges & count > 1, count > 1e4)) {
    abort(
      "`file` is in a DL format other than matrices or one edge list.",
      remedy = "Read a node list with igraph::read_graph(file, \"dl\")."
    )
  }
  found <- list(
    key = listed("\\brow +") %||% listed("(?<!column |col |matrix |level )"),
    key_cols = listed("\\bcol(?:umn)? +"), key_source = "the list above the numbers",
    count = number("n"), header = if (any(edges, !embedded[2L])) FALSE
  )
  if (edges) {
    if (length(found$key)) check_count_of_units(length(found$key), found$count)
    found$lines <- add_weights(lines)
    return(c(found, list(pair = 1:2, absent = 0, arcs = TRUE, numbered = !embedded[[1L]])))
  }
  size <- if (length(found$count)) rep(found$count, 2L) else c(number("nr")[1L], number("nc")[1L])
  half <- c(l = "lower", u = "upper")[substr(format, 1L, 1L)]
  diagonal <- !has("diagonal[\\s=]*absent")
  names <- c(listed("\\b(?:matrix|level) +"), character(count))[seq_len(count)]
  at <- pick_matrix(names, options$which)
  lines <- unwrap_rows(lines, size, paste(half), diagonal, embedded, at, count)
  c(found, list(lines = lines, label_column = embedded[[1L]], which = at))
}

# Read the DISTANCES blocks of a NEXUS file. Gives the same as `read_dl()`.
read_nexus <- function(lines, options) {
  whole <- gsub("'[^'\n]*'(*SKIP)(*F)|\\[[^]]*\\]", "", paste(lines, collapse = "\n"), perl = TRUE)
  lines <- strsplit(whole, "\n", fixed = TRUE)[[1L]]
  holding <- function(pattern) grep(pattern, lines, ignore.case = TRUE, perl = TRUE)
  after <- function(pattern, from) Filter(function(line) line >= from, holding(pattern))[1L]
  starts <- holding("\\bbegin\\s+distances")
  at <- pick_matrix(character(max(1L, length(starts))), options$which)
  from <- after("(^|;)\\s*matrix\\b", starts[at])
  head <- paste(lines[seq_len(max(0L, from, na.rm = TRUE))], collapse = "\n")
  format <- keyword(head, "^.*begin\\s+distances.*?\\bformat\\b([^;]*)") %||% ""
  lines[from] <- sub("(?i)^.*?(^|;)\\s*matrix\\b", "", lines[from], perl = TRUE)
  to <- after("'[^']*'(*SKIP)(*F)|;", from)
  has <- function(name) !grepl(sprintf("\\bno%1$s|%1$s\\s*=\\s*no", name), format, TRUE)
  if (is.na(to) || (grepl("interleave", format, TRUE) && has("interleave"))) {
    abort(
      "`file` is a NEXUS file without a whole DISTANCES block whose rows are not interleaved.",
      remedy = "Check that it is complete, and have the program write each row in one piece."
    )
  }
  values <- only_lines(replace(lines, to, sub(";[^']*$", "", lines[to])), from, to)
  count <- as.numeric(keyword(head, "^.*\\bntax\\s*=\\s*([0-9]{1,9})"))
  half <- tolower(keyword(format, "triangle\\s*=\\s*(\\w+)") %||% "lower")
  list(
    lines = unwrap_rows(values, c(count, count), half, has("diagonal"), c(has("labels"), FALSE)),
    key = label_list(keyword(head, "\\btaxlabels\\b([^;]*)"), "'"), key_source = "TAXLABELS",
    count = count, header = FALSE, label_column = has("labels"), which = at,
    na = keyword(format, "missing\\s*=\\s*(\\S+)")
  )
}

# Read Genepop's triangles, each under a title. Gives the same as `read_dl()`.
read_genepop <- function(lines, options) {
  titles <- grep(":\\s*$", lines, perl = TRUE)
  count <- as.numeric(keyword(paste(lines[1:3], collapse = "\n"), "\n\\s*([0-9]{1,9}) +\\w"))
  if (!length(titles) || !length(count)) return(NULL)
  at <- pick_matrix(trimws(sub(":\\s*$", "", lines[titles])), options$which)
  values <- only_lines(lines, titles[at] + 1L, c(titles[-1L] - 1L, length(lines))[at])
  values <- unwrap_rows(values, c(count, count), "lower", FALSE, c(FALSE, FALSE))
  list(lines = values, count = count, header = FALSE, label_column = FALSE, which = at)
}

# Read a key of `#` labels, `!` commands and comments in brackets, as MEGA writes.
# Gives the same as `read_dl()`.
read_mega <- function(lines, options) {
  lines <- gsub("\\[[^]]*\\]", "", lines, perl = TRUE)
  keyed <- grep("^\\s*#", lines, perl = TRUE)
  key <- trimws(gsub("^\\s*#|_?\\{.*", "", lines[keyed[-1L]]))
  list(
    lines = replace(lines, seq_len(max(keyed)), ""), key = key, count = length(key), sep = "",
    key_source = "the key above the numbers", header = FALSE, label_column = FALSE
  )
}

# Read a count of units on a line of its own, as PHYLIP writes. Such files may also wrap their rows,
# and have spaces in labels that are not quoted.
# Gives the same as `read_dl()`; `NULL` if the number is the first of the data.
read_phylip <- function(lines, options) {
  filled <- grepl("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE)
  at <- which.max(filled)
  count <- as.integer(gsub("[^0-9]", "", lines[at]))
  lines[at] <- ""
  filled[at] <- FALSE
  named <- filled & !grepl("^\\s*[-+.]?[0-9][-+0-9.,eE]*([\\s,;]|$)", lines, perl = TRUE)
  if (count < 3L || (!any(named) && !counts_rows(count, lines[filled], options))) return(NULL)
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
  list(lines = lines, count = count)
}

# Does a number above rows of numbers count them? It could also label the first unit of a triangle
# without a diagonal, unless the next row is a label and a plain diagonal. rows: character.
counts_rows <- function(count, rows, options) {
  first <- sub("^(\\s*[0-9]+[\\s;]+-?[0-9]*),", "\\1.", rows[1L], perl = TRUE)
  first <- strsplit(trimws(first), "[\\s,;]+", perl = TRUE)[[1L]]
  plain <- parse_numbers(first[2L]) %in% c(0, 1, 100, NA)
  open <- all(length(first) == 2L, is_id_like(first[1L]), !plain)
  length(rows) == count && (!open || options$diagonal %||% refuse_diagonal(count, "warn"))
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

# Files that are left to other readers: how one of their first two lines starts, and the code.
foreign_formats <- list(
  "a Pajek network" = c("[*](vertices|network)\\b", "network::read.paj(file)"),
  "GraphML" = c("<([?]xml|graphml)", "igraph::read_graph(file, \"graphml\")"),
  "GML" = c("graph\\s*\\[", "igraph::read_graph(file, \"gml\")"),
  "in Matrix Market form" = c("%%matrixmarket", "Matrix::readMM(file)"),
  "QIIME 2's table of samples, with a row for each unit" = c("#q2:types", paste0(
    "read.delim(text = grep(\"^#q2:\", readLines(file), value = TRUE, invert = TRUE), ",
    "check.names = FALSE)"
  ))
)
