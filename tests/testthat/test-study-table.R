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
    units <- lapply(if (design == "twomode") table[ends] else list(unlist(table[ends])), unique)
    units <- lapply(units, sort, method = "radix")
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
  fit <- same_names(table_fit(y ~ a + k, table, networks = "school"))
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
  recipe <- function(data, ...) mrqap_test(formula, data = data, ..., reps = 9L)$recipe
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

test_that("residuals and fitted values follow the rows of the table", {
  for (design in c("graph", "digraph", "twomode")) {
    table <- rbind(cbind(long_table(design), g = "v"), cbind(long_table(design, 2L), g = "u"))
    table <- table[order(table$p), ]
    table$a[table$from == "2nd" | table$to == "2nd" | seq_along(table$a) == 5L] <- NA
    wanted <- glm(count ~ g + a, poisson, table, na.action = na.exclude)
    fit <- same_names(table_fit(count ~ a, table, networks = "g", family = poisson))
    expect_equal(fitted(fit), fitted(wanted), tolerance = 1e-6)
    expect_equal(residuals(fit), residuals(wanted, "response"), tolerance = 1e-6)
  }
  table <- long_table("graph")
  own <- transform(table[!duplicated(table$from), ], to = from)
  plain <- unname(residuals(lm(y ~ a, table)))
  fit <- table_fit(y ~ a, rbind(table, own, reversed(table)))
  expect_equal(unname(residuals(fit)), c(plain, rep(NA, nrow(own)), plain))
  expect_output(print(fit), "undirected pairs.*of a unit with itself")
  table <- rbind(own, table)
  expect_equal(residuals(table_fit(y ~ a, table, diag = TRUE)), residuals(lm(y ~ a, table)))
})

test_that("weights are a column in any spelling, or a matrix matched by name", {
  table <- long_table("digraph")
  wanted <- coef(lm(y ~ a + k, table, weights = count))
  m <- edge_matrix(table[rev(seq_len(nrow(table))), ], NA, TRUE, value = "count")
  outside <- table$count * 2
  for (form in alist(count, "count", ~count, table$count, outside, count / 3, m, data.frame(m))) {
    expect_equal(coef(eval(bquote(table_fit(y ~ a + k, table, weights = .(form))))), wanted)
  }
  d <- lapply(c(y = "y", a = "a", k = "k"), function(v) edge_matrix(table, NA, TRUE, value = v))
  expect_equal(seeded_fit(y ~ a + k, d, weights = m)$coefficients, unname(wanted))
  held <- c(d, w = list(m))
  expect_equal(seeded_fit(y ~ a + k, held, weights = 2 * w)$coefficients, unname(wanted))
  expect_equal(seeded_fit(d$y, d[-1L], weights = m)$coefficients, unname(wanted))
  expect_match(complaint(table_fit(y ~ a, table, weights = k)), "must hold numbers")
  expect_match(complaint(table_fit(y ~ a, table, weights = 1:3)), "each row of `data`")
  expect_match(complaint(table_fit(y ~ a, table, weights = cbind(p, p))), "one number")
  expect_match(complaint(table_fit(y ~ a, table, weights = cuont)), "no column \"cuont\"")
})

test_that("a weighted family has the deviance, AIC and weights of glm()", {
  table <- transform(long_table("graph"), w = count + 1)
  models <- list(list(count ~ b, poisson), list(kin ~ b, binomial), list(cbind(w, 4) ~ b, binomial))
  for (model in models) {
    wanted <- glm(model[[1L]], model[[2L]], table, weights = w)
    fit <- table_fit(model[[1L]], table, family = model[[2L]], weights = w)
    expect_equal(c(fit$deviance, fit$aic), c(deviance(wanted), AIC(wanted)))
    expect_equal(weights(fit), weights(wanted))
  }
})

test_that("unit_effects() is no term, and what it absorbs or a control separates is left out", {
  table <- transform(long_table("digraph"), own = nchar(from))
  wanted <- coef(lm(y ~ b:k + a + from + to, table))
  formulas <- c(y ~ unit_effects() + b:k + a, y ~ b:k + a + (unit_effects()) - 1)
  for (formula in formulas) {
    fit <- table_fit(formula, table)
    expect_equal(coef(fit), wanted[c("a", "b:khigh", "b:klow", "b:kmid")])
    expect_length(fit$intercepts, 0L)
  }
  for (test in list(NULL, c("own", "a"))) {
    expect_message(
      fit <- seeded_fit(y ~ own + a + unit_effects(), table, pair = ends, test = test), "`own`"
    )
    expect_equal(fit, seeded_fit(y ~ a + unit_effects(), table, pair = ends))
  }
  for (formula in c(y ~ a * unit_effects(), y ~ a + unit_effects(from), unit_effects() ~ a)) {
    expect_match(complaint(table_fit(formula, table)), "must stand alone|not a valid term")
  }
  table$tie <- table$kin | table$count > 3
  expect_message(fit <- table_fit(tie ~ kin + b, table, family = binomial, test = "b"), "certainty")
  expect_equal(coef(fit), coef(glm(tie ~ b, binomial, table[!table$kin, ])), tolerance = 1e-6)
  expect_identical(unname(is.na(fitted(fit))), table$kin)
})
