# The MLPE log-likelihood of a table of pairs, from its dense covariance matrix.
dense_mlpe <- function(formula, table) {
  frame <- do.call(model.frame, list(formula, table, weights = table$trials))
  table <- table[rownames(frame), ]
  units <- unique(c(table$from, table$to))
  shared <- tcrossprod(outer(table$from, units, `==`) + outer(table$to, units, `==`))
  y <- model.response(frame) - (model.offset(frame) %||% 0)
  x <- model.matrix(formula, frame)
  at <- function(gamma) {
    root <- t(chol(diag(1 / (table$trials %||% 1), length(y)) + gamma * shared))
    left <- lm.fit(forwardsolve(root, x), forwardsolve(root, y))$residuals
    -length(y) / 2 * (log(2 * pi * mean(left^2)) + 1) - sum(log(diag(root)))
  }
  max(at(0), optimize(at, c(0, 30), maximum = TRUE, tol = 1e-7)$objective)
}

compare_table <- function(table, formulas, ...) {
  fits <- lapply(formulas, function(formula) {
    arguments <- list(formula, data = table, pair = c("from", "to"), weights = table$trials, ...)
    quietly(do.call(mrqap_test, c(arguments, nullhyp = "classical")))
  })
  ranked <- qap_compare(fits)
  ranked[match(names(formulas), ranked$model), ]
}

pair_rows <- function(mode = "graph", count = 1L, waves = FALSE, holes = NULL, size = 8L) {
  networks <- weighted_networks(mode, count, waves, holes, size = size)
  table <- networks_table(networks, mode, waves)
  table[names(table) != "trials"]
}

test_that("the likelihood is the dense one in every design", {
  withr::local_seed(1L)
  formulas <- list(one = y ~ a, two = y ~ b + z + offset(o), none = y ~ a + b - 1)
  for_each(
    mode = c("graph", "digraph", "twomode"), holes = c(FALSE, TRUE), weights = c(FALSE, TRUE),
    check = function(mode, holes, weights) {
      table <- pair_rows(mode, holes = if (holes) "y", size = 7L)
      if (weights) table$trials <- rexp(nrow(table)) + 0.1
      expected <- vapply(formulas, dense_mlpe, 0, table, USE.NAMES = FALSE)
      expect_equal(compare_table(table, formulas)$logLik, expected, tolerance = 1e-8)
    }
  )
  for (waves in c(FALSE, TRUE)) {
    table <- pair_rows(count = 2L, waves = waves, size = 7L)
    how <- stats::setNames(list("k"), if (waves) "waves" else "networks")
    ranked <- do.call(compare_table, c(list(table, list(a = y ~ a, b = y ~ b)), how))
    expected <- c(dense_mlpe(y ~ a + factor(k), table), dense_mlpe(y ~ b + factor(k), table))
    expect_equal(ranked$logLik, expected, tolerance = 1e-8)
    expect_identical(ranked$df, c(5L, 5L))
  }
})

test_that("the criteria count units, and `wins` refits without each", {
  withr::local_seed(5L)
  table <- pair_rows(holes = "y", size = 9L)
  formulas <- list(a = y ~ a, z = y ~ z, both = y ~ b + z)
  ranked <- compare_table(table, formulas)
  df <- c(4L, 4L, 5L)
  aic <- 2 * df - 2 * ranked$logLik
  expect_named(ranked, c(
    "model", "df", "logLik", "AIC", "AICc", "BIC", "delta", "weight", "r.squared", "wins"
  ))
  expect_equal(ranked$AIC, aic)
  expect_equal(ranked$AICc, aic + 2 * df * (df + 1) / (8 - df))
  expect_equal(ranked$BIC, log(9) * df - 2 * ranked$logLik)
  expect_equal(ranked$weight, exp(-aic / 2) / sum(exp(-aic / 2)))
  expect_equal(ranked$r.squared[3L], summary(lm(y ~ b + z, table))$r.squared)
  units <- unique(c(table$from, table$to))
  best <- vapply(units, function(unit) {
    rest <- table[table$from != unit & table$to != unit, ]
    which.min(df - vapply(formulas, dense_mlpe, 0, rest))
  }, 0L)
  expect_gt(length(unique(best)), 1L)
  expect_equal(ranked$wins, tabulate(best, 3L) / 9)
  expect_match(printed(ranked), "take the 9 units as the sample size")
  expect_match(printed(ranked), names(which(best != which.min(aic)))[1L])
})

test_that("with `cluster`, the criteria and `wins` count clusters", {
  withr::local_seed(3L)
  table <- pair_rows(size = 12L)
  site <- rep(c("e", "d", "a", "c", "b"), c(1L, 2L, 4L, 2L, 3L))
  names(site) <- paste0("u1_", 1:12)
  ranked <- compare_table(table, list(a = y ~ a, b = y ~ b), cluster = site)
  table$within <- site[table$from] == site[table$to]
  formulas <- list(y ~ a + within, y ~ b + within)
  expect_equal(ranked$BIC, 5 * log(5) - 2 * vapply(formulas, dense_mlpe, 0, table))
  best <- vapply(letters[1:5], function(own) {
    rest <- table[site[table$from] != own & site[table$to] != own, ]
    which.max(vapply(formulas, dense_mlpe, 0, rest))
  }, 0L)
  expect_equal(ranked$wins, tabulate(best, 2L) / 5)
  deciding <- listing(names(which(best != which.min(ranked$AIC))))
  expect_match(printed(ranked), paste0("5 clusters.*any one of ", deciding))
})

test_that("keeping the ratio of the variances hardly changes the left-out likelihoods", {
  withr::local_seed(2L)
  for (holes in list(NULL, "y")) {
    d <- random_network(40L, TRUE, holes)
    weights <- if (length(holes)) exp(d$o)
    fits <- list(quick_fit(d$y, d["a"], weights = weights), quick_fit(d$y, d[c("b", "z")]))
    variables <- lapply(fits, function(x) cbind(1, x$columns, x$residuals))
    cells <- used_cells(fits[[1L]])
    pairs <- pair_ends(cells$layout, cells$slots)
    pairs$weights <- fits[[1L]]$weights %||% rep(1, fits[[1L]]$n)
    gaps <- lapply(c(TRUE, FALSE), function(refit) {
      drop(mlpe_models(variables, pairs, owned_pairs(cells), refit)$left_out %*% c(1, -1))
    })
    expect_lt(max(abs(gaps[[1L]] - gaps[[2L]])), 0.05 * sd(gaps[[1L]]))
  }
})

test_that("fits need no data, unless they were too large to keep their columns", {
  d <- named_network(TRUE)
  fits <- lapply(d[c("a", "b")], function(gone) quick_fit(d$y ~ gone))
  ranked <- qap_compare(unserialize(serialize(fits, NULL)))
  found <- list(quick_fit(y ~ a, data = d), quick_fit(y ~ b, data = d))
  found[[1L]]["columns"] <- found[[2L]]["columns"] <- list(NULL)
  expect_equal(qap_compare(found[[1L]], found[[2L]]), ranked)
  held <- d
  rm(d)
  expect_says(qap_compare(found), "predictors are needed")
  expect_equal(qap_compare(found, data = held), ranked)
  expect_null(kept_columns(list(predictors = list(1, 2)), seq_len(2^21)))
})

test_that("results of earlier formats are ranked and divided", {
  d <- named_network(TRUE)
  fits <- list(quick_fit(y ~ a + z, data = d), quick_fit(y ~ b, data = d))
  old <- lapply(fits, function(fit) {
    fit[names(format_3_fields)] <- NULL
    replace(fit, "format", 2L)
  })
  expect_equal(qap_compare(old), qap_compare(fits))
  expect_equal(qap_partition(old[[1L]]), qap_partition(fits[[1L]]))
})

test_that("a variable of which only rounding error is left explains nothing", {
  gram <- rbind(c(0, 1e-17, 2e-17), c(1e-17, 0.9, 0.3), c(2e-17, 0.3, 0.8))
  expect_equal(unexplained(gram), 0.7)
})

test_that("scale and origin change nothing, and the same model twice shares its wins", {
  d <- named_network(TRUE)
  ranked <- qap_compare(quick_fit(y ~ a, data = d), quick_fit(y ~ I(1e-6 * a + 1), data = d))
  expect_equal(ranked$delta, c(0, 0), tolerance = 1e-6)
  expect_identical(ranked$wins, c(0.5, 0.5))
  found <- lapply(c(1, 1e-170), function(size) {
    d[c("y", "a")] <- lapply(d[c("y", "a")], `*`, size)
    fits <- list(quick_fit(y ~ a + z, data = d), quick_fit(y ~ b, data = d))
    one <- fits[[1L]]
    list(qap_compare(fits)[c("delta", "wins")], qap_partition(one), coef(one, standardize = TRUE))
  })
  expect_equal(found[[2L]], found[[1L]], tolerance = 1e-6)
})

test_that("fits of different data are refused, with a remedy that works", {
  d <- named_network(TRUE)
  fit <- function(formula, ...) quietly(mrqap_test(formula, data = d, nullhyp = "classical", ...))
  plain <- fit(y ~ a)
  d$b[1L, 2L] <- d$b[2L, 1L] <- NA
  expect_says(qap_compare(plain, fit(y ~ b)), "66 and 65 pairs.*outcome to NA")
  expect_says(qap_compare(plain, fit(I(2 * y) ~ a)), "outcomes")
  expect_says(qap_compare(plain, fit(y ~ a, weights = "p", missing.units = "keep")), "weights")
  expect_says(qap_compare(plain, fit(y ~ sender(age))), "digraph")
  expect_says(qap_compare(plain, ties = fit(I(y > 2) ~ a, family = binomial())), "`ties`.*least")
  expect_says(qap_compare(plain, fit(y ~ a + unit_effects())), "unit_effects")
  expect_says(qap_compare(plain, fit(y ~ I(2 * y))), "exactly")
  expect_says(qap_compare(plain), "two or more")
  expect_says(qap_compare(plain, 3), "`fit 2` must be a result")
  tiny <- lapply(d[c("a", "z")], function(m) quick_fit(d$y[1:4, 1:4], m[1:4, 1:4]))
  expect_says(qap_compare(tiny), "too few pairs")
  expect_says(AIC(plain), "qap_compare")
  d$y[is.na(d$b)] <- NA
  expect_setequal(qap_compare(fit(y ~ a), fit(y ~ b))$model, c("a", "b"))
})
