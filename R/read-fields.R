# What programs and people write in a cell that has no value.
missing_marks <- c(
  "NA", "na", "NaN", "nan", "-nan", "NAN", "N/A", "n/a", "#N/A", "NULL", "null", "None", "n/c",
  "-", "--", "---", "\u2013", "\u2014", ".", "?", "*"
)

# Find how a file separates and writes its fields. A *dialect* is a list of `sep` (`""` for white
# space), `quote`, `dec` and `na`.
# lines: character, the first lines that are not blank. options: list, from `file_options()`.
# Gives `options`, completed to a dialect.
find_dialect <- function(lines, options) {
  # Titles come first, and the long rows of a lower triangle last.
  lines <- lines[unique(round(seq(1, length(lines), length.out = 60L)))]
  lines <- ifelse(nchar(lines) > 600L, sub("[^\t;|, ]{0,40}$", "", substr(lines, 1L, 600L)), lines)
  single <- grepl("(^|[\t;, ])'[^']+'([\t;, ]|$)", lines, perl = TRUE)
  single <- mean(single) > 0.5 || (any(single) && !any(grepl("\"", lines)))
  options$quote <- if (single) "'" else "\""
  options$sep <- options$sep %||% find_separator(lines, options$quote)
  options$dec <- options$dec %||% find_decimal(lines, options)
  options$na <- c(missing_marks, options$na)
  options
}

# The separator that sets the most numbers free. quote: string, the quotation mark. Gives a string.
find_separator <- function(lines, quote) {
  lines <- gsub(paste0(quote, "([^", quote, "]*)", quote), "0", lines, perl = TRUE)
  marks <- c("\t", ";", "|", ",")
  splits <- vapply(marks, function(mark) sum(grepl(mark, lines, fixed = TRUE)), 0)
  # White space parts the words of a label too, so it counts only where it parts numbers.
  glued <- "(^|\\s)[-+]?[0-9][-0-9.,eE]* +[-+]?[0-9][-0-9.,eE]*$"
  freed <- vapply(marks, function(mark) {
    fields <- if (splits[mark] > 0) unlist(strsplit(lines, mark, fixed = TRUE))
    fields <- gsub("^\\s+|\\s+$", "", fields, perl = TRUE)
    sum(is_number_text(chartr(",", ".", fields))) - 2 * sum(grepl(glued, fields, perl = TRUE))
  }, 0)
  numbered <- sum(grepl("(^|[\t;|, ])[-+.]?[0-9][-0-9.,eE]*([\t;| ]|$)", lines, perl = TRUE))
  usable <- splits > 0 & splits >= numbered / 2 & freed >= 0 &
    (freed > 0 | splits > length(lines) / 2)
  # Beside another separator, a comma between digits is a decimal mark.
  if (commas_are_decimal(lines)) usable[","] <- FALSE
  if (usable[","] && any(usable[1:2] & freed[1:2] > 0 & splits[1:2] >= splits[","])) {
    usable[","] <- FALSE
  }
  if (any(usable)) marks[usable][which.max(freed[usable])] else ""
}

# Do commas stand only inside numbers, which something else separates?
commas_are_decimal <- function(lines) {
  lines <- grep("[0-9],[0-9]", lines, value = TRUE)
  words <- unlist(strsplit(trimws(lines), "[\t;| ]+"))
  inside <- is_number_text(sub(",", ".", grep(",", words, value = TRUE), fixed = TRUE))
  if (!length(inside) || mean(inside) < 0.8) return(FALSE)
  # With nothing else on its line, 1,2 is a pair of units, and 0,05 and -1,2 are numbers.
  length(words) > 1.2 * length(lines) || any(grepl("^-|^(0|[1-9][0-9]*),0[0-9]|[eE]", words)) ||
    mean(startsWith(words, "0,")) > 0.5
}

# The decimal mark.
# lines: character, a sample of a file's. dialect: all of one but that mark. Gives a string.
find_decimal <- function(lines, dialect) {
  if (!any(grepl(",", lines, fixed = TRUE))) return(".")
  fields <- unlist(split_fields(lines, dialect))
  commas <- grep("^[-+\u2212]?[0-9.]*,[0-9][-+0-9,.eE]*[*]*$", fields, value = TRUE)
  grouped <- grepl("^-?[1-9][0-9]{0,2}(,[0-9]{3})+([.][0-9]*)?$", commas)
  if (!all(grouped)) return(",")
  if (!length(commas) || any(grepl("^[-0-9,]*[.][0-9]+$|,[0-9]+,", fields))) return(".")
  if (dialect$sep == ";") return(",")
  doubt(
    "The commas in `file` could be decimal marks or thousands separators.",
    paste0("It holds ", listing(printable(unique(commas)), most = 3L), "."),
    tries = list("they mark decimals" = list(dec = ","), "they mark thousands" = list(dec = "."))
  )
}

# Cut a text into fields. Gives `Scan` of `text.rs`, whose `labels` are factors and whose `others`
# have their `text`; and, if they are `numeric`, the `numbers` and `kind` of `read_fields()`.
# labels: integer, the fields wanted as text. table: from `find_table()`; `NULL` reads every field.
scan_text <- function(text, dialect, labels = NULL, table = NULL, numeric = TRUE) {
  found <- native_scan(text, dialect, labels, table, numeric)
  escaped <- sprintf("[\\\\%1$s]%1$s", dialect$quote)
  words <- gsub(escaped, dialect$quote, c(decode(found$words)), perl = TRUE)
  words <- gsub("^\\h+|\\h+$", "", words, perl = TRUE)
  if (anyDuplicated(words)) found$labels <- lapply(found$labels, function(k) match(words, words)[k])
  found$labels <- lapply(found$labels, structure, levels = words, class = "factor")
  found$others$text <- words[found$others$word]
  if (numeric) found$others <- c(found$others, read_fields(found$others$text, dialect))
  found
}

# Split lines into fields.
# lines: character. dialect: only `sep` and `quote` are used. Gives a list of character.
split_fields <- function(lines, dialect) {
  fields <- scan_text(as_text(lines), dialect, numeric = FALSE)$others
  unname(split(fields$text, factor(seq_along(lines))[fields$line]))
}

# The fields of one line of a text. line: its number. Gives character.
line_fields <- function(text, line, dialect) split_fields(text_lines(text, line), dialect)[[1L]]

# Read fields as numbers.
# fields: character, trimmed. Gives a list of `numbers` (double) and `kind` (character): `"number"`,
# `"blank"`, `"missing"`, `"word"`, or `"odd"` for what is meant as a number but cannot be read,
# such as `<0.01`.
read_fields <- function(fields, dialect) {
  distinct <- unique(fields)
  group <- if (dialect$dec == ",") "[.' \u00a0\u202f]" else "[,'\u00a0\u202f]"
  # Stars mark significance.
  text <- sub("(?<=[0-9]) ?[*]+$", "", distinct, perl = TRUE)
  pattern <- sprintf("^-?[1-9][0-9]{0,2}(%s[0-9]{3})+([%s][0-9]*)?$", group, dialect$dec)
  grouped <- grepl(pattern, text, perl = TRUE)
  text[grouped] <- gsub(group, "", text[grouped], perl = TRUE)
  if (dialect$dec == ",") text <- chartr(",.", ".,", text)
  numbers <- parse_numbers(sub("^([-+]?)inf$", "\\1Inf", text, perl = TRUE))
  kind <- rep("number", length(text))
  unread <- which(is.na(numbers))
  odd <- "^[^\\pL0-9]*[0-9][-+0-9.,'eE\\h]*([^\\pL0-9]*|\\h\\pL+)$"
  kind[unread] <- ifelse(grepl(odd, text[unread], perl = TRUE), "odd", "word")
  kind[distinct %in% dialect$na] <- "missing"
  kind[!nzchar(distinct)] <- "blank"
  numbers[kind != "number"] <- NA
  at <- match(fields, distinct)
  list(numbers = numbers[at], kind = kind[at])
}

# Labels are looked for in this many fields at the start of a line.
label_fields <- 3L

# Read every field of a text. Gives a list of `numbers`, line after line; `unread`, the `line`,
# `field` and `text` of each value that is text; and *rows*. Those have an element for each line
# that is not blank in each of: `line` (its number), `start` (how many `numbers` precede it),
# `count` (of fields), `extent` (the last that is not blank), `cells` (how many are numbers, odd or
# missing), `words`, `numeric` (a flag: could it be a row of values, with labels?), `lead1` to
# `lead3` (the first fields) and `last`.
read_rows <- function(text, dialect) {
  found <- scan_text(text, dialect, seq_len(label_fields))
  rows <- found$rows
  others <- c(found$others, list(row = match(found$others$line, rows$line)))
  tally <- function(kind) tabulate(others$row[others$kind == kind], length(rows$line))
  rows$words <- tally("word")
  rows$cells <- rows$filled - rows$words - tally("blank")
  rows$numeric <- rows$cells > 0L & rows$words <= rows$cells + 1L
  rows$start <- cumsum(as.double(rows$count)) - rows$count
  rows[c(paste0("lead", seq_len(label_fields)), "last")] <- lapply(found$labels, as.character)
  found$numbers[rows$start[others$row] + others$field] <- others$numbers
  unread <- subset_rows(others, others$kind %in% c("word", "odd"))
  list(numbers = found$numbers, unread = unread, rows = rows)
}

# A header without its mark of a comment, and without blank fields at its end. fields: character.
bare_header <- function(fields) {
  fields <- fields[seq_len(max(0L, which(nzchar(fields))))]
  if (identical(fields[1L], "#")) fields <- fields[-1L]
  c(sub("^#\\s*", "", utils::head(fields, 1L)), fields[-1L])
}

# Keep some rows. rows: rows. at: logical or integer indices. Gives rows.
subset_rows <- function(rows, at) lapply(rows, `[`, at)

# One of the first fields of every row. j: integer, at most `label_fields`. Gives character.
lead_field <- function(rows, j) rows[[paste0("lead", j)]]

# The most frequent value.
# x: a vector of at least one value. Gives one of them; of several, the one that comes first.
most_frequent <- function(x) x[which.max(tabulate(match(x, x)))]

# Could these be the numbers that name units? fields: character.
are_ids <- function(fields) length(fields) > 0L && is_id_like(fields) && !anyDuplicated(fields)

# Are these whole numbers, each one more than the last?
is_count_up <- function(fields) {
  length(fields) > 1L && is_id_like(fields) && isTRUE(all(diff(as.numeric(fields)) == 1))
}

# Do two sets of labels have most of the smaller one in common? a, b: character.
mostly_shared <- function(a, b) {
  a <- tolower(a[nzchar(a)])
  b <- tolower(b[nzchar(b)])
  shared <- function(a, b) a %in% b | tolower(make.names(a)) %in% b
  max(sum(shared(unique(a), b)), sum(shared(unique(b), a))) > min(length(a), length(b)) / 2
}
