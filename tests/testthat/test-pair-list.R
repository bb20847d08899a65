test_that("each way in keeps its order of the units", {
  pairs <- pair_list(c("m", "b", "m"), c("z", "a", "B"))
  expect_identical(pair_units(pairs, "row")[[1L]], c("m", "z", "b", "a", "B"))
  expect_identical(pair_units(pairs, "column")[[1L]], c("m", "b", "z", "a", "B"))
  expect_identical(pair_units(pairs, "name")[[1L]], c("B", "a", "b", "m", "z"))
  numbered <- pair_list(factor(c("10", "9")), c("2", "10"), twomode = TRUE)
  for (order in c("row", "column", "name")) {
    expect_identical(pair_units(numbered, order), list(c("9", "10"), c("2", "10")))
  }
})

test_that("an order that the package chose is known, and one that the user gave is not", {
  chosen <- function(m) is_chosen_order(pair_names(m)$rows)
  ties <- data.frame(from = c("c", "a"), to = c("a", "b"))
  m <- edge_matrix(ties, 0, TRUE)
  expect_named(attributes(m), c("dim", "dimnames"))
  for (x in list(m, t(m), log1p(m), stats::as.dist(m), from_lines(abcd_pairs))) {
    expect_true(chosen(read_pairs(x, "x", "digraph")))
  }
  given <- list(
    edge_matrix(ties, 0, TRUE, units = c("c", "a", "b")), m[3:1, 3:1], unname(m),
    edge_matrix(cbind(c(3, 1), c(1, 2)), 0, TRUE), from_lines(abcd_lines),
    from_lines(abcd_pairs, labels = letters[1:4]), edge_matrix(ties, 0, TRUE, units = rownames(m))
  )
  for (x in given) expect_false(chosen(x))
  for (k in 1:5000) choose_order(list(paste0("u", k)))
  expect_lte(sum(vapply(as.list(chosen_orders), utils::numhash, 0)), 4096)
})

test_that("one huge value hides neither direction nor a conflict, and rounding is neither", {
  withr::local_seed(1L)
  n <- 9L
  at <- which(diag(n) == 0, arr.ind = TRUE)
  is_symmetric <- function(m) {
    table <- data.frame(i = at[, 1L], j = at[, 2L])
    pairs <- read_pair_table(table, list(pair = 1:2, mode = "auto", diag = FALSE))
    rows <- row_matrices(pairs, list(y = m[at]), "auto")[[1L]]
    c(isSymmetric(rows), !length(native_asymmetry(new_source(m, n, 1:n, 1:n))))
  }
  single <- function(x) readBin(writeBin(x, raw(), size = 4L), "double", length(x), size = 4L)
  sparse <- replace(matrix(0, n, n), cbind(3L, 8L), 1)
  for (cell in which(lower.tri(sparse))[c(1L, 2L, 21L, 36L)]) {
    huge <- replace(matrix(0, n, n), cell, 1e9 + 0.3)
    huge <- huge + t(huge)
    for (m in list(matrix(rnorm(n^2), n), matrix(rbinom(n^2, 1L, 0.3), n), sparse)) {
      expect_identical(is_symmetric(ifelse(huge > 0, huge, m)), c(FALSE, FALSE))
    }
    m <- huge + as.matrix(stats::dist(rnorm(n)))
    m[upper.tri(m)] <- single(m[upper.tri(m)])
    expect_identical(is_symmetric(m), c(TRUE, TRUE))
  }
  table <- data.frame(at[c(1:72, 5L), ], y = c(1e9, rnorm(72L)), x = c(1:72, 5))
  expect_error(mrqap_test(y ~ x, table, pair = 1:2), "one pair different values")
})

test_that("two spellings of a unit get a warning, unless the units are listed", {
  for (twins in list(c("Ana (x)", "ana (x)"), c("Zo\u00eb (x)", "Zoe\u0308 (x)"))) {
    ties <- data.frame(from = twins, to = c("Kim", "Zo\u00e9"))
    expect_warning(edge_matrix(ties, 0, TRUE), "two ways", class = "robustqap_warning")
    expect_silent(edge_matrix(ties, 0, TRUE, units = unlist(ties)))
    lines <- c("from,to", paste(ties$from, ties$to, sep = ","))
    expect_warning(from_lines(lines, absent = 0, directed = TRUE), "two ways")
    expect_silent(from_lines(lines, absent = 0, directed = TRUE, labels = unlist(ties)))
  }
  expect_silent(edge_matrix(cbind("Zo\u00eb", "Zo\u00e9"), 0, TRUE))
})
