test_that("stacks, lists and single inputs become lists", {
  m <- input_matrix()
  stack <- aperm(array(c(m, 2 * m), c(5L, 5L, 2L), c(dimnames(m), list(c("a", "b")))), c(3, 1, 2))
  expect_identical(read_stack(stack, "x"), list(a = m, b = 2 * m))
  expect_identical(read_stack(unname(stack), "x"), list(unname(m), unname(2 * m)))
  expect_identical(read_stack(list(a = m, m), "x"), list(a = m, m))
  expect_identical(read_stack(as.data.frame(m), "x"), list(as.data.frame(m)))
  expect_length(read_stack(array(0, 2:4), "x"), 2L)
  expect_length(read_stack(array(0, c(3L, 3L, 3L)), "x"), 3L)
})

test_that("a stack along the last dimension is refused", {
  expect_refusal(read_stack(array(0, c(5L, 5L, 2L)), "x"))
  cube <- array(0, c(3L, 3L, 3L), list(letters[1:3], letters[1:3], NULL))
  expect_error(read_stack(cube, "x"), "aperm")
  cube[] <- seq_along(cube)
  expect_identical(read_stack(aperm(cube, c(3, 1, 2)), "x"), lapply(1:3, function(k) cube[, , k]))
})
