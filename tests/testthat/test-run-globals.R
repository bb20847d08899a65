# What the last value of some code needs, were the code typed at the prompt.
needs_of <- function(code) {
  before <- names(globalenv())
  withr::defer(rm(list = setdiff(names(globalenv()), before), envir = globalenv()))
  session_needs(eval(substitute(code), globalenv()))
}

test_that("globals are followed through helpers, defaults, lists, environments and formulas", {
  needs <- needs_of({
    by_default <- by_list <- by_env <- by_formula <- by_string <- by_method <- unused <- x <- 1
    a_helper <- function(v = by_default) get("by_string")
    a_env <- new.env()
    a_env$self <- a_env
    a_env$f <- function() by_env
    a_list <- list(function() by_list, a_env)
    a_formula <- y ~ I(z * by_formula)
    format.robustqap_test <- function(x, ...) by_method
    function(x, y) format(c(a_helper(), a_list, a_formula, x[, 1]))
  })
  expect_setequal(names(needs$globals), c(
    "by_default", "by_list", "by_env", "by_formula", "by_string", "by_method", "a_helper", "a_list",
    "a_formula", "format.robustqap_test"
  ))
})

test_that("a local variable stays apart from a global one of its name", {
  needs <- needs_of({
    a_factor <- 50
    a_helper <- function(v) a_factor * v
    (function(a_factor, absent) function(x, y) if (a_factor) a_helper(cor(x, y)) else absent)(2)
  })
  expect_identical(needs$globals$a_factor, 50)
  expect_identical(needs$packages, "stats")
})

test_that("a package's own function needs nothing", {
  for (f in list(sum, stats::cor)) {
    expect_identical(session_needs(f), list(globals = list(), packages = character()))
  }
})

test_that("lent globals are taken back", {
  outer <- lend_globals(list(robustqap_a = 1))
  inner <- lend_globals(list(robustqap_a = 2, robustqap_b = NULL))
  held <- function() mget(ls(globalenv(), pattern = "^robustqap_"), globalenv())
  expect_identical(held(), list(robustqap_a = 2, robustqap_b = NULL))
  inner()
  expect_identical(held(), list(robustqap_a = 1))
  outer()
  expect_length(held(), 0)
})
