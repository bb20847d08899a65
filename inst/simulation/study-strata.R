# Permutation within three strata of 20 units, with and without blocks() in the formula.
#
# The null concerns the coefficient within blocks of pairs. Where the blocks differ in both
# matrices, the coefficient without blocks() is not zero: that is the confounding for which one
# stratifies. Where they differ in the predictor alone, it is zero under the null either way.

#' One data set
#' @param cell List: `differ`, the matrices whose blocks differ; `scenario`; and `effect`.
#' @return Named logical, as in `with.score` and `without.score`.
strata_trial <- function(cell) {
  stratum <- rep(-1:1, each = 20L)
  shift <- pair_sum(stratum) + outer(stratum, stratum, "==") / 2
  data <- linear_data(length(stratum), cell$scenario, cell$effect)
  matrices <- list(
    y = data$y + shift * (cell$differ == "both"),
    b = data$x$b + shift * (cell$differ != "neither"),
    control = data$x$control, stratum = stratum
  )
  formulas <- list(without = y ~ b + control, with = y ~ b + control + blocks(stratum))
  unlist(lapply(formulas, function(formula) {
    fit <- mrqap_test(
      formula,
      data = matrices, test = "b", test.statistic = "studentized", strata = stratum, reps = 99L
    )
    rejects(fit$comparison["b", c("studentized", "score", "raw")])
  }))
}

list(
  cells = rbind(
    crossed(differ = "both", scenario = "strong", effect = 0, sets = 2000L),
    crossed(
      differ = c("neither", "predictor", "both"), scenario = "weak", effect = 0, sets = 2000L
    ),
    crossed(differ = c("neither", "both"), scenario = "weak", effect = 0.5, sets = 2000L),
    crossed(differ = "both", scenario = "weak", effect = -0.5, sets = 2000L)
  ),
  trial = strata_trial
)
