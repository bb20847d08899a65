# Which unit each row of a table of attributes describes.

# Name the rows of a table.
# id: the argument. sets: list of character or `NULL`, the names of each set of units in the
# matrices; empty if there are none. used: character, the columns that are variables. guess: flag,
# without matrices, take any column of text? Gives character, or `NULL` to go by position.
row_ids <- function(table, id, sets, used = NULL, arg = "data", guess = FALSE) {
  if (!is.null(id)) return(stated_ids(table, id, sets, arg))
  named <- Filter(length, sets)
  columns <- lapply(Filter(function(v) is.atomic(v) && is.null(dim(v)), table), label_text)
  own <- if (.row_names_info(table) > 0L) rownames(table)
  real <- is.character(attr(table, "row.names"))
  free <- columns[!names(columns) %in% used | is_id_header(names(columns))]
  free <- Filter(function(v) !anyDuplicated(v) & !anyNA(v), free)
  if (!length(named)) {
    if (real) return(own)
    likely <- free[is_id_header(names(free))]
    if (!length(sets)) return(Find(is_wordy, c(likely, if (guess) free)) %||% own)
    warn_possible_id(Filter(is_shuffled, likely), arg)
    return(NULL)
  }
  if (all(vapply(named, is_automatic, NA))) return(numbered_ids(free, own, named, arg))
  if (real) columns <- c(list("row names" = own), columns)
  listed_ids(columns, names(free), Filter(Negate(is_automatic), named), arg) %||% own
}

# The column that names the rows of a table of coordinates, where all numbers are axes.
# columns: named list. Gives an integer of length 0 or 1.
id_column <- function(columns, id) {
  if (isTRUE(id %in% names(columns))) return(match(id, names(columns)))
  text <- vapply(columns, function(v) is.character(v) || is.factor(v), NA)
  announced <- is_id_header(names(columns))
  repeats <- vapply(columns, function(v) sum(duplicated(v)), 0L)
  # A column with a few repeats still names the places, and matching will then list them.
  found <- which((text | announced) & repeats <= lengths(columns) / 10)
  utils::head(found[order(repeats[found], !text[found], !announced[found])], 1L)
}

# Which column names announce identifiers? Gives logical.
is_id_header <- function(header) {
  words <- paste0(
    "(^|[._ ])(id|name|label|code|node|unit|actor|vertex|site|sample|plot|station|subject|",
    "individual|person|pop|population|species|row[._]?name)s?$"
  )
  grepl(words, header, ignore.case = TRUE, useBytes = TRUE) |
    grepl("[a-z]I[Dd]$", header, useBytes = TRUE)
}

# Read the column that `id` names. Gives character.
stated_ids <- function(table, id, sets, arg) {
  at <- find_columns(id, names(table), 1L, "id", arg)
  ids <- label_text(table[[at]])
  units <- unique(unlist(sets))
  if (length(sets) < 2L || is.null(units)) check_labels(ids, paste0(arg, "$", names(table)[at]))
  if (length(sets) && is.null(units) && !setequal(ids, seq_along(ids))) {
    abort(
      "`id` cannot be matched, because the matrices have no unit names.",
      remedy = "Give them dimnames(), or leave out `id` if the rows are in their order."
    )
  }
  absent <- is.na(find_some(as.character(units), ids))
  if (length(units) && all(absent)) refuse_ids(units, ids, names(table)[at], arg)
  ids
}

# Find the identifiers of units that are called 1 to n, as R calls units that have no names.
# free: named list of character: the columns that could be identifiers. own: character or `NULL`:
# the row names. Gives the same as `row_ids()`.
numbered_ids <- function(free, own, sets, arg) {
  lists_units <- function(v) any(vapply(sets, same_units, NA, v))
  found <- Filter(lists_units, free)
  # Any other column of those numbers could as well hold ranks.
  sure <- is_id_header(names(found)) | vapply(found, is_wordy, NA)
  doubtful <- Filter(function(v) is_shuffled(v) && !identical(v, own), found)
  if (!any(sure)) warn_possible_id(doubtful, arg)
  chosen <- c(found[sure], list("row names" = own))[1L]
  ids <- chosen[[1L]]
  if (!is.null(ids) && lists_units(ids) && !is_automatic(ids)) {
    # Row names that are numbers are what sorting leaves behind, and say less than a column does.
    (if (any(sure)) inform else warn)(
      c("The rows of ", code(arg), " are matched to the units by ", id_source(names(chosen)), "."),
      remedy = c(
        "If the matrices are in the present order of those rows, remove their dimnames().",
        "For a `dist`, that is attr(d, \"Labels\") <- NULL.",
        "Otherwise confirm it: give the column of unit numbers as `id`."
      )
    )
  }
  ids
}

# Find the column that lists named units.
# columns: named list of character: the row names, if they are text, and the columns. free:
# character, the names of the columns that could be identifiers. Gives character, or `NULL` if there
# is none.
listed_ids <- function(columns, free, sets, arg) {
  units <- unique(unlist(sets))
  at <- lapply(columns, function(v) find_some(units, v))
  found <- vapply(at, function(at) sum(!is.na(at)), 0L)
  once <- !vapply(columns, anyDuplicated, 0L)
  # A column with some of the names has misspelt or left out the others, which matching will list.
  enough <- ifelse(vapply(columns, is_wordy, NA), 0, min(lengths(c(list(units), columns))) / 2)
  found[found < length(units) & !(once & found > enough)] <- 0L
  if (!any(found > 0L)) return(check_unlisted(columns[c(free, "row names")], units, arg))
  best <- which(found == max(found))
  likely <- best[names(best) == "row names" | is_id_header(names(best))]
  if (length(likely)) best <- if (names(likely)[1L] == "row names") likely[1L] else likely
  if (length(unique(at[best])) > 1L) {
    warn(
      c("The rows of ", code(arg), " are matched by ", id_source(names(best)[1L]), "."),
      paste0("The units are also listed, in another order, by ", code(names(best)[-1L]), "."),
      paste0("Say which you mean, as in id = ", deparse1(names(best)[1L]), ".")
    )
  }
  columns[[best[1L]]]
}

# Look for identifiers that are spelt otherwise than the units, before going by position.
# columns: named list of character or `NULL`. units: character. Gives `units` if a column shows that
# the rows are in their order, else `NULL`.
check_unlisted <- function(columns, units, arg) {
  columns <- Filter(function(v) is_wordy(v) | is_id_like(v), columns)
  loose <- function(x) tolower(trimws(printable(x)))
  for (name in names(columns)) {
    v <- columns[[name]]
    at <- match(loose(units), loose(v))
    if (mean(is.na(at)) > 0.5) at <- find_affixes(units, v)$at
    if (identical(at, seq_along(v))) return(units)
    if (!is.null(at) && any(is_wordy(v), is_id_header(name))) refuse_ids(units, v, name, arg)
  }
  doubtful <- Filter(is_wordy, columns[is_id_header(names(columns))])
  if (length(doubtful) && is.null(columns[["row names"]])) {
    warn(
      c("The rows of ", code(arg), " are matched to the units by position."),
      paste0(code(names(doubtful)), " has none of their names, such as ", listing(units[1L]), "."),
      "Add a column with those names."
    )
  }
  NULL
}

# Warn of numbers that may be identifiers, and are not used as such.
# columns: named list of character.
warn_possible_id <- function(columns, arg) {
  if (!length(columns)) return(invisible())
  name <- names(columns)[1L]
  warn(
    c("The column ", code(name), " of ", code(arg), " is not used to match its rows to the units."),
    paste0("It could number the units, in another order: ", listing(columns[[1L]], ""), "."),
    c(
      paste0("If it gives each unit's row in the matrices, use id = ", deparse1(name), "."),
      "If not, remove that column."
    )
  )
}

# Report identifiers that are not the names of the units.
# units, ids: character. column: string, where `ids` are from.
refuse_ids <- function(units, ids, column, arg) {
  holder <- paste0(arg, "[[", deparse1(column), "]]")
  if (column == "row names") holder <- paste0("rownames(", arg, ")")
  abort(
    c("The units are not named as in ", id_source(column), " of ", code(arg), "."),
    name_differences(units, ids, c("the matrices", code(arg))),
    name_remedy(units, ids, list(c("rownames(y)", "colnames(y)"), holder))
  )
}

# Say where identifiers are from. Gives a string.
id_source <- function(column) {
  if (column == "row names") "the row names" else paste("the column", code(column))
}

# Warn where rows without names could follow either a table or the matrices.
# bare: character, the arguments whose rows have no names. ids: character or `NULL`: the unit of
# each of the table's rows. units: character or `NULL`: the units, in the order that the test uses.
check_one_order <- function(bare, ids, units, arg) {
  if (!length(bare) || !is.unsorted(match(units, ids), na.rm = TRUE)) return(invisible())
  warn(
    c(code(bare[1L]), " has no unit names, and is taken to be in the order of the matrices."),
    paste0("The rows of ", code(arg), " are in another order: if it follows them, this is wrong."),
    paste0("Give ", code(bare[1L]), " the names of the units, in a column or as its row names.")
  )
}
