# Each test meets an error, does what it says, and must get the clean result.

test_that("the remedies for an object that is no matrix work", {
  m <- input_matrix()
  file <- withr::local_tempfile(lines = csv_lines(m))
  expect_match(complaint(read_pairs(file, "x")), "read_pairwise")
  expect_reads_as(suppressMessages(read_pairwise(file)), m)
  expect_match(complaint(read_pairs(m + 0i, "x")), "Re\\(\\)")
  expect_reads_as(Re(m + 0i), m)
  stack <- aperm(simplify2array(list(m, m^2)), c(3L, 1L, 2L))
  expect_match(complaint(read_pairs(stack, "x")), "x[1, , ]", fixed = TRUE)
  expect_reads_as(stack[1, , ], m)
  expect_match(complaint(read_pairs(`attr<-`(as.dist(m), "Size", 4L), "x")), "as.dist")
  expect_reads_as(as.dist(m), m)
})

test_that("the remedies for a first column or a table in doubt work", {
  m <- matrix(c(0.5, 2, 1.5, 4, 0, 1.25), 3L, dimnames = list(c(7, 9, 8), c("fair", "play")))
  lines <- csv_lines(m, corner = "who")
  expect_match(complaint(read_pairs(through_file(lines), "x", "twomode")), "edge_matrix|row.names")
  expect_reads_as(through_file(lines, row.names = 1), m, "twomode")
  wide <- through_file(csv_lines(cbind(m, trip = 0.5, sale = 1.5), corner = "who"))
  expect_match(complaint(read_pairs(wide, "x")), "as.matrix\\(\\) and give it row names")
  named <- `rownames<-`(as.matrix(wide), letters[1:3])
  expect_identical(read_pairs(named, "x"), named)

  counts <- data.frame(fair = c(2, 1, 3, 1), play = c(1, 3, 2, 2))
  expect_match(complaint(read_pairs(counts, "x")), "as.matrix\\(\\) and give it row names")
  named <- `rownames<-`(as.matrix(counts), letters[1:4])
  expect_identical(read_pairs(named, "x"), named)
})

test_that("the remedies of edge_matrix() work", {
  edges <- data.frame(from = c("a", "a", "b"), to = c("b", "c", "c"), hours = c(2, 4, 5))
  wanted <- edge_matrix(edges, 0, TRUE)
  stray <- rbind(edges, list("a", NA, 1))
  expect_match(complaint(edge_matrix(stray, 0, TRUE)), "row 4.*Remove those rows")
  expect_identical(edge_matrix(stray[-4L, ], 0, TRUE), wanted)
  expect_match(complaint(edge_matrix(edges, 0, TRUE, c("a", "b"))), "\"c\".*Add them to `units`")
  expect_identical(edge_matrix(edges, 0, TRUE, c("a", "b", "c")), wanted)
  lines <- c("from;to;hours", do.call(paste, c(edges, sep = ";")))
  expect_match(complaint(edge_matrix(through_file(lines), 0, TRUE)), "separator")
  expect_identical(edge_matrix(through_file(lines, sep = ";"), 0, TRUE), wanted)
})

test_that("the remedies for graphs work", {
  for (package in c("igraph", "network")) skip_if_not_installed(package)
  g <- igraph::make_graph(c("a", "b", "b", "a", "c", "b"))
  igraph::E(g)$weight <- c("2", "3", "4")
  expect_match(complaint(read_pairs(g, "g")), "Delete it.*set it again")
  weights <- as.numeric(igraph::E(g)$weight)
  g <- igraph::set_edge_attr(igraph::delete_edge_attr(g, "weight"), "weight", value = weights)
  expect_identical(read_pairs(g, "g")[, "b"], c(a = 2, b = 0, c = 4))
  igraph::V(g)$type <- c(FALSE, TRUE, FALSE)
  expect_match(complaint(read_pairs(g, "g")), "Keep the edges of one direction")
  expect_identical(read_pairs(igraph::delete_edges(g, 2L), "g"), cbind(b = c(a = 2, c = 4)))

  net <- network::network.initialize(3L, multiple = TRUE)
  net <- network::add.edges(net, c(1, 1, 2), c(2, 2, 3))
  expect_match(complaint(read_pairs(net, "g")), "aggregate\\(\\), and use edge_matrix")
  edges <- cbind(as.data.frame(net), ties = 1)
  m <- edge_matrix(aggregate(ties ~ .tail + .head, edges, sum), 0, TRUE)
  expect_identical(unname(m), rbind(c(0, 2, 0), c(0, 0, 1), 0))
})

test_that("the remedies for formulas work", {
  d <- named_network()
  fit <- function(formula, ...) seeded_fit(formula, data = d, ...)
  remedies <- list(
    list(y ~ y, "use t\\(\\)", y ~ t(y), d$y, t(d$y)),
    list(y ~ age, "absdiff\\(age\\)", y ~ absdiff(age), d$y, dist(d$age)),
    list(y ~ I(a * age), "sender\\(\\)", y ~ I(a * sender(age)), d$y, d$a * d$age),
    list(y ~ absdiff(sex), "same\\(\\)", y ~ same(sex), d$y, outer(d$sex, d$sex, `==`)),
    list(absdiff(age) ~ sender(age), "dist\\(v\\)", dist(age) ~ a, dist(d$age), d$a),
    list(k ~ a, "with one category", I(k == "low") ~ a, d$k == "low", d$a),
    list("y ~ a", "as.formula", as.formula("y ~ a"), d$y, d$a)
  )
  for (case in remedies) {
    expect_match(complaint(fit(case[[1L]])), case[[2L]])
    expect_equal(fit(case[[3L]]), seeded_fit(case[[4L]], case[[5L]]))
  }
  bare <- function(m) matrix(m, nrow(m))
  turned <- d$b[12:1, 12:1]
  expect_match(complaint(fit(y ~ bare(turned))), "give it that matrix's dimnames")
  computed <- `dimnames<-`(bare(turned), dimnames(turned))
  expect_equal(fit(y ~ computed), fit(y ~ b))
})

test_that("the remedies for calls and lists work", {
  d <- named_network()
  expect_match(complaint(qap_test(d$y ~ d$a)), "qap_test(a, y, controls = b)", fixed = TRUE)
  expect_equal(
    sign(unname(seeded_test(d$a, d$y, controls = d$b)$estimate)),
    sign(seeded_fit(y ~ a + b, d)$coefficients[2L])
  )
  y <- list(one = d$y, two = unname(d$b))
  x <- list(uno = d$a, dos = unname(d$z))
  expect_match(complaint(seeded_fit(y ~ x)), "Use the same names, or remove them")
  expect_equal(seeded_fit(y ~ unname(x)), seeded_fit(y ~ stats::setNames(x, names(y))))
  expect_match(complaint(seeded_fit(d$y, list(a = d$a, a = d$b))), "Rename them")
  expect_equal(seeded_fit(d$y, list(a = d$a, b = d$b)), seeded_fit(y ~ a + b, d))
  y <- d$y[1:5, 6:12]
  expect_match(complaint(seeded_fit(y ~ absdiff(age), d["age"])), "Use sender")
  expect_equal(seeded_fit(y ~ sender(age), d["age"]), seeded_fit(y, matrix(d$age[1:5], 5L, 7L)))
})
