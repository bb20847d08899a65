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
