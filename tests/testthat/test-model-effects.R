# Effects of one side, of each wave and of pairs, against lm() and glm() with dummies.

yearly <- "unit_effects(waves = TRUE)"
three_way <- c(yearly, "pair_effects()")

# A simulated panel as a table, with each undirected pair once and a `share` of the rows absent.
panel_table <- function(mode = "digraph", n = 8L, share = 0.08, level = 2) {
  d <- expand.grid(from = seq_len(n), to = seq_len(n) + n * (mode == "twomode"), year = 1:3)
  d <- d[if (mode == "graph") d$from > d$to else d$from != d$to, ]
  count <- nrow(d)
  d <- cbind(d, z = rnorm(count), a = rnorm(count) + d$year * d$from / 9, w = exp(rnorm(count)))
  eta <- rnorm(3L * n)[d$from] / 2 + rnorm(3L * n)[d$to + d$year] / 2 + 0.3 * d$z + 0.1 * d$a
  d$y <- rpois(count, exp(level + eta + rnorm(count) / 2))
  d$share <- (1 + rbinom(count, 18L, plogis(eta))) / 20
  d$trials <- 20
  d[runif(count) >= share, ]
}

fit_panel <- function(d, effects, ..., outcome = "y", terms = c("z", "a")) {
  formula <- reformulate(c(terms, effects), outcome)
  arguments <- list(formula, data = d, pair = c("from", "to"), waves = "year", ...)
  suppressMessages(quietly(do.call(mrqap_test, arguments)))
}

# The dummies that some absorbed terms stand for, written from their definitions.
effect_dummies <- function(d, effects, mode) {
  mark <- function(...) outer(paste(...), unique(paste(...)), `==`) + 0
  terms <- list(pair_effects = function() mark(d$from, d$to))
  terms$unit_effects <- function(side = "both", waves = FALSE) {
    ends <- list(sender = paste(d$from, d$year * waves), receiver = paste(d$to, d$year * waves))
    ends <- lapply(ends, function(end) outer(end, unique(unlist(ends)), `==`) + 0)
    if (side != "both") ends[[side]] else Reduce(if (mode == "graph") `+` else cbind, ends)
  }
  x <- do.call(cbind, c(list(mark(d$year)), lapply(lapply(effects, str2lang), eval, terms)))
  decomposition <- qr(x)
  x[, decomposition$pivot[seq_len(decomposition$rank)], drop = FALSE]
}

# The four statistics of `a`, then its standard error, the rank and the fitted values.
panel_oracle <- function(d, effects, mode, family, outcome, weights) {
  dummies <- effect_dummies(d, effects, mode)
  # An effect whose counts are all zero is infinite, and its rows say nothing.
  sides <- if ("pair_effects()" %in% effects) list(paste(d$from, d$to))
  certain <- family$link == "log" & Reduce(`|`, lapply(sides, function(g) ave(d$y, g) == 0), FALSE)
  if (any(certain)) return(panel_oracle(d[!certain, ], effects, mode, family, outcome, weights))
  x <- cbind(dummies, d$z, d$a)
  last <- ncol(x)
  cells <- list(
    x = x, y = d[[outcome]], offset = 0 * d$z, i = d$from, j = d$to,
    trials = if (is.null(weights)) rep(1, nrow(d)) else d[[weights]]
  )
  fit <- oracle_fit(cells, family)
  null <- oracle_fit(cells, family, x[, -last])
  spread <- function(scores) sqrt(drop(oracle_meat(scores, cells, list(vcov = "node"))))
  own <- residual(d$a, x[, -last], fit$w)
  se <- spread(own * fit$w * fit$e) / sum(fit$w * own^2)
  scores <- residual(d$a, x[, -last], null$w) * null$w * null$e
  known <- family$family %in% c("binomial", "poisson")
  dispersion <- if (known) 1 else sum(fit$w * fit$e^2) / (nrow(x) - last)
  beta <- fit$beta[[last]]
  list(
    studentized = beta / se, score = sum(scores) / spread(scores), beta = beta,
    `t-value` = beta * sqrt(sum(fit$w * own^2) / dispersion), se = se, rank = last,
    fitted = setNames(fit$mu, rownames(d))
  )
}

expect_dummies <- function(d, effects, mode, family = gaussian(), weights = NULL, outcome = "y") {
  units <- sort(unique(c(d$from, d$to)))
  permutations <- shuffles(mode == "twomode" & units %in% d$to, 2L)
  key <- function(i, j) paste(pmax(i, j), pmin(i, j), mode == "graph" | i > j, d$year)
  draws <- apply(rbind(units, permutations), 1L, function(p) {
    d$a <- d$a[match(key(p[d$from], p[d$to]), key(d$from, d$to))]
    panel_oracle(d[!is.na(d$a), ], effects, mode, family, outcome, weights)
  })
  info <- paste(mode, family$family, family$link, weights, toString(effects))
  for (statistic in statistics) {
    fit <- fit_panel(
      d, effects,
      outcome = outcome, family = family, weights = weights, mode = mode, test = "a",
      test.statistic = statistic, permutations = permutations
    )
    expected <- vapply(draws, `[[`, 0, statistic)
    expect_close(c(fit$tstat[["a"]], fit$dist[, "a"]), expected, paste(info, statistic), 1e-6)
  }
  own <- draws[[1L]]
  expect_close(
    c(fit$se[["a"]], fit$rank, fitted(fit)[names(own$fitted)]), c(own$se, own$rank, own$fitted),
    info, 1e-6
  )
}

test_that("each permutation under each kind of effects equals a refit with dummies", {
  withr::local_seed(1L)
  kinds <- list(
    yearly, three_way, "pair_effects()", 'unit_effects("sender")',
    c('unit_effects("receiver", waves = TRUE)', "unit_effects()"),
    c('unit_effects("sender", TRUE)', "pair_effects()")
  )
  for (effects in kinds) {
    expect_dummies(panel_table(), effects, "digraph", poisson())
    expect_dummies(panel_table("twomode", 6L), effects, "twomode", weights = "w")
  }
  for (effects in kinds[1:3]) {
    expect_dummies(panel_table("graph", 10L), effects, "graph", quasipoisson(), "w")
    # With no absent pairs the kernel has its own ways.
    expect_dummies(panel_table(share = 0), effects, "digraph")
    expect_dummies(panel_table(share = 0), effects, "digraph", poisson())
  }
  for (link in c("logit", "probit")) {
    expect_dummies(panel_table(), three_way, "digraph", binomial(link), "trials", "share")
  }
})

test_that("pairs that never trade are left out, of the fit and of each permutation", {
  withr::local_seed(2L)
  d <- panel_table(n = 10L, level = -0.3)
  never <- ave(d$y, d$from, d$to) == 0
  expect_gt(sum(never), 10L)
  expect_dummies(d, "pair_effects()", "digraph", poisson())
  fit <- fit_panel(d, "pair_effects()", family = poisson(), reps = 39L)
  expect_match(fit$notes, paste(sum(never), "pairs whose outcome the pair effects"), all = FALSE)
  expect_identical(unname(is.na(fitted(fit))), never)
  expect_identical(fit$undefined, c(z = 0, a = 0))
})

test_that("a unit stays one over its waves, and the jackknife is near that of refits", {
  withr::local_seed(3L)
  d <- panel_table(n = 16L)
  for (effects in list(yearly, three_way, "pair_effects()", 'unit_effects("sender", TRUE)')) {
    run <- function(d) fit_panel(d, effects, weights = "w", nullhyp = "classical")
    fit <- run(d)
    without <- vapply(1:16, function(u) coef(run(d[d$from != u & d$to != u, ]))[["a"]], 0)
    expect_equal(c(fit$n.units, fit$df.jackknife), c(16, 15))
    expect_equal(fit$se.jackknife[["a"]], sd(without) * 15 / 4, tolerance = 0.06)
  }
})

test_that("terms that the effects absorb are named and dropped", {
  withr::local_seed(4L)
  d <- transform(panel_table(), km = from * to, gdp = sin(from * year))
  fit <- fit_panel(d, three_way, terms = c("km", "z", "gdp", "a"), reps = 39L)
  expect_match(fit$notes, "`km`, `gdp`, which the unit and pair effects absorb", all = FALSE)
  expect_equal(coef(fit), coef(fit_panel(d, three_way, reps = 39L)))
  expect_error(fit_panel(d, "pair_effects()", terms = "km"), "the pair effects absorb `km`")
  expect_equal(
    coef(fit_panel(d, c("unit_effects()", "pair_effects()"), reps = 39L)),
    coef(fit_panel(d, "pair_effects()", reps = 39L))
  )
})

test_that("effects that a design cannot have are refused", {
  withr::local_seed(5L)
  d <- panel_table()
  refused <- function(term, text, ...) expect_error(fit_panel(d, term, ...), text, fixed = TRUE)
  refused('unit_effects("row")', "`side` must be one of")
  refused("unit_effects(waves = 1)", "`waves` must be TRUE or FALSE")
  refused("pair_effects(from)", "`pair_effects(from)` is not a valid term")
  refused("a:pair_effects()", "must stand alone")
  for (weights in list(NULL, "trials")) {
    refused("pair_effects()", "20 trials", outcome = "y > 7", family = binomial, weights = weights)
  }
  expect_error(fit_panel(panel_table("graph"), 'unit_effects("sender")'), "undirected data")
  expect_error(
    mrqap_test(y ~ a + pair_effects(), data = d, pair = c("from", "to"), networks = "year"),
    "needs the same units in two or more waves"
  )
})

test_that("a function of the user's that is called pair_effects() stays a predictor", {
  withr::local_seed(6L)
  d <- random_network(8L)
  pair_effects <- function() d$a
  expect_equal(
    unname(coef(mrqap_test(y ~ pair_effects(), d, reps = 39L))),
    unname(coef(mrqap_test(y ~ a, d, reps = 39L)))
  )
})

test_that("predictions are those of dummies, wherever the fit determines them", {
  withr::local_seed(7L)
  all <- transform(panel_table(share = 0, level = 4), km = from * to)
  # One pair has no row at all, and some have none in a wave.
  unseen <- all$from == 1L & all$to == 2L
  used <- !unseen & runif(nrow(all)) > 0.1
  other <- transform(all, a = 0, w = 2 * w)
  for (effects in list("unit_effects()", yearly, three_way, 'unit_effects("sender")')) {
    dummies <- effect_dummies(all, effects, "digraph")
    for (family in list(gaussian(), poisson())) {
      terms <- c("z", "a", "offset(log(w))")
      fit <- fit_panel(all[used, ], effects, terms = terms, family = family, reps = 39L)
      model <- glm(y ~ 0 + dummies + z + a + offset(log(w)), family, all, subset = used)
      expected <- suppressWarnings(predict(model, other, type = "response"))
      expected[unseen & "pair_effects()" %in% effects] <- NA
      expect_close(quietly(predict(fit, other, type = "response")), expected, effects[1L], 1e-6)
      expect_equal(predict(fit, all[used, ], type = "response"), fitted(fit))
    }
  }
  fit <- fit_panel(all[used, ], three_way, terms = c("a", "km"), reps = 39L)
  expect_output(print(fit), "Unit-by-wave\\s+and\\s+pair\\s+effects")
  expect_message(expect_warning(predict(fit, all), "no effects for 3 pairs"), "absorb `km`")
  expect_error(predict(fit, transform(all, from = from + 100L)), "has no effects for")
  expect_error(predict(fit, transform(all, year = 4L)), "which of the fitted")
  expect_error(predict(fit, all[names(all) != "to"]), "no column `to`")
  found <- suppressMessages(augment(fit, newdata = all[used, ]))
  expect_equal(found$.fitted, unname(fitted(fit)))
})

test_that("matrices are predicted by name or position, in any order of units", {
  withr::local_seed(8L)
  d <- by_variable(replicate(2L, random_network(7L, symmetric = TRUE), simplify = FALSE))
  formula <- y ~ a + unit_effects(waves = TRUE)
  fit <- mrqap_test(formula, d, waves = TRUE, reps = 39L)
  more <- predict(fit, list(a = lapply(d$a, `+`, 1)))
  expect_equal(more, lapply(fitted(fit), `+`, coef(fit)[["a"]]))
  d <- lapply(d, lapply, `dimnames<-`, list(letters[1:7], letters[1:7]))
  fit <- mrqap_test(formula, d, waves = TRUE, reps = 39L)
  expect_equal(
    predict(fit, list(a = lapply(d$a, `[`, 5:2, 5:2))), lapply(fitted(fit), `[`, 5:2, 5:2)
  )
})

test_that("a table that only names its pairs is predicted from attributes found elsewhere", {
  withr::local_seed(9L)
  d <- panel_table()
  age <- setNames(rnorm(8L), 1:8)
  formula <- y ~ absdiff(age) + unit_effects(waves = TRUE)
  fit <- mrqap_test(formula, data = d, pair = c("from", "to"), waves = "year", reps = 39L)
  expect_equal(predict(fit, d[c("from", "to", "year")]), fitted(fit))
})
