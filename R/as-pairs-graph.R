# The matrix of an igraph object. Gives a double matrix.
igraph_matrix <- function(x, arg) {
  need_package("igraph", paste("Reading", code(arg)))
  ends <- igraph::as_edgelist(x, names = FALSE)
  weight <- paste0("igraph::E(", arg, ")$weight <- ")
  ask <- function(name) {
    paste0(weight, c(paste0("igraph::edge_attr(", arg, ", ", deparse1(name), ")"), "1"))
  }
  attributes <- igraph::edge_attr(x)
  combine <- paste0(
    "To ", if (is.null(attributes[["weight"]])) "count them" else "add up their weights", ", use: ",
    if (is.null(attributes[["weight"]])) paste0(weight, "1; "), arg, " <- igraph::simplify(", arg,
    ", remove.loops = FALSE, edge.attr.comb = list(weight = \"sum\", \"first\"))"
  )
  combine <- c(combine, "In place of \"sum\", \"max\" or \"mean\" counts each pair once.")
  values <- edge_weights(attributes, arg, ask)
  graph_matrix(ends, values, igraph_vertices(x), igraph::is_directed(x), arg, combine)
}

# The matrix of a network object. Gives a double matrix.
network_matrix <- function(x, arg) {
  need_package("network", paste("Reading", code(arg)))
  if (network::is.hyper(x)) {
    abort(c(code(arg), " is a hypergraph."), remedy = "Pass a network whose edges join two units.")
  }
  # A deleted edge leaves a NULL in the list of edges.
  edges <- x$mel[lengths(x$mel) > 0L]
  ends <- cbind(vapply(edges, `[[`, 0, "outl"), vapply(edges, `[[`, 0, "inl"))
  attributes <- gather_attributes(lapply(edges, `[[`, "atl"))
  ask <- function(name) {
    paste0(arg, " <- network::as.sociomatrix(", arg, c(paste0(", ", deparse1(name)), ""), ")")
  }
  values <- rep_len(edge_weights(attributes, arg, ask), length(edges))
  values[attributes[["na"]] %in% TRUE] <- NA
  graph_matrix(ends, values, network_vertices(x), network::is.directed(x), arg)
}

# Is this an igraph or network object?
is_graph <- function(x) inherits(x, c("igraph", "network"))

# The vertex attributes of a graph.
# Gives for an igraph or network object, a named list of vectors, named by vertex where the vertices
# have names, with the row units of a bipartite graph first. Otherwise `NULL`.
vertex_attributes <- function(x) {
  if (inherits(x, "igraph")) {
    need_package("igraph", "Reading a graph")
    vertices <- igraph_vertices(x)
    attributes <- igraph::vertex_attr(x)
  } else if (inherits(x, "network")) {
    need_package("network", "Reading a graph")
    vertices <- network_vertices(x)
    attributes <- gather_attributes(x$val)
    attributes[["na"]] <- NULL
  } else {
    return(NULL)
  }
  at <- order(vertices$is_column %||% logical(vertices$n))
  lapply(attributes, function(values) stats::setNames(values, vertices$names)[at])
}

# Describe the vertices of an igraph object.
# x: an igraph object. Gives a list: `n`, a number; `names`, character or `NULL`; and `is_column`,
# for a bipartite graph a logical for each vertex, else `NULL`.
igraph_vertices <- function(x) {
  attributes <- igraph::vertex_attr(x)
  type <- attributes[["type"]]
  # `type` is also a natural name for an ordinary attribute, so the edges must bear it out.
  bipartite <- (is.logical(type) || is.numeric(type)) && setequal(type, 0:1)
  if (bipartite) {
    ends <- igraph::as_edgelist(x, names = FALSE)
    bipartite <- all(type[ends[, 1L]] != type[ends[, 2L]])
  }
  list(
    n = igraph::vcount(x),
    names = if (!is.null(attributes[["name"]])) label_text(attributes[["name"]]),
    is_column = if (bipartite) type == 1
  )
}

# Describe the vertices of a network object.
# x: a network object. Gives a list, as from `igraph_vertices()`.
network_vertices <- function(x) {
  names <- unlist(lapply(x$val, `[[`, "vertex.names"), use.names = FALSE)
  statnet_vertices(network::network.size(x), names, network::get.network.attribute(x, "bipartite"))
}

# Turn attributes stored by edge or by vertex into one vector each.
# items: list, a named list for each edge or vertex. Gives a named list of vectors, `NA` where an
# item lacks the attribute.
gather_attributes <- function(items) {
  keys <- as.character(unique(unlist(lapply(items, names))))
  lapply(stats::setNames(nm = keys), function(key) {
    values <- lapply(items, function(item) item[[key]] %||% NA)
    if (all(lengths(values) == 1L)) unlist(values, use.names = FALSE) else values
  })
}

# Choose the edge attribute that gives the cells their values.
# attributes: named list of vectors. ask: function of an attribute's name: the code that uses it,
# and the code that uses none. Gives numeric: a value for each edge, or 1 for all.
edge_weights <- function(attributes, arg, ask) {
  weight <- attributes[["weight"]]
  if (is.numeric(weight) || is.logical(weight)) return(as.double(weight))
  if (!is.null(weight)) {
    abort(
      c("The edge attribute `weight` of ", code(arg), " must be numeric."),
      paste0("It has class ", listing(class(weight)), "."),
      "Delete it, and if it holds numbers as text, set it again from as.numeric() of those."
    )
  }
  numeric <- Filter(is.numeric, attributes)
  if (length(numeric)) {
    warn(
      c("Every edge of ", code(arg), " counts as 1, because it has no edge attribute `weight`."),
      paste0("Not used: ", code(names(numeric)), "."),
      paste(c("For its values, use:", "For ties alone, use:"), ask(names(numeric)[1L]))
    )
  }
  1
}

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
  if (mode == "digraph" || !nrow(ends) || anyDuplicated(first_rows(ends, FALSE))) return(TRUE)
  if (mode == "graph") return(FALSE)
  if (identical(colnames(x), c("snd", "rec", "val"))) return(TRUE)
  abort(
    c(code(arg), " is an edge list that does not say whether it is directed."),
    "No pair is listed in both directions.",
    "Set mode = \"graph\" or \"digraph\", or pass the network object itself."
  )
}

# The adjacency matrix of a graph, or the two-mode matrix of a bipartite one.
# ends: two-column matrix of vertex numbers, a row for each edge. values: numeric, one for each
# edge, or one for all. vertices: a list, as from `igraph_vertices()`. directed: flag. combine:
# character or `NULL`: how to combine repeated edges in a graph of this class. Gives a double
# matrix.
graph_matrix <- function(ends, values, vertices, directed, arg, combine = NULL) {
  pairs <- pair_list(ends[, 1L], ends[, 2L], list(weight = rep_len(as.double(values), nrow(ends))))
  is_column <- vertices$is_column
  repeated <- anyDuplicated(first_rows(ends, directed))
  remedy <- c(
    if (!directed) "If they are the two directions of a tie, build it again as a directed graph.",
    combine %||% "Combine the rows of its edge list with aggregate(), and use edge_matrix()."
  )
  if (!is.null(is_column) && !repeated) {
    repeated <- find_conflict(pairs, first_rows(ends, FALSE))$rows[2L] %||% 0L
    remedy <- "A two-mode matrix has one cell for both directions. Keep the edges of one direction."
  }
  # Parallel edges could be summed, averaged or counted once.
  if (repeated) {
    shown <- printable(vertices$names[ends[repeated, ]] %||% label_text(ends[repeated, ]))
    abort(
      c(code(arg), " has more than one edge for a pair of units."),
      paste0("The first such pair is ", listing(shown), "."), remedy
    )
  }
  sides <- rep(list(seq_len(vertices$n)), 2L)
  if (!is.null(is_column)) {
    backward <- is_column[pairs$from]
    if (any(backward == is_column[pairs$to])) {
      abort(
        c(code(arg), " is marked as bipartite but has edges within one kind of unit."),
        remedy = "Delete those edges, or remove the mark."
      )
    }
    pairs[c("from", "to")] <- list(ifelse(backward, ends[, 2L], ends[, 1L]),
                                   ifelse(backward, ends[, 1L], ends[, 2L]))
    sides <- list(which(!is_column), which(is_column))
  }
  labels <- if (!is.null(vertices$names)) lapply(sides, function(side) vertices$names[side])
  mirror <- !directed && is.null(is_column)
  fill_cells(pair_cells(pairs, sides), pairs$values$weight, 0, mirror, labels, lengths(sides))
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
