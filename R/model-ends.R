# The two units of each slot. Gives a list of `row` and `column`, both integer.
slot_units <- function(layout) {
  sizes <- layout$rows + if (layout$mode == "twomode") layout$cols else 0L
  before <- rep(cumsum(sizes) - sizes, layout$cols)
  height <- rep(layout$rows, layout$cols)
  column <- sequence(layout$cols)
  above <- if (layout$mode == "graph") column - layout$diag else 0L
  list(
    row = sequence(height - above, before + above + 1L),
    column = rep(before + column + if (layout$mode == "twomode") height else 0L, height - above)
  )
}
