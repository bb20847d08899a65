# Read a file, whatever its compression, encoding and line ends. A *text* is a list of raw vectors
# that each hold whole lines, or a character vector of lines. A string for each line would cost a
# table of ten million pairs ten times the memory.
# path: string, an existing file. encoding: string or `NULL`. size: integer, the bytes to read at a
# time. Gives a text.
read_text <- function(path, encoding = NULL, size = 2^22) {
  text <- read_bytes(path, size)
  encoding <- wide_encoding(utils::head(text[[1L]], 400L), encoding) %||% encoding
  if (!is.null(encoding)) text <- list(recode_bytes(unlist(text), encoding))
  if (identical(text[[1L]][1:3], charToRaw("\ufeff"))) text[[1L]] <- text[[1L]][-(1:3)]
  rest <- raw()
  for (k in seq_along(text)) {
    bytes <- c(rest, text[[k]], if (k == length(text)) charToRaw("\n"))
    if (length(find_byte(bytes, 0L))) refuse_binary(path)
    # A carriage return ends a line by itself, and so does the end-of-file mark of DOS.
    returns <- find_byte(bytes, 13L)
    alone <- returns[returns < length(bytes) & bytes[returns + 1L] != 10L]
    if (k == length(text)) alone <- c(alone, find_byte(bytes, 26L))
    bytes[alone] <- charToRaw("\n")
    end <- max(0L, find_byte(bytes, 10L))
    rest <- bytes[end + seq_len(length(bytes) - end)]
    text[[k]] <- readBin(bytes, "raw", end)
  }
  text
}

# Where a byte occurs. bytes: raw. code: integer. Gives an integer.
find_byte <- function(bytes, code) grepRaw(as.raw(code), bytes, fixed = TRUE, all = TRUE)

# The bytes of a file, which may be compressed. Gives a list of at least one raw vector.
read_bytes <- function(path, size) {
  damaged <- function(e) {
    if (inherits(e, "robustqap_error")) stop(e)
    abort(
      c("The file ", listing(printable(basename(path))), " cannot be read."),
      printable(conditionMessage(e)), "If it is compressed, it may be incomplete: copy it again."
    )
  }
  chunks <- list()
  connection <- NULL
  on.exit(if (!is.null(connection)) close(connection))
  tryCatch(warning = damaged, error = damaged, {
    zipped <- identical(readBin(path, "raw", 4L), as.raw(c(0x50, 0x4b, 3, 4)))
    connection <- if (zipped) unz(path, zip_member(path), "rb") else gzfile(path, "rb")
    repeat {
      chunk <- readBin(connection, "raw", size)
      if (!length(chunk)) break
      chunks <- c(chunks, list(chunk))
    }
  })
  if (length(chunks)) chunks else list(raw())
}

# The one file in a zip archive. Gives a string.
zip_member <- function(path) {
  members <- utils::unzip(path, list = TRUE)$Name
  if (any(members %in% c("[Content_Types].xml", "mimetype"))) refuse_binary(path)
  members <- members[!endsWith(members, "/") & !startsWith(members, "__MACOSX/")]
  if (length(members) == 1L) return(members)
  abort(
    "`file` is a zip archive that does not hold exactly one file.",
    paste0("It holds ", listing(printable(members)), "."), "Extract the one you need with unzip()."
  )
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

# Take text as UTF-8 if it is valid as such, and else as Windows-1252.
# x: character. Gives character, with the attribute `legacy` if any was not UTF-8.
decode_text <- function(x) {
  legacy <- !validUTF8(x)
  x[legacy] <- iconv(x[legacy], "CP1252", "UTF-8", sub = "?")
  # Marking a string copies it, and in a UTF-8 locale changes nothing.
  if (!l10n_info()[["UTF-8"]]) Encoding(x) <- "UTF-8"
  structure(x, legacy = if (any(legacy)) TRUE)
}

# The lines of a text.
# text: a text. most: number, how many are wanted from each of its parts. Gives character.
text_lines <- function(text, most = Inf) {
  if (is.character(text)) return(text)
  lines <- lapply(text, function(bytes) {
    ends <- utils::head(find_byte(bytes, 10L), most)
    breaks <- 1L + (bytes[pmax(1L, ends - 1L)] == 13L)
    sizes <- rbind(diff(c(0L, ends)) - breaks, breaks)
    if (length(ends)) readChar(bytes, c(sizes), useBytes = TRUE)[c(TRUE, FALSE)]
  })
  decode_text(as.character(unlist(lines)))
}

# Keep some lines of a text.
# text: a text. skip, nlines: number, how many lines to pass over, and how many to read then. Gives
# a text whose lines keep their numbers.
text_window <- function(text, skip, nlines) {
  if (skip == 0 && is.infinite(nlines)) return(text)
  lines <- text_lines(text)
  replace(lines, seq_along(lines) <= skip, "")[seq_along(lines) <= skip + nlines]
}

# The first lines of a text that are not blank.
# text: a text. Gives character, named by line number: up to 500 lines, fewer if they are long.
first_lines <- function(text) {
  if (is.list(text)) text <- text[which.max(lengths(text) > 0L)]
  lines <- text_lines(text, 5000L)
  at <- utils::head(which(grepl("[^\\s,;]", lines, perl = TRUE, useBytes = TRUE)), 500L)
  structure(lines[at], names = at, legacy = attr(lines, "legacy"))
}
