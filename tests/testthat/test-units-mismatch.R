test_that("the line that removes a prefix or suffix works, whatever holds the names", {
  for (package in c("igraph", "network")) skip_if_not_installed(package)
  units <- paste0("S", 1:12)
  d <- named_network(symmetric = TRUE)
  x <- renamed(d$y, units)
  clean <- `diag<-`(renamed(d$p, units), 0)[12:1, 12:1]
  wanted <- seeded_test(x, clean)
  spellings <- list(
    paste0(units, ".fastq.gz"), paste0("data/run (1)/", units, ".bam"), paste0("X", units),
    paste0("C:\\dir", 1:12 %% 2, "\\", units), paste0(units, "_L00", 1:12, ".fq"),
    paste0("Sample_", units)
  )
  for (spelling in spellings) {
    m <- renamed(clean, rev(spelling))
    forms <- c(
      list(m, stats::as.dist(m), as.data.frame(m)), package_forms(m)[c("igraph", "network")],
      list(through_file(csv_lines(m), check.names = FALSE))
    )
    for (y in forms) {
      message <- complaint(qap_test(x, y))
      expect_no_match(message, "position|remove the names")
      follow(message, "Remove it with: ")
      expect_equal(seeded_test(x, y), wanted)
    }
  }
})

test_that("affixes are found on both sides, beside stray units, and in attributes", {
  d <- named_network(symmetric = TRUE)
  x <- renamed(d$y, paste0(1:12, "A.vcf"))
  y <- renamed(d$a, make.names(paste0(1:12, "A.bam")))[12:2, 12:2]
  follow(complaint(qap_test(x, y, match.units = "shared")), "Remove it with: ")
  expect_equal(
    suppressMessages(seeded_test(x, y, match.units = "shared")),
    seeded_test(d$y[-1L, -1L], d$a[-1L, -1L])
  )
  y <- d$y
  age <- rev(stats::setNames(d$age, paste0(names(d$age), "_2020")))
  follow(complaint(mrqap_test(y ~ absdiff(age))), "Remove it with: ")
  expect_equal(seeded_fit(y ~ absdiff(age)), seeded_fit(y, dist(d$age)))
  colnames(y) <- paste0("to ", colnames(y))
  follow(complaint(qap_test(d$a, y)), "Remove it with: ")
  expect_identical(y, d$y)
  expect_null(find_affixes(month.name, state.name))
})

test_that("a numbered edge list meets a matrix without names by its numbers", {
  d <- named_network()
  ties <- `diag<-`(unname(d$p), 0)
  y <- unname(d$y)
  at <- which(ties > 0, arr.ind = TRUE)[132:1, ]
  edges <- data.frame(from = at[, 1L], to = at[, 2L], weight = ties[at])
  wanted <- seeded_test(y, ties)
  expect_equal(expect_silent(seeded_test(y, edge_matrix(edges, 0, TRUE))), wanted)

  shuffled <- renamed(ties, 1:12)[12:1, 12:1]
  expect_match(complaint(qap_test(y, shuffled)), "matched by position.*name its units 1:12")
  expect_match(complaint(mrqap_test(shuffled ~ absdiff(12:1))), "matched by position")
  skip_if_not_installed("igraph")
  g <- igraph::graph_from_data_frame(edges)
  expect_error(qap_test(y, g), "name its units 1:12", class = "robustqap_error")
  expect_equal(seeded_test(renamed(y, 1:12), g), wanted)
})

test_that("tables of measurements are sent to dist()", {
  x <- state.x77[, 1:3]
  y <- as.data.frame(state.x77[, 4:8])
  pairs <- list(list(x, y), list(x, y[1:3]), list(x, dist(y)), list(dist(x), y), list(unname(x), y))
  for (pair in pairs) {
    message <- complaint(qap_test(pair[[1L]], pair[[2L]]))
    expect_match(message, "dist\\(scale\\([xy]\\)\\).*vegdist")
    expect_no_match(message, "remove")
  }
  expect_match(complaint(qap_test(x, cbind(y, state.region))), "table of variables.*dist\\(\\)")
  expect_equal(
    unname(seeded_test(dist(scale(x)), dist(scale(y)))$estimate),
    cor(dist(scale(x)), dist(scale(y)))
  )
})

test_that("a plain vector of pairs gets the line that makes it a matrix", {
  d <- named_network(symmetric = TRUE)
  wanted <- seeded_test(d$a, d$y)
  x <- d$a[lower.tri(d$a)]
  x <- follow(complaint(qap_test(x, d$y[lower.tri(d$y)])), "ecodist, use: ")
  expect_equal(seeded_test(x, d$y), wanted)
  y <- d$y[upper.tri(d$y)]
  y <- follow(complaint(qap_test(x, y)), "upper.tri\\(\\), use: ")
  expect_equal(seeded_test(x, y), wanted)
  v <- c(x)
  for (formula in c(v ~ y, y ~ v, y ~ I(v), y ~ dist(v), y ~ absdiff(v))) {
    expect_equal(
      c(as.matrix(follow(complaint(mrqap_test(formula)), "ecodist, use: "))), c(as.matrix(x))
    )
  }
})

test_that("the other remedies for units work", {
  d <- named_network()
  wanted <- seeded_fit(d$y, d$a)
  loud <- renamed(d$a, paste0(toupper(rownames(d$a)), " "))
  expect_match(complaint(mrqap_test(d$y, loud)), "tolower\\(\\) and trimws")
  plain <- function(m) renamed(m, tolower(trimws(rownames(m))))
  expect_equal(seeded_fit(plain(d$y), plain(loud)), wanted)

  expect_match(complaint(mrqap_test(unname(d$y), list(d$a, d$b[12:1, 12:1]))), "Name the units")
  expect_equal(seeded_fit(d$y, list(d$a, d$b[12:1, 12:1])), seeded_fit(d$y, list(d$a, d$b)))

  y <- d$y[1:6, 7:12]
  a <- d$a[1:6, 7:12]
  expect_match(complaint(mrqap_test(y, a)), "mode = \"twomode\"")
  expect_match(complaint(mrqap_test(y, t(a), mode = "twomode")), "t\\(\\)")
  expect_equal(seeded_fit(y, a, mode = "twomode")$coefficients, unname(coef(lm(c(y) ~ c(a)))))
})
