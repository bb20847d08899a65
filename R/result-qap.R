#' Assemble the result of `qap_test()`
#' @param draws Named list: for each statistic, the observed value and then that of each draw.
#' @param fit List from `observe_model()`, or `NULL` for statistics that have no fit.
#' @param test List: the `method`, `test.statistic`, `conf.level` and `unmoved` terms.
#' @inheritParams design_fields
#' @return An object of class `qap_test`.
#' @noRd
new_qap_result <- function(draws, fit, test, model, scheme, settings, call) {
  side <- settings$alternative
  studentized <- test$test.statistic == "studentized"
  methods <- c(studentized = "studentized-correlation", raw = "correlation")
  tested <- draws[[methods[[test$test.statistic]]]]
  estimate <- draws[["correlation"]][1L]
  if (is.na(tested[1L])) refuse_undefined(test, estimate)
  comparison <- c(
    vapply(methods, function(name) rule_p(rules[[name]], draws, side, scheme$exact), 0),
    normal = reference_p(draws[["studentized-correlation"]][1L] %||% NA_real_, side)
  )
  p <- comparison[[if (studentized) "studentized" else "raw"]]
  dist <- tested[-1L]
  undefined <- sum(is.na(dist))
  check_undefined(c(x = undefined), scheme$reps)
  controls <- utils::head(names(model$terms), -1L)
  name <- switch(test$method, pearson = "cor", spearman = "rho", kendall = "tau", "statistic")
  spread <- correlation_jackknife(estimate, fit, model)
  limits <- correlation_limits(estimate, spread, interval_tails(test$conf.level, side))
  result <- c(
    list(
      statistic = stats::setNames(tested[1L], if (studentized) "studentized" else name),
      p.value = p, estimate = stats::setNames(estimate, name),
      conf.int = structure(limits, conf.level = test$conf.level),
      null.value = if (test$method != "function") c(correlation = 0),
      method = qap_title(test, length(controls) > 0L), data.name = data_name(call),
      comparison = comparison, dist = dist, testval = tested[1L]
    ),
    as.list(plain_shares(tested)),
    list(
      signif = p, perm = dist, permutations = scheme$reps, undefined = undefined,
      correlation = test$method, statistic.type = test$test.statistic, controls = controls,
      jackknife = spread,
      diagnostics = list(
        design.effect = utils::tail(fit$design_effects, 1L), unmoved = test$unmoved
      )
    ),
    design_fields(model, scheme, settings, call)
  )
  structure(result, class = c("qap_test", "htest"))
}

#' What the user called the two matrices
#' @param call The user's call. Under `do.call()` it holds the data themselves.
#' @return String.
#' @noRd
data_name <- function(call) {
  given <- intersect(c("x", "y"), names(call))
  text <- function(arg) {
    lines <- if (is.language(call[[arg]])) deparse(call[[arg]], 60L, nlines = 2L) else arg
    paste0(lines[1L], if (length(lines) > 1L) "...")
  }
  paste(vapply(given, text, ""), collapse = " and ")
}

#' The name of a test
#' @inheritParams new_qap_result
#' @param partial Flag.
#' @return String.
#' @noRd
qap_title <- function(test, partial) {
  if (test$method == "function") return("QAP test of a user's statistic")
  paste0(
    if (test$test.statistic == "studentized") "Studentized" else "Raw", " QAP test of ",
    switch(test$method, pearson = "Pearson's", spearman = "Spearman's", kendall = "Kendall's"),
    if (partial) " partial", " correlation"
  )
}

#' The jackknife of a correlation, on Fisher's z scale
#' @param estimate Number.
#' @inheritParams new_qap_result
#' @return A list of `se`, which is `NA` where there is no interval, and `df`.
#' @noRd
correlation_jackknife <- function(estimate, fit, model) {
  if (is.null(fit)) return(list(se = NA_real_, df = NA_real_))
  if (abs(estimate) > 1 - 1e-12) return(list(se = 0, df = Inf))
  jackknife(cbind(atanh(pmax(-1, pmin(1, fit$left_out_correlations)))), model)
}

#' The limits of a correlation's interval
#' @param estimate Number.
#' @param spread List from `correlation_jackknife()`.
#' @param tails Numbers from `interval_tails()`.
#' @return Two numbers, `NA` where there is no interval.
#' @noRd
correlation_limits <- function(estimate, spread, tails) {
  if (is.na(spread$se)) return(c(NA_real_, NA_real_))
  limits <- tanh(atanh(max(-1, min(1, estimate))) + stats::qt(tails, spread$df) * spread$se)
  ifelse(tails %in% 0:1, 2 * tails - 1, limits)
}

#' Explain why the observed data have no statistic
#' @inheritParams new_qap_result
#' @param estimate Number: the observed correlation, or `NA`.
#' @return Does not return.
#' @noRd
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
