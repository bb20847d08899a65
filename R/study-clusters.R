# Inputs that are named by the clusters, and not by their units.

# The labels in the argument `cluster`, before the units are known. Gives character.
cluster_names <- function(cluster, scope) {
  if (inherits(cluster, "formula")) {
    parts <- summands(cluster[[length(cluster)]])
    cluster <- lapply(parts, peek, scope_in(scope, environment(cluster)))
  }
  if (is.logical(cluster)) return(character())
  labels <- rapply(list(cluster), function(v) if (is.atomic(v)) as.character(v), how = "unlist")
  unique(labels[!is.na(labels)])
}

# Gives a function that turns a tree into the distances along it, where there are clusters.
cluster_trees <- function(settings) {
  clustered <- !is.null(settings$cluster)
  function(x) if (clustered && inherits(x, "phylo")) tree_distances(x, "tree") else x
}

# Do some names stand for the clusters? They do if they hold most of those, and are not the units'.
# own, clusters, units: character.
names_clusters <- function(own, clusters, units) {
  length(clusters) && mean(clusters %in% own) > 0.5 && !all(units %in% own) &&
    all(intersect(own, units) %in% clusters)
}

# Which leaves are matrices of the clusters? The units are those of the first leaf that cannot be
# one, or else of the largest. Gives logical.
of_clusters <- function(leaves, settings, scope = new_scope()) {
  clusters <- cluster_names(settings$cluster, scope)
  if (!length(clusters) || !length(leaves)) return(logical(length(leaves)))
  names <- lapply(leaves, function(leaf) {
    unique(unlist(lapply(leaf$networks, function(m) pair_names(m)$rows)))
  })
  sizes <- vapply(leaves, function(leaf) sum(vapply(leaf$networks, pair_dim, 1:2)[1L, ]), 0)
  other <- sizes > 0 & !vapply(names, function(own) mean(clusters %in% own) > 0.5, NA)
  lead <- c(which(other), which.max(sizes))[1L]
  units <- scope$pairs$from %||% names[[lead]] %||% seq_len(sizes[lead])
  vapply(names, names_clusters, NA, clusters, unique(as.character(units)), USE.NAMES = FALSE)
}

# The same units, each under the name of its cluster. own: character, the names of the input `arg`.
by_cluster <- function(units, own, arg) {
  layout <- units_layout(units, "graph", FALSE)
  check_grouped(units$groups$cluster, unit_labels(layout), "cluster")
  absent <- setdiff(units$groups$cluster, own)
  if (length(absent)) {
    abort(
      c(code(arg), " is named by the clusters, but lacks some: ", listing(printable(absent)), "."),
      remedy = "Check their spelling, or leave out their units."
    )
  }
  labels <- split(units$groups$cluster, unit_sets(layout)$set)
  units$sets[] <- Map(units$sets, labels, f = function(set, own) {
    revise(set, names = list(rows = own, cols = own))
  })
  units
}

# The units among which an attribute is placed: themselves, or `by_cluster()` if it names those.
# values: list of `new_values()`.
attribute_owners <- function(values, units) {
  own <- names(values[[1L]]$parts[[1L]])
  set <- units$sets[[1L]]
  clusters <- if (one_set(units) && !units$twomode) unique(units$groups$cluster)
  whole <- names_clusters(own, clusters, set$names$rows %||% seq_len(set$dim[1L]))
  if (whole) by_cluster(units, own, values[[1L]]$arg) else units
}

# Place a matrix of the clusters, or one for each network, on their units.
place_by_cluster <- function(leaf, units) {
  label <- leaf$label
  if (units$twomode) {
    abort(
      c(code(label), " is named by the clusters, which two-mode data cannot take."),
      remedy = "Give it a row for each unit, as in m[site, ]."
    )
  }
  matrices <- leaf$networks
  if (length(matrices) == 1L) matrices <- rep(unname(matrices), length(units$sets))
  matrices <- match_networks(matrices, units$sets, label, units$waves)
  for (m in matrices) check_margins(pair_names(m), label, FALSE)
  own <- unlist(lapply(matrices, function(m) pair_names(m)$rows))
  place_leaf(label, place_matrices(matrices, by_cluster(units, own, label), label))
}

# Refuse a grouping that leaves units out. groups, labels: character, for each unit.
check_grouped <- function(groups, labels, arg, noun = arg) {
  if (anyNA(groups)) {
    abort(
      c(code(arg), " must give every unit a ", noun, "."),
      paste0("It is missing for ", listing(labels[is.na(groups)]), "."),
      paste0("Give those units a ", noun, " of their own, or leave them out.")
    )
  }
}
