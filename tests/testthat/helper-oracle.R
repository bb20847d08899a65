# A slow reference for the engine, written from the method's definitions with lm.wfit() and
# glm.fit(). It holds every design as square matrices over all units, with NA between networks and
# within modes, so that m[p, p] is the only way in which anything moves.

statistics <- c("studentized", "score", "beta", "t-value")
strategies <- c("qapx", "qapspp", "qapy", "qapfl")
tight <- stats::glm.control(epsilon = 1e-14, maxit = 200L)

# `make simulate` runs the slow tests, and every combination where others take a sample.
exhaustive <- function() nzchar(Sys.getenv("ROBUSTQAP_EXHAUSTIVE"))

# Combinations of settings: half of them, as the squares of one colour in a chessboard, so that any
# setting still meets every value of any other. The parity of `turn` picks the colour.
half_grid <- function(..., turn, all = exhaustive()) {
  colour <- rowSums(expand.grid(lapply(list(...), seq_along))) + turn
  expand.grid(..., stringsAsFactors = FALSE)[all | colour %% 2L == 0L, ]
}

# A matrix whose units differ, as the theory assumes.
random_pairs <- function(rows, cols = rows, symmetric = FALSE) {
  m <- outer(rnorm(rows), rnorm(cols), `+`) / 2 + rnorm(rows * cols)
  if (symmetric) (m + t(m)) / sqrt(2) else m
}

with_holes <- function(m, share = 0.08) {
  holes <- matrix(runif(length(m)) < share, nrow(m))
  if (isSymmetric(m)) holes[upper.tri(m)] <- t(holes)[upper.tri(m)]
  replace(m, holes, NA)
}

# One network: correlated predictors a, b and z, categories g, an offset o, and an outcome y whose
# noise depends on a. Binomial and Poisson outcomes follow the same linear predictor.
random_network <- function(size, symmetric = FALSE, holes = NULL, family = gaussian()) {
  draw <- function() random_pairs(size[1L], size[length(size)], symmetric)
  z <- draw()
  d <- list(z = z, a = draw() + z / 2 + 1, b = draw() - z / 3, o = draw() / 4, g = draw())
  d$g[] <- findInterval(d$g, quantile(d$g, 1:2 / 3))
  eta <- 0.15 * d$a - 0.1 * d$b + 0.3 * z
  d$y <- switch(sub("quasi", "", family$family),
    gaussian = 2 + eta + draw() * (1 + abs(d$a)),
    binomial = (eta + 1.5 * draw() > 0.3) + 0,
    poisson = floor(exp(0.7 + eta + d$o + draw() / 2))
  )
  d[holes] <- lapply(d[holes], with_holes)
  d
}

# From a list of networks to a list of variables, as `data` takes several networks.
by_variable <- function(networks) {
  if (length(networks) == 1L) return(networks[[1L]])
  sapply(names(networks[[1L]]), function(name) lapply(networks, `[[`, name), simplify = FALSE)
}

# The matrices `m` over all units, each unit's `network`, and the `set` within which it moves. Waves
# are networks whose units have the same `subject`.
oracle_case <- function(networks, mode, diag = FALSE, intercept = TRUE, vcov = "node",
                        family = gaussian(), waves = FALSE, effects = FALSE) {
  modes <- if (mode == "twomode") 2L else 1L
  sizes <- unlist(lapply(networks, function(d) dim(d$y)[seq_len(modes)]))
  set <- rep(seq_along(sizes), sizes)
  m <- sapply(names(networks[[1L]]), simplify = FALSE, function(name) {
    whole <- matrix(NA_real_, length(set), length(set))
    for (k in seq_along(networks)) {
      whole[set == (k - 1L) * modes + 1L, set == k * modes] <- networks[[k]][[name]]
    }
    if (!diag) diag(whole) <- NA
    whole
  })
  if (!is.null(m$g)) m[c("g1", "g2")] <- list((m$g == 1) + 0, (m$g == 2) + 0)
  list(
    m = m, set = set, network = (set - 1L) %/% modes + 1L, mode = mode, intercept = intercept,
    vcov = vcov, family = family, effects = effects,
    subject = rep_len(seq_len(length(set) / if (waves) length(networks) else 1L), length(set))
  )
}

shuffles <- function(blocks, reps) {
  shuffle <- function(units) units[sample.int(length(units))]
  t(replicate(reps, ave(seq_along(blocks), blocks, FUN = shuffle)))
}

all_orders <- function(blocks) {
  orders <- matrix(0L, 1L, 0L)
  for (block in blocks) {
    orders <- do.call(rbind, lapply(which(blocks == block), function(unit) {
      free <- orders[rowSums(orders == unit) == 0L, , drop = FALSE]
      cbind(free, rep(unit, nrow(free)))
    }))
  }
  orders
}

moved <- function(case, names, p) {
  names <- intersect(names, names(case$m))
  p <- p + seq_along(case$subject) - case$subject
  case$m[names] <- lapply(case$m[names], function(m) m[p, p])
  case
}

# A dummy for each unit, or for each sender and receiver, less those that `intercepts` or the others
# determine.
unit_dummies <- function(i, j, intercepts, mode) {
  ends <- lapply(list(i, j), function(end) outer(end, unique(c(i, j)), `==`) + 0)
  x <- cbind(intercepts, if (mode == "graph") ends[[1L]] + ends[[2L]] else do.call(cbind, ends))
  decomposition <- qr(x)
  x[, decomposition$pivot[seq_len(decomposition$rank)]]
}

# The complete cells, each undirected pair once. The prior weights `trials` and the `offset` are
# optional matrices.
oracle_cells <- function(case, columns) {
  used <- case$m[intersect(c("y", "trials", "offset", columns), names(case$m))]
  complete <- !is.na(Reduce(`+`, used))
  if (case$mode == "graph") complete[upper.tri(complete)] <- FALSE
  at <- which(complete, arr.ind = TRUE)
  network <- case$network[at[, 1L]]
  x <- matrix(unlist(lapply(used[columns], `[`, at)), nrow(at), dimnames = list(NULL, columns))
  i <- case$subject[at[, 1L]]
  j <- case$subject[at[, 2L]]
  intercepts <- outer(network, unique(network), `==`) + 0
  if (case$effects) intercepts <- unit_dummies(i, j, intercepts, case$mode)
  if (case$intercept) x <- cbind(intercepts, x)
  if (case$intercept && max(case$network) == 1L) colnames(x)[1L] <- "(Intercept)"
  list(
    x = x, y = used$y[at], i = i, j = j, at = at, network = network,
    trials = if (is.null(used$trials)) rep(1, nrow(at)) else used$trials[at],
    offset = if (is.null(used$offset)) rep(0, nrow(at)) else used$offset[at]
  )
}

# The coefficients, with the working weights and residuals at those coefficients.
oracle_fit <- function(cells, family, x = cells$x) {
  beta <- if (family$family == "gaussian") {
    lm.wfit(x, cells$y - cells$offset, cells$trials)$coefficients
  } else {
    quasi <- if (family$link == "log") quasipoisson() else quasibinomial(family$link)
    glm.fit(x, cells$y, cells$trials, offset = cells$offset, family = quasi, control = tight)$coef
  }
  eta <- drop(x %*% beta) + cells$offset
  mu <- family$linkinv(eta)
  slope <- family$mu.eta(eta)
  w <- cells$trials * slope^2 / family$variance(mu)
  list(beta = beta, mu = mu, w = w, e = (cells$y - mu) / slope)
}

oracle_meat <- function(scores, cells, case) {
  scores <- as.matrix(scores)
  if (case$vcov == "column" && case$mode != "graph") {
    return(4 * crossprod(rowsum(scores, cells$j)))
  }
  if (!is.null(case$cluster)) {
    ends <- cbind(case$cluster[cells$i], case$cluster[cells$j])
    return(crossprod(rowsum(rbind(scores, scores * (ends[, 1L] != ends[, 2L])), c(ends))))
  }
  meat <- crossprod(rowsum(rbind(scores, scores), c(cells$i, cells$j)))
  if (case$vcov != "dyadic") return(meat)
  pair <- pmin(cells$i, cells$j) * length(case$set) + pmax(cells$i, cells$j)
  meat - crossprod(rowsum(scores, pair))
}

residual <- function(v, x, w = rep(1, NROW(v))) if (ncol(x)) lm.wfit(x, v, w)$residuals else v
root <- function(v) sqrt(replace(v, v <= 0, NaN))

# A Wald statistic has no meaning unless its covariance is positive definite.
wald <- function(theta, v) {
  v <- as.matrix(v)
  if (any(diag(v) <= 0)) return(NaN)
  theta <- theta / sqrt(diag(v))
  v <- cov2cor(v)
  values <- eigen(v, symmetric = TRUE, only.values = TRUE)$values
  if (min(values) <= 1e-12 * max(abs(values))) NaN else sum(theta * solve(v, theta))
}

oracle_model <- function(case, columns) {
  cells <- oracle_cells(case, columns)
  fit <- oracle_fit(cells, case$family)
  bread <- solve(crossprod(cells$x * sqrt(fit$w)))
  known <- case$family$family %in% c("binomial", "poisson")
  dispersion <- if (known) 1 else sum(fit$w * fit$e^2) / -diff(dim(cells$x))
  robust <- bread %*% oracle_meat(cells$x * fit$w * fit$e, cells, case) %*% bread
  c(fit, list(cells = cells, robust = robust, classical = dispersion * bread))
}

# A row per statistic; a column per tested column, and "joint" for them together.
oracle_statistics <- function(case, columns, tested) {
  fit <- oracle_model(case, columns)
  x <- fit$cells$x
  at <- match(tested, colnames(x))
  null <- oracle_fit(fit$cells, case$family, x[, -at, drop = FALSE])
  scores <- function(at) {
    rest <- x[, -at, drop = FALSE]
    as.matrix(residual(x[, at], rest, null$w) * null$w * residual(null$e, rest, null$w))
  }
  score <- function(s) sum(s) / root(oracle_meat(s, fit$cells, case))
  theta <- fit$beta[at]
  each <- rbind(
    theta / root(diag(fit$robust)[at]), vapply(at, function(k) score(scores(k)), 0), theta,
    theta / sqrt(diag(fit$classical)[at])
  )
  together <- scores(at)
  joint <- c(
    wald(theta, fit$robust[at, at]),
    wald(colSums(together), oracle_meat(together, fit$cells, case)),
    sqrt(sum(theta^2)), wald(theta, fit$classical[at, at])
  )
  matrix(c(each, joint), 4L, dimnames = list(statistics, c(tested, "joint")))
}

as_matrix <- function(values, cells, case) {
  m <- matrix(NA_real_, length(case$set), length(case$set))
  if (case$mode == "graph") m[cells$at[, 2:1]] <- values
  replace(m, cells$at, values)
}

# A function from a permutation to the data that a strategy then fits.
oracle_strategy <- function(case, columns, tested, nullhyp) {
  cells <- oracle_cells(case, columns)
  rest <- cells$x[, !colnames(cells$x) %in% tested, drop = FALSE]
  w <- if (case$family$family == "gaussian") cells$trials else rep(1, nrow(rest))
  leftover <- function(v) as_matrix(residual(v, rest, w), cells, case)
  if (nullhyp == "qapspp") case$m[tested] <- lapply(tested, function(k) leftover(cells$x[, k]))
  if (nullhyp == "qapfl") {
    # Adding the controls' fitted values back would change no statistic of the tested columns.
    case$m$y <- leftover(cells$y - cells$offset)
    case$m$offset <- NULL
  }
  moving <- if (nullhyp %in% c("qapx", "qapspp")) tested else c("y", "trials", "offset")
  function(p) moved(case, moving, p)
}

# An array: statistic, by column, by the observed data and then each permutation.
oracle_draws <- function(case, columns, tested, nullhyp, permutations) {
  permute <- oracle_strategy(case, columns, tested, nullhyp)
  cases <- c(list(case), apply(permutations, 1L, permute))
  simplify2array(lapply(cases, oracle_statistics, columns, tested))
}

oracle_p <- function(values, alternative = "two.sided", exact = FALSE) {
  values <- switch(alternative, two.sided = abs(values), greater = values, less = -values)
  if (is.na(values[1L])) return(NA_real_)
  extreme <- is.na(values) | values >= values[1L] - sqrt(.Machine$double.eps) * abs(values[1L])
  mean(if (exact) extreme[-1L] else extreme)
}

# The studentized and the raw (partial) correlation of a and y.
oracle_correlation <- function(case, controls = NULL, method = "pearson") {
  cells <- oracle_cells(case, c(controls, "a"))
  v <- cbind(cells$x, y = cells$y)
  if (method == "kendall") return(c(studentized = NA, raw = oracle_tau(v, cells$network)))
  ranked <- c(controls, "a", "y")
  if (method == "spearman") v[, ranked] <- apply(v[, ranked], 2L, rank)
  r <- residual(v[, c("a", "y")], v[, !colnames(v) %in% c("a", "y"), drop = FALSE])
  product <- r[, 1L] * r[, 2L]
  ordered <- nrow(v) * if (case$mode == "graph") 2 else 1
  score <- sum(product) / sqrt(drop(oracle_meat(product, cells, case)))
  c(studentized = score * ordered / (ordered - 1), raw = cor(r)[1L, 2L])
}

oracle_tau <- function(v, network) {
  signs <- function(v) sign(outer(v, v, `-`))[outer(network, network, `==`)]
  a <- signs(v[, "a"])
  y <- signs(v[, "y"])
  sum(a * y) / sqrt(sum(a^2) * sum(y^2))
}

# Each value to a relative `tolerance`, where expect_equal() would take their mean.
expect_close <- function(object, expected, info = "", tolerance = 1e-8, floor = 1e-3) {
  object <- as.vector(object)
  expected <- as.vector(expected)
  same <- length(expected) > 0L && identical(is.na(object), is.na(expected))
  errors <- if (same) abs(object - expected) / pmax(abs(expected), floor) else Inf
  worst <- max(0, errors, na.rm = TRUE)
  testthat::expect(worst <= tolerance, paste0(
    info, ": relative error ", signif(worst, 3L), "\n  actual: ", toString(head(object)),
    "\nexpected: ", toString(head(expected))
  ))
}

# Small designs warn of few or undefined permutations; the messages have tests of their own.
quietly <- function(code) suppressWarnings(code, classes = "robustqap_warning")

# Hold one result's tests of a set of columns to `oracle_draws()`. The columns are the
# coefficients at `at`.
expect_draws <- function(result, draws, at, info = "", tolerance = 1e-8, joint = 1L) {
  statistic <- result$statistic.type
  info <- paste(info, result$nullhyp, statistic)
  own <- seq_along(at)
  values <- matrix(draws[statistic, own, ], length(at))
  p <- function(values) oracle_p(values, result$alternative, result$exact)
  found <- cbind(result$tstat[at], t(result$dist[, at, drop = FALSE]))
  # Of a guarded p-value, these draws give the lead. test-result-guarded.R has the rest.
  guarded <- result$rule == "guarded"
  equal <- guarded && result$alternative == "two.sided"
  found <- c(found, if (guarded) result$guard[at, "lead"] else result$p.value[at])
  lead <- if (equal) function(values) oracle_equal(values, result$exact) else p
  wanted <- c(values, apply(values, 1L, lead))
  if (result$family$link == "identity") {
    found <- c(found, t(result$comparison[at, c("studentized", "score", "raw")]))
    wanted <- c(wanted, apply(draws[1:3, own, , drop = FALSE], 1:2, p))
  }
  expect_close(found, wanted, info, tolerance)
  if (length(at) == 1L) return(invisible())
  together <- draws[statistic, "joint", ]
  expect_close(
    unlist(result$joint[joint, c("statistic", "df", if (!guarded) "p.value")]),
    c(together[1L], length(at), if (!guarded) oracle_p(together, "greater", result$exact)),
    paste(info, "joint"), tolerance
  )
}

# Run y ~ z + a + b under each strategy and statistic, for a alone and for a and b together.
expect_refits <- function(networks, mode, ..., nullhyp = strategies, reps = 4L, strata = NULL,
                          formula = y ~ z + a + b, kernels = list(NULL), info = "",
                          case = oracle_case(networks, mode, ...), tolerance = 1e-8,
                          all = exhaustive()) {
  blocks <- paste(case$set, unlist(strata))[!duplicated(case$subject)]
  permutations <- shuffles(blocks, reps)
  grid <- half_grid(
    statistic = statistics, kernel = seq_along(kernels), strategy = nullhyp, terms = 1:2,
    turn = permutations[1L], all = all
  )
  settings <- list(...)
  for (runs in split(grid, grid[c("strategy", "terms")])) {
    strategy <- runs$strategy[1L]
    tested <- c("a", "b")[seq_len(runs$terms[1L])]
    draws <- oracle_draws(case, c("z", "a", "b"), tested, strategy, permutations)
    for (k in seq_len(nrow(runs))) {
      kernel <- kernels[[runs$kernel[k]]]
      result <- withr::with_options(list(robustqap.engine = kernel), quietly(mrqap_test(
        formula, ..., data = by_variable(networks), mode = mode, test = tested, nullhyp = strategy,
        test.statistic = runs$statistic[k], permutations = permutations, strata = strata
      )))
      label <- c(info, mode, names(settings), case$vcov, case$family$family, unlist(kernel), tested)
      expect_draws(result, draws, tested, paste(label, collapse = " "), tolerance)
    }
  }
  fit <- oracle_model(case, c("z", "a", "b"))
  at <- match(names(coef(result)), colnames(fit$cells$x))
  expect_close(
    c(coef(result), result$se, vcov(result), nobs(result)),
    c(fit$beta[at], root(diag(fit$robust))[at], fit$robust[at, at], length(fit$e)),
    paste(info, mode, "fit"), tolerance
  )
}

# The same for qap_test(a, y).
expect_correlations <- function(networks, mode, controls = NULL, method = "pearson", diag = FALSE,
                                reps = 6L, strata = NULL, info = "") {
  case <- oracle_case(networks, mode, diag)
  permutations <- shuffles(paste(case$set, unlist(strata)), reps)
  cases <- c(list(case), apply(permutations, 1L, moved, case = case, names = "a"))
  draws <- vapply(cases, oracle_correlation, numeric(2L), controls, method)
  d <- by_variable(networks)
  for (statistic in c(if (method != "kendall") "studentized", "raw")) {
    result <- qap_test(
      d$a, d$y, if (length(controls)) d[controls],
      method = method, test.statistic = statistic, permutations = permutations, strata = strata,
      mode = mode, diag = diag
    )
    expect_close(
      c(result$statistic, result$dist, result$estimate, result$p.value, result$comparison[1:2]),
      c(draws[statistic, ], draws[2L, 1L], oracle_p(draws[statistic, ]), apply(draws, 1, oracle_p)),
      paste(info, mode, method, statistic, toString(controls), if (diag) "diag")
    )
  }
}
