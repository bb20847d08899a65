# Read an edge list in the form of the sna and network packages.
# x: numeric matrix of senders, receivers and optionally values, with an attribute `n`. Gives a
# double matrix.
read_sna_edges <- function(x, arg, mode) {
  n <- attr(x, "n", exact = TRUE)
  ends <- cbind(x[, 1L], x[, 2L])
  if (length(n) != 1L || !is_id_like(n) || !is_id_like(ends) || any(ends < 1 | ends > n)) {
    abort(
      c(code(arg), " is not a valid sna edge list."),
      paste0("Its first two columns must hold unit numbers from 1 to n = ", toString(n), "."),
      "Build it again with sna::as.edgelist.sna(), or use edge_matrix()."
    )
  }
  check_memory(2 * n)
  vertices <- statnet_vertices(n, attr(x, "vnames"), attr(x, "bipartite"))
  directed <- attr(x, "directed") %||%
    (!is.null(vertices$is_column) || sna_is_directed(x, ends, arg, mode))
  graph_matrix(ends, if (ncol(x) == 3L) x[, 3L] else 1, vertices, directed, arg)
}

# Decide whether each row of an edge list fills one cell or two. sna lists an undirected edge in
# both directions, while `as.matrix()` of a network lists it once.
# Gives a flag: `TRUE` for one cell.
sna_is_directed <- function(x, ends, arg, mode) {
  if (mode == "digraph" || !nrow(ends) || anyDuplicated(pair_keys(ends, FALSE))) return(TRUE)
  if (mode == "graph") return(FALSE)
  if (identical(colnames(x), c("snd", "rec", "val"))) return(TRUE)
  abort(
    c(code(arg), " is an edge list that does not say whether it is directed."),
    "No pair is listed in both directions.",
    "Set mode = \"graph\" or \"digraph\", or pass the network object itself."
  )
}

# A number that identifies each pair of units.
# ends: two-column matrix of unit numbers. directed: flag, does the order within a pair matter?
# Gives double.
pair_keys <- function(ends, directed) {
  if (!directed) ends <- cbind(pmin(ends[, 1L], ends[, 2L]), pmax(ends[, 1L], ends[, 2L]))
  ends[, 1L] + max(ends, 0) * (ends[, 2L] - 1)
}

# The adjacency matrix of a graph, or the two-mode matrix of a bipartite one.
# ends: two-column matrix of vertex numbers, a row for each edge. values: numeric, one for each
# edge, or one for all. vertices: a list, as from `igraph_vertices()`. directed: flag. combine:
# character or `NULL`: how to combine repeated edges in a graph of this class. Gives a double
# matrix.
graph_matrix <- function(ends, values, vertices, directed, arg, combine = NULL) {
  values <- rep_len(as.double(values), nrow(ends))
  is_column <- vertices$is_column
  repeated <- duplicated(pair_keys(ends, directed))
  remedy <- c(
    if (!directed) "If they are the two directions of a tie, build it again as a directed graph.",
    combine %||% "Combine the rows of its edge list with aggregate(), and use edge_matrix()."
  )
  if (!is.null(is_column) && !any(repeated)) {
    repeated <- is_conflict(pair_keys(ends, FALSE), values)
    remedy <- "A two-mode matrix has one cell for both directions. Keep the edges of one direction."
  }
  if (any(repeated)) refuse_multiple(ends[which(repeated)[1L], ], vertices$names, arg, remedy)
  if (!is.null(is_column)) return(bipartite_matrix(ends, values, vertices, arg))
  labels <- if (!is.null(vertices$names)) list(vertices$names, vertices$names)
  dense_matrix(0, rep(vertices$n, 2L), labels, ends, values, !directed)
}

# The two-mode matrix of a bipartite graph. Gives a double matrix.
bipartite_matrix <- function(ends, values, vertices, arg) {
  is_column <- vertices$is_column
  backward <- is_column[ends[, 1L]]
  if (any(backward == is_column[ends[, 2L]])) {
    abort(
      c(code(arg), " is marked as bipartite but has edges within one kind of unit."),
      remedy = "Delete those edges, or remove the mark."
    )
  }
  ends[backward, ] <- ends[backward, 2:1]
  position <- ifelse(is_column, cumsum(is_column), cumsum(!is_column))
  labels <- if (!is.null(vertices$names)) unname(split(vertices$names, is_column))
  size <- c(sum(!is_column), sum(is_column))
  dense_matrix(0, size, labels, matrix(position[c(ends)], ncol = 2L), values, FALSE)
}

# Write the values of edges into a new matrix, if there is memory for it.
# absent: number, the value of the other cells. size, labels: the matrix's `dim` and `dimnames`.
# mirror: flag, write each value on both sides of the diagonal? Gives a matrix.
dense_matrix <- function(absent, size, labels, ends, values, mirror) {
  check_memory(prod(size))
  m <- matrix(absent, size[1L], size[2L], dimnames = labels)
  m[ends] <- values
  if (mirror) m[ends[, 2:1, drop = FALSE]] <- values
  m
}

# Which edges give their pair another value than its first edge did?
# keys: double, from `pair_keys()`. values: a vector. Gives logical.
is_conflict <- function(keys, values) {
  codes <- match(values, values)
  codes != codes[match(keys, keys)]
}

# Report parallel edges, whose values could be summed, averaged or counted once.
# pair: two vertex numbers. names: character or `NULL`: the vertex names. remedy: character.
refuse_multiple <- function(pair, names, arg, remedy) {
  shown <- printable(names[pair] %||% label_text(pair))
  abort(
    c(code(arg), " has more than one edge for a pair of units."),
    paste0("The first such pair is ", listing(shown), "."), remedy
  )
}

# Describe vertices in the conventions of the network and sna packages.
# n: number of vertices. names: a vector or `NULL`; the numbers 1 to `n` are the default and no
# names. bipartite: the number of row units, or `FALSE` or `NULL`. Gives a list, as from
# `igraph_vertices()`.
statnet_vertices <- function(n, names, bipartite) {
  unnamed <- length(names) != n || (is.numeric(names) && isTRUE(all(names == seq_len(n))))
  list(
    n = n,
    names = if (!unnamed) label_text(names),
    is_column = if (is.numeric(bipartite) && bipartite > 0) seq_len(n) > bipartite
  )
}
