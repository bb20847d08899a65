# The interval from the test beside the jackknife's: coverage, width, and clashes, in which an
# interval and the p-value disagree about zero.
#
# The real populations also show why qap_test() has no such interval. The slope's limits become a
# correlation's with the outcome's spread held fixed ("rescaled") or the residuals' ("mapped"). Both
# keep zero at zero, and both ignore the noise in the spreads.

#' A real population's outcome as ties: is a pair among the closest fifth?
#' @inheritParams population_sample
#' @return As `simple()`, with the `slope` of the logistic regression over all pairs.
tied_sample <- local({
  slopes <- list()
  function(name, n) {
    whole <- population(name)
    pairs <- lower.tri(whole$y)
    close <- quantile(whole$y[pairs], 0.2)
    if (is.null(slopes[[name]])) {
      slopes[[name]] <<- coef(glm(whole$y[pairs] <= close ~ whole$x$b[pairs], binomial()))[[2L]]
    }
    data <- population_sample(name, n)
    c(simple(1 * (data$y <= close), data$x$b), slope = slopes[[name]])
  }
})

# Simulated designs: for `n` units, the data with their true `slope` and their `family`.
simulated <- list(
  "weak" = function(n) c(linear_data(n, "weak", 0.5), slope = 0.5),
  "two-mode" = function(n) c(crossed_data(rnorm(n), rnorm(2L * n), 0.5), slope = 0.5),
  "holes in the predictor" = function(n) {
    data <- linear_data(n, "weak", 0.5)
    data$x$b[pair_ties(n, 0.2) == 1] <- NA
    c(data, slope = 0.5)
  },
  "logit" = function(n) {
    data <- family_data(n, binomial(), "strong", 0.5)
    c(data, slope = 0.5, family = "binomial")
  },
  "logit with noisy units" = function(n) {
    data <- family_data(n, binomial(), "weak", 0.5)
    c(data, slope = 0.5, family = "binomial")
  },
  "sparse ties" = function(n) {
    b <- pair_ties(n, 0.1)
    c(simple(pair_ties(n, plogis(-3 + b)), b), slope = 1, family = "binomial")
  },
  "counts" = function(n) {
    c(family_data(n, poisson(), "weak", 0.3, base = 2), slope = 0.3, family = "poisson")
  }
)

#' Do the intervals of a correlation cover it?
#' @param data List from `population_sample()`.
#' @param limits Numeric: those of the slope.
#' @return Named logical.
correlation_covers <- function(data, limits) {
  pairs <- lower.tri(data$y)
  fit <- robustqap::qap_test(data$x$b, data$y, reps = 1L)
  rescaled <- limits * sd(data$x$b[pairs]) / sd(data$y[pairs])
  c(
    correlation.jackknife = holds(fit$conf.int, data$correlation),
    correlation.rescaled = holds(rescaled, data$correlation),
    correlation.mapped = holds(sin(atan(rescaled / sqrt(1 - fit$estimate^2))), data$correlation)
  )
}

#' One data set
#' @param cell List: `data`, `design` and `n`.
#' @return Named numeric. An interval that is missing does not cover.
intervals_trial <- function(cell) {
  data <- switch(cell$data,
    real = population_sample(cell$design, cell$n),
    "real ties" = c(tied_sample(cell$design, cell$n), family = "binomial"),
    simulated = simulated[[cell$design]](cell$n)
  )
  fit <- robustqap::mrqap_test(
    data$y, data$x,
    test = "b", family = c(data$family, "gaussian")[1L], interval = "test", reps = 399L
  )
  limits <- list(test = confint(fit, "b"), jackknife = confint(fit, "b", type = "jackknife"))
  clashes <- vapply(limits, function(own) isTRUE(holds(own, 0) == rejects(fit$p.value[["b"]])), NA)
  widths <- vapply(limits, function(own) own[[2L]] - own[[1L]], 0)
  c(
    covers = vapply(limits, function(own) isTRUE(holds(own, data$slope)), NA), clashes = clashes,
    unbounded.test = is.infinite(widths[["test"]]), missing = is.na(widths),
    if (cell$data == "real") vapply(correlation_covers(data, limits$test), isTRUE, NA),
    value.ratio = widths[["test"]] / widths[["jackknife"]]
  )
}

#' The quartiles of the width of the test's interval over the jackknife's
#' @inheritParams rates
#' @return Data frame.
width_ratios <- function(cell, trials) {
  ratio <- round(quantile(trials[, "value.ratio"], 1:3 / 4, na.rm = TRUE, names = FALSE), 2L)
  data.frame(settings_of(cell), lower = ratio[1L], median = ratio[2L], upper = ratio[3L])
}

tied <- c("plants on the map", "birds on altitude", "quake depth on the map", "urine on age")
cells <- rbind(
  crossed(design = population_names, data = "real", n = 30L, sets = 300L),
  crossed(design = tied, data = "real ties", n = 30L, sets = 150L),
  crossed(design = names(simulated), data = "simulated", n = 25L, sets = 150L)
)
cells$n[cells$design %in% c("crime on the river", "sparse ties")] <- 50L

list(
  cells = cells[c("data", "design", "n", "sets")], trial = intervals_trial,
  extras = list("interval-widths" = width_ratios)
)
