# Runs the installed script once, and keeps its objects and what it printed.
case_study <- local({
  run <- NULL
  function() {
    skip_if_not(
      nzchar(Sys.getenv("ROBUSTQAP_ELMER")),
      "the package holds no case-study data, and ROBUSTQAP_ELMER names no copy"
    )
    if (is.null(run)) {
      script <- system.file("replication", "case-study.R", package = "robustqap", mustWork = TRUE)
      objects <- new.env(parent = globalenv())
      output <- withr::with_preserve_seed(utils::capture.output(sys.source(script, objects)))
      run <<- c(as.list(objects), list(output = gsub(" +", " ", paste(output, collapse = " "))))
    }
    run
  }
})

test_that("the paper's table is reproduced to the digit", {
  run <- case_study()
  expect_equal(round(unname(coef(run$paper)[run$main]), 7L), c(-0.0670967, 0.0692633))
  expect_equal(round(unname(run$paper$tstat[run$main]), 6L), c(-1.968062, 1.313836))
  expect_equal(unname(run$paper$pgreqabs[run$main]), c(0.0475, 0.1695))
  expect_match(run$output, "mean robustqap -0.0671 0.0491 0.1445 0.0475", fixed = TRUE)
  expect_match(run$output, "similarity robustqap 0.0693 0.1889 0.2695 0.1695", fixed = TRUE)
})

test_that("only the normal p-values differ from the paper's, by a factor of ten", {
  differences <- case_study()$differences
  expect_identical(differences$column, c("normal", "normal"))
  expect_equal(round(differences$ours / 10, 4L), differences$printed)
})

test_that("among the complete students, what is permuted sways the raw p-values alone", {
  run <- case_study()
  expect_equal(run$together$n.units, 52)
  expect_equal(coef(run$together), coef(run$paper))
  expect_equal(run$tables$complete$raw, c(0.0786, 0.0040, 0.1829, 0.0001))
  expect_equal(run$tables$complete$studentized, c(0.0447, 0.0618, 0.1749, 0.1876))
})

test_that("the pooled model is Elmer and Stadtfeld's, and has its robust test", {
  run <- case_study()
  expect_equal(run$pooled$n, 2454)
  estimates <- coef(run$pooled)[run$depression]
  expect_equal(round(unname(estimates), 4L), c(-0.0591, 0.0473, -0.0036, -0.0120))
  lower <- function(name) {
    unlist(lapply(run$elmer[1:2], function(sample) sample[[name]][lower.tri(sample[[name]])]))
  }
  pairs <- as.data.frame(sapply(names(run$elmer$sample1), lower))
  expect_equal(estimates, coef(lm(interaction ~ ., pairs))[run$depression])
  expect_equal(run$tables$pooled$studentized, c(0.0224, 0.0232, 0.1887, 0.1942))
  expect_match(run$output, "depression terms gives p = 0.29.", fixed = TRUE)
})

test_that("the script reports the miscoded product", {
  run <- case_study()
  expect_match(run$output, "47 of the 96 pairs of friends hold 1 in place", fixed = TRUE)
  expect_equal(round(coef(run$product)[["depression_mean"]], 4L), -0.0584)
})
