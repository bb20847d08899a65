# Results for the tests of the methods, one for each design that they must handle.

# Term names that would break a format string, a template or an ASCII-only routine.
odd_names <- c("50% {x}", "\u53cb\u60c5", "\u03b4 \\n %s")

correlation_results <- function() {
  set.seed(1)
  d <- random_network(20L, TRUE)
  small <- random_network(5L, TRUE)
  wide <- random_network(c(12L, 17L))
  several <- by_variable(lapply(c(9L, 12L, 14L), random_network))
  outcomes <- replicate(39L, random_pairs(20L, symmetric = TRUE), simplify = FALSE)
  holed <- with_holes(d$y)
  holed[3L, ] <- holed[, 3L] <- NA
  pair <- function(...) qap_test(d$a, d$y, ..., reps = 99L)
  # Undefined or infinite for some permutations, but not for the observed order.
  erratic <- function(x, y) if (x[1L, 2L] > d$a[1L, 2L] + 2) NA else 1 / round(x[1L, 3L] - 1)
  quietly(list(
    default = pair(), raw = pair(test.statistic = "raw", alternative = "greater"),
    partial = pair(controls = list(z = d$z), method = "spearman", conf.level = 0.9),
    kendall = pair(method = "kendall"), strata = pair(strata = gl(2L, 10L), alternative = "less"),
    own = pair(test.statistic = function(x, y) mean(x * y)),
    erratic = pair(test.statistic = erratic), constant = pair(test.statistic = function(x, y) 1),
    perfect = qap_test(d$a, d$a, reps = 99L), exact = qap_test(small$a, small$y),
    holes = qap_test(d$a, holed, reps = 99L), twomode = qap_test(wide$a, wide$y, reps = 99L),
    several = qap_test(several$a, several$y, reps = 99L),
    custom = qap_test(d$a, d$y, random.y = outcomes)
  ))
}

regression_results <- function() {
  set.seed(2)
  d <- random_network(20L, TRUE)
  several <- by_variable(lapply(c(9L, 12L, 14L), random_network))
  outcomes <- replicate(39L, random_pairs(20L, symmetric = TRUE), simplify = FALSE)
  long <- d[c("a", "b", "z")]
  names(long) <- paste(c("hours spent together", "gap in age", "distance"), "at the first wave")
  fit <- function(formula = y ~ a + b, ..., data = d) {
    mrqap_test(formula, data = data, ..., reps = 99L)
  }
  family_fit <- function(family, ...) {
    fit(data = random_network(20L, family = family), family = family, ...)
  }
  quietly(list(
    default = fit(), factor = fit(y ~ a + factor(g), alternative = "greater"),
    joint = fit(y ~ a + b + z, test = c("a", "b")),
    beta = fit(y ~ a + b + z, test = c("a", "b"), test.statistic = "beta"),
    dekker = fit(nullhyp = "qapspp", test.statistic = "t-value"),
    lane = fit(y ~ a + b - 1, nullhyp = "qapfl", test.statistic = "score"),
    classical = fit(y ~ a + factor(g), nullhyp = "classical"),
    lm = fit(y ~ a + factor(g), nullhyp = "classical", test.statistic = "t-value"),
    logistic = family_fit(binomial()), counts = family_fit(quasipoisson(), nullhyp = "qapy"),
    exact = mrqap_test(y ~ a, data = random_network(5L)), perfect = fit(I(2 * a) ~ a + b),
    several = fit(data = several), twomode = fit(data = random_network(c(12L, 17L))),
    custom = mrqap_test(y ~ a + b, data = d, random.y = outcomes, test = TRUE),
    long = mrqap_test(d$y, long, test = TRUE, reps = 99L),
    odd = mrqap_test(d$y, stats::setNames(long, odd_names), reps = 99L)
  ))
}

all_results <- function() c(qap = correlation_results(), mrqap = regression_results())
