# Assemble the result of `qap_test()`.
# draws: named list, for each statistic, the observed value and then that of each draw. fit: list
# from `observe_model()`, or `NULL` for statistics that have no fit. test: list from
# `check_correlation()`, with the `conf.level` and the `unmoved` terms. Gives an object of class
# `qap_test`.
new_qap_result <- function(draws, fit, test, model, scheme, settings, call) {
  side <- settings$alternative
  studentized <- test$test.statistic == "studentized"
  scheme <- note_stops(list(x = draws), scheme)
  tested <- correlation_rule(test$test.statistic)$lead(draws)
  estimate <- draws[["correlation"]][1L]
  if (is.na(tested[1L])) refuse_undefined(test, estimate)
  tails <- scheme_tails(side, scheme)
  rules_by_method <- lapply(c(studentized = "studentized", raw = "raw"), correlation_rule)
  comparison <- c(
    vapply(rules_by_method, rule_p, 0, draws, tails, scheme$exact),
    normal = reference_p(draws[["studentized-correlation"]][1L] %||% NA_real_, side)
  )
  dist <- tested[-1L]
  undefined <- sum(is.na(dist))
  check_undefined(c(x = undefined), scheme$reps)
  controls <- utils::head(names(model$terms), -1L)
  name <- switch(test$method, pearson = "cor", spearman = "rho", kendall = "tau", "statistic")
  spread <- correlation_jackknife(estimate, fit, model)
  excess <- if (!is.null(fit)) utils::tail(excess_noise(fit, model), 1L)
  guard <- if (test$rule == "guarded") {
    check <- correlation_check(estimate, spread, excess, scheme)
    guarded_parts(draws, check, side, scheme$exact)
  }
  p <- max(guard %||% comparison[[test$rule]])
  limits <- correlation_limits(estimate, spread, interval_tails(test$conf.level, side))
  result <- c(
    list(
      statistic = stats::setNames(tested[1L], if (studentized) "studentized" else name),
      p.value = p, estimate = stats::setNames(estimate, name),
      conf.int = structure(limits, conf.level = test$conf.level),
      null.value = if (test$method != "function") c(correlation = 0),
      method = qap_title(test, length(controls) > 0L, scheme), data.name = data_name(call),
      comparison = comparison, dist = dist, testval = tested[1L]
    ),
    as.list(plain_shares(tested)),
    list(
      signif = p, perm = dist, permutations = scheme$reps, undefined = undefined,
      correlation = test$method, statistic.type = test$test.statistic, controls = controls,
      jackknife = spread, guard = guard,
      diagnostics = list(
        design.effect = utils::tail(fit$design_effects, 1L), unmoved = test$unmoved,
        excess.noise = excess
      )
    ),
    correlation_influence(fit, model, name, test$method),
    design_fields(model, scheme, settings, call, test)
  )
  structure(result, class = c("qap_test", "htest"))
}

# The rule for a correlation's p-value.
# name: string, what `qap_test()` calls it. Gives an element of `rules`.
correlation_rule <- function(name) {
  rules[[switch(name, studentized = "studentized-correlation", raw = "correlation", name)]]
}

# What the guarded rule takes from a correlation's fit.
# estimate: number. spread: list from `correlation_jackknife()`. excess: number, from
# `excess_noise()`. Gives the `check` of `guarded_parts()`.
correlation_check <- function(estimate, spread, excess, scheme) {
  z <- atanh(max(-1, min(1, estimate)))
  guard_checks(z / spread$se, spread$df, excess, scheme)[[1L]]
}

# Say which units carry a correlation.
# name: string, the correlation's. method: string. Gives the same as `influence_fields()`.
correlation_influence <- function(fit, model, name, method) {
  if (is.null(fit)) {
    return(list(n.effective = stats::setNames(NA_real_, name), influence = NULL, carriers = list()))
  }
  refit <- function(rest) {
    if (method == "spearman") rest <- rank_model(rest, 1L)
    utils::tail(observe_model(rest)$statistics[["correlation"]], 1L)
  }
  left_out <- matrix(fit$left_out_correlations, dimnames = list(NULL, name))
  influence_fields(fit, model, left_out, name, refit)
}

# What the user called the two matrices.
# call: the user's call. Under `do.call()` it holds the data themselves. Gives a string.
data_name <- function(call) {
  given <- intersect(c("x", "y"), names(call))
  text <- function(arg) {
    lines <- if (is.language(call[[arg]])) deparse(call[[arg]], 60L, nlines = 2L) else arg
    paste0(lines[1L], if (length(lines) > 1L) "...")
  }
  paste(vapply(given, text, ""), collapse = " and ")
}

# The name of a test. partial: flag. Gives a string.
qap_title <- function(test, partial, scheme) {
  if (test$method == "function") return("QAP test of a user's statistic")
  paste0(
    c(guarded = "Guarded", studentized = "Studentized", raw = "Raw")[[test$rule]], " ",
    scheme$phrases$title %||% "QAP", " test of ",
    switch(test$method, pearson = "Pearson's", spearman = "Spearman's", kendall = "Kendall's"),
    if (partial) " partial", " correlation"
  )
}

# Explain why the observed data have no statistic.
# estimate: number, the observed correlation, or `NA`.
refuse_undefined <- function(test, estimate) {
  if (test$method == "function") {
    abort(
      "The function in `test.statistic` gave NA for the observed data.",
      remedy = "Make it handle missing cells; the diagonal is 0 unless `diag = TRUE`."
    )
  }
  cause <- if (is.na(estimate)) {
    c("The controls explain one of them wholly.", "Leave out the control that does.")
  } else {
    c(
      "Its variance is zero, because no unit differs from another.",
      "Use `test.statistic = \"raw\"` to test independence."
    )
  }
  abort("The statistic is undefined for the observed `x` and `y`.", cause[1L], cause[2L])
}
