# Whole calls beside the peers, on the same data. Each pair must first agree on the estimate.

#' One row of the table
#' @param work,peer String.
#' @param ours,theirs Timers.
#' @inheritParams in_turn
#' @return Named character.
versus <- function(work, ours, peer, theirs, rounds = 5L) {
  times <- in_turn(list(ours, theirs), rounds)
  c(
    Work = work, robustqap = time_text(times[1L]), Peer = peer,
    "Its time" = paste0(time_text(times[2L]), attr(theirs, "note")),
    Ratio = figure(times[2L] / times[1L], "x")
  )
}

#' Stop unless two packages did the same work
#' @param ours,theirs Numeric.
#' @return `NULL`, invisibly.
agree <- function(ours, theirs) {
  stopifnot(all.equal(as.vector(ours), as.vector(theirs), tolerance = 1e-6))
}

#' Time the faster of scikit-bio's engines, given the same cores
#' @param x,y `dist` objects.
#' @param reps Integer.
#' @return Number of seconds.
skbio_seconds <- function(x, y, reps) {
  files <- tempfile(c("x", "y"))
  on.exit(unlink(files))
  Map(writeBin, list(as.vector(x), as.vector(y)), files)
  said <- system2(
    Sys.getenv("ROBUSTQAP_PYTHON", "python3"), c("bench/mantel.py", files, reps),
    stdout = TRUE, env = paste0(c("OMP_NUM_THREADS=", "NUMBA_NUM_THREADS="), cores)
  )
  said <- scan(text = said, quiet = TRUE)
  agree(cor(x, y), said[1L])
  said[2L]
}

#' The Mantel test
#' @param n,reps Integer.
#' @param vegan Flag: time vegan too?
#' @return Rows of the table.
mantel_rows <- function(n, reps, vegan) {
  x <- distances(n)
  y <- distances(n)
  agree(qap_test(x, y, reps = 1L)$estimate, cor(x, y))
  work <- sprintf("`qap_test`, n = %s, %d", figure(n), reps)
  ours <- timer(function() qap_test(x, y, reps = reps))
  mantel <- function() vegan::mantel(x, y, permutations = reps)
  rbind(
    versus(work, ours, "scikit-bio `mantel`", function() skbio_seconds(x, y, reps), 3L),
    if (vegan) versus(work, ours, "`vegan::mantel`", timer(mantel), rounds = 1L)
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
      "`vegan::mantel`", timer(function() vegan::mantel(x, y, permutations = 99L)), 9L
    ),
    versus(
      "`qapx`, n = 20, 2 predictors, 99", timer(function() mrqap_test(d$y, d$x, reps = 99L)),
      "`sna::netlm`", timer(netlm), 9L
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
      "`sna::netlm`", extrapolated(netlm, 2L, 12L, 1000L), 3L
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
    versus("logit score, n = 100, 4 predictors, 1,000", timer(ours), "`sna::netlogit`", theirs, 3L),
    versus("logit refitted, as sna does", timer(refit), "`sna::netlogit`", theirs, 3L)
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
    extrapolated(loop, 20L, 220L, 2000L), 3L
  )
}

rbind(
  mantel_rows(1000L, 999L, vegan = TRUE), mantel_rows(5000L, 199L, vegan = FALSE),
  regression_rows(), case_study_row(), logistic_rows(), small_rows()
)
