# Use the user's permutations. block: integer, for each unit or cluster that moves. Gives a scheme.
supplied_scheme <- function(model, settings, ..., block = unit_blocks(model)) {
  if (isTRUE(settings$exact)) {
    abort(
      "`exact = TRUE` has no meaning beside a matrix of `permutations`.",
      remedy = "Give only one."
    )
  }
  rows <- settings$permutations
  if (is.data.frame(rows)) rows <- as.matrix(rows)
  if (is.list(rows)) rows <- joined_permutations(rows, model$layout)
  check_permutation_shape(rows, length(block), if (!all(model$kept)) length(model$kept))
  if (!is.null(settings$reps_name) && settings$reps != nrow(rows)) {
    abort(
      c(code(settings$reps_name), " does not match `permutations`."),
      paste0("It is ", settings$reps, ", and they have ", nrow(rows), " rows."), "Give only one."
    )
  }
  listed_scheme(rows, block)
}

# A scheme that lists its permutations.
# rows: numeric matrix, a permutation in each row. block: integer, each unit's block, which the
# permutations must respect. ...: for `as_scheme()`. Gives a scheme.
listed_scheme <- function(rows, block, ...) {
  n <- ncol(rows)
  check_reps(nrow(rows), "permutations")
  units <- match(t(unclass(rows)), seq_len(n))
  seen <- tabulate(units + rep((seq_len(nrow(rows)) - 1) * n, each = n), length(units))
  row_of <- function(flags) (which.max(flags) - 1) %/% n + 1
  if (any(seen != 1L)) {
    abort(
      c("Each row of `permutations` must hold the numbers 1 to ", n, " once."),
      paste0("Row ", row_of(seen != 1L), " lacks ", (which.min(seen) - 1) %% n + 1, "."),
      paste0("Make them as in t(replicate(999, sample(", n, "))).")
    )
  }
  strays <- block[units] != block
  if (any(strays)) {
    abort(
      "`permutations` must keep each unit within its stratum, network and mode.",
      paste0("Row ", row_of(strays), " does not."),
      "Leave out `permutations` to have them drawn, or pass a list with a matrix for each network."
    )
  }
  as_scheme("supplied", list(kind = "supplied", permutations = units), nrow(rows), ...)
}

# Check that permutations are a matrix with a column for each unit.
# units: integer. before: integer, the number of units before some were dropped, or `NULL`.
check_permutation_shape <- function(rows, units, before = NULL) {
  if (!is.matrix(rows) || !is.numeric(rows) || !nrow(rows)) {
    abort(
      "`permutations` must be a number, a matrix with a permutation per row, or a how() design.",
      given(rows)
    )
  }
  if (ncol(rows) != units) {
    abort(
      c("`permutations` must have a column for each of the ", units, " units."),
      paste0("It is ", size_text(dim(rows)), "."),
      if (identical(ncol(rows), before)) {
        "Units with no complete pair were dropped; `missing.units = \"keep\"` keeps them."
      } else if (nrow(rows) == units) {
        "Transpose it: each row is a permutation."
      } else {
        "Two-mode rows come before the columns, and networks follow one another."
      }
    )
  }
}

# Join permutations that were given for each network or mode.
# parts: list of matrices, each numbering its own units from 1. Gives a matrix over all units.
joined_permutations <- function(parts, layout) {
  parts <- set_parts(parts, layout, "permutations")
  sizes <- unit_sets(layout)$size
  Map(check_permutation_shape, parts, sizes)
  if (length(unique(vapply(parts, nrow, 0L))) > 1L) {
    abort("The matrices in `permutations` must have the same number of rows.")
  }
  do.call(cbind, Map(function(rows, before) unclass(rows) + before, parts, cumsum(sizes) - sizes))
}
