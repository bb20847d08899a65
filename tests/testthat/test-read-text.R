test_that("a compressed file that is cut short or damaged is refused", {
  withr::local_seed(1L)
  lines <- c("from,to", unique(paste(sample(300L, 2e4, TRUE), sample(300L, 2e4, TRUE), sep = ",")))
  for (compression in c("gzfile", "bzfile", "xzfile")) {
    path <- local_lines(lines, compression = compression)
    bytes <- readBin(path, "raw", 1e6)
    read <- function(bytes) {
      writeBin(bytes, path)
      tryCatch(text_lines(read_text(path, size = 1e4)), robustqap_error = conditionMessage)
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
  expect_error(read_text(path, size = 100L, longest = 999), "A line", class = "robustqap_error")
  expect_error(read_chunks(path, NULL, 100L, room = 999), "free memory", class = "robustqap_error")
})
