results <- all_results()

printed <- function(x, ...) gsub("\\s+", " ", paste(capture.output(print(x, ...)), collapse = " "))

test_that("a correlation's result reads well", {
  for (name in c("default", "raw", "partial", "kendall", "erratic", "exact", "holes", "custom")) {
    expect_snapshot_output(print(results[[paste0("qap.", name)]]))
  }
})

test_that("a regression's result reads well", {
  shown <- c(
    "default", "factor", "joint", "beta", "dekker", "lane", "lm", "logistic", "counts", "several",
    "twomode", "custom", "long"
  )
  for (name in shown) expect_snapshot_output(print(results[[paste0("mrqap.", name)]]))
})

test_that("every result says what was permuted and what is tested, within the console's width", {
  for (width in c(70L, 80L)) for (name in names(results)) {
    withr::local_options(width = width)
    lines <- capture.output(returned <- withVisible(print(summary(results[[name]]))))
    expect_false(returned$visible)
    expect_identical(sum(grepl("^(Permuted|Null): +[a-z]", lines)), 2L, label = name)
    expect_lte(max(nchar(lines, "width")), width, label = name)
  }
})

test_that("a p-value that is not robust comes with a warning, and no other does", {
  raw <- c(
    paste0("qap.", c("raw", "kendall", "own", "erratic", "constant")),
    paste0("mrqap.", c("beta", "dekker", "lm"))
  )
  warned <- grepl("tests independence alone|can be far too small", sapply(results, printed))
  expect_setequal(names(results)[warned], raw)
  for (x in results) {
    column <- !all(is.na(rbind(x$comparison)[, "raw"]))
    expect_identical(grepl("\\* raw(, t-value)?: not robust", printed(summary(x))), column)
  }
})

test_that("term names are printed as they are, and their rows line up", {
  skip_if_not(l10n_info()[["UTF-8"]])
  lines <- capture.output(print(results$mrqap.odd))
  rows <- vapply(odd_names, function(name) lines[startsWith(lines, name)], "")
  expect_length(unique(nchar(sub("[ *.]+$", "", rows), "width")), 1L)
})

test_that("a reference that is off centre is pointed out in a two-sided test only", {
  expect_match(printed(results$qap.own), "sees only one tail")
  expect_no_match(printed(results$qap.custom), "sees only one tail")
  expect_no_match(printed(replace(results$qap.own, "alternative", "less")), "sees only one tail")
})

test_that("designs that cannot give a test say so", {
  set.seed(1)
  d <- random_network(6L, TRUE)
  group <- gl(3L, 2L)
  fit <- quietly(mrqap_test(y ~ a + same(group), data = d, strata = group))
  expect_match(printed(fit), "allows only 8 permutations")
  expect_match(printed(fit), "cannot move `same(group)`", fixed = TRUE)
  expect_match(printed(results$mrqap.perfect), "No test of `b`")
  expect_no_match(printed(results$mrqap.default), "allows only|cannot move|No test|Strata")
})

test_that("a standard error that does not exist is explained", {
  set.seed(1)
  fits <- replicate(20L, simplify = FALSE, quietly(
    mrqap_test(y ~ a + b, data = random_network(6L, TRUE), vcov = "dyadic", reps = 1L)
  ))
  negative <- vapply(fits, function(fit) any(diag(vcov(fit)) < 0), NA)
  expect_setequal(negative, c(TRUE, FALSE))
  expect_identical(grepl("variance is negative", sapply(fits, printed)), negative)
})

test_that("digits and the option for stars are followed", {
  fit <- results$mrqap.default
  expect_match(printed(fit, digits = 8L), format(coef(fit), digits = 8L)[["a"]], fixed = TRUE)
  expect_match(printed(fit), "*", fixed = TRUE)
  withr::local_options(show.signif.stars = FALSE)
  expect_no_match(printed(fit), "*", fixed = TRUE)
  for (x in list(fit, results$qap.default, summary(fit))) {
    expect_error(print(x, digits = 30), "`digits`", class = "robustqap_error")
  }
})

test_that("a result comes back whole from saveRDS()", {
  file <- withr::local_tempfile()
  for (x in results[c("qap.partial", "qap.own", "mrqap.joint", "mrqap.logistic", "mrqap.odd")]) {
    saveRDS(x, file)
    back <- readRDS(file)
    expect_identical(back, x)
    expect_identical(printed(summary(back)), printed(summary(x)))
  }
})
