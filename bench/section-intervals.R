# What `interval = "test"` costs: the test with its limits, against the test alone. 9,999
# permutations unless the row says otherwise. The target is 1.5 at most, and 20 for the logit.

both <- function(d, reps = 9999L, ...) {
  run <- function(interval) confint(mrqap_test(d$y, d$x, reps = reps, interval = interval, ...))
  in_turn(list(timer(run, "jackknife"), timer(run, "test")), 2L)
}

ties <- function(d) replace(d, "y", list(1 * (d$y > 1)))

times <- rbind(
  "least squares, n = 50, 3 predictors" = both(regression_data(3L, 50L)),
  "the same, n = 200" = both(regression_data(3L, 200L)),
  "n = 200, 1 predictor" = both(regression_data(1L, 200L)),
  "n = 1,000, 5 predictors, 199" = both(regression_data(5L, 1000L), 199L),
  "n = 2,000, 1 predictor, 199" = both(regression_data(1L, 2000L), 199L),
  "logit, n = 50, 3 predictors" = both(ties(regression_data(3L, 50L)), family = binomial())
)
cbind(
  Work = rownames(times), Test = time_text(times[, 1L]), "With limits" = time_text(times[, 2L]),
  Ratio = figure(times[, 2L] / times[, 1L], "x")
)
