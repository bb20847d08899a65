# Weights, unit effects and waves against plain least squares, and the gravity model against one fit
# of fixest: 200 units, 5 predictors, each tested, and 1,000 permutations unless the row says
# otherwise. The panel's target is 150 fits of fixest, and its aim 30. fixest runs in the R that
# ROBUSTQAP_PEER_R names, and its rows are skipped without it.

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

# Six years of simulated trade among 69 countries, a tenth of whose pairs are absent. `x1` is an
# agreement that comes into force once. Gives a data frame.
panel_table <- function(n = 69L) {
  table <- expand.grid(from = seq_len(n), to = seq_len(n), year = 1:6)
  of_pair <- function(m) m[cbind(table$from, table$to)]
  yearly <- function(unit) matrix(rnorm(6L * n, sd = 0.3), n)[cbind(unit, table$year)]
  size <- rnorm(n, sd = 1.5)
  table$x1 <- (of_pair(6 + 2 * pair_matrix(n)) <= table$year) + 0
  table[c("x2", "x3")] <- rnorm(2L * nrow(table))
  lasting <- of_pair(outer(size, size, `+`) + pair_matrix(n) / 2.5)
  mean <- exp(4 + lasting + yearly(table$from) + yearly(table$to) + 0.2 * table$x1 - 0.1 * table$x2)
  table$y <- rpois(length(mean), mean * rgamma(length(mean), 5, 5))
  table[table$from != table$to & of_pair(matrix(runif(n^2), n)) > 0.1, ]
}

#' Time one fit of `fixest::fepois()` in the peer's R
#' @param table Data frame from `trade_table()` or `panel_table()`.
#' @param slope Number: the coefficient of `x1`, which fixest must find too.
#' @param model String: fixest's formula.
#' @return A timer, or `NULL` where there is no such R or it lacks fixest.
fixest_timer <- function(table, slope, model = "y ~ x1 + x2 + x3 + x4 + x5 | from + to") {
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
    paste("model <-", model),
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
  "the same less 10% of the rows, which refits: one term" =
    gravity(trade[runif(nrow(trade)) > 0.1, ], test = "x1")
))
yearly <- against_first(timers, if (length(timers) == 3L) "fixest" else "the whole table")

panel <- panel_table()
three_way <- function(reps) {
  suppressMessages(mrqap_test(
    y ~ x1 + x2 + x3 + unit_effects(waves = TRUE) + pair_effects(),
    data = panel, pair = c("from", "to"), waves = "year", family = poisson(), reps = reps
  ))
}
timers <- Filter(length, list(
  "one `fixest::fepois()` fit of a panel, three sets of effects" = fixest_timer(
    panel, coef(three_way(39L))[["x1"]], "y ~ x1 + x2 + x3 | from^year + to^year + from^to"
  ),
  "that panel: 69 units, 6 waves, 10% of pairs absent, 3 terms, 999" = timer(three_way, 999L)
))
rbind(linear, yearly, against_first(timers, if (length(timers) == 2L) "fixest" else "itself"))
