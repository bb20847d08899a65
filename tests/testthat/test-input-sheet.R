test_that("files as spreadsheets save them give the matrix", {
  m <- input_matrix()
  lines <- csv_lines(m)
  marked <- c(paste0("\ufeff", lines[1L]), lines[-1L])
  expect_reads_as(through_file(marked), m)
  expect_reads_as(through_file(marked, check.names = FALSE), m)
  expect_reads_as(through_file(csv_lines(decimal_commas(m), ";"), utils::read.csv2), m)
  expect_reads_as(through_file(c("Hours,,,,,", lines), skip = 1L), m)
  expect_reads_as(through_file(gsub(",", " , ", lines)), m)
  expect_reads_as(through_file(paste0(",", lines)), m)
  expect_reads_as(through_file(paste0(c("", 1:5), ",", csv_lines(m, corner = "who"))), m)
  expect_reads_as(as.matrix(through_file(lines)), m)
  expect_reads_as(through_file(sub("^[^,]*,", "", lines)), m)
})

test_that("declared encodings give the matrix", {
  skip_if_not(l10n_info()[["UTF-8"]])
  m <- input_matrix(c("Zo\u00eb", "Jos\u00e9", "Ana", "Kim", "Lee"))
  for (encoding in c("latin1", "UTF-16")) {
    expect_reads_as(through_file(csv_lines(m), fileEncoding = encoding, encoding = encoding), m)
  }
  expect_refusal(read_pairs(through_file(csv_lines(m), header = FALSE, encoding = "latin1"), "x"))
  skip_if_not_installed("readr")
  read <- function(encoding, ...) {
    through_file(csv_lines(m), readr::read_csv, show_col_types = FALSE, ..., encoding = encoding)
  }
  expect_reads_as(read("UTF-16", locale = readr::locale(encoding = "UTF-16")), m)
  expect_reads_as(read("latin1", locale = readr::locale(encoding = "latin1")), m)
})

test_that("padding goes, and a unit with only missing cells stays", {
  for (units in list(c("a", "b", "c", "d", "X"), as.character(101:105))) {
    m <- input_matrix(units)
    m[5L, ] <- m[, 5L] <- NA
    lines <- paste0(c(csv_lines(m), ",,,,,"), ",")
    expect_reads_as(through_file(lines), m)
    expect_reads_as(as.matrix(through_file(lines)), m)
    bare <- sub("^[^,]*,", "", c(csv_lines(m)[-1L], ",,,,,"))
    expect_reads_as(through_file(bare, header = FALSE), m)
  }
})

test_that("numeric identifiers are labels, not a column of a two-mode matrix", {
  m <- input_matrix(as.character(c(7, 3, 11, 5, 2)))
  for (corner in c("", "id", "pupil")) {
    frame <- through_file(csv_lines(m, corner = corner))
    expect_identical(read_pairs(frame, "x"), m)
    expect_identical(read_pairs(as.matrix(frame), "x"), m)
  }
  unheaded <- through_file(csv_lines(m)[-1L], header = FALSE)
  expect_refusal(read_pairs(unheaded, "x"))
  expect_error(read_pairs(as.matrix(unheaded), "x"), "labels or data")
})

test_that("readxl's names and text cells give the matrix", {
  skip_if_not_installed("tibble")
  m <- input_matrix(as.character(101:105))
  cells <- cbind(rownames(m), replace(m, row(m) == col(m), "x"), NA)
  sheet <- suppressMessages(tibble::as_tibble(rbind(cells, NA), .name_repair = "unique"))
  expect_reads_as(sheet, m)
})

test_that("a unit called NA keeps its name", {
  m <- input_matrix(c("NA", "ZA", "BW", "ZM", "AO"))
  expect_identical(read_pairs(through_file(csv_lines(m)), "x"), m)
})

test_that("two-mode tables keep their shape", {
  for (rows in list(letters[1:5], as.character(11:15))) {
    m <- input_matrix()[, 1:3]
    rownames(m) <- rows
    expect_reads_as(through_file(csv_lines(m)), m)
    expect_reads_as(through_file(csv_lines(m, corner = "id")), m)
    expect_reads_as(through_file(csv_lines(m), row.names = 1L), m)
  }
  expect_error(read_pairs(through_file(csv_lines(m, corner = "pupil")), "x"), "labels or")
})
