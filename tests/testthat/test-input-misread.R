test_that("a file read the wrong way is refused with the remedy", {
  m <- input_matrix(letters[1:5])
  lines <- csv_lines(m)
  expect_refusal(read_pairs(through_file(csv_lines(m, ";")), "x"))
  expect_refusal(read_pairs(through_file(csv_lines(m, "\t")), "x"))
  expect_refusal(read_pairs(through_file(c("Hours,,,,,", lines)), "x"))
  expect_refusal(read_pairs(through_file(lines, header = FALSE), "x"))
  expect_refusal(read_pairs(through_file(lines[-1L]), "x"))
  expect_refusal(read_pairs(through_file(c(lines, "Source: survey,,,,,")), "x"))
  expect_refusal(read_pairs(through_file(csv_lines(stats::addmargins(m))), "x"))
  expect_refusal(read_pairs(data.frame(), "x"))
})

test_that("no misplaced header gives a matrix", {
  for (units in list(letters[1:5], as.character(101:105))) {
    lines <- csv_lines(input_matrix(units))
    misread <- list(
      through_file(lines, header = FALSE), through_file(c("Hours,,,,,", lines)),
      through_file(lines[-1L]), through_file(sub("^[^,]*,", "", lines[-1L])),
      through_file(c(lines[1L], paste0(lines[-1L], ","))), through_file(lines[-6L]),
      through_file(sub(",[^,]*$", "", paste0(c("pupil", rep("", 5L)), lines)))
    )
    for (x in misread) expect_error(read_pairs(x, "x"), class = "robustqap_error")
  }
})

test_that("readr's misreadings are refused", {
  skip_if_not_installed("readr")
  read <- function(lines) through_file(lines, readr::read_csv, show_col_types = FALSE)
  m <- input_matrix(letters[1:5])
  expect_error(read_pairs(read(csv_lines(m, ";")), "x"), "sep = \";\"")
  expect_error(read_pairs(read(c("Hours,,,,,", csv_lines(m))), "x"), "skip")
  expect_error(read_pairs(read(c("Hours", csv_lines(m))), "x"), "skip")
  expect_refusal(read_pairs(read(csv_lines(decimal_commas(m + 1.5))), "x"))
})
