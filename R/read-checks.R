# What every reading must pass: each line is accounted for, and the result is plausible.

# Account for the lines that a layout does not use: each must be a comment, title or caption.
# layout: a table or a grid, with `span`, the first and last line of its values; `notes`, the other
# lines, header aside; and `telling`, those that fit too well to be notes.
check_notes <- function(layout, text, options) {
  lines <- text_lines(text, layout$notes)
  notes <- read_rows(as_text(lines), options)$rows
  line <- layout$notes[notes$line]
  inside <- line > layout$span[1L] & line < layout$span[2L]
  # A caption may hold a number or two, and a title any.
  numeric <- line > layout$span[2L] & notes$numeric & (
    notes$cells > 2L | (notes$words == 0L & notes$cells > 1L) |
      (line == layout$span[2L] + 1L & notes$words < 2L & notes$cells > 0L)
  )
  comment <- grepl("^[\\s,;|\"]*(#|$)", lines[notes$line], perl = TRUE) & !line %in% layout$labelled
  i <- which(!comment & (inside | numeric | line %in% layout$telling))[1L]
  if (is.na(i)) return(invisible())
  tries <- list(
    "the values end before it" = list(nlines = line[i] - 1 - options$skip),
    "the values come after it" = list(skip = as.double(line[i]))
  )
  # Part of a table of pairs is a table of pairs, so trying it proves nothing.
  possible <- is.null(layout$pair) | c(line[i] > layout$span[2L], line[i] < layout$span[1L])
  doubt(
    c("Line ", line[i], " of `file` does not fit the lines around it."),
    paste0(
      "It has ", count_of(notes$count[i], "field"), ", and reads ",
      listing(printable(lines[notes$line[i]])), "."
    ),
    "Complete or remove the line, and put quotes around a label that holds the separator (`sep`).",
    tries[possible]
  )
}

# Stop unless a file has as many units as it says.
# size: integer, how many were found. count: number or `NULL`, how many were declared.
check_count_of_units <- function(size, count) {
  if (all(size == count)) return(invisible())
  doubt(
    c("`file` announces ", count_of(count, "unit"), ", but has ", size_text(unique(size)), "."),
    remedy = "Check that it is complete, or remove the announcement."
  )
}

# Stop unless each unit of a file has a label of its own. sets: list of character or `NULL`.
check_distinct <- function(sets) {
  repeated <- unlist(lapply(sets, function(labels) labels[!nzchar(labels) | duplicated(labels)]))
  if (!length(repeated)) return(invisible())
  doubt(
    "`file` does not give each unit a label of its own.",
    paste0("Empty or repeated: ", listing(printable(unique(repeated))), "."),
    "Rename them in the file. If it holds several tables, choose one with `skip` and `nlines`."
  )
}

# Look for signs that labels were read as values. x: the matrix that was read.
check_plausible <- function(x, grid, options) {
  if (two_kinds(x)) return(if (length(rownames(x))) check_nominations(x) else check_oblong(x, grid))
  if (length(grid$header) && is.null(options$header)) check_measured_labels(grid$labels)
  if (length(c(grid$labels, grid$header, options$key, options$header, options$diagonal))) return()
  if (length(unique(diag(x))) > 1L) check_edges(x, grid) else if (is.null(grid$half)) check_rim(x)
}

# Doubt labels that are long decimals in no order. If a symmetric matrix loses its first cell, its
# first row and column look like labels. labels: character.
check_measured_labels <- function(labels) {
  measured <- mean(grepl("^-?[0-9]*[.,][0-9]{3,}$", labels)) > 0.5
  if (!isTRUE(measured && is.unsorted(parse_numbers(chartr(",", ".", labels))))) return()
  doubt(
    "The labels of `file` look like values.", paste0("They are ", listing(labels, most = 4L), "."),
    "Check that its first row is whole.", list("they are labels" = list(labels = TRUE)), "warn"
  )
}

# Doubt a rectangle without row labels that is a square but for a line too many, or some too few.
check_oblong <- function(x, grid) {
  twice <- if (nrow(x) == ncol(x) + 1L) anyDuplicated(x) else 0L
  if (twice && length(unique(diag(x[-twice, ]))) == 1L) refuse_repeat(grid$rows$line[twice])
  block <- unname(x[, seq_len(min(dim(x)))])
  if (!identical(block, t(block)) || length(unique(block[lower.tri(block)])) < 3L) return()
  warn(
    "`file` is read as two-mode, but may be a symmetric matrix that has lost its last rows.",
    describe_grid(grid), "Check that it is complete. If it is, set labels = FALSE."
  )
}

# Stop if a grid is a triangle only because its lines are too short for anything else.
check_reach <- function(grid) {
  reach <- if (grid$width == 1L) 1L else max(grid$rows$count) - grid$left
  if (is.null(grid$half) || grid$step != 0L || reach >= grid$height - 1L) return(invisible())
  doubt(
    "`file` has too few columns for a matrix, and no two units on a line.", describe_grid(grid),
    c(
      "If one field names both units of a pair, split it into two columns.",
      "With a row for each unit, read it with read.delim(), and pass it as `data` or to dist()."
    ),
    list("spaces part its fields too" = list(sep = "")), "take"
  )
}

# Doubt a matrix without labels whose first row and column may be the numbers of its units: rising
# whole numbers round a block with a zero diagonal. x: a square matrix.
check_rim <- function(x) {
  ids <- x[-1L, 1L]
  rim <- nrow(x) > 3L && is_id_like(ids) && !is.unsorted(ids, strictly = TRUE) &&
    identical(ids, x[1L, -1L]) && all(diag(x) %in% 0)
  if (!rim) return(invisible())
  # Whole numbers throughout could be distances, with the units sorted by that from the first.
  if_whole <- if (all(diff(ids) == 1)) "stop" else "warn"
  refuse_edge("header", x[1L, ], if (all(x == round(x), na.rm = TRUE)) if_whole else "take")
}

# Doubt a matrix without labels whose diagonal varies: an edge may hold labels such as 10.1.
# x: a square matrix. grid: the grid that it was read from.
check_edges <- function(x, grid) {
  firsts <- grid$rows$lead1
  unlike <- function(edge, rest) {
    edge <- edge[!is.na(edge)]
    numbered <- is_id_like(edge) && any(rest != round(rest), na.rm = TRUE)
    length(edge) > 2L && any(numbered, min(edge) > max(rest, -Inf, na.rm = TRUE))
  }
  upper <- grid$step == -1L
  column <- if (upper) unlike(diag(x), x[row(x) < col(x)]) else unlike(x[, 1L], x[, -1L])
  # There, zeros beside the first column are the true diagonal.
  column <- column | (upper && nrow(x) > 3L && all(diag(x[, -1L]) %in% 0))
  # The first column of a ragged upper triangle could as well be a diagonal of kinships.
  if (all(column, !upper | nrow(x) > grid$height)) refuse_edge("labels", firsts, "take")
  row <- is.null(grid$half) && unlike(x[1L, ], x[-1L, -ncol(x)])
  if (row) refuse_edge("header", x[1L, ], "take")
  whole <- all(!is.null(grid$half), nrow(x) == grid$height, !anyDuplicated(firsts))
  if (whole) refuse_edge("labels", firsts, "warn")
}

# Stop if the values of a two-mode matrix are the ids of its rows, as in a survey of friends.
check_nominations <- function(x) {
  ids <- rownames(x)
  if (!is_id_like(ids) || !all(x[1L, ] %in% c(ids, 0, NA))) return(invisible())
  named <- which(!is.na(x) & x != 0)
  cells <- cbind(row(x)[named], match(x[named], as.numeric(ids)))
  if (anyNA(cells) || anyDuplicated(first_rows(cells, TRUE))) return(invisible())
  if (any(cells[, 1L] == cells[, 2L], length(unique(cells[, 2L])) <= nrow(x) / 2)) return()
  doubt(
    "`file` seems to list, for each unit, the numbers of the units that it names.",
    "Every value is the label of another row.",
    paste(
      "For the ties, use: m <- read_pairwise(file, labels = TRUE, na = 0);",
      "edge_matrix(na.omit(data.frame(from = rownames(m), to = c(m))), 0, TRUE, rownames(m))"
    ),
    list("the values are measurements" = list(labels = TRUE))
  )
}

# Warn if one negative whole number stands among positive values, as a code for a missing one does.
check_negative_code <- function(x) {
  code <- min(x, 0, na.rm = TRUE)
  if (any(code == 0, code != round(code), !is.finite(code))) return(invisible())
  count <- sum(x == code, na.rm = TRUE)
  # Signed ties and ratings are small whole numbers.
  rated <- code > -9 && all(x == round(x), na.rm = TRUE) && max(x, na.rm = TRUE) <= 10
  if (any(count < 2L, count < sum(x < 0, na.rm = TRUE), rated)) return(invisible())
  warn(
    c("`file` has the value ", code, " in ", count_of(count, "cell"), ", and no other below 0."),
    remedy = paste0("If it means missing or no path, set na = ", code, ". If not, set na = \"\".")
  )
}
