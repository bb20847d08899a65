# One coefficient's named draws under a null value.
# shifted: list from `shift_draws()`. theta: number, in steps. Gives `NULL` beyond the last run.
shifted_draws <- function(shifted, theta) {
  if (!is.null(shifted$polynomials)) {
    of <- function(name, power) shifted$polynomials[[paste(name, power)]]
    projection <- of("projection", 0) + theta * of("projection", 1)
    return(lapply(c(studentized = "variance", score = "null variance"), function(name) {
      # A dyadic variance can be negative, and its statistic is then undefined.
      projection / suppressWarnings(sqrt(of(name, 0) + theta * (of(name, 1) + theta * of(name, 2))))
    }))
  }
  at <- shifted$at
  if (!any(at <= theta) || !any(at >= theta)) return(NULL)
  # Lagrange's cubic through the two runs on either side.
  near <- intersect(findInterval(theta, at) + -1:2, seq_along(at))
  weights <- vapply(near, function(k) prod(((theta - at) / (at[k] - at))[setdiff(near, k)]), 0)
  lapply(shifted$runs, function(runs) drop(runs[, near, drop = FALSE] %*% weights))
}

# The p-value of a regression's own test of a coefficient, as a function of its null value in steps.
# It is 1 where there is no test, since such a value is not rejected.
shifted_p <- function(x, term) {
  shifted <- x$shifted[[term]]
  tails <- scheme_tails(x$alternative, x$design)
  p <- function(theta) {
    check <- shifted$check
    gap <- x$coefficients[[term]] - theta * shifted$step
    if (length(check)) check[["statistic"]] <- gap / x$se.jackknife[[term]]
    rule_p(rules[[x$rule]], shifted_draws(shifted, theta), tails, x$exact, check)
  }
  function(theta) min(1, if (theta == 0) x$p.value[[term]] else p(theta), na.rm = TRUE)
}

# What a result keeps for its intervals. shifted: list from `draw_sets()`, for each coefficient.
# A term whose p-value is the jackknife's keeps that interval too. Gives a named list.
shifted_field <- function(shifted, checks) {
  plain <- vapply(checks, function(own) "blind" %in% names(own) && is.na(own["clustered"]), NA)
  own <- which(lengths(shifted) > 0L & !plain)
  lapply(own, function(j) c(shifted[[j]], list(check = checks[[j]])))
}

# The limits of one coefficient from its test. Gives two numbers.
test_limits <- function(term, x, level) {
  step <- x$shifted[[term]]$step
  step * invert_test(shifted_p(x, term), x$coefficients[[term]] / step, 1 - level)
}

# The null values that a test does not reject, from the estimate out to the first that it does on
# either side. Zero is always tried, and the interval reaches over any gap to a zero that is not
# rejected, so that the two agree.
# p: function from `shifted_p()`. estimate: number, in steps. alpha: number. Gives two numbers, in
# steps; `NA` if everything is rejected.
invert_test <- function(p, estimate, alpha) {
  stands <- function(theta) p(theta) > alpha + 1e-12
  # Strata can move the permutations so far off zero that the estimate itself is rejected.
  start <- Find(stands, c(estimate + c(0, rbind(1:36, -(1:36))) / 4, 0))
  if (is.null(start)) return(c(NA_real_, NA_real_))
  zero_stands <- stands(0)
  vapply(c(-1, 1), function(side) {
    inner <- if (zero_stands && side * start < 0) 0 else start
    knots <- c(start + side * c(2, 3, 5, 9, 4^(2:10)), 0)
    for (outer in side * sort(side * knots[side * knots > side * inner])) {
      if (stands(outer)) inner <- outer else return(last_standing(stands, inner, outer))
    }
    side * Inf
  }, 0)
}

# Halve the way from a value that `stands` to one that does not. Gives the last that does.
last_standing <- function(stands, inner, outer) {
  for (step in seq_len(10L)) {
    middle <- (inner + outer) / 2
    if (stands(middle)) inner <- middle else outer <- middle
  }
  inner
}
