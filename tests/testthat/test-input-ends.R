clean <- `diag<-`(input_matrix(c("Alder", "Birch", "Cedar", "Dune", "Esker")) + 0.25, 0)
at <- which(lower.tri(clean), arr.ind = TRUE)
one <- rownames(clean)[at[, 1L]]
two <- rownames(clean)[at[, 2L]]
as_clean <- function(...) edge_matrix(..., absent = 0, directed = FALSE, units = rownames(clean))

test_that("the columns of units are found behind a key and between families", {
  keyed <- data.frame(pair = paste(one, two, sep = "_"), site1 = one, site2 = two, fst = clean[at])
  expect_identical(as_clean(keyed), clean)
  plink <- data.frame(FID1 = "f", IID1 = one, FID2 = "f", IID2 = two, RT = "UN", PI_HAT = clean[at])
  expect_match(complaint(as_clean(plink)), "`value` must name.*PI_HAT")
  expect_identical(as_clean(plink, value = "PI_HAT"), clean)
  expect_identical(as_clean(plink, value = 6, pair = c(2, 4)), clean)
  expect_match(complaint(as_clean(plink, pair = c("IID1", "IID3"))), "no column \"IID3\"")
  expect_match(complaint(edge_matrix(keyed, 0, twomode = TRUE)), "pair = c\\(\"site1\", \"site2\"")

  numbered <- data.frame(k = 1:10, i = at[, 1L], j = at[, 2L], value = clean[at])
  expect_match(complaint(edge_matrix(numbered, 0, FALSE)), "pair = c\\(\"i\", \"j\"\\)")
  expect_identical(edge_matrix(numbered, 0, FALSE, pair = c("i", "j")), renamed(clean, 1:5))
})

test_that("a first edge that was read as the header is not lost", {
  files <- list(
    paste(one, two, clean[at], sep = ","), paste(one, two, sep = ","),
    paste(one, two, 1, sep = ","),
    paste(at[, 1L], at[, 2L], sep = ","), paste(at[, 2L], at[, 1L], sep = ","),
    paste(at[, 2L], at[, 1L], clean[at], sep = ","), paste(one, two, "kin", sep = ",")
  )
  for (lines in files) {
    expect_match(complaint(edge_matrix(through_file(lines), NA, FALSE)), "header = FALSE")
    expect_identical(sum(is.na(edge_matrix(through_file(lines, header = FALSE), NA, FALSE))), 5L)
  }
  lines <- c("from,to", files[[2L]])
  expect_match(complaint(as_clean(through_file(lines, header = FALSE))), "header = TRUE")
  expect_identical(as_clean(through_file(lines)), sign(clean))
  odd <- data.frame(Alder = one, Birch = two)
  expect_match(complaint(as_clean(odd)), "pair = c\\(\"Alder\", \"Birch\"\\)")
  expect_identical(as_clean(odd, pair = c("Alder", "Birch")), sign(clean))
  expect_silent(edge_matrix(data.frame(a = c("a", "b"), b = c("c", "a")), 0, TRUE))
  expect_silent(as_clean(data.frame(one, two, X2019 = 1)))
})

test_that("the remedies for a pair with two values work", {
  both <- data.frame(
    V1 = c(one, two), V2 = c(two, one), V3 = c(clean[at] + 0.125, clean[at] - 0.125)
  )
  expect_match(complaint(as_clean(both)), "directed = TRUE.*average")
  m <- edge_matrix(both, 0, TRUE, rownames(clean))
  expect_identical((m + t(m)) / 2, clean)
  twice <- data.frame(from = one, to = two, w = c(clean[at] - 2, rep(2, 10L)))
  expect_match(complaint(as_clean(twice)), "aggregate")
  expect_identical(as_clean(aggregate(w ~ from + to, twice, sum)), clean)
  expect_match(complaint(qap_test(twice, clean)), "edge_matrix")
})
