# Read a file, whatever its compression and encoding. A *text* is a list of its `bytes`, and of the
# lines to `skip` and the `nlines` to read. A string for each line would cost a table of ten million
# pairs ten times the memory.
# path: string, an existing file. member: string or `NULL`, the file to take from a zip archive.
read_text <- function(path, encoding = NULL, member = NULL) {
  chunks <- guard_reading(path, read_whole(path, member))
  encoding <- wide_encoding(utils::head(chunks[[1L]], 400L), encoding) %||% encoding
  if (!is.null(encoding)) chunks <- list(recode_bytes(unlist(chunks), encoding))
  if (any(vapply(chunks, has_byte, NA, 0L))) refuse_binary(path)
  list(bytes = unlist(chunks), skip = 0, nlines = Inf)
}

# Does a byte occur? bytes: raw. code: integer.
has_byte <- function(bytes, code) length(grepRaw(as.raw(code), bytes, fixed = TRUE)) > 0L

# The bytes of a file, which may be compressed. Gives a list of at least one raw vector.
read_whole <- function(path, member) {
  start <- paste(readBin(path, "raw", 4L), collapse = "")
  packer <- if (startsWith(start, "1f8b")) gzfile else if (grepl("^425a683[1-9]", start)) bzfile
  if (is.null(packer)) return(read_chunks(path, member))
  # R does not tell if a gzip or bzip2 stream is cut short. Only a whole one leads on to another.
  seal <- charToRaw("\nthe stream ends here\n")
  on.exit(unlink(copy))
  file.copy(path, copy <- tempfile(), copy.mode = FALSE)
  writeBin(seal, sealing <- packer(copy, "ab"))
  close(sealing)
  chunks <- read_chunks(copy, NULL)
  bytes <- unlist(utils::tail(chunks, 2L))
  if (!identical(utils::tail(bytes, length(seal)), seal)) stop("Its end is missing.")
  c(utils::head(chunks, -2L), list(readBin(bytes, "raw", length(bytes) - length(seal))))
}

# Read a file to its end. Gives the same as `read_whole()`.
# size, longest, room: bytes: those read at a time, and the most in a line and in all.
read_chunks <- function(path, member, size = 2^20, longest = 1e9, room = free_memory() / 3) {
  connection <- if (is.null(member)) gzfile(path, "rb") else unz(path, member, "rb")
  on.exit(close(connection))
  chunks <- list(readBin(connection, "raw", size))
  open <- 0
  while (length(chunk <- readBin(connection, "raw", size))) {
    chunks[[length(chunks) + 1L]] <- chunk
    open <- if (has_byte(chunk, 10L) || has_byte(chunk, 13L)) 0 else open + size
    if (open > longest) refuse_size("A line of it", longest, "a line may have")
    full <- length(chunks) > 8L && size * length(chunks) > room
    if (full) refuse_size("Its text", room, "a third of free memory")
  }
  chunks
}

# Evaluate code that reads a file, and report whatever goes wrong as damage.
guard_reading <- function(path, code) {
  found <- tryCatch(code, warning = identity, error = identity)
  if (!inherits(found, "condition")) return(found)
  if (inherits(found, "robustqap_error")) stop(found)
  abort(
    c("The file ", listing(printable(basename(path))), " cannot be read."),
    printable(conditionMessage(found)), "If it is compressed, it may be incomplete: copy it again."
  )
}

# Report a file that is too large. part, limit: strings, what is too large and for what.
refuse_size <- function(part, bytes, limit) {
  abort(
    "`file` is too large to read.",
    paste0(part, " has more than ", count_text(round(bytes / 1e6)), " MB, ", limit, "."),
    "Check that it is the right file. Keep only the columns and units you need, or free memory."
  )
}

# The files in a zip archive; of QIIME 2's, those with data. Gives character; `NULL` if it is none.
zip_members <- function(path) {
  zipped <- identical(guard_reading(path, readBin(path, "raw", 4L)), as.raw(c(0x50, 0x4b, 3, 4)))
  if (!zipped) return(NULL)
  members <- guard_reading(path, utils::unzip(path, list = TRUE)$Name)
  qiime <- any(grepl("^[^/]+/metadata[.]yaml$", members))
  office <- any(members %in% c("[Content_Types].xml", "mimetype"))
  members <- members[!grepl("/$|^__MACOSX/", members) & (!qiime | grepl("^[^/]+/data/", members))]
  if (office || !length(members)) refuse_binary(path) else members
}

# Recognise UTF-16 and UTF-32, by their byte-order mark or by where the zero bytes lie.
# start: raw, the first bytes of a file. Gives a string, or `NULL`.
wide_encoding <- function(start, encoding) {
  marks <- c("UTF-32LE" = "fffe0000", "UTF-32BE" = "0000feff", "UTF-16LE" = "fffe",
             "UTF-16BE" = "feff")
  marked <- startsWith(paste(start[1:4], collapse = ""), marks)
  if (any(marked)) return(names(marks)[marked][1L])
  if (!is.null(encoding) || length(start) < 4L) return(NULL)
  zero <- rowMeans(matrix(start[seq_len(length(start) %/% 2L * 2L)] == 0, 2L))
  if (max(zero) > 0.6 && min(zero) < 0.1) c("UTF-16BE", "UTF-16LE")[which.max(zero)]
}

# Convert bytes to UTF-8. bytes: raw. encoding: string. Gives raw.
recode_bytes <- function(bytes, encoding) {
  from <- sub("-BOM$", "", encoding)
  text <- tryCatch(iconv(list(bytes), from, "UTF-8"), error = function(e) NA)
  if (!is.na(text)) return(charToRaw(text))
  abort(
    c("`file` cannot be read in the encoding ", listing(printable(encoding)), "."),
    remedy = "Set `encoding` to the file's own, as iconvlist() spells it, or save it as UTF-8."
  )
}

# Report a file that is not text.
refuse_binary <- function(path) {
  abort(
    c(listing(printable(basename(path))), " is not a text file."),
    remedy = c(
      "Save a spreadsheet as CSV, or pass the result of readxl::read_excel() straight to a test.",
      "Open R's own files with readRDS() or load(); have other programs write text."
    )
  )
}

# Take strings as UTF-8 if they are valid as such, and else as Windows-1252.
# x: character. Gives character, with the flag `legacy` as an attribute: was any not UTF-8?
decode <- function(x) {
  legacy <- !validUTF8(x)
  x[legacy] <- iconv(x[legacy], "CP1252", "UTF-8", sub = "?")
  Encoding(x) <- "UTF-8"
  structure(x, legacy = any(legacy))
}

# Lines of a text. at: their numbers, in order, or `NULL` for all. Gives character.
text_lines <- function(text, at = NULL) {
  found <- native_lines(text, at, lines = if (is.null(at)) Inf else length(at))
  at <- at %||% seq_len(max(0L, found$rows$line))
  c("", decode(found$words))[match(at, found$rows$line, 0L) + 1L]
}

# Make a text of lines. lines: character.
as_text <- function(lines) {
  parts <- split(enc2utf8(lines), as.integer(cumsum(nchar(lines, "bytes") + 1) / 2^22))
  parts <- lapply(c(unname(parts), ""), function(part) charToRaw(paste0(part, "\n", collapse = "")))
  list(bytes = unlist(parts), skip = 0, nlines = Inf)
}

# The first lines of a text that are not blank.
# Gives character, named by line number: up to 500 lines, fewer and shortened if they are long.
first_lines <- function(text) {
  found <- native_lines(text, lines = 5000, bytes = 2^22)
  lines <- substr(stats::setNames(decode(found$words), found$rows$line), 1L, 1e5)
  at <- utils::head(grep("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE), 500L)
  structure(lines[at], legacy = attr(lines, "legacy"))
}
