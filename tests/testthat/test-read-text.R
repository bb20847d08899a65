test_that("a compressed file that is cut short or damaged is refused", {
  withr::local_seed(1L)
  lines <- c("from,to", unique(paste(sample(300L, 2e4, TRUE), sample(300L, 2e4, TRUE), sep = ",")))
  for (compression in c("gzfile", "bzfile", "xzfile")) {
    path <- local_lines(lines, compression = compression)
    bytes <- readBin(path, "raw", 1e6)
    read <- function(bytes) {
      writeBin(bytes, path)
      tryCatch(text_lines(read_text(path)), robustqap_error = conditionMessage)
    }
    expect_identical(read(bytes)[seq_along(lines)], lines)
    expect_identical(read(c(bytes, bytes))[seq_len(2L * length(lines))], c(lines, lines))
    for (kept in c(20L, length(bytes) %/% 10L * c(1L, 6L, 9L), length(bytes) - c(1L, 4L, 9L))) {
      expect_match(read(bytes[seq_len(kept)]), "cannot be read", label = paste(compression, kept))
    }
    expect_match(read(replace(bytes, 3000L, !bytes[3000L])), "cannot be read")
  }
})

test_that("a line or a text beyond the limits is refused", {
  path <- local_lines(strrep("1,", 5000L), compression = "gzfile")
  expect_error(read_chunks(path, NULL, 100L, longest = 999), "A line", class = "robustqap_error")
  expect_error(read_chunks(path, NULL, 100L, room = 999), "free memory", class = "robustqap_error")
})

test_that("a compressed file is whole wherever its chunks end", {
  for (size in 2^20 + c(-30, -5, 0, 5)) {
    line <- strrep("x", size - 1)
    expect_true(identical(text_lines(read_text(local_lines(line, compression = "gzfile"))), line))
  }
})

test_that("lines end in any way, and keep their numbers when others are skipped", {
  text <- list(bytes = charToRaw("\ufeffa\r\n\r\nb\rc\n\nd\u001a"), skip = 0, nlines = Inf)
  expect_identical(text_lines(text), c("a", "", "b", "c", "", "d"))
  expect_identical(text_lines(text, c(2L, 4L, 9L)), c("", "c", ""))
  expect_identical(text_lines(text, integer()), character())
  expect_identical(c(first_lines(revise(text, skip = 1, nlines = 4))), c("3" = "b", "4" = "c"))
  expect_identical(native_lines(as_text(c("abcdef", "g")), bytes = 4)$words, "abcd")
  expect_identical(native_lines(as_text(c("ab", "cdef", "g")), bytes = 4)$words, "ab")
})

test_that("fields that would not fit in memory are refused", {
  path <- local_lines(rep(strrep("1,", 3000L), 1000L))
  local_function("free_memory", function() 3e7)
  expect_error(read_pairwise(path), "Reading `file` needs", class = "robustqap_error")
})

test_that("a line of very many digits is refused without a word from R's own patterns", {
  digits <- paste0(strrep("1", 2e5), "x")
  expect_warning(expect_error(from_lines(digits), class = "robustqap_error"), NA)
})
