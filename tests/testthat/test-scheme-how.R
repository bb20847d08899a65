skip_if_not_installed("permute")

# Each design with its number of units and its number of permutations, counted by hand.
how_designs <- function() {
  how <- permute::how
  within <- permute::Within
  plots <- permute::Plots
  still <- within("none")
  mixed <- rep(1:3, 3L)
  list(
    free = list(how(), 4L, 24),
    series = list(how(within("series")), 7L, 7),
    mirror = list(how(within("series", mirror = TRUE)), 7L, 14),
    grid = list(how(within("grid", nrow = 3L, ncol = 4L)), 12L, 12),
    grid_mirror = list(how(within("grid", nrow = 3L, ncol = 4L, mirror = TRUE)), 12L, 48),
    two_columns = list(how(within("grid", nrow = 4L, ncol = 2L, mirror = TRUE)), 8L, 16),
    two_rows = list(how(within("grid", nrow = 2L, ncol = 4L, mirror = TRUE)), 8L, 16),
    blocks = list(how(blocks = c(2, 1, 2, 3, 1, 2)), 6L, 12),
    short_series = list(how(within("series", mirror = TRUE), blocks = c(1, 1, 2, 2, 2, 3)), 6L, 12),
    interleaved = list(how(within("series"), plots(mixed)), 9L, 27),
    unequal = list(how(plots = plots(c(1, 2, 1, 2, 2, 3))), 6L, 12),
    whole_plots = list(how(still, plots(gl(4L, 3L), "free")), 12L, 24),
    plot_series = list(how(still, plots(gl(5L, 2L), "series", mirror = TRUE)), 10L, 10),
    plot_grid = list(how(still, plots(gl(6L, 2L), "grid", nrow = 3L, ncol = 2L)), 12L, 6),
    both = list(how(plots = plots(rep(1:3, 2L), "free")), 6L, 48),
    constant = list(how(within(constant = TRUE), plots(mixed, "series")), 9L, 18),
    constant_grid = list(
      how(within("grid", constant = TRUE, nrow = 2L, ncol = 3L), plots(gl(2L, 6L))), 12L, 6
    ),
    nested = list(
      how(within("series", constant = TRUE), plots(gl(4L, 3L), "free"), gl(2L, 6L)), 12L, 36
    )
  )
}

# The permutations that a test applies, read off by a statistic that records its matrix.
applied_orders <- function(design, n, ...) {
  seen <- character()
  record <- function(x, y) {
    seen <<- c(seen, toString(diag(x)))
    x[1L, 2L]
  }
  x <- matrix(seq_len(n), n, n)
  quietly(qap_test(x, t(x), test.statistic = record, permutations = design, diag = TRUE, ...))
  seen[-1L]
}

test_that("every kind of design is enumerated as the group that permute draws from", {
  set.seed(1)
  designs <- how_designs()
  for (name in names(designs)) {
    design <- designs[[name]]
    listed <- applied_orders(design[[1L]], design[[2L]])
    expect_length(listed, design[[3L]])
    expect_identical(anyDuplicated(listed), 0L, label = name)
    orders <- lapply(strsplit(listed, ", "), as.integer)
    composed <- vapply(orders, function(p) toString(p[orders[[2L]]]), "")
    expect_setequal(composed, listed)
    drawn <- applied_orders(design[[1L]], design[[2L]], exact = FALSE, reps = 12 * design[[3L]])
    expect_setequal(drawn, listed)
    expect_gt(chisq.test(table(drawn))$p.value, 1e-4, label = name)
  }
})

test_that("a small design is sampled without repeats, and without the observed order", {
  set.seed(2)
  design <- how_designs()$interleaved[[1L]]
  drawn <- applied_orders(design, 9L, reps = 26L)
  expect_setequal(c(drawn, toString(1:9)), applied_orders(design, 9L))
})

test_that("a design can ask for its own enumeration", {
  expect_length(applied_orders(permute::how(nperm = 9L, complete = TRUE), 4L), 24L)
})

test_that("a design stays within networks and modes", {
  set.seed(3)
  d <- by_variable(lapply(c(5L, 6L), random_network))
  series <- permute::how(permute::Within("series"))
  expect_identical(qap_test(d$a, d$y, permutations = series)$reps, 30L)
  d <- random_network(c(4L, 7L))
  expect_identical(qap_test(d$a, d$y, permutations = series)$reps, 28L)
})

test_that("a design that does not suit the units is refused", {
  d <- withr::with_seed(4L, random_network(12L))
  run <- function(..., strata = NULL, exact = NULL) {
    qap_test(d$a, d$y, permutations = permute::how(...), strata = strata, exact = exact)
  }
  expect_refusal(run(blocks = gl(2L, 5L)))
  expect_refusal(run(blocks = c(NA, rep(1, 11L))))
  expect_refusal(run(blocks = gl(2L, 6L), strata = gl(3L, 4L)))
  expect_refusal(run(permute::Within("grid", nrow = 3L, ncol = 5L)))
  expect_refusal(run(permute::Within("grid")))
  expect_refusal(run(plots = permute::Plots(rep(1:2, c(5L, 7L)), "free")))
  expect_refusal(run(plots = permute::Plots(type = "free")))
  expect_refusal(run(exact = TRUE))
  expect_refusal(run(nperm = 0))
})
