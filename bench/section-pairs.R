# Weights, unit effects and waves against plain least squares, and the gravity model against one fit
# of fixest: 200 units, 5 predictors, each tested, and 1,000 permutations unless the row says
# otherwise. fixest runs in the R that ROBUSTQAP_PEER_R names, and its rows are skipped without it.

#' Time a regression on five predictors
#' @param data List of matrices, or a table of pairs.
#' @param effects Flag: with unit effects?
#' @param reps Integer.
#' @param ... Further arguments of `mrqap_test()`.
#' @return A timer.
regression_timer <- function(data, effects = FALSE, reps = 1000L, ...) {
  formula <- reformulate(c(paste0("x", 1:5), if (effects) "unit_effects()"), "y")
  timer(function() mrqap_test(formula, data = data, reps = reps, ...))
}

#' Simulate trade
#' @param n Integer: the number of countries.
#' @return A data frame with a row for each ordered pair: `from`, `to`, `y` and five predictors.
trade_table <- function(n) {
  x <- c(list(x1 = log(as.matrix(distances(n)))), regression_data(5L, n)$x[-1L])
  sizes <- outer(rnorm(n, sd = 1.5), rnorm(n, sd = 1.5), `+`)
  pairs <- which(row(sizes) != col(sizes), arr.ind = TRUE)
  table <- data.frame(from = pairs[, 1L], to = pairs[, 2L], lapply(x, `[`, pairs))
  mean <- exp(2 + sizes[pairs] - table$x1 + 0.1 * table$x2)
  cbind(table, y = rpois(length(mean), mean * rgamma(length(mean), 2, 2)))
}

#' Time one fit of `fixest::fepois()` in the peer's R
#' @param table Data frame from `trade_table()`.
#' @param slope Number: the coefficient of `x1`, which fixest must find too.
#' @return A timer, or `NULL` where there is no such R or it lacks fixest.
fixest_timer <- function(table, slope) {
  peer <- Sys.getenv("ROBUSTQAP_PEER_R")
  # The peer must not load this R's packages.
  run <- function(...) system2(peer, shQuote(c(...)), stdout = TRUE, env = "R_LIBS= R_HOME=")
  probe <- "cat(requireNamespace('fixest', quietly = TRUE))"
  if (!file.exists(peer) || !identical(run("-e", probe), "TRUE")) return(NULL)
  files <- tempfile(fileext = c(".R", ".rds"))
  saveRDS(table, files[2L])
  writeLines(c(
    "source('bench/timing.R')",
    "table <- readRDS(commandArgs(trailingOnly = TRUE))",
    "model <- y ~ x1 + x2 + x3 + x4 + x5 | from + to",
    "fit <- function() fixest::fepois(model, table, nthreads = cores, notes = FALSE)",
    "writeLines(format(c(coef(fit())[['x1']], seconds(fit)), digits = 10))"
  ), files[1L])
  function() {
    found <- as.double(run(files))
    stopifnot(abs(found[1L] - slope) < 1e-5)
    found[2L]
  }
}

#' Lay out times against the first of them
#' @param timers Named list of timers.
#' @param against String: what to call the first.
#' @return Character matrix.
against_first <- function(timers, against) {
  times <- in_turn(timers, 3L)
  cbind(
    Work = names(timers), Time = time_text(times), Ratio = figure(times / times[1L], "x"),
    Against = against
  )
}

d <- regression_data(5L, 200L)
d <- c(d["y"], d$x, list(w = exp(pair_matrix(200L) / 2)))
linear <- against_first(against = "least squares", list(
  "least squares" = regression_timer(d),
  "with weights" = regression_timer(d, weights = "w"),
  "with unit effects" = regression_timer(d, TRUE),
  "with both" = regression_timer(d, TRUE, weights = "w"),
  "two waves, twice the cells" = regression_timer(lapply(d, function(m) list(m, m)), waves = TRUE)
))

trade <- trade_table(200L)
gravity <- function(table, ...) {
  regression_timer(table, TRUE, ..., pair = c("from", "to"), family = poisson())
}
fit <- mrqap_test(
  y ~ x1 + x2 + x3 + x4 + x5 + unit_effects(),
  data = trade, pair = c("from", "to"), family = poisson(), reps = 1L
)
timers <- Filter(length, list(
  "one `fixest::fepois()` fit" = fixest_timer(trade, coef(fit)[["x1"]]),
  "Poisson with unit effects, from a table" = gravity(trade),
  "the same less 10% of the rows, which refits: one term, 19" =
    gravity(trade[runif(nrow(trade)) > 0.1, ], 19L, test = "x1")
))
rbind(linear, against_first(timers, if (length(timers) == 3L) "fixest" else "the whole table"))
