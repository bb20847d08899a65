# Whole calls beside the peers, on the same data. Each pair must first agree on the estimate.

#' The Mantel test
#' @return Rows of the table.
mantel_rows <- function() {
  ours <- function(d, reps) timer(qap_test, d$x, d$y, reps = reps)
  skbio <- function(d, reps) function() skbio_seconds(d$x, d$y, reps)
  small <- list(x = distances(1000L), y = distances(1000L))
  large <- list(x = distances(5000L), y = distances(5000L))
  agree(qap_test(small$x, small$y, reps = 1L)$estimate, cor(small$x, small$y))
  vegan <- function(reps) vegan::mantel(small$x, small$y, permutations = reps)
  # One time of ours stands against both peers.
  timers <- list(ours(small, 999L), skbio(small, 999L), extrapolated(vegan, 9L, 99L, 999L))
  times <- in_turn(timers, 1L)
  rbind(
    compared("`qap_test`, n = 1,000, 999", "scikit-bio `mantel`", times[1:2]),
    replace(compared("", "`vegan::mantel`", times[-2L], attr(timers[[3L]], "note")), 2L, ""),
    versus(
      "its checks and set-up, n = 5,000", ours(large, 1L), "`cor()`", timer(cor, large$x, large$y)
    )
  )
}

#' The fixed cost of a call
#' @return Rows of the table.
small_rows <- function() {
  d <- regression_data(2L, 20L)
  x <- as.dist(d$x$x1)
  y <- as.dist(d$y)
  netlm <- function() sna::netlm(d$y, d$x, mode = "graph", reps = 99L)
  rbind(
    versus(
      "`qap_test`, n = 20, 99", timer(function() qap_test(x, y, reps = 99L)),
      "`vegan::mantel`", timer(function() vegan::mantel(x, y, permutations = 99L)), 5L
    ),
    versus(
      "`qapx`, n = 20, 2 predictors, 99", timer(function() mrqap_test(d$y, d$x, reps = 99L)),
      "`sna::netlm`", timer(netlm), 5L
    )
  )
}

#' Least squares
#' @return Rows of the table.
regression_rows <- function() {
  d <- regression_data(5L, 200L)
  ours <- function(nullhyp) mrqap_test(d$y, d$x, nullhyp = nullhyp, reps = 1000L)
  netlm <- function(reps) sna::netlm(d$y, d$x, mode = "graph", nullhyp = "qapspp", reps = reps)
  lower <- as.data.frame(lapply(c(list(y = d$y), d$x), function(m) m[lower.tri(m)]))
  mrm <- function() ecodist::MRM(y ~ x1 + x2 + x3 + x4 + x5, data = lower, nperm = 1000L)
  agree(coef(ours("qapspp")), netlm(2L)$coefficients)
  agree(coef(ours("qapy")), mrm()$coef[, 1L])
  rbind(
    versus(
      "`qapspp`, n = 200, 5 predictors, 1,000", timer(ours, "qapspp"),
      "`sna::netlm`", extrapolated(netlm, 2L, 12L, 1000L), 1L
    ),
    versus("`qapy`, the same data", timer(ours, "qapy"), "`ecodist::MRM`", timer(mrm))
  )
}

#' Logistic regression
#' @return Rows of the table.
logistic_rows <- function() {
  d <- regression_data(4L, 100L)
  ties <- (d$y > 1) + 0
  ours <- function(...) mrqap_test(ties, d$x, family = binomial(), reps = 1000L, ...)
  refit <- function() ours(nullhyp = "qapspp", test.statistic = "t-value")
  netlogit <- function(reps) sna::netlogit(ties, d$x, mode = "graph", reps = reps)
  agree(coef(ours()), netlogit(2L)$coefficients)
  theirs <- extrapolated(netlogit, 2L, 32L, 1000L)
  rbind(
    versus("logit score, n = 100, 4 predictors, 1,000", timer(ours), "`sna::netlogit`", theirs, 1L),
    versus("logit refitted, as sna does", timer(refit), "`sna::netlogit`", theirs, 1L)
  )
}

#' The paper's case study, where holes travel with the permuted matrices
#' @return A row of the table, or `NULL` where the data cannot be had.
case_study_row <- function() {
  d <- tryCatch(elmer_data()$sample1, robustqap_error = function(e) {
    message("Skipping the case study. ", conditionMessage(e))
  })
  if (is.null(d)) return(NULL)
  tested <- c("depression_mean", "depression_similarity", "mean_x_similarity", "mean_x_friends")
  terms <- c("one_female", "both_female", "age_mean", "age_similarity", "friends", tested)
  formula <- reformulate(terms, "interaction")
  ours <- function() {
    mrqap_test(
      formula,
      data = d, test = tested, vcov = "column", missing.units = "keep", reps = 2000L
    )
  }
  off <- row(d$interaction) != col(d$interaction)
  refit <- function(p) {
    d[tested] <- lapply(d[tested], function(m) m[p, p])
    cells <- data.frame(lapply(d[c("interaction", terms)], `[`, off), column = col(off)[off])
    cells <- na.omit(cells)
    fit <- lm(formula, cells)
    coef(fit) / sqrt(4 * diag(clubSandwich::vcovCR(fit, cells$column, "CR0")))
  }
  agree(ours()$tstat, refit(seq_len(nrow(off))))
  loop <- function(reps) replicate(reps, refit(sample(nrow(off))))
  versus(
    "the case study, 2,000", timer(ours), "`lm()` and clubSandwich",
    extrapolated(loop, 20L, 220L, 2000L), 1L
  )
}

rbind(
  mantel_rows(), regression_rows(), case_study_row(), logistic_rows(), small_rows()
)
