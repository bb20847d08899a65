# The parts of two groups of terms, from three fits of lm().
lm_parts <- function(table, first, second, base = "1") {
  left <- function(terms) {
    deviance(do.call(lm, list(reformulate(c(base, terms), "y"), table, weights = table$trials)))
  }
  both <- left(c(first, second))
  c(left(second) - both, left(first) - both, left(NULL) + both - left(first) - left(second)) /
    left(NULL)
}

test_that("the parts and their jackknife are those of lm(), in every design", {
  withr::local_seed(1L)
  for_each(
    mode = c("graph", "digraph", "twomode"), design = c("one", "no intercept", "networks", "waves"),
    check = function(mode, design) {
      several <- design %in% c("networks", "waves")
      networks <- weighted_networks(mode, 1L + several, design == "waves", "y", size = 7L)
      table <- networks_table(networks, mode, design == "waves")
      table <- table[table$trials > 0 & !is.na(table$y), ]
      base <- c("offset(o)", switch(design, one = "1", `no intercept` = "0", "factor(k)"))
      fit <- quietly(do.call(mrqap_test, c(
        list(y ~ a + z + b + offset(o), data = table, pair = c("from", "to"), weights = "trials"),
        list(intercept = design != "no intercept", nullhyp = "classical"),
        if (several) stats::setNames(list("k"), design)
      )))
      parts <- qap_partition(fit, list(pair = c("a", "b")))
      expect_identical(parts$part, c("pair", "z", "pair & z"))
      expect_equal(parts$estimate, lm_parts(table, c("a", "b"), "z", base))
      expect_equal(sum(parts$estimate), fit$r.squared)
      z <- function(part) sign(part) * atanh(sqrt(abs(part)))
      samples <- lapply(table[c("from", "to")], unique)
      if (mode != "twomode") samples <- list(unique(unlist(samples)))
      variance <- Reduce(`+`, lapply(samples, function(units) {
        without <- vapply(units, function(unit) {
          lm_parts(table[table$from != unit & table$to != unit, ], c("a", "b"), "z", base)
        }, numeric(3L))
        apply(z(without), 1L, var) * (length(units) - 1)^2 / length(units)
      }))
      reach <- qt(0.975, min(lengths(samples)) - 1) * sqrt(variance)
      expect_equal(z(parts$conf.high), z(parts$estimate) + reach, tolerance = 1e-6)
      low <- pmax(z(parts$estimate) - reach, c(0, 0, -Inf))
      expect_equal(z(parts$conf.low), low, tolerance = 1e-6)
    }
  )
})

test_that("the jackknife leaves out clusters, which may be whole networks", {
  withr::local_seed(2L)
  networks <- lapply(weighted_networks("graph", 5L, size = 5L), `[`, c("y", "a", "z"))
  table <- networks_table(networks, "graph")
  fit <- quick_fit(y ~ a + z, data = table, pair = c("from", "to"), networks = "k", cluster = TRUE)
  z <- function(part) sign(part) * atanh(sqrt(abs(part)))
  without <- sapply(1:5, function(k) z(lm_parts(table[table$k != k, ], "a", "z", "factor(k)")))
  parts <- qap_partition(fit)
  reach <- qt(0.975, 4) * apply(without, 1L, sd) * 4 / sqrt(5)
  expect_equal(z(parts$conf.high), z(parts$estimate) + reach)
  fit <- quick_fit(y ~ a, data = named_network(TRUE), cluster = rep(1:4, 3L))
  expect_identical(qap_partition(fit)$part[1:2], c("a", "same(cluster)"))
  expect_match(printed(summary(fit)), "Whole model, less its controls: p")
})

test_that("three terms give vegan's fractions, and a term's columns stay together", {
  skip_if_not_installed("vegan")
  d <- named_network(TRUE)
  fit <- quick_fit(y ~ a + k + poly(b, 2), data = d)
  parts <- qap_partition(fit)
  r2 <- vegan::varpart(lm_table(d, TRUE)$y, ~a, ~k, ~ poly(b, 2), data = lm_table(d, TRUE))
  r2 <- r2$part$fract$R.square
  expect_identical(parts$part[c(2L, 4L, 7L)], c("k", "a & k", "a & k & poly(b, 2)"))
  expect_equal(parts$estimate[1:3], r2[7L] - r2[6:4])
  expect_equal(parts$estimate[7L], sum(r2[c(1:3, 7L)]) - sum(r2[4:6]))
  fit["columns"] <- list(NULL)
  expect_equal(qap_partition(fit), parts)
})

test_that("one term has all of R-squared, and a term of one unit has an interval", {
  d <- named_network(TRUE)
  fit <- quick_fit(y ~ a, data = d)
  expect_equal(qap_partition(fit)$estimate, fit$r.squared)
  d$lone <- outer(1:12 == 1L, 1:12 == 1L, `|`) * d$b
  expect_false(anyNA(qap_partition(quick_fit(y ~ a + lone, data = d))))
})

test_that("bad groups and other fits are refused", {
  d <- named_network(TRUE)
  fit <- quick_fit(y ~ a * b * z, data = d)
  expect_says(qap_partition(fit), "six terms or groups, and not 7")
  expect_says(qap_partition(fit, c(one = "a")), "must be a list")
  expect_says(qap_partition(fit, list("a", "b")), "different name")
  expect_says(qap_partition(fit, list(one = "rain")), "names or positions of terms")
  expect_says(qap_partition(fit, list(one = c("a", "b"), two = "b")), "`b` twice")
  expect_says(qap_partition(fit, list(a = c("b", "z"))), "`a` twice")
  expect_says(qap_partition(quick_fit(I(y > 2) ~ a, data = d, family = binomial())), "least")
  expect_says(qap_partition(lm(dist ~ speed, cars)), "result of mrqap_test")
})

test_that("both plots draw each part with its interval", {
  parts <- qap_partition(quick_fit(y ~ a + z, data = named_network(TRUE)))
  withr::local_pdf(NULL)
  expect_identical(plot(parts, main = "Parts"), parts)
  expect_says(plot(parts["part"]), "every column")
  skip_if_not_installed("ggplot2")
  drawn <- ggplot2::autoplot(parts)
  expect_equal(layers_of(drawn, "Point")[[1L]]$x, parts$estimate)
  expect_equal(layers_of(drawn, "Segment")[[1L]]$xend, parts$conf.high)
})
