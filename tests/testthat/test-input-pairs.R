test_that("every form of a matrix reads as the clean matrix", {
  unit_sets <- list(
    rownames(input_matrix()), as.character(101:105), as.character(1:5), c("3", "1", "2", "5", "4"),
    sprintf("%03d", 1:5), paste0("V", 1:5), c("X", "Y", "Z", "W", "U"), paste0(1:5, "00000")
  )
  for (units in unit_sets) {
    m <- input_matrix(units)
    forms <- input_forms(m)
    for (form in names(forms)) {
      expect_true(is_pairs(forms[[form]]), label = form)
      expect_reads_as(forms[[form]], m, label = paste(form, units[1L]))
    }
  }
})

test_that("names in other scripts survive every form", {
  skip_if_not(l10n_info()[["UTF-8"]])
  m <- input_matrix(c("Zo\u00eb", "\u674e \u660e", "\u0418\u0432\u0430\u043d", "O'Neil", "%s"))
  for (form in input_forms(m)) expect_reads_as(form, m)
})

test_that("clean input is returned untouched", {
  m <- input_matrix()
  for (x in list(m, m > 1, unname(m), stats::as.dist(m), m[1:3, ], matrix(1:12, 3L))) {
    expect_identical(read_pairs(x, "x", "auto"), x)
  }
  skip_if_not(capabilities("profmem"))
  expect_identical(tracemem(read_pairs(m, "x", "auto")), tracemem(m))
  untracemem(m)
})

test_that("sizes and names come from any labelled matrix", {
  d <- stats::dist(c(a = 1, b = 2, c = 4))
  expect_identical(pair_dim(d), c(3L, 3L))
  expect_identical(pair_names(d), list(rows = letters[1:3], cols = letters[1:3]))
  expect_identical(pair_names(matrix(0, 2L, 3L)), list(rows = NULL, cols = NULL))
})

test_that("objects that are no matrix of pairs are refused", {
  expect_false(any(vapply(list(NULL, 1:4, list(diag(2L)), array(0, 2:4)), is_pairs, NA)))
  expect_refusal(read_pairs(NULL, "x"))
  expect_refusal(read_pairs("ties.csv", "x"))
  expect_refusal(read_pairs(1:5, "x"))
  expect_refusal(read_pairs(list(1), "x"))
  expect_refusal(read_pairs(matrix(1i, 3L, 3L), "x"))
  expect_refusal(read_pairs(matrix(list(1), 3L, 3L), "x"))
  expect_refusal(read_pairs(array(0, c(2L, 3L, 3L)), "x"))
  expect_refusal(read_pairs(structure(1:4, Size = 3L, class = "dist"), "x"))
  expect_refusal(read_pairs(table(c("a", "b", "c"), c("b", "c", "b")), "x"))
})

test_that("a tree or a bare vector gets the line that works", {
  y <- c(a = 1, b = 2, c = 4, d = 8, e = 9)
  tree <- stats::hclust(stats::dist(y))
  forms <- list(y, c(a = "u", b = "u", c = "v", d = "v", e = "u"), tree, stats::as.dendrogram(tree))
  if (requireNamespace("ape", quietly = TRUE)) forms$phylo <- ape::as.phylo(tree)
  for (x in forms) {
    made <- follow(complaint(qap_test(x, stats::dist(y))), "use: ")
    expect_s3_class(qap_test(made, stats::dist(y), reps = 9L), "htest")
  }
})
