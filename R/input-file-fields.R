# What programs and people write in a cell that has no value.
missing_marks <- c(
  "NA", "na", "NaN", "nan", "-nan", "NAN", "N/A", "n/a", "#N/A", "NULL", "null", "None", "n/c",
  "-", "--", "---", "\u2013", "\u2014", ".", "?", "*"
)

# Find how a file separates and writes its fields. A *dialect* is a list of `sep` (`""` for white
# space), `quote`, `dec` and `na`.
# lines: character, the first lines that are not blank. options: list, the checked arguments of
# `read_pairwise()`. Gives a dialect.
find_dialect <- function(lines, options) {
  # Titles come first, and the long rows of a lower triangle last.
  lines <- lines[unique(round(seq(1, length(lines), length.out = 60L)))]
  lines <- ifelse(nchar(lines) > 600L, sub("[^\t;|, ]{0,40}$", "", substr(lines, 1L, 600L)), lines)
  single <- grepl("(^|[\t;, ])'[^']+'([\t;, ]|$)", lines)
  quote <- if (mean(single) > 0.5 || (any(single) && !any(grepl("\"", lines)))) "'" else "\""
  sep <- options$sep %||% find_separator(lines, quote)
  fields <- unlist(split_fields(lines, list(sep = sep, quote = quote)))
  list(
    sep = sep, quote = quote, dec = options$dec %||% find_decimal(fields, sep),
    na = c(missing_marks, options$na)
  )
}

# The separator that sets the most numbers free. quote: string, the quotation mark. Gives a string.
find_separator <- function(lines, quote) {
  lines <- gsub(paste0(quote, "([^", quote, "]*)", quote), "0", lines, perl = TRUE)
  marks <- c("\t", ";", "|", ",")
  splits <- vapply(marks, function(mark) sum(grepl(mark, lines, fixed = TRUE)), 0)
  # White space parts the words of a label too, so it counts only where it parts numbers.
  glued <- "(^|\\s)[-+]?[0-9][-0-9.,eE]* +[-+]?[0-9][-0-9.,eE]*$"
  freed <- vapply(marks, function(mark) {
    fields <- trimws(unlist(strsplit(lines, mark, fixed = TRUE)))
    sum(is_number_text(chartr(",", ".", fields))) - 2 * sum(grepl(glued, fields, perl = TRUE))
  }, 0)
  numbered <- sum(grepl("(^|[\t;|, ])[-+.]?[0-9][-0-9.,eE]*([\t;| ]|$)", lines))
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
# fields: character, a sample of a file's fields. sep: string, its separator. Gives a string.
find_decimal <- function(fields, sep) {
  commas <- grep("^[-+\u2212]?[0-9.]*,[0-9][-+0-9,.eE]*[*]*$", fields, value = TRUE)
  grouped <- grepl("^-?[1-9][0-9]{0,2}(,[0-9]{3})+([.][0-9]*)?$", commas)
  if (!all(grouped)) return(",")
  if (!length(commas) || any(grepl("^[-0-9,]*[.][0-9]+$|,[0-9]+,", fields))) return(".")
  if (sep == ";") return(",")
  abort(
    "The commas in `file` could be decimal marks or thousands separators.",
    paste0("It holds ", listing(printable(unique(commas)), most = 3L), "."),
    "Set dec = \",\" for decimal marks, and dec = \".\" for thousands."
  )
}

# Split lines into fields.
# lines: character. dialect: a dialect; only `sep` and `quote` are used. Gives a list of character,
# without quotes. Spaces around a field may remain.
split_fields <- function(lines, dialect) {
  sep <- dialect$sep
  fields <- if (nzchar(sep)) {
    strsplit(paste0(lines, sep, recycle0 = TRUE), sep, fixed = TRUE)
  } else {
    strsplit(sub("^[ \t]+", "", lines, perl = TRUE), "[ \t]+")
  }
  quoted <- which(grepl(dialect$quote, lines, fixed = TRUE))
  marks <- nchar(gsub(paste0("[^", dialect$quote, "]+"), "", lines[quoted], perl = TRUE))
  opens <- grepl(paste0("(^|[ \t", sep, "])", dialect$quote), lines[quoted], perl = TRUE)
  for (i in quoted[marks %% 2L == 0L & opens]) {
    fields[[i]] <- tryCatch(
      scan(text = lines[i], what = "", sep = sep, quote = dialect$quote, na.strings = character(),
           quiet = TRUE, blank.lines.skip = FALSE),
      warning = function(w) fields[[i]]
    )
  }
  fields
}

# Remove the spaces around fields. fields: character. Gives character.
trim_fields <- function(fields) {
  padded <- grepl("^\\h|\\h$", fields, perl = TRUE)
  fields[padded] <- trimws(fields[padded], whitespace = "\\h")
  fields
}

# The fields of one line. line: string. Gives character.
line_fields <- function(line, dialect) trim_fields(split_fields(line, dialect)[[1L]])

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

# Report a line of a file that does not fit the others.
# number: integer, its number. line: string. why: string, the evidence.
refuse_line <- function(number, line, why) {
  abort(
    c("Line ", number, " of `file` does not fit the lines around it."),
    c(paste0("It reads ", listing(printable(line)), "."), why),
    c(
      "Complete the line, and put quotes around a label that holds the separator (`sep`).",
      "If the file holds notes or several tables, choose the lines with `skip` and `nlines`."
    )
  )
}

# Report a cell of a file that is not a number. number: integer, its line's number. field: string.
refuse_field <- function(number, field) {
  shown <- listing(printable(field))
  abort(
    "`file` has text where a number should be.", paste0("Line ", number, " holds ", shown, "."),
    c(
      if (grepl("^-?[0-9]*[.,][0-9]+$", field)) "Use one decimal mark throughout, and set `dec`.",
      if (resembles_number(field)) "Write plain numbers, without units or symbols.",
      paste0("If it marks a missing value, set na = ", shown, "."),
      if (!resembles_number(field)) "Read categories with read.csv(), and pass the data frame."
    )
  )
}

# Stop unless each unit of a file has a label of its own.
# sets: list of character vectors or `NULL`s.
check_distinct <- function(sets) {
  for (labels in sets) {
    repeated <- !nzchar(labels) | duplicated(labels)
    if (!any(repeated)) next
    abort(
      "`file` does not give each unit a label of its own.",
      paste0("Empty or repeated: ", listing(printable(unique(labels[repeated]))), "."),
      "Rename them in the file. If it holds several tables, choose one with `skip` and `nlines`."
    )
  }
}
