# Read a file, whatever its compression, encoding and line ends. A *text* is a list of raw vectors
# that each hold whole lines. A string for each line would cost a table of ten million pairs ten
# times the memory.
# path: string, an existing file. member: string or `NULL`, the file to take from a zip archive.
# size: integer, the bytes to read at a time. longest: number, the most bytes in a line.
read_text <- function(path, encoding = NULL, member = NULL, size = 2^22, longest = 1e9) {
  text <- guard_reading(path, read_bytes(path, member, size))
  encoding <- wide_encoding(utils::head(text[[1L]], 400L), encoding) %||% encoding
  if (!is.null(encoding)) text <- list(recode_bytes(unlist(text), encoding))
  if (identical(text[[1L]][1:3], charToRaw("\ufeff"))) text[[1L]] <- text[[1L]][-(1:3)]
  text <- c(text, list(charToRaw("\n")))
  open <- list()
  for (k in seq_along(text)) {
    bytes <- text[[k]]
    if (length(grepRaw(as.raw(0L), bytes, fixed = TRUE))) refuse_binary(path)
    # A carriage return ends a line by itself, and so does the end-of-file mark of DOS.
    returns <- find_byte(bytes, 13L)
    after <- replace(bytes[returns + 1L], returns == length(bytes), text[k + 1L][[1L]][1L])
    alone <- c(returns[after != 10L], if (k == length(text) - 1L) find_byte(bytes, 26L))
    if (length(alone)) bytes[alone] <- charToRaw("\n")
    end <- max(0L, find_byte(bytes, 10L))
    if (sum(lengths(open)) > longest) refuse_size("A line of it", longest, "a line may have")
    text[[k]] <- if (end) do.call(c, c(open, list(readBin(bytes, "raw", end)))) else raw()
    open <- if (end) list(bytes[end + seq_len(length(bytes) - end)]) else c(open, list(bytes))
  }
  text[lengths(text) > 0L]
}

# Where a byte occurs. bytes: raw. code: integer. Gives an integer.
find_byte <- function(bytes, code) grepRaw(as.raw(code), bytes, fixed = TRUE, all = TRUE)

# The bytes of a file, which may be compressed. Gives a list of at least one raw vector.
read_bytes <- function(path, member, size) {
  start <- paste(readBin(path, "raw", 4L), collapse = "")
  packer <- if (startsWith(start, "1f8b")) gzfile else if (grepl("^425a683[1-9]", start)) bzfile
  if (is.null(packer)) return(read_chunks(path, member, size))
  # R does not tell if a gzip or bzip2 stream is cut short. Only a whole one leads on to another.
  seal <- charToRaw("\nthe stream ends here\n")
  copy <- tempfile()
  on.exit(unlink(copy))
  file.copy(path, copy, copy.mode = FALSE)
  sealing <- packer(copy, "ab")
  writeBin(seal, sealing)
  close(sealing)
  chunks <- read_chunks(copy, NULL, size)
  last <- utils::tail(seq_along(chunks), 1L + ceiling(length(seal) / size))
  bytes <- unlist(chunks[last])
  if (!identical(utils::tail(bytes, length(seal)), seal)) stop("Its end is missing.")
  c(chunks[-last], list(readBin(bytes, "raw", length(bytes) - length(seal))))
}

# Read a file to its end, while there is `room`, in bytes. Gives the same as `read_bytes()`.
read_chunks <- function(path, member, size, room = free_memory() / 3) {
  connection <- if (is.null(member)) gzfile(path, "rb") else unz(path, member, "rb")
  on.exit(close(connection))
  chunks <- list()
  while (length(chunk <- readBin(connection, "raw", size))) {
    chunks[[length(chunks) + 1L]] <- chunk
    full <- length(chunks) > 2L && size * length(chunks) > room
    if (full) refuse_size("Its text", room, "a third of free memory")
  }
  if (length(chunks)) chunks else list(raw())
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

# Make strings of stretches of bytes: UTF-8 if they are valid as such, and else Windows-1252.
# before, size: numeric, how many bytes precede each stretch and how many it has; in their order.
# Gives character, with the attribute `legacy` if any was not UTF-8.
cut_bytes <- function(bytes, before, size) {
  if (!length(size)) return(character())
  gaps <- before - c(0, (before + size)[-length(size)])
  # Long gaps are not worth a string.
  if (sum(gaps) > 8 * sum(size)) {
    bytes <- c(bytes[sequence(size, before + 1)], as.raw(10L))
    gaps <- 0
  }
  x <- readChar(bytes, c(rbind(gaps, size)), useBytes = TRUE)[c(FALSE, TRUE)]
  legacy <- !validUTF8(x)
  x[legacy] <- iconv(x[legacy], "CP1252", "UTF-8", sub = "?")
  # Marking a string copies it, and in a UTF-8 locale changes nothing.
  if (!l10n_info()[["UTF-8"]]) Encoding(x) <- "UTF-8"
  structure(x, legacy = if (any(legacy)) TRUE)
}

# Lines of a text. at: their numbers, in order, or `NULL` for all. most: the bytes to keep of each.
text_lines <- function(text, at = NULL, most = Inf) {
  lines <- list()
  for (bytes in text) {
    if (!is.null(at) && !any(at > 0)) break
    ends <- find_byte(bytes, 10L)
    own <- if (is.null(at)) seq_along(ends) else at[at > 0 & at <= length(ends)]
    before <- c(0L, ends)[own]
    size <- ends[own] - before - 1L - (bytes[pmax(1L, ends[own] - 1L)] == 13L)
    lines[[length(lines) + 1L]] <- cut_bytes(bytes, before, pmin(size, most))
    if (!is.null(at)) at <- at - length(ends)
  }
  structure(as.character(unlist(lines)), legacy = unlist(lapply(lines, attr, "legacy"))[1L])
}

# Make a text of lines. lines: character.
as_text <- function(lines) {
  parts <- split(enc2utf8(lines), cumsum(nchar(lines, "bytes") + 1) %/% 2^22)
  lapply(c(unname(parts), ""), function(part) charToRaw(paste0(part, "\n", collapse = "")))
}

# The first lines of a text that are not blank.
# Gives character, named by line number: up to 500 lines, fewer and shortened if they are long.
first_lines <- function(text) {
  skipped <- 0
  for (bytes in text) {
    first <- grepRaw("[^\n]", bytes)
    if (length(first)) break
    skipped <- skipped + length(bytes)
  }
  lines <- text_lines(list(bytes), c(first, 1L)[1L] + 0:4999, 1e5)
  at <- utils::head(which(grepl("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE)), 500L)
  structure(lines[at], names = as.integer(skipped + first - 1 + at), legacy = attr(lines, "legacy"))
}
