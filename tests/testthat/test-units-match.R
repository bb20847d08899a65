one_mode <- function(...) placed_units(...)
in_place <- list(rows = 1:5, cols = 1:5)

test_that("units follow the first matrix that has names", {
  m <- input_matrix()
  expect_identical(one_mode(a = m, b = m)$index, list(a = in_place, b = in_place))
  matched <- one_mode(a = m[, 5:1], b = m[5:1, ], c = unname(m))
  expect_identical(matched$names, list(rows = rownames(m), cols = rownames(m)))
  expect_identical(matched$index$a, list(rows = 1:5, cols = 5:1))
  expect_identical(matched$index$b, list(rows = 5:1, cols = 1:5))
  expect_identical(matched$index$c, in_place)
  expect_identical(one_mode(a = unname(m), b = m)$names$rows, rownames(m))
  expect_refusal(one_mode(a = unname(m), b = m, c = m[5:1, 5:1]))
})

test_that("encoding marks do not matter", {
  units <- c("Zo\u00eb", "Jos\u00e9", "a", "b", "c")
  latin <- input_matrix(iconv(rev(units), "UTF-8", "latin1"))
  expect_identical(one_mode(a = input_matrix(units), b = latin)$index$b$rows, 5:1)
})

test_that("automatic labels give way to real names, unless they could be identifiers", {
  m <- input_matrix(letters[1:5])
  numbered <- input_matrix(as.character(1:5))
  for (x in list(numbered, input_matrix(paste0("V", 1:5)), input_matrix(paste0("X", 1:5)))) {
    expect_identical(one_mode(a = x, b = m)$names$rows, letters[1:5])
    expect_identical(one_mode(a = numbered, b = x)$index$b, in_place)
  }
  expect_identical(one_mode(a = numbered, b = numbered[5:1, 5:1])$index$b$rows, 5:1)
  expect_refusal(one_mode(a = numbered, b = input_matrix(as.character(2:6))))
  expect_error(one_mode(a = numbered, b = input_matrix(paste0("s", 5:1))), "same units")
})

test_that("names that make.names() confuses are not guessed", {
  m <- input_matrix(c("a b", "a-b", "c", "d", "e"))
  mangled <- input_matrix(make.names(rownames(m)[c(3:5, 2:1)], unique = TRUE))
  expect_error(one_mode(a = m, b = mangled), "same units")
})

test_that("units that do not match are listed", {
  m <- input_matrix(letters[1:5])
  expect_refusal(one_mode(friends = m, advice = input_matrix(c("A ", "b", "c", "d", "%s{"))))
  expect_refusal(one_mode(a = m, b = m[1:4, 1:4]))
  expect_refusal(one_mode(a = m, b = diag(4L)))
  expect_refusal(one_mode(a = m[1:4, ]))
  expect_refusal(one_mode(a = input_matrix(c("a", "a", "b", "c", "d"))))
  expect_refusal(one_mode(a = input_matrix(c("a", NA, "", "c", "d"))))
  expect_refusal(one_mode(a = `colnames<-`(m, letters[6:10])))
})

test_that("two-mode margins are matched separately", {
  m <- matrix(1:6, 3L, dimnames = list(letters[1:3], c("fair", "play")))
  matched <- placed_units(a = m, b = m[3:1, ], c = m[, 2:1], twomode = TRUE)
  expect_identical(matched$dim, 3:2)
  expect_identical(matched$index$b, list(rows = 3:1, cols = 1:2))
  expect_identical(matched$index$c, list(rows = 1:3, cols = 2:1))
  expect_refusal(match_units(list(a = m, b = unname(t(m))), TRUE))
  expect_error(match_units(list(a = m[1:2, ], b = t(m[1:2, ])), TRUE), "Transpose")
})
