test_that("the shipped study is what its script writes", {
  skip_on_cran()
  shipped <- system.file("extdata", package = "robustqap")
  folder <- withr::local_tempdir()
  script <- shQuote(c(file.path(shipped, "make-ponds.R"), folder))
  expect_identical(system2(file.path(R.home("bin"), "Rscript"), script), 0L)
  files <- c("ponds-fst.dist", "ponds-moves.csv", "ponds-sites.csv")
  expect_identical(dir(folder), files)
  for (file in files) {
    expect_identical(readLines(file.path(folder, file)), readLines(file.path(shipped, file)))
  }
})
