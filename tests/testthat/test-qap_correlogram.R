test_that("the estimates and the default classes are vegan's", {
  skip_if_not_installed("vegan")
  mites <- new.env()
  utils::data("mite", "mite.xy", package = "vegan", envir = mites)
  y <- vegan::vegdist(mites$mite)
  apart <- dist(mites$mite.xy)
  for (method in c("pearson", "spearman")) {
    peer <- vegan::mantel.correlog(y, apart, r.type = method, nperm = 1)
    tested <- !is.na(peer$mantel.res[, "Mantel.cor"])
    result <- quietly(qap_correlogram(y, apart, method = method, reps = 9))
    expect_equal(result$estimate, unname(peer$mantel.res[tested, "Mantel.cor"]))
    expect_equal(result$to, peer$break.pts[-1L][tested])
    expect_equal(2 * result$pairs, unname(peer$mantel.res[tested, "n.dist"]))
  }
  breaks <- c(0, 0.5, 1, 2, 4, 10)
  # Some distances are limits but for rounding error, which decides their class in vegan.
  peer <- vegan::mantel.correlog(
    y, round(apart, 12L), break.pts = breaks, cutoff = FALSE, nperm = 1
  )
  result <- quietly(qap_correlogram(y, apart, breaks, reps = 9))
  expect_equal(result$estimate, unname(peer$mantel.res[, "Mantel.cor"]))
  expect_identical(c(result$from[1L], result$to), breaks)
})

test_that("each row is the single test of its class, in any design", {
  set.seed(1)
  place <- sample(30, 16)
  y <- dist(place + rnorm(16, sd = 3))
  apart <- as.matrix(dist(place))
  holed <- replace(apart, cbind(1:2, 2:1), NA)
  cases <- list(
    list(apart), list(holed, method = "spearman"), list(apart + 1.5 * upper.tri(apart)),
    list(apart, controls = dist(rnorm(16)), alternative = "greater", strata = rep(1:2, 8))
  )
  for (case in cases) {
    set.seed(2)
    breaks <- list(breaks = c(0, 4, 8, 12, 20))
    result <- quietly(do.call(qap_correlogram, c(list(y), case, breaks, reps = 99)))
    for (k in 1:4) {
      outside <- 1 - (case[[1L]] > result$from[k] & case[[1L]] <= result$to[k])
      set.seed(2)
      expect_row(result[k, ], quietly(do.call(qap_test, c(list(outside, y), case[-1L], reps = 99))))
    }
    expect_gt(result$estimate[1L], 0)
  }
  expect_s3_class(result, c("qap_correlogram", "data.frame"), exact = TRUE)
  expect_identical(names(result)[1:3], c("from", "to", "estimate"))
})

test_that("classes lose no pair, at any scale", {
  set.seed(3)
  y <- dist(rnorm(20))
  for (scale in c(1e-200, 1, 1e6)) for (least in c(0, 7)) {
    apart <- (dist(c(1, 1:19)) + least) * scale
    for (breaks in list(5, quantile(apart, 0:4 / 4))) {
      result <- quietly(qap_correlogram(y, apart, breaks, reps = 9))
      counts <- mapply(function(from, to) sum(apart > from & apart <= to), result$from, result$to)
      expect_identical(result$pairs, counts)
      expect_identical(sum(counts), 190L)
    }
  }
})

test_that("an empty class is reported if it was asked for, and left out if not", {
  set.seed(4)
  apart <- dist(c(1:8, 101:108))
  y <- dist(rnorm(16))
  expect_warning(
    result <- qap_correlogram(y, apart, c(0, 3, 10, 50, Inf), reps = 999), "no pair is in this"
  )
  expect_identical(is.na(result$p.adjusted), c(FALSE, FALSE, TRUE, FALSE))
  expect_true(all(expect_silent(qap_correlogram(y, apart, reps = 999))$pairs > 0))
})

test_that("distances are matched by name, and several networks share their classes", {
  set.seed(5)
  sites <- table_columns(12, 3)
  estimates <- function(...) quietly(qap_correlogram(..., breaks = 3, reps = 9))$estimate
  expected <- estimates(dist(sites[1L]), dist(sites[2:3]))
  expect_equal(estimates(dist(sites[1L]), dist(sites[12:1, 2:3])), expected)
  expect_equal(estimates(rep(list(dist(sites[1L])), 2L), rep(list(dist(sites[2:3])), 2L)), expected)
})

test_that("bad classes are refused with their cause", {
  y <- dist(c(1, 5, 2, 8, 3, 9))
  apart <- dist(1:6)
  refuses <- function(pattern, ...) {
    expect_error(qap_correlogram(...), pattern, class = "robustqap_error")
  }
  refuses("`distance` is missing", y)
  for (breaks in list(1, 2.5, 100, NA, "a")) refuses("number of classes", y, apart, breaks)
  for (breaks in list(c(3, 1), c(1, 1, 2), c(1, NA), numeric())) {
    refuses("increasing order", y, apart, breaks)
  }
  refuses("No pair lies within", y, apart, c(10, 20))
  refuses("is constant", y, apart, c(0, 10))
  refuses("`distance` must differ", y, apart * 0)
  refuses("`distance` must differ", y, apart * NA)
  refuses("dist\\(coordinates\\)", y, cbind(1:6, 6:1))
  refuses("dist\\(coordinates\\)", y, data.frame(east = 1:6, north = 6:1))
})

test_that("the units of each slot are those of the matrices", {
  for (mode in c("graph", "digraph", "twomode")) for (diag in c(FALSE, mode != "twomode")) {
    sizes <- if (mode == "twomode") list(c(3L, 4L), c(2L, 5L)) else list(c(4L, 4L), c(3L, 3L))
    layout <- new_layout(mode, diag, lapply(sizes, function(dim) list(dim = dim)))
    ends <- slot_units(layout)
    second <- as_matrices(100 * ends$row + ends$column, layout)[[2L]]
    before <- if (mode == "twomode") c(7, 9) else c(4, 4)
    expected <- 100 * (row(second) + before[1L]) + col(second) + before[2L]
    shown <- !is.na(second) & (mode != "graph" | row(second) >= col(second))
    expect_equal(second[shown], expected[shown])
  }
})
