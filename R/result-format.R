# Check `digits`. digits: the argument; `NULL` for the default. Gives an integer.
check_digits <- function(digits) check_count(digits %||% 4L, "digits", 22)

# Print a title between blank lines. title: string. Gives `NULL`.
print_title <- function(title) {
  cat("\n")
  say("", title, width = 0L)
  cat("\n")
}

# Print a labelled paragraph, wrapped to the console.
# ...: character, the text. width: integer, the room for the label. Gives `NULL`.
say <- function(label, ..., width = 10L) {
  lines <- strwrap(paste(c(...), collapse = " "), max(20L, getOption("width") - width))
  writeLines(paste0(format(c(label, rep("", length(lines) - 1L)), width = width), lines))
}

# Print sentences as a list. notes: character. title: string, or `NULL`. Gives `NULL`.
print_notes <- function(notes, title = NULL) {
  if (length(notes)) writeLines(c("", title))
  for (note in notes) say("*", note, width = 2L)
}

# Print a table whose columns stay together. A label too long to stand beside its numbers goes above
# them.
# cells: character matrix with column names. labels: character, one for each row. p: numeric, a
# p-value for each row, to mark with stars; or `NULL`. Gives `NULL`.
print_table <- function(cells, labels, p = NULL) {
  cells <- apply(rbind(colnames(cells), cells), 2L, format, justify = "right")
  rows <- paste(apply(cells, 1L, paste, collapse = "  "), c("", stars(p)))
  labels <- enc2native(c("", labels))
  sizes <- nchar(labels, "width")
  long <- sizes > max(12L, getOption("width") - max(nchar(rows)) - 2L)
  room <- max(sizes[!long], if (any(long)) 12L)
  for (k in seq_along(rows)) {
    if (long[k]) writeLines(strwrap(labels[k], getOption("width"), exdent = 2L))
    start <- if (long[k]) strrep(" ", room) else paste0(labels[k], strrep(" ", room - sizes[k]))
    writeLines(trimws(paste0(start, "  ", rows[k]), "right"))
  }
}

# Mark small p-values as `lm()`'s summary does, unless `show.signif.stars` is off.
# p: numeric. Gives character.
stars <- function(p) {
  level <- findInterval(p, c(0.001, 0.01, 0.05, 0.1), left.open = TRUE) + 1L
  level[is.na(level) | isFALSE(getOption("show.signif.stars"))] <- 5L
  c("***", "**", "*", ".", "")[level]
}

# Format a column of numbers alike. values: numeric. Gives character.
format_values <- function(values, digits) {
  format(replace(unname(values), is.na(values), NA), digits = digits)
}

# Format statistics whose scale is that of the standard normal. Gives character; empty for `NA`.
format_statistic <- function(values, digits) {
  decimals <- max(1L, digits - 1L)
  text <- format(round(unname(values), decimals), digits = digits, nsmall = min(decimals, 20L))
  replace(text, is.na(values), "")
}

# Format p-values one by one.
# p: numeric. digits: integer, significant digits. Gives character; empty for `NA`.
format_p <- function(p, digits) {
  text <- ifelse(p < 2e-16, "<2e-16", trimws(formatC(p, digits = digits, format = "g")))
  replace(text, is.na(p), "")
}
