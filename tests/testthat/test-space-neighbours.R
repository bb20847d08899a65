withr::local_seed(1L)
xy <- matrix(runif(120L), 60L)
geo <- dist(xy)
trend <- function() dist(xy[, 1L] + xy[, 2L] + rnorm(60L, sd = 0.2))
a <- trend()
b <- trend()
noise <- dist(rnorm(60L))
advises <- function(fit) any(grepl("?space", capture.output(summary(fit)), fixed = TRUE))
partial <- function(x, y, controls, ...) qap_test(x, y, controls, reps = 19L, ...)

test_that("summary() points to space when both matrices follow a distance", {
  fit <- partial(a, b, list(geo = geo))
  expect_true(advises(fit))
  expect_match(fit$advice, "`y` and `x` follow `geo`")
  expect_true(advises(partial(-a, replace(b, 7L, NA), geo * 1e200)))
  expect_true(advises(mrqap_test(b ~ noise + a + log(geo), reps = 19L)))
})

test_that("it is quiet otherwise", {
  side <- xy[, 1L] + xy[, 2L]
  expect_false(advises(partial(a, b, NULL)))
  expect_false(advises(partial(noise, b, geo)))
  expect_false(advises(partial(a, noise, geo)))
  expect_false(advises(partial(a, b, noise)))
  expect_false(advises(partial(geo, b, noise)))
  expect_false(advises(partial(a, b, dist(side > 1))))
  expect_false(advises(partial(a, b, max(geo) - geo)))
  expect_false(advises(partial(a, b, NULL, space = xy)))
  expect_false(advises(mrqap_test(b ~ a + absdiff(side), test = "a", reps = 19L)))
})

test_that("following is judged by the exact variance of the correlation over relabellings", {
  all <- as.matrix(expand.grid(rep(list(1:5), 5L)))
  all <- all[apply(all, 1L, anyDuplicated) == 0L, ]
  x <- as.matrix(a)[1:5, 1:5]
  control <- c(as.dist(as.matrix(geo)[1:5, 1:5]))
  r <- apply(all, 1L, function(p) cor(c(as.dist(x[p, p])), control))
  follows <- apply(all, 1L, function(p) {
    correlated_matrices(cbind(c(as.dist(x[p, p])), control), 5L)[1L, 2L]
  })
  expect_true(any(follows))
  expect_identical(unname(follows), unname(r^2 > 4 * mean(r^2)))
})

test_that("the sampled cells are those of the sampled units, in every layout", {
  m <- as.matrix(geo)[1:9, 1:9]
  expected <- c(as.dist(m[c(1L, 3L, 5L, 7L, 9L), c(1L, 3L, 5L, 7L, 9L)]))
  for (mode in c("graph", "digraph")) {
    for (diag in c(FALSE, TRUE)) {
      values <- if (mode == "graph") m[lower.tri(m, diag)] else m
      layout <- list(mode = mode, diag = diag, rows = 9L, cols = 9L)
      expect_identical(c(sample_cells(list(values), layout, 5L)), expected)
    }
  }
})
