# Distance correlation beside Pearson's and energy's, and the ranking of models beside lme4.

#' Distance correlation, which should cost at most 1.2 times what Pearson's does
#' @param n,reps Integer.
#' @return Rows of the table.
dcor_rows <- function(n, reps) {
  x <- distances(n)
  y <- distances(n)
  agree(qap_test(x, y, method = "dcor", reps = 1L)$estimate, energy::bcdcor(x, y))
  work <- sprintf("`\"dcor\"`, n = %s, %d", figure(n), reps)
  ours <- timer(function() qap_test(x, y, method = "dcor", reps = reps))
  theirs <- extrapolated(function(reps) energy::dcor.test(x, y, R = reps), 9L, 199L, reps)
  rbind(
    versus(work, ours, "Pearson's, here", timer(function() qap_test(x, y, reps = reps))),
    versus(work, ours, "`energy::dcor.test`", theirs, 1L)
  )
}

#' The MLPE log-likelihood by lme4, with the units' design put in by hand
#' @param y,x `dist` objects.
#' @return Number.
lme4_mlpe <- function(y, x) {
  n <- attr(y, "Size")
  ends <- which(lower.tri(diag(n)), arr.ind = TRUE)
  pairs <- data.frame(y = c(y), x = c(x), unit = factor(rep_len(seq_len(n), length(y))))
  model <- lme4::lFormula(y ~ x + (1 | unit), pairs, REML = FALSE)
  model$reTrms$Zt <- Matrix::sparseMatrix(c(ends), c(row(ends)), x = 1)
  -lme4::optimizeLmer(do.call(lme4::mkLmerDevfun, model))$fval / 2
}

#' Fit and rank some models, `wins` included. lme4 fits one, and its time is multiplied.
#' @param n,count Integer: the numbers of units and of models.
#' @return A row of the table.
ranking_row <- function(n, count) {
  x <- stats::setNames(replicate(count, distances(n), simplify = FALSE), seq_len(count))
  y <- x[[1L]] + as.dist(pair_matrix(n)) / 4
  ours <- function() qap_compare(lapply(x, mrqap_test, y = y, nullhyp = "classical"))
  loadNamespace("lme4")
  one <- system.time(theirs <- lme4_mlpe(y, x[[1L]]))[["elapsed"]]
  agree(ours()$logLik[1L], theirs)
  versus(
    sprintf("`qap_compare`, n = %d, %d models", n, count), timer(ours), "lme4",
    structure(function() count * one, note = " (from 1)"), 1L
  )
}

rbind(dcor_rows(1000L, 999L), ranking_row(500L, 20L))
