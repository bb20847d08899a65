# The pairs of some matrices as the table that lm() takes, in the order of the fitted values.
lm_table <- function(d, symmetric = FALSE) {
  matrices <- Filter(is.matrix, d)
  m <- matrices[[1L]]
  used <- if (symmetric) lower.tri(m) else row(m) != col(m) | nrow(m) != ncol(m)
  list2DF(c(lapply(matrices, `[`, used), list(i = row(m)[used], j = col(m)[used])))
}

# A regression whose p-values do not matter.
quick_fit <- function(...) {
  call <- match.call(mrqap_test, sys.call())
  call[[1L]] <- quote(mrqap_test)
  call$nullhyp <- "classical"
  suppressWarnings(eval(call, parent.frame()), classes = "robustqap_warning")
}

format_1_results <- function() readRDS(test_path("stored", "format-1.rds"))

expect_says <- function(code, text) expect_error(code, text, class = "robustqap_error")
