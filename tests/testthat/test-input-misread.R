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
  expect_error(read_pairs(read(csv_lines(m, ";")), "x"), "read_pairwise")
  expect_error(read_pairs(read(c("Hours,,,,,", csv_lines(m))), "x"), "skip")
  expect_error(read_pairs(read(c("Hours", csv_lines(m))), "x"), "skip")
  expect_refusal(read_pairs(read(csv_lines(decimal_commas(m + 1.5))), "x"))
})

test_that("read_pairwise(), which each refusal advises, gives the matrix", {
  m <- input_matrix(c("Zo\u00eb", letters[2:5]))
  lines <- csv_lines(m)
  big <- withr::with_seed(1L, file_matrix(letters[1:8]))
  ragged <- lapply(file_layouts(big, letters[1:8]), vapply, paste, "", collapse = "\t")
  follow <- function(lines, wanted, ..., encoding = "UTF-8") {
    frame <- through_file(lines, ..., encoding = encoding)
    expect_error(read_pairs(frame, "x"), "read_pairwise\\(file\\)", class = "robustqap_error")
    read <- suppressMessages(read_pairwise(local_lines(lines, encoding = encoding)))
    expect_equal(in_order_of(read, wanted), wanted)
  }
  follow(csv_lines(m, ";"), m)
  follow(csv_lines(m, "\t"), m, row.names = 1L)
  follow(c("Hours,,,,,", lines), m)
  follow(lines, m, header = FALSE)
  follow(lines, m, header = FALSE, encoding = "latin1")
  follow(lines[-1L], m)
  follow(c(lines, "Source: survey,,,,,"), m)
  follow(csv_lines(decimal_commas(m)), m)
  follow(ragged$bare_square, big, utils::read.delim)
  follow(ragged$bare_column, big, utils::read.table)
  follow(ragged$no_header, big, utils::read.delim, row.names = 1L)
  for (layout in c("lower_short", "padded_upper", "padded_right")) {
    follow(ragged[[layout]], big, utils::read.delim)
  }
  for (layout in c("counted", "counted_lower", "lower_diagonal", "upper_diagonal", "bare_lower")) {
    follow(ragged[[layout]], big, utils::read.table, fill = TRUE)
  }
  skip_if_not_installed("readr")
  follow(csv_lines(decimal_commas(m + 1.5)), m + 1.5, readr::read_csv, show_col_types = FALSE)
})

test_that("the other remedies give the matrix too", {
  m <- input_matrix(letters[1:5])
  kinds <- ifelse(m > 1, "kin", "friend")
  wanted <- read_pairs(kinds, "x")
  read <- function(..., mode = "auto") read_pairs(through_file(...), "x", mode)
  expect_equal(read(csv_lines(kinds, ";"), sep = ";"), wanted)
  expect_equal(read(c("Kinds,,,,,", csv_lines(kinds)), skip = 1L), wanted)
  expect_reads_as(through_file(csv_lines(m)[-1L], header = FALSE), m)
  expect_reads_as(through_file(csv_lines(m)[-1L], header = FALSE, row.names = 1L), m)
  expect_equal(from_lines(csv_lines(replace(m, 2L, "lost")), na = "lost"), replace(m, 2L, NA))
  expect_equal(read(csv_lines(stats::addmargins(m)[-6L, -6L])), m)
  expect_equal(levels(read(csv_lines(replace(m, TRUE, paste0("g", (m > 1) + 1))))), c("g1", "g2"))
  stairs <- replace(m, upper.tri(m), NA)[, 1:4]
  colnames(stairs) <- LETTERS[23:26]
  two_mode <- list(m[, 1:4], `colnames<-`(m[, 1:3], c(0.5, 1.5, 2.5)), stairs)
  for (x in two_mode) {
    expect_error(read(csv_lines(x)), "twomode")
    expect_equal(c(read(csv_lines(x), mode = "twomode")), c(x))
  }
  dated <- data.frame(m, when = as.Date("2020-01-02"))
  expect_error(read_pairs(dated, "x"), "remove that column")
  expect_equal(read_pairs(dated[-6L], "x"), m)
  skip_if_not_installed("readr")
  large <- replace(m, TRUE, format(1000 * m + 1000, big.mark = ","))
  x <- through_file(csv_lines(large), readr::read_csv, show_col_types = FALSE)
  expect_error(read_pairs(x, "x"), "x[]", fixed = TRUE)
  expect_equal(read_pairs(x[], "x"), 1000 * m + 1000)
})
