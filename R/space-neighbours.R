# Advice for a test whose matrices both follow a control that is a distance. It looks at 64 evenly
# spaced units at most, so that it costs little beside the test.
# columns: integer, the tested predictors. Gives named string, or
# `NULL`.
neighbour_advice <- function(model, columns) {
  layout <- model$layout
  plain <- c(length(layout$rows) == 1L, layout$mode != "twomode", layout$rows[1L] >= 8L)
  if (length(model$predictors) < 2L || !all(plain, is.null(model$space))) return(NULL)
  labels <- names(model$predictors)
  controls <- setdiff(possible_distances(model), if (length(columns) == 1L) columns)
  if (!length(controls)) return(NULL)
  n <- min(layout$rows, 64L)
  cells <- sample_cells(c(model$predictors, list(model$outcome)), layout, n)
  follows <- correlated_matrices(cells, n)
  for (k in controls[follows[ncol(cells), controls]]) {
    both <- setdiff(columns[follows[columns, k]], k)
    if (!length(both)) next
    if (is_distance(cells[, k], n, labels[k])) {
      return(c(space = neighbour_text(model$label, labels[both], labels[k])))
    }
  }
  NULL
}

# The predictors whose name and range leave room for a distance. Gives an integer.
possible_distances <- function(model) {
  calls <- call_names(names(model$predictors))
  least <- model$survey$least[seq_along(calls) + 1L]
  # With these terms the user has said that an attribute is compared.
  attribute <- calls %in% names(attribute_terms)
  which(!attribute & (least >= 0 | calls %in% logarithms))
}

logarithms <- c("log", "log2", "log10")

# The function that each term calls.
# labels: character. Gives character; the label itself where it calls none.
call_names <- function(labels) sub("[(].*", "", labels, useBytes = TRUE)

# The lower triangle of some variables on evenly spaced units.
# variables: list. layout: the layout of one square network. n: integer, how many units. Gives a
# matrix with a column for each variable.
sample_cells <- function(variables, layout, n) {
  units <- round(1 + (seq_len(n) - 1) * (layout$rows - 1) / (n - 1))
  i <- units[sequence.default((n - 1L):1L, 2:n)]
  slots <- cell_slots(layout, 1L, i, rep.int(units[-n], (n - 1L):1L))
  vapply(variables, .subset, slots, slots, USE.NAMES = FALSE)
}

# Which matrices are correlated by more than two of Mantel's standard errors?
# cells: matrix, a triangle in each column. n: integer, the number of units. Gives a logical matrix,
# with a row and a column for each.
correlated_matrices <- function(cells, n) {
  each <- function(v) rep.int(v, rep.int(nrow(cells), ncol(cells)))
  z <- cells - each(colMeans(cells, na.rm = TRUE))
  if (anyNA(z)) z[is.na(z)] <- 0
  z <- z / each(colSums(abs(z)))
  products <- crossprod(z)
  squares <- diag(products)
  rows <- rowsum.default(z, sequence.default((n - 1L):1L, 2:n), reorder = FALSE)
  cols <- rowsum.default(z, rep.int(seq_len(n - 1L), (n - 1L):1L), reorder = FALSE)
  shares <- colSums((rbind(0, rows) + rbind(cols, 0))^2) / (n - 2) / squares
  # Relabelling keeps the units' effects, and the rest, each in a space of its own.
  variance <- tcrossprod(shares) / (n - 1) + tcrossprod(1 - shares) / (n * (n - 3) / 2)
  found <- products^2 / tcrossprod(squares) > 4 * variance
  found & !is.na(found)
}

# Does a control hold distances, or their logarithms? It must have many values, which tells it from
# groups, and nearly keep the triangle inequality.
# control: numeric, a triangle.
is_distance <- function(control, n, label) {
  if (call_names(label) %in% logarithms) control <- exp(control)
  known <- control[!is.na(control)]
  if (min(known) < 0 || length(unique(known)) < 4L) return(FALSE)
  d <- whole_matrix(control, n)
  detours <- vapply(round(seq(1, n, length.out = 5L)), function(k) {
    mean(d > outer(d[, k], d[, k], "+") + 0.01 * max(known), na.rm = TRUE)
  }, 0)
  isTRUE(mean(detours, na.rm = TRUE) < 0.005)
}

# Word the advice. outcome, tested, control: character, the names of the matrices. Gives a string.
neighbour_text <- function(outcome, tested, control) {
  paste0(
    code(outcome), " and ", code(tested), " follow ", code(control), ", which is a distance. If it",
    " is a distance on a map or a tree, neighbours or relatives are not independent units, and",
    " holding it constant is not enough: unrelated matrices can then give p <= 0.05 one time in",
    " four. Pass it as `space` instead; see ?space."
  )
}
