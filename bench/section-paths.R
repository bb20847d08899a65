# Other data and designs against the complete symmetric case: 5 predictors, each tested, and 1,000
# permutations unless the row says otherwise. A cell is one complete pair of one predictor.

#' Set up one path
#' @param d List from `regression_data()`.
#' @param reps Integer.
#' @param ... Further arguments of `mrqap_test()`.
#' @return A timer, with the attribute `cells`: how many the call goes through.
path <- function(d, reps = 1000L, ...) {
  run <- function(reps) mrqap_test(d$y, d$x, reps = reps, ...)
  structure(timer(run, reps), cells = as.double(run(1L)$n) * reps * length(d$x))
}

complete <- regression_data(5L, 200L)
punctured <- function(share) lapply(complete$x, with_holes, share)
networks <- replicate(500L, regression_data(5L, 25L), simplify = FALSE)
several <- list(
  y = lapply(networks, `[[`, "y"),
  x = Map(function(k) lapply(networks, function(d) d$x[[k]]), names(complete$x))
)

paths <- list(
  "complete and symmetric, n = 200" = path(complete),
  "joint test of all five" = path(complete, test = TRUE),
  "directed" = path(regression_data(5L, 200L, "digraph")),
  "1% of the outcome missing" = path(list(y = with_holes(complete$y, 0.01), x = complete$x)),
  "0.2% of each predictor missing" = path(list(y = complete$y, x = punctured(0.002))),
  "10% of each predictor missing" = path(list(y = complete$y, x = punctured(0.1))),
  "four strata" = path(complete, strata = rep(1:4, 50L)),
  "500 networks of 25" = path(several),
  "two-mode, 450 x 12,500, 49" = path(regression_data(5L, 450L, "twomode", 12500L), 49L),
  "`vcov = \"dyadic\"`" = path(complete, vcov = "dyadic"),
  "the paper's test, named" = path(complete, test.statistic = "studentized")
)

times <- in_turn(paths, 3L)
cell <- times / vapply(paths, attr, 0, "cells")
cbind(
  Work = names(paths), Time = time_text(times),
  "Against the first" = figure(times / times[1L], "x"), "For each cell" = figure(1e9 * cell, " ns")
)
