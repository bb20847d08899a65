ends <- c("from", "to")
table_fit <- function(formula, data, ...) {
  mrqap_test(formula, data = data, pair = ends, nullhyp = "classical", ...)
}
reversed <- function(table) transform(table, from = table$to, to = table$from)

test_that("a table of pairs gives the coefficients of lm(), under its names", {
  own <- function(v) v / (1 + abs(v))
  formulas <- c(
    y ~ a + b, sqrt(p) ~ a * b, y ~ k * a, y ~ 0 + f, y ~ kin, y ~ kin:a, y ~ poly(p, 2) + scale(b),
    y ~ splines::ns(p, 3), y ~ own(a), y ~ cut(p, 3), y ~ C(factor(k), sum), y ~ ordered(k),
    y ~ a + offset(b), y ~ ave(p, k), y ~ relevel(f, "low"), y ~ table$a + outside, y ~ I(a > 1)
  )
  for (design in c("graph", "digraph", "twomode")) {
    table <- long_table(design)
    table$b[3L] <- NA
    outside <- table$p^2
    for (formula in formulas) {
      fit <- table_fit(formula, table)
      wanted <- lm(formula, table)
      expect_equal(coef(fit), coef(wanted), label = deparse1(formula))
      expect_identical(list(fit$mode, fit$n), list(design, nobs(wanted)))
    }
    expect_equal(coef(table_fit(y ~ ., table[1:5])), coef(lm(y ~ a + b, table)))
  }
})

test_that("every family gives the coefficients of glm()", {
  models <- list(
    list(kin ~ b, binomial()), list(factor(kin) ~ b, binomial("probit")),
    list(cbind(count, 12 - count) ~ a + k, binomial()), list(count ~ a + offset(log(p)), poisson()),
    list(p ~ a, quasipoisson())
  )
  for (design in c("graph", "digraph", "twomode")) {
    table <- long_table(design)
    for (model in models) {
      wanted <- glm(model[[1L]], model[[2L]], table, control = list(epsilon = 1e-12))
      fit <- table_fit(model[[1L]], table, family = model[[2L]])
      expect_equal(coef(fit), coef(wanted), tolerance = 1e-6)
    }
  }
})

test_that("the test is that of the matrices, whatever the order of the rows", {
  for (design in c("graph", "digraph", "twomode")) {
    table <- long_table(design)
    units <- lapply(if (design == "twomode") table[ends] else list(unlist(table[ends])), sort_units)
    matrices <- lapply(c(y = "y", a = "a", k = "k"), function(value) {
      edge_matrix(table, NA, design != "graph", if (design == "twomode") units else units[[1L]],
        value = value
      )
    })
    wanted <- seeded_fit(y ~ a + k, data = matrices)
    expect_equal(seeded_fit(y ~ a + k, data = table, pair = ends), wanted)
    expect_equal(seeded_fit(y ~ a + k, table[order(table$p), ], pair = 1:2), wanted)
    if (design != "digraph") next
    expect_equal(seeded_fit(y ~ t(y), table, pair = ends), seeded_fit(y ~ t(y), matrices))
  }
})

test_that("matrices and attributes join a table by name", {
  d <- named_network()
  table <- long_table("digraph")
  age <- c(rev(d$age), other = 1)
  m <- d$z[12:1, 12:1]
  table$from_age <- age[table$from]
  table$m_ij <- m[cbind(table$from, table$to)]
  wanted <- lm(y ~ m_ij + I(abs(from_age - age[to])) + age[to] + I(a * m_ij), table)
  formulas <- c(
    y ~ m + absdiff(age) + receiver(age) + I(a * m),
    y ~ m + absdiff(from_age) + receiver("from_age") + I(a * m)
  )
  for (formula in formulas) {
    expect_equal(unname(coef(table_fit(formula, table))), unname(coef(wanted)))
  }
  fewer <- table[table$from != "A" & table$to != "A", ]
  expect_equal(unname(coef(table_fit(y ~ m, fewer))), unname(coef(lm(y ~ m_ij, fewer))))
  m <- m[rownames(m) != "A", colnames(m) != "A"]
  expect_match(complaint(table_fit(y ~ m, table)), "match.units")
  shared <- suppressMessages(table_fit(y ~ m, table, match.units = "shared"))
  expect_equal(coef(shared), coef(table_fit(y ~ m, fewer)))
  expect_match(complaint(table_fit(y ~ unname(d$z), table)), "cannot be matched by position")
  expect_match(complaint(table_fit(y ~ absdiff(1:12), table)), "cannot be matched by position")
  expect_match(complaint(table_fit(y ~ absdiff(a), table)), "differs between the rows")
  expect_match(complaint(table_fit(y ~ age, table)), "same\\(\\), absdiff")
  expect_match(complaint(table_fit(y ~ sweep(m, 1, a), table)), "mixes a column")
  expect_match(
    complaint(table_fit(y ~ absdiff(from_age), table[table$from != "A", ])), "\"A\" never"
  )
})

test_that("strata come from a column for either unit of a pair", {
  sex <- named_network()$sex
  for (design in c("graph", "digraph", "twomode")) {
    table <- transform(long_table(design), one = unname(sex[from]), two = unname(sex[to]))
    strata <- if (design == "twomode") list(rows = sex, cols = sex) else sex
    wanted <- seeded_fit(y ~ a, table, pair = ends, strata = strata)
    expect_equal(seeded_fit(y ~ a, table, pair = ends, strata = ~ one + two), wanted)
    if (design == "digraph") {
      expect_equal(seeded_fit(y ~ a, table, pair = ends, strata = one), wanted)
    }
  }
  table <- transform(long_table("digraph"), one = unname(sex[from]), two = to)
  expect_match(
    complaint(seeded_fit(y ~ a, table, pair = ends, strata = ~ one + two)), "one stratum"
  )
})

test_that("a pair in both orders counts once if its values agree", {
  table <- long_table("graph")
  wanted <- seeded_fit(y ~ a, table, pair = ends)
  both <- rbind(table, transform(reversed(table), b = 0, a = a * (1 + 1e-9)))
  expect_equal(seeded_fit(y ~ a, both, pair = ends), wanted)
  expect_equal(seeded_fit(y ~ a, both[1:70, ], pair = ends), wanted)
  expect_equal(coef(table_fit(y ~ a + b, both)), coef(lm(y ~ a + b, both)))
  expect_match(complaint(table_fit(y ~ b, both, mode = "graph")), "Row 1: .*Row 60: ")

  slip <- both[1:60, ]
  expect_match(complaint(table_fit(y ~ b, slip)), "mode = \"digraph\"")
  expect_equal(coef(table_fit(y ~ b, slip, mode = "digraph")), coef(lm(y ~ b, slip)))
  age <- named_network()$age
  expect_match(complaint(table_fit(y ~ sender(age), table)), "mode = \"digraph\".*pair_mean")
  expect_identical(table_fit(y ~ pair_mean(age), table)$mode, "graph")
  expect_equal(
    unname(coef(table_fit(y ~ sender(age), table, mode = "digraph"))),
    unname(coef(lm(y ~ age[from], table)))
  )
})

test_that("repeated pairs and self pairs get their treatment", {
  table <- long_table("digraph")
  wanted <- seeded_fit(y ~ scale(a), table, pair = ends)
  twice <- rbind(table, table[1L, ])
  expect_warning(fit <- table_fit(y ~ a, twice), "counts once", class = "robustqap_warning")
  expect_equal(coef(fit), coef(lm(y ~ a, table)))
  twice$y[1L] <- 99
  expect_match(complaint(table_fit(y ~ a, twice)), "`y` is 99.*aggregate")
  combined <- aggregate(cbind(y, a) ~ from + to, twice, mean)
  expect_equal(coef(table_fit(y ~ a, combined)), coef(lm(y ~ a, combined)))

  own <- rbind(transform(table[!duplicated(table$from), ], to = from), table)
  expect_equal(seeded_fit(y ~ scale(a), own, pair = ends), wanted)
  expect_equal(coef(table_fit(y ~ a, own, diag = TRUE)), coef(lm(y ~ a, own)))
})

test_that("two kinds of unit that are both numbered from 1 are not guessed", {
  table <- long_table("twomode")
  table[ends] <- lapply(table[ends], function(v) match(v, unique(v)))
  expect_match(complaint(table_fit(y ~ a, table)), "mode = \"twomode\"")
  expect_equal(coef(table_fit(y ~ a, table, mode = "twomode")), coef(lm(y ~ a, table)))
})

test_that("`networks` splits a table, with an intercept for each part", {
  table <- rbind(
    cbind(long_table("graph", 2L), school = 10), cbind(long_table("graph"), school = 9)
  )
  table <- table[order(table$p), ]
  expect_match(complaint(table_fit(y ~ a, table)), "`networks`")
  fit <- table_fit(y ~ a + k, table, networks = "school")
  wanted <- coef(lm(y ~ 0 + factor(school) + a + k, table))
  expect_equal(unname(c(fit$intercepts, coef(fit))), unname(wanted))
  expect_named(fit$intercepts, c("9", "10"))
  expect_identical(fit$n.units, 24L)
})

test_that("a table of pairs without `pair` is recognised, and bad columns are named", {
  for (design in c("graph", "twomode")) {
    table <- long_table(design)
    names(table)[1:2] <- c("one", "two")
    pair <- follow(complaint(mrqap_test(y ~ log(p), data = table)), "Add: ")
    expect_equal(coef(mrqap_test(y ~ a, table, pair = pair, reps = 19)), coef(lm(y ~ a, table)))
  }
  table <- long_table("graph")
  expect_match(complaint(mrqap_test(dist(y) ~ dist(a), data = table)), "Add: pair")
  expect_match(complaint(mrqap_test(y ~ a, table, pair = "from")), "two columns")
  expect_match(complaint(table_fit(y ~ a, as.list(table))), "data frame")
  expect_match(complaint(table_fit(y ~ a, table, id = "from")), "no meaning")
  expect_match(complaint(table_fit(y ~ a, table, networks = "to")), "another column")
  expect_match(complaint(mrqap_test(y ~ a, table, networks = "k")), "with `pair`")
  table$to[2L] <- " "
  expect_match(complaint(table_fit(y ~ a, table)), "missing in row 2")
})

test_that("the recipe keeps what lm() keeps for new data, and no data", {
  table <- long_table("digraph")
  formula <- y ~ poly(p, 2) + scale(a) + k
  wanted <- lm(formula, table)
  settings <- list(mode = "auto", diag = FALSE)
  recipe <- function(data, ...) {
    design_columns(regression_frame(formula, NULL, data, c(settings, list(...))), TRUE)$recipe
  }
  matrices <- lapply(c(y = "y", p = "p", a = "a", k = "k"), function(value) {
    edge_matrix(table, NA, TRUE, value = value)
  })
  for (found in list(recipe(table, pair = ends), recipe(matrices))) {
    rebuilt <- eval(attr(found$terms, "predvars"), table[1:5, ])
    expect_equal(rebuilt, eval(attr(terms(wanted), "predvars"), table[1:5, ]))
    expect_equal(found[c("xlevels", "contrasts")], unclass(wanted)[c("xlevels", "contrasts")])
    expect_false(exists("wanted", environment(found$terms), inherits = FALSE))
  }
})
