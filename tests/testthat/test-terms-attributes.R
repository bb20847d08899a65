test_that("each attribute term is the matrix that its help page gives", {
  d <- named_network()
  age <- d$age
  matrices <- list(
    "same(sex)" = outer(d$sex, d$sex, `==`), "absdiff(age)" = abs(outer(age, age, `-`)),
    "similarity(age)" = -dist(age), "pair_mean(age)" = outer(age, age, `+`) / 2,
    "sender(age)" = matrix(age, 12L, 12L), "receiver(age)" = t(matrix(age, 12L, 12L)),
    "t(receiver(sex))" = matrix(d$sex, 12L, 12L), "blocks(sex)" = outer(d$sex, d$sex, paste),
    "same(age > 40)" = outer(age > 40, age > 40, `==`), "absdiff('age')" = dist(age),
    "log1p(absdiff(age))" = log1p(dist(age))
  )
  for (term in names(matrices)) {
    found <- seeded_fit(reformulate(term, "y"), data = d)
    expect_equal(found, seeded_fit(d$y, matrices[[term]]), label = term)
  }
})

test_that("symmetric terms are right on the diagonal, and in either mode", {
  flags <- c(FALSE, TRUE)
  for (symmetric in flags) for (diag in flags) for (mode in c("auto", "digraph")) {
    d <- named_network(symmetric)
    d$mean <- outer(d$age, d$age, `+`) / 2
    d$kind <- outer(d$sex, d$sex, function(a, b) {
      if (symmetric) paste(pmin(a, b), pmax(a, b)) else paste(a, b)
    })
    fit <- function(formula) seeded_fit(formula, data = d, diag = diag, mode = mode, test = TRUE)
    expect_equal(fit(y ~ pair_mean(age) + blocks(sex)), fit(y ~ mean + kind))
    expect_equal(fit(y ~ same(sex)), fit(y ~ outer(sex, sex, `==`)))
  }
})

test_that("attributes find their units, however they are held", {
  d <- named_network()
  y <- d$y
  formula <- y ~ absdiff(age) + same(sex)
  wanted <- seeded_fit(formula, data = d)
  people <- data.frame(age = unname(d$age), sex = factor(unname(d$sex)), id = rownames(y))
  turned <- c(4:12, 1:3)
  holders <- list(
    in_order = people[1:2], named = lapply(d[c("age", "sex")], `[`, turned),
    row_names = `rownames<-`(people[1:2], people$id)[turned, ], sorted = people[turned, ],
    column = `rownames<-`(people[turned, ], NULL),
    more_people = rbind(data.frame(age = 1L, sex = "f", id = "Zed"), people),
    other_names = cbind(people[1:2], friend = people$id[c(1:8, 1:4)])
  )
  for (name in names(holders)) {
    expect_equal(seeded_fit(formula, data = holders[[name]]), wanted, label = name)
  }
  people$id[8L] <- "b"
  expect_refusal(mrqap_test(formula, data = people))
})

test_that("a column of numbers names the units only if they have such names of their own", {
  d <- named_network()
  wanted <- seeded_fit(y ~ absdiff(age), data = d)
  y <- `dimnames<-`(d$y, list(101:112, 101:112))
  people <- data.frame(id = 112:101, age = rev(unname(d$age)))
  expect_equal(seeded_fit(y ~ absdiff(age), data = people), wanted)
  dimnames(y) <- list(1:12, 1:12)
  people <- data.frame(rank = 12:1, age = unname(d$age))
  expect_warning(fit <- seeded_fit(y ~ absdiff(age), data = people), "id = \"rank\"")
  expect_equal(fit, wanted)
})

test_that("a missing or blank attribute leaves its unit out", {
  d <- named_network()
  wanted <- seeded_fit(d$y[-(1:2), -(1:2)] ~ same(sex), data = d)
  for (absent in c(NA, "", " ")) {
    d$sex[1:2] <- absent
    expect_equal(seeded_fit(y ~ same(sex), data = d), wanted)
  }
})

test_that("vertex attributes come from `data` or from a graph in the formula", {
  skip_if_not_installed("igraph")
  skip_if_not_installed("network")
  d <- named_network()
  y <- d$y
  ties <- (d$a > 1) + 0
  wanted <- seeded_fit(y ~ ties + absdiff(age) + same(sex), data = d)
  graphs <- list(
    igraph::graph_from_adjacency_matrix(ties[12:1, 12:1]), network::network(ties[12:1, 12:1])
  )
  for (name in c("age", "sex")) {
    values <- rev(unname(d[[name]]))
    graphs[[1L]] <- igraph::set_vertex_attr(graphs[[1L]], name, value = values)
    graphs[[2L]] <- network::set.vertex.attribute(graphs[[2L]], name, values)
  }
  for (graph in graphs) {
    expect_equal(seeded_fit(y ~ ties + absdiff(age) + same(sex), data = graph), wanted)
    expect_equal(seeded_fit(y ~ graph + absdiff(age) + same(sex)), wanted)
  }
})

test_that("several networks take a list, one vector, or one table for all units", {
  d <- named_network()
  members <- list(first = 1:5, second = 6:12)
  y <- lapply(members, function(at) d$y[at, at])
  ages <- lapply(members, function(at) d$age[at])
  wanted <- seeded_fit(y, lapply(ages, dist))
  people <- data.frame(id = rev(names(d$age)), age = rev(unname(d$age)))
  holders <- list(list(age = rev(ages)), list(age = unname(d$age)), list(age = rev(d$age)), people)
  for (data in holders) {
    expect_equal(seeded_fit(y ~ absdiff(age), data = data), wanted)
    expect_equal(seeded_fit(y ~ absdiff(age + 1), data = data), wanted)
  }
  expect_refusal(mrqap_test(y ~ absdiff(1:5)))
})

test_that("two-mode data take a value for each row or each column", {
  d <- named_network()
  y <- d$y[1:5, 6:12]
  wanted <- seeded_fit(y, list(matrix(d$age[1:5], 5L, 7L), t(matrix(d$sex[6:12], 7L, 5L))))
  expect_equal(seeded_fit(y ~ sender(age) + receiver(sex), data = d[c("age", "sex")]), wanted)
  people <- data.frame(id = names(d$age), age = unname(d$age), sex = unname(d$sex))[12:1, ]
  expect_equal(seeded_fit(y ~ sender(age) + receiver(sex), data = people), wanted)
  expect_refusal(mrqap_test(y ~ same(d$sex)))
})

test_that("blocks() is a control unless it is asked for", {
  d <- named_network()
  expect_silent(fit <- seeded_fit(y ~ a + b + blocks(sex), data = d, strata = d$sex))
  expect_identical(which(!is.na(fit$p.value)), 2:3)
  alone <- seeded_fit(y ~ a + b + blocks(sex), data = d, strata = d$sex, test = "b")
  expect_equal(fit$p.value[3L], alone$p.value[3L])
  asked <- seeded_fit(y ~ a + blocks(sex), data = d, test = "blocks(sex)")
  expect_identical(which(!is.na(asked$p.value)), 3:5)
})

test_that("an attribute that does not suit its term is refused", {
  d <- named_network()
  expect_refusal(mrqap_test(y ~ absdiff(sex), data = d))
  expect_refusal(mrqap_test(y ~ absdiff(age / 0), data = d))
  expect_refusal(mrqap_test(y ~ same(sex[-4]), data = d))
  expect_refusal(mrqap_test(y ~ same(1:5), data = d))
  expect_refusal(mrqap_test(y ~ same(a), data = d))
  expect_refusal(mrqap_test(y ~ same(sex, age), data = d))
  expect_refusal(mrqap_test(absdiff(age) ~ same(sex), data = d))
})
