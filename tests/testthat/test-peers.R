peer_data <- function(name, package) {
  skip_if_not_installed(package)
  found <- new.env()
  utils::data(list = name, package = package, envir = found)
  found[[name]]
}

vare_distances <- function() {
  chemistry <- scale(peer_data("varechem", "vegan"))
  list(
    plants = vegan::vegdist(peer_data("varespec", "vegan")), soil = dist(chemistry),
    # Rounded, for ties.
    depth = round(dist(chemistry[, "Humdepth"]), 1L)
  )
}

test_that("coefficients, t-values, pair counts and classical tests are sna::netlm()'s", {
  coleman <- peer_data("coleman", "sna")
  set.seed(1)
  both <- c(FALSE, TRUE)
  for_each(holes = both, diag = both, mode = c("digraph", "graph"), function(holes, diag, mode) {
    waves <- if (mode == "graph") sna::symmetrize(coleman) else unname(coleman)
    y <- if (holes) with_holes(waves[2L, , ]) else waves[2L, , ]
    x <- list(waves[1L, , ], waves[1L, , ] %*% waves[1L, , ])
    for (intercept in c(TRUE, FALSE)) {
      # sna warns of the holes.
      theirs <- suppressWarnings(sna::netlm(y, x, intercept, mode, diag, nullhyp = "classical"))
      ours <- mrqap_test(
        y, x,
        intercept = intercept, mode = mode, diag = diag, nullhyp = "classical",
        test.statistic = "t-value"
      )
      fields <- c(
        "coefficients", "tstat", "n", "rank", "df.residual", "pleeq", "pgreq", "pgreqabs",
        "residuals", "fitted.values"
      )
      for (field in fields) expect_close(ours[[field]], theirs[[field]], paste(mode, field))
    }
  })
})

test_that("sna::netlm() on the permutations that it draws gives the same distribution", {
  coleman <- unname(peer_data("coleman", "sna"))[, 1:30, 1:30]
  y <- coleman[2L, , ]
  x <- list(coleman[1L, , ], t(coleman[1L, , ]))
  # sna draws for one coefficient after another, the intercept first, except under qapy.
  drawn <- withr::with_seed(1L, t(replicate(30L, sample(30L))))
  # Under qapx it permutes the matrix that it has already permuted.
  chained <- Reduce(function(p, row) p[drawn[row, ]], 22:30, drawn[21L, ], accumulate = TRUE)
  used <- list(qapy = drawn[1:10, ], qapx = do.call(rbind, chained), qapspp = drawn[21:30, ])
  for (nullhyp in names(used)) for (statistic in c("t-value", "beta")) {
    theirs <- withr::with_seed(
      1L, sna::netlm(y, x, nullhyp = nullhyp, test.statistic = statistic, reps = 10L)
    )
    ours <- mrqap_test(
      y, x,
      nullhyp = nullhyp, test.statistic = statistic, permutations = used[[nullhyp]]
    )
    expect_close(ours$dist[, 3L], theirs$dist[, 3L], paste(nullhyp, statistic))
    expect_close(ours$pgreqabs[3L], theirs$pgreqabs[3L])
  }
})

test_that("sna::qaptest() with gcor carries over", {
  coleman <- peer_data("coleman", "sna")
  theirs <- withr::with_seed(1L, sna::qaptest(coleman, sna::gcor, g1 = 1, g2 = 2, reps = 5L))
  # sna relabels both matrices, which is one permutation of the first.
  p <- withr::with_seed(1L, t(replicate(5L, sample(73L)[order(sample(73L))])))
  for (statistic in list("raw", function(x, y) sna::gcor(x, y))) {
    ours <- qap_test(coleman, test.statistic = statistic, permutations = p)
    fields <- c("testval", "dist", "pgreq", "pleeq")
    expect_close(unlist(ours[fields]), unlist(theirs[fields]))
  }
})

test_that("the fit is sna::netlogit()'s", {
  coleman <- unname(peer_data("coleman", "sna"))
  for (mode in c("digraph", "graph")) {
    waves <- if (mode == "graph") sna::symmetrize(coleman) else coleman
    x <- list(waves[1L, , ], waves[1L, , ] %*% waves[1L, , ])
    theirs <- sna::netlogit(waves[2L, , ], x, mode = mode, nullhyp = "classical")
    ours <- mrqap_test(
      waves[2L, , ], x,
      family = binomial, mode = mode, nullhyp = "classical", test.statistic = "z-value"
    )
    fields <- c("coefficients", "n", "df.residual", "deviance", "aic", "bic", "fitted.values")
    for (field in fields) expect_close(ours[[field]], theirs[[field]], field, 1e-6)
    # sna stops at glm()'s default epsilon, with the weights of the step before.
    expect_close(ours$tstat, theirs$tstat, mode, 1e-3)
  }
})

test_that("statistics and p-values are vegan's on the same permutations", {
  d <- vare_distances()
  set.seed(2)
  for (method in c("pearson", "spearman", "kendall")) for (partial in c(FALSE, TRUE)) {
    p <- shuffles(rep(1L, 24L), 49L)
    theirs <- if (partial) {
      vegan::mantel.partial(d$depth, d$plants, d$soil, method, p)
    } else {
      vegan::mantel(d$depth, d$plants, method, p)
    }
    ours <- qap_test(
      d$depth, d$plants, if (partial) d$soil,
      method = method, test.statistic = "raw", alternative = "greater", permutations = p
    )
    fields <- c("statistic", "perm", "signif", "permutations")
    expect_close(unlist(ours[fields]), unlist(theirs[fields]), method)
  }
})

test_that("how() designs and strata give vegan's permutations from the same seed", {
  d <- vare_distances()
  skip_if_not_installed("permute")
  plots <- gl(4L, 6L)
  designs <- list(
    permute::how(nperm = 49L),
    permute::how(blocks = plots, nperm = 49L),
    permute::how(within = permute::Within("series"), plots = permute::Plots(plots), nperm = 49L),
    permute::how(plots = permute::Plots(gl(8L, 3L), type = "free"), nperm = 49L),
    # These two are enumerated, where vegan leaves out the observed order and adds it back.
    permute::how(within = permute::Within("series", mirror = TRUE)),
    permute::how(within = permute::Within("none"), plots = permute::Plots(plots, type = "free"))
  )
  compare <- function(design, strata = NULL) {
    theirs <- withr::with_seed(1L, suppressMessages(
      vegan::mantel(d$depth, d$soil, permutations = design, strata = strata)
    ))
    ours <- withr::with_seed(1L, qap_test(
      d$depth, d$soil,
      test.statistic = "raw", alternative = "greater", permutations = design, strata = strata
    ))
    expect_close(ours$signif, theirs$signif)
    expect_close(sort(ours$perm), sort(c(theirs$perm, if (ours$exact) theirs$statistic)))
  }
  lapply(designs, compare)
  compare(designs[[1L]], plots)
})

test_that("a call written for asnipe::mrqap.dsp() carries over", {
  set.seed(3)
  for (directed in c("undirected", "directed")) for (diagonal in c(FALSE, TRUE)) {
    d <- random_network(12L, directed == "undirected")
    fit <- withr::with_seed(1L, mrqap_test(
      formula = y ~ a + z,
      data = d, intercept = TRUE, directed = directed, diagonal = diagonal,
      test.statistic = "t-value", tol = 1e-7, randomisations = 19L, nullhyp = "qapspp"
    ))
    case <- oracle_case(list(d), if (directed == "directed") "digraph" else "graph", diagonal)
    scheme <- withr::with_seed(1L, block_scheme(case$set, 19L, FALSE))
    p <- t(sapply(1:19, scheme_permutation, scheme = scheme, units = 12L))
    values <- oracle_draws(case, c("a", "z"), "a", "qapspp", p)["t-value", "a", ]
    shares <- sapply(c("less", "greater", "two.sided"), oracle_p, values = values, exact = TRUE)
    fields <- c("test.statistic", "P.lesser", "P.greater", "P.values")
    expect_close(sapply(fit[fields], `[[`, "a"), c(values[1L], shares), directed)
  }
})
