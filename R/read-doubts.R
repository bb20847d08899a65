# What was read from a file. values: a matrix.
# lone: flag, was each pair given once, so that there is nothing to choose between?
# listed: flag, is it a table of pairs? merged: number, the repeats of ties that it counts once.
# labelled, shape: phrases that say where the labels were, and how the values were laid out.
# `notes` are further such phrases, and `suspicion` that of `suspect_triangles()`.
new_reading <- function(values, twomode = FALSE, lone = FALSE, listed = FALSE, merged = 0,
                        labelled = NULL, shape = NULL) {
  c(as.list(environment()), list(notes = NULL, suspicion = NULL))
}

# Give up a reading of a file. `read_settled()` tries the others, and advises those that work.
# what, found, remedy: as for `abort()`. tries: list of lists of arguments of `read_pairwise()`,
# each named by the condition under which it is right.
# then: what to do after the tries. "stop"; "take" the only one that works; "warn" and go on with
# the first; or "ask", which stops too, but only for a fact that no file of this layout holds.
doubt <- function(what, found = NULL, remedy = NULL, tries = list(), then = "stop") {
  stop(errorCondition(
    bullets(what, found, remedy), class = c("robustqap_doubt", "robustqap_error"),
    what = what, found = found, remedy = remedy, tries = tries, then = then
  ))
}

# Read a file, and settle its doubts.
# read: function of a list of arguments, which gives a reading. given: list, the caller's arguments.
read_settled <- function(read, given) {
  found <- tryCatch(read(given), robustqap_doubt = identity)
  if (!inherits(found, "condition")) return(found)
  tried <- try_readings(found, read, given)
  works <- tried[vapply(tried, `[[`, NA, "works")]
  if (found$then == "take" && length(works) == 1L) {
    return(works[[1L]]$reading %||% read_settled(read, works[[1L]]$given))
  }
  advice <- c(vapply(works, `[[`, "", "advice"), found$remedy)
  # If no way out works, the trouble is what the first of them met.
  if (!length(advice) && length(tried)) return(read_settled(read, tried[[1L]]$given))
  if (found$then != "warn" || is.null(tried[[1L]]$reading)) abort(found$what, found$found, advice)
  warn(found$what, found$found, advice)
  tried[[1L]]$reading
}

# Try the ways out of a doubt. Gives for each a list: the arguments `given`, the `reading` if they
# give one, the `advice`, and the flag `works`, also set if only a further argument is lacking.
try_readings <- function(doubt, read, given) {
  tries <- Filter(function(try) !identical(given[names(try)], try), doubt$tries)
  Map(function(try, condition) {
    given[names(try)] <- try
    found <- tryCatch(read(given), robustqap_error = identity)
    reading <- if (!inherits(found, "condition")) found
    arguments <- toString(paste(names(try), "=", vapply(try, deparse1, "", control = NULL)))
    list(
      given = given, reading = reading, works = any(!is.null(reading), found$then == "ask"),
      advice = paste0(
        "If ", condition, ", set ", arguments,
        if (!is.null(reading)) paste(", which gives", reading_size(reading)), "."
      )
    )
  }, tries, names(tries))
}

# How many units a reading has. Gives a string.
reading_size <- function(reading) {
  x <- reading$values
  if (reading$twomode) paste(size_text(dim(x)), "units, two-mode") else count_of(nrow(x), "unit")
}

# Choose one of the matrices of a file.
# names: character, one for each, perhaps blank. which: the argument. Gives its position.
pick_matrix <- function(names, which) {
  if (is.null(which) && length(names) == 1L) return(1L)
  at <- if (is.character(which)) match(which, names) else match(which, seq_along(names))
  if (isTRUE(at > 0L)) return(at)
  choices <- sprintf("%d (\"%s\")", seq_along(names), printable(names))
  choices[!nzchar(names)] <- base::which(!nzchar(names))
  doubt(
    c("`which` must pick one of the matrices that `file` declares."),
    c(paste0("It has ", listing(choices, "", 15L), "."), if (!is.null(which)) given(which)),
    "Give its number or name, as in which = 1.", then = "ask"
  )
}

# Report a file without a block of numbers. lines: character, its lines that are not blank.
refuse_no_numbers <- function(lines) {
  marks <- Filter(function(mark) any(grepl(mark, lines, fixed = TRUE)), c(":", "&", "~"))
  names(marks) <- rep("that parts its fields", length(marks))
  doubt(
    "`file` holds neither a block of numbers nor a table of pairs.",
    if (length(lines)) paste0("It begins ", listing(printable(lines[1L])), ".") else "It is empty.",
    "Read categories with read.csv(), and pass the data frame.",
    c(lapply(marks, function(mark) list(sep = mark)), each_a_pair)
  )
}

each_a_pair <- list("each line is a pair" = list(pair = 1:2))

# Report a value that is not a number.
# line: its line's number. field: string. could_lack: flag, could it mark a missing value?
refuse_field <- function(line, field, could_lack = TRUE) {
  doubt(
    "`file` has text where a number should be.",
    paste0("Line ", line, " holds ", listing(printable(field)), "."),
    c(
      if (grepl("^-?[0-9]*[.,][0-9]+$", field)) "Use one decimal mark throughout, and set `dec`.",
      if (resembles_number(field)) "Write plain numbers, without units or symbols.",
      if (!resembles_number(field)) "Read categories with read.csv(), and pass the data frame."
    ),
    if (could_lack) list("it marks a missing value" = list(na = field))
  )
}

# Ask whether the first row is a header. top: character, its fields.
refuse_first_row <- function(top, then = "stop") {
  tries <- list("it holds values" = list(header = FALSE), "it holds labels" = list(header = TRUE))
  doubt(
    "The first row of `file` could hold either labels or values.",
    paste0("It reads ", listing(printable(top), most = 4L), "."),
    tries = tries[c(then != "take", TRUE)], then = then
  )
}

# Ask whether the first column holds labels. firsts: character, its fields.
refuse_first_column <- function(firsts, then = "stop") {
  tries <- list("it holds values" = list(labels = FALSE), "it holds labels" = list(labels = TRUE))
  doubt(
    "The first column of `file` could hold either labels or values.",
    paste0("Each row has its own number: ", listing(firsts, ""), "."),
    tries = tries[c(then != "take", TRUE)], then = then
  )
}

# Stop unless a file has as many units as it says.
# size: integer, how many were found. count: number or `NULL`, how many were declared.
check_count_of_units <- function(size, count) {
  if (all(size == count)) return(invisible())
  doubt(
    c(
      "`file` announces ", count_of(count, "unit"), ", but has values for ",
      size_text(unique(size)), "."
    ),
    remedy = "Check that it is complete, or remove the announcement."
  )
}

# Stop unless each unit of a file has a label of its own. sets: list of character or `NULL`.
check_distinct <- function(sets) {
  for (labels in sets) {
    repeated <- !nzchar(labels) | duplicated(labels)
    if (!any(repeated)) next
    doubt(
      "`file` does not give each unit a label of its own.",
      paste0("Empty or repeated: ", listing(printable(unique(labels[repeated]))), "."),
      "Rename them in the file. If it holds several tables, choose one with `skip` and `nlines`."
    )
  }
}

# Stop if a grid is a triangle only because its lines are too short for anything else.
check_reach <- function(grid) {
  height <- length(grid$rows$line)
  short <- max(grid$rows$count) - grid$left < height - 1L || (grid$width == 1L && height > 2L)
  if (is.null(grid$half) || grid$step != 0L || !short) return(invisible())
  doubt(
    "`file` has too few columns for a matrix, and does not name two units on each line.",
    paste0("It has ", count_of(height, "row"), " of ", count_of(grid$width, "value"), "."),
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
  refuse_first_row(label_text(x[1L, ]), if (all(x == round(x), na.rm = TRUE)) if_whole else "take")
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
  # The first column of a ragged upper triangle could as well be a diagonal of kinships.
  if (all(column, !upper | nrow(x) > grid$height)) refuse_first_column(firsts, "take")
  if (is.null(grid$half) && unlike(x[1L, ], x[-1L, -ncol(x)])) {
    refuse_first_row(label_text(x[1L, ]), "take")
  }
  whole <- all(!is.null(grid$half), nrow(x) == grid$height, !anyDuplicated(firsts))
  if (whole) refuse_first_column(firsts, "warn")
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
    c(
      paste(
        "For the ties, use: m <- read_pairwise(file, labels = TRUE, na = 0);",
        "edge_matrix(na.omit(data.frame(from = rownames(m), to = c(m))), 0, TRUE, rownames(m))"
      )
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
    remedy = c(
      paste0("If it marks a missing value or a pair with no path, set na = ", code, "."),
      "If it is a value, set na = \"\"."
    )
  )
}
