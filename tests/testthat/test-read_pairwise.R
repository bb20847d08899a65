test_that("every layout gives back the matrix, in any dialect, encoding and compression", {
  for (seed in seq_len(if (exhaustive()) 24L else 6L)) {
    files <- withr::with_seed(seed, random_files(if (seed %% 4L) 4L + seed %/% 2L else 45L))
    for (layout in names(files$lines)) {
      path <- do.call(local_lines, c(unname(files$lines[layout]), files$form, env = environment()))
      read <- suppressMessages(read_pairwise(path))
      label <- paste(layout, files$about)
      expect_identical(is.null(dimnames(read)), startsWith(layout, "bare"), label = label)
      expect_equal(in_order_of(read, files$m), files$m, label = label)
    }
  }
})

test_that("what R writes is read back, directed, incomplete or two-mode", {
  withr::local_seed(1L)
  path <- withr::local_tempfile()
  writers <- list(utils::write.csv, utils::write.csv2, utils::write.table)
  for (kind in c("words", "numbered", "ids", "zeros", "tricky", "marks")) {
    units <- file_labels(40L, kind)
    m <- matrix(stats::rnorm(1600L), 40L, dimnames = list(units, units))
    m[sample(1600L, 200L)] <- NA
    oblong <- `colnames<-`(m[, 1:7], 2001:2007)
    for (x in list(m, (m > 1) + 0, oblong)) {
      for (write in writers) {
        write(x, path)
        expect_equal(suppressMessages(read_pairwise(path)), x, label = kind)
      }
    }
  }
})

test_that("the files of other programs give their matrix", {
  folder <- Sys.getenv("ROBUSTQAP_INPUTS")
  skip_if_not(dir.exists(folder), "ROBUSTQAP_INPUTS names no folder of sample files")
  withr::local_dir(folder)
  clean <- as.matrix(utils::read.csv("clean.csv", row.names = 1L))
  needs <- list(
    "zero-triangle.csv" = list(triangle = "lower"), "plink.genome" = list(value = "PI_HAT"),
    "value-below-p-above.csv" = list(triangle = "lower"),
    "both-directions.tsv" = list(triangle = "mean", value = 3)
  )
  readers <- list(
    utils::read.csv, utils::read.delim, utils::read.table,
    function(file) utils::read.csv(file, header = FALSE),
    function(file) utils::read.csv(file, row.names = 1L),
    function(file) utils::read.delim(file, row.names = 1L),
    function(file) utils::read.table(file, fill = TRUE),
    function(file) utils::read.table(file, fill = TRUE, header = TRUE),
    function(file) utils::read.table(file, fill = TRUE, row.names = 1L)
  )
  for (file in grep("[.](md|id)$", dir(), value = TRUE, invert = TRUE)) {
    read <- suppressMessages(do.call(read_pairwise, c(list(file), needs[[file]])))
    expect_identical(is.null(dimnames(read)), file == "condensed.txt")
    expect_equal(`diag<-`(in_order_of(read, clean), 0), clean, label = file)
    for (reader in readers) {
      frame <- tryCatch(suppressWarnings(reader(file)), error = function(e) NULL)
      if (is.null(frame)) next
      said <- tryCatch(read_like(frame, clean), condition = conditionMessage)
      if (is.matrix(said)) expect_equal(said, clean, label = file)
      if (!is.matrix(said)) expect_match(said, "read_pairwise|edge_matrix", label = file)
    }
  }
})

test_that("the message says what was read", {
  said <- function(lines, ...) {
    sub(".*?\": ", "", capture_messages(read_pairwise(local_lines(lines), ...)), perl = TRUE)
  }
  expect_snapshot(cat(sep = "", said(c("4", "a", "b 1.5", "c 2 3", "d 4 NA 6")), said(abcd_lines),
    said(chartr(",.", ";,", abcd_lines), triangle = "upper"), said(abcd_pairs), said(paste(1:6)),
    said(c("from,to", "a,b", "b,a", "b,c"), absent = 0), said(c(",x,y", "a,1,2", "b,3,4", "c,5,6"))
  ))
})

test_that("labels are taken from a key, a list of keywords or a file beside the numbers", {
  key <- c("#mega", "!Title: t;", "", paste0("[", 1:4, "] #", letters[1:4], "_{g}"), "[ 1 2 3 4 ]")
  expect_equal(from_lines(c(key, "[1]", "[2] 1.5", "[3] 2 3", "[4] 4 5.25 6")), abcd)
  expect_equal(from_lines(c(key, "[1] 1.5 2 4", "[2] [0.1] 3 5.25", "[3] [0.1][0.2] 6")), abcd)
  half <- c("dl n=4 format=lowerhalf diagonal=absent", "labels:", "a, b", "\"c\" d", "data:")
  expect_equal(from_lines(c(half, "1.5", "2 3", "4 5.25 6")), abcd)
  embedded <- c("DL N=4", "LABELS EMBEDDED", "DATA:", trimws(chartr(",", " ", abcd_lines)))
  expect_equal(from_lines(embedded), abcd)
  edges <- c("dl n=4 format=edgelist1", "labels: a,b,c,d", "data:", "1 2 7", "2 1 8", "3 1 9")
  expect_equal(from_lines(edges), replace(abcd * 0, c(5L, 2L, 3L), 7:9))
  both <- c("dl nr=2, nc=3", "row labels:", "a,b", "col labels:", "x,y,z", "data:")
  both <- c(both, "1 0 1", "0 1 1")
  expect_equal(from_lines(both), rbind(a = c(x = 1, y = 0, z = 1), b = c(0, 1, 1)))
  path <- local_lines(c("1.5", "2\t3", "4\t5.25\t6"))
  withr::local_file(paste0(path, ".id"))
  writeLines(c("#FID\tIID", paste0("f\t", letters[1:4])), paste0(path, ".id"))
  expect_equal(suppressMessages(read_pairwise(path)), abcd)
  writeLines(paste(c("f", "f", "g", "g"), 1:2), paste0(path, ".id"))
  expect_equal(rownames(suppressMessages(read_pairwise(path))), c("f_1", "f_2", "g_1", "g_2"))
})

test_that("PHYLIP's wrapped rows and labels with spaces are read", {
  lines <- c("  4", "Pop 1     0 1.5", "  2 4", "H. sap    1.5 0", "  3 5.25", "c  2 3", " 0 6",
             "d  4 5.25", " 6 0")
  units <- c("Pop 1", "H. sap", "c", "d")
  expect_equal(from_lines(lines), `dimnames<-`(abcd, list(units, units)))
})

test_that("what spreadsheets and authors add changes nothing", {
  forms <- list(
    offset = paste0(",", abcd_lines, ",,"), titled = c("Table 1,,,,", ",,,,", abcd_lines, "n = 4"),
    numbered = paste0(c("", 1:4), ",", csv_lines(abcd, corner = "who")),
    spaced = c(rbind(gsub(",", " , ", abcd_lines), "")), stars = gsub("25", "25**", abcd_lines),
    upper_case = c(toupper(abcd_lines[1L]), abcd_lines[-1L]),
    marked = paste0(c("\ufeff", "", "", "", ""), abcd_lines),
    columns_numbered = c("site,1,2,3,4", abcd_lines[-1L]), columns_turned = csv_lines(abcd[, 4:1]),
    quoted = paste0("'", gsub(",", "','", abcd_lines), "'"),
    title_of_one_word = c("Distances", "a 0", "b 1.5 0", "c 2 3 0", "d 4 5.25 6 0"),
    comments = c("# made up", "# from to km", chartr(",", " ", abcd_pairs[1:3]), "# more", "",
                 chartr(",", " ", abcd_pairs[4:6]), "End of the list"),
    table_number = c("Table 2", "a 0 1.5 2 4", "b 0 3 5.25", "c 0 6", "d 0"),
    row_names = c("\"x\" \"y\" \"d\"", paste(1:6, chartr(",", " ", abcd_pairs)))
  )
  for (form in names(forms)) expect_equal(from_lines(forms[[form]]), abcd, label = form)
  expect_equal(from_lines(csv_lines(`diag<-`(abcd, "x"))), `diag<-`(abcd, NA))
  expect_equal(from_lines(c("a;1.234,5;0", "b;2;1"), header = FALSE)[1L], 1234.5)
  expect_equal(from_lines(gsub("1.5", "-9", abcd_lines), na = -9), replace(abcd, abcd == 1.5, NA))
})

test_that("long lines are read as short ones are", {
  m <- withr::with_seed(1L, file_matrix(paste0("Zo\u00eb ", 1:50)))
  lines <- csv_lines(m)
  expect_error(from_lines(sub(",[0-9.]+$", ",1 2", lines)), "holds \"1 2\"")
  expect_equal(from_lines(paste0(lines, ", ")), m)
})

test_that("a triangle is chosen, or the two directions averaged", {
  mixed <- replace(abcd, upper.tri(abcd), "<0.001")
  expect_remedy(csv_lines(mixed), "Line 2 holds \"<0.001\"", triangle = "lower")
  expect_equal(from_lines(csv_lines(t(mixed)), triangle = "upper"), abcd)
  skewed <- abcd + upper.tri(abcd) - lower.tri(abcd)
  expect_equal(from_lines(csv_lines(skewed)), skewed)
  expect_remedy(csv_lines(skewed), "\"mean\"", triangle = "mean", given = list(directed = FALSE))
  expect_equal(from_lines(csv_lines(replace(abcd, 2L, NA)), triangle = "mean"), abcd)
  lower <- replace(abcd, upper.tri(abcd), NA)
  expect_equal(from_lines(csv_lines(lower), directed = TRUE), lower)
  both <- c(abcd_pairs, "b,a,1.5")
  expect_remedy(both[c(1:3, 7L, 6:4)], "triangle = \"mean\"", triangle = "mean", absent = NA,
                given = list(triangle = "lower"))
  two_mode <- c(",x,y", "a,1,2", "b,3,4", "c,5,6")
  expect_remedy(two_mode, "Leave out `triangle`", given = list(triangle = "mean"),
                wanted = cbind(x = c(a = 1, b = 3, c = 5), y = c(2, 4, 6)))
})

test_that("an ambiguous matrix names the argument that settles it", {
  bare <- unname(abcd)
  expect_remedy(c("1.5", "2 3", "4 5.25 6"), "diagonal = FALSE", diagonal = FALSE, wanted = bare)
  expect_equal(from_lines(c("1.5", "2 3", "4 5.25 6"), labels = letters[1:4]), abcd)
  expect_equal(dim(from_lines(c("1.5", "2 3", "4 5.25 6"), diagonal = TRUE)), c(3L, 3L))
  short <- c("b 1.5", "c 2 3", "d 4 5.25 6")
  expect_remedy(c("a b c d", short), "diagonal = FALSE", diagonal = FALSE)
  expect_remedy(short, "`labels`", labels = letters[1:4], given = list(diagonal = FALSE))
  expect_remedy(short, "Name every unit once", labels = letters[1:4], given = list(labels = 1:7))
  whole <- c("7", "9 3", "4 5 6")
  wanted <- unname(as.matrix(structure(c(7, 9, 4, 3, 5, 6), Size = 4L, class = "dist")))
  expect_remedy(whole, "labels = FALSE", labels = FALSE, diagonal = FALSE, wanted = wanted)
  hollow <- `diag<-`(unname(abcd) * 4, NA)
  expect_remedy(apply(ifelse(is.na(hollow), "", hollow), 1L, paste, collapse = ","),
                "header = FALSE", header = FALSE, wanted = hollow)
  numbered <- `dimnames<-`(abcd, list(11:14, 11:14))
  expect_equal(from_lines(csv_lines(numbered, corner = "0")), numbered)
  counts <- cbind(w = c(1, 1, 5, 0, 2, 3), x = c(0, 2, 2, 0, 7, 1), y = 1:6, z = 0)
  expect_remedy(sub("^[^,]*,", "", csv_lines(`rownames<-`(counts, 1:6))), "labels = FALSE",
                labels = FALSE, wanted = counts)
  thousands <- gsub("([0-9])[.0-9]*", "\\1,000", csv_lines(abcd + 1, "\t"))
  expect_remedy(thousands, "dec = ", dec = ".", wanted = floor(abcd + 1) * 1000)
  expect_equal(from_lines(thousands, dec = ","), floor(abcd + 1))
  expect_remedy(abcd_lines[2:4], "header = TRUE.*header = FALSE", header = FALSE,
                wanted = `colnames<-`(abcd[1:3, ], NULL))
  expect_remedy(chartr(",", ":", abcd_lines), "sep = \":\"", sep = ":")
  twice <- c(abcd_lines, "P-values", csv_lines(abcd / 10))
  expect_remedy(twice, "nlines = 5.*skip = 6", nlines = 5)
  expect_equal(from_lines(twice, skip = 6), abcd / 10)
  expect_remedy(c(abcd_lines, abcd_lines[-1L]), "`skip` and `nlines`", nlines = 5)
  expect_remedy(gsub("1.5", "lost", abcd_lines), "na = \"lost\"", na = "lost",
                wanted = replace(abcd, abcd == 1.5, NA))
  expect_remedy(c("5", abcd_lines[-1L]), "announces", skip = 1)
  expect_remedy(c(",a,b,,d", abcd_lines[-1L]), "header = FALSE", header = FALSE)
  expect_remedy(c("dl n=4 nm=2", "data:", abcd_lines, abcd_lines), "which", skip = 2, nlines = 5)
})

test_that("an ambiguous table of pairs names the argument that settles it", {
  expect_remedy(paste0(abcd_pairs, ",", 1:6 / 7), "`value` to one of 3, 4", value = 3)
  headed <- c("i,j,km,p", paste0(abcd_pairs, ",0.5"))
  expect_remedy(headed, "\"km\", \"p\"", value = "km")
  expect_remedy(headed, "columns are \"i\"", value = "km", given = list(value = "miles"))
  expect_remedy(headed, "three different", value = 3, given = list(pair = 1:2, value = 2))
  three <- paste0(c("c", "d", "b", "a", "a", "b"), ",", abcd_pairs)
  expect_remedy(three, "`pair`", pair = 2:3)
  some <- replace(abcd, abcd == 6, 0)
  expect_remedy(abcd_pairs[-6L], "directed = FALSE.*absent = 0", directed = FALSE, absent = 0,
                wanted = some)
  expect_remedy(abcd_pairs[-6L], "absent = NA", directed = FALSE, absent = NA,
                given = list(directed = FALSE), wanted = replace(abcd, abcd == 6, NA))
  expect_equal(from_lines(abcd_pairs, directed = TRUE, absent = 0), abcd * upper.tri(abcd))
  expect_error(from_lines(replace(abcd_pairs, 1L, "aa,b,1.5")), "pairs of 5 units")
  expect_remedy(abcd_pairs, "Name every unit", labels = letters[4:1], wanted = abcd[4:1, 4:1],
                given = list(labels = letters[1:3]))
  more <- from_lines(abcd_pairs, labels = letters[1:5], absent = 0, directed = FALSE)
  expect_equal(more, rbind(cbind(abcd, e = 0), e = 0))
  ties <- c("who,whom", "a,b", "b,a", "b,c")
  expect_remedy(ties, "header = TRUE", header = TRUE, absent = 0,
                wanted = replace(abcd[1:3, 1:3] * 0, c(2L, 4L, 8L), 1))
})

test_that("the units of a table are found among other columns, and numbers are put in order", {
  ends <- do.call(rbind, strsplit(abcd_pairs, ","))
  for (family in list(c("f", "f", "f", "f"), letters[1:4], LETTERS[1:4])) {
    of <- function(j) paste(family[match(ends[, j], letters)], ends[, j])
    lines <- c("FID1 IID1 FID2 IID2 PI_HAT", paste(of(1L), of(2L), ends[, 3L]))
    expect_equal(from_lines(lines), abcd)
  }
  expect_equal(from_lines(paste0(ends[, 1L], "-", ends[, 2L], ",", abcd_pairs)), abcd)
  numbered <- from_lines(rev(gsub("d", "10", chartr("abc", "123", abcd_pairs))))
  expect_equal(numbered, `dimnames<-`(abcd, rep(list(c("1", "2", "3", "10")), 2L)))
  dotted <- from_lines(c("id1,id2,d", "1.1,1.2,1.5", "1.1,1.10,2", "1.2,1.10,3"))
  expect_equal(dotted, `dimnames<-`(abcd[1:3, 1:3], rep(list(c("1.1", "1.2", "1.10")), 2L)))
  typed <- c("Source,Target,Type", sub("[0-9.]+$", "Undirected", abcd_pairs))
  expect_equal(from_lines(typed, directed = FALSE), sign(abcd))
  visits <- from_lines(c("from,to", "a,fair", "b,fair", "b,play"), absent = 0)
  expect_equal(visits, cbind(fair = c(a = 1, b = 1), play = 0:1))
})

test_that("a file that is cut short or damaged is never read as a smaller one", {
  lower <- csv_lines(replace(abcd, upper.tri(abcd), NA))
  damaged <- list(
    "Only in the header" = abcd_lines[-5L], "Only in the header" = lower[-5L],
    "Line 5" = c(abcd_lines[-5L], "d,4,5.2"), "Line 3" = sub("^b", "b,b", abcd_lines),
    "announces 4" = c("4", "a", "b 1.5", "c 2 3"), "3 units have 3" = paste(1:5 / 2),
    "Line 6" = c(abcd_pairs[-6L], "c,"), "Line 2" = sub("a,c", "a,c,e", abcd_pairs),
    "Line 1.*Line 7" = c(abcd_pairs, "a,b,9"), "without units" = paste(abcd_pairs, "km"),
    "totals" = csv_lines(stats::addmargins(abcd)), "repeated" = chartr("b", "a", abcd_lines),
    "readMM" = c("%%MatrixMarket matrix coordinate real general", "3 2 2", "1 1 7", "2 1 8"),
    "neither" = "pop1,pop2", "empty" = "",
    "read.paj" = c("*Vertices 2", "1 a", "2 b", "*Edges", "1 2")
  )
  for (k in seq_along(damaged)) {
    expect_error(from_lines(damaged[[k]]), names(damaged)[k], class = "robustqap_error")
  }
})

test_that("encodings are named where they cannot be told, and other files refused", {
  m <- `dimnames<-`(abcd, rep(list(c("\u0141", "\u0161", "c", "d")), 2L))
  path <- local_lines(csv_lines(m), encoding = "ISO-8859-2")
  expect_message(read_pairwise(path), "`encoding`")
  expect_error(read_pairwise(path, encoding = "none"), "`encoding`", class = "robustqap_error")
  expect_equal(suppressMessages(read_pairwise(path, encoding = "ISO-8859-2")), m)
  path <- local_lines(csv_lines(m), encoding = "UTF-32")
  expect_equal(suppressMessages(read_pairwise(path)), m)
  path <- local_lines(csv_lines(m))
  withr::with_locale(c(LC_CTYPE = "C"), expect_equal(suppressMessages(read_pairwise(path)), m))
  saveRDS(m, path)
  expect_error(read_pairwise(path), "readRDS", class = "robustqap_error")
  expect_error(read_pairwise(tempdir()), "no file", class = "robustqap_error")
  expect_error(read_pairwise(m), "path of one file", class = "robustqap_error")
  skip_if_not_installed("readxl")
  expect_error(read_pairwise(readxl::readxl_example("datasets.xlsx")), "read_excel")
})

test_that("every argument is checked", {
  bad <- list(
    triangle = "left", value = 1:2, pair = c(1, 1), directed = NA, absent = 1, labels = c("a", "a"),
    header = "yes", diagonal = 1, sep = "ab", dec = ";", na = list(), skip = -1, nlines = NULL,
    encoding = 8, which = 1:2, fill = TRUE
  )
  for (arg in names(bad)) {
    expect_error(do.call(from_lines, c(list(abcd_lines), bad[arg])), arg, class = "robustqap_error")
  }
  expect_error(from_lines(abcd_lines, triangle = "mean", directed = TRUE), "left out")
})

test_that("a table of numbered pairs may keep the row names that filtering left", {
  withr::local_seed(1L)
  m <- matrix(rpois(100L, 1), 10L, dimnames = list(1:10, 1:10)) * (1 - diag(10L))
  table <- as.data.frame.table(m)
  path <- withr::local_tempfile()
  for (header in list(names(table), c("site1", "site2", "bray"), c("i", "j", "d"))) {
    write.csv(stats::setNames(table[table$Freq > 0, ], header), path)
    expect_equal(suppressMessages(read_pairwise(path, absent = 0, directed = TRUE)), m)
  }
})
