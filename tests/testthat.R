library(testthat)
library(robustqap)

# Each of testthat's two processes may start two threads, which is more than CRAN allows.
if (!nzchar(Sys.getenv("TESTTHAT_PARALLEL"))) {
  Sys.setenv(TESTTHAT_PARALLEL = identical(Sys.getenv("NOT_CRAN"), "true"))
}

test_check("robustqap")
