#' The guarded p-value
#'
#' The default test divides the estimate by a standard error that counts units, not pairs, and asks
#' how often shuffling the units gives as large a result. With few or unusual units that alone finds
#' too many effects, so other calculations on the same data check it. You get the least favourable
#' of their p-values.
#'
#' Each of its parts fails alone on some ordinary data. The studentized coefficient rejects too
#' often with few units. The score statistic is blind when one remote unit or a skewed trait carries
#' the association. And on sparse ties the absolute value of either takes no overlap at all for more
#' extreme than a real one.
#'
#' @section The rule:
#' The p-value is the largest of three parts, which a result keeps in `guard`. "Equal-tailed" means
#' twice the smaller one-sided p-value, so that B permutations give 2 / (B + 1) at the least.
#'
#' - `lead`: the equal-tailed permutation p-value of the coefficient over its robust standard error.
#' - `second`: the least of the score's two-sided p-value, twice its equal-tailed p-value, and twice
#'   the jackknife's.
#' - `veto`: the jackknife's p-value, where the units that carry the term are noisier than the rest.
#'
#' The jackknife's p-value is the one that matches [confint()][qap-methods]. For the veto, take the
#' square of each unit's mean residual. The *excess noise* e is how much their mean rises when units
#' are weighted by their leverage on the term, over half the residual variance. The veto is 0 up to
#' e = 0.1 and grows linearly to its full value at e = 0.3. Its degrees of freedom are divided by
#' (1 + e)^2, but not to below 5. It never exceeds four times the larger of the other two parts.
#'
#' @section Other forms:
#' - **One-sided.** Every p-value above is replaced by its one-sided form. For the score's absolute
#'   value that is half its p-value, if the estimate has the sign asked for.
#' - **Joint**, for k columns. `lead` is twice the smaller of the Wald test's p-value and k times
#'   the columns' least `lead`. `second` is the smaller of the joint score test's p-value and k
#'   times the least that a column's other parts allow. The columns find what the joint statistics
#'   miss in sparse or skewed data. An interaction's columns depend on its coding, so it takes the
#'   larger of the two joint p-values alone.
#' - **Few pairs.** Where a permutation leaves too few pairs to fit, `lead` is the jackknife's
#'   p-value, which is not exact: see Tables of pairs in [mrqap_test()].
#' - **Binomial and Poisson.** The studentized statistic would need a refit for each permutation,
#'   so the equal-tailed score test stands alone, in joint tests too. It is as blind to a remote
#'   unit as any score test: take logs or ranks of a skewed predictor.
#' - **Unit effects**, in every family. A slope that differs from unit to unit would make the test
#'   reject two to three times too often. So `veto` is at least the jackknife's p-value with its
#'   variance multiplied by the ratio of the `"dyadic"` variance to the `"node"` one, or by a half
#'   if that is more. `vignette("designs")` shows the level and the cost in power. This veto needs
#'   `vcov = "node"`, and a joint test can pass it by.
#' - **Clusters** take the place of the units. `second` is the smaller of the jackknife's p-value
#'   and the score's two-sided one, doubled in a family. That jackknife has the degrees of freedom
#'   of the clusters that in effect hold the term's variation; under unit effects it is the veto.
#' - **Other strategies and designs.** The rule is the same for every `nullhyp` that permutes, for
#'   strata, for supplied permutations, and for two-mode and several networks.
#'
#' Three designs cannot have it, and the result's `rule` and its printed notes say what they used:
#' Kendall's correlation, which has no standard error; `random.y`, whose null model need not imply a
#' zero coefficient; and `nullhyp = "classical"`, which permutes nothing.
#'
#' @section What is known:
#' `lead` is the test of the regression coefficient, in [qap_test()] too, and not that of the
#' studentized correlation. The p-value is never below it. So it keeps that test's guarantees: it
#' rejects at most 5% of the time at the 5% level when the permuted matrix is independent of the
#' others, and Shi and Ding's large-sample proof for a zero coefficient, in least squares on one
#' complete symmetric network. That it does better in small, skewed and sparse data is shown by
#' simulation only, in `vignette("which-test", package = "robustqap")`. With skewed noise, or when
#' two or three units carry a term, it still rejects about twice too often in small networks; see
#' the cautions in [qap-methods].
#' @examples
#' # Alaska is so large that it caps the paper's statistic for a correlation.
#' set.seed(1)
#' area <- dist(state.area)
#' copy <- dist(state.area * exp(rnorm(50, sd = 0.05)))
#' qap_test(area, copy, test.statistic = "studentized", reps = 999)$p.value
#' qap_test(area, copy, reps = 999)$guard
#' @name guarded
NULL

# The draws of the exact test that leads a guarded p-value.
# draws: named list of numeric vectors, each with its observed value first. Gives numeric.
guarded_lead <- function(draws) draws[["studentized"]] %||% draws[["score"]]

# The parts of one column's guarded p-value, which is the largest of them.
# check: named numeric, from `guard_checks()`: the jackknife's `statistic` and `df`, the `excess`
# noise and the `dyadic` share, of which any may be `NA`. With `NULL` the lead stands alone. Gives
# named numeric: `lead`, `second` and `veto`.
guarded_parts <- function(draws, check, alternative, exact) {
  tails <- equal_tails(alternative)
  lead <- permutation_p(guarded_lead(draws), tails, exact)
  if (is.null(check)) return(c(lead = lead, second = 0, veto = 0))
  slopes <- slope_veto(check, alternative)
  jackknife <- reference_p(check[["statistic"]], alternative, check[["df"]])
  if (isTRUE(check["blind"] == 1)) return(c(lead = jackknife, second = 0, veto = slopes))
  alone <- is.null(draws[["studentized"]])
  clustered <- "clustered" %in% names(check)
  if (alone && !clustered) return(c(lead = lead, second = 0, veto = slopes))
  score <- draws[["score"]]
  absolute <- permutation_p(score, "two.sided", exact)
  if (alternative != "two.sided") {
    towards <- isTRUE(if (alternative == "greater") score[1L] > 0 else score[1L] < 0)
    absolute <- if (towards) absolute / 2 else 1 - absolute / 2
  }
  seconds <- if (clustered) {
    # Where the score leads, it is no second opinion.
    c(absolute * if (alone) 2 else 1, jackknife)
  } else {
    c(absolute, 2 * permutation_p(score, tails, exact), 2 * jackknife)
  }
  second <- min(seconds, 1, na.rm = TRUE)
  # The veto is for marginal evidence. Unbounded, it would hide what a few large units show.
  veto <- min(noise_veto(check, alternative), 4 * max(lead, second))
  c(lead = lead, second = second, veto = max(veto, slopes))
}

# The jackknife's p-value, as far as the units that carry a term are noisier than the rest.
# Permuting hands those units the others' quieter residuals, so the permuted statistics do not show
# how poorly a few noisy units estimate their own variance.
# Gives a number.
noise_veto <- function(check, alternative) {
  excess <- check[["excess"]]
  if (is.na(check[["statistic"]]) || !isTRUE(excess > 0.1)) return(0)
  df <- max(check[["df"]] / (1 + excess)^2, min(check[["df"]], 5))
  min(1, (excess - 0.1) / 0.2) * reference_p(check[["statistic"]], alternative, df)
}

# The jackknife's p-value under unit effects, with each pair counted once. The effects take all that
# a unit's pairs share from the permuted statistics, whose variance then counts each pair twice. A
# slope that differs by unit makes the observed one up to twice as variable as they are.
# Gives a number.
slope_veto <- function(check, alternative) {
  statistic <- check[["statistic"]] / sqrt(max(check[["dyadic"]], 0.5))
  if (is.na(statistic)) 0 else reference_p(statistic, alternative, check[["df"]])
}

# The guarded p-value of a joint test.
# draws: named list of the set's joint statistics, each with its observed value first. columns:
# matrix, a column from `guarded_parts()`, two-sided, for each column of the set. Gives a number.
guarded_joint_p <- function(draws, columns, exact) {
  # Bonferroni's bound, to which a column without a test adds nothing.
  best <- function(p) min(1, length(p) * p, na.rm = TRUE)
  wald <- permutation_p(guarded_lead(draws), "greater", exact)
  lead <- if (ncol(columns)) 2 * min(wald, best(columns["lead", ])) else wald
  seconds <- pmax(columns["second", ], columns["veto", ])
  second <- min(permutation_p(draws[["score"]], "greater", exact), best(seconds), na.rm = TRUE)
  min(1, max(lead, second))
}

# Suit a column's `check` to clusters. A few large ones can hold most of a term's variation, so the
# jackknife has only the degrees of freedom of the `effective` number. effects: flag.
cluster_check <- function(check, effective, effects) {
  if (is.null(check)) return(NULL)
  check[c("df", "dyadic")] <- c(min(check[["df"]], effective, na.rm = TRUE), if (effects) 1 else NA)
  c(check, clustered = 1)
}

# What the guarded rule takes from the observed fit.
# statistic: numeric, each coefficient over its jackknife standard error. df: number, their degrees
# of freedom. excess: numeric, from `excess_noise()`. dyadic: numeric, the fit's `dyadic_shares`,
# which only unit effects have. Gives a list with the `check` of `guarded_parts()` for each
# coefficient. That is `NULL` for a null model that is not centred on zero, as the other parts
# assume.
guard_checks <- function(statistic, df, excess, scheme, dyadic = numeric()) {
  if (isFALSE(scheme$centred)) return(vector("list", length(statistic)))
  lapply(seq_along(statistic), function(j) {
    c(statistic = statistic[[j]], df = df, excess = excess[[j]], dyadic = dyadic[j])
  })
}
