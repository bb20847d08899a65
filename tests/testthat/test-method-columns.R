test_that("`standardize` is lm() on variables scaled over the pairs that were used", {
  d <- named_network(TRUE)
  d$y[d$a > 1.5] <- NA
  fit <- quick_fit(y ~ a + b, data = d)
  table <- na.omit(lm_table(d[c("y", "a", "b")], TRUE))
  scaled <- coef(fit, standardize = TRUE)
  expected <- coef(lm(y ~ a + b, data.frame(scale(table))))
  expect_equal(scaled, replace(expected, 1L, NA))
  per <- scaled / coef(fit)
  expect_equal(confint(fit, standardize = TRUE), confint(fit) * per)
  expect_equal(confint(fit, "b", standardize = TRUE), confint(fit, "b") * per[["b"]])
  plain <- tidy(fit, conf.int = TRUE)
  sizes <- c("estimate", "std.error", "conf.low", "conf.high")
  plain[sizes] <- lapply(plain[sizes], `*`, unname(per))
  expect_equal(tidy(fit, conf.int = TRUE, standardize = TRUE), plain)
  expect_says(coef(fit, standardize = "yes"), "`standardize`")
})

test_that("a family's outcome is not scaled, and weights count as repeats", {
  d <- named_network(TRUE)
  table <- lm_table(d, TRUE)
  fit <- quick_fit(I(y > 2) ~ a + b, data = d, family = binomial())
  odds <- exp(coef(glm(y > 2 ~ scale(a) + scale(b), binomial(), table, control = tight)))
  found <- tidy(fit, standardize = TRUE, exponentiate = TRUE)$estimate
  expect_equal(found[-1L], unname(odds[-1L]), tolerance = 1e-6)
  fit <- quick_fit(y ~ a, data = d, weights = 1 + g)
  repeated <- table[rep(seq_along(table$g), 1 + table$g), ]
  expect_equal(coef(fit, standardize = TRUE)[["a"]], cor(repeated$y, repeated$a))
})

test_that("`standardize` serves fits with no single intercept", {
  d <- named_network(TRUE)
  table <- lm_table(d, TRUE)
  fit <- quick_fit(y ~ a + unit_effects(), data = d)
  expect_equal(coef(fit, standardize = TRUE), coef(fit) * sd(table$a) / sd(table$y))
})

test_that("a summary tests the whole model where the draws allow, and else gives the call", {
  d <- named_network(TRUE)
  d$y <- d$b / 3 + withr::with_seed(2L, random_pairs(12L, symmetric = TRUE))
  orders <- withr::with_seed(1L, t(replicate(39L, sample(12L))))
  fit <- function(...) quietly(mrqap_test(..., data = d, permutations = orders))
  whole <- function(p) paste("Whole model:", p_phrase(p))
  one <- fit(y ~ b)
  expect_match(printed(summary(one)), whole(one$p.value[["b"]]), fixed = TRUE)
  together <- fit(y ~ a + b, test = TRUE)
  expect_match(printed(summary(together)), whole(together$joint$p.value), fixed = TRUE)
  expect_match(printed(summary(fit(y ~ a + b))), "update(fit, test = TRUE)", fixed = TRUE)
  expect_match(printed(summary(fit(y ~ a + b, test = "a"))), "test = TRUE")
  r2 <- apply(rbind(1:12, orders), 1L, function(p) {
    summary(lm(y ~ a + k, lm_table(replace(d, "y", list(d$y[p, p])), TRUE)))$r.squared
  })
  moved <- fit(y ~ a + k, nullhyp = "qapy")
  expect_equal(moved$p.r.squared, mean(r2 >= r2[1L]))
  expect_match(printed(summary(moved)), whole(moved$p.r.squared), fixed = TRUE)
  d$y[1L, 2L] <- d$y[2L, 1L] <- NA
  expect_identical(fit(y ~ a + k, nullhyp = "qapy")$p.r.squared, NA_real_)
})
