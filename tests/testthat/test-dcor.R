# U-centring by lm(), on a matrix's own pairs.
lm_centred <- function(m) {
  m <- as.matrix(m)
  used <- lower.tri(m) & !is.na(m)
  units <- outer(row(m)[used], seq_len(nrow(m)), `==`) + outer(col(m)[used], seq_len(nrow(m)), `==`)
  m[used] <- lm.fit(units, m[used])$residuals
  as.matrix(as.dist(m))
}

curved <- function(n = 14L, seed = 1L) {
  withr::local_seed(seed)
  z <- rnorm(n)
  lapply(list(x = z + rnorm(n), y = z^2 + rnorm(n), z = z, w = rnorm(n)), dist)
}

dcor <- function(...) qap_test(..., method = "dcor", reps = 99L)

test_that("the estimates are energy's", {
  skip_if_not_installed("energy")
  d <- curved()
  expect_equal(unname(dcor(d$x, d$y)$estimate), unname(energy::bcdcor(d$x, d$y)))
  expect_equal(unname(dcor(d$x, d$y, d$z)$estimate), unname(energy::pdcor(d$x, d$y, d$z)))
})

test_that("each permutation is that of the matrices, centred afterwards", {
  withr::local_seed(1L)
  orders <- t(replicate(19L, sample(14L)))
  for_each(holes = c(0, 0.1), controls = 0:2, kernel = c("auto", "plain"), check = function(...) {
    case <- list(...)
    withr::local_options(robustqap.engine = case["kernel"])
    d <- lapply(curved(), function(m) with_holes(as.matrix(m), case$holes))
    held <- d[c("z", "w")][seq_len(case$controls)]
    expected <- apply(rbind(1:14, orders), 1L, function(p) {
      v <- na.omit(sapply(c(list(d$x[p, p], d$y), held), function(m) as.dist(lm_centred(m))))
      -cov2cor(solve(cov(v)))[1L, 2L]
    })
    result <- qap_test(d$x, d$y, if (length(held)) held, method = "dcor", permutations = orders)
    expect_equal(unname(c(result$estimate, result$dist)), expected)
    expect_equal(result$p.value, mean(expected >= expected[1L]))
  })
})

test_that("rotations draw from the same centred matrices", {
  d <- curved(20L)
  run <- function(x, y, ...) {
    withr::with_seed(1L, qap_test(x, y, ..., permutations = "rotations", reps = 39L))$dist
  }
  centred <- run(lm_centred(d$x), lm_centred(d$y), test.statistic = "raw")
  expect_equal(run(d$x, d$y, method = "dcor"), centred)
})

test_that("each network is centred by itself", {
  d <- list(curved(9L), curved(12L, 2L))
  pooled <- function(name) unlist(lapply(d, function(own) as.dist(lm_centred(own[[name]]))))
  result <- dcor(lapply(d, `[[`, "x"), lapply(d, `[[`, "y"))
  expect_equal(unname(result$estimate), cor(pooled("x"), pooled("y")))
})

test_that("a table's rows are the single tests, whatever their holes", {
  d <- curved()
  d$z[c(3L, 40L)] <- d$w[7L] <- d$y[7L] <- NA
  for (controls in list(NULL, dist(sqrt(1:14)))) {
    run <- function(verb, x, y) {
      withr::with_seed(1L, verb(x, y, controls, method = "dcor", reps = 199L))
    }
    table <- run(qap_table, d, NULL)
    for (k in seq_len(nrow(table))) {
      single <- run(qap_test, d[[table$x[k]]], d[[table$y[k]]])
      expect_equal(table$estimate[k], unname(single$estimate))
      expect_identical(table$p.value[k], single$p.value)
    }
  }
})

test_that("the upper tail is the default, and a lone similarity is pointed out", {
  d <- curved(30L)
  plain <- withr::with_seed(1L, dcor(d$x, d$z))
  expect_identical(plain$alternative, "greater")
  expect_match(printed(plain), "distance correlation.*independent. One-sided")
  expect_no_match(printed(plain), "similarity|not robust")
  expect_match(printed(dcor(1 - d$x, d$z)), "similarity")
  turned <- withr::with_seed(1L, dcor(1 - d$x, d$z, alternative = "less"))
  expect_equal(turned$estimate, -plain$estimate)
  expect_identical(turned$p.value, plain$p.value)
  expect_equal(dcor(1 - d$x, 1 - d$z)$estimate, plain$estimate)
})

test_that("a control that centring removes, or a repeated one, changes nothing", {
  d <- curved()
  held <- list(d$z, 2 * d$z, outer(sqrt(1:14), sqrt(1:14), `+`))
  expect_equal(dcor(d$x, d$y, held)$estimate, dcor(d$x, d$y, d$z)$estimate)
  expect_match(printed(dcor(d$x, d$y, d$z)), "can leave a partial distance correlation")
})

test_that("the earlier default of `method`, passed whole, still means Pearson's", {
  d <- curved()
  result <- qap_test(d$x, d$y, method = c("pearson", "spearman", "kendall"), reps = 9L)
  expect_identical(result[c("correlation", "alternative")], list(
    correlation = "pearson", alternative = "two.sided"
  ))
})

test_that("what has no distance correlation is refused", {
  d <- lapply(curved(), as.matrix)
  expect_says(dcor(d$x * 1:14, d$y), "undirected.*digraph")
  expect_says(dcor(d$x[, 1:5], d$y[, 1:5]), "twomode")
  expect_says(dcor(d$x, d$y, diag = TRUE), "`diag`")
  expect_says(dcor(d$x, d$y, space = d$z), "`space`")
  expect_says(dcor(d$x, d$y, cluster = rep(1:7, 2L)), "`cluster`")
  expect_says(dcor(d$x, d$y, random.y = list(d$z, d$w)), "`random.y`")
  expect_says(dcor(d$x, d$y, test.statistic = "studentized"), "only the raw")
  lone <- dist(1:14 == 1L)
  expect_says(dcor(lone, d$y), "Unit effects")
  expect_says(dcor(d$y, outer(sqrt(1:14), sqrt(1:14), `+`), d$z), "Unit effects")
  expect_says(dcor(d$x, d$y, d$x), "controls explain")
  table <- quietly(qap_table(list(lone = lone, x = d$x), d$y, method = "dcor", reps = 19L))
  expect_identical(is.na(table$p.value), c(TRUE, FALSE))
  expect_says(qap_correlogram(d$x, d$y, method = "dcor"), "`method`")
})
