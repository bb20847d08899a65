test_that("each draw is the plain-R flip with the same signs, at low and full rank", {
  # 150 units take three panels of columns.
  for (n in c(6L, 20L, 150L)) {
    data <- space_data(n)
    axes <- oracle_axes(data$space)
    signs <- engine_signs(data$space, 3L)
    wide <- withr::with_seed(n, dist(matrix(rnorm(n * n / 2), n) %*% diag(1 / seq_len(n / 2))))
    for (d in list(data$gap, data$cloud, data$city, wide)) {
      expected <- lapply(signs, function(s) oracle_flip(d, axes, s))
      expect_equal(engine_flips(d, data$space, 3L), expected, tolerance = 1e-7)
    }
  }
})

test_that("the signs are fair and independent", {
  signs <- do.call(rbind, engine_signs(space_data(6L)$space, 1600L))
  counts <- table(apply(signs * signs[, 1L], 1L, toString))
  expect_length(counts, 16L)
  expect_gt(chisq.test(counts)$p.value, 0.001)
})

test_that("only a matrix of few dimensions takes the shortcut", {
  data <- space_data(30L)
  axes <- native_axes(c(data$space))$vectors
  rank <- function(d) length(native_factor(c(d) / max(d), axes, 1L)$factor) / 29
  expect_equal(vapply(data[c("gap", "cloud", "city")], rank, 0), c(gap = 1, cloud = 3, city = 29))
})

test_that("without ties, the order of the units changes no draw", {
  data <- space_data(25L)
  p <- withr::with_seed(2, sample(25L))
  moved <- engine_flips(as.matrix(data$city)[p, p], data$space, 3L)
  expect_equal(moved, lapply(engine_flips(data$city, data$space, 3L), function(d) d[p, p]))
})

tied_spaces <- list(
  grid = dist(expand.grid(1:4, 1:4)),
  shared = dist(rep(c(0, 1, 3, 7), each = 4L)),
  balanced = as.dist(outer(0:15, 0:15, function(a, b) ceiling(log2(bitwXor(a, b) + 1))))
)

test_that("tied axes are turned, which keeps the strength of each tie and of each two", {
  spaces <- c(tied_spaces, list(large = dist(rep(c(0, 1, 3), c(40L, 50L, 50L)))))
  for (space in spaces) {
    n <- attr(space, "Size")
    axes <- oracle_axes(space)
    tie <- round(diag(crossprod(axes, as.matrix(space) %*% axes)), 6L)
    strengths <- function(d) rowsum(t(rowsum(oracle_spectrum(d, axes)^2, tie)), tie)
    for (d in list(space_data(n)$gap, sqrt(space_data(n)$city))) {
      drawn <- engine_flips(d, space, 1L)[[1L]]
      expect_equal(strengths(drawn), strengths(d))
      expect_gt(max(abs(drawn - as.matrix(d))), 0.1)
    }
  }
})

test_that("with ties, the law of the draws does not depend on the order of the units", {
  v <- c(9, rep(0:2, 5L))
  p <- withr::with_seed(3, sample(16L))
  for (space in tied_spaces) {
    cell <- function(p, seed) {
      draws <- engine_flips(dist(v[p]), as.matrix(space)[p, p], 1000L, seed)
      vapply(draws, `[`, 0, match(1L, p), match(2L, p))
    }
    # The first two units of a balanced tree can give a single value.
    same <- suppressWarnings(ks.test(round(cell(1:16, 1L), 6L), round(cell(p, 2L), 6L)))
    expect_gt(same$p.value, 0.001)
  }
})

test_that("a similarity is flipped as its complement", {
  data <- space_data(20L)
  share <- data$city / max(data$city)
  group <- dist(rep(1:10, 2L)) > 0
  group <- as.dist(whole_matrix(group, 20L))
  flips <- function(d) lapply(engine_flips(d, data$space, 2L), function(m) c(as.dist(m)))
  expect_equal(flips(-data$gap), lapply(flips(data$gap), `-`))
  expect_equal(flips(1 - share), lapply(flips(share), function(d) 1 - d))
  expect_equal(flips(1 - group), lapply(flips(group), function(d) 1 - d))
})

test_that("the units of measurement change no draw", {
  data <- space_data(20L)
  drawn <- engine_flips(data$city, data$space, 1L)[[1L]]
  for (size in c(1e-200, 1e200)) {
    expect_equal(engine_flips(data$city * size, data$space * size, 1L)[[1L]] / size, drawn)
  }
})

test_that("holes are filled between the bounds of the triangle inequality, and stay holes", {
  data <- space_data(20L)
  d <- as.matrix(replace(data$city, c(3L, 40L, 41L, 100L), NA))
  filled <- d
  for (at in asplit(which(is.na(d), arr.ind = TRUE), 1L)) {
    most <- min(d[at[1L], ] + d[at[2L], ], max(d, na.rm = TRUE), na.rm = TRUE)
    filled[at[1L], at[2L]] <- (max(abs(d[at[1L], ] - d[at[2L], ]), na.rm = TRUE) + most) / 2
  }
  expected <- oracle_flip(filled, oracle_axes(data$space), engine_signs(data$space, 1L)[[1L]])
  expect_equal(engine_flips(d, data$space, 1L)[[1L]], replace(expected, is.na(d), NA))
})

test_that("the skew is that of the eigenvalues", {
  x <- c(space_data(70L)$city)
  centre <- diag(70L) - 1 / 70
  values <- eigen(-centre %*% whole_matrix(x - mean(x), 70L) %*% centre, symmetric = TRUE)$values
  expect_equal(native_skew(x, 2L), sum(values^3) / sum(values^2)^1.5)
})

test_that("with ties, rounding error does not choose the draws", {
  for (space in tied_spaces) {
    # Another processor rounds otherwise, as this does.
    nudged <- space * withr::with_seed(1, 1 + 4e-16 * rnorm(length(space)))
    for (d in space_data(16L)[c("gap", "city")]) {
      expect_equal(engine_flips(d, nudged, 3L), engine_flips(d, space, 3L), tolerance = 1e-7)
    }
  }
})
