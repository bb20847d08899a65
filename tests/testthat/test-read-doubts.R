test_that("with one damaged line, a file gives the right matrix or a complaint", {
  for (seed in if (exhaustive()) 1:200 else c(1:3, 53L, 85L, 153L, 396L, 522L)) {
    expect_identical(withr::with_seed(seed, misread_files(seed)), character())
  }
})

test_that("ids along both edges are labels, unless they could be distances", {
  for (ids in list(1:4, c(1, 2, 5, 9))) for (form in c("%g", "%.1f")) {
    fields <- rbind(sprintf(form, c(0, ids)), cbind(sprintf(form, ids), abcd))
    expect_equal(from_lines(apply(fields, 1L, paste, collapse = " ")), renamed(abcd, ids))
  }
  road <- unname(as.matrix(stats::dist(c(0, 12, 30, 45, 47))))
  lines <- apply(road, 1L, paste, collapse = " ")
  expect_warning(read <- from_lines(lines), "header = FALSE.*5 units.*header = TRUE.*4 units")
  expect_equal(read, road)
  steps <- unname(as.matrix(stats::dist(1:5)))
  expect_remedy(apply(steps, 1L, paste, collapse = " "), "header", header = FALSE, wanted = steps)
})

test_that("a first column unlike the rest is labels, and one like it is doubted", {
  lines <- function(ids) c("4", paste(ids, c("", "1.5", "2 3", "4 5.25 6")))
  ids <- c("10.1", "10.2", "11.1", "11.10")
  expect_equal(from_lines(lines(ids)), renamed(abcd, ids))
  upper <- paste(ids, c("0 150 200 400", "0 300 525", "0 600", "0"))
  expect_equal(from_lines(upper), renamed(100 * abcd, ids))
  expect_warning(from_lines(lines(c("1.1", "1.2", "2.1", "2.2"))), "labels = TRUE")
})

test_that("a title is not taken for the label of the unit that has no row", {
  for (title in list(c("Distances", ""), "# from the survey")) {
    expect_error(from_lines(c(title, "b,1.5", "c,2,3", "d,4,5.25,6")), "label of its own")
  }
})

test_that("a line that is there twice is neither a title nor a further unit", {
  expect_error(from_lines(sub("^[^,]*,", "", abcd_lines)[c(1:5, 5L)]), "twice")
  expect_error(from_lines(c("a,,,", "b,1.5,,", "b,1.5,,", "c,2,3,", "d,4,5.25,6")), "Line 2")
})

test_that("a small triangle without a diagonal has all its units, whatever their labels", {
  for (units in list(letters[1:3], paste(1:3), paste0("11.", 1:4))) {
    m <- renamed(abcd[seq_along(units), seq_along(units)] * 7, units)
    for (layout in file_layouts(m, units)[c("lower_short", "upper_short")]) {
      expect_equal(from_lines(c(vapply(layout, paste, "", collapse = ","), "End")), m)
    }
  }
})

test_that("a symmetric matrix without row labels is doubted if it has lost a row", {
  lines <- sub("^[^,]*,", "", abcd_lines)[1:4]
  expect_warning(from_lines(lines), "lost its last rows.*labels = FALSE")
  expect_equal(expect_silent(from_lines(lines, labels = FALSE)), `rownames<-`(abcd[1:3, ], NULL))
})

test_that("a first number that could be a count or a label is doubted, and only then", {
  lines <- c("3", "5,1.5", "8,2,3", "9,4,5.25,6")
  for (form in list(lines, chartr(",.", ";,", lines))) {
    expect_warning(from_lines(form), "TRUE, which gives 3 units.*FALSE, which gives 4 units")
    expect_equal(from_lines(form, diagonal = FALSE), renamed(abcd, c(3, 5, 8, 9)))
  }
  counted <- c("4", chartr("abcd", "1234", abcd_lines[-1L]))
  expect_equal(expect_silent(from_lines(counted)), renamed(abcd, 1:4))
})

test_that("a caption is not a pair, and a list of labels is as long as announced", {
  lines <- c(chartr(",", " ", abcd_pairs), "n = 4")
  expect_remedy(lines, "nlines = 6", nlines = 6, given = list(directed = FALSE, absent = 0))
  dl <- c("dl n=3 format=edgelist1", "labels: a, b, Upper Fen", "data:", "1 2", "2 3")
  expect_error(from_lines(dl), "announces 3", class = "robustqap_error")
})

test_that("a column that is not there is named, by any way in", {
  expect_error(from_lines(abcd_pairs, value = 9), "no column \"9\"", class = "robustqap_error")
  edges <- utils::read.csv(text = abcd_pairs, header = FALSE)
  expect_error(edge_matrix(edges, 0, TRUE, pair = c(1, 9)), "no column", class = "robustqap_error")
})

test_that("two units in one field are parted or refused", {
  expect_equal(from_lines(sub(",", " \t ", sub(",", " ", abcd_pairs))), abcd)
  for (lines in list(sub(",", "_", abcd_pairs), c("pair,fst", sub(",", "-", abcd_pairs[1:3])))) {
    expect_error(from_lines(lines), "split it", class = "robustqap_error")
  }
})

test_that("a lone negative value is pointed out", {
  lines <- sub("1.5", "-1", abcd_pairs)
  expect_warning(from_lines(lines), "na = -1", class = "robustqap_warning")
  expect_identical(sum(is.na(expect_silent(from_lines(lines, na = -1)))), 2L)
  expect_identical(min(expect_silent(from_lines(lines, na = ""))), -1)
  for (signed in list(sign(abcd - 2.5), abcd - 3)) expect_silent(from_lines(csv_lines(signed)))
})

test_that("a survey of friends gets the line that gives its ties", {
  file <- local_lines(c("id,f1,f2,f3", "1,2,5,", "2,5,1,3", "3,4,,", "4,1,3,0", "5,2,1,"))
  ties <- suppressMessages(follow(complaint(read_pairwise(file)), "use: "))
  expect_identical(c(sum(ties), unname(ties["2", ])), c(10, 1, 0, 1, 0, 1))
  ratings <- c("id,q1,q2,q3", "1,2,2,1", "2,5,1,3", "3,4,3,3", "4,1,3,2", "5,2,1,5")
  expect_identical(dim(from_lines(ratings)), c(5L, 3L))
})

test_that("repeated ties count once, with the line that counts them", {
  lines <- c("from,to", "a,b", "b,c", "a,b", "a,b")
  read <- function() from_lines(lines, absent = 0, directed = TRUE)
  expect_identical(sum(suppressWarnings(read())), 2)
  d <- utils::read.csv(text = lines)
  expect_identical(follow(complaint(read()), "use: ")["a", "b"], 3)
})

test_that("columns named as a pair outrank a guess, but not the individuals in them", {
  ends <- chartr("abcd", "1234", substr(abcd_pairs, 1L, 3L))
  lines <- paste0(1:6, ",link", 1:6, substring(abcd_pairs, 4L), c(",wood,", ",fen,"), ends)
  lines <- c("Id,Name,fst,cover,pop1,pop2", lines)
  expect_remedy(lines, "`value`", value = "fst", wanted = renamed(abcd, 1:4))
  expect_equal(from_lines(c("x,y,d,pop1,pop2", paste0(abcd_pairs, ",p,", c("p", "q")))), abcd)
  windows <- c("chr,pos,pop1,pop2,fst", paste0(c("X", "Y"), ",", 1:6 * 500, ",a,b,0.", 1:6))
  expect_error(from_lines(windows, value = "fst"), "pair repeats", class = "robustqap_error")
  frame <- utils::read.csv(text = windows)
  expect_error(edge_matrix(frame, 0, FALSE, value = "fst"), "\"a\" to \"b\"")
})

test_that("numbers from 0 or 1 refer to `labels`, unless they could be either", {
  for (numbers in c("0123", "1234")) {
    lines <- c("i,j,d", chartr("abcd", numbers, abcd_pairs))
    expect_equal(from_lines(lines, labels = letters[1:4]), abcd)
  }
  expect_error(from_lines(lines, labels = letters[1:5], absent = 0), "not among its labels")
})

test_that("between spaces, only a last field that is not used may be blank", {
  lines <- c("id1 id2 d n", paste(chartr(",", " ", abcd_pairs), c(7, 7, "", 7, 7, 7)))
  expect_equal(from_lines(lines, value = "d"), abcd)
  expect_error(from_lines(lines, value = "n"), "Line 4", class = "robustqap_error")
  expect_error(from_lines(trimws(lines), value = "d"), "Line 4", class = "robustqap_error")
})

test_that("no advice is given that fails, or that makes a unit a missing value", {
  expect_no_match(complaint(from_lines(sub("1.5", "b", abcd_pairs))), "na = ")
  expect_no_match(complaint(from_lines(c(abcd_pairs[1:3], "x,y,km", abcd_pairs[4:6]))), "na = ")
  expect_no_match(complaint(from_lines(sub("^b", "b,b", abcd_lines))), "skip|nlines")
  expect_match(complaint(from_lines(sub("1.5", "lost", abcd_pairs))), "na = \"lost\", which gives")
})

test_that("the harder files of other programs give their matrix, or say why not", {
  folder <- file.path(dirname(Sys.getenv("ROBUSTQAP_INPUTS")), "harder-inputs")
  skip_if_not(dir.exists(folder), "there is no folder of harder files beside ROBUSTQAP_INPUTS")
  clean <- file.path(Sys.getenv("ROBUSTQAP_INPUTS"), "clean.csv")
  clean <- as.matrix(utils::read.csv(clean, row.names = 1L))
  read <- function(file, ...) suppressMessages(read_pairwise(file.path(folder, file), ...))
  whole <- list(
    "circuitscape-square.out", "raxml-distances.txt", "decimal-labels.dist", "nexus-lower.nex",
    "ucinet-labels-twice.dl", "distance.qza", list("links-with-category.csv", value = "fst"),
    list("indices.res", value = "rab", labels = rownames(clean)),
    list("last-cell-blank.genome", value = "PI_HAT"), list("ucinet-two-wrapped.dl", which = 1),
    list("genepop-two-triangles.mig", which = 1)
  )
  for (call in whole) {
    found <- expect_silent(do.call(read, as.list(call)))
    expect_equal(unname(found), unname(clean), label = call[[1L]])
  }
  expect_identical(rownames(read("circuitscape-square.out")), paste(c(1:7, 9)))
  expect_identical(as.vector(table(read("ucinet-optional-weights.dl"))), c(58L, 2L, 2L, 1L, 1L))
  said <- c(
    "circuitscape-pairs.out" = "na = -1", "joined-key.tsv" = "split it", "events.csv" = "aggregate",
    "first-line-too-long.csv" = "Line 2", "two-spellings.csv" = "two ways",
    "nominations.csv" = "edge_matrix", "qiime-metadata.tsv" = "table of samples",
    "windows-one-pair.txt" = "pair repeats", "ucinet-two-wrapped.dl" = "FIRST.*SECOND",
    "genepop-two-triangles.mig" = "Fst.*distances", "arcs-then-empty-edges.net" = "read.paj"
  )
  for (file in names(said)) {
    expect_match(complaint(read(file, directed = TRUE, absent = 0)), said[[file]], label = file)
  }
  file <- file.path(folder, "nominations.csv")
  expect_identical(sum(suppressMessages(follow(complaint(read_pairwise(file)), "use: "))), 17)
})
