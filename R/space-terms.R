# `space` is one more control of a model, and must not be what is tested.

# Refuse a design that has no single map. first: list, the first input's matrices. mode: string.
check_space_design <- function(first, mode, settings) {
  refuse <- function(wrong, design, remedy) {
    if (wrong) abort(c("`space` cannot be used with ", design, "."), remedy = remedy)
  }
  refuse(length(first) > 1L, "several networks or waves", "Test each on its own.")
  refuse(
    mode == "twomode" || diff(pair_dim(first[[1L]])) != 0L, "two-mode data",
    "Compare the rows by a dissimilarity, such as dist() gives."
  )
  refuse(settings$diag, "`diag = TRUE`", "Leave out `diag`: a unit is at no distance from itself.")
}

# The term that holds `space`: the user's own predictor, if they gave the same distances.
# values: named list. role: character. labels: the formula's terms, or `NULL`. Gives a string or
# `NULL`.
space_term <- function(values, role, labels, layout) {
  if (!any(role == "space")) return(NULL)
  space <- values[role == "space"]
  is_twin <- function(v) {
    is.numeric(v) && length(v) == length(space[[1L]]) &&
      isTRUE(pair_correlation(replace(v, idle_slots(layout), NA), space[[1L]]) > 1 - 1e-10)
  }
  own <- values[role == "predictor" & names(values) %in% (labels %||% names(values))]
  names(c(Filter(is_twin, own), space))[1L]
}

# The correlation of two variables on the cells that both have.
# a, b: numeric. Gives a number; `NA` where there is none.
pair_correlation <- function(a, b) {
  suppressWarnings(stats::cor(as.double(a), as.double(b), use = "na.or.complete"))
}

# Check a model's `space`. Gives the names of the terms that are functions of it, or `NULL`.
spatial_terms <- function(model) {
  if (is.null(model$space)) return(NULL)
  layout <- model$layout
  values <- model$predictors[[model$terms[[model$space]]]]
  if (!is_undirected(values, layout)) {
    abort("`space` must be symmetric.", remedy = "Pass the mean of it and its transpose.")
  }
  distances <- lower_triangle(values, layout)
  if (anyNA(distances)) {
    abort(
      "`space` must give the distance between every two units.",
      paste0("It lacks ", count_of(sum(is.na(distances)), "pair"), "."),
      "Pass coordinates, or leave out the units whose place is unknown."
    )
  }
  restates <- function(values) restates_space(lower_triangle(values, layout), distances)
  if (restates(model$outcome)) refuse_isolation(model$label)
  names(Filter(function(at) all(vapply(model$predictors[at], restates, NA)), model$terms))
}

# Is a matrix little more than the distances in space, or a monotone function of them?
# x, distances: numeric, two triangles.
restates_space <- function(x, distances) {
  if (isTRUE(abs(pair_correlation(x, distances)) > 0.99)) return(TRUE)
  monotone <- function(at) {
    sorted <- x[at][order(distances[at])]
    !is.unsorted(sorted, na.rm = TRUE) || !is.unsorted(-sorted, na.rm = TRUE)
  }
  # A few pairs rule out most matrices without a long sort.
  monotone(seq_len(min(length(x), 500L))) && monotone(seq_along(x))
}

# Refuse to test space against itself. label: character, the matrices that restate `space`.
refuse_isolation <- function(label) {
  abort(
    c(code(label), " is `space` itself, or nearly, so nothing is left to test beside it."),
    remedy = "A test against space itself (isolation by distance) needs no `space`: leave it out."
  )
}
