wrapped <- function(fields, width) {
  vapply(split(fields, (seq_along(fields) - 1L) %/% width), paste, "", collapse = " ")
}

test_that("NEXUS and DL are read as they declare, however their rows are wrapped", {
  forms <- expand.grid(
    half = c("lower", "upper", "both"), diagonal = c(TRUE, FALSE), labels = c(TRUE, FALSE),
    width = c(0L, 3L, 99L), stringsAsFactors = FALSE
  )
  for (form in split(forms, seq_len(nrow(forms)))) {
    side <- sign(row(abcd) - col(abcd))
    keep <- side != switch(form$half, lower = -1, upper = 1, 2) & (form$diagonal | side != 0)
    rows <- lapply(1:4, function(i) c(letters[i][form$labels], abcd[i, keep[i, ]]))
    lay <- function(rows) {
      if (form$width) wrapped(unlist(rows), form$width) else vapply(rows, paste, "", collapse = " ")
    }
    nexus <- c(
      "#NEXUS", "begin taxa; dimensions ntax=4;", "taxlabels [1] a 'b' c", "d;", "end;",
      "[a comment", "of two lines]", "BEGIN DISTANCES;",
      paste0("FORMAT triangle=", form$half, " no"[!form$diagonal], " "[form$diagonal], "diagonal ",
             "no"[!form$labels], "labels;"),
      "MATRIX", lay(rows), ";", "END;"
    )
    expect_equal(from_lines(nexus), abcd, label = toString(form))
    dl <- c(
      paste0("dl n=4 format=", sub("bothhalf", "fullmatrix", paste0(form$half, "half"))),
      if (!form$diagonal) "diagonal absent", "labels:", "a,b,c,d",
      if (form$labels) "row labels embedded", "data:", lay(rows)
    )
    expect_equal(from_lines(dl), abcd, label = toString(form))
  }
  expect_error(from_lines(nexus[-(length(nexus) - 0:1)]), "DISTANCES", class = "robustqap_error")
})

test_that("`which` picks one of several matrices, and its absence lists them", {
  dl <- c("DL N=4 NM=2", "LABELS:", "a b c d", "MATRIX LABELS:", "near", "far", "DATA:",
          wrapped(c(abcd, 2 * abcd), 5L))
  expect_remedy(dl, "1 \\(\"near\"\\), 2 \\(\"far\"\\)", which = 1)
  expect_remedy(dl, "It is 3", which = "far", given = list(which = 3), wanted = 2 * abcd)
  expect_error(from_lines(dl[-length(dl)], which = 1), "2 matrices", class = "robustqap_error")
  genepop <- c("From file: x.txt", "4 populations", "Genetic statistic (Fst):", "1.5", "2 3",
               "4 5.25 6", "distances:", "3", "4 6", "8 10.5 12")
  expect_remedy(genepop, "Fst.*distances", which = 1, wanted = unname(abcd))
  expect_equal(from_lines(genepop, which = "distances", labels = letters[1:4]), 2 * abcd)
  expect_remedy(abcd_lines, "`which`", which = 1, given = list(which = 2))
})

test_that("declared lists of ties keep their labels, weights and direction", {
  ties <- replace(abcd * 0, cbind(c(1L, 2L, 4L), c(2L, 3L, 3L)), c(2, 1, 3))
  top <- c("DL n=4", "format = edgelist1", "labels:", "a, b, c, d")
  expect_equal(from_lines(c(top, "labels embedded:", "data:", "d c 3", "a b 2", "b c")), ties)
  expect_equal(from_lines(c(top, "data:", "4,3,3", "1,2,2", "2,3")), ties)
  turned <- from_lines(c(top[1:3], "4 3 2 1", "data:", "4 3 3", "1 2 2", "2 3"))
  expect_equal(turned, renamed(ties, 4:1))
})

test_that("the advice for Pajek keeps the direction of its arcs", {
  skip_if_not_installed("network")
  vertices <- c("*Vertices 3", paste0(1:3, " \"", letters[1:3], "\""))
  file <- local_lines(c(vertices, "*Arcs", "1 2", "3 2", "*Edges"))
  graph <- follow(complaint(read_pairwise(file)), "with: ")
  read <- suppressWarnings(read_pairs(graph, "x"))
  expect_equal(read, replace(abcd[1:3, 1:3] * 0, c(4L, 6L), 1))
})

test_that("an archive gives its one file, its chosen file, or QIIME 2's matrix", {
  skip_if(!nzchar(Sys.which("zip")))
  withr::local_dir(withr::local_tempdir())
  dir.create("id/data", recursive = TRUE)
  for (name in c("a.csv", "id/data/m.tsv")) writeLines(abcd_lines, name)
  for (name in c("b.csv", "id/metadata.yaml", "id/VERSION")) writeLines(csv_lines(2 * abcd), name)
  read <- function(files, ...) {
    utils::zip(path <- tempfile(tmpdir = ".", fileext = ".zip"), files, "-qr", zip = "zip")
    suppressMessages(read_pairwise(path, ...))
  }
  expect_equal(read("a.csv"), abcd)
  expect_equal(read("id"), abcd)
  expect_error(read(c("a.csv", "b.csv")), "`which`.*b.csv", class = "robustqap_error")
  expect_equal(read(c("a.csv", "b.csv"), which = "b.csv"), 2 * abcd)
})

test_that("QIIME 2's table of samples gets the line that reads it", {
  file <- local_lines(c("sample-id\tdepth", "#q2:types\tnumeric", "a\t10", "b\t31", "c\t5"))
  expect_identical(follow(complaint(read_pairwise(file)), "with: ")$depth, c(10L, 31L, 5L))
  for (labels in list(NULL, 1L)) {
    data <- utils::read.delim(file, row.names = labels)
    y <- abcd[1:3, 1:3]
    follow(complaint(mrqap_test(y ~ absdiff(depth), data)), "with: ")
    expect_identical(data$depth, c(10L, 31L, 5L))
    expect_null(check_types_row(data))
  }
})
