results <- all_results()

distributions <- function(x, terms = NULL) plot_data(x, "distribution", terms, NULL)

test_that("bars hold each permuted value, and the line is the observed one", {
  for (x in results[!names(results) %in% c("mrqap.classical", "mrqap.lm", "mrqap.perfect")]) {
    data <- distributions(x)
    regression <- inherits(x, "mrqap_test")
    for (k in data$panels$panel) {
      term <- data$panels$term[k]
      draws <- if (regression) cbind(x$dist, x$joint.dist)[, term] else x$dist
      observed <- if (regression) {
        c(x$tstat, stats::setNames(x$joint$statistic, x$joint$term))[[term]]
      } else {
        x$testval
      }
      expect_identical(data$panels$observed[k], observed)
      bars <- data$bars[data$bars$panel == k, ]
      breaks <- c(bars$left, max(bars$right))
      counts <- table(cut(draws, breaks, right = FALSE, include.lowest = TRUE))
      expect_close(bars$density * diff(breaks) * x$reps, counts)
      if (sum(counts) < x$reps) expect_match(data$panels$note[k], "Not shown")
    }
  }
})

test_that("the joint distribution is the one behind the joint p-value", {
  for (x in results[c("mrqap.beta", "mrqap.custom")]) {
    expect_equal((sum(x$joint.dist >= x$joint$statistic) + 1) / (x$reps + 1), x$joint$p.value)
  }
})

test_that("a curve is drawn only where it is the statistic's reference", {
  data <- distributions(results$mrqap.factor)
  curves <- split(data$curves, data$curves$panel)
  expect_equal(curves[[1L]]$density, dnorm(curves[[1L]]$x))
  expect_equal(curves[[4L]]$density, dchisq(curves[[4L]]$x, 2L))
  expect_identical(grepl("one-sided", data$panels$detail), c(TRUE, TRUE, TRUE, FALSE))
  expect_match(data$caption, "standard normal or chi-squared")
  expect_gt(nrow(distributions(results$mrqap.logistic)$curves), 0L)
  bare <- c("qap.raw", "qap.kendall", "qap.own", "qap.custom", "mrqap.beta", "mrqap.dekker")
  for (x in results[bare]) {
    expect_identical(nrow(distributions(x)$curves), 0L)
    expect_match(distributions(x)$caption, "No normal curve")
  }
})

test_that("what cannot be drawn is counted", {
  x <- results$qap.default
  x$dist[1:6] <- c(NA, NaN, Inf, -Inf, Inf, 1e12)
  data <- distributions(x)
  expect_identical(data$panels$note, "Not shown: 2 undefined, 3 infinite, 1 far out")
  expect_equal(with(data$bars, sum(density * (right - left))), 93 / 99)
  panels <- distributions(results$mrqap.perfect)$panels
  expect_identical(panels$observed, c(NA_real_, NA_real_))
  expect_identical(panels$note, c("Not shown: the observed value", "Not shown: 99 undefined"))
})

test_that("a raw statistic on any scale has the same picture", {
  x <- results$qap.raw
  shares <- function(x) with(distributions(x)$bars, density * (right - left))
  for (scale in c(1e-160, 1e160)) {
    scaled <- replace(x, c("dist", "testval"), list(x$dist * scale, x$testval * scale))
    expect_equal(shares(scaled), shares(x))
  }
})

test_that("estimates are those of coef() and confint(), without the intercept", {
  for (x in results) {
    rows <- plot_data(x, "coefficients", NULL, 0.8)$estimates
    expect_identical(rows$term, setdiff(names(coef(x)), "(Intercept)"))
    expected <- cbind(coef(x), confint(x, level = 0.8))[rows$term, ]
    expect_close(unlist(rows[c("estimate", "conf.low", "conf.high")]), expected)
  }
  expect_identical(plot_data(results$mrqap.classical, NULL, NULL, NULL)$type, "coefficients")
  expect_match(plot_data(results$qap.partial, "coef", NULL, NULL)$caption, "90%")
  expect_match(plot_data(results$qap.kendall, "coef", NULL, NULL)$caption, "No interval")
})

test_that("terms are chosen and ordered by name", {
  x <- results$mrqap.factor
  expect_identical(distributions(x, c("factor(g)", "a"))$panels$term, c("factor(g)", "a"))
  expect_identical(distributions(results$mrqap.joint)$panels$term, c("a", "b", "a + b"))
  expect_identical(distributions(results$mrqap.odd, rev(odd_names))$panels$label, rev(odd_names))
  rows <- plot_data(x, "coefficients", c("factor(g)", "(Intercept)"), NULL)$estimates
  expect_identical(rows$term, c("factor(g)1", "factor(g)2", "(Intercept)"))
})

test_that("the dark bars are the tails that the drawn statistic's own test counts", {
  set.seed(3)
  d <- random_network(20L, TRUE)
  for (side in c("two.sided", "greater", "less")) {
    x <- mrqap_test(
      y ~ a + b + z,
      data = d, test = c("b", "z"), test.statistic = "score", alternative = side, reps = 199L
    )
    data <- distributions(x)
    area <- with(data$bars, tapply(extreme * (right - left), panel, sum))
    expect_close((area * 199 + 1) / 200, c(x$p.value[c("b", "z")], x$joint$p.value))
    mirror <- if (side == "two.sided") -x$tstat[c("b", "z")] else c(NA, NA)
    expect_equal(data$panels$mirror, unname(c(mirror, NA_real_)))
    expect_no_match(data$caption, "not the area")
  }
})

test_that("a p-value that is not the dark area is not passed off as it", {
  x <- results$qap.raw
  x$p.value <- x$p.value / 2
  expect_match(distributions(x)$caption, "The p-value is not the area")
  x$rule <- "guarded"
  expect_match(distributions(x)$caption, "guarded p-value combines")
  expect_match(distributions(x)$panels$detail, "one-sided guarded p = ")
})

test_that("a guarded two-sided test has two tails of one size, however skewed the statistic", {
  x <- results$qap.raw
  x[c("rule", "alternative", "dist")] <- list("guarded", "two.sided", qexp(ppoints(99L)))
  for (observed in c(0.1, 0.65, 3, 9)) {
    x$testval <- observed
    data <- distributions(x)
    smaller <- min(sum(x$dist >= observed), sum(x$dist <= observed))
    expect_equal(with(data$bars, sum(extreme * (right - left))) * 99, 2 * smaller)
    beyond <- if (observed > median(x$dist)) `<` else `>`
    expect_identical(sum(beyond(x$dist, data$panels$mirror)), smaller)
  }
})

test_that("estimates share an axis unless one would be a dot on zero", {
  coefficients <- function(x, ...) plot_data(x, "coefficients", NULL, NULL, ...)
  set.seed(4)
  d <- random_network(20L)
  d$y <- d$a + d$b + d$y
  fit <- function(formula) mrqap_test(formula, data = d, nullhyp = "classical")
  expect_false(coefficients(fit(y ~ a + b))$free)
  expect_true(coefficients(fit(y ~ a + I(1000 * b)))$free)
  drawn <- function(x) scaled_estimates(coefficients(x, "free"))[c("conf.low", "conf.high")]
  expect_equal(drawn(fit(y ~ a + I(1000 * b))), drawn(fit(y ~ a + b)))
  expect_error(coefficients(results$qap.default, "free"), "fixed", class = "robustqap_error")
})

test_that("bad arguments are refused", {
  expect_refusal(plot(results$mrqap.classical, "distribution"))
  expect_refusal(plot(results$mrqap.joint, terms = "z"))
  expect_refusal(plot(results$qap.default, type = "residuals"))
  expect_refusal(plot(results$mrqap.default, conf.level = 95))
})
