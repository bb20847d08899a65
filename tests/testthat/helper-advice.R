#' The message of the error or warning that some code raises
#' @param code An expression.
#' @return String.
#' @noRd
complaint <- function(code) {
  condition <- tryCatch(code, robustqap_error = identity, robustqap_warning = identity)
  testthat::expect_s3_class(condition, "condition")
  conditionMessage(condition)
}

#' Run the code that a message offers
#' @param message String.
#' @param lead String: a regular expression for the words before the code, which ends its line.
#' @param env Environment: where to run it.
#' @return The code's value.
#' @noRd
follow <- function(message, lead, env = parent.frame()) {
  line <- grep(lead, strsplit(message, "\n", fixed = TRUE)[[1L]], value = TRUE)
  testthat::expect_length(line, 1L)
  eval(parse(text = sub(paste0("^.*", lead), "", line)), env)
}

#' A correlation test on fixed permutations, without the call
#' @param ... Passed to `qap_test()`.
#' @return List.
#' @noRd
seeded_test <- function(...) {
  withr::with_seed(1L, qap_test(..., reps = 19L))[c("estimate", "conf.int", "dist", "n")]
}

#' Give a square matrix other unit names
#' @param m A matrix.
#' @param units A vector.
#' @return A matrix.
#' @noRd
renamed <- function(m, units) `dimnames<-`(m, list(units, units))
