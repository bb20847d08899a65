# The numbers of a correlation test, for `qap_test()` and for a table's row alike.
# run: an element of `run_correlations()`. test: from `check_correlation()`. side: the alternative.
# Gives a list: the `estimate`, its `jackknife` and `limits`; the `tested` statistic and its draws;
# the `tails` that they are compared on; the `guard`; the `p.value`; and the `fit`, if it has one.
correlation_test <- function(run, model, scheme, test, side) {
  draws <- run$draws
  fit <- if (test$method != "kendall") run$fit
  if (!is.null(run$fit$failure)) refuse_fit(run$fit$failure, run$fit$detail, model)
  tested <- correlation_rule(test$test.statistic)$lead(draws)
  estimate <- draws[["correlation"]][1L] %||% NA
  if (is.na(tested[1L] %||% NA)) refuse_undefined(test, estimate)
  tails <- scheme_tails(side, scheme)
  blind <- is_blind(draws, scheme$left)
  guard <- if (test$rule == "guarded") {
    checks <- coefficient_checks(fit, model, scheme)
    guarded_parts(draws, blind_check(checks[[length(checks)]], blind), side, scheme$exact)
  }
  spread <- correlation_jackknife(estimate, fit, model)
  list(
    estimate = estimate, jackknife = spread, tested = tested, tails = tails, guard = guard,
    fit = fit,
    blind = blind,
    limits = correlation_limits(estimate, spread, interval_tails(test$conf.level, side)),
    p.value = max(guard %||% rule_p(correlation_rule(test$rule), draws, tails, scheme$exact))
  )
}

# Assemble the result of `qap_test()`. test: with its `advice`.
new_qap_result <- function(run, test, model, scheme, settings, call) {
  side <- settings$alternative
  draws <- run$draws
  scheme <- note_stops(list(x = draws), scheme)
  found <- correlation_test(run, model, scheme, test, side)
  tested <- found$tested
  fit <- found$fit
  rules_by_method <- lapply(c(studentized = "studentized", raw = "raw"), correlation_rule)
  comparison <- c(
    vapply(rules_by_method, rule_p, 0, draws, found$tails, scheme$exact),
    normal = reference_p(draws[["studentized-correlation"]][1L] %||% NA_real_, side)
  )
  dist <- tested[-1L]
  undefined <- sum(is.na(dist))
  if (!found$blind) check_undefined(c(x = undefined), scheme$reps)
  guarded <- test$rule == "guarded"
  scheme$warnings <- c(scheme$warnings, few = blind_note("x"[found$blind], guarded))
  controls <- utils::head(names(model$terms), -1L)
  name <- switch(test$method, pearson = "cor", spearman = "rho", kendall = "tau", "statistic")
  if (test$method == "dcor") name <- "dcor"
  studentized <- test$test.statistic == "studentized"
  result <- c(
    list(
      statistic = stats::setNames(tested[1L], if (studentized) "studentized" else name),
      p.value = found$p.value, estimate = stats::setNames(found$estimate, name),
      conf.int = structure(found$limits, conf.level = test$conf.level),
      null.value = if (test$method != "function") c(correlation = 0),
      method = qap_title(test, length(controls) > 0L, scheme), data.name = data_name(call),
      comparison = comparison, dist = dist, testval = tested[1L]
    ),
    as.list(plain_shares(tested)),
    list(
      signif = found$p.value, perm = dist, permutations = scheme$reps, undefined = undefined,
      correlation = test$method, statistic.type = test$test.statistic, controls = controls,
      jackknife = found$jackknife, guard = found$guard, jackknifed = name[found$blind && guarded],
      diagnostics = list(
        design.effect = utils::tail(fit$design_effects, 1L), unmoved = run$unmoved,
        excess.noise = if (!is.null(fit)) utils::tail(excess_noise(fit, model), 1L)
      )
    ),
    correlation_influence(fit, model, name, test$method),
    design_fields(model, scheme, settings, call, test)
  )
  structure(result, class = c("qap_test", "htest"))
}

# The correlation of a model's outcome and its last predictor, by a method that has a fit.
observed_correlation <- function(model, method) {
  values <- transform_variables(method, model_variables(model), model$layout, 1L)
  model$predictors[] <- values[-1L]
  utils::tail(observe_model(revise(model, outcome = values[[1L]]))$statistics[["correlation"]], 1L)
}

# Say which units carry a correlation. name, method: strings. Gives what `influence_fields()` does.
correlation_influence <- function(fit, model, name, method) {
  if (is.null(fit)) {
    return(list(n.effective = stats::setNames(NA_real_, name), influence = NULL, carriers = list()))
  }
  left_out <- matrix(fit$left_out_correlations, dimnames = list(NULL, name))
  influence_fields(fit, model, left_out, name, function(rest) observed_correlation(rest, method))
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
  if (test$method == "dcor") {
    return(paste0("QAP test of the ", if (partial) "partial ", "distance correlation"))
  }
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
  cause <- if (test$method == "dcor") {
    c(
      "Unit effects or controls explain one of them wholly, as when one unit alone is different.",
      "Use `method = \"pearson\"`, or leave out such a control."
    )
  } else if (is.na(estimate)) {
    c("The controls explain one of them wholly.", "Leave out the control that does.")
  } else {
    c(
      "Its variance is zero, because no unit differs from another.",
      "Use `test.statistic = \"raw\"` to test independence."
    )
  }
  abort("The statistic is undefined for the observed `x` and `y`.", cause[1L], cause[2L])
}
