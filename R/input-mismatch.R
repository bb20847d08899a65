#' Stop unless every matrix is square
#' @inheritParams match_one_mode
#' @return `NULL`, invisibly.
#' @noRd
check_square <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (sizes[[k]][1L] == sizes[[k]][2L]) next
    abort(
      c(code(args[k]), " must be square, with a row and a column for each unit."),
      paste0("It is ", size_text(sizes[[k]]), "."),
      "If rows and columns are different units in every matrix, use mode = \"twomode\"."
    )
  }
}

#' Stop unless all matrices have one size
#' @inheritParams match_one_mode
#' @return `NULL`, invisibly.
#' @noRd
check_sizes <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (all(sizes[[k]] == sizes[[1L]])) next
    abort(
      c(code(args[1L]), " and ", code(args[k]), " must have the same size."),
      paste0("They are ", size_text(sizes[[1L]]), " and ", size_text(sizes[[k]]), "."),
      "Subset both to the units they share."
    )
  }
}

#' Stop unless both margins of a matrix have usable names, or none
#' @inheritParams own_units
#' @inheritParams match_units
#' @return `NULL`, invisibly.
#' @noRd
check_margins <- function(labels, arg, twomode) {
  if (!twomode && identical(labels$rows, labels$cols)) return(check_labels(labels$rows, arg))
  check_labels(labels$rows, arg, "row")
  check_labels(labels$cols, arg, "column")
}

#' Stop if a two-mode matrix lies the other way round than another
#' @inheritParams match_one_mode
#' @return `NULL`, invisibly.
#' @noRd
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

#' Do the rows of one matrix carry the column names of another, and not its row names?
#' @param a,b Lists of `rows` and `cols`, each character or `NULL`.
#' @return Flag.
#' @noRd
names_cross <- function(a, b) {
  crosses <- function(one, other) same_units(one, other) && !is_automatic(one)
  (crosses(a$rows, b$cols) || crosses(a$cols, b$rows)) &&
    !same_units(a$rows, b$rows) && !same_units(a$cols, b$cols)
}

#' Report a square matrix whose rows and columns have different names
#' @param rows,cols Character.
#' @param arg String: the matrix's name.
#' @return Does not return.
#' @noRd
refuse_margins <- function(rows, cols, arg) {
  disjoint <- length(unmatched(rows, cols)) == length(rows)
  abort(
    c("The rows and columns of ", code(arg), " do not name the same units."),
    name_differences(rows, cols, c("the rows", "the columns")),
    c(
      spelling_hint(rows, cols),
      if (disjoint) "If rows and columns are different units, use mode = \"twomode\".",
      "If they are the same units in the same order, copy the row names to the columns."
    )
  )
}

#' Report two matrices with different names
#' @param a,b Character: their unit names.
#' @param pair Character: their own two names.
#' @param noun String: what is named, in the singular.
#' @return Does not return.
#' @noRd
refuse_names <- function(a, b, pair, noun) {
  sides <- vapply(pair, code, "", USE.NAMES = FALSE)
  automatic <- sides[c(is_automatic(a), is_automatic(b))]
  abort(
    c(sides[1L], " and ", sides[2L], " do not name the same ", noun, "s."),
    name_differences(a, b, sides),
    c(
      spelling_hint(a, b),
      if (length(automatic) == 1L) paste("The names of", automatic, "may be automatic labels."),
      paste0("Subset both to the ", noun, "s they share, or remove the names to match by position.")
    )
  )
}

#' Report a first matrix without names that could follow either of two orders
#' @param arg String: its name.
#' @inheritParams refuse_names
#' @return Does not return.
#' @noRd
refuse_position <- function(arg, pair, noun) {
  abort(
    c(code(arg), " has no ", noun, " names of its own, so its order is ambiguous."),
    paste0(code(pair[1L]), " and ", code(pair[2L]), " list their ", noun, "s in different orders."),
    paste0("Name the ", noun, "s of ", code(arg), ", or put all matrices in one order.")
  )
}
