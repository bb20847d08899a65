ties <- data.frame(from = c("a", "a", "b"), to = c("b", "c", "c"), hours = c(2, NA, 5))
tie_matrix <- matrix(c(0, 0, 0, 2, 0, 0, NA, 5, 0), 3L, dimnames = rep(list(letters[1:3]), 2L))

test_that("columns are found by name or by position", {
  forms <- list(
    ties, ties[3:1], unname(as.matrix(ties)), stats::setNames(ties, c("i", "j", "w")),
    cbind(X = 1:3, ties, X.1 = NA), rbind(ties, NA), cbind(ties[1:2], year = 1, weight = ties$hours)
  )
  for (x in forms) expect_identical(edge_matrix(x, 0, TRUE), tie_matrix)
  expect_identical(edge_matrix(cbind(ties, year = 1), 0, TRUE, value = "hours"), tie_matrix)
  expect_identical(edge_matrix(ties[1:2], 0, TRUE), replace(tie_matrix, upper.tri(tie_matrix), 1))
  expect_identical(edge_matrix(ties, NA, TRUE), replace(tie_matrix, tie_matrix %in% 0, NA))
})

test_that("an undirected pair may be listed once or twice", {
  twice <- rbind(ties, stats::setNames(ties[c(2L, 1L, 3L)], names(ties)))
  expect_identical(edge_matrix(ties, 0, FALSE), tie_matrix + t(tie_matrix))
  expect_identical(edge_matrix(twice, 0, FALSE), tie_matrix + t(tie_matrix))
  twice$hours[4L] <- 3
  expect_refusal(edge_matrix(twice, 0, FALSE))
})

test_that("`units` sets the order and adds isolates", {
  m <- edge_matrix(ties, 0, TRUE, units = c("z", "c", "b", "a"))
  expect_identical(m[4:2, 4:2], tie_matrix)
  expect_identical(sum(m["z", ], m[, "z"]), 0)
  expect_identical(sum(edge_matrix(ties[0L, ], 0, TRUE, units = 1:3)), 0)
  expect_identical(rownames(edge_matrix(cbind(1e5, 2), 0, TRUE)), c("2", "100000"))
})

test_that("two-mode lists give rectangular matrices", {
  expect_identical(edge_matrix(ties, 0, twomode = TRUE), tie_matrix[1:2, 2:3])
  expect_identical(edge_matrix(ties, 0, units = list(letters[1:3], c("b", "c"))), tie_matrix[, 2:3])
})

test_that("categories give a categorical matrix", {
  ties$hours <- c("work", "kin", "work")
  m <- edge_matrix(ties, "none", FALSE)
  expect_identical(levels(m), c("none", "kin", "work"))
  expect_identical(as.character(m[, "a"]), c("none", "work", "kin"))
  expect_identical(read_pairs(m, "x"), m)
  expect_identical(levels(edge_matrix(ties, 0, TRUE)), c("0", "kin", "work"))
  expect_identical(sum(is.na(edge_matrix(ties, NA, TRUE))), 6L)
})

test_that("what an edge list leaves open must be stated", {
  expect_refusal(edge_matrix(ties, directed = TRUE))
  expect_refusal(edge_matrix(ties, 0))
  expect_refusal(edge_matrix(cbind(ties, year = 1), 0, TRUE))
  expect_refusal(edge_matrix(ties, 0, TRUE, units = c("A", "b", "c")))
  expect_refusal(edge_matrix(ties, 0, TRUE, units = c("a", "a")))
  expect_refusal(edge_matrix(ties, 0, TRUE, weights = "hours"))
  expect_refusal(edge_matrix(ties[1L], 0, TRUE))
  expect_refusal(edge_matrix(transform(ties, to = c("b", "", "c")), 0, TRUE))
  expect_refusal(edge_matrix(transform(ties, hours = c("1", "2,5", "3")), 0, TRUE))
})

test_that("small counts are not taken for the numbers of units", {
  edges <- data.frame(male = rep(1:3, each = 2L), female = c(4, 5, 5, 6, 4, 6))
  edges$weight <- c(5, 4, 6, 1, 2, 5)
  expected <- edge_matrix(edges, 0, TRUE, pair = 1:2)
  expect_equal(c(nrow(expected), sum(expected)), c(6, 23))
  expect_identical(expect_silent(edge_matrix(edges, 0, TRUE)), expected)
  names(edges)[3L] <- "visits"
  expect_warning(found <- edge_matrix(edges, 0, TRUE), "could hold them too")
  expect_identical(found, expected)
  named <- data.frame(pupil = 1:5, friend = c(2, 1, 4, 5, 4), weight = c(1, 2, 5, 4, 2))
  expect_equal(sum(edge_matrix(named, 0, TRUE)), 14)
})

test_that("columns may be named as two of their units are", {
  edges <- data.frame(site1 = c("site1", "site1", "site2"), site2 = c("site2", "site3", "site3"))
  expect_equal(sum(edge_matrix(edges, 0, FALSE)), 6)
})
