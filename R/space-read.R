# The `space` argument, as distances.

# Read it. id: the argument. data: a formula's, or `NULL`. Gives a labelled matrix, or `NULL`.
read_space <- function(space, id = NULL, data = NULL) {
  if (is.null(space)) return(NULL)
  if (inherits(space, "phylo")) return(check_distances(tree_distances(space)))
  space <- as_axis(space)
  if (is.vector(space, "numeric") && length(space) > 2L) space <- as.matrix(space)
  if (!is_pairs(space) || inherits(space, c("sf", "igraph", "network"))) refuse_space(space)
  if (is_coordinates(space)) return(coordinate_distances(space, id, data))
  check_distances(read_pairs(space, "space"))
}

# Dates and times as numbers, and anything else as it is.
as_axis <- function(v) {
  timed <- inherits(v, c("Date", "POSIXt", "difftime")) && is.null(dim(v))
  if (timed) stats::setNames(as.double(v), names(v)) else v
}

# Explain what `space` can be.
refuse_space <- function(space) {
  hints <- c(
    sf = "Pass sf::st_distance() of it.", sfc = "Pass sf::st_distance() of it.",
    multiPhylo = "Pass one tree at a time, as in trees[[1]].",
    hclust = "Pass cophenetic() of it.", dendrogram = "Pass cophenetic() of it.",
    igraph = "Pass igraph::distances() of it.",
    list = "Several networks cannot be tested with `space`: test each on its own.",
    factor = "To permute within groups, use `strata`."
  )
  hint <- hints[intersect(class(space), names(hints))]
  abort(
    "`space` must be coordinates, a matrix of distances or a tree of class \"phylo\".",
    given(space), c(hint, "Pass the values themselves, as in sites[c(\"lon\", \"lat\")].")[1L]
  )
}

# The distances along a tree. tree: a `phylo` object. Gives a matrix, labelled by the tips.
tree_distances <- function(tree, arg = "space") {
  what <- if (arg == "space") "tree in `space`" else "tree"
  need_package("ape", paste("A", what))
  lengths <- tree$edge.length
  if (!is.numeric(lengths) || length(lengths) != NROW(tree$edge) || !all(is.finite(lengths))) {
    abort(
      c("The ", what, " needs a length for every branch."),
      remedy = "If they are unknown, ape::compute.brlen() derives some from the tree's shape."
    )
  }
  check_labels(tree$tip.label, arg, "tip")
  # ape finds the distances between all nodes, of which there are about twice as many as tips.
  check_memory(8 * length(tree$tip.label)^2)
  ape::cophenetic.phylo(tree)
}

# Refuse a matrix that cannot hold distances. m: a labelled matrix. Gives `m`.
check_distances <- function(m) {
  if (is.factor(m)) {
    abort("`space` must hold numbers, not categories.", remedy = "Pass distances or coordinates.")
  }
  if (any(is.infinite(m))) {
    abort(
      "`space` must not have infinite distances.",
      remedy = "Give units that no path joins a distance larger than all the others."
    )
  }
  if (any(m < 0, na.rm = TRUE)) {
    abort(
      "`space` must hold distances, which are never negative.",
      paste0("The smallest is ", signif(min(m, na.rm = TRUE), 3L), "."),
      "Pass the distances as they were measured, without a logarithm or scaling."
    )
  }
  labels <- pair_names(m)
  in_order <- is.matrix(m) && (is.null(labels$rows) || identical(labels$rows, labels$cols))
  if (in_order && isTRUE(mean(diag(m)) > mean(m, na.rm = TRUE))) {
    abort(
      "`space` must hold distances, but it looks like similarities.",
      "Its diagonal is larger than its other cells.",
      "Pass the tree or the coordinates, or for a covariance k, 1 - cov2cor(k)."
    )
  }
  m
}

# Is this a table with a row for each unit, and not a matrix of pairs?
# x: a matrix in any accepted form.
is_coordinates <- function(x) {
  if (!is.matrix(x) && !is.data.frame(x)) return(FALSE)
  header <- colnames(x)
  ncol(x) < nrow(x) - 1L ||
    (any(names_axis(header, "lon")) && any(names_axis(header, "lat")) && ncol(x) != nrow(x))
}

# The distances between the rows of a matrix or data frame of coordinates. Gives a `dist`.
coordinate_distances <- function(table, id, data) {
  columns <- as.list(if (is.matrix(table)) as.data.frame(unname(unclass(table))) else table)
  names(columns) <- colnames(table)
  at <- axis_columns(names(columns))
  places <- place_names(table, columns, id)
  # Columns cut from `data` are matched as its rows are, although they lost the one with the names.
  in_data <- function(v) any(vapply(data, function(own) identical(unname(own), unname(v)), NA))
  if (!length(places$key) && is.data.frame(data) && all(vapply(columns, in_data, NA))) {
    places$labels <- place_names(data, as.list(data), id)$labels %||% places$labels
  }
  columns <- lapply(columns[at$columns %||% setdiff(seq_along(columns), places$key)], as_axis)
  if (identical(at$kind, "globe")) {
    return(
      arc_distances(columns[[1L]], columns[[2L]], places$labels, paste0("space$", names(columns)))
    )
  }
  check_axes(columns, most = if (is.matrix(table)) Inf else 3L)
  check_memory(nrow(table)^2 / 2)
  points <- do.call(cbind, unname(columns))
  # dist() would measure a place by the coordinates that it has.
  points[!stats::complete.cases(points), ] <- NA
  rownames(points) <- places$labels
  stats::dist(points)
}

# The `labels` of a table's rows, or `NULL`, and the `key`: which of its `columns` holds them, if
# any.
place_names <- function(table, columns, id) {
  own <- if (is.matrix(table) || .row_names_info(table) > 0L) rownames(table)
  settled <- is.character(attr(table, "row.names")) && !isTRUE(id %in% names(columns))
  others <- setdiff(seq_along(names(columns)), axis_columns(names(columns))$columns)
  key <- if (!settled) others[id_column(columns[others], id)]
  list(key = key, labels = if (length(key)) label_text(columns[[key]]) else own)
}

# Find the columns whose names say that they are coordinates.
# header: character or `NULL`. Gives `NULL`, or a list: `kind`, `"globe"` or `"plane"`, and
# `columns`, integer.
axis_columns <- function(header) {
  degrees <- list(which(names_axis(header, "lon")), which(names_axis(header, "lat")))
  if (all(lengths(degrees) == 1L)) return(list(kind = "globe", columns = unlist(degrees)))
  if (all(lengths(degrees) > 0L)) {
    abort(
      "`space` has several columns that could be the longitude or the latitude.",
      paste0("They are ", listing(header[unlist(degrees)]), "."), "Pass only the two to use."
    )
  }
  for (axes in list(c("x", "y", "z"), c("easting", "northing"))) {
    at <- match(axes, tolower(header))
    if (!anyNA(at[1:2])) return(list(kind = "plane", columns = at[!is.na(at)]))
  }
  NULL
}

# Check that columns can be plane coordinates.
# most: number, more columns than this are unlikely to be coordinates alone.
check_axes <- function(columns, most) {
  if (!length(columns) || length(columns) > most || !all(vapply(columns, is.numeric, NA))) {
    abort(
      "It is not clear which columns of `space` are the coordinates.",
      if (length(names(columns))) paste0("It has ", listing(names(columns)), "."),
      c(
        "Pass only the coordinates, as numbers, or call them x and y, or lon and lat.",
        "For a table with a row for each pair, use edge_matrix() first."
      )
    )
  }
  if (any(is.infinite(unlist(columns)))) {
    abort("`space` has an infinite coordinate.", remedy = "Set it to NA, or give a number.")
  }
}
