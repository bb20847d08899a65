test_that("igraph objects keep direction, missing edges and attributes", {
  skip_if_not_installed("igraph")
  g <- igraph::make_graph(c("a", "b", "c", "a"))
  g <- igraph::set_vertex_attr(g, "age", value = c(30, 40, 50))
  expected <- matrix(c(0, 0, NA, 2, 0, 0, 0, 0, 0), 3L, dimnames = rep(list(letters[1:3]), 2L))
  expect_identical(read_pairs(igraph::set_edge_attr(g, "weight", value = c(2, NA)), "g"), expected)
  expect_identical(vertex_attributes(g)$age, c(a = 30, b = 40, c = 50))
  expect_identical(read_pairs(igraph::make_empty_graph(3L), "g"), matrix(0, 3L, 3L))
  expect_null(vertex_attributes(expected))
  expect_warning(
    read_pairs(igraph::set_edge_attr(g, "hours", value = 2:3), "g"), "hours",
    class = "robustqap_warning"
  )
  expect_refusal(read_pairs(igraph::add_edges(g, c("a", "b")), "g"))
  expect_refusal(read_pairs(igraph::set_edge_attr(g, "weight", value = "high"), "g"))
})

test_that("bipartite igraph objects give their two-mode matrix", {
  skip_if_not_installed("igraph")
  g <- igraph::make_graph(c("fair", "a", "b", "fair", "b", "play", "c", "play"), directed = FALSE)
  g <- igraph::set_vertex_attr(g, "type", value = c(TRUE, FALSE, FALSE, TRUE, FALSE))
  expected <- matrix(c(1, 1, 0, 0, 1, 1), 3L, dimnames = list(letters[1:3], c("fair", "play")))
  expect_identical(read_pairs(g, "g"), expected)
  expect_named(vertex_attributes(g)$type, unlist(dimnames(expected)))
  expect_identical(dim(read_pairs(igraph::add_edges(g, c("a", "b")), "g")), c(5L, 5L))
})

test_that("network objects keep direction, missing edges and attributes", {
  skip_if_not_installed("network")
  m <- matrix(c(0, 0, NA, 1, 0, 0, 0, 1, 0), 3L)
  net <- network::network(m, matrix.type = "adjacency")
  net <- network::set.vertex.attribute(net, "age", c(30, 40, 50))
  expect_identical(read_pairs(net, "g"), m)
  expect_identical(vertex_attributes(net)$age, c(30, 40, 50))
  expect_identical(read_pairs(network::network.initialize(3L), "g"), matrix(0, 3L, 3L))
  net <- network::delete.edges(net, network::get.edgeIDs(net, 1L, 2L))
  expect_identical(read_pairs(net, "g"), replace(m, 4L, 0))
})

test_that("edge lists of sna and network give the matrix", {
  skip_if_not_installed("network")
  skip_if_not_installed("sna")
  m <- (input_matrix() > 1) + 0
  net <- network::network(m, directed = FALSE)
  once <- as.matrix(net, matrix.type = "edgelist")
  expect_identical(read_pairs(sna::as.edgelist.sna(net), "g"), m)
  expect_identical(read_pairs(network::as.edgelist(net), "g"), m)
  expect_identical(read_pairs(once, "g", "graph"), m)
  expect_refusal(read_pairs(once, "g"))
  expect_refusal(read_pairs(structure(cbind(1, 9, 1), n = 3L), "g"))
  two <- matrix(c(1, 1, 0, 0, 1, 1), 3L, dimnames = list(letters[1:3], c("fair", "play")))
  net <- network::network(two, bipartite = 3L, directed = FALSE)
  expect_identical(read_pairs(net, "g"), two)
  expect_identical(read_pairs(sna::as.edgelist.sna(net), "g"), two)
})

test_that("an edge attribute other than `weight` is left aside as in sna, and can be asked for", {
  for (package in c("igraph", "network", "sna")) skip_if_not_installed(package)
  emon <- get(utils::data("emon", package = "network", envir = environment()))
  x <- emon$MtStHelens
  y <- t(network::as.sociomatrix(x))
  expect_warning(fit <- mrqap_test(y, x, nullhyp = "classical"), "Frequency")
  expect_equal(unname(coef(fit)), sna::netlm(y, list(x), nullhyp = "classical")$coefficients)

  m <- input_matrix()
  graphs <- list(
    igraph::graph_from_adjacency_matrix(m, weighted = "hours"),
    network::network(m, ignore.eval = FALSE, names.eval = "hours")
  )
  for (graph in graphs) {
    message <- complaint(read_pairs(graph, "g"))
    for (lead in c("its values", "ties alone")) {
      g <- graph
      follow(message, paste0(lead, ", use: "))
      expect_equal(expect_silent(read_pairs(g, "g")), if (lead == "its values") m else sign(m))
    }
  }
})

test_that("the line that combines repeated arcs keeps direction, weights and loops", {
  skip_if_not_installed("igraph")
  edges <- data.frame(
    from = c("a", "a", "b", "c"), to = c("b", "b", "a", "c"), weight = c(2, 3, 7, 1)
  )
  for (columns in list(1:2, 1:3)) {
    g <- igraph::graph_from_data_frame(edges[columns])
    follow(complaint(read_pairs(g, "g")), "use: ")
    wanted <- xtabs(if (length(columns) == 3L) weight ~ from + to else ~ from + to, edges)
    expect_equal(c(read_pairs(g, "g")), c(wanted) + 0)
  }
  g <- igraph::graph_from_data_frame(edges[-1L, ], directed = FALSE)
  expect_match(complaint(read_pairs(g, "g")), "build it again as a directed graph")
})
