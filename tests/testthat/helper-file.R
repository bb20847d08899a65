#' Write lines to a file that lasts as long as the calling test
#' @param lines Character.
#' @param eol,encoding,compression Strings.
#' @param env The environment whose end removes the file.
#' @return String: the path.
#' @noRd
local_lines <- function(lines, eol = "\n", encoding = "UTF-8", compression = "file",
                        env = parent.frame()) {
  path <- withr::local_tempfile(.local_envir = env)
  connection <- match.fun(compression)(path, "wb")
  on.exit(close(connection))
  text <- enc2utf8(paste0(lines, eol, collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]], connection)
  path
}

#' Read lines as a file, without the message
#' @param lines Character.
#' @param ... Passed to `read_pairwise()`.
#' @return A matrix.
#' @noRd
from_lines <- function(lines, ...) suppressMessages(read_pairwise(local_lines(lines), ...))

#' Random distances, to four decimals
#' @param units Character.
#' @return A symmetric matrix with a zero diagonal.
#' @noRd
file_matrix <- function(units) {
  n <- length(units)
  m <- matrix(0, n, n, dimnames = list(units, units))
  m[lower.tri(m)] <- sample(9999L, choose(n, 2), replace = TRUE) / 1e4
  m + t(m)
}

#' Labels of one of the kinds that trouble readers
#' @param n Integer: how many.
#' @param kind String.
#' @return Character.
#' @noRd
file_labels <- function(n, kind) {
  more <- paste0("s", seq_len(n))
  switch(kind,
    words = sample(more), numbered = paste(seq_len(n)), ids = paste(sample(100:999, n)),
    zeros = sprintf("%03d", sample(n)), spaces = paste("Pop", seq_len(n)),
    tricky = sample(c("007", "T", "NA1", "NA", "1e5", "F", "O'Neil", "Zo\u00eb", more)[seq_len(n)]),
    marks = sample(c("a,b", "c;d", "50% {x}", "gi|12|", "#3", "x y", more)[seq_len(n)])
  )
}

#' The fields of a matrix in every layout
#' @param cells Character matrix: the values as text.
#' @param units Character: the labels as text.
#' @return Named list of layouts, each a list of lines, each a character vector of fields. The names
#'   of those with blank fields start with `padded`, and of those without labels with `bare`.
#' @noRd
file_layouts <- function(cells, units) {
  n <- length(units)
  i <- seq_len(n)
  rows <- function(keep, labels = units, pad = FALSE) {
    lapply(i, function(r) c(labels[r], ifelse(keep(r), cells[r, ], "")[pad | keep(r)]))
  }
  whole <- function(r) i > 0L
  below <- function(r) i < r
  above <- function(r) i > r
  to <- function(r) i <= r
  from <- function(r) i >= r
  pairs <- function(at) Map(c, units[at[, 1L]], units[at[, 2L]], cells[at], USE.NAMES = FALSE)
  once <- pairs(which(lower.tri(cells), arr.ind = TRUE)[sample(choose(n, 2)), ])
  list(
    square = c(list(c("site", units)), rows(whole)), no_corner = c(list(units), rows(whole)),
    no_header = rows(whole), header_only = c(list(units), rows(whole, NULL)),
    counted = c(list(n), rows(whole)), counted_lower = c(list(n), rows(below)),
    counted_diagonal = c(list(n), rows(to)), counted_upper = c(list(n), rows(above)),
    lower = rows(below), lower_diagonal = rows(to), upper = rows(above),
    upper_diagonal = rows(from),
    lower_headed = c(list(c("site", units)), rows(to)),
    lower_short = c(list(c("pop", units[-n])), rows(below)[-1L]),
    upper_short = c(list(c("pop", units[-1L])), rows(above)[-n]),
    padded_square = c(list(c("", units)), rows(whole)),
    padded_lower = c(list(c("", units)), rows(below, pad = TRUE)),
    padded_upper = c(list(c("", units)), rows(above, pad = TRUE)[-n]),
    padded_no_header = rows(below, pad = TRUE), padded_upper_no_header = rows(above, pad = TRUE),
    padded_right = c(list(c(units, "")), Map(c, rows(to, NULL, pad = TRUE), units)),
    bare_square = rows(whole, NULL), bare_lower = rows(to, NULL), bare_upper = rows(from, NULL),
    bare_column = as.list(cells[lower.tri(cells)]), bare_row = list(cells[lower.tri(cells)]),
    pairs = once, pairs_headed = c(list(c("site1", "site2", "fst")), once),
    pairs_all = c(list(c("a", "b", "d")), pairs(which(cells != "", arr.ind = TRUE)))
  )
}

#' A random matrix in a random dialect
#' @param n Integer: the number of units.
#' @return List of the matrix `m`, its `lines` in every layout that the dialect can hold, the
#'   `form` to pass to `local_lines()`, and `about`, a string that describes them.
#' @noRd
random_files <- function(n) {
  pick <- function(...) sample(c(...), 1L)
  kind <- pick("words", "numbered", "ids", "zeros", "spaces", "tricky", "marks")
  sep <- pick(",", ";", "\t", " ", "   ", ", ", "|")
  dec <- if (startsWith(sep, ",")) "." else pick(".", ",")
  m <- file_matrix(file_labels(n, kind))
  units <- rownames(m)
  quoted <- pick(TRUE, FALSE) | grepl(paste0("[,", sep, "]"), units)
  units[quoted] <- paste0("\"", units[quoted], "\"")
  cells <- matrix(chartr(".", dec, sprintf(pick("%.4f", "%g", "%.3e"), m)), n)
  layouts <- file_layouts(cells, units)
  if (startsWith(sep, " ")) layouts <- layouts[!startsWith(names(layouts), "padded")]
  notes <- pick(TRUE, FALSE)
  lines <- Map(function(layout, name) {
    lines <- vapply(layout, paste, "", collapse = sep)
    if (!notes || startsWith(name, "counted")) return(lines)
    c("Genetic distances of 2021", "", lines, "", "Source: made up for a test")
  }, layouts, names(layouts))
  form <- list(
    eol = pick("\n", "\r\n", "\r"), encoding = pick("UTF-8", "UTF-16", "UTF-16BE", "CP1252"),
    compression = pick("file", "gzfile", "bzfile", "xzfile")
  )
  about <- deparse1(c(n, kind, sep, dec, notes, unlist(form)))
  list(m = m, lines = lines, form = form, about = about)
}

#' Put a matrix that was read in the order of the one that was written
#' @param read,m Matrices.
#' @return `read`, with the names of `m` if it has none.
#' @noRd
in_order_of <- function(read, m) {
  if (is.null(dimnames(read))) `dimnames<-`(read, dimnames(m)) else read[rownames(m), colnames(m)]
}

# One small matrix, and two files that hold it.
abcd <- matrix(c(0, 1.5, 2, 4, 1.5, 0, 3, 5.25, 2, 3, 0, 6, 4, 5.25, 6, 0), 4L,
               dimnames = list(letters[1:4], letters[1:4]))
abcd_lines <- c(",a,b,c,d", "a,0,1.5,2,4", "b,1.5,0,3,5.25", "c,2,3,0,6", "d,4,5.25,6,0")
abcd_pairs <- c("a,b,1.5", "a,c,2", "a,d,4", "b,c,3", "b,d,5.25", "c,d,6")

#' Expect a file to be refused, and the remedy to work
#' @param lines Character.
#' @param remedy String: a pattern in the message.
#' @param ... The arguments that follow the remedy.
#' @param wanted The matrix that they give.
#' @param given List: the arguments of the call that fails.
#' @return The matrix, invisibly.
#' @noRd
expect_remedy <- function(lines, remedy, ..., wanted = abcd, given = list()) {
  attempt <- c(list(lines), given)
  testthat::expect_error(do.call(from_lines, attempt), remedy, class = "robustqap_error")
  testthat::expect_equal(from_lines(lines, ...), wanted)
}

# Write a random matrix in every layout, each with one damaged line or none, and read it.
# Gives character: the files that gave another matrix without a complaint.
misread_files <- function(seed) {
  n <- sample(5:9, 1L)
  kinds <- list(
    paste0("s", sample(n)), paste0(10L + seq_len(n) %/% 2L, ".", 1:2)[seq_len(n)],
    paste0(seq_len(n), "E2"), paste(sort(sample(40L, n))), paste(seq_len(n)),
    paste(sample(100:999, n))
  )
  m <- file_matrix(kinds[[seed %% length(kinds) + 1L]])
  sep <- sample(c(",", "\t", " ", ";"), 1L)
  layouts <- file_layouts(matrix(sprintf("%.4f", m), n), rownames(m))
  if (sep == " ") layouts <- layouts[!startsWith(names(layouts), "padded")]
  damages <- list(
    none = function(x) list(x), short = function(x) list(x[-sample(length(x), 1L)]),
    long = function(x) list(append(x, sample(c("0.5", "checked"), 1L), sample(length(x), 1L))),
    cut = function(x) list(x[seq_len(max(2L, length(x) %/% 2L))][seq_len(length(x) - 1L)]),
    twice = function(x) list(x, x), text = function(x) list(replace(x, length(x), "0.5x"))
  )
  wrong <- Map(function(layout, name) {
    first <- 1L + grepl("counted|head|^square|corner|short|padded_[slr]|padded_upper$|_all", name)
    at <- sample(c(first, length(layout), sample(first:length(layout), 1L)), 1L)
    at <- min(at, length(layout))
    damage <- sample(names(damages), 1L)
    # These damages would leave a sound file of something else.
    relabels <- damage == "text" & !grepl("^0[.]", utils::tail(layout[[at]], 1L))
    if (any(length(layout[[at]]) < 3L, name == "bare_row", relabels)) damage <- "none"
    layout <- append(layout[-at], lapply(damages[[damage]](layout[[at]]), stats::na.omit), at - 1L)
    lines <- vapply(layout, paste, "", collapse = sep)
    # In PHYLIP's files a word after the label is part of it.
    if (startsWith(name, "counted") && any(grepl("^\\S+ checked", lines))) return(NULL)
    given <- if (startsWith(name, "pairs") && seed %% 2L) list(directed = FALSE, absent = 0)
    read <- tryCatch(
      do.call(from_lines, c(list(lines), given)),
      robustqap_error = function(e) NULL, robustqap_warning = function(w) NULL
    )
    if (is.null(read)) return(NULL)
    units <- if (!startsWith(name, "bare")) rownames(m)
    named <- all(setequal(rownames(read), units), setequal(colnames(read), units))
    right <- all(named, identical(dim(read), dim(m))) &&
      isTRUE(all.equal(`diag<-`(in_order_of(read, m), 0), m))
    if (!right) paste(c(paste(seed, name, damage, at), lines), collapse = "\n")
  }, layouts, names(layouts))
  as.character(unlist(wrong))
}
