# A table of the pairs that `listed` marks, with two predictors.
sparse_table <- function(listed) {
  ends <- which(listed & lower.tri(listed), arr.ind = TRUE)
  table <- data.frame(ends, a = rnorm(nrow(ends)), z = rnorm(nrow(ends)))
  transform(table, y = table$a + rnorm(nrow(ends)))
}
in_groups <- function(count, size) outer(rep(1:count, each = size), rep(1:count, each = size), `==`)

test_that("the expected number of pairs that a permutation leaves is that of enumeration", {
  withr::local_seed(1L)
  orders <- as.matrix(expand.grid(rep(list(1:5), 5L)))
  orders <- orders[apply(orders, 1L, anyDuplicated) == 0L, ]
  blocks <- c(1L, 2L, 1L, 2L, 1L)
  orders <- orders[apply(orders, 1L, function(p) all(blocks[p] == blocks)), ]
  for (mode in c("graph", "digraph")) {
    layout <- new_layout(mode, TRUE, list(list(dim = c(5L, 5L))))
    made <- function(m = matrix(runif(25L) < 0.4, 5L)) if (mode == "graph") m | t(m) else m
    slots <- function(m) if (mode == "graph") m[lower.tri(m, TRUE)] else c(m)
    moved <- made()
    fixed <- made()
    expect_equal(
      surviving_pairs(slots(moved), slots(fixed), slot_units(layout), blocks, layout),
      mean(apply(orders, 1L, function(p) sum(slots(moved[p, p] & fixed))))
    )
  }
})

test_that("connected groups are those of single linkage", {
  withr::local_seed(2L)
  for (k in 1:20) {
    ends <- replicate(2L, sample(30L, 22L, TRUE), simplify = FALSE)
    apart <- replace(matrix(1, 30L, 30L), rbind(do.call(cbind, ends), do.call(cbind, rev(ends))), 0)
    found <- connected_groups(ends, 30L)
    expect_identical(match(found, unique(found)), cutree(hclust(as.dist(apart), "single"), h = 0.5))
  }
})

test_that("stacked groups are permuted within themselves, and only where that is needed", {
  withr::local_seed(3L)
  table <- sparse_table(in_groups(20L, 6L))
  group <- stats::setNames(rep(1:20, each = 6L), 1:120)
  age <- stats::setNames(runif(120L), 1:120)
  run <- function(formula, ...) seeded_fit(formula, table, pair = 1:2, ...)
  formula <- y ~ a + absdiff(age) + unit_effects()
  found <- run(formula)
  expect_equal(found$dist[, 1L], run(formula, strata = group)$dist[, 1L])
  expect_identical(found$p.value[1L], 0.1)
  # A term with a value for every pair loses none, and moves freely as it always did.
  expect_false(isTRUE(all.equal(found$dist[, 2L], run(formula, strata = group)$dist[, 2L])))
  wider <- sparse_table(in_groups(12L, 8L))
  expect_length(mrqap_test(y ~ a, wider, pair = 1:2, reps = 9L)$notes, 0L)
  triads <- transform(sparse_table(in_groups(30L, 3L)), a = sin((row - 1L) %/% 3L))
  expect_identical(quietly(mrqap_test(y ~ a, triads, pair = 1:2, reps = 9L))$jackknifed, "a")
})

test_that("with too few pairs the default is the jackknife's p-value, in every verb", {
  withr::local_seed(4L)
  table <- sparse_table(abs(outer(1:60, 1:60, `-`)) <= 2L)
  fit <- expect_no_warning(mrqap_test(y ~ a + z, table, pair = 1:2, reps = 199L))
  expect_identical(fit$jackknifed, c("a", "z"))
  without <- t(vapply(1:60, function(k) {
    coef(lm(y ~ a + z, table[table$row != k & table$col != k, ]))
  }, numeric(3L)))
  se <- sqrt(59^2 / 60 * diag(var(without)))
  se <- pmax(se, sqrt(diag(vcov(lm(y ~ a + z, table)))))
  expect_equal(fit$p.value[-1L], 2 * pt(-abs(coef(fit) / se), 59)[-1L])
  expect_match(printed(fit), "is therefore the jackknife's")
  expect_match(quietly(qap_report(fit)), "is the jackknife's", all = FALSE)
  m <- lapply(
    c(a = "a", z = "z", y = "y"), function(v) edge_matrix(table, NA, FALSE, value = v, pair = 1:2)
  )
  expect_equal(qap_test(m$a, m$y, m$z, reps = 199L)$p.value, fit$p.value[["a"]])
  expect_equal(qap_table(m["a"], m["y"], m["z"], reps = 199L)$p.value, fit$p.value[["a"]])
  named <- quietly(update(fit, test.statistic = "score"))
  expect_identical(named$jackknifed, character())
  expect_match(printed(named), "can hardly find an effect")
})

test_that("an interaction's p-value does not depend on the reference category", {
  d <- named_network(TRUE)
  for (labels in list(c("low", "high", "high"), c("low", "mid", "high"))) {
    d$f <- replace(d$k, TRUE, labels[match(d$k, c("low", "mid", "high"))])
    p <- function(reference, ...) {
      formula <- y ~ a * relevel(f, reference)
      fit <- withr::with_seed(1L, mrqap_test(formula, d, reps = 199L, ...))
      list(interaction = utils::tail(c(fit$p.value, fit$joint$p.value), 1L), fit = fit)
    }
    last <- function(found) {
      joint <- found$fit$joint
      if (length(unique(labels)) > 2L) joint$p.value[nrow(joint)] else found$interaction[[1L]]
    }
    expect_equal(last(p("low")), last(p("high")))
    expect_false(
      isTRUE(all.equal(last(p("low", nullhyp = "qapx")), last(p("high", nullhyp = "qapx"))))
    )
    own <- grepl(":", names(coef(p("low")$fit)))
    expect_equal(p("low")$fit$dist[, own], p("low", nullhyp = "qapspp")$fit$dist[, own])
    expect_equal(p("low")$fit$dist[, !own], p("low", nullhyp = "qapx")$fit$dist[, !own])
  }
})
