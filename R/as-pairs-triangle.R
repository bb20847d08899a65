# Complete a matrix of which only one triangle was filled in. Also warns if the other triangle seems
# to hold something else than the values of the pairs.
# x: a matrix, or a factor with dimensions. Gives `x`, mirrored if exactly one of its triangles is
# wholly missing.
mirror_triangle <- function(x, mode, arg = "x") {
  if (nrow(x) != ncol(x) || mode %in% c("digraph", "twomode")) return(x)
  half <- filled_triangle(x)
  if (!is.null(half)) return(if (margins_agree(x)) fold_triangle(x, half) else x)
  suspicion <- if (!is.factor(x)) suspect_triangles(x)
  if (!is.null(suspicion) && margins_agree(x)) {
    half <- suspicion$half
    warn(c(code(arg), " ", suspicion$what), suspicion$found, c(
      paste0(
        "If it is undirected, keep the ", suspicion$keep, ": read_pairwise(file, triangle = \"",
        half, "\"), or ", if (half == "lower") "as.dist(m)" else "as.dist(t(m))", " of a matrix."
      ),
      "If it is directed, set mode = \"digraph\"."
    ))
  }
  x
}

# The only triangle that has values.
# x: a square matrix. Gives `"lower"`, `"upper"`, or `NULL` if both or neither have.
filled_triangle <- function(x) {
  n <- nrow(x)
  if (n < 2L || !(is.na(x[1L, n]) || is.na(x[n, 1L]))) return(NULL)
  empty <- vapply(c("lower", "upper"), triangle_is, NA, x = x, test = is.na)
  if (sum(empty) == 1L) names(which(!empty))
}

# Does every cell on one side of the diagonal pass a test?
# half: string, `"lower"` or `"upper"`. x: a square matrix. test: function from cells to logical.
triangle_is <- function(half, x, test) {
  n <- nrow(x)
  for (j in seq_len(n - 1L)) {
    if (!all(test(if (half == "lower") x[(j + 1L):n, j] else x[1:j, j + 1L]))) return(FALSE)
  }
  TRUE
}

# Make a matrix symmetric.
# x: a square matrix. half: string, `"lower"` or `"upper"`, the triangle to keep, or `"mean"`. Gives
# a matrix.
fold_triangle <- function(x, half) {
  for (j in seq_len(nrow(x))[-1L]) {
    before <- seq_len(j - 1L)
    if (half == "mean") x[before, j] <- rowMeans(cbind(x[before, j], x[j, before]), na.rm = TRUE)
    if (half == "lower") x[before, j] <- x[j, before] else x[j, before] <- x[before, j]
  }
  x
}

# Do rows and columns list the same units in the same order, as far as names tell?
# x: a square matrix.
margins_agree <- function(x) {
  labels <- drop_automatic(pair_names(x))
  if (is.null(labels$rows) || is.null(labels$cols)) return(TRUE)
  identical(find_names(labels$rows, labels$cols), seq_len(nrow(x)))
}

# Does one triangle hold zeros or p-values in place of the values of the pairs?
# x: a square numeric or logical matrix. Gives `NULL`, or a list: `what`, the end of a sentence
# about `x`; `found`, the evidence; `half`, the triangle that seems to hold the values; and `keep`,
# a phrase for it.
suspect_triangles <- function(x) {
  if (nrow(x) < 4L) return(NULL)
  suspect_zeros(x) %||% suspect_p_values(x)
}

# Is one triangle all zero, and the other too full for chance or a hierarchy? In a random order of
# the units, k ties all fall on one side with a chance of about 2^(1 - k), and a chain of command
# has fewer ties than units.
# Gives the same as `suspect_triangles()`.
suspect_zeros <- function(x) {
  halves <- c("lower", "upper")
  zero <- vapply(halves, triangle_is, NA, x = x, test = function(cells) is.na(cells) | cells == 0)
  if (sum(zero) != 1L) return(NULL)
  n <- nrow(x)
  ties <- sum(vapply(seq_len(n), function(j) sum(x[-j, j] != 0, na.rm = TRUE), 0))
  measured <- n < 7L && ties >= choose(n, 2) - (n - 4L) && any(x != round(x), na.rm = TRUE)
  if (ties <= max(n, 11L) && !measured) return(NULL)
  half <- halves[!zero]
  list(
    what = "is taken as directed, but may be one triangle of undirected data.",
    found = paste0(
      "Its ", halves[zero], " triangle holds only zeros, and its ", half, " one ",
      count_of(ties, "other value"), "."
    ),
    half = half, keep = paste(half, "triangle")
  )
}

# Does one triangle lie between 0 and 1, and have other values than its mirror image? Only cells
# near the diagonal are compared. That takes no time at any size, and there the two sides have
# nearly the same senders and receivers, so that they look alike in a directed network even if its
# units are sorted by size.
# Gives the same as `suspect_triangles()`.
suspect_p_values <- function(x) {
  n <- nrow(x)
  first <- rep(if (n > 100L) round(seq(1, n, length.out = 100L)) else seq_len(n), each = 5L)
  near <- cbind(first + 1:5, first)[first + 1:5 <= n, ]
  cells <- cbind(lower = x[near], upper = x[near[, 2:1]])
  known <- is.finite(cells[, 1L] + cells[, 2L])
  nearest <- cells[known & near[, 1L] == near[, 2L] + 1L, , drop = FALSE]
  cells <- cells[known, , drop = FALSE]
  # The shares of contests won add up to 1.
  if (all(cells[, 1L] == cells[, 2L]) || all(abs(rowSums(cells) - 1) < 0.02)) return(NULL)
  could <- colSums(cells < 0 | cells > 1) == 0L & colSums(cells > 0 & cells < 1) > 0L
  # Two samples from one law pass the first bound about once in a thousand times.
  unlike <- kuiper_distance(cells) >= max(0.6, 3.1 / sqrt(nrow(cells))) &&
    nrow(nearest) > 0L && kuiper_distance(nearest) >= max(0.5, 1.8 / sqrt(nrow(nearest)))
  if (!any(could) || !unlike) return(NULL)
  # P-values pile up at their least possible value, or else spread over their whole range.
  piled <- apply(cells, 2L, function(side) mean(side == min(side)))
  p <- which.max(could * (1 + 2 * (piled > 0.2) * piled + apply(cells, 2L, max)))
  ranges <- apply(signif(cells, 2L), 2L, function(side) paste(range(side), collapse = " to "))
  list(
    what = paste0(
      "is taken as directed, but its ", names(p), " triangle may hold p-values or another measure."
    ),
    found = paste0(
      "Near the diagonal, the values below it (", ranges[1L], ") are unlike those above (",
      ranges[2L], ")."
    ),
    half = colnames(cells)[-p], keep = "one that has the values"
  )
}

# Kuiper's distance between two samples: the most by which their shares of any interval differ.
# cells: numeric matrix with a column for each sample. Gives a number from 0 to 1.
kuiper_distance <- function(cells) {
  ranked <- order(cells)
  gap <- cumsum(ifelse(ranked <= nrow(cells), 1, -1))[c(diff(cells[ranked]) > 0, TRUE)]
  diff(range(gap)) / nrow(cells)
}
