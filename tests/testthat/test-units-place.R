test_that("values are matched by name, or else by position", {
  units <- c("a", "b", "c")
  v <- c(c = 3, z = 9, a = 1, b = 2)
  expect_identical(match_values(v, units, 3L, "v"), c(a = 1, b = 2, c = 3))
  expect_identical(match_values(factor(3:1), units, 3L, "v"), factor(3:1))
  expect_identical(match_values(c(z = 1, y = 2), NULL, 2L, "v"), c(z = 1, y = 2))
  expect_equal(match_values(c(z = 1, y = 2), c("1", "2"), 2L, "v"), c(z = 1, y = 2))
  expect_equal(match_values(cbind(c(c = 3, b = 2, a = 1)), units, 3L, "v"), c(a = 1, b = 2, c = 3))
})

test_that("values that do not fit the units are refused", {
  units <- c("a", "b", "c")
  expect_refusal(match_values(1:2, units, 3L, "age"))
  expect_refusal(match_values(c(A = 1, b = 2, c = 3), units, 3L, "age"))
  expect_refusal(match_values(c(a = 1, b = 2, c = 3, a = 4), units, 3L, "age"))
  expect_refusal(match_values(diag(3L), units, 3L, "age"))
})
