# Three waves as one table and as lists of matrices: a unit leaves, and another joins.
wave_data <- function(design) {
  gone <- list("2nd", character(), c("A", "%s"))
  table <- do.call(rbind, lapply(3:1, function(k) {
    wave <- cbind(long_table(design, k), year = 2000 + k)
    wave[!wave$from %in% gone[[k]] & !wave$to %in% gone[[k]], ]
  }))
  lists <- lapply(c(y = "y", a = "a", k = "k", p = "p"), function(value) {
    lapply(split(table, table$year), edge_matrix, NA, design != "graph",
      value = value, twomode = design == "twomode"
    )
  })
  list(table = table, lists = lists)
}
classical <- function(...) mrqap_test(..., nullhyp = "classical")

test_that("waves whose units join and leave give lm() with an intercept each", {
  for (design in c("graph", "digraph", "twomode")) {
    d <- wave_data(design)
    wanted <- lm(y ~ 0 + factor(year) + a + k, d$table, weights = p)
    fits <- list(
      classical(y ~ a + k, d$table, pair = 1:2, waves = "year", weights = p),
      classical(y ~ a + k, d$lists, waves = TRUE, weights = p),
      classical(d$lists$y, d$lists[c("a", "k")], waves = TRUE, weights = rev(d$lists$p))
    )
    for (fit in fits) {
      expect_equal(unname(c(fit$intercepts, coef(fit))), unname(coef(wanted)))
      expect_identical(list(fit$mode, fit$n.units, fit$n), list(design, 12L, nobs(wanted)))
    }
    expect_equal(residuals(fits[[1L]]), residuals(wanted))
  }
})

test_that("a matrix or attribute holds for all waves, or is given for each", {
  d <- wave_data("digraph")
  fixed <- named_network()
  m <- fixed$z[12:1, 12:1]
  age <- fixed$age
  ages <- lapply(1:3, function(k) age[rownames(d$lists$y[[k]])]^k)
  table <- transform(
    d$table,
    m_ij = m[cbind(from, to)], gap = abs(age[from] - age[to]), own = unname(age[from]^(year - 2000))
  )
  wanted <- unname(coef(lm(y ~ factor(year) + m_ij + gap + own, table))[-(1:3)])
  fits <- list(
    classical(y ~ m + absdiff(age) + sender(ages), d$lists, waves = TRUE),
    classical(y ~ m + absdiff(age) + sender(own), table, pair = 1:2, waves = "year")
  )
  for (fit in fits) expect_equal(unname(coef(fit)), wanted)
})

test_that("a unit has one stratum for all waves", {
  sex <- named_network()$sex
  for (design in c("digraph", "twomode")) {
    table <- transform(wave_data(design)$table, one = unname(sex[from]), two = unname(sex[to]))
    run <- function(...) seeded_fit(y ~ a, table, pair = 1:2, waves = "year", ...)
    wanted <- run(strata = if (design == "twomode") list(rows = sex, cols = sex) else sex)
    expect_false(identical(wanted$dist, run()$dist))
    expect_equal(run(strata = ~ one + two), wanted)
    expect_match(complaint(run(strata = ~year)), "one stratum")
  }
})

test_that("waves that cannot be lined up are refused", {
  d <- wave_data("digraph")
  y <- d$lists$y
  a <- d$lists$a
  run <- function(...) classical(..., waves = TRUE)
  expect_match(complaint(run(y, lapply(a, unname))), "cannot be matched by position")
  expect_match(complaint(run(y ~ absdiff(1:12))), "cannot be matched by position")
  expect_match(complaint(run(y[[2L]], a[[2L]])), "must be a list")
  expect_match(complaint(run(y, list(a = a[[1L]], b = a))), "match.units")
  wanted <- coef(run(y, a))
  y[[2L]] <- renamed(y[[2L]], paste0(rownames(y[[2L]]), "_t2"))
  follow(complaint(run(y, a)), "Remove it with: ")
  expect_equal(coef(run(y, a)), wanted)
  y[[2L]] <- renamed(y[[2L]], sub("B", "b", rownames(y[[2L]])))
  expect_match(complaint(run(y, y)), "old units under new names")
  expect_match(complaint(run(y ~ a, d$table, pair = 1:2)), "must name a column")
  expect_match(
    complaint(classical(y ~ a, d$table, pair = 1:2, waves = "year", networks = "k")),
    "cannot be used together"
  )
})
