#' Test the correlation between two matrices of pairwise data
#'
#' The QAP or Mantel test, studentized as Shi and Ding propose. It relabels the units of `x` many
#' times. The test holds its level when the matrices are independent, and in large samples also when
#' they are merely uncorrelated, where the usual test does not.
#'
#' The p-value is the [guarded] one of the regression of `y` on `x` and the controls. With 20 to 50
#' units and skewed noise or a rare category, it still rejects 8% to 20% of true nulls. `comparison`
#' has three more: Shi and Ding's test of the studentized correlation, that of the raw correlation
#' (vegan's, for `"greater"`), and the normal approximation. The studentized correlation cannot
#' exceed about half the root of the number of units that carry it. So one remote unit can blind its
#' test, and its normal approximation cannot reject at 5% with 15 units or fewer.
#'
#' Shi and Ding's proofs are for Pearson's correlation in one complete symmetric network. For ranks,
#' controls and the other designs, see `vignette("which-test", package = "robustqap")`.
#'
#' @section Distance correlation:
#' To ask only whether two dissimilarities are related, in any way, use `method = "dcor"`. Its test
#' is exact and one-sided by default, and on real data often finds far more than Pearson's. Each
#' matrix loses its unit effects first (Székely and Rizzo 2014), on its own pairs if it has holes.
#' Without holes the estimate is that of energy's `bcdcor()` or `pdcor()`; it has no interval.
#'
#' Two similarities work too; for one of each, use `alternative = "less"`. Directed and two-mode
#' data, `diag`, `space`, `cluster` and `random.y` are refused. A control is not held constant in
#' the usual sense: a common cause of `x` and `y` leaves a partial distance correlation.
#'
#' @section P-values:
#' A p-value is (b + 1) / (B + 1), where b of the B permutations are at least as extreme as the
#' observed statistic; under enumeration it is the plain share. The two-sided test of a named
#' statistic compares absolute values, and the [guarded] one doubles the smaller tail. Values within
#' a relative 1.5e-8 of the observed one are ties, and count. So does a permutation whose statistic
#' is undefined, and the result says how many there were.
#'
#' `set.seed()` fixes the result, whatever `threads` and `backend` are. That holds too for a
#' function in `test.statistic` that draws random numbers: each permutation has its own seed.
#'
#' @param x,y Two matrices, in any form that [inputs] lists; `x` is the one permuted. For several
#'   networks, two lists of matrices. With `y = NULL`, `x` is a stack or list of the two.
#' @param controls A matrix or a list of them, to hold constant: the partial Mantel test.
#' @param ... Only asnipe's names for other arguments: `randomisations`, `directed` and `diagonal`,
#'   and in `mrqap_test()` `formula`. Anything else is an error. Later arguments need their full
#'   name.
#' @param method String: the correlation. Ranks are taken among the complete pairs. Kendall's is
#'   tau-b, compares pairs within their own network only, and has neither a studentized statistic
#'   nor an interval, so it tests independence alone. For `"dcor"` see below.
#' @param test.statistic `"guarded"`; `"studentized"`, the paper's test; `"raw"`, the (partial)
#'   correlation itself; or a function of two matrices that returns a number. The function gets the
#'   matched matrices (lists of them for several networks), with 0 on a diagonal that is not in use.
#' @param conf.level Number: the level of the interval, which comes from the leave-one-unit-out
#'   jackknife on Fisher's z scale.
#' @param alternative String: `"two.sided"`, `"greater"` or `"less"`.
#' @param reps Number of permutations, at most 50 million.
#' @param permutations `NULL`; a number, meaning `reps`; a [permute::how()] design; or a matrix with
#'   a permutation `p` in each row, applied as `m[p, p]`. Its columns are the units that are left
#'   after `missing.units`. For several networks it can be a list of such matrices, and for two-mode
#'   data `list(rows = , cols = )`. With hundreds of units, `"rotations"` is several times as fast,
#'   and as valid: it draws runs of permutations that are evaluated together. It excludes `strata`,
#'   `cluster`, two-mode data and `stop.early`.
#' @param strata A vector with a value for each unit: units move only within their stratum. For
#'   several networks a list of vectors, and for two-mode data `list(rows = , cols = )`.
#' @param cluster What is independent, if the units are not: each sample's site, species or host,
#'   given as `strata` is. `TRUE` makes each network a cluster. See [clusters].
#' @param exact Flag: enumerate every permutation, up to 50 million (one million for a `how()`
#'   design)? `NULL` does so when there are no more of them than `reps`.
#' @param random.y Your own null model, in place of permutations: versions of `y` that you
#'   randomised, as a list of matrices or an array with the versions along its first dimension. For
#'   several networks, each version is a list. A formula must name the outcome, not transform it.
#' @param space What makes the units alike, if they are neighbours or relatives: coordinates with a
#'   row for each unit, a matrix of distances, or an ape tree. It becomes a control, and sign flips
#'   take the place of permutations. Nothing about that is proved: see [space].
#' @param mode String: `"graph"` (undirected), `"digraph"` or `"twomode"`. `"auto"` takes `"graph"`
#'   when every matrix is symmetric, `"twomode"` when they are not square, else `"digraph"`. Rows
#'   and columns of two-mode data are permuted independently.
#' @param diag Flag: use the diagonal? A unit's sums count its own cell twice, as row and as column.
#' @param missing.units String: `"drop"` leaves out the units with no complete pair before
#'   permuting, and `"keep"` lets them stay. Other holes travel with their matrix, and each
#'   permutation uses its own complete pairs.
#' @param match.units String: with `"all"` every input must have the same units. `"shared"` keeps
#'   those that all have, and reports the others. See Units in [inputs].
#' @param threads Number of threads. `NULL` takes the cores available, and at most 2 under
#'   `R CMD check`. With `backend = "future"` it is the number for each worker. By default the
#'   workers of a multisession or multicore plan share the cores, and any other takes one.
#' @param backend String: `"threads"`, or `"future"` to spread the permutations over the current
#'   [future::plan()]. Each worker needs the same version of this package.
#' @param progress Flag: show a progress bar on long runs?
#' @param stop.early Flag: make `reps` a ceiling? A test then stops if 50 of its first 250
#'   permutations are as extreme as the data (for equal tails, 25 in each), which means p >= 0.2.
#'   Any other test gives what it would without this. Enumerations, a matrix in `permutations` and
#'   `random.y` never stop, since their order need not be random.
#'
#' @return A list of class `qap_test` and `htest`, which `saveRDS()` keeps whole:
#'
#' | Field | Content |
#' |---|---|
#' | `estimate`, `conf.int` | The (partial) correlation and its interval. |
#' | `jackknife` | The interval's `se` and `df`, on Fisher's z scale. |
#' | `statistic`, `testval` | The tested statistic; for a guarded test, the studentized one. |
#' | `p.value` | The permutation p-value for `alternative`. |
#' | `rule`, `guard` | The test that gave it, and the parts of a [guarded] one. |
#' | `n.effective`, `carriers` | How many units carry the result, and which: see [qap-influence]. |
#' | `comparison` | The `studentized`, `raw` and `normal` p-values. |
#' | `dist` | The tested statistic of each permutation. |
#' | `undefined` | How many of those are undefined. |
#' | `pleeq`, `pgreq`, `pgreqabs` | sna's plain shares of `dist`. |
#' | `signif`, `perm`, `permutations` | vegan's names for `p.value`, `dist` and `reps`. |
#' | `n.units`, `n`, `n.networks` | The numbers of units, complete pairs and networks. |
#' | `dropped`, `unshared` | The units that had no complete pair, or that some input lacked. |
#' | `stopped` | `reps` again, if `stop.early` ended the test; else empty. |
#' | `reps`, `exact`, `mode`, `alternative`, `call` | What was done. |
#'
#' See [qap-methods] for what to do with it.
#' @references Shi, L. and Ding, P. Asymptotic theory of the quadratic assignment procedure for
#'   dyadic data analysis.
#'
#'   Székely, G. J. and Rizzo, M. L. (2014). *Annals of Statistics* 42, 2382-2412.
#' @seealso [mrqap_test()] for several predictors, ties and counts.
#' @examples
#' # Do US states that differ in murder rate also differ in life expectancy?
#' gap <- function(column) dist(state.x77[, column])
#' set.seed(1)
#' result <- qap_test(gap("Murder"), gap("Life Exp"))
#' result
#' summary(result)
#'
#' # With the gap in illiteracy held constant, and with ranks.
#' qap_test(gap("Murder"), gap("Life Exp"), controls = gap("Illiteracy"), method = "spearman")
#' @export
qap_test <- function(x, y = NULL, controls = NULL, ...,
                     method = c("pearson", "spearman", "kendall", "dcor"),
                     test.statistic = c("guarded", "studentized", "raw"), conf.level = 0.95,
                     alternative = c("two.sided", "greater", "less"), reps = 9999,
                     permutations = NULL, strata = NULL, exact = NULL, random.y = NULL,
                     space = NULL, mode = c("auto", "graph", "digraph", "twomode"), diag = FALSE,
                     missing.units = c("drop", "keep"), threads = getOption("robustqap.threads"),
                     backend = c("threads", "future"), progress = interactive(),
                     match.units = c("all", "shared"), stop.early = FALSE, cluster = NULL) {
  call <- match.call()
  check_dots(list(...), c("randomisations", "directed", "diagonal"))
  if (missing(x)) abort("`x` is missing.", remedy = "Pass two matrices, as in qap_test(a, b).")
  settings <- read_settings(environment(), call, parent.frame())
  test <- check_correlation(environment(), settings, call)
  settings <- revise(settings, alternative = test$alternative)

  model <- new_model(correlation_study(x, y, controls, settings), settings)
  model <- clusters_last(model, test, settings)
  last <- length(model$predictors)
  scheme <- set_scheme(new_scheme(model, settings), model, last)
  both <- c(model$predictors[last], list(y = model$outcome))
  run <- run_correlations(model, both, 1L, 2L, scheme, test, settings)[[1L]]
  test <- c(test, list(advice = neighbour_advice(model, last)))
  new_qap_result(run, test, model, scheme, settings, call)
}
