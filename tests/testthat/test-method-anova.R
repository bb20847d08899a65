test_that("with lm()'s test, the p-values are those of drop1() and anova() for lm()", {
  d <- named_network()
  fit <- function(formula) {
    do.call(quick_fit, list(formula, data = quote(d), test.statistic = "t-value"))
  }
  oracle <- function(formula) lm(formula, lm_table(d))
  larger <- y ~ a + k + poly(b, 2)
  table <- anova(fit(larger))
  expected <- drop1(oracle(larger), test = "F")[-1L, ]
  expect_identical(rownames(table), rownames(expected))
  expect_equal(table$Df, expected$Df)
  expect_close(table$`Pr(QAP)`, expected$`Pr(>F)`)

  table <- anova(fit(y ~ k), fit(larger))
  expected <- anova(oracle(y ~ k), oracle(larger))
  expect_equal(unname(as.list(table[-4L])), unname(as.list(expected[c(1:3, 6L)])))
})

test_that("nested fits get the joint permutation test of the added terms, in either order", {
  d <- named_network()
  smaller <- mrqap_test(y ~ z + a:b, data = d, reps = 99L)
  larger <- mrqap_test(y ~ b:a + k + z + same(sex), data = d, reps = 99L)
  direct <- seeded(update(larger, test = c("k", "same(sex)")))$joint
  for (table in list(seeded(anova(smaller, larger)), seeded(anova(larger, smaller)))) {
    expect_equal(unname(unlist(table[2L, 3:5])), c(3, direct$statistic, direct$p.value))
  }
  expect_output(print(anova(smaller, larger, reps = 19L)), "19 random permutations.*Model 2")
})

test_that("a test that the fit holds is not run again", {
  fits <- local({
    hidden <- named_network()
    lapply(list(y ~ a, y ~ a + k, y ~ a + k + b), function(f) {
      mrqap_test(f, data = hidden, reps = 99L)
    })
  })
  held <- c(fits[[2L]]$p.value[["a"]], fits[[2L]]$joint$p.value)
  expect_identical(anova(fits[[2L]])$`Pr(QAP)`, held)
  table <- anova(fits[[1L]], fits[[2L]], fits[[3L]])
  expect_identical(table$`Pr(QAP)`, c(NA, fits[[2L]]$joint$p.value, fits[[3L]]$p.value[["b"]]))
  expect_says(anova(fits[[1L]], fits[[3L]]), "anova\\(\\) needs the data")
  expect_identical(anova(fits[[1L]], fits[[3L]], data = named_network())$Df, c(NA, 3L))
  expect_says(anova(fits[[1L]], fits[[3L]], data = named_network(seed = 2L)), "other estimates")
})

test_that("fits that are not nested are refused", {
  d <- named_network(TRUE)
  d$holed <- withr::with_seed(1L, with_holes(d$b))
  fit <- quick_fit(y ~ a, data = d)
  expect_says(anova(fit, fit), "terms agree")
  expect_says(anova(fit, update(fit, . ~ b + z)), "Only in the smaller: `a`")
  expect_says(anova(fit, update(fit, z ~ . + b)), "same outcome")
  expect_says(anova(fit, update(fit, . ~ . + holed)), "same pairs")
  expect_says(anova(fit, update(fit, . ~ . + b + offset(o))), "different offsets")
  expect_says(anova(fit, update(fit, . ~ . + b - 1)), "different intercepts")
  expect_says(anova(fit, update(fit, . ~ . + sender(age))), "mode = \"digraph\"")
  expect_says(anova(fit, lm(y ~ a, lm_table(d))), "only results of")
  expect_says(anova(fit, test = "F"), "no `test`")
  d$a <- d$p
  expect_says(anova(fit, update(fit, . ~ . + z)), "not nested")
})

test_that("a result of format 1 gives its tests, or says that it needs its data", {
  stored <- format_1_results()
  expect_identical(anova(stored$logistic)$`Pr(QAP)`, unname(stored$logistic$p.value[-1L]))
  expect_says(anova(stored$regression), "needs the data")
  d <- run_data(12)
  expect_identical(rownames(anova(stored$regression)), c("a", "b"))
})
