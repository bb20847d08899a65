test_that("a lone triangle is mirrored only where the data may be undirected", {
  m <- input_matrix()
  lower <- replace(m, upper.tri(m), NA)
  expect_identical(read_pairs(lower, "x", "graph"), m)
  expect_identical(read_pairs(lower, "x", "digraph"), lower)
  expect_identical(read_pairs(lower, "x", "twomode"), lower)
  lower[1L, 2L] <- 1
  expect_identical(read_pairs(lower, "x", "auto"), lower)
})

test_that("a triangle is not mirrored across columns in another order", {
  m <- input_matrix()[, 5:1]
  m[upper.tri(m)] <- NA
  expect_identical(read_pairs(m, "x", "auto"), m)
})

test_that("zeros or p-values in one triangle get a warning, and either remedy ends it", {
  withr::local_seed(1L)
  for (n in c(6L, 8L, 150L)) {
    m <- file_matrix(paste0("s", seq_len(n))) / 5 + 0.02 * (1 - diag(n))
    y <- file_matrix(rownames(m))
    r <- function(...) qap_test(..., y = y, reps = 99L, exact = FALSE)$estimate
    others <- list(zeros = 0, `p-values` = sample(c(0.001, 0.001, 0.002, 0.6), choose(n, 2), TRUE))
    for (other in names(others)) {
      x <- replace(m, upper.tri(m), others[[other]])
      expect_warning(r(x), paste0(other, ".*as.dist\\(m\\).*digraph"), class = "robustqap_warning")
      expect_warning(r(t(x)), "\"upper\".*as.dist\\(t\\(m\\)\\)")
      expect_warning(read_pairs(through_file(csv_lines(x)), "x"), "triangle = \"lower\"")
      expect_warning(from_lines(csv_lines(x)), "triangle = \"lower\".*directed = TRUE")
      expect_equal(r(stats::as.dist(x)), r(m))
      expect_equal(from_lines(csv_lines(t(x)), triangle = "upper"), m)
      expect_equal(expect_silent(from_lines(csv_lines(x), directed = TRUE)), x)
      off <- row(x) != col(x)
      expect_equal(unname(expect_silent(r(x, mode = "digraph"))), stats::cor(x[off], y[off]))
    }
  }
})

test_that("directed networks get no warning, even when sorted by size", {
  withr::local_seed(1L)
  for (n in rep(c(6L, 12L, 40L, 120L), 5L)) {
    size <- sort(stats::rexp(n))
    flows <- outer(size, rep(1, n)) * stats::rexp(n^2)
    wins <- matrix(stats::runif(n^2), n) * outer(size, size, "/")
    chain <- replace(matrix(0, n, n), cbind(2:n, ceiling(stats::runif(n - 1L) * 1:(n - 1L))), 1)
    for (x in list(flows / max(flows), flows > 1, wins / (wins + t(wins)), chain)) {
      expect_null(suspect_triangles(x))
    }
  }
  skip_if_not_installed("sna")
  data <- new.env()
  utils::data(list = "coleman", package = "sna", envir = data)
  utils::data(list = "emon", package = "network", envir = data)
  for (x in c(read_stack(data$coleman, "x"), lapply(data$emon, as.matrix))) {
    expect_null(suspect_triangles(x))
    expect_null(suspect_triangles(x / pmax(1, rowSums(x))))
  }
})
