library(testthat)
library(robustqap)

test_check("robustqap")
