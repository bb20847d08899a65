# The methods of a regression read data as its fit did, whatever the design.

pair <- c("from", "to")

directed_table <- function() {
  table <- expand.grid(from = LETTERS[1:12], to = LETTERS[1:12], stringsAsFactors = FALSE)
  table <- table[table$from != table$to, ]
  age <- stats::setNames(runif(12L, 20, 60), LETTERS[1:12])
  cbind(
    table,
    x = rnorm(132L), y = rnorm(132L), w = runif(132L) + 0.1,
    age_from = unname(age[table$from]), age_to = unname(age[table$to])
  )
}

column_matrices <- function(table) lapply(table[c("x", "y", "w")], tapply, table[pair], sum)

test_that("a wave is found by its name and never by its position", {
  withr::local_seed(1L)
  table <- do.call(rbind, lapply(0:2, function(k) cbind(directed_table(), wave = k)))
  table$y <- table$y + 10 * table$wave
  fit <- mrqap_test(y ~ x, data = table, pair = 1:2, waves = 8L, reps = 9L)
  found <- predict(fit, data.frame(wave = c(2, 0, NA), x = 0))
  expect_equal(unname(found), c(unname(fit$intercepts[c("2", "0")]), NA))
  for (wave in list(1:3, 0:3)) {
    expect_error(predict(fit, data.frame(x = 0, wave)), "which of", class = "robustqap_error")
  }
})

test_that("matrices without names stand for the fitted networks in their order", {
  withr::local_seed(2L)
  each <- lapply(c("3" = 1, "1" = 2, "2" = 3), function(k) column_matrices(directed_table()))
  data <- list(y = lapply(each, `[[`, "y"), x = lapply(each, `[[`, "x"))
  fit <- same_names(mrqap_test(y ~ x, data, reps = 9L))
  expect_equal(unname(predict(fit, list(x = unname(data$x)))), unname(fitted(fit)))
  expect_error(predict(fit, list(x = unname(data$x[1:2]))), class = "robustqap_error")
})

test_that("a scaled attribute keeps its centre and scale", {
  withr::local_seed(3L)
  table <- directed_table()
  units <- data.frame(age = tapply(table$age_from, table$from, mean))
  y <- column_matrices(table)$y
  fit <- mrqap_test(y ~ absdiff(scale(age)) + sender(scale(age)), data = units, reps = 9L)
  expect_equal(predict(fit, units[1:3, , drop = FALSE]), fitted(fit)[1:3, 1:3])
  fit <- mrqap_test(y ~ absdiff(scale(age_from)), data = table, pair = pair, reps = 9L)
  some <- table[table$from < "D" & table$to < "D", ]
  expect_equal(predict(fit, some), fitted(fit)[rownames(some)])
})

test_that("a column keeps the end of the pair that it described in the fit", {
  withr::local_seed(4L)
  table <- directed_table()
  # In a ring, either end would explain any column.
  ring <- table[paste0(table$from, table$to) %in% c("AB", "BC", "CA"), ]
  for (formula in c(y ~ absdiff(age_to), y ~ sender(age_to) + receiver(age_from))) {
    fit <- mrqap_test(formula, data = table, pair = pair, reps = 9L)
    expect_equal(predict(fit, ring), fitted(fit)[rownames(ring)])
  }
})

test_that("units of waves keep their numbers when one is dropped", {
  withr::local_seed(5L)
  x <- replicate(2L, matrix(rnorm(144L), 12L), simplify = FALSE)
  y <- lapply(x, function(m) replace(m + rnorm(144L), row(m) == 4L | col(m) == 4L, NA))
  found <- augment(suppressMessages(mrqap_test(y ~ x, waves = TRUE, reps = 9L)))
  first <- found[seq_len(110L), ]
  expect_equal(first$.fitted + first$.resid, y[[1L]][cbind(first$from, first$to)])
  expect_equal(first$x, x[[1L]][cbind(first$from, first$to)])
})

test_that("the data are found again where weights or strata left units out", {
  withr::local_seed(6L)
  d <- column_matrices(directed_table())
  few <- d$w[1:9, 1:9]
  site <- stats::setNames(rep(1:3, 3L), LETTERS[1:9])
  fits <- suppressMessages(list(
    mrqap_test(y ~ scale(x) + unit_effects(), d, weights = few, match.units = "shared", reps = 9L),
    mrqap_test(y ~ scale(x), d, strata = site, match.units = "shared", reps = 9L)
  ))
  x <- d$x[1:9, 1:9]
  for (fit in fits) {
    expect_equal(unname(model.matrix(fit)[, "scale(x)"]), c(scale(x[row(x) != col(x)])))
  }
})

test_that("anova() tests the added terms that unit effects leave", {
  withr::local_seed(7L)
  table <- directed_table()
  smaller <- mrqap_test(y ~ x + unit_effects(), data = table, pair = pair, reps = 39L)
  larger <- suppressMessages(update(smaller, . ~ . + w + age_to))
  found <- suppressMessages(anova(smaller, larger))
  expect_equal(c(found$Df[2L], found$Statistic[2L]), c(1, larger$tstat[["w"]]))
})
