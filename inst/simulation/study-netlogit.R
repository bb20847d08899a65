# sna::netlogit() itself beside this package's version of its test, on the same permutations of the
# first data sets of one cell of study-families.R.

#' One data set
#' @param cell List: `scenario`, `n` and `effect`.
#' @return Named logical: each package's verdict, and whether their numbers agree.
netlogit_trial <- function(cell) {
  data <- family_data(cell$n, binomial(), cell$scenario, cell$effect)
  reps <- 39L
  seed <- sample.int(.Machine$integer.max, 1L)
  use_seed(seed)
  theirs <- sna::netlogit(data$y, data$x, mode = "graph", reps = reps)
  # sna draws the permutations of the intercept first, and then those of `b`.
  use_seed(seed)
  drawn <- t(replicate(2L * reps, sample.int(cell$n)))[-seq_len(reps), ]
  ours <- mrqap_test(
    data$y, data$x,
    test = "b", family = binomial(), nullhyp = "qapspp", test.statistic = "t-value",
    permutations = drawn
  )
  # sna reports the plain share, which is put on this package's scale.
  p <- c(sna = (theirs$pgreqabs[2L] * reps + 1) / (reps + 1), robustqap = ours$p.value[["b"]])
  gaps <- c(theirs$tstat[2L], theirs$dist[, 2L]) - c(ours$tstat[["b"]], ours$dist[, "b"])
  c(
    rejects(round(p, 8L)),
    same.p = abs(p[[1L]] - p[[2L]]) < 1e-8, same.statistics = max(abs(gaps)) < 0.01
  )
}

list(
  cells = crossed(family = "logit", scenario = "weak", n = 20L, effect = 0, sets = 100L),
  trial = netlogit_trial,
  seeds = "families"
)
