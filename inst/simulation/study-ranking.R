# qap_compare(): how often the true one of five much alike distances ranks first.
#
# Each simulated distance is between the units' places, blurred anew. The noise belongs to the
# pairs; or to the units too, as the MLPE model has it; or is a distance in a skewed trait, or in
# one that follows the map. `needless` counts how often the AIC prefers to add the distance in
# another such trait, which it would in 16% of data sets if the likelihood were right.

#' One data set
#' @param cell List: `noise` and `n`.
#' @return Named logical. `always.wins` flags that `wins` is 1 for the best model.
ranking_trial <- function(cell) {
  n <- cell$n
  places <- matrix(runif(2L * n), n)
  x <- replicate(5L, as.matrix(dist(places + rnorm(2L * n, sd = 0.06))), simplify = FALSE)
  trait <- function() {
    if (cell$noise != "mapped trait") return(as.matrix(dist(rexp(n))))
    as.matrix(dist(crossprod(chol(exp(-as.matrix(dist(places)))), rnorm(n))))
  }
  noise <- switch(cell$noise, pairs = 0, units = pair_sum(rnorm(n)), trait())
  y <- x[[1L]] + 0.15 * pair_noise(n) + 0.3 * noise
  fit <- function(...) mrqap_test(y, list(...), nullhyp = "classical")
  fits <- stats::setNames(lapply(x, fit), c("true", 2:5))
  ranked <- qap_compare(fits)
  right <- ranked$model[1L] == "true"
  sure <- ranked$wins[1L] == 1
  added <- qap_compare(true = fits$true, more = fit(x[[1L]], trait()))
  c(
    mlpe = right, mantel = ranked$model[which.max(ranked$r.squared)] == "true",
    always.wins = sure, wrong.always.wins = sure && !right, needless = added$model[1L] == "more"
  )
}

list(
  cells = crossed(
    noise = c("pairs", "units", "skewed trait", "mapped trait"), n = c(10L, 20L), sets = 300L
  ),
  trial = ranking_trial
)
