test_that("text among numbers is shown with its place", {
  m <- input_matrix(letters[1:5])
  expect_refusal(read_pairs(through_file(csv_lines(replace(m, 2L, "n/a"))), "x"))
  expect_refusal(read_pairs(through_file(csv_lines(decimal_commas(m))), "x"))
  expect_refusal(read_pairs(replace(m, TRUE, paste(m, "km")), "x"))
  expect_refusal(read_pairs(data.frame(a = 1:2, b = as.Date("2020-01-02")), "x"))
})

test_that("logical cells survive a mark on the diagonal", {
  m <- input_matrix() > 1
  expect_reads_as(through_file(csv_lines(replace(m, row(m) == col(m), "x"))), m + 0)
})

test_that("words are categories", {
  m <- ifelse(input_matrix() > 1, "kin", "friend")
  diag(m) <- NA
  expected <- structure(factor(m), dim = dim(m), dimnames = dimnames(m))
  diag(m) <- "-"
  lower <- replace(m, upper.tri(m), NA)
  forms <- list(m, lower, as.data.frame(m), through_file(csv_lines(m, corner = "who")), expected)
  for (x in forms) expect_identical(read_pairs(x, "x"), expected)
  expect_identical(read_pairs(unname(m), "x"), unname(expected))
})
