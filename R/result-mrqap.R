# Assemble the result of `mrqap_test()`.
# draws: list from `name_draws()`. fit: list from `observe_model()`. test: list from `check_test()`,
# with the tested `sets` and the `unmoved` terms. Gives an object of class `mrqap_test`.
new_mrqap_result <- function(draws, fit, test, model, scheme, settings, call) {
  lead <- length(fit$se) - length(model$predictors)
  labels <- c(if (lead) "(Intercept)", names(model$predictors))
  named <- function(x) stats::setNames(replace(x, is.na(x), NA), labels)
  rank <- model_rank(model)
  df <- as_count(model$survey$complete - rank)
  spread <- regression_jackknife(fit, model)
  excess <- excess_noise(fit, model)
  checks <- coefficient_checks(fit, model, scheme, spread, excess)
  by_coefficient <- function(own) {
    stats::setNames(c(vector("list", lead), own)[seq_along(labels)], labels)
  }
  columns <- by_coefficient(draws$columns)
  joint <- lapply(test$sets[lengths(test$sets) > 1L], function(set) draws$joint[[set[1L]]])
  scheme <- note_stops(c(columns, joint), scheme)
  own <- lead + unlist(test$sets)
  blind <- labels[own[unlist(Map(is_blind, columns[own], rep(test$left, lengths(test$sets))))]]
  checks <- Map(blind_check, checks, labels %in% blind)
  jackknifed <- if (test$rule == "guarded") blind[!is.na(spread$se[match(blind, labels)])]
  scheme$warnings <- c(scheme$warnings, few = blind_note(blind, length(jackknifed) > 0L))
  residual <- test$strategies != test$nullhyp
  scheme$notes <- c(scheme$notes, if (any(residual)) {
    paste0("The residuals of ", code(names(test$sets)[residual]), " were permuted (qapspp).")
  })
  tests <- coefficient_tests(columns, checks, fit, test, model, scheme, settings$alternative, df)
  # The two-sided parts of some predictors' own tests, which a joint test may draw on.
  parts <- function(set) {
    at <- lead + set
    if (set[1L] %in% unlist(test$sets[residual])) at <- at[labels[at] %in% jackknifed]
    column_parts(columns[at], checks[at], "two.sided", scheme)
  }
  tested <- lapply(test$sets, function(set) labels[lead + set])
  vcov <- fit$covariance * outer(fit$scales, fit$scales)
  dimnames(vcov) <- dimnames(spread$covariance) <- list(labels, labels)
  cells <- cell_fields(fit, model, test$family, rank)
  result <- c(
    list(coefficients = named(fit$statistics[["beta"]]), se = named(fit$se)),
    tests,
    list(
      test.statistic = tests$tstat, P.lesser = tests$pleeq, P.greater = tests$pgreq,
      P.values = tests$pgreqabs,
      joint = joint_tests(draws$joint, parts, test, scheme, reference_df(test, model, df)),
      joint.dist = joint_draws(joint, test, scheme$reps),
      vcov = vcov, se.jackknife = named(spread$se), df.jackknife = spread$df,
      vcov.jackknife = spread$covariance, p.r.squared = r_squared_p(columns, test, model, scheme),
      intercepts = network_intercepts(fit, model), names = labels, intercept = model$intercept,
      nullhyp = test$nullhyp, statistic.type = test$statistic, vcov.type = model$vcov,
      family = structure(model$family, class = "family"), rank = rank, df.residual = df,
      jackknifed = as.character(jackknifed), outcome = model$label, tested = tested,
      recipe = test$recipe, interval = test$interval, "(weights)" = cells[["weights"]],
      shifted = shifted_field(by_coefficient(draws$shifted), checks),
      diagnostics = list(
        design.effect = named(fit$design_effects),
        inflation = named(c(rep(NA, lead), fit$inflation)),
        unmoved = test$unmoved, parted = test$parted,
        blocked = any(startsWith(names(model$terms), "blocks(")), excess.noise = named(excess)
      )
    ),
    cells,
    regression_influence(fit, model, labels, unlist(tested)),
    design_fields(model, scheme, settings, call, test)
  )
  structure(result, class = "mrqap_test")
}

# What the guarded rule takes from the fit of a regression, or of a correlation: see
# `guard_checks()`.
coefficient_checks <- function(fit, model, scheme, spread = regression_jackknife(fit, model),
                               excess = excess_noise(fit, model)) {
  statistic <- fit$statistics[["beta"]] / spread$se
  checks <- guard_checks(statistic, spread$df, excess, scheme, fit$dyadic_shares)
  if (is.null(model$layout$clusters)) return(checks)
  squares <- matrix(fit$unit_squares, ncol = length(statistic))
  Map(cluster_check, checks, colSums(squares)^2 / colSums(squares^2), !is.null(model$effects))
}

# Mark the `check` of a column whose permutations are `blind`, if the jackknife can stand in.
blind_check <- function(check, blind) {
  if (blind && isTRUE(is.finite(check[["statistic"]]))) c(check, blind = 1) else check
}

# Say which units carry a regression's coefficients.
# labels: character, the names of the coefficients. tested: character, those that are tested. Gives
# the same as `influence_fields()`, with an `n.effective` for every coefficient.
regression_influence <- function(fit, model, labels, tested) {
  slopes <- function(values) utils::tail(values, length(model$predictors))
  shifts <- matrix(fit$left_out, ncol = length(labels), dimnames = list(NULL, labels))
  left_out <- shifts + rep(fit$statistics[["beta"]], each = nrow(shifts))
  refit <- function(rest) slopes(observe_model(absorb_offset(rest))$statistics[["beta"]])
  left_out <- left_out[, slopes(seq_along(labels)), drop = FALSE]
  fields <- influence_fields(fit, model, left_out, tested, refit)
  fields$n.effective <- stats::setNames(fields$n.effective[labels], labels)
  fields
}

# The parts of some coefficients' guarded p-values.
# Gives a matrix with a column from `guarded_parts()` for each, `NA` where there is no test.
column_parts <- function(columns, checks, alternative, scheme) {
  parts <- matrix(NA_real_, 3L, length(columns))
  dimnames(parts) <- list(c("lead", "second", "veto"), names(columns))
  for (j in which(lengths(columns) > 0L)) {
    parts[, j] <- guarded_parts(columns[[j]], checks[[j]], alternative, scheme$exact)
  }
  parts
}

# Test each coefficient.
# columns: list, named by coefficient: its named draws, or `NULL`. checks: list from
# `guard_checks()`. alternative: string. df: number, the residual degrees of freedom. Gives a list
# of result fields.
coefficient_tests <- function(columns, checks, fit, test, model, scheme, alternative, df) {
  labels <- names(columns)
  tails <- scheme_tails(alternative, scheme)
  tstat <- stats::setNames(fit$statistics[[test$statistic]], labels)
  # A family's score statistic comes from a fit without the term, which only a test makes.
  if (model$link != "identity" && test$statistic == "score") tstat[] <- NA
  methods <- c(studentized = "studentized", score = "score", raw = "beta")
  guard <- if (test$rule == "guarded") t(column_parts(columns, checks, alternative, scheme))
  table <- matrix(NA_real_, length(labels), 9L, dimnames = list(labels, c(
    names(methods), "normal", "p.value", "pleeq", "pgreq", "pgreqabs", "undefined"
  )))
  dist <- matrix(NA_real_, scheme$reps, length(labels), dimnames = list(NULL, labels))
  for (j in which(lengths(columns) > 0L)) {
    values <- columns[[j]][[test$statistic]]
    tstat[j] <- values[1L]
    if (!scheme$reps) next
    dist[seq_along(values[-1L]), j] <- values[-1L]
    p <- function(rule) rule_p(rule, columns[[j]], tails, scheme$exact, checks[[j]])
    table[j, -4L] <- c(
      vapply(rules[methods], p, 0), if (is.null(guard)) p(rules[[test$rule]]) else max(guard[j, ]),
      plain_shares(values), sum(is.na(values[-1L]))
    )
  }
  table[, "normal"] <- reference_p(fit$statistics[["studentized"]], alternative)
  if (!scheme$reps) {
    pivot <- if (test$statistic == "beta") fit$statistics[["t-value"]] else tstat
    sides <- c(alternative, "less", "greater", "two.sided")
    df <- reference_df(test, model, df)
    table[, 5:8] <- vapply(sides, reference_p, pivot, statistic = pivot, df = df)
  }
  column <- function(name) stats::setNames(table[, name], labels)
  check_observed(tstat[lengths(columns) > 0L], fit, model)
  sighted <- !vapply(checks, function(check) isTRUE(check["blind"] == 1), NA)
  check_undefined(column("undefined")[!is.na(tstat) & sighted], scheme$reps)
  c(
    list(
      tstat = replace(tstat, is.na(tstat), NA), comparison = table[, 1:4, drop = FALSE],
      dist = dist, guard = guard
    ),
    lapply(stats::setNames(nm = colnames(table)[5:9]), column)
  )
}

# The degrees of freedom of a test without permutations.
# Gives a number: `df` where the error variance is the classical estimate, else `Inf`.
reference_df <- function(test, model, df) {
  estimated <- model$link == "identity" || model$quasi
  if (estimated && test$statistic %in% c("beta", "t-value")) df else Inf
}

# Warn of tested terms whose observed statistic is infinite or undefined. tstat: named numeric.
check_observed <- function(tstat, fit, model) {
  if (all(is.finite(tstat))) return(invisible())
  cause <- if (fit$residual_length == 0) {
    c("The predictors give the outcome exactly.", "Check that the outcome is not among them.")
  } else if (model$vcov == "dyadic") {
    c(
      "The dyadic variance is not positive, as can happen with few units.", "Use `vcov = \"node\"`."
    )
  } else {
    c("Every unit's score is zero.", "Use `test.statistic = \"beta\"` to test independence.")
  }
  terms <- code(names(tstat)[!is.finite(tstat)])
  warn(c("The observed statistic of ", terms, " is infinite or undefined."), cause[1L], cause[2L])
}

# Test each set of several columns.
# joint: list, `joint` of `name_draws()`. parts: function from a set to its `column_parts()`; a
# plain rule never calls it. df: number from `reference_df()`. Gives a data frame.
joint_tests <- function(joint, parts, test, scheme, df) {
  sets <- test$sets[lengths(test$sets) > 1L]
  rows <- vapply(sets, function(set) {
    draws <- joint[[set[1L]]]
    values <- draws[[test$statistic]]
    wald <- draws[[if (test$statistic == "score") "score" else "studentized"]][1L]
    normal <- never_zero(stats::pchisq(wald, length(set), lower.tail = FALSE))
    p <- if (scheme$reps) {
      rules[[test$rule]]$joint(draws, parts(set), scheme$exact)
    } else if (test$statistic %in% c("beta", "t-value")) {
      ratio <- draws[["t-value"]][1L] / length(set)
      never_zero(stats::pf(ratio, length(set), df, lower.tail = FALSE))
    } else {
      normal
    }
    c(values[1L], p, normal, sum(is.na(values[-1L])))
  }, numeric(4L), USE.NAMES = FALSE)
  if (anyNA(rows[1L, ])) {
    warn(
      c("The joint statistic of ", code(names(sets)[is.na(rows[1L, ])]), " is undefined."),
      "The robust covariance of its columns is singular.", "Test fewer columns together."
    )
  }
  check_undefined(stats::setNames(rows[4L, ], names(sets))[!is.na(rows[1L, ])], scheme$reps)
  list2DF(list(
    term = names(sets), statistic = rows[1L, ], df = unname(lengths(sets)), p.value = rows[2L, ],
    p.normal = rows[3L, ]
  ))
}

# The joint statistics of each permutation.
# joint: list, named by set: its joint test's named draws. reps: integer. A test that stopped sooner
# is padded with `NA`. Gives a matrix with a named column for each row of `joint_tests()`.
joint_draws <- function(joint, test, reps) {
  values <- vapply(joint, function(own) own[[test$statistic]][1L + seq_len(reps)], numeric(reps))
  matrix(values, reps, length(joint), dimnames = list(NULL, names(joint)))
}

# Each network's intercept. Gives named numeric; empty without an intercept.
network_intercepts <- function(fit, model) {
  if (!model$intercept || length(model$effects)) return(numeric())
  intercepts <- replace(fit$intercepts, !occupied_networks(model), NA)
  stats::setNames(intercepts, network_labels(model$layout))
}

# The fields with a value for each complete cell, and those that sum them up.
# family: a `family` object. rank: integer. Gives a list of result fields.
cell_fields <- function(fit, model, family, rank) {
  slots <- complete_slots(model)
  total <- sum(slot_counts(model$layout))
  cells <- list(layout = model$layout, absent = if (length(slots) < total) seq_len(total)[-slots])
  if (!is.null(model$rows)) {
    rows <- table_slots(model$rows, model$layout)
    cells$rows <- stats::setNames(match(rows, slots), names(rows))
  }
  weights <- if (!is.null(model$weights)) .subset(model$weights, slots)
  if (model$link == "identity") {
    return(list(
      fitted.values = .subset(model$outcome, slots) - fit$cells, residuals = fit$cells,
      r.squared = fit$r_squared, sigma = fit$residual_length / sqrt(length(slots) - rank),
      weights = weights, cells = cells, columns = kept_columns(model, slots)
    ))
  }
  y <- .subset(model$outcome, slots)
  mean <- family$linkinv(fit$cells)
  prior <- weights %||% rep(1, length(y))
  trials <- model$trials[slots] %||% rep(1, length(y))
  deviance <- sum(family$dev.resids(y, mean, prior))
  # As in glm(), flows that are not whole numbers have no likelihood.
  counts <- y * if (family$family == "binomial" && all(trials <= 1)) prior else trials
  whole <- all(abs(counts - round(counts)) < 1e-7)
  misfit <- if (whole) family$aic(y, trials, mean, prior, deviance) else NA_real_
  list(
    fitted.values = mean, residuals = y - mean, linear.predictors = fit$cells, deviance = deviance,
    aic = misfit + 2 * rank, bic = misfit + log(length(y)) * rank, weights = weights,
    cells = cells, columns = kept_columns(model, slots)
  )
}

# The predictors that a result keeps, unless they are large, so that fits made in a loop or read
# from a file can be compared. slots: the complete ones. Gives what `fitted_columns()` does.
kept_columns <- function(model, slots) {
  if (as.double(length(slots)) * length(model$predictors) > 2^21) return(NULL)
  columns <- vapply(model$predictors, .subset, numeric(length(slots)), slots, USE.NAMES = FALSE)
  structure(columns, term = rep(names(model$terms), lengths(model$terms)))
}

# The p-value of R-squared, where every draw refits the same design to the permuted outcome. Any
# coefficient over its t-value is then the same multiple of the residuals' length. Gives a number.
r_squared_p <- function(columns, test, model, scheme) {
  same <- model$link == "identity" && is.null(model$weights) && count_holes(model) == 0
  if (test$nullhyp != "qapy" || !same || length(scheme$stopped)) return(NA_real_)
  sizes <- lapply(Filter(length, unname(columns)), function(own) own$beta / own[["t-value"]])
  fit <- do.call(pmax, c(lapply(sizes, function(size) size[1L] / size), na.rm = TRUE))
  rule_p(rules$beta, list(beta = fit), "greater", scheme$exact)
}
