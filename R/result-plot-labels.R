# Fit terms into a plot. The variables of an interaction are shortened one by one, so that its
# colons stay.
# terms: character. room: integer, the characters that a label may have. Gives character, without
# backticks. Terms that differ keep different labels.
plot_label <- function(terms, room = 44L) {
  terms <- gsub("`", "", terms, fixed = TRUE)
  parts <- strsplit(terms, "(?<=[^:]):(?=[^:])", perl = TRUE)
  variables <- unique(unlist(parts))
  for (k in which(nchar(terms) > room)) {
    own <- parts[[k]]
    # What the short variables leave is shared among the long ones.
    left <- room - length(own) + 1L
    fits <- vapply(seq_len(room), function(most) sum(pmin(nchar(own), most)) <= left, NA)
    short <- shorten_names(variables, max(13L, which(fits)))
    terms[k] <- paste(short[match(own, variables)], collapse = ":")
  }
  terms
}

# Leave out the middle of long names, but not the part that tells them apart.
# names: character, all different. room: integer, at least 13. Gives character, all different.
shorten_names <- function(names, room) {
  size <- nchar(names)
  end <- (room - 3L) %/% 2L
  short <- paste0(substr(names, 1L, room - 3L - end), "...", substring(names, size - end + 1L))
  short <- ifelse(size > room, short, names)
  for (alike in Filter(function(at) length(at) > 1L, split(seq_along(names), short))) {
    differ <- function(k) length(unique(substr(names[alike], k, k))) > 1L
    start <- (room - 6L) %/% 2L
    from <- max(start + 1L, Find(differ, seq_len(max(size[alike]))) - 1L)
    middle <- substr(names[alike], from, from + room - 7L - start)
    short[alike] <- paste0(substr(names[alike], 1L, start), "...", middle, "...")
  }
  ifelse(short %in% short[duplicated(short)], names, short)
}

# Break labels into lines, after a colon or between words where that is possible.
# labels: character. width: integer, the characters that a line may have. Gives character, with line
# breaks.
wrap_label <- function(labels, width) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    size <- nchar(label)
    if (size <= width) return(label)
    # A break any earlier would cost a further line.
    at <- seq(size - (size - 1L) %/% width * width, width)
    rank <- match(substring(label, at, at), c(":", " ", "_", ".", ")"), nomatch = 6L)
    at <- at[order(rank, -at)[1L]]
    paste0(trimws(substr(label, 1L, at)), "\n", wrap_label(substring(label, at + 1L), width))
  })
}
