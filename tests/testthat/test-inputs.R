test_that("every form of a matrix gives the clean matrix's result, in every role", {
  d <- named_network(symmetric = TRUE)
  correlation <- function(...) {
    withr::with_seed(1L, qap_test(..., reps = 19L))[c("estimate", "conf.int", "dist", "n")]
  }
  results <- function(m) {
    list(
      correlation(d$a, m), correlation(d$a, d$y, m), seeded_fit(d$y, list(m, d$a)),
      seeded_fit(d$y ~ log(m) * d$a), same_names(seeded_fit(list(d$y, d$b), list(m, m))),
      # The first matrix sets the order of the units, and so the permutations.
      correlation(m, d$y)[-3L], seeded_fit(m ~ d$a)[c("coefficients", "se")]
    )
  }
  wanted <- results(d$p)
  forms <- input_forms(d$p)
  for (form in names(forms)) expect_equal(results(forms[[form]]), wanted, label = form)
})

test_that("directed and two-mode forms keep their orientation", {
  for (package in c("igraph", "network", "Matrix")) skip_if_not_installed(package)
  d <- named_network()
  ties <- (d$a > 1) * d$p
  diag(ties) <- 0
  edges <- function(m) subset(as.data.frame(as.table(m)), Freq != 0)
  valued <- function(m, ...) network::network(m, ..., ignore.eval = FALSE, names.eval = "weight")
  forms <- list(
    igraph::graph_from_adjacency_matrix(ties, weighted = TRUE), valued(ties),
    Matrix::Matrix(ties, sparse = TRUE), through_file(csv_lines(ties)),
    edge_matrix(edges(ties), absent = 0, directed = TRUE)
  )
  for (form in forms) expect_equal(seeded_fit(d$y, form), seeded_fit(d$y, ties))
  y <- d$y[1:5, 6:12]
  ties <- ties[5:1, 12:6]
  forms <- list(
    valued(ties, bipartite = 5L, directed = FALSE, matrix.type = "bipartite"),
    Matrix::Matrix(ties, sparse = TRUE),
    through_file(csv_lines(ties)), edge_matrix(edges(ties), absent = 0, units = dimnames(y))
  )
  for (form in forms) expect_equal(seeded_fit(y, form), seeded_fit(y, ties[5:1, 7:1]))
})

test_that("logical cells, the diagonal and rounding error change nothing", {
  d <- named_network(symmetric = TRUE)
  expect_equal(seeded_fit(d$y, d$a > 1), seeded_fit(d$y, (d$a > 1) + 0))
  wanted <- seeded_fit(d$y, d$a)
  for (cell in c(NA, Inf, 1e300)) expect_equal(seeded_fit(d$y, `diag<-`(d$a, cell)), wanted)
  expect_equal(seeded_fit(d$y, d$a + 1e-13 * upper.tri(d$a)), wanted)
})

test_that("a sparse input too large to be made dense is refused with the size it needs", {
  skip_unless_linux()
  for (package in c("igraph", "Matrix")) skip_if_not_installed(package)
  n <- 1e6
  sparse <- Matrix::sparseMatrix(1:3, 2:4, x = 1, dims = c(n, n))
  listed <- structure(cbind(1:2, 2:1, 1), n = n)
  for (x in list(sparse, igraph::make_graph(1:2, n), listed)) {
    expect_error(qap_test(x, x), "needs about (8|16) TB", class = "robustqap_error")
  }
  expect_error(qap_test(`attr<-`(listed, "n", 1e12), listed), "TB", class = "robustqap_error")
  expect_error(
    edge_matrix(data.frame(from = 1, to = 2), 0, TRUE, seq_len(3e5)), "needs about 720 GB",
    class = "robustqap_error"
  )
})
