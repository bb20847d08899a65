# The guarded default under the other strategies, designs and verbs, in the weak scenario.

#' Test `b` in one form
#' @param form String.
#' @inheritParams linear_data
#' @return A function of further arguments of the verb, which gives the p-value of one data set.
form_tester <- function(form, n, effect) {
  data <- switch(form,
    "two-mode 60 columns" = crossed_data(rnorm(n), rnorm(60L), effect),
    "networks of 10" = several_data(rep(10L, n / 10L), effect),
    logistic = family_data(n, binomial(), "weak", 2 * effect),
    linear_data(n, "weak", effect)
  )
  if (form %in% c("pearson", "spearman")) {
    y <- data$y - data$x$control
    return(function(...) qap_test(data$x$b, y, method = form, ...)$p.value)
  }
  options <- switch(form,
    "one-sided" = list(alternative = "greater"), logistic = list(family = "binomial"),
    strata = list(strata = rep(1:2, n / 2L)), "dyadic variance" = list(vcov = "dyadic"),
    qapspp = , qapy = , qapfl = list(nullhyp = form)
  )
  function(...) {
    do.call(mrqap_test, c(list(data$y, data$x, test = "b", ...), options))$p.value[["b"]]
  }
}

#' One data set
#' @param cell List: `form`, `n` and `effect`.
#' @return Named logical: the verdicts of the default and of the classical test.
forms_trial <- function(cell) {
  p <- form_tester(cell$form, cell$n, cell$effect)
  classical <- if (cell$form %in% c("pearson", "spearman")) "raw" else "t-value"
  rejects(c(guarded = p(reps = 79L), t = p(test.statistic = classical, reps = 19L)))
}

forms <- c(
  "pearson", "spearman", "one-sided", "qapspp", "qapy", "qapfl", "strata", "dyadic variance",
  "two-mode 60 columns", "networks of 10", "logistic"
)

list(
  cells = rbind(
    crossed(n = c(20L, 50L), form = forms, effect = 0, sets = 250L),
    crossed(n = 50L, form = forms, effect = 0.6, sets = 100L)
  ),
  trial = forms_trial
)
