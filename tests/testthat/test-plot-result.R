results <- all_results()

distributions <- function(x, terms = NULL) plotted(x, "distribution", terms = terms)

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
    expect_no_match(distributions(x)$caption, "Curve")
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
    rows <- plotted(x, "coefficients", conf.level = 0.8)$estimates
    expect_identical(rows$term, setdiff(names(coef(x)), "(Intercept)"))
    expected <- cbind(coef(x), confint(x, level = 0.8))[rows$term, ]
    expect_close(unlist(rows[c("estimate", "conf.low", "conf.high")]), expected)
  }
  expect_identical(plotted(results$mrqap.classical)$type, "coefficients")
  expect_match(plotted(results$qap.partial, "coef")$caption, "90%")
  expect_match(plotted(results$qap.kendall, "coef")$caption, "No interval")
})

test_that("terms are chosen and ordered by name", {
  x <- results$mrqap.factor
  expect_identical(distributions(x, c("factor(g)", "a"))$panels$term, c("factor(g)", "a"))
  expect_identical(distributions(results$mrqap.joint)$panels$term, c("a", "b", "a + b"))
  expect_identical(distributions(results$mrqap.odd, rev(odd_names))$panels$label, rev(odd_names))
  rows <- plotted(x, "coefficients", terms = c("factor(g)", "(Intercept)"))$estimates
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
    expect_no_match(data$caption, "not the dark area")
  }
})

test_that("a p-value that is not the dark area is not passed off as it", {
  x <- results$qap.raw
  x$p.value <- x$p.value / 2
  expect_match(distributions(x)$caption, "The p-value is not the dark area")
  expect_identical(distributions(x)$panels$detail, "r = 0.243, one-sided p = 0.01")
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
  coefficients <- function(x, ...) plotted(x, "coefficients", ...)
  set.seed(4)
  d <- random_network(20L)
  d$y <- d$a + d$b + d$y
  fit <- function(formula) mrqap_test(formula, data = d, nullhyp = "classical")
  expect_false(coefficients(fit(y ~ a + b))$free)
  expect_true(coefficients(fit(y ~ a + I(1000 * b)))$free)
  drawn <- function(x) marks_of(coefficients(x, scales = "free"), "segment")
  expect_equal(drawn(fit(y ~ a + I(1000 * b))), drawn(fit(y ~ a + b)))
  expect_error(coefficients(results$qap.default, scales = "free"), "fixed")
})

test_that("terms take the user's labels, also within interactions", {
  x <- crowded_result()
  labels <- c(x1 = "One", geographic_distance_in_metres = "Distance")
  shown <- plotted(x, "coefficients", labels = labels)$estimates$label
  expect_identical(shown[3:5], c("Distance", "One", "x2"))
  expect_match(shown[20L], "sites \u00d7 One$")
  expect_identical(plotted(x, labels = labels)$panels$label[3:5], shown[3:5])
  expect_error(plot(x, labels = c(x99 = "a")), "No term is \"x99\"", class = "robustqap_error")
  expect_error(plot(x, labels = "a"), "named by terms", class = "robustqap_error")
})

test_that("ratios are those of tidy(), on a log axis about 1", {
  x <- results$mrqap.logistic
  shown <- plotted(x, exponentiate = TRUE)
  expected <- tidy(x, conf.int = TRUE, exponentiate = TRUE)[-1L, ]
  expect_equal(marks_of(shown, "point")[[1L]]$x, expected$estimate)
  expect_equal(marks_of(shown, "segment")[[1L]]$xend, expected$conf.high)
  expect_identical(marks_of(shown, "vline")[[1L]]$x, 1)
  expect_identical(shown$picture$panels[[1L]]$x[c(1L, 5L)], list(label = "Odds ratio", log = TRUE))
  expect_error(plot(x, "distribution", exponentiate = TRUE), "does not apply")
})

test_that("standardized coefficients are those of tidy()", {
  d <- random_network(12L)
  x <- mrqap_test(y ~ a + I(1000 * b), data = d, nullhyp = "classical")
  numbers <- c("estimate", "conf.low", "conf.high")
  shown <- plotted(x, standardize = TRUE)
  expected <- tidy(x, conf.int = TRUE, standardize = TRUE)[-1L, numbers]
  expect_equal(as.list(shown$estimates[numbers]), as.list(expected))
  expect_false(shown$free)
})

test_that("several fits share the line of a term", {
  fits <- list(Two = results$mrqap.default, Three = results$mrqap.joint)
  shown <- plotted(fits$Two, fits = fits, scales = "fixed")
  points <- marks_of(shown, "point")[[1L]]
  expect_equal(split(points$x, points$group), lapply(fits, function(x) unname(coef(x)[-1L])))
  ticks <- shown$picture$panels[[1L]]$y$ticks
  expect_identical(ticks[round(points$y)], c("a", "a", "b", "b", "z"))
  expect_named(plotted(fits$Two, fits = fits$Three)$picture$key, c("Model 1", "Model 2"))
  expect_error(plot(fits$Two, fits = results["mrqap.logistic"]), "not on one scale")
  expect_error(plot(fits$Two, fits = results["qap.raw"]), "list of results of mrqap_test")
})

test_that("bad arguments are refused", {
  expect_refusal(plot(results$mrqap.classical, "distribution"))
  expect_refusal(plot(results$mrqap.joint, terms = "z"))
  expect_refusal(plot(results$qap.default, type = "residuals"))
  expect_refusal(plot(results$mrqap.default, conf.level = 95))
})
