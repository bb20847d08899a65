#' Put the matrices of one network in a common order of units
#' @param matrices Named list of labelled matrices; the names are shown in messages.
#' @param twomode Flag: are rows and columns different units?
#' @return A list: `dim`, integer; `names`, a list of `rows` and `cols`, each character or `NULL`;
#'   and `index`, for each matrix a list of `rows` and `cols` such that `m[rows, cols]` is in the
#'   common order, each `NULL` where it already is.
#' @noRd
match_units <- function(matrices, twomode) {
  args <- names(matrices)
  sizes <- lapply(matrices, pair_dim)
  labels <- lapply(matrices, pair_names)
  if (!twomode) check_square(sizes, args)
  index <- rep(list(list(rows = NULL, cols = NULL)), length(matrices))
  common <- labels[[1L]]
  if (all_same(sizes) && all_same(labels) && (twomode || identical(common$rows, common$cols))) {
    check_margins(common, args[1L], twomode)
  } else {
    for (k in seq_along(labels)) check_margins(labels[[k]], args[k], twomode)
    matched <- (if (twomode) match_two_modes else match_one_mode)(labels, sizes, args)
    common <- matched$names
    index <- matched$index
  }
  list(dim = sizes[[1L]], names = common, index = stats::setNames(index, args))
}

#' Are all elements of a list identical?
#' @param x A list.
#' @return Flag.
#' @noRd
all_same <- function(x) all(vapply(x, identical, NA, x[[1L]]))

#' Match matrices whose rows and columns are the same units
#' @param labels List: the `pair_names()` of each matrix.
#' @param sizes List: the `pair_dim()` of each matrix.
#' @param args Character: the name of each matrix.
#' @return List of `names` and `index`, as in `match_units()`.
#' @noRd
match_one_mode <- function(labels, sizes, args) {
  own <- Map(own_units, labels, args)
  matched <- match_margin(lapply(own, `[[`, "names"), args, "unit")
  check_sizes(sizes, args)
  index <- Map(function(rows, own) {
    cols <- if (is.null(rows)) own$cols else own$cols[rows] %||% rows
    list(rows = rows, cols = unless_in_order(cols))
  }, matched$index, own)
  list(names = list(rows = matched$names, cols = matched$names), index = index)
}

#' Match matrices whose rows and columns are different units
#' @inheritParams match_one_mode
#' @return List of `names` and `index`, as in `match_units()`.
#' @noRd
match_two_modes <- function(labels, sizes, args) {
  check_transposed(labels, sizes, args)
  rows <- match_margin(lapply(labels, `[[`, "rows"), args, "row")
  cols <- match_margin(lapply(labels, `[[`, "cols"), args, "column")
  check_sizes(sizes, args)
  list(
    names = list(rows = rows$names, cols = cols$names),
    index = Map(list, rows = rows$index, cols = cols$index)
  )
}

#' The units of one square matrix
#' @param labels List of `rows` and `cols`, each character or `NULL`.
#' @param arg String: the matrix's name.
#' @return A list: `names`, character or `NULL`, and `cols`, the integer order that makes the
#'   columns follow the rows, or `NULL` if they do.
#' @noRd
own_units <- function(labels, arg) {
  if (!identical(labels$rows, labels$cols)) labels <- drop_automatic(labels)
  if (is.null(labels$rows) || is.null(labels$cols)) {
    return(list(names = labels$rows %||% labels$cols, cols = NULL))
  }
  cols <- find_names(labels$rows, labels$cols)
  if (anyNA(cols)) refuse_margins(labels$rows, labels$cols, arg)
  list(names = labels$rows, cols = unless_in_order(cols))
}

#' Match one set of units across matrices
#' @param labels List: for each matrix, character or `NULL`.
#' @param args Character: the name of each matrix.
#' @param noun String: what is named, in the singular.
#' @return A list: `names`, character or `NULL`, and `index`, a list of integer orders or `NULL`s.
#' @noRd
match_margin <- function(labels, args, noun) {
  labels <- drop_automatic(labels)
  named <- which(lengths(labels) > 0L)
  index <- vector("list", length(labels))
  if (!length(named)) return(list(names = NULL, index = index))
  common <- labels[[named[1L]]]
  for (k in named[-1L]) {
    at <- find_names(common, labels[[k]])
    pair <- args[c(named[1L], k)]
    if (anyNA(at) || length(at) != length(labels[[k]])) {
      refuse_names(common, labels[[k]], pair, noun)
    }
    if (named[1L] > 1L && is.unsorted(at)) refuse_position(args[1L], pair, noun)
    index[k] <- list(unless_in_order(at))
  }
  list(names = common, index = index)
}

#' Drop an order that changes nothing
#' @param at An integer permutation, or `NULL`.
#' @return `at`, or `NULL` if it is the identity.
#' @noRd
unless_in_order <- function(at) if (is.unsorted(at)) at
