#' Turn an edge list into a matrix
#'
#' Converts a table with a row for each pair of units into the labelled matrix that [qap_test()]
#' and [mrqap_test()] take.
#'
#' @details
#' The two units of a pair are taken from the columns named by `pair`, or else from `from` and `to`
#' (or `source` and `target`, `sender` and `receiver`, `ego` and `alter`, in any case), or else from
#' the first two columns. If those have no unit in common and two others do, as after a key column,
#' the others are taken.
#' The values come from the column named by `value`, or else from a column `value` or `weight`, or
#' else from the only other column. With no other column, every listed pair is 1.
#'
#' A pair may be listed more than once, and in an undirected list in either order, as long as its
#' value is the same each time. Repeats are not counted or summed: use [stats::aggregate()] first.
#'
#' @param edges A data frame or matrix with a row for each pair.
#' @param absent `0` or `NA`: the value of a pair that is not listed. Use `0` if it has no tie and
#'   `NA` if it was not observed. If the values are categories, `0` becomes the reference
#'   category `"0"`; a string names that category instead.
#' @param directed `TRUE` if a row describes the tie from the first unit to the second only,
#'   `FALSE` if it describes both directions. Not needed for a two-mode list.
#' @param units A vector of all units, in the order wanted, including those without ties. For a
#'   two-mode list, a list of two such vectors: the rows and the columns. By default, the units in
#'   `edges`: in increasing order if they are whole numbers, and else in order of appearance.
#' @param ... Must be empty.
#' @param value The column that holds the values, by name or number.
#' @param pair The two columns that hold the units, by name or number.
#' @param twomode `TRUE` if the two columns hold different kinds of unit, such as people and events.
#' @return A numeric matrix with the units as row and column names. If the values are categories,
#'   a factor with the same dimensions and names.
#' @examples
#' ties <- data.frame(from = c("Ana", "Ana", "Kim"), to = c("Kim", "Noor", "Noor"), hours = 1:3)
#' edge_matrix(ties, absent = 0, directed = TRUE)
#'
#' # Undirected, with a unit that has no ties
#' edge_matrix(ties, absent = 0, directed = FALSE, units = c("Ana", "Kim", "Lee", "Noor"))
#'
#' # People by events
#' visits <- data.frame(person = c("Ana", "Kim", "Kim"), event = c("fair", "fair", "play"))
#' edge_matrix(visits, absent = 0, twomode = TRUE)
#' @export
edge_matrix <- function(edges, absent, directed, units = NULL, ..., value = NULL, pair = NULL,
                        twomode = is.list(units) && length(units) == 2L) {
  if (...length()) {
    abort(
      "`...` must be empty.", paste0("Not known: ", code(...names() %||% "(unnamed)"), "."),
      "The arguments after `units` are `value`, `pair` and `twomode`, written in full."
    )
  }
  check_edge_flag(twomode, "twomode", "Use TRUE if the two columns hold different kinds of unit.")
  if (missing(directed)) directed <- if (twomode) TRUE
  check_edge_flag(directed, "directed", "Use FALSE if a row describes both directions of a tie.")
  pairs <- read_edge_table(edges, value, pair, twomode)
  values <- pairs$values[[1L]]
  if (missing(absent)) absent <- NULL
  check_absent(absent, is.factor(values))
  labels <- if (is.null(units)) choose_order(pair_units(pairs, "row")) else edge_units(pairs, units)
  if (is.null(units)) check_spellings(labels, "edges", "units")
  cells <- pair_cells(pairs, labels)
  mirror <- !directed && !twomode
  check_one_value(pairs, first_rows(cells, !mirror), "edges", function(at) {
    c(
      if (cells[at[1L], 1L] != cells[at[2L], 1L]) {
        c(
          "If the two directions can differ, use directed = TRUE.",
          "To average them, take (m + t(m)) / 2 of that, or use read_pairwise(triangle = \"mean\")."
        )
      },
      "Combine the rows of each pair first, for example with aggregate()."
    )
  })
  if (!is.factor(values)) return(fill_cells(cells, values, as.double(absent), mirror, labels))
  levels <- union(as.character(absent[!is.na(absent)]), levels(values))
  codes <- fill_cells(cells, match(values, levels), match(absent, levels), mirror, labels)
  structure(codes, levels = levels, class = "factor")
}

# Stop unless an argument of `edge_matrix()` is `TRUE` or `FALSE`. remedy: string, what it means.
check_edge_flag <- function(x, arg, remedy) {
  if (!isTRUE(x) && !isFALSE(x)) abort(c(code(arg), " must be TRUE or FALSE."), remedy = remedy)
}

# Stop unless the meaning of an unlisted pair is given.
# absent: any object; `NULL` if not given. categorical: flag, are the values categories?
check_absent <- function(absent, categorical) {
  if (is.atomic(absent) && length(absent) == 1L) {
    valid <- is.na(absent) || if (is.character(absent)) categorical else absent == 0
    if (valid) return(invisible())
  }
  abort(
    "`absent` must be 0 or NA: an edge list does not say what a pair that it leaves out means.",
    remedy = c(
      "Use absent = 0 if such a pair has no tie.",
      "Use absent = NA if it was not observed and should be left out of the analysis."
    )
  )
}

# Check the `units` of an edge list. pairs: a pair list. Gives the same as `pair_units()`.
edge_units <- function(pairs, units) {
  sets <- if (pairs$twomode) units else list(units, units)
  if (!is.list(sets) || length(sets) != 2L || !all(vapply(sets, is.atomic, NA))) {
    abort("`units` must be a vector, or for a two-mode list a list of two vectors.")
  }
  Map(function(set, end) {
    labels <- clean_text(label_text(set), "units")
    if (anyNA(labels) || anyDuplicated(labels)) {
      abort(
        "`units` must name each unit once.",
        paste0("Missing or repeated: ", listing(labels[is.na(labels) | duplicated(labels)]), ".")
      )
    }
    unknown <- setdiff(levels(end), c(labels, NA))
    if (!length(unknown)) return(labels)
    abort(
      "`edges` has units that are not in `units`.",
      paste0("Only in `edges`: ", listing(printable(unknown)), "."),
      c(spelling_hint(unknown, labels), "Add them to `units`, or remove their rows from `edges`.")
    )
  }, unname(as.list(sets)), list(pairs$from, pairs$to))
}
