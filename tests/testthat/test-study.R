# One study has one fit, however it is given, and the methods follow it as they follow lm().
ends <- c("from", "to")

# A random study: matrices `y`, `a` and `b` with holes in `y`, and the same as a shuffled `table`.
random_study <- function(seed, directed) {
  withr::local_seed(seed)
  n <- sample(9:14, 1L)
  units <- sort(paste0(sample(letters, n), sample(99L, n)), method = "radix")
  d <- lapply(c(y = 1, a = 2, b = 3), function(k) {
    m <- matrix(rexp(n^2), n, dimnames = list(units, units))
    if (k == 1) m[sample(n^2, 5L)] <- NA
    `diag<-`(if (directed) m else m + t(m), 0)
  })
  at <- which(if (directed) row(d$y) != col(d$y) else lower.tri(d$y), arr.ind = TRUE)
  at <- at[sample(nrow(at)), ]
  if (!directed) at <- t(apply(at, 1L, sample))
  table <- data.frame(from = units[at[, 1L]], to = units[at[, 2L]], lapply(d, `[`, at))
  c(d, list(table = table, units = units, age = stats::setNames(runif(n), units)[sample(n)]))
}

test_that("matrices, a shuffled table, edge lists, graphs and files give one fit", {
  skip_if_not_installed("igraph")
  formulas <- c(
    y ~ a + b, rank(y) ~ scale(a) + I(b > 1), log(y) ~ poly(a, 2) + absdiff(age),
    y ~ cut(a, c(0, 1, Inf)) * b + offset(a)
  )
  for (seed in 1:8) {
    directed <- seed %% 2L == 0L
    d <- random_study(seed, directed)
    age <- d$age
    formula <- formulas[[(seed + 1L) %/% 2L]]
    environment(formula) <- environment()
    edges <- lapply(c(a = "a", b = "b"), function(v) cbind(d$table[ends], weight = d$table[[v]]))
    forms <- list(
      function(e) edge_matrix(e, NA, directed),
      function(e) igraph::graph_from_data_frame(e, directed),
      function(e) {
        file <- withr::local_tempfile(fileext = ".csv")
        utils::write.csv(e, file, row.names = FALSE)
        suppressMessages(read_pairwise(file, directed = directed))
      }
    )
    wanted <- seeded_fit(formula, d)
    expect_equal(seeded_fit(formula, d$table, pair = ends), wanted)
    for (form in forms) expect_equal(seeded_fit(formula, c(d["y"], lapply(edges, form))), wanted)
  }
})

test_that("the methods of a table's fit are lm()'s, row for row", {
  for (seed in 1:4) {
    table <- random_study(seed, seed %% 2L == 0L)$table
    formula <- y ~ log(a) * I(b > 1) + poly(b, 2)
    fit <- mrqap_test(formula, table, pair = ends, reps = 9L)
    oracle <- lm(formula, table, na.action = na.exclude)
    expect_equal(fitted(fit), fitted(oracle))
    expect_equal(residuals(fit), residuals(oracle))
    expect_equal(model.matrix(fit), model.matrix(oracle)[, ])
    expect_equal(model.frame(fit), model.frame(oracle), ignore_attr = TRUE)
    expect_identical(rownames(model.frame(fit)), rownames(model.frame(oracle)))
    expect_equal(predict(fit, table[9:1, ]), predict(oracle, table[9:1, ]))
  }
})

test_that("a missing value has no rank, wherever rank() is called", {
  d <- random_study(1L, FALSE)
  rank <- replace(d$age, 1L, NA)
  known <- base::rank(rank, na.last = "keep")
  expect_equal(seeded_fit(d$a ~ absdiff(rank(rank))), seeded_fit(d$a ~ absdiff(known)))
  expect_equal(seeded_fit(d$a ~ dist(rank(rank))), seeded_fit(d$a ~ absdiff(known)))
})

test_that("a formula keeps its constants and its local functions, and nothing else", {
  d <- random_study(2L, FALSE)
  d$y[is.na(d$y)] <- 1
  fit_power <- function(k, large = numeric(1e5)) {
    bend <- function(v) v^k
    force(large)
    mrqap_test(y ~ I(a^k) + bend(b) + absdiff(age^k), data = d, reps = 9L)
  }
  fit <- fit_power(2)
  k <- 3
  bend <- sqrt
  expect_equal(predict(fit, d), fitted(fit))
  expect_message(again <- update(fit, reps = 19L), "`k` keeps", class = "robustqap_message")
  expect_equal(coef(again), coef(fit))
  expect_equal(coef(update(fit, y ~ I(a^k)))[[2L]], coef(lm(y ~ I(a^3), lm_table(d, TRUE)))[[2L]])
  expect_lt(length(serialize(fit, NULL)), 1e5)
})

test_that("changed data are not passed off as the fit's, under unit effects too", {
  for (formula in c(y ~ a, y ~ a + unit_effects())) {
    d <- random_study(3L, TRUE)
    fit <- mrqap_test(formula, d, reps = 9L)
    expect_identical(nrow(model.matrix(fit)), fit$n)
    for (changed in list(list(a = d$a + 1), list(a = d$b), list(y = 2 * d$y))) {
      expect_says(model.matrix(fit, data = replace(d, names(changed), changed)), "other fitted")
    }
  }
})

test_that("a correlation has the p-value of its regression, with a remote unit too", {
  withr::local_seed(4L)
  for (k in 1:6) {
    u <- c(if (k > 3L) 30 else 0, rnorm(19L))
    x <- dist(u)
    y <- dist(u + rnorm(20L, sd = 2))
    z <- dist(rnorm(20L))
    rows <- t(replicate(199L, sample(20L)))
    fit <- mrqap_test(y, list(x = x, z = z), permutations = rows)
    result <- qap_test(x, y, z, permutations = rows)
    expect_equal(result$guard, fit$guard["x", ])
    expect_equal(qap_table(x, y, z, permutations = rows)$p.value, fit$p.value[["x"]])
  }
})

test_that("a correlogram's classes do not depend on the unit of distance", {
  grid <- as.matrix(expand.grid(1:5, 1:4))
  y <- withr::with_seed(1L, dist(rnorm(20L)))
  classes <- function(scale, breaks) {
    found <- qap_correlogram(y, dist(grid * scale), breaks, reps = 99L, adjust = "none")
    list(found$pairs, found$estimate)
  }
  for (scale in c(0.1, 1 / 3, 7e5)) {
    expect_equal(classes(scale, 1:5 * scale), classes(1, 1:5))
    expect_equal(classes(scale, 4L), classes(1, 4L))
  }
})

test_that("`space` is no part of a formula, and the user's own `space` stays in it", {
  d <- random_study(5L, FALSE)
  km <- dist(d$age)
  x <- withr::with_seed(1L, dist(stats::setNames(rnorm(length(d$units)), d$units)))
  fit <- quietly(mrqap_test(d$a, list(space = km, x = x), space = km, reps = 19L))
  expect_identical(deparse(formula(fit)), "y ~ space + x")
  days <- as.Date("2020-01-01") + rank(d$age)
  names(days) <- names(d$age)
  p <- function(space) {
    withr::with_seed(1L, quietly(qap_test(x, d$a, space = space, reps = 99L))$dist)
  }
  expect_equal(p(days), p(rank(d$age)))
  expect_equal(p(data.frame(site = names(days), day = unname(days))), p(rank(d$age)))
})

test_that("nothing without names silently follows an order that the package chose", {
  d <- random_study(6L, FALSE)
  a <- edge_matrix(d$table[c(ends, "a")], NA, FALSE)
  age <- unname(d$age)
  for (call in alist(
    qap_test(a, unname(d$b)), qap_test(unname(d$b), a), mrqap_test(log(a) ~ absdiff(age)),
    qap_test(a, d$b, strata = age > 0.5), qap_table(data.frame(age), a),
    qap_test(a, d$b, permutations = permute::how(permute::Within("series")))
  )) {
    call$reps <- 19L
    expect_match(capture_warnings(eval(call)), "by position", all = FALSE)
  }
  a <- edge_matrix(d$table[c(ends, "a")], NA, FALSE, d$units)
  expect_no_warning(qap_test(a, unname(d$b), reps = 19L))
})

test_that("`subset` makes holes in the outcome", {
  for (directed in c(FALSE, TRUE)) {
    d <- random_study(7L, directed)
    table <- d$table
    wanted <- seeded_fit(y ~ a, list(y = replace(d$y, d$b >= 2, NA), a = d$a))
    expect_equal(wanted$coefficients, unname(coef(lm(y ~ a, table, subset = b < 2))))
    run <- function(...) {
      fit <- withr::with_seed(1L, eval.parent(substitute(mrqap_test(..., reps = 19L))))
      lapply(fit[names(wanted)], unname)
    }
    near <- (d$b < 2)[rev(d$units), rev(d$units)]
    expect_equal(run(y ~ a, d, subset = b < 2), wanted)
    expect_equal(run(d$y, d["a"], subset = near), wanted)
    expect_equal(run(y ~ a, table, pair = ends, subset = b < 2), wanted)
    expect_equal(run(y ~ a, table, pair = ends, subset = which(b < 2)), wanted)
    expect_equal(run(y ~ a, table, pair = ends, subset = near), wanted)
  }
  km <- as.dist(d$b)
  fit <- mrqap_test(d$y ~ log(pmax(km - 1, 0)), subset = km > 1, reps = 9L)
  expect_identical(nrow(model.frame(fit)), sum(!is.na(d$y) & as.matrix(km) > 1))
  years <- rbind(cbind(table, year = 1), cbind(transform(table, y = b), year = 2))
  fit <- mrqap_test(y ~ a, years, pair = ends, subset = year == 2, reps = 9L)
  expect_equal(
    stats::na.omit(fitted(fit)), fitted(lm(y ~ a, years, subset = year == 2)), ignore_attr = TRUE
  )
  expect_says(mrqap_test(y ~ a, d, subset = b), "TRUE or FALSE")
  expect_says(mrqap_test(y ~ a, d, subset = b < 0), "no pair")
})

test_that("contrasts, a category of NA and any name survive predict()", {
  d <- random_study(8L, TRUE)
  table <- transform(d$table, k = cut(b, c(0.3, 1, 2, Inf)))
  for (formula in c(y ~ C(k, contr.sum), y ~ addNA(k) + a)) {
    fit <- mrqap_test(formula, table, pair = ends, reps = 9L)
    oracle <- lm(formula, table)
    expect_equal(coef(fit), coef(oracle))
    rows <- c(which(is.na(table$k))[1L], which(!is.na(table$k))[1:2])
    expect_equal(
      predict(fit, droplevels(table[rows, ])), suppressWarnings(predict(oracle, table)[rows])
    )
  }
  d$y[is.na(d$y)] <- 1
  k <- ifelse(d$b > 1, "p", "q")
  withr::local_locale(c(LC_CTYPE = "C"))
  for (name in c("a\\b", "a`b", "gr\u00f6\u00dfe")) {
    x <- stats::setNames(list(d$a, k), paste0(name, 1:2))
    fit <- suppressWarnings(mrqap_test(d$y, x, reps = 9L))
    expect_identical(names(coef(fit))[-1L], paste0(name, c("1", "2q")))
    expect_equal(predict(fit, x), fitted(fit))
  }
})

test_that("a comparison is coded as lm() codes it", {
  table <- random_study(9L, TRUE)$table
  withr::local_options(contrasts = c("contr.sum", "contr.poly"))
  fit <- mrqap_test(y ~ I(a > 1), table, pair = ends, reps = 9L)
  expect_equal(coef(fit), coef(lm(y ~ I(a > 1), table)))
  expect_equal(predict(fit, table), predict(lm(y ~ I(a > 1), table), table))
})

test_that("predictions that cannot fit in memory are refused before they are made", {
  d <- random_study(1L, FALSE)
  fit <- mrqap_test(y ~ absdiff(age), d, reps = 9L)
  expect_says(predict(fit, data.frame(age = seq_len(1e6))), "memory")
})

test_that("update() exchanges the names for the number of permutations", {
  d <- random_study(1L, FALSE)
  expect_identical(update(mrqap_test(y ~ a, d, permutations = 99), reps = 19L)$reps, 19L)
  expect_identical(update(qap_test(d$a, d$y, reps = 99), permutations = 19)$reps, 19L)
})

test_that("waves can be lagged, but not jumbled", {
  w <- lapply(c(`2001` = 1L, `2002` = 2L, `2003` = 3L, `2004` = 4L), function(seed) {
    withr::with_seed(seed, matrix(rnorm(100L), 10L))
  })
  expect_message(found <- seeded_fit(w[2:4] ~ w[1:3], waves = TRUE), "lagged")
  expect_equal(found, seeded_fit(unname(w[2:4]) ~ unname(w[1:3]), waves = TRUE))
  expect_says(seeded_fit(w[2:4] ~ w[c(3L, 1L, 2L)], waves = TRUE), "same networks")
  expect_says(seeded_fit(w[2:4] ~ w[1:3]), "same networks")
})

test_that("a design's own list of permutations is the one used", {
  skip_if_not_installed("permute")
  d <- random_study(1L, FALSE)
  rows <- withr::with_seed(1L, t(replicate(30L, sample(length(d$units)))))
  design <- permute::how(all.perms = rows)
  expect_identical(
    qap_test(d$a, d$b, permutations = design)$dist, qap_test(d$a, d$b, permutations = rows)$dist
  )
})

test_that("other packages' terms get the line that works", {
  d <- random_study(1L, FALSE)
  expect_says(mrqap_test(y ~ a + (1 | pop), d), "Write: y ~ a\n")
  expect_says(mrqap_test(y ~ nodematch("age"), d), "write: same\\(age\\)")
  expect_says(mrqap_test(y ~ ego(age), d), "write: sender\\(age\\)")
  expect_says(mrqap_test(y ~ edgecov(a), d), "write: a$")
})

test_that("a model has all its fields from the start", {
  d <- random_study(2L, TRUE)
  settings <- list(mode = "auto", diag = FALSE, missing.units = "drop", match.units = "all")
  study <- regression_study(y ~ a + sender(age) + unit_effects(), NULL, d, settings)
  model <- new_model(study, settings)
  expect_named(suppressMessages(reduce_model(model, "a", "drop", 1L))$model, names(model))
  expect_error(revise(model, other = 1))
})
