# What a regression leaves out so that its tested coefficients can be estimated.

hushed <- function(code) suppressMessages(quietly(code))

test_that("a term that the unit effects absorb is named and dropped", {
  d <- named_network()
  without <- seeded_fit(y ~ a + absdiff(age) + unit_effects(), d)
  formula <- y ~ sender(age) + a + receiver(sex) + absdiff(age) + unit_effects()
  expect_message(fit <- mrqap_test(formula, d, reps = 19L), "sender\\(age\\).*receiver\\(sex\\)")
  expect_match(fit$notes, "which the unit effects absorb", all = FALSE)
  expect_named(coef(fit), c("a", "absdiff(age)"))
  expect_equal(hushed(seeded_fit(formula, d)), without)
  expect_equal(
    hushed(seeded_fit(formula, d, test = c("sender(age)", "a"))),
    seeded_fit(y ~ a + absdiff(age) + unit_effects(), d, test = "a")
  )
  expect_error(mrqap_test(formula, d, test = "sender(age)"), "Nothing is left to test")
  expect_error(mrqap_test(y ~ sender(age) + unit_effects(), d), "Nothing is left to test")
  expect_error(mrqap_test(y ~ a + I(2 * a) + unit_effects(), d), "is collinear with `a`")
})

test_that("terms that only the unit effects make collinear are refused, unless all are controls", {
  d <- named_network()
  d$twin <- d$z + d$age
  formula <- y ~ z + twin + a + unit_effects()
  expect_error(mrqap_test(formula, d, test = "z"), "`twin` is collinear with `z` and the unit eff")
  expect_equal(
    hushed(seeded_fit(formula, d, test = "a")),
    seeded_fit(y ~ z + a + unit_effects(), d, test = "a")
  )
  fit <- hushed(mrqap_test(y ~ a + blocks(sex) + unit_effects(), d, reps = 19L))
  d$mixed <- outer(d$sex, d$sex, `!=`)
  expect_equal(fit$se[["a"]], mrqap_test(y ~ a + mixed + unit_effects(), d, reps = 19L)$se[["a"]])
})

test_that("each dropped term is given its own reason", {
  withr::local_seed(5L)
  d <- c(random_network(14L, family = poisson()), list(size = rnorm(14L)))
  d$y[d$g == 0] <- 0
  formula <- y ~ a + sender(size) + I(g == 0) + unit_effects()
  notes <- hushed(mrqap_test(formula, d, test = "a", family = poisson(), reps = 19L))$notes
  expect_match(notes, "Dropped `sender(size)`, which the unit effects", fixed = TRUE, all = FALSE)
  expect_match(notes, "Dropped `I(g == 0)TRUE`, for which the other", fixed = TRUE, all = FALSE)
})

test_that("units whose outcome is always zero are left out, as glm() would have it in the limit", {
  withr::local_seed(1L)
  d <- random_network(14L, family = poisson())
  d$y[3L, ] <- d$y[, 5L] <- d$y[9L, ] <- d$y[, 9L] <- 0
  run <- function(d) {
    seeded_fit(y ~ z + a + unit_effects(), d, family = poisson(), missing.units = "keep")
  }
  expect_message(fit <- run(d), "Left out 49 pairs")
  d$y[3L, ] <- d$y[, 5L] <- d$y[9L, ] <- d$y[, 9L] <- NA
  expect_equal(fit, hushed(run(d)))
  table <- na.omit(networks_table(list(d), "digraph"))
  model <- dummy_fit(table, "digraph", TRUE, poisson(), y ~ z + a)
  expect_close(
    c(fit$coefficients, fit$se, fit$n),
    c(tail(coef(model), 2L), sqrt(tail(diag(unit_sandwich(model, table)), 2L)), nobs(model))
  )
})

test_that("a unit that is tied to all can leave another with no tie, and both go", {
  withr::local_seed(2L)
  d <- random_network(24L, TRUE, family = binomial())
  d$y[2L, ] <- d$y[, 2L] <- 0
  d$y[1L, ] <- d$y[, 1L] <- 1
  run <- function(d) seeded_fit(y ~ z + a + unit_effects(), d, family = binomial())
  expect_equal(hushed(run(d)), run(lapply(d, `[`, -(1:2), -(1:2))))
})

test_that("a control that separates has its pairs left out, and a tested term is explained", {
  withr::local_seed(3L)
  for (family in list(binomial(), binomial("probit"), poisson())) {
    d <- random_network(20L, TRUE, family = family)
    home <- rep(1:5, 4L)
    d$kin <- outer(home, home, `==`)
    d$y[d$kin] <- if (family$link == "log") 0 else 1
    formula <- y ~ z + kin + a
    permutations <- shuffles(rep(1L, 20L), 3L)
    expect_message(
      fit <- mrqap_test(formula, d, test = "a", family = family, permutations = permutations),
      "Left out 30 pairs"
    )
    expect_error(mrqap_test(formula, d, family = family), "separated by `kin`.*name the others")
    expect_error(mrqap_test(formula, d, test = "kin", family = family), "separated by `kin`")
    table <- networks_table(list(d), "graph")
    limit <- suppressWarnings(glm(formula, family, table, control = tight))
    expect_close(coef(fit), coef(limit)[-3L], family$link, 1e-6)
    d$y[d$kin] <- NA
    case <- oracle_case(list(d), "graph", family = family)
    draws <- oracle_draws(case, c("z", "a"), "a", "qapx", permutations)
    expect_draws(fit, draws, "a", family$link, 1e-6)
  }
})

test_that("so has a level of a factor, be it the first, and a combination of controls", {
  withr::local_seed(4L)
  table <- networks_table(list(random_network(20L, family = binomial())), "digraph")
  table$low <- pmin(table$z, 0.8) + table$b
  table$high <- table$z + table$b
  for (case in list(
    list(y ~ factor(g) + a, table$g == 0), list(y ~ factor(g) + a, table$g == 2),
    list(y ~ low + high + a, table$z > 0.8)
  )) {
    certain <- within(table, y[case[[2L]]] <- 1)
    fit <- hushed(mrqap_test(
      case[[1L]],
      data = certain, pair = c("from", "to"), test = "a", family = binomial(), reps = 19L
    ))
    model <- glm(case[[1L]], binomial(), table[!case[[2L]], ], epsilon = 1e-10)
    expect_close(
      c(coef(fit)[["a"]], nobs(fit), fit$df.residual),
      c(coef(model)[["a"]], nobs(model), model$df.residual),
      tolerance = 1e-6
    )
    expect_equal(unname(is.na(fitted(fit))), case[[2L]])
  }
})

test_that("certain pairs stay out of randomised outcomes", {
  d <- named_network()
  d$kin <- d$g == 0
  d$y <- d$b > 0 | d$kin
  fit <- hushed(mrqap_test(y ~ kin + a, d, test = "a", family = binomial(), random.y = list(d$y)))
  expect_equal(fit$dist[[1L, "a"]], fit$tstat[["a"]])
})

test_that("a control that gives every outcome leaves nothing to test", {
  d <- named_network()
  expect_error(mrqap_test(I(z > 0) ~ z + a, d, test = "a", family = binomial()), "separated by `z`")
})
