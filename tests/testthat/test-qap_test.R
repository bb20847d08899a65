test_that("the studentized statistic is the paper's", {
  set.seed(1)
  for (n in c(12L, 70L)) {
    d <- random_network(n, TRUE)
    paper <- function(p) {
      centre <- function(m) `diag<-`(m - mean(m[row(m) != col(m)]), 0)
      a <- centre(d$a[p, p])
      b <- centre(d$y)
      pairs <- n * (n - 1)
      spread <- sum(a^2) * sum(b^2) / (pairs - 1)^2
      rho <- sum(a * b) / (pairs - 1) / sqrt(spread)
      v <- 4 * mean((rowSums(a * b) / (n - 1))^2) / spread
      sqrt(n) * rho / sqrt(v)
    }
    permutations <- shuffles(rep(1L, n), 19L)
    wanted <- apply(rbind(seq_len(n), permutations), 1L, paper)
    for (kernel in c("narrow", "wide", "streamed", "plain")) {
      withr::local_options(robustqap.engine = list(kernel = kernel))
      result <- qap_test(d$a, d$y, permutations = permutations)
      expect_close(c(result$statistic, result$dist), wanted, kernel)
    }
    expect_close(result$comparison[["normal"]], 2 * pnorm(-abs(wanted[1L])))
  }
})

test_that("correlations and partial correlations agree with a refit", {
  set.seed(2)
  grid <- expand.grid(
    mode = c("graph", "digraph"), diag = c(FALSE, TRUE), method = c("pearson", "spearman"),
    stringsAsFactors = FALSE
  )
  for (k in seq_len(nrow(grid))) for (holes in list(NULL, "y", "a", c("a", "y", "z"))) {
    d <- lapply(random_network(11L, grid$mode[k] == "graph", holes), round)
    for (controls in list(NULL, c("z", "b"))) {
      expect_correlations(
        list(d), grid$mode[k], controls, grid$method[k], grid$diag[k],
        reps = 3L, info = toString(holes)
      )
    }
  }
  for (mode in c("graph", "digraph")) for (holes in list(NULL, "y", "a")) {
    d <- list(random_network(70L, mode == "graph", holes))
    expect_correlations(d, mode, reps = 3L)
    expect_correlations(d, mode, "z", reps = 3L)
  }
})

test_that("each method is cor()'s, with ties and holes", {
  set.seed(3)
  grid <- expand.grid(symmetric = c(TRUE, FALSE), diag = c(FALSE, TRUE), digits = c(0L, 9L))
  for (k in seq_len(nrow(grid))) for (holes in list(NULL, "y", c("a", "y"))) {
    d <- lapply(random_network(14L, grid$symmetric[k], holes), round, grid$digits[k])
    used <- lower.tri(d$y, grid$diag[k]) | (!grid$symmetric[k] & upper.tri(d$y))
    permutations <- shuffles(rep(1L, 14L), 5L)
    for (method in c("pearson", "spearman", "kendall")) {
      wanted <- apply(rbind(1:14, permutations), 1L, function(p) {
        cor(d$a[p, p][used], d$y[used], use = "complete.obs", method = method)
      })
      result <- qap_test(
        d$a, d$y,
        method = method, test.statistic = "raw", diag = grid$diag[k], permutations = permutations
      )
      expect_close(c(result$estimate, result$dist), wanted, method)
    }
  }
})

test_that("Kendall's partial correlation is that of the pairs' signs", {
  set.seed(4)
  for (holes in list(NULL, c("a", "z"))) {
    d <- lapply(random_network(10L, TRUE, holes), round)
    permutations <- shuffles(rep(1L, 10L), 5L)
    wanted <- apply(rbind(1:10, permutations), 1L, function(p) {
      v <- cbind(c(d$a[p, p]), c(d$y), c(d$z), c(d$b))[lower.tri(d$y), ]
      -cov2cor(solve(cor(na.omit(v), method = "kendall")))[1L, 2L]
    })
    result <- qap_test(d$a, d$y, d[c("z", "b")], method = "kendall", permutations = permutations)
    expect_close(c(result$estimate, result$dist), wanted)
  }
})

test_that("swapping the matrices inverts the permutations", {
  set.seed(5)
  permutations <- shuffles(rep(1L, 13L), 9L)
  inverses <- t(apply(permutations, 1L, order))
  for (symmetric in c(TRUE, FALSE)) for (holes in list(NULL, "a")) {
    d <- random_network(13L, symmetric, holes)
    for (method in c("pearson", "spearman", "kendall")) {
      one <- qap_test(d$a, d$y, method = method, permutations = permutations)
      other <- qap_test(d$y, d$a, method = method, permutations = inverses)
      fields <- c("statistic", "dist", "conf.int", "comparison")
      expect_close(unlist(one[fields]), unlist(other[fields]), method)
    }
  }
})

test_that("an undefined statistic is refused with its own cause", {
  d <- run_data(12)
  for (method in c("pearson", "spearman", "kendall")) {
    expect_error(
      qap_test(d$a, d$y, controls = d$y, method = method, test.statistic = "raw", reps = 9),
      "controls explain", class = "robustqap_error"
    )
  }
  # Uncorrelated rings, in which every unit is like every other.
  ring <- function(steps) matrix(steps[(row(diag(9)) - col(diag(9))) %% 9 + 1], 9)
  x <- ring(c(0, 1, -1, 0, 0, 0, 0, -1, 1))
  y <- ring(c(0, 0, 0, 1, -1, -1, 1, 0, 0))
  expect_error(qap_test(x, y, reps = 9), "no unit differs", class = "robustqap_error")
  expect_equal(qap_test(x, y, test.statistic = "raw", reps = 9)$estimate, c(cor = 0))
})
