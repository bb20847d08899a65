test_that("shares and estimates without each unit are those of plain refits", {
  set.seed(1)
  designs <- list(
    graph = list(random_network(12L, TRUE)), digraph = list(random_network(11L, holes = "a")),
    twomode = list(random_network(c(8L, 11L))), digraph = lapply(c(7L, 9L), random_network)
  )
  # Here the residuals rest on fewer units than any term.
  designs[[2L]][[1L]]$y[3L, ] <- 200
  for (k in seq_along(designs)) {
    mode <- names(designs)[k]
    case <- oracle_case(designs[[k]], mode)
    data <- by_variable(designs[[k]])
    fit <- mrqap_test(y ~ z + a, data = data, test = "a", mode = mode, reps = 9L)
    table <- influence(fit)
    expect_named(table, c("unit", "term", "share", "estimate"))
    expect_identical(table$term, rep(c("z", "a"), each = fit$n.units))
    for (term in c("z", "a")) {
      units <- oracle_units(case, c("z", "a"), term)
      expect_close(unlist(table[table$term == term, 3:4]), c(units$share, units$left_out), k)
    }
    expect_close(fit$n.effective[c("z", "a")], c(NA, 1 / sum(units$share^2)))
    test <- qap_test(data$a, data$y, data["z"], mode = mode, reps = 9L)
    without <- vapply(seq_along(case$set), function(unit) {
      oracle_correlation(oracle_without(case, unit), "z")[["raw"]]
    }, 0)
    expect_close(unlist(influence(test)[3:4]), c(units$share, without), k)
    expect_close(test$n.effective, fit$n.effective[["a"]])
  }
})

test_that("the elephants are named, with the estimate without them", {
  skip_if_not_installed("MASS")
  gaps <- function(animals) lapply(animals, function(v) dist(setNames(v, rownames(animals))))
  d <- gaps(MASS::mammals)
  elephants <- c("African elephant", "Asian elephant")
  rest <- gaps(MASS::mammals[!rownames(MASS::mammals) %in% elephants, ])
  set.seed(1)
  results <- list(
    qap_test(d$body, d$brain, reps = 199L), qap_test(d$brain, d$body, reps = 199L),
    mrqap_test(brain ~ body, data = d, reps = 199L)
  )
  wanted <- c(rep(cor(rest$body, rest$brain), 2L), coef(lm(c(rest$brain) ~ c(rest$body)))[[2L]])
  for (k in 1:3) {
    expect_identical(results[[k]]$carriers[[1L]]$units, elephants)
    expect_close(results[[k]]$carriers[[1L]]$estimate, wanted[k])
    expect_match(printed(results[[k]]), paste0(
      "Two of the 62 units carry.*\"African elephant\", \"Asian elephant\". ",
      "Without them the estimate is ", signif(wanted[k], 3L)
    ))
  }
  logs <- gaps(log(MASS::mammals))
  expect_no_match(printed(qap_test(logs$body, logs$brain, reps = 199L)), "! ")
})

test_that("a family is refitted without its carriers, and a failed refit is no error", {
  set.seed(2)
  v <- c(12, 11, rnorm(28L))
  a <- as.matrix(dist(v))
  y <- sparse_ties(30L, 0.4)
  fit <- mrqap_test(y ~ a, family = binomial(), reps = 19L)
  kept <- lower.tri(a) & col(a) > 2L
  expect_identical(fit$carriers$a$units, c("1", "2"))
  rest <- glm(y[kept] ~ a[kept], binomial(), control = tight)
  expect_close(fit$carriers$a$estimate, coef(rest)[2L])
  rare <- outer(v > 5, v > 5, `+`)
  expect_match(printed(mrqap_test(y ~ rare, reps = 19L)), "Without them there is no estimate")
})

test_that("a remote unit in the outcome alone is named too", {
  set.seed(3)
  v <- cbind(rnorm(40L), c(rnorm(39L), 30))
  result <- qap_test(dist(v[, 1L]), dist(v[, 2L]), reps = 19L)
  expect_identical(result$carriers$cor$units, "40")
  expect_close(result$carriers$cor$estimate, cor(dist(v[-40L, 1L]), dist(v[-40L, 2L])))
})

test_that("well-behaved data name no unit, even in balanced groups or tiny networks", {
  set.seed(4)
  named <- function(x, y) length(qap_test(x, y, reps = 1L)$carriers) > 0L
  for (n in c(6L, 12L, 40L)) {
    expect_lte(sum(replicate(40L, named(dist(rnorm(n)), dist(rnorm(n))))), 3L)
  }
  group <- gl(4L, 10L)
  expect_gt(qap_test(outer(group, group, `==`), random_pairs(40L), reps = 1L)$n.effective, 20)
})

test_that("units without pairs have no share, and statistics without a variance are refused", {
  set.seed(5)
  d <- random_network(10L, TRUE)
  d$y[2L, ] <- d$y[, 2L] <- NA
  expect_identical(influence(qap_test(d$a, d$y, reps = 9L))$unit, as.character(c(1L, 3:10)))
  kept <- influence(qap_test(d$a, d$y, reps = 9L, missing.units = "keep"))
  expect_identical(kept$share == 0, 1:10 == 2L)
  kendall <- qap_test(d$a, d$y, method = "kendall", reps = 9L)
  expect_identical(kendall$n.effective, c(tau = NA_real_))
  expect_error(influence(kendall), "no variance to share", class = "robustqap_error")
})
