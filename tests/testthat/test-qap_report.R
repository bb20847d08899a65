results <- all_results()
report <- function(...) suppressMessages(unclass(qap_report(...)))

test_that("a report reads well", {
  for (x in results[c("qap.partial", "mrqap.logistic", "mrqap.dekker")]) {
    expect_snapshot_output(suppressMessages(print(qap_report(x))))
  }
})

test_that("a report says what was run, and no more", {
  texts <- vapply(results, report, "")
  has <- function(pattern) sub("^.*[.]", "", names(texts)[grepl(pattern, texts)])
  expect_identical(has("\\bNA\\b|NULL|character\\(|`|\\(qap"), character())
  expect_identical(has("Dekker"), "dekker")
  expect_identical(has("Freedman"), "lane")
  expect_identical(has("one-sided"), c("raw", "strata", "factor"))
  expect_identical(has("within strata"), "strata")
  expect_identical(has("without permutations"), c("classical", "lm"))
  expect_identical(has("supplied outcomes"), c("custom", "custom"))
  expect_identical(has("all 120 permutations"), c("exact", "exact"))
  expect_identical(grepl("Shi, L.", texts), unname(vapply(results, is_robust, NA)))
  expect_no_match(texts[["qap.kendall"]], "CI|intervals")
  expect_no_match(texts[["mrqap.joint"]], "z, b =")
})

test_that("its numbers are those of tidy(), as ratios for a family", {
  x <- results$mrqap.counts
  row <- tidy(x, conf.int = TRUE, exponentiate = TRUE)[2L, ]
  numbers <- signif(c(row$estimate, row$conf.low, row$conf.high, row$p.value), 3L)
  expected <- do.call(sprintf, c("age, rate ratio %s, 95%% CI %s to %s, p = %s;", as.list(numbers)))
  expect_match(report(x, labels = c(a = "age", y = "visits")), expected, fixed = TRUE)
  expect_match(report(x, labels = c(a = "age", y = "visits")), "of visits on age and b.")
  expect_message(qap_report(x), "cautions")
  x$coefficients <- x$coefficients / 1e4
  x$se.jackknife <- x$se.jackknife / 1e4
  expect_match(report(x), "a, rate ratio 1.000026, 95% CI 1.0000", fixed = TRUE)
})

test_that("many tests are reported with their adjustment", {
  set.seed(1)
  table <- qap_table(data.frame(state.x77)[2:5], reps = 999L, adjust = "holm")
  count <- sum(table$p.adjusted <= 0.05)
  expect_match(report(table), paste0("Holm's method.* 6 tests reported, ", count, " had.*Holm, S."))
  classes <- qap_correlogram(dist(1:20), dist(1:20), c(0, 5, 20), reps = 99L, adjust = "none")
  expect_match(report(classes), "2 classes of distance.*not adjusted")
  expect_error(qap_report(lm(1 ~ 1)), "`result` must come from", class = "robustqap_error")
})

test_that("clusters, absorbed effects and an interaction's residuals are reported", {
  set.seed(1)
  d <- random_network(18L, TRUE)
  site <- gl(6L, 3L)
  text <- function(formula, ...) report(mrqap_test(formula, data = d, ..., reps = 19L), c(a = "A"))
  expect_match(
    text(y ~ a, cluster = site),
    "on A and sharing a cluster.*6 clusters.*units of A.*cluster in common.*leave-one-cluster-out"
  )
  expect_match(text(y ~ a + unit_effects()), "Unit effects are absorbed")
  expect_match(text(y ~ a, permutations = "rotations"), "19 rotated permutations.*cyclic shifts")
  expect_match(text(y ~ a, interval = "test"), "values that this test does not reject")
  expect_match(text(y ~ a * b), "residuals of a:b were permuted .Dekker.*Dekker, D.")
  expect_match(report(qap_test(dist(1:9), dist(sqrt(1:9)), method = "dcor")), "Szekely, G.")
})
