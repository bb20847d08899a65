# The engine's readers of plain lines, against R's own.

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
    found <- native_numbers(charToRaw(line), 0, replace(dialect, c("sep", "dec"), marks))
    expect_identical(found, as.double(text))
  }
})

test_that("it knows blank and missing cells, and leaves all else to R", {
  read <- function(line, skip = 0) native_numbers(charToRaw(line), skip, dialect)
  expect_identical(read("a,1, 2 ,,NA,-,.", 2), c(1, 2, NA, NA, NA, NA))
  for (odd in c("1 2", "1e", "1-2", "1.2.3", "0x10", "+", "<0.01", "1*", strrep("1", 70L))) {
    expect_length(read(paste0("1,", odd, ",2")), 0L)
  }
})

test_that("a plain table is read as any other is, however it is cut into parts", {
  withr::local_seed(2L)
  labels <- c("007", "NA", "T", "a b", " a b", "\"c\"", "c", "\u00e9")
  lines <- paste(
    sample(labels, 60L, TRUE), "x", sample(labels, 60L, TRUE), c(round(rnorm(59L), 3L), NA),
    sep = ","
  )
  table <- list(start = 2L, width = 4L, pair = c(1L, 3L), value = 4L)
  as_text <- function(lines, cut, end = "\n") {
    parts <- split(paste0(c("a,b,c,d", lines), end), 0:length(lines) %/% cut)
    unname(lapply(parts, function(part) charToRaw(paste(part, collapse = ""))))
  }
  seen <- function(listed) c(lapply(listed$ends, as.character), list(listed$values))
  for (cut in c(1L, 7L, 100L)) for (end in c("\n", "\r\n")) {
    text <- as_text(lines, cut, end)
    expected <- seen(unusual_table(text, table, dialect))
    expect_identical(seen(plain_table(text, table, dialect)), lapply(expected, utils::head, 60L))
  }
  for (odd in c("", "a,x,b", "a,x,b,1,2", "\"a,x\",b,1", "a,x,b,", ",x,b,1", "a,x,b,1 2")) {
    expect_null(plain_table(as_text(c(lines, odd, lines), 7L), table, dialect))
  }
})
