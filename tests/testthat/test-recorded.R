# stored/recorded.rds holds what `run_recorded()` gave in the release of format 2. Never rewrite it.
# The fields below are the corrections that NEWS.md lists; each has its own test of the right value.
corrected <- list(
  # An interaction has its residuals permuted.
  "mrqap_test(y ~ a * b)" = c("p.value", "comparison", "dist"),
  # The default takes equal tails of random outcomes.
  "qap_test(a, y, random.y = random)" = c("p.value", "comparison"),
  "mrqap_test(y ~ a, random.y = random)" = c("p.value", "comparison"),
  # A correlation's guard is its regression's.
  "qap_test(tx, ty)" = "p.value",
  "qap_test(tx, ty, strata = list(rows = rep(1:2, 3L)))" = "p.value",
  "qap_test(a, y, permutations = rows)" = "p.value",
  "qap_table(list(a = a, b = b, da = da), list(y = y, holed = holed, lost = lost))" = "p.value"
)

test_that("a seed gives the numbers that it gave in the release", {
  recorded <- readRDS(test_path("stored", "recorded.rds"))
  today <- run_recorded()
  expect_named(today, names(recorded))
  for (call in names(recorded)) {
    kept <- setdiff(names(recorded[[call]]), corrected[[call]])
    expect_equal(today[[call]][kept], recorded[[call]][kept], tolerance = 1e-7, info = call)
  }
})
