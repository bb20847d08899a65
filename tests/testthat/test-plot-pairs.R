# Pairs in two networks, or in two waves, with a row for each.
pair_rows <- function(sizes = c(9L, 11L), waves = FALSE) {
  set.seed(1)
  rows <- do.call(rbind, lapply(seq_along(sizes), function(k) {
    ids <- paste0(if (waves) "u" else letters[k], seq_len(sizes[k]))
    data.frame(t(utils::combn(ids, 2L)), net = paste0("n", k))
  }))
  names(rows)[1:2] <- c("from", "to")
  count <- nrow(rows)
  rows <- cbind(rows, a = rnorm(count), b = runif(count), w = runif(count, 1, 2))
  rows$kind <- factor(sample(c("p", "q", "r"), count, TRUE))
  rows$y <- rows$a * (1 + rows$b) + (rows$net == "n2") + rnorm(count)
  rows$tie <- rbinom(count, 1L, plogis(rows$a))
  rows
}

# The jackknife's interval of `estimate(rows)`, from true refits.
refitted_limits <- function(rows, estimate) {
  units <- unique(c(rows$from, rows$to))
  without <- sapply(units, function(unit) estimate(rows[rows$from != unit & rows$to != unit, ]))
  n <- length(units)
  se <- sqrt((n - 1) / n * rowSums((without - rowMeans(without))^2))
  unname(estimate(rows) + outer(se, qt(c(0.025, 0.975), n - 1)))
}

limits_of <- function(lines) unname(as.matrix(lines[c("conf.low", "conf.high")]))

one <- pair_rows(14L)
ends <- c("from", "to")

test_that("a correlation's line and band are those of least squares without each unit", {
  m <- lapply(one[c("y", "a", "b")], function(v) edge_matrix(cbind(one[ends], v), NA, FALSE))
  result <- qap_test(m$a, m$y, controls = m["b"], reps = 19L)
  shown <- plotted(result, "pairs")
  grid <- data.frame(a = shown$lines$x, b = mean(one$b))
  expected <- refitted_limits(one, function(rows) predict(lm(y ~ a + b, rows), grid))
  expect_equal(limits_of(shown$lines), expected)
  whole <- lm(y ~ a + b, one)
  points <- marks_of(shown, "point")[[1L]]
  partial <- predict(whole, transform(one, b = mean(b))) + residuals(whole)
  expect_equal(points$y[order(points$x)], unname(partial[order(one$a)]))
  expect_match(shown$picture$panels[[1L]]$detail, paste("^r =", signif(result$estimate, 3L)))
})

test_that("a regression's curves are those of predict(), in every family", {
  one$count <- rpois(nrow(one), exp(one$a / 2))
  cases <- list(
    list(y ~ a + I(a^2) + b, gaussian()), list(y ~ poly(a, 2) + b - 1, gaussian()),
    list(tie ~ a + b, binomial("probit")), list(count ~ a + b + offset(w), poisson())
  )
  for (case in cases) {
    fit <- mrqap_test(case[[1L]], data = one, pair = ends, family = case[[2L]], reps = 19L)
    lines <- plotted(fit, "effects", conf.level = 0.8)$lines
    expect_identical(unique(lines$term), c("a", "b"))
    lines <- lines[lines$term == "a", ]
    expect_equal(range(lines$x), range(one$a))
    grid <- data.frame(a = lines$x, b = mean(one$b), w = mean(one$w))
    expected <- predict(fit, grid, "response", interval = "confidence", level = 0.8)
    expect_equal(unname(as.matrix(lines[4:6])), unname(expected))
  }
})

test_that("an interaction gets a line for each category, or for three values", {
  fit <- mrqap_test(y ~ a * kind, data = one, pair = ends, reps = 19L)
  lines <- plotted(fit, "effects")$lines
  keys <- paste("a:", short_number(sort(one$a)[c(10L, 46L, 82L)]))
  expect_identical(as.character(unique(lines$group[lines$term == "kind"])), keys)
  lines <- lines[lines$term == "a", ]
  grid <- data.frame(a = lines$x, kind = sub("kind: ", "", lines$group))
  expect_equal(lines$estimate, unname(predict(lm(y ~ a * kind, one), grid)))
})

test_that("several networks and waves have intervals, apart and pooled", {
  for (waves in c(FALSE, TRUE)) {
    rows <- pair_rows(c(9L, 9L + 2L * !waves), waves)
    fit <- if (waves) {
      mrqap_test(y ~ a + b, data = rows, pair = ends, waves = "net", weights = w, reps = 19L)
    } else {
      mrqap_test(y ~ a + b, data = rows, pair = ends, networks = "net", weights = w, reps = 19L)
    }
    refit <- function(own) lm(y ~ net + a + b, own, weights = w)
    lines <- plotted(fit, "pairs")$lines
    grid <- data.frame(a = lines$x, b = mean(rows$b), net = lines$group)
    expected <- refitted_limits(rows, function(own) predict(refit(own), grid))
    # The stored covariance has a floor, which the refits lack.
    expect_equal(limits_of(lines), expected, tolerance = 0.02)
    expect_equal(unname(predict(fit, grid, interval = "confidence")[, -1L]), limits_of(lines))
    lines <- plotted(fit, "effects", terms = "a")$lines
    pooled <- function(own) {
      drop(cbind(1, mean(rows$net == "n2"), lines$x, mean(rows$b)) %*% coef(refit(own)))
    }
    expect_equal(limits_of(lines), refitted_limits(rows, pooled), tolerance = 0.02)
  }
})

test_that("the jackknife from the pairs is the engine's, for a family and two modes too", {
  set.seed(2)
  for (size in list(12L, c(9L, 13L))) {
    d <- random_network(size, family = binomial())
    fit <- mrqap_test(y ~ a + b, data = d, family = binomial(), reps = 19L)
    found <- fitted_pairs(fit, NULL, environment())
    weights <- fit$fitted.values * (1 - fit$fitted.values)
    own <- line_jackknife(found, found$design[, -1L], weights, fit$residuals / weights)
    expected <- prediction_error(fit, found)(found$design, 1)
    expect_equal(own$error(found$design[, -1L], 1), expected, tolerance = 1e-5)
    expect_equal(own$df, fit$df.jackknife)
  }
})

test_that("with clusters the band leaves out a cluster", {
  set.seed(3)
  d <- random_network(18L, TRUE)
  site <- rep(1:6, c(1L, 2L, 3L, 3L, 4L, 5L))
  at <- which(lower.tri(d$y), arr.ind = TRUE)
  rows <- data.frame(from = site[at[, 1L]], to = site[at[, 2L]], y = d$y[at], a = d$a[at])
  rows$within <- as.double(rows$from == rows$to)
  lines <- plotted(qap_test(d$a, d$y, cluster = site, reps = 19L), "pairs")$lines
  grid <- data.frame(a = lines$x, within = mean(rows$within))
  expected <- refitted_limits(rows, function(own) predict(lm(y ~ a + within, own), grid))
  expect_equal(limits_of(lines), expected)
})

test_that("under unit effects the band is that of the slope, about the mean pair", {
  fit <- mrqap_test(y ~ a + unit_effects(), data = one, pair = ends, reps = 19L)
  shown <- plotted(fit, "pairs")
  gap <- shown$lines$x - mean(one$a)
  expect_equal(shown$lines$estimate, mean(one$y) + coef(fit)[["a"]] * gap)
  expect_equal(with(shown$lines, conf.high - conf.low), abs(gap) * diff(c(confint(fit))))
  expect_match(shown$caption, "difference from the mean pair")
})

test_that("the circles of a single predictor are the observed shares", {
  fit <- mrqap_test(tie ~ kind, data = one, pair = ends, family = binomial(), reps = 19L)
  circles <- marks_of(plotted(fit, "effects"), "point")[[1L]]
  expect_equal(circles$y, as.vector(tapply(one$tie, one$kind, mean)))
})

test_that("pairs are coloured by a group, and many are shaded, without random numbers", {
  set.seed(1)
  sites <- data.frame(u = rnorm(120L), side = gl(2L, 60L))
  y <- dist(sites$u + rnorm(120L))
  fit <- mrqap_test(y ~ absdiff(u), data = sites, nullhyp = "classical")
  seed <- .Random.seed
  shown <- plotted(fit, group = ~ same(side))
  expect_identical(.Random.seed, seed)
  expect_named(shown$picture$key, paste("same(side):", c("different", "same")))
  expect_length(marks_of(shown, "point"), 0L)
  cells <- marks_of(shown, "rect")[[1L]]
  expect_equal(range(cells$y, cells$yend), range(y))
  expect_error(plot(fit, group = "side"), "one-sided formula", class = "robustqap_error")
})

test_that("without its data a result draws what it can, or says what to pass", {
  d <- random_network(12L)
  made <- function(formula, hidden = d) mrqap_test(formula, data = hidden, nullhyp = "classical")
  fit <- made(y ~ log(a^2) * I(b > 0))
  expect_equal(plotted(fit, "effects")$lines[-2L], plotted(fit, "effects", data = d)$lines[-2L])
  expect_error(plot(made(y ~ poly(a, 2)), "effects"), "data = d", class = "robustqap_error")
  result <- (function(p, q) qap_test(p, q, reps = 19L))(d$a, d$y)
  expect_error(plot(result, "pairs"), "data = list(x", fixed = TRUE)
  lines <- plotted(result, data = list(x = d$a, y = d$y))$lines
  expect_equal(range(lines$x), range(d$a[row(d$a) != col(d$a)]))
})

test_that("both kinds of graphics draw numbers and categories side by side", {
  withr::local_pdf(NULL)
  formula <- tie ~ a * kind + I(b > 0.5)
  fit <- mrqap_test(formula, data = one, pair = ends, family = binomial(), reps = 19L)
  expect_silent(plot(fit, "effects"))
  skip_if_not_installed("ggplot2")
  plot <- ggplot2::autoplot(fit, "effects")
  expect_silent(print(plot))
  axes <- lapply(ggplot2::ggplot_build(plot)$layout$panel_params, function(p) p$x$get_labels())
  expect_identical(axes[2:3], list(c("p", "q", "r"), c("FALSE", "TRUE")))
})
