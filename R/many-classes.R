# The classes of a correlogram.

# Divide distances into classes. distance: a variable. breaks: the argument.
# Gives a list: `from` and `to`, numeric; `pairs`, how many each class holds; `range`, that of the
# distances; and `make(k, values)`, which is 0 for a distance in class k and 1 for any other.
distance_classes <- function(distance, layout, breaks) {
  distance <- as.double(distance)
  distance[idle_slots(layout)] <- NA
  limits <- c(min(distance, Inf, na.rm = TRUE), max(distance, -Inf, na.rm = TRUE))
  if (limits[1L] >= limits[2L]) {
    abort("`distance` must differ between pairs.", remedy = "Check how it was made.")
  }
  default <- is.null(breaks)
  # Sturges's rule.
  if (default) breaks <- ceiling(1 + log2(sum(!is.na(distance))))
  if (length(breaks) == 1L) {
    count <- check_class_count(breaks, sum(!is.na(distance)))
    breaks <- c(limits[1L] + diff(limits) / count * (seq_len(count) - 1), limits[2L])
  }
  breaks <- check_breaks(breaks, limits)
  # A distance that is a limit but for rounding error, as on a grid, counts as that limit.
  slack <- ifelse(is.finite(breaks), 1e-9 * abs(breaks), 0)
  edges <- cummax(breaks + slack)
  # The closest pairs would be in no class.
  if (abs(breaks[1L] - limits[1L]) <= slack[1L]) {
    edges[1L] <- limits[1L] - .Machine$double.eps * max(abs(limits[1L]), diff(limits) * 1e-3)
    breaks[1L] <- edges[1L]
  }
  class <- findInterval(distance, edges, left.open = TRUE)
  pairs <- tabulate(class, length(breaks) - 1L)
  kept <- which(!default | pairs > 0L)
  if (default) kept <- intersect(kept, which(representative(class, length(pairs), layout)))
  list(
    from = breaks[kept], to = breaks[kept + 1L], pairs = pairs[kept], range = limits,
    make = function(k, values) as.double(values <= edges[kept[k]] | values > edges[kept[k] + 1L])
  )
}

# Which classes speak for the whole study? Only units at the edge have pairs in the far classes. So,
# as in vegan, a class in the farther half counts only if every unit has a pair in it.
# class: integer, the class of each slot. count: integer, the number of classes. Gives logical.
representative <- function(class, count, layout) {
  ends <- slot_units(layout)
  involved <- function(slots) length(unique(c(ends$row[slots], ends$column[slots])))
  all_units <- involved(which(!is.na(class)))
  vapply(seq_len(count), function(k) {
    k <= count %/% 2L || involved(which(class == k)) == all_units
  }, NA)
}

# Check a number of classes. pairs: number, how many pairs have a distance. Gives a number.
check_class_count <- function(breaks, pairs) {
  if (!is_number(breaks) || breaks < 2 || breaks > pairs || breaks != round(breaks)) {
    abort(
      c("One number in `breaks` must be a number of classes, from 2 to ", count_text(pairs), "."),
      given(breaks), "For classes of a given width, pass their limits, as in seq(0, 500, by = 50)."
    )
  }
  breaks
}

# Check the limits of classes. limits: numeric, the smallest and the largest distance. Gives double.
check_breaks <- function(breaks, limits) {
  if (!is.numeric(breaks) || !length(breaks) || anyNA(breaks) || is.unsorted(breaks, FALSE, TRUE)) {
    abort(
      "`breaks` must be a number of classes, or their limits in increasing order.", given(breaks),
      "Pass each limit once, as in sort(unique(limits))."
    )
  }
  if (breaks[1L] >= limits[2L] || breaks[length(breaks)] < limits[1L]) {
    span <- function(x) paste(signif(range(x), 4L), collapse = " to ")
    abort(
      "No pair lies within `breaks`.",
      paste0("They run from ", span(breaks), ", and the distances from ", span(limits), "."),
      "Give them in the units of `distance`."
    )
  }
  as.double(breaks)
}

# The term of each class. classes: from `distance_classes()`. distance: its term.
class_terms <- function(classes, distance) {
  holes <- if (is.na(distance$holes)) "distance" else ""
  lapply(seq_along(classes$from), function(k) {
    make <- function(placed, layout) classes$make(k, unclass(distance$make(placed, layout)))
    new_term(
      class_labels(classes$from[k], classes$to[k]), "predictor", distance$leaves, make, holes
    )
  })
}

# Name classes. from, to: numeric, their limits. Gives character.
class_labels <- function(from, to) {
  short <- function(x) vapply(signif(round(x, 12L), 4L), format, "")
  paste0("(", short(from), ", ", short(to), "]")
}

# Refuse coordinates in place of distances. distance, y: the arguments of `qap_correlogram()`.
check_not_coordinates <- function(distance, y) {
  narrow <- function(x) length(dim(x)) == 2L && ncol(x) <= 4L && nrow(x) > ncol(x) + 1L
  # sna's edge lists are narrow too.
  if (narrow(distance) && !narrow(y) && is.null(attr(distance, "n", exact = TRUE))) {
    abort(
      "`distance` must hold the distances between units, not their coordinates.",
      paste0("It is ", size_text(dim(distance)), "."),
      "Pass dist(coordinates), or great_circle(lon, lat) for degrees."
    )
  }
}
