# Weights, unit effects and waves, alone and together.

modes <- c("graph", "digraph", "twomode")
both_kernels <- list(NULL, list(kernel = "plain"))

test_that("each permutation of a weighted model equals a weighted refit", {
  withr::local_seed(1L)
  expect_design("graph", weights = TRUE, kernels = both_kernels)
  expect_design("digraph", weights = TRUE, holes = c("y", "a"), nullhyp = c("qapx", "qapfl"))
  expect_design("twomode", weights = TRUE, count = 2L, nullhyp = c("qapx", "qapspp"))
  expect_design("digraph", weights = TRUE, family = poisson(), nullhyp = c("qapx", "qapy"))
})

test_that("each permutation under unit effects equals a refit with dummies", {
  withr::local_seed(2L)
  expect_design("graph", effects = TRUE, kernels = both_kernels)
  expect_design("digraph", effects = TRUE, holes = "y")
  expect_design("twomode", effects = TRUE, holes = c("a", "z"), nullhyp = c("qapx", "qapy"))
  expect_design("graph", effects = TRUE, count = 3L, nullhyp = "qapx")
  for (mode in modes) expect_design(mode, weights = TRUE, effects = TRUE, nullhyp = "qapx")
})

test_that("so does each permutation of counts and ties under unit effects", {
  withr::local_seed(3L)
  expect_design("digraph", effects = TRUE, family = poisson(), nullhyp = c("qapx", "qapy"))
  expect_design("graph", TRUE, TRUE, family = quasipoisson(), holes = "a", nullhyp = "qapx")
  ties <- weighted_networks("graph", family = binomial(), size = 24L)
  expect_design("graph", effects = TRUE, family = binomial(), networks = ties, nullhyp = "qapx")
})

test_that("one permutation moves a unit in every wave, and its score is summed over them", {
  withr::local_seed(4L)
  expect_design("graph", waves = TRUE, kernels = both_kernels)
  expect_design("digraph", waves = TRUE, turnover = TRUE, nullhyp = c("qapx", "qapfl"))
  expect_design("twomode", TRUE, TRUE, TRUE, nullhyp = c("qapx", "qapspp"))
  expect_design("graph", effects = TRUE, waves = TRUE, turnover = TRUE, nullhyp = "qapx")
  expect_design("digraph", effects = TRUE, waves = TRUE, family = poisson(), nullhyp = "qapx")
  expect_design("graph", waves = TRUE, strata = rep(1:2, 5L), nullhyp = "qapx")
})

test_that("every combination of the designs equals its refit", {
  skip_if_not(exhaustive(), "`make simulate` runs it")
  withr::local_seed(5L)
  for_each(
    function(mode, model, blocks, holes, family) {
      do.call(expect_design, c(list(mode, holes = holes, family = family), model, blocks))
    },
    mode = modes, model = list(list(TRUE, FALSE), list(FALSE, TRUE), list(TRUE, TRUE)),
    blocks = list(list(), list(count = 2L), list(waves = TRUE, turnover = TRUE)),
    holes = list(NULL, c("y", "a")), family = list(gaussian(), poisson())
  )
})

test_that("a table's fit has the numbers of lm() and glm() with dummies", {
  withr::local_seed(6L)
  check <- function(mode, effects, blocks, family) {
    waves <- blocks == "waves"
    networks <- weighted_networks(mode, 1L + (blocks != "one"), waves, "y", family, waves, 16L)
    table <- networks_table(networks, mode, waves)
    table <- table[sample(nrow(table)), ]
    if (family$family == "binomial") table$trials <- ceiling(table$trials)
    fit <- mrqap_test(
      if (effects) y ~ z + a + b + unit_effects() else y ~ z + a + b,
      data = table, pair = c("from", "to"), weights = trials, family = family,
      networks = if (blocks == "networks") "k", waves = if (waves) "k", nullhyp = "classical",
      test.statistic = "t-value"
    )
    table <- table[complete.cases(table) & table$trials > 0, ]
    model <- dummy_fit(table, mode, effects, family)
    at <- c("z", "a", "b")
    rows <- rownames(table)
    linear <- family$family == "gaussian"
    expect_close(
      c(
        coef(fit)[at], vcov(fit)[at, at], fit$tstat[at], fit$p.value[at], fit$df.residual, fit$rank,
        nobs(fit), fitted(fit)[rows], residuals(fit)[rows],
        if (linear) fit$sigma else c(fit$deviance, fit$aic, fit$bic)
      ),
      c(
        coef(model)[at], unit_sandwich(model, table)[at, at], coef(summary(model))[at, 3:4],
        model$df.residual, model$rank, nobs(model), fitted(model), residuals(model, "response"),
        if (linear) sigma(model) else c(deviance(model), AIC(model), BIC(model))
      ),
      paste(mode, effects, blocks, family$family), 1e-6
    )
  }
  for_each(
    check,
    mode = modes, effects = c(FALSE, TRUE), blocks = c("one", "networks", "waves"),
    family = list(gaussian(), poisson())
  )
  for_each(check, mode = "twomode", effects = c(FALSE, TRUE), blocks = "waves", list(binomial()))
})

test_that("weights multiply the trials of a binomial outcome, as in glm()", {
  withr::local_seed(7L)
  table <- networks_table(weighted_networks("digraph"), "digraph")
  table$trials <- ceiling(table$trials)
  table$seen <- sample(0:6, nrow(table), TRUE)
  table$with <- rbinom(nrow(table), table$seen, plogis(table$a / 3))
  formula <- cbind(with, seen - with) ~ z + a
  fit <- mrqap_test(
    formula,
    data = table, pair = c("from", "to"), weights = trials, family = binomial(),
    nullhyp = "classical", test.statistic = "t-value"
  )
  model <- glm(formula, binomial(), subset(table, seen * trials > 0), trials, control = tight)
  expect_close(
    c(coef(fit), vcov(fit), fit$tstat, fit$deviance, fit$aic, fit$df.residual),
    c(
      coef(model), unit_sandwich(model, table), coef(summary(model))[, 3L], deviance(model),
      AIC(model), model$df.residual
    ),
    tolerance = 1e-6
  )
})

test_that("unit effects count their degrees of freedom in data that fall apart", {
  withr::local_seed(8L)
  for (mode in modes) {
    d <- weighted_networks(mode, size = 18L)[[1L]]
    # Units 1 to 6 meet only one another, and 7 to 12 only those after them.
    side <- function(end) findInterval(end, c(7L, 13L))
    ends <- side(row(d$y)) + side(col(d$y))
    d$y[!ends %in% c(0L, 3L)] <- NA
    fit <- mrqap_test(
      y ~ z + a + b + unit_effects(),
      data = d, mode = mode, nullhyp = "classical", test.statistic = "t-value"
    )
    table <- na.omit(networks_table(list(d[names(d) != "trials"]), mode))
    model <- dummy_fit(table, mode, TRUE)
    expect_close(
      c(fit$df.residual, fit$tstat), c(model$df.residual, tail(coef(summary(model))[, 3L], 3L)),
      mode
    )
    expect_design(mode, effects = TRUE, networks = list(d), nullhyp = "qapx")
  }
})

test_that("enumeration over waves goes through the orders of the units, once each", {
  withr::local_seed(9L)
  networks <- weighted_networks("graph", 3L, waves = TRUE, size = 5L)
  fit <- mrqap_test(
    y ~ z + a, by_variable(networks),
    test = "a", waves = TRUE, weights = exp(o), test.statistic = "studentized"
  )
  networks <- lapply(networks, function(d) replace(d, "trials", list(exp(d$o))))
  case <- oracle_case(networks, "graph", waves = TRUE)
  draws <- oracle_draws(case, c("z", "a"), "a", "qapx", all_orders(rep(1L, 5L)))[1L, "a", ]
  expect_true(fit$exact)
  expect_close(c(sort(fit$dist[, "a"]), fit$p.value[["a"]]), c(
    sort(draws[-1L]), oracle_p(draws, exact = TRUE)
  ))
})

test_that("the jackknife is exact for weights and waves, and close under unit effects", {
  withr::local_seed(10L)
  for_each(mode = modes, waves = c(FALSE, TRUE), effects = c(FALSE, TRUE), function(...) {
    design <- list(...)
    networks <- weighted_networks(design$mode, 1L + design$waves, design$waves, "y", size = 12L)
    table <- na.omit(networks_table(networks, design$mode, design$waves))
    fit <- mrqap_test(
      if (design$effects) y ~ z + a + b + unit_effects() else y ~ z + a + b,
      data = table, pair = c("from", "to"), weights = trials, waves = if (design$waves) "k",
      nullhyp = "classical"
    )
    found <- subset(influence(fit), term == "a")
    refits <- vapply(found$unit, function(unit) {
      rest <- table[table$from != unit & table$to != unit, ]
      coef(dummy_fit(rest, design$mode, design$effects))[["a"]]
    }, 0)
    if (!design$effects) return(expect_close(found$estimate, refits, toString(design)))
    expect_lt(sd(found$estimate - refits), 0.3 * sd(refits))
  })
})

test_that("each variance under weights and unit effects is that of a refit with dummies", {
  withr::local_seed(14L)
  check <- function(mode, vcov, weighted) {
    d <- weighted_networks(mode, size = 16L)[[1L]]
    if (!weighted) d$trials[] <- 1
    p <- sample(16L)
    fit <- suppressWarnings(mrqap_test(
      y ~ z + a + b + unit_effects(), d,
      weights = if (weighted) trials, vcov = vcov, test = "a", permutations = rbind(p)
    ))
    refit <- function(d) {
      table <- subset(networks_table(list(d), mode), trials > 0)
      model <- dummy_fit(table, mode, TRUE)
      sandwich <- function(unit) {
        table$from <- table$to <- unit
        unit_sandwich(model, table)["a", "a"]
      }
      pair <- paste(pmin(table$from, table$to), pmax(table$from, table$to))
      node <- unit_sandwich(model, table)["a", "a"]
      variance <- switch(vcov,
        dyadic = node - sandwich(pair) / 4,
        column = if (mode == "graph") node else sandwich(table$to)
      )
      coef(model)[["a"]] / sqrt(variance)
    }
    expect_close(
      c(fit$tstat[["a"]], fit$dist[1L, "a"]), c(refit(d), refit(replace(d, "a", list(d$a[p, p])))),
      paste(mode, vcov, weighted), 1e-6
    )
  }
  for_each(
    check,
    mode = c("graph", "digraph"), vcov = c("dyadic", "column"), weighted = c(FALSE, TRUE)
  )
})

test_that("under unit effects the jackknife vetoes, with each pair counted once", {
  withr::local_seed(12L)
  shares <- numeric()
  check <- function(mode, waves, family, side) {
    networks <- weighted_networks(mode, 1L + waves, waves, "y", family, size = 24L)
    table <- na.omit(networks_table(networks, mode, waves))
    table <- table[table$trials > 0, ]
    slopes <- rnorm(48L)[match(table$from, unique(table$from))]
    if (!waves) table$y <- table$y + round(5 * exp(slopes * sign(table$a)))
    fit <- mrqap_test(
      y ~ z + a + b + unit_effects(),
      data = table, pair = c("from", "to"), waves = if (waves) "k", weights = trials, test = "a",
      family = family, alternative = side, reps = 19L
    )
    model <- dummy_fit(table, mode, TRUE, family)
    by_pair <- table
    by_pair$from <- by_pair$to <- paste(pmin(table$from, table$to), pmax(table$from, table$to))
    # With both ends the same, the sandwich counts a pair four times.
    share <- 1 - unit_sandwich(model, by_pair)["a", "a"] / 4 / unit_sandwich(model, table)["a", "a"]
    shares <<- c(shares, share)
    t <- coef(fit)[["a"]] / fit$se.jackknife[["a"]] / sqrt(max(share, 0.5))
    veto <- if (side == "less") pt(t, fit$df.jackknife) else 2 * pt(-abs(t), fit$df.jackknife)
    expect_close(fit$guard["a", "veto"], veto, paste(mode, waves, family$family), 1e-5)
    expect_gte(fit$p.value[["a"]], fit$guard["a", "veto"])
  }
  for_each(
    check,
    mode = modes, waves = c(FALSE, TRUE), family = list(gaussian(), poisson()),
    side = c("two.sided", "less")
  )
  expect_true(any(shares > 0.55) && any(shares < 0.5))
})

test_that("under unit effects an interval that includes zero is not waved away", {
  withr::local_seed(13L)
  d <- weighted_networks("graph", size = 24L)[[1L]]
  fit <- mrqap_test(y ~ a + unit_effects(), d, reps = 99L)
  fit$p.value[["a"]] <- 0.02
  fit$se.jackknife[["a"]] <- 1e6
  expect_match(printed(fit), "If it may differ between them, trust the interval", fixed = TRUE)
})

test_that("the scale of the weights, effects of units and the order of units change nothing", {
  withr::local_seed(11L)
  for (mode in c("graph", "digraph")) for (family in list(gaussian(), poisson())) {
    networks <- weighted_networks(mode, 2L, waves = TRUE, holes = "y", family = family)
    permutations <- shuffles(rep(1L, 10L), 19L)
    run <- function(change, permutations) {
      fit <- mrqap_test(
        y ~ z + a + unit_effects(), by_variable(lapply(networks, change)),
        weights = trials, waves = TRUE, family = family, permutations = permutations
      )
      unlist(fit[c("coefficients", "se", "se.jackknife", "dist", "p.value", "n.effective")])
    }
    base <- run(identity, permutations)
    for (scale in c(1e-12, 1e12)) {
      scaled <- run(function(d) replace(d, "trials", list(d$trials * scale)), permutations)
      expect_close(scaled, base, paste(mode, family$family, scale), 1e-6)
    }
    v <- 1000 * rnorm(10L)
    shift <- outer(v, if (mode == "graph") v else rev(v), `+`)
    shifted <- c("a", "z", if (family$family == "gaussian") "y")
    add <- function(d) replace(d, shifted, lapply(d[shifted], `+`, shift))
    expect_close(run(add, permutations), base, paste(mode, family$family, "shift"), 1e-6)
    p <- sample(10L)
    same <- t(apply(permutations, 1L, function(q) order(p)[q[p]]))
    turned <- run(function(d) lapply(d, function(m) m[p, p]), same)
    expect_close(turned, base, paste(mode, family$family, "order"), 1e-6)
  }
})

test_that("a row whose outcome alone is missing leaves no hole in a permuted term", {
  d <- named_network()
  d$y[2L, 5L] <- NA
  table <- networks_table(list(d[c("y", "a")]), "digraph")
  table[c("from", "to")] <- lapply(table[c("from", "to")], function(u) as.integer(substring(u, 4L)))
  expect_equal(
    seeded_fit(y ~ a + unit_effects(), table, pair = c("from", "to")),
    seeded_fit(y ~ a + unit_effects(), d)
  )
})

test_that("equal weights are no weights, and a repeated wave adds no evidence", {
  d <- named_network()
  plain <- seeded_fit(y ~ z + a, d)
  expect_equal(seeded_fit(y ~ z + a, d, weights = 0 * d$y + 7), plain)
  twice <- seeded_fit(y ~ z + a, lapply(d[c("y", "z", "a")], function(m) list(m, m)), waves = TRUE)
  expect_equal(twice$se, plain$se[-1L])
  expect_equal(twice$dist, plain$dist[, -1L])
})
