# Designs small enough to enumerate: the networks, the arguments, and every permutation.
small_designs <- function(holes = NULL, family = gaussian()) {
  design <- function(sizes, mode, blocks, ...) {
    networks <- lapply(sizes, random_network, mode == "graph", holes, family)
    list(networks = networks, orders = all_orders(blocks), args = list(mode = mode, ...))
  }
  strata <- c(1L, 2L, 1L, 3L, 2L, 1L, 2L)
  designs <- list(
    free = design(4L, "digraph", rep(1L, 4L)),
    strata = design(7L, "graph", strata, strata = strata),
    several = design(c(3L, 3L), "digraph", rep(1:2, each = 3L)),
    twomode = design(
      list(c(3L, 4L)), "twomode", c(1, 1, 1, 2, 3, 2, 2),
      strata = list(cols = c(1, 2, 1, 1))
    ),
    nested = design(
      c(5L, 4L), "graph", c(1, 2, 1, 2, 1, 3, 3, 4, 5),
      strata = list(c(1, 2, 1, 2, 1), c(1, 1, 2, 3))
    )
  )
  if (requireNamespace("permute", quietly = TRUE)) {
    series <- permute::how(within = permute::Within("series", mirror = TRUE))
    designs$series <- design(10L, "graph", 1L, permutations = series)
    shifts <- outer(0:9, 0:9, `+`) %% 10L + 1L
    designs$series$orders <- rbind(shifts, shifts[, 10:1])
  }
  designs
}

run_design <- function(design, ..., networks = design$networks, formula = y ~ z + a) {
  quietly(do.call(mrqap_test, c(list(formula, data = by_variable(networks), ...), design$args)))
}

test_that("an enumeration holds each permutation once, and its p-value is the plain share", {
  set.seed(1)
  for (holes in list(NULL, c("y", "a"))) for (design in small_designs(holes)) {
    case <- oracle_case(design$networks, design$args$mode)
    for (nullhyp in strategies) {
      values <- oracle_draws(case, c("z", "a"), "a", nullhyp, design$orders)["studentized", "a", ]
      fit <- run_design(design, nullhyp = nullhyp, test = "a")
      expect_true(fit$exact)
      expect_close(sort(fit$dist[, "a"]), sort(values[-1L]), nullhyp)
      found <- c(fit$comparison["a", "studentized"], fit$guard["a", "lead"])
      expect_close(found, c(oracle_p(values, exact = TRUE), oracle_equal(values, TRUE)), nullhyp)
    }
  }
})

# Under the strong null each relabelling of the data is as likely as any other.
relabelled <- function(design, names, p) {
  case <- oracle_case(design$networks, design$args$mode, diag = TRUE)
  modes <- max(case$set) / max(case$network)
  lapply(seq_along(design$networks), function(k) {
    own <- function(m) m[case$set == (k - 1L) * modes + 1L, case$set == k * modes]
    lapply(moved(case, names, p)$m, own)
  })
}

expect_level <- function(p, info) {
  p[is.na(p)] <- 1
  excess <- max(vapply(p, function(level) mean(p <= level + 1e-12) - level, 0))
  expect(excess <= 1e-12, paste(info, "rejects too often, by", excess))
  # A test that never rejects would hold its level too.
  expect_lt(min(p), 0.5)
}

test_that("over all relabellings of the data, no scheme rejects more often than its level", {
  set.seed(2)
  for (holes in list(NULL, c("y", "a"))) {
    designs <- small_designs(holes)
    for_each(nullhyp = c("qapx", "qapy"), name = names(designs), function(nullhyp, name) {
      design <- designs[[name]]
      p <- apply(design$orders, 1L, function(p) {
        networks <- relabelled(design, if (nullhyp == "qapx") "a" else "y", p)
        run_design(design, networks = networks, nullhyp = nullhyp, test = "a")$comparison["a", 1:3]
      })
      for (k in 1:3) expect_level(p[k, ], paste(name, nullhyp, rownames(p)[k]))
    })
  }
})

test_that("joint tests, counts and tied correlations are exact too", {
  set.seed(3)
  design <- small_designs("y", poisson())$strata
  p <- apply(design$orders, 1L, function(p) {
    d <- relabelled(design, c("a", "b"), p)
    joint <- function(...) {
      run_design(design, ..., networks = d, formula = y ~ a + b, test = TRUE)$joint$p.value
    }
    correlation <- function(method) {
      x <- (d[[1L]]$a > 1) / 10
      strata <- design$args$strata
      qap_test(x, d[[1L]]$y, method = method, strata = strata, alternative = "less")$p.value
    }
    c(joint(), joint(family = poisson), sapply(c("pearson", "spearman", "kendall"), correlation))
  })
  for (k in seq_len(nrow(p))) expect_level(p[k, ], k)
})

test_that("each sampler draws its permutations uniformly and independently", {
  set.seed(4)
  designs <- small_designs()
  for (name in names(designs)) {
    design <- designs[[name]]
    count <- nrow(design$orders)
    values <- run_design(design, test = "a")$dist[, "a"]
    # permute draws the series, without replacement where it is asked for many.
    if (name == "series") next
    drawn <- run_design(design, test = "a", exact = FALSE, reps = 20000L)$dist[, "a"]
    which <- apply(abs(outer(drawn, values, `-`)), 1L, which.min)
    expect_close(drawn, values[which], name)
    expect_gt(chisq.test(tabulate(which, count))$p.value, 1e-3)
    successive <- matrix(which %% 6L, 2L)
    expect_gt(chisq.test(successive[1L, ], successive[2L, ])$p.value, 1e-3)
  }
})

test_that("on many units, every unit reaches every place, and terms and seeds are independent", {
  draw <- function(seed, stream) {
    scheme <- withr::with_seed(seed, block_scheme(rep(1L, 70L), 3000L, FALSE))
    vapply(1:3000, scheme_permutation, integer(70L), scheme = scheme, units = 70L, stream = stream)
  }
  p <- draw(1L, 1L)
  expect_gt(chisq.test(c(row(p)), c(p))$p.value, 1e-3)
  for (other in list(draw(1L, 2L), draw(2L, 1L))) {
    expect_gt(binom.test(sum(p == other), length(p), 1 / 70)$p.value, 1e-3)
  }
})

test_that("strata follow their units when some are dropped", {
  set.seed(5)
  d <- random_network(8L, TRUE)
  d$y[2L, ] <- d$y[, 2L] <- NA
  strata <- c(1L, 1L, 2L, 1L, 3L, 2L, 1L, 2L)
  case <- oracle_case(list(lapply(d, function(m) m[-2L, -2L])), "graph")
  values <- oracle_draws(case, "a", "a", "qapx", all_orders(strata[-2L]))["studentized", "a", -1L]
  expect_close(sort(mrqap_test(y ~ a, data = d, strata = strata)$dist[, "a"]), sort(values))
})

test_that("an enumeration that spans many batches is complete", {
  set.seed(6)
  d <- random_network(8L)
  p <- all_orders(rep(1L, 8L))
  cells <- which(row(d$a) != col(d$a), arr.ind = TRUE)
  permuted <- apply(cells, 1L, function(cell) d$a[p[, cell]])
  result <- qap_test(d$a, d$y, test.statistic = "raw", exact = TRUE, threads = 2L)
  expect_close(sort(result$dist), sort(cor(t(permuted), d$y[cells])))
})
