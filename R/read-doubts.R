# What was read from a file. values: a matrix.
# lone: flag, was each pair given once, so that there is nothing to choose between?
# listed: flag, is it a table of pairs? merged: number, the repeats of ties that it counts once.
# labelled, shape: phrases that say where the labels were, and how the values were laid out.
new_reading <- function(values, lone = FALSE, listed = FALSE, merged = 0, labelled = NULL,
                        shape = NULL) {
  as.list(environment())
}

# Are the rows and the columns of a matrix different units?
two_kinds <- function(x) nrow(x) != ncol(x) || !identical(rownames(x), colnames(x))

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
        if (!is.null(reading)) paste(", which gives", matrix_size(reading$values)), "."
      )
    )
  }, tries, names(tries))
}

# How many units a matrix has. Gives a string.
matrix_size <- function(x) {
  if (two_kinds(x)) paste(size_text(dim(x)), "units, two-mode") else count_of(nrow(x), "unit")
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

# Ask whether an edge of the file holds labels. arg: "header" or "labels". fields: character.
refuse_edge <- function(arg, fields, then = "stop") {
  flags <- c("it holds values" = FALSE, "it holds labels" = TRUE)[c(then != "take", TRUE)]
  doubt(
    c("The first ", c(header = "row", labels = "column")[arg], " of `file` may hold labels."),
    paste0("It reads ", listing(printable(label_text(fields)), most = 4L), "."),
    tries = lapply(flags, function(flag) stats::setNames(list(flag), arg)), then = then
  )
}

# Ask whether a triangle includes the diagonal. height: integer, its number of rows.
refuse_diagonal <- function(height, then = "ask") {
  doubt(
    "`file` holds a triangle that may or may not include the diagonal.",
    paste0("It has ", height, " units if it does, and ", height + 1L, " if it does not."),
    tries = list("it does" = list(diagonal = TRUE), "it does not" = list(diagonal = FALSE)),
    then = then
  )
}

# Report a line that is there twice. line: its number.
refuse_repeat <- function(line) {
  doubt(c("Line ", line, " of `file` is there twice."), remedy = "Remove the copy.")
}

# Say where the block of numbers is. grid: from `measure_cells()`. Gives a sentence.
describe_grid <- function(grid) {
  size <- paste(count_of(grid$height, "row"), "of up to", count_of(grid$width, "value"))
  paste0("Lines ", grid$rows$line[1L], " to ", max(grid$rows$line), " have ", size, ".")
}
