# Stop unless every matrix is square.
# sizes: list, the `pair_dim()` of each matrix. args: character, the name of each matrix.
check_square <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (sizes[[k]][1L] == sizes[[k]][2L]) next
    abort(
      c(code(args[k]), " must be square, with a row and a column for each unit."),
      paste0("It is ", size_text(sizes[[k]]), "."),
      c(
        raw_table_remedy(args[k]),
        "If rows and columns are different units in every matrix, use mode = \"twomode\"."
      )
    )
  }
}

# Stop unless all matrices have one size.
check_sizes <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (all(sizes[[k]] == sizes[[1L]])) next
    n <- sort(c(sizes[[1L]][1L], sizes[[k]][1L]))
    abort(
      c(code(args[1L]), " and ", code(args[k]), " must have the same size."),
      paste0("They are ", size_text(sizes[[1L]]), " and ", size_text(sizes[[k]]), "."),
      if (n[1L] > 3L && n[2L] == choose(n[1L], 2L)) {
        c("The larger has a unit for each pair of the smaller.", pair_vector_remedy("v", n[2L]))
      } else {
        "Subset both to the units they share, or name the units and use match.units = \"shared\"."
      }
    )
  }
}

# Stop unless both margins of a matrix have usable names, or none.
check_margins <- function(labels, arg, twomode) {
  if (!twomode && identical(labels$rows, labels$cols)) return(check_labels(labels$rows, arg))
  check_labels(labels$rows, arg, "row")
  check_labels(labels$cols, arg, "column")
}

# Stop if a two-mode matrix lies the other way round than another.
check_transposed <- function(labels, sizes, args) {
  named <- Position(function(own) any(lengths(own) > 0L), labels, nomatch = 1L)
  for (k in seq_along(sizes)[-1L]) {
    by_size <- any(sizes[[k]] != sizes[[1L]]) && all(sizes[[k]] == rev(sizes[[1L]]))
    if (!by_size && !names_cross(labels[[named]], labels[[k]])) next
    abort(
      c(code(args[k]), " has its rows and columns the other way round."),
      paste0("Its rows fit the columns of ", code(args[if (by_size) 1L else named]), "."),
      "Transpose it with t()."
    )
  }
}

# Stop if matrices have the same rows but unrelated columns, as tables of measurements do.
# labels: list, the `pair_names()` of each matrix.
check_raw_tables <- function(labels, sizes, args) {
  for (k in seq_along(sizes)[-1L]) {
    at <- c(1L, k)
    rows <- lapply(labels[at], `[[`, "rows")
    cols <- drop_automatic(lapply(labels[at], `[[`, "cols"))
    alike <- sizes[[1L]][1L] == sizes[[k]][1L] || any(rows[[1L]] %in% rows[[2L]])
    unrelated <- if (all(lengths(cols) > 0L)) {
      mean(is.na(find_some(cols[[1L]], cols[[2L]]))) == 1 &&
        is.null(c(find_affixes(cols[[1L]], cols[[2L]]), spelling_hint(cols[[1L]], cols[[2L]])))
    } else {
      sizes[[1L]][2L] != sizes[[k]][2L]
    }
    if (!alike || !unrelated) next
    raw <- args[at][vapply(sizes[at], diff, 0) != 0]
    abort(
      c(code(args[1L]), " and ", code(args[k]), " do not have the same columns."),
      paste0("They are ", size_text(sizes[[1L]]), " and ", size_text(sizes[[k]]), "."),
      c(
        raw_table_remedy(if (length(raw)) raw else args[at]),
        "Two-mode matrices must have the same rows and the same columns."
      )
    )
  }
}

# What to do with tables of measurements. args: character, their names. Gives a string.
raw_table_remedy <- function(args) {
  paste0(
    "A table with a row for each unit and a column for each variable needs distances first: ",
    paste0("dist(scale(", args, "))", collapse = " and "), ", or vegan::vegdist() for species."
  )
}

# Do the rows of one matrix carry the column names of another, and not its row names?
# a, b: lists of `rows` and `cols`, each character or `NULL`.
names_cross <- function(a, b) {
  crosses <- function(one, other) same_units(one, other) && !is_automatic(one)
  (crosses(a$rows, b$cols) || crosses(a$cols, b$rows)) &&
    !same_units(a$rows, b$rows) && !same_units(a$cols, b$cols)
}

# Report a square matrix whose rows and columns have different names. rows, cols: character.
refuse_margins <- function(rows, cols, arg) {
  at <- find_some(rows, cols)
  holders <- paste0(c("rownames(", "colnames("), arg, ")")
  abort(
    c("The rows and columns of ", code(arg), " do not name the same units."),
    name_differences(rows, cols, c("the rows", "the columns")),
    c(
      spelling_hint(rows, cols) %||% affix_hint(rows, cols, as.list(holders)),
      "Give each unit the same name in its row and its column.",
      if (all(is.na(at))) "If rows and columns are different units, use mode = \"twomode\"."
    )
  )
}

# Report two matrices with different names.
# labels: list, each matrix's unit names. pair: integer, the positions of the two. inputs: list, as
# for `match_one_mode()`. noun: string, what is named, in the singular.
refuse_names <- function(labels, pair, inputs, noun) {
  a <- labels[[pair[1L]]]
  b <- labels[[pair[2L]]]
  sides <- vapply(inputs$args[pair], code, "", USE.NAMES = FALSE)
  automatic <- sides[c(is_automatic(a), is_automatic(b))]
  holders <- lapply(inputs$holders[pair], function(holder) {
    if (noun == "unit") holder else holder[if (noun == "row") 1L else length(holder)]
  })
  abort(
    c(sides[1L], " and ", sides[2L], " do not name the same ", noun, "s."),
    name_differences(a, b, sides),
    c(
      if (length(automatic) == 1L) paste("The names of", automatic, "may be automatic labels."),
      name_remedy(a, b, holders, noun)
    )
  )
}

# How to make two sets of names agree. Never by removing them: nothing shows that the two are in one
# order.
# Gives character.
name_remedy <- function(a, b, holders, noun = "unit") {
  common <- sum(!is.na(find_some(a, b)))
  affixes <- affix_hint(a, b, holders)
  c(
    spelling_hint(a, b), affixes,
    if (common) {
      paste0("To test the ", count_of(common, noun), " they share, use match.units = \"shared\".")
    } else if (is.null(affixes)) {
      paste0("Give each ", noun, " the same name in both.")
    }
  )
}

# Report a first matrix without names that could follow either of two orders.
# pair: character, the names of the two matrices that differ.
refuse_position <- function(arg, pair, noun) {
  abort(
    c(code(arg), " has no ", noun, " names of its own, so its order is ambiguous."),
    paste0(code(pair[1L]), " and ", code(pair[2L]), " list their ", noun, "s in different orders."),
    paste0("Name the ", noun, "s of ", code(arg), ", or put all matrices in one order.")
  )
}

# Report an input without names where position means nothing. why: string, the reason.
refuse_unnamed <- function(arg, why, noun = "unit") {
  abort(
    c(code(arg), " has no ", noun, " names, and cannot be matched by position."), why,
    paste0("Name its ", noun, "s, or for a column of `data` give `id`.")
  )
}

# Report an input without names that meets units numbered out of order.
# units: character, the numbers. signal: `abort` or `warn`. holder: string, the code that gives
# `units`.
report_shuffled <- function(arg, units, signal = warn, holder = "those numbers") {
  numbers <- paste(range(as.numeric(units)), collapse = ":")
  signal(
    c(
      code(arg), " has no unit names, ",
      if (identical(signal, warn)) "and is matched by position." else "so its order is ambiguous."
    ),
    paste0("The units are numbered, but come in the order ", listing(units, ""), "."),
    c(
      paste0("If it is in the order of the numbers, name its units ", numbers, "."),
      paste0("If it is in the order shown, name its units by ", holder, ".")
    )
  )
}
