shared_fit <- function(...) suppressMessages(seeded_fit(..., match.units = "shared"))

test_that("shared units give the result of the matrices subset by hand", {
  withr::local_seed(1L)
  for (symmetric in c(FALSE, TRUE, FALSE, TRUE)) {
    d <- named_network(symmetric)
    own <- replicate(4L, sample(12L, 11L), simplify = FALSE)
    kept <- Reduce(intersect, own)
    y <- d$y[own[[1L]], own[[1L]]]
    a <- d$a[own[[2L]], rev(own[[2L]])]
    b <- data.frame(d$b[own[[3L]], own[[3L]]])
    age <- d$age[own[[4L]]]
    cut <- lapply(d[c("y", "a", "b")], `[`, kept, kept)
    formula <- y ~ scale(a) + b + absdiff(age)
    wanted <- seeded_fit(formula, data = c(cut, d["age"]), missing.units = "keep")
    expect_equal(shared_fit(formula, missing.units = "keep"), wanted)
  }
})

test_that("the units that are left out are reported", {
  d <- named_network(symmetric = TRUE)
  x <- stats::as.dist(d$a[-1L, -1L])
  y <- `colnames<-`(d$y, make.names(colnames(d$y)))[-12L, -12L]
  expect_match(complaint(qap_test(x, y)), "the 10 units they share, use match.units = \"shared\"")
  expect_message(
    found <- seeded_test(x, y, match.units = "shared"), "2 units .*\"F\", \"Ana Li\"",
    class = "robustqap_message"
  )
  expect_equal(found, seeded_test(d$a[2:11, 2:11], d$y[2:11, 2:11]))
  result <- suppressMessages(qap_test(x, y, reps = 19L, match.units = "shared"))
  expect_identical(result$unshared, c("F", "Ana Li"))
  expect_output(print(result), "Left out 2 units")
  expect_silent(seeded_test(d$a, d$y[12:1, 12:1], match.units = "shared"))
  expect_message(
    seeded_test(d$a, renamed(d$y, sub("B", "b", rownames(d$y))), match.units = "shared"), "tolower"
  )
})

test_that("strata, a table, networks, two modes and random outcomes share their units too", {
  d <- named_network()
  less <- lapply(d[c("y", "a")], `[`, -3L, -3L)
  wanted <- seeded_fit(less$y, less$a, strata = d$sex)
  expect_equal(shared_fit(d$y, d$a, strata = d$sex[-3L]), wanted)
  people <- data.frame(id = names(d$sex), sex = unname(d$sex), age = unname(d$age))[c(12:4, 1:2), ]
  expect_equal(shared_fit(d$y ~ d$a, data = people, strata = ~sex), wanted)
  expect_equal(shared_fit(d$y ~ dist(age), data = people), seeded_fit(less$y, dist(d$age[-3L])))
  expect_equal(
    same_names(shared_fit(list(d$y, d$b), list(less$a, d$a))),
    same_names(seeded_fit(list(less$y, d$b), list(less$a, d$a)))
  )
  expect_equal(
    shared_fit(d$y[1:5, 6:12], d$a[5:2, 11:6]), seeded_fit(d$y[2:5, 6:11], d$a[2:5, 6:11])
  )
  random <- function(y, versions, ...) mrqap_test(y, less$a, random.y = versions, ...)$dist
  expect_equal(
    suppressMessages(random(d$y, rep(d[c("b", "p")], 10L), match.units = "shared")),
    random(less$y, lapply(rep(d[c("b", "p")], 10L), `[`, -3L, -3L))
  )
  y <- renamed(d$y, 1:12)
  expect_equal(
    shared_fit(y, renamed(d$a, 1:12)[1:9, 1:9]),
    seeded_fit(y[1:9, 1:9], unname(d$a)[1:9, 1:9])
  )
})

test_that("nothing goes by position once units are left out", {
  d <- named_network()
  a <- d$a[-1L, -1L]
  expect_match(complaint(shared_fit(d$y, list(a, unname(d$b)))), "`x2` has no unit names")
  expect_match(complaint(shared_fit(d$y ~ a + absdiff(1:11))), "cannot be matched by position")
  expect_match(complaint(shared_fit(d$y, a, strata = rep(1:2, 6L))), "`strata` has no unit names")
  expect_match(complaint(shared_fit(d$y, renamed(d$a, month.name))), "the same name in both")
})

test_that("networks that each number their units take one vector by position", {
  d <- named_network()
  y <- list(renamed(d$y[1:5, 1:5], 1:5), renamed(d$y[6:12, 6:12], 1:7))
  wanted <- seeded_fit(y, list(dist(unname(d$age[1:5])), dist(unname(d$age[6:12]))))
  people <- data.frame(id = 1:12, age = unname(d$age))
  expect_equal(seeded_fit(y ~ absdiff(age), data = people), wanted)
})
