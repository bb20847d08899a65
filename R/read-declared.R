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
  listed <- mean(opens("-?[0-9]+[.,]?[-+0-9eE]*[\\s,;]*$", TRUE)) > 0.7
  readers <- list(
    "#nexus\\b" = read_nexus, "dl([\\s,]+(n[rcm]?|format)\\b|\\s*$)" = read_dl,
    "from file:" = read_genepop, "#mega\\b" = read_mega,
    "[1-9][0-9]{0,8}[\\s,;]*$" = if (!isTRUE(listed)) read_phylip
  )
  reader <- readers[vapply(names(readers), opens, NA)][1L][[1L]]
  found <- if (!is.null(reader)) reader(text_lines(text))
  # Only a file of several matrices leaves the choice of its lines to a function.
  at <- pick_matrix(found$matrices %||% "", options$which)
  if (!is.null(found$pick)) found <- found$pick(at)
  found <- Filter(length, found)
  unset <- setdiff(names(found), c("lines", names(Filter(length, options))))
  options[unset] <- found[unset]
  list(text = if (!is.null(found$lines)) as_text(found$lines), options = options)
}

# What follows a keyword. head: string. pattern: string with one group. Gives a string or `NA`.
keyword <- function(head, pattern) {
  regmatches(head, regexec(paste0("(?is)", pattern), head, perl = TRUE))[[1L]][2L]
}

# The labels in a list. text: string, or `NA` for none. quote: string. Gives character or `NULL`.
label_list <- function(text, quote) {
  spaced <- gsub(sprintf("%1$s[^%1$s]*%1$s(*SKIP)(*F)|[,\n]", quote), " ", text, perl = TRUE)
  if (!is.na(text)) split_fields(spaced, list(sep = "", quote = quote))[[1L]]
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
  c(scan_text(text, dialect, values = integer())$rows, list(dialect = dialect))
}

# Read the keywords that end with `DATA:`, as UCINET writes.
# lines: character. Gives a list of the `lines` of values and the options that are declared; or of
# the names of several `matrices`, and `pick`, a function that gives that list for one of them.
read_dl <- function(lines) {
  end <- grep("(^|\\s)data\\s*:", lines, ignore.case = TRUE, perl = TRUE)[1L]
  if (is.na(end)) return(NULL)
  head <- paste(sub("(?i)(data\\s*:).*", "\\1", lines[seq_len(end)], perl = TRUE), collapse = "\n")
  lines[end] <- sub("(?i).*data\\s*:", "", lines[end], perl = TRUE)
  lines <- only_lines(lines, end, length(lines))
  has <- function(pattern) grepl(pattern, head, ignore.case = TRUE, perl = TRUE)
  embedded <- vapply(paste0("(?<!", c("col |column ", "row "), ")labels[\\s:]*embedded"), has, NA)
  head <- gsub("(?i)((row|col(umn)?) +)?labels[\\s:]*embedded\\s*:?", "", head, perl = TRUE)
  listed <- function(kind) {
    ends <- "(?:((row|col|column|matrix|level) +)?labels\\s*:|data\\s*:|format\\s*=)"
    label_list(keyword(head, paste0(kind, "labels\\s*:(.*?)", ends)), "\"")
  }
  number <- function(name) as.numeric(keyword(head, paste0("\\b", name, "[\\s=]*([0-9]{1,9})")))
  format <- tolower(keyword(head, "format[\\s=]*(\\w+)"))
  count <- max(1, number("nm"), na.rm = TRUE)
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
    count = c(stats::na.omit(number("n"))), header = if (any(edges, !embedded[2L])) FALSE
  )
  if (edges) {
    found$lines <- add_weights(lines)
    return(c(found, list(pair = 1:2, absent = 0, arcs = TRUE, numbered = !embedded[[1L]])))
  }
  size <- if (length(found$count)) rep(found$count, 2L) else c(number("nr"), number("nc"))
  half <- c(l = "lower", u = "upper")[substr(format, 1L, 1L)]
  diagonal <- !has("diagonal[\\s=]*absent")
  names <- c(listed("\\b(?:matrix|level) +"), character(count))[seq_len(count)]
  list(matrices = names, pick = function(at) {
    lines <- unwrap_rows(lines, size, paste(half), diagonal, embedded, at, count)
    c(found, list(lines = lines, label_column = embedded[[1L]]))
  })
}

# Read the DISTANCES blocks of a NEXUS file. Gives the same as `read_dl()`.
read_nexus <- function(lines) {
  whole <- gsub("'[^'\n]*'(*SKIP)(*F)|\\[[^]]*\\]", "", paste(lines, collapse = "\n"), perl = TRUE)
  lines <- strsplit(whole, "\n", fixed = TRUE)[[1L]]
  starts <- grep("\\bbegin\\s+distances", lines, ignore.case = TRUE, perl = TRUE)
  after <- function(pattern, from) {
    at <- grep(pattern, lines, ignore.case = TRUE, perl = TRUE)
    at[at >= from][1L]
  }
  list(matrices = character(max(1L, length(starts))), pick = function(at) {
    from <- after("(^|;)\\s*matrix\\b", starts[at])
    head <- paste(lines[seq_len(max(0L, from, na.rm = TRUE))], collapse = "\n")
    format <- paste(keyword(head, "^.*begin\\s+distances.*?\\bformat\\b([^;]*)"))
    lines[from] <<- sub("(?i)^.*?(^|;)\\s*matrix\\b", "", lines[from], perl = TRUE)
    to <- after("'[^']*'(*SKIP)(*F)|;", from)
    lacks <- function(name) grepl(sprintf("\\bno%1$s|%1$s\\s*=\\s*no", name), format, TRUE)
    if (is.na(to) || (grepl("interleave", format, ignore.case = TRUE) && !lacks("interleave"))) {
      abort(
        "`file` is a NEXUS file without a whole DISTANCES block whose rows are not interleaved.",
        remedy = "Check that it is complete, and have the program write each row in one piece."
      )
    }
    values <- only_lines(replace(lines, to, sub(";[^']*$", "", lines[to])), from, to)
    count <- as.numeric(keyword(head, "^.*\\bntax\\s*=\\s*([0-9]{1,9})"))
    half <- c(stats::na.omit(tolower(keyword(format, "triangle\\s*=\\s*(\\w+)"))), "lower")[1L]
    labelled <- !lacks("labels")
    list(
      lines = unwrap_rows(values, c(count, count), half, !lacks("diagonal"), c(labelled, FALSE)),
      key = label_list(keyword(head, "\\btaxlabels\\b([^;]*)"), "'"), key_source = "TAXLABELS",
      count = count[!is.na(count)], header = FALSE, label_column = labelled,
      na = c(stats::na.omit(keyword(format, "missing\\s*=\\s*(\\S+)")))
    )
  })
}

# Read Genepop's triangles, each under a title. Gives the same as `read_dl()`.
read_genepop <- function(lines) {
  titles <- grep(":\\s*$", lines, perl = TRUE)
  count <- as.numeric(keyword(paste(lines[1:3], collapse = "\n"), "\n\\s*([0-9]{1,9}) +\\w"))
  if (!length(titles) || is.na(count)) return(NULL)
  list(matrices = trimws(sub(":\\s*$", "", lines[titles])), pick = function(at) {
    values <- only_lines(lines, titles[at] + 1L, c(titles[-1L] - 1L, length(lines))[at])
    values <- unwrap_rows(values, c(count, count), "lower", FALSE, c(FALSE, FALSE))
    list(lines = values, count = count, header = FALSE, label_column = FALSE)
  })
}

# Read a key of `#` labels, `!` commands and comments in brackets, as MEGA writes.
# Gives the same as `read_dl()`.
read_mega <- function(lines) {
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
read_phylip <- function(lines) {
  filled <- grepl("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE)
  at <- which.max(filled)
  count <- as.integer(gsub("[^0-9]", "", lines[at]))
  lines[at] <- ""
  filled[at] <- FALSE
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
  list(lines = lines, count = count)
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
