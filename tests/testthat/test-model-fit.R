# Leave out each unit in turn. Rows and columns of two-mode data add their variances.
refit_jackknife <- function(case, estimate) {
  cells <- oracle_cells(case, c("z", "a"))
  units <- sort(unique(c(cells$i, cells$j)))
  estimates <- do.call(rbind, lapply(units, function(unit) {
    case$m$y[unit, ] <- case$m$y[, unit] <- NA
    estimate(case)
  }))
  sides <- split(seq_along(units), if (case$mode == "twomode") case$set[units] %% 2L else 1L)
  variances <- lapply(sides, function(side) {
    (length(side) - 1)^2 / length(side) * diag(var(estimates[side, , drop = FALSE]))
  })
  list(se = sqrt(Reduce(`+`, variances)), df = min(lengths(sides)) - 1)
}

jackknife_designs <- function(holes, family = gaussian()) {
  networks <- function(sizes, symmetric = FALSE) {
    lapply(sizes, random_network, symmetric, holes, family)
  }
  list(
    list(networks = networks(13L, TRUE), mode = "graph", diag = FALSE),
    list(networks = networks(13L, TRUE), mode = "graph", diag = TRUE),
    list(networks = networks(12L), mode = "digraph", diag = FALSE),
    list(networks = networks(12L), mode = "digraph", diag = TRUE),
    list(networks = networks(c(7L, 11L, 8L), TRUE), mode = "graph", diag = FALSE),
    list(networks = networks(list(c(7L, 12L))), mode = "twomode", diag = FALSE),
    list(networks = networks(list(c(8L, 5L), c(6L, 6L))), mode = "twomode", diag = FALSE)
  )
}

test_that("the intervals of least squares are those of a refit without each unit", {
  set.seed(1)
  for (holes in list(NULL, c("y", "a"))) for (design in jackknife_designs(holes)) {
    for (intercept in c(TRUE, FALSE)) {
      case <- oracle_case(design$networks, design$mode, design$diag, intercept)
      fit <- mrqap_test(
        y ~ z + a,
        data = by_variable(design$networks), mode = design$mode, diag = design$diag,
        intercept = intercept, nullhyp = "classical"
      )
      slopes <- function(case) oracle_model(case, c("z", "a"))$beta[names(coef(fit))]
      spread <- refit_jackknife(case, slopes)
      least <- sqrt(diag(oracle_model(case, c("z", "a"))$classical))[names(coef(fit))]
      wanted <- slopes(case) + outer(pmax(spread$se, least), qt(c(0.05, 0.95), spread$df))
      expect_close(confint(fit, level = 0.9), wanted, design$mode)
      normal <- coef(fit) + outer(fit$se, qnorm(c(0.025, 0.975)))
      expect_close(confint(fit, type = "normal"), normal)
    }
  }
})

test_that("a correlation's interval is the jackknife's on Fisher's scale", {
  set.seed(2)
  for (holes in list(NULL, c("y", "a"))) for (design in jackknife_designs(holes)) {
    d <- by_variable(design$networks)
    for (controls in list(NULL, "z")) {
      case <- oracle_case(design$networks, design$mode, design$diag)
      fisher <- function(case) atanh(oracle_correlation(case, controls)[["raw"]])
      spread <- refit_jackknife(case, fisher)
      interval <- function(...) {
        qap_test(
          d$a, d$y, if (length(controls)) d[controls], ...,
          mode = design$mode, diag = design$diag, reps = 1L
        )$conf.int
      }
      limits <- function(tails) tanh(fisher(case) + qt(tails, spread$df) * spread$se)
      expect_close(interval(), limits(c(0.025, 0.975)), design$mode)
      expect_close(interval(alternative = "greater", conf.level = 0.8), limits(c(0.2, 1)))
    }
  }
})

test_that("Spearman's interval is Pearson's on the ranks of the complete pairs", {
  set.seed(3)
  d <- lapply(random_network(12L, FALSE, "y"), round)
  diag(d$y) <- NA
  ranks <- lapply(d[c("a", "y")], function(m) {
    replace(m, TRUE, rank(m + 0 * d$y, na.last = "keep"))
  })
  expect_close(
    qap_test(d$a, d$y, method = "spearman", reps = 1L)$conf.int,
    qap_test(ranks$a, ranks$y, reps = 1L)$conf.int
  )
})

test_that("the other families take one scoring step without each unit", {
  set.seed(4)
  for (family in list(binomial(), binomial("probit"), poisson())) {
    for (design in jackknife_designs(c("y", "a"), family)) {
      case <- oracle_case(design$networks, design$mode, design$diag, family = family)
      whole <- oracle_model(case, c("z", "a"))
      fit <- mrqap_test(
        y ~ z + a,
        data = by_variable(design$networks), mode = design$mode, diag = design$diag,
        family = family, nullhyp = "classical"
      )
      spread <- refit_jackknife(case, function(case) {
        kept <- !is.na(case$m$y[cbind(whole$cells$i, whole$cells$j)])
        lm.wfit(whole$cells$x[kept, ], whole$e[kept], whole$w[kept])$coefficients[names(coef(fit))]
      })
      expect_close(c(fit$se.jackknife, fit$df.jackknife), unlist(spread), design$mode, 1e-6)
    }
  }
})

test_that("units without pairs do not count, and a network may vanish with one unit", {
  set.seed(5)
  networks <- lapply(c(9L, 2L, 8L), random_network)
  networks[[1L]]$y[3L, ] <- networks[[1L]]$y[, 3L] <- NA
  spread <- refit_jackknife(oracle_case(networks, "digraph"), function(case) {
    oracle_model(case, c("z", "a"))$beta[c("z", "a")]
  })
  for (missing.units in c("drop", "keep")) {
    fit <- mrqap_test(
      y ~ z + a,
      data = by_variable(networks), missing.units = missing.units, reps = 1L
    )
    expect_close(c(fit$se.jackknife, fit$df.jackknife), unlist(spread), missing.units)
  }
})

test_that("a coefficient that rests on one unit has no interval, and the others keep theirs", {
  set.seed(6)
  d <- random_network(10L, TRUE)
  d$b <- outer(1:10 == 4L, 1:10 == 4L, `|`) + 0
  spread <- refit_jackknife(oracle_case(list(d), "graph"), function(case) {
    cells <- oracle_cells(case, c("a", "b"))
    lm.fit(cells$x, cells$y)$coefficients
  })
  fit <- mrqap_test(y ~ a + b, data = d, nullhyp = "classical")
  expect_identical(is.na(spread$se), c("(Intercept)" = FALSE, a = FALSE, b = TRUE))
  least <- sqrt(diag(oracle_model(oracle_case(list(d), "graph"), c("a", "b"))$classical))
  expect_close(fit$se.jackknife, pmax(spread$se, least))
})
