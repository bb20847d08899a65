# Bring text to UTF-8, whatever its encoding mark.
# x: character. Gives character. Bytes that are not valid text are left as they are.
as_utf8 <- function(x) {
  if (!length(x)) return(x)
  # In the C locale, unmarked text from a UTF-8 file would otherwise be turned into escapes.
  unmarked <- Encoding(x) %in% c("unknown", "bytes")
  valid <- validUTF8(x)
  Encoding(x[unmarked & valid | Encoding(x) == "bytes"]) <- "UTF-8"
  native <- unmarked & !valid
  converted <- iconv(x[native], "", "UTF-8")
  x[native] <- ifelse(is.na(converted), x[native], converted)
  latin <- Encoding(x) == "latin1"
  x[latin] <- enc2utf8(x[latin])
  x
}

# Make any text safe to show in a message.
# x: character. Gives character, with invalid bytes and tabs spelled out and long text cut short.
printable <- function(x) {
  x <- gsub("\t", "\\t", iconv(as_utf8(x), "UTF-8", "UTF-8", sub = "byte"), fixed = TRUE)
  ifelse(!is.na(x) & nchar(x) > 60L, paste0(substr(x, 1L, 57L), "..."), x)
}

# Clean text that came from a file.
# x: character or factor. Gives character without byte-order marks and outer spaces; `NA` where
# nothing is left.
clean_text <- function(x, arg) {
  x <- as_utf8(as.character(x))
  invalid <- !validUTF8(x)
  if (any(invalid)) {
    abort(
      c(code(arg), " holds text that was read in the wrong encoding."),
      paste0("Not valid text: ", listing(printable(x[invalid]), most = 3L), "."),
      c(reader_remedy, "Otherwise name it, as in read.csv(file, fileEncoding = \"latin1\").")
    )
  }
  x <- gsub("^[\\h\\v\ufeff]+|[\\h\\v]+$", "", x, perl = TRUE)
  x[!nzchar(x)] <- NA
  x
}

# The remedy for whatever another reader made of a file.
reader_remedy <- "If it is a file of numbers, read_pairwise(file) finds its layout by itself."

# Write labels as text. x: a vector. Gives character, in which the identifier 100000 is not `1e+05`.
label_text <- function(x) {
  text <- as.character(x)
  if (is.double(x) && !is.object(x)) {
    whole <- is.finite(x) & x == round(x)
    text[whole] <- sprintf("%.0f", x[whole])
  }
  text
}

# Which strings are numbers that can be read without guessing? x: character. Gives logical.
is_number_text <- function(x) {
  pattern <- "^[-+]?(([0-9]++[.]?[0-9]*+|[.][0-9]++)([eE][-+]?[0-9]++)?|Inf|NaN)\\z"
  grepl(pattern, x, perl = TRUE, useBytes = TRUE)
}

# Which strings were probably meant as numbers, such as `1,5`, `12%` or `3 km`?
# x: character. Gives logical.
resembles_number <- function(x) {
  grepl("^[^\\p{L}0-9]*[0-9]++(?!st|nd|rd|th)", x, perl = TRUE)
}

# Does a column hold mostly words, as opposed to numbers in any spelling? x: a vector.
is_wordy <- function(x) {
  if (!is.character(x)) return(FALSE)
  x <- x[!is.na(x) & x != "NA"]
  numeric <- is_number_text(x) | toupper(x) %in% c("TRUE", "FALSE") |
    grepl("^[^\\p{L}0-9]*[0-9][0-9.,'\\h]*([eE][-+]?[0-9]+)?[^\\p{L}0-9]*$", x, perl = TRUE)
  sum(!numeric) > sum(numeric)
}

# Could a column hold identifiers: whole numbers, none negative or missing? x: a vector.
is_id_like <- function(x) {
  if (is.character(x)) return(all(grepl("^[0-9]+$", x)))
  is.numeric(x) && all(is.finite(x)) && all(x >= 0 & x == round(x))
}

# Warn if `data` still has QIIME 2's row of types, which turns its numbers into categories.
# table: a data frame or `NULL`.
check_types_row <- function(table) {
  first <- if (length(table)) c(attr(table, "row.names")[1L], paste(table[[1L]][1L]))
  if (!"#q2:types" %in% first) return()
  numeric <- names(table)[vapply(table, function(v) tolower(v[1L]) %in% "numeric", NA)]
  if (!length(numeric)) return()
  warn(
    c("`data` has QIIME 2's row \"#q2:types\", so ", code(numeric), " would count as categories."),
    remedy = "Leave it out, with: data <- type.convert(data[-1, , drop = FALSE], as.is = TRUE)"
  )
}
