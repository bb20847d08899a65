# Sign flips move points, so they need a term that is a dissimilarity between points, or can be
# turned into one. ?space lists the cases, and inst/simulation/study-space.R measures them.

# The share of a matrix's variance that an effect of each unit explains. Gives a number.
unit_share <- function(x, n) {
  x <- x - mean(x)
  sum(colSums(whole_matrix(x, n))^2) / (n - 2) / sum(x^2)
}

# Write a tested term as `origin + scale * distances`.
# Gives a list: `distances`, a triangle from 0 to 1; the numbers `origin` and `scale`, which is
# negative for a similarity; and `note` and `warning`, each character or `NULL`.
dissimilarity_form <- function(values, label, layout, threads) {
  if (!is_undirected(values, layout)) {
    refuse_flips(label, "It is not symmetric.", "If direction does not matter, add its transpose.")
  }
  x <- lower_triangle(values, layout)
  check_flip_holes(x, layout$rows, label)
  limits <- range(x, na.rm = TRUE)
  sense <- term_sense((x - limits[1L]) / diff(limits), layout$rows, label, threads)
  similar <- if (sense == 0) limits[2L] <= 0 else sense < 0
  origin <- if (similar) full_similarity(limits[2L]) else min(0, limits[1L])
  scale <- limits[2L - similar] - origin
  list(
    distances = (x - origin) / scale, origin = origin, scale = scale,
    note = if (similar) {
      paste0(code(label), " is a similarity: the flips act on ", signif(origin, 3L), " minus it.")
    },
    warning = shape_caution(
      label,
      # Among fewer units even a plain geometry can have a skew that chance would give.
      vague = sense == 0 && layout$rows >= 20L, shifted = -origin > scale / 2 && !similar
    )
  )
}

# The similarity of a unit to itself.
# greatest: number, the greatest similarity of two units. Gives a number: 0 for negated distances, 1
# for a share or a correlation, else `greatest`.
full_similarity <- function(greatest) {
  if (greatest <= 0) 0 else if (greatest > 0.5 && greatest <= 1) 1 else greatest
}

# Tell a dissimilarity from a similarity, and refuse what is neither.
# x: numeric, a triangle from 0 to 1. Gives a number: 1 for a dissimilarity, -1 for a similarity,
# and 0 where it is not clear.
term_sense <- function(x, n, label, threads) {
  if (all(x == 0 | x == 1, na.rm = TRUE)) {
    if (marks_groups(x, n)) return(1)
    if (marks_groups(1 - x, n)) return(-1)
    refuse_flips(label, "It has two values, as ties do, and they do not split the units in groups.")
  }
  x[is.na(x)] <- mean(x, na.rm = TRUE)
  skew <- native_skew(x, threads)
  # The gaps to one unit that differs from all others are sums too, but their skew is near 1.
  if (unit_share(x, n) > 1 - 1e-8 && skew < 0.9) {
    refuse_flips(label, "It is a sum of values of the two units, such as pair_mean() gives.")
  }
  # Among independent cells the skew has a standard deviation of sqrt(6 / n^3).
  if (abs(skew) > max(0.1, 8 / n^1.5)) return(sign(skew))
  if (mean(x == 0) >= 0.5) {
    refuse_flips(label, "Most pairs have its least value, as in a network of ties or counts.")
  }
  0
}

# Is this 0 within groups and 1 between them? x: numeric, a triangle of 0, 1 and `NA`.
marks_groups <- function(x, n) {
  apart <- structure(replace(x, is.na(x), 1), Size = n, class = "dist")
  group <- stats::cutree(stats::hclust(apart, "single"), h = 0.5)
  all((stats::dist(group) > 0) == x, na.rm = TRUE)
}

# Refuse a term with too many holes to place its units.
check_flip_holes <- function(x, n, label) {
  if (!anyNA(x)) return(invisible())
  if (mean(is.na(x)) > 0.25) {
    refuse_flips(
      label, paste0(round(100 * mean(is.na(x))), "% of its pairs are missing; a quarter may be."),
      "Leave out the units with the most missing pairs."
    )
  }
  if (any(colSums(whole_matrix(is.na(x), n)) == n - 1L)) {
    refuse_flips(label, "It has a unit with no value at all.", "Use `missing.units = \"drop\"`.")
  }
}

# Refuse a term that sign flips cannot test.
refuse_flips <- function(label, found, remedy = NULL) {
  abort(
    c("With `space`, the tested matrix ", code(label), " must say how alike two units are."), found,
    c(remedy, paste(
      "The outcome and the controls can be of any kind: make it one of those, by exchanging `x`",
      "and `y` or by leaving it out of `test`."
    ))
  )
}

# A caution about a term that is only roughly a dissimilarity.
# vague: flag, has it no clear geometry? shifted: flag, is it mostly negative, as a logarithm is?
# Gives named string, or `NULL`.
shape_caution <- function(label, vague, shifted) {
  if (!vague && !shifted) return(NULL)
  c(shape = paste0(
    code(label),
    if (vague) " looks little like distances between points" else " reaches far below zero",
    ", so the sign flips copy it poorly, and strong dependence can then give p <= 0.05 by chance",
    " one time in ten. ",
    if (vague) "If the other matrix is a distance, test that one." else "Test it untransformed."
  ))
}
