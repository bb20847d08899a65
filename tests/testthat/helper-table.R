# Variables of some units: `count` columns that share a factor, and so correlate.
table_columns <- function(n, count, stem = "v") {
  common <- rnorm(n)
  columns <- replicate(count, common + rnorm(n))
  dimnames(columns) <- list(paste0("u", seq_len(n)), paste0(stem, seq_len(count)))
  as.data.frame(columns)
}

# The matrices that a data frame stands for.
column_matrices <- function(table) {
  lapply(table, function(v) {
    names(v) <- rownames(table)
    if (is.numeric(v)) abs(outer(v, v, "-")) else outer(v, v, "!=") + 0
  })
}

# A table and the single tests of its rows, all after the same seed.
expect_single_tests <- function(x, y, ..., lists = list(x = x, y = y %||% x)) {
  list(x, y, ...)
  set.seed(7)
  table <- suppressWarnings(qap_table(x, y, ...))
  lists <- lapply(lists, function(side) if (is.data.frame(side)) column_matrices(side) else side)
  for (k in seq_len(nrow(table))) {
    set.seed(7)
    single <- suppressWarnings(qap_test(lists$x[[table$x[k]]], lists$y[[table$y[k]]], ...))
    expect_row(table[k, ], single)
  }
  invisible(table)
}

expect_row <- function(row, single) {
  fields <- c("estimate", "conf.int", "statistic", "p.value", "n", "reps", "n.effective")
  columns <- c("estimate", "conf.low", "conf.high", fields[-(1:2)])
  testthat::expect_equal(
    unlist(row[columns], use.names = FALSE), unlist(single[fields], use.names = FALSE),
    tolerance = 1e-9
  )
}

# Westfall and Young's definition, from every test's p-value in every draw (a row for each draw).
oracle_min_p <- function(draws, p) {
  steps <- order(p)
  shares <- vapply(seq_along(p), function(k) {
    least <- apply(draws[, steps[k:length(p)], drop = FALSE], 1L, min)
    mean(least <= p[steps[k]] + 1e-12)
  }, 0)
  cummax(pmax(shares, p[steps]))[order(steps)]
}

# Each draw's p-value, had it been the observed one.
oracle_draw_p <- function(values, tails) {
  vapply(seq_along(values), function(k) permutation_p(c(values[k], values[-k]), tails, FALSE), 0)
}
