dialect <- list(sep = ",", quote = "\"", dec = ".", na = missing_marks)

test_that("the engine gives each number the very value that R does", {
  withr::local_seed(1L)
  x <- rnorm(1e5) * 10^sample(-6:9, 1e5, TRUE)
  text <- c(
    sprintf("%.*f", sample(0:17, 1e5, TRUE), x), sprintf("%.15g", x), sprintf("%e", x[1:99]),
    "+.5", "-0", "007", "1e400", "-Inf", "9007199254740993", "5."
  )
  for (marks in list(c(",", "."), c(";", ","), c("", "."))) {
    line <- paste(chartr(".", marks[2L], text), collapse = sub("^$", " \t", marks[1L]))
    found <- read_rows(as_text(line), replace(dialect, c("sep", "dec"), marks))
    expect_identical(found$numbers, as.double(text))
  }
})

test_that("blank and missing cells are known, and other text is kept with its place", {
  found <- read_rows(as_text(c("a,1, 2 ,,NA,-,.", "", "\"3\",4**,\"1,000.5\"")), dialect)
  expect_identical(found$numbers, c(NA, 1, 2, NA, NA, NA, NA, 3, 4, 1000.5))
  wanted <- list(line = c(1, 3), cells = c(5, 3), words = 1:0)
  expect_equal(found$rows[names(wanted)], wanted)
  for (odd in c("1 2", "1e", "1-2", "1.2.3", "0x10", "+", "<0.01")) {
    found <- read_rows(as_text(c("1,2", paste0("1,", odd, ",2"))), dialect)
    wanted <- list(line = 2, field = 2, text = odd)
    expect_equal(found$unread[names(wanted)], wanted)
  }
})

test_that("fields are cut as scan() cuts them", {
  withr::local_seed(2L)
  labels <- c("007", "NA", "a b", "a,b", "c;d", "say \"hi\"", "O'Neil", "\u00e9", "", "1.5", "x\ty")
  table <- matrix(sample(labels, 200L, TRUE), 40L)
  table[, 3L] <- "z"
  path <- withr::local_tempfile()
  for (sep in c(",", ";", "\t", " ")) for (eol in c("\n", "\r\n")) {
    quoting <- if (sep == " ") "escape" else "double"
    utils::write.table(table, path, sep = sep, eol = eol, qmethod = quoting, row.names = FALSE,
                       col.names = FALSE)
    dialect$sep <- trimws(sep, whitespace = " ")
    expect_identical(do.call(rbind, split_fields(readLines(path), dialect)), table)
    rows <- read_rows(read_text(path), dialect)$rows
    expect_identical(cbind(rows$lead1, rows$lead2, rows$lead3), table[, 1:3])
  }
  stray <- split_fields("5\",\"a,b\"c,\"open", replace(dialect, "sep", ","))
  expect_identical(stray[[1L]], c("5\"", "\"a", "b\"c", "\"open"))
})
