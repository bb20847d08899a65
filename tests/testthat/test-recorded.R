# stored/recorded.rds holds what `run_recorded()` gave in the release of format 2. Never rewrite it.
# The fields below are the corrections that NEWS.md lists; each has its own test of the right value.
corrected <- function(call) character()

test_that("a seed gives the numbers that it gave in the release", {
  recorded <- readRDS(test_path("stored", "recorded.rds"))
  today <- run_recorded()
  expect_named(today, names(recorded))
  for (call in names(recorded)) {
    kept <- setdiff(names(recorded[[call]]), corrected(call))
    expect_equal(today[[call]][kept], recorded[[call]][kept], tolerance = 1e-7, info = call)
  }
})
