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
