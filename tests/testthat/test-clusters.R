# Seven sites of unequal size, two of them with one sample, in no order.
site <- c(1L, 2L, 1L, 3L, 4L, 2L, 1L, 5L, 6L, 4L, 1L, 7L, 2L, 6L, 1L, 4L, 5L, 1L)

# An oracle's case with a `cluster` for each subject, and the intercept `w` of the pairs within one.
cluster_case <- function(networks, mode, cluster, ...) {
  case <- oracle_case(networks, mode, ...)
  case$cluster <- cluster
  case$m$w <- outer(cluster[case$subject], cluster[case$subject], `==`) + 0
  case
}

# The estimate of `term` without each cluster, by refitting.
refitted_without <- function(case, columns, term) {
  vapply(unique(case$cluster), function(gone) {
    out <- case$cluster[case$subject] == gone
    case$m$y[out, ] <- case$m$y[, out] <- NA
    oracle_model(case, columns)$beta[[term]]
  }, 0)
}

# Samples whose outcome follows their site, and the distances between the sites.
nested_study <- function(sizes = 2:9) {
  site <- sample(rep(letters[seq_along(sizes)], sizes))
  places <- matrix(runif(2L * length(sizes)), ncol = 2L, dimnames = list(letters[seq_along(sizes)]))
  y <- dist(rnorm(length(sizes))[factor(site)] + rnorm(length(site), sd = 0.2))
  km <- dist(places)
  whole <- unname(as.matrix(km)[site, site])
  list(y = y, km = km, whole = whole, site = site, z = rnorm(sum(sizes)))
}

test_that("a term of the units has the oracle's statistics in every design", {
  set.seed(1)
  designs <- list(
    list(mode = "graph"), list(mode = "digraph", holes = c("y", "a")),
    list(mode = "graph", family = binomial()), list(mode = "digraph", family = poisson()),
    list(mode = "digraph", weights = TRUE), list(mode = "graph", effects = TRUE),
    list(mode = "digraph", effects = TRUE, weights = TRUE), list(mode = "graph", count = 2L),
    list(mode = "graph", count = 2L, waves = TRUE)
  )
  for (design in designs) {
    family <- design$family %||% gaussian()
    networks <- replicate(design$count %||% 1L, simplify = FALSE, {
      d <- random_network(18L, design$mode == "graph", design$holes, family)
      c(d, if (isTRUE(design$weights)) list(trials = exp(d$o)))
    })
    waves <- isTRUE(design$waves)
    # Separate networks share their clusters here.
    cluster <- rep(site, if (waves) 1L else length(networks))
    case <- cluster_case(
      networks, design$mode, cluster, family = family, waves = waves,
      effects = isTRUE(design$effects)
    )
    permutations <- shuffles(case$set[!duplicated(case$subject)], 3L)
    formula <- reformulate(c("z", "a", "b", if (case$effects) "unit_effects()"), "y")
    data <- by_variable(networks)
    for (tested in list("a", c("a", "b"))) {
      draws <- oracle_draws(case, c("z", "a", "b", "w"), tested, "qapx", permutations)
      for (statistic in c("studentized", "score")) {
        fit <- quietly(mrqap_test(
          formula, data = data, test = tested, family = family, weights = data$trials,
          waves = waves, test.statistic = statistic, permutations = permutations, cluster = cluster
        ))
        expect_draws(fit, draws, tested, toString(names(design)), 1e-7)
      }
    }
    model <- oracle_model(case, c("z", "a", "b", "w"))
    expect_close(fit$se[c("a", "same(cluster)")], sqrt(diag(model$robust))[c("a", "w")], "", 1e-7)
    if (family$family != "gaussian") next
    without <- refitted_without(case, c("z", "a", "b", "w"), "a")
    expect_close(fit$influence$estimate[, "a"], without, toString(names(design)), 1e-7)
    expect_identical(fit$df.jackknife, 6)
  }
})

test_that("a term of the clusters is permuted among them, whatever their sizes", {
  set.seed(2)
  permutations <- shuffles(rep(1L, 7L), 4L)
  level <- rnorm(7L)
  # A sum has a value within a cluster, which those of one unit do not show.
  for (a in list(as.matrix(dist(level)), outer(level, 2 * level, `+`))) {
    mode <- if (isSymmetric(a)) "graph" else "digraph"
    # Unit effects would absorb a sum.
    absorbs <- unique(c(FALSE, mode == "graph"))
    for (family in list(gaussian(), binomial())) for (effects in absorbs) {
      d <- random_network(18L, mode == "graph", "y", family)
      d$a <- unname(a[site, site])
      case <- cluster_case(list(d), mode, site, family = family, effects = effects)
      draws <- simplify2array(lapply(asplit(rbind(1:7, permutations), 1L), function(p) {
        case$m$a <- a[p[site], p[site]]
        oracle_statistics(case, c("z", "a", "w"), "a")
      }))
      for (statistic in c("studentized", "score", "beta")) {
        fit <- quietly(mrqap_test(
          reformulate(c("z", "a", if (effects) "unit_effects()"), "y"), data = d, test = "a",
          family = family, test.statistic = statistic, permutations = permutations, cluster = site
        ))
        expect_draws(fit, draws, "a", paste(mode, family$family, effects), 1e-7)
      }
      expect_identical(fit$of.clusters, "a")
    }
  }
})

test_that("a correlation enumerates the clusters within their strata, in either order of x and y", {
  set.seed(3)
  d <- random_network(18L, TRUE)
  km <- as.matrix(dist(rnorm(7L)))
  d$a <- unname(km[site, site])
  case <- cluster_case(list(d), "graph", site)
  region <- c(1L, 1L, 2L, 1L, 2L, 2L, 1L)
  draws <- apply(all_orders(region), 1L, function(p) {
    case$m$a <- km[p[site], p[site]]
    oracle_correlation(case, "w")
  })
  for (statistic in c("studentized", "raw")) for (both in list(d[c("a", "y")], d[c("y", "a")])) {
    test <- qap_test(both, test.statistic = statistic, cluster = site, strata = region[site])
    expect_true(test$exact)
    expect_close(sort(test$dist), sort(draws[statistic, ]))
  }
  expect_output(print(test), "second matrix, in whole clusters")
  # Clusters that span strata cannot trade places.
  expect_null(qap_test(d$a, d$y, cluster = site, strata = rep(1:2, 9L), reps = 19)$of.clusters)
})

test_that("the rows of two-mode data can be nested", {
  set.seed(4)
  d <- random_network(c(18L, 6L))
  a <- random_pairs(7L, 6L)
  d$a <- a[site, ]
  case <- cluster_case(list(d), "twomode", c(site, 8:13))
  permutations <- shuffles(rep(1:2, 7:6), 3L)
  draws <- simplify2array(lapply(asplit(rbind(1:13, permutations), 1L), function(p) {
    case$m$a[1:18, 19:24] <- a[p[site], p[8:13] - 7L]
    oracle_statistics(case, c("z", "a"), "a")
  }))
  fit <- quietly(mrqap_test(
    y ~ z + a, data = d, test = "a", permutations = permutations, cluster = list(rows = site)
  ))
  expect_draws(fit, draws, "a")
  expect_identical(c(fit$n.clusters, fit$df.jackknife), c(13, 5))
})

test_that("classrooms have sandwich's errors, and each its own estimates", {
  skip_if_not_installed("sandwich")
  set.seed(5)
  classes <- lapply(c(a = 7L, b = 12L, c = 9L, d = 8L, e = 10L), random_network, holes = "y")
  data <- by_variable(classes)
  fit <- mrqap_test(y ~ a + z + offset(o), data = data, cluster = TRUE, reps = 19)
  case <- cluster_case(classes, "digraph", rep(1:5, c(7L, 12L, 9L, 8L, 10L)))
  case$m$offset <- case$m$o
  cells <- oracle_cells(case, c("a", "z"))
  plain <- lm(cells$y ~ cells$x - 1, offset = cells$offset)
  wanted <- sandwich::vcovCL(plain, cells$network, type = "HC0", cadjust = FALSE)
  expect_close(vcov(fit), wanted[6:7, 6:7])
  without <- refitted_without(case, c("a", "z"), "a")
  expect_close(fit$se.jackknife[["a"]], sqrt(4 * 4 / 5 * var(without)))
  expect_identical(influence(fit)$unit[1:5], letters[1:5])

  own <- lapply(classes, function(d) {
    tidy(mrqap_test(y ~ a + z + offset(o), data = d, reps = 19), conf.int = TRUE)[-1L, ]
  })
  each <- tidy(fit, by = "network")
  expect_identical(each$network, rep(letters[1:5], each = 2L))
  expect_equal(as.list(each[-1L]), as.list(do.call(rbind, own)[names(each)[-1L]]))
})

test_that("a network has no estimate for a term that is constant in it, in a logit too", {
  set.seed(6)
  classes <- replicate(3L, random_network(14L, family = binomial()), simplify = FALSE)
  classes[[2L]]$a[] <- 1
  fit <- mrqap_test(y ~ a + z, data = by_variable(classes), family = binomial(), reps = 19)
  each <- tidy(fit, by = "network", exponentiate = TRUE)
  alone <- mrqap_test(y ~ z, data = classes[[2L]], family = binomial(), reps = 19)
  expect_equal(each$estimate[3:4], c(NA, exp(coef(alone)[["z"]])))
  expect_error(tidy(alone, by = "network"), "several networks")
})

test_that("the guarded rule's second part uses the clusters that hold the term", {
  set.seed(7)
  d <- nested_study(c(1L, 1L, 2L, 2L, 3L, 5L, 10L, 20L))
  d$y <- d$y + 2 * as.dist(d$whole)
  fit <- mrqap_test(y ~ km, data = d, cluster = ~site, reps = 499)
  same <- outer(d$site, d$site, `==`)
  left <- as.matrix(replace(d$y, TRUE, residuals(lm(c(as.dist(d$whole)) ~ c(as.dist(same))))))
  squares <- rowsum(rowSums(left^2 * ifelse(same, 0.5, 1)), d$site)
  df <- min(7, sum(squares)^2 / sum(squares^2))
  jackknife <- 2 * pt(-abs(coef(fit)[["km"]] / fit$se.jackknife[["km"]]), df)
  expect_lt(df, 7)
  expect_equal(fit$guard["km", "second"], min(jackknife, fit$comparison["km", "score"]))
  ties <- mrqap_test(I(dist(z) > 1) ~ km, d, cluster = ~site, family = binomial(), reps = 99)
  expect_gt(ties$guard["km", "second"], 0)
})

test_that("inputs that are named by the clusters are spread over their units", {
  set.seed(8)
  d <- nested_study()
  seeded <- function(code) withr::with_seed(1L, code)[c("coefficients", "p.value")]
  same_as <- function(a, b) expect_equal(seeded(a), seeded(b), ignore_attr = TRUE)
  test <- function(formula, ...) mrqap_test(formula, ..., cluster = d$site, reps = 99)
  same_as(test(y ~ log1p(km), d), test(y ~ log1p(whole), d))
  same_as(test(d$y, as.matrix(d$km)[8:1, 8:1]), test(d$y, d$whole))
  trait <- setNames(rnorm(9L), letters[9:1])
  same_as(test(d$y ~ absdiff(trait)), test(d$y ~ dist(unname(trait[d$site]))))
  table <- data.frame(site = d$site, z = d$z)
  same_as(
    mrqap_test(d$y ~ d$km + absdiff(z), table, cluster = ~site, reps = 99),
    test(y ~ whole + absdiff(z), d)
  )
  # Numbers that are both the clusters' labels and the first units'.
  numbers <- as.integer(factor(d$site))
  km <- as.matrix(dist(1:8))
  y <- as.matrix(d$y)
  same_as(
    mrqap_test(y ~ km, cluster = numbers, reps = 99), test(y ~ unname(km[numbers, numbers]))
  )
  expect_error(mrqap_test(y ~ I(y[1:30, 1:30]), cluster = numbers), "y\\[1:30, 1:30\\]")
  expect_error(test(y ~ I(as.matrix(km)[-1L, -1L]), d), "lacks some: \"a\"")

  skip_if_not_installed("ape")
  # As many tips as there are samples, which must not be taken for the samples' own distances.
  tree <- ape::rtree(44L)
  tree$tip.label <- c(letters[1:8], paste0("other", 1:36))
  d$site <- sort(d$site)
  along <- ape::cophenetic.phylo(tree)
  same_as(test(d$y ~ tree), test(d$y ~ unname(along[d$site, d$site])))
  same_as(test(d$y ~ as.dist(along)), test(d$y, tree))
})

test_that("a table's rows and a correlogram's classes are tests by cluster", {
  set.seed(9)
  d <- nested_study()
  x <- list(km = d$km, z = dist(d$z))
  rows <- withr::with_seed(1L, qap_table(x, d$y, cluster = d$site, reps = 199))
  for (k in 1:2) {
    one <- withr::with_seed(1L, qap_test(x[[k]], d$y, cluster = d$site, reps = 199))
    expect_equal(
      unlist(rows[k, c("estimate", "p.value", "conf.low", "n.effective")]),
      c(one$estimate, one$p.value, one$conf.int[1L], one$n.effective), ignore_attr = TRUE
    )
  }
  far <- median(d$km)
  classes <- withr::with_seed(1L, {
    qap_correlogram(d$y, d$km, c(0, far, 2), cluster = d$site, reps = 199)
  })
  one <- withr::with_seed(1L, qap_test((d$whole > far) + 0, d$y, cluster = d$site, reps = 199))
  expect_equal(classes$p.value[2L], one$p.value)
})

test_that("pairs within a cluster get one intercept, which every method knows", {
  set.seed(10)
  d <- nested_study()
  fit <- mrqap_test(y ~ km + absdiff(z), data = d, cluster = ~site, reps = 19)
  own <- mrqap_test(y ~ km + absdiff(z) + same(site), data = d, cluster = ~site, reps = 19)
  expect_equal(unname(coef(fit)), unname(coef(own)))
  expect_named(fit$tested, c("km", "absdiff(z)"))
  expect_identical(own$of.clusters, "km")
  expect_identical(glance(fit)$n.clusters, 8L)
  apart <- outer(d$site, d$site, `!=`)
  expect_equal(predict(fit, list(km = d$whole, z = d$z))[apart], predict(own, list(
    km = d$whole, z = d$z, site = d$site
  ))[apart])
  within <- fitted_pairs(fit, NULL, environment())$design[, "same(cluster)"]
  expect_equal(within, as.double(!apart[lower.tri(apart)]))
  # A unit that is dropped takes its cluster's label with it.
  d$y <- as.matrix(d$y)
  d$y[d$site == "a", ] <- d$y[, d$site == "a"] <- NA
  expect_identical(mrqap_test(y ~ km, data = d, cluster = ~site, reps = 19)$n.clusters, 7L)
})

test_that("what cannot allow for clusters is refused", {
  set.seed(11)
  d <- nested_study()
  test <- function(..., cluster = d$site) {
    mrqap_test(y ~ km + absdiff(z), data = d, cluster = cluster, reps = 19, ...)
  }
  expect_error(test(test.statistic = "t-value"), "in `absdiff\\(z\\)`")
  expect_error(test(nullhyp = "qapy"), "keep the clusters whole")
  expect_error(test(vcov = "dyadic"), "no meaning beside `cluster`")
  expect_error(test(exact = TRUE), "one value for each pair of clusters")
  expect_error(test(cluster = replace(d$site, 3L, NA)), "every unit a cluster")
  plain <- function(...) qap_test(d$y, dist(d$z), reps = 19, ...)
  expect_error(plain(cluster = d$site, method = "kendall"), "not studentized")
  expect_error(plain(cluster = d$site, method = "dcor"), "dcor")
  expect_error(plain(cluster = d$site, space = cbind(d$z, rev(d$z))), "cannot be used together")
  expect_error(plain(cluster = d$site > "c"), "at least 4 clusters")
  expect_error(plain(cluster = TRUE), "several networks")
  expect_null(plain(cluster = FALSE)$n.clusters)
})

test_that("a result points to `cluster` where units come in groups or networks differ", {
  set.seed(12)
  d <- nested_study()
  cautions <- function(fit) names(summary(fit)$cautions)
  fit <- mrqap_test(y ~ whole + same(site), data = d, reps = 19)
  expect_identical(fit$dependence$groups, c(whole = 8L))
  expect_true("nested" %in% cautions(fit))
  expect_identical(qap_test(d$y, d$whole, reps = 19)$dependence$groups, c(y = 8L))
  trait <- rnorm(8L)[factor(d$site)]
  expect_length(mrqap_test(d$y ~ sender(trait), reps = 19)$dependence$groups, 1L)
  expect_null(mrqap_test(y ~ same(site), data = d, reps = 19)$dependence$groups)
  expect_null(mrqap_test(dist(z) ~ whole, data = d, reps = 19)$dependence$groups)

  b <- replicate(6L, random_pairs(15L), simplify = FALSE)
  with_slopes <- function(slopes) Map(function(b, slope) slope * b + random_pairs(15L), b, slopes)
  expect_true("networks" %in% cautions(mrqap_test(with_slopes(c(-1, 1)), b, reps = 19)))
  expect_false("networks" %in% cautions(mrqap_test(with_slopes(1), b, reps = 19)))
})
