#' Regress one matrix of pairwise data on others, with permutation tests
#'
#' Multiple regression QAP, studentized as Shi and Ding propose: linear, logistic, probit or
#' Poisson. By default each term is tested by relabelling its units while the other matrices stay,
#' and gets the [guarded] p-value. That test holds its level when the term is independent of the
#' other matrices, and in large samples when only the coefficient is zero. With very skewed noise or
#' a rare attribute it still errs, and `print()` says when to take care.
#'
#' Shi and Ding prove this for least squares in one complete symmetric network. For what
#' simulations show of the rest, see `vignette("which-test", package = "robustqap")`.
#'
#' @section Formulas:
#' A formula works as in [lm()], with a value for each pair: `log(a)`, `I(a^2)`, `a * b`, `t(a)`,
#' `scale(a)`, `factor(a)`, `offset(a)`, `- 1` and `.`, and the [attribute-terms]. The dummy columns
#' of a categorical matrix are permuted and tested together. A logical matrix counts as 0 and 1,
#' and a comparison such as `I(a > 0)` as two categories.
#' Arithmetic, mathematical functions and the usual modelling functions see the pairs after units
#' are matched; any other function, such as `dist(v)` or your own, sees its arguments whole and must
#' return a matrix (for several networks a list of them, as `lapply()` does).
#'
#' @section Tables of pairs:
#' With `pair = c("from", "to")`, each row of `data` is a pair, in any order, and a pair with no row
#' is missing. The columns are evaluated as in [lm()], and [residuals()] and [fitted()] follow the
#' rows. `t(y)` is the value of the reverse pair. Matrices and [attribute-terms] can join them,
#' matched by name.
#'
#' | The table | Is read as |
#' |---|---|
#' | No unit is in both columns. | Two-mode. |
#' | Some pair has other values in its other order. | Directed. |
#' | Each pair is listed once, or twice with the same values. | Undirected: a pair counts once. |
#'
#' The result prints which, and `mode` overrides it. Only the model's variables are compared. It is
#' an error if a pair has rows in one order that differ, or if a table that is otherwise listed once
#' has a few pairs in both orders that differ. A repeat with the same values counts once, with a
#' warning. Rows of a unit with itself are left out before anything is evaluated, unless
#' `diag = TRUE`. A column in `strata` must have one value for each first or each second unit; give
#' both kinds, as in `~ region_from + region_to`, where some units are on one side only.
#'
#' A pair that is not listed moves with the permuted term, so a table of neighbours or of separate
#' groups leaves a permutation few pairs. If that is under 12 more than the coefficients, units move
#' within the groups that the pairs connect. If that does not help, the default p-value is the
#' jackknife's, and the result names such terms in `jackknifed`.
#'
#' @section Weights and waves:
#' `weights` stay with the outcome when a predictor is permuted. A pair of weight 0 or `NA` is
#' missing.
#'
#' `waves` are the same units seen several times, each time with its own intercept. One permutation
#' moves a unit in every wave. Units may join or leave: an input's units are those of all its waves,
#' and the pairs that a wave lacks are missing. A single matrix or attribute holds for every wave,
#' and a list gives one for each. A unit has one stratum.
#'
#' @section Effects of units and pairs:
#' These terms give the estimates of a model with dummies, but build none and are not reported.
#'
#' | Term | An effect for each |
#' |---|---|
#' | `unit_effects()` | Unit; or each sender and each receiver, in directed and two-mode data. |
#' | `unit_effects(side = "sender")` | Row alone, as for raters. `"receiver"` is the column. |
#' | `unit_effects(waves = TRUE)` | Unit in each wave. It takes a `side` too. |
#' | `pair_effects()` | Pair, over the waves. In directed data each direction has its own. |
#'
#' For the gravity model of several years, write `unit_effects(waves = TRUE) + pair_effects()` and
#' give the year as `waves`, never as `networks`. A term that the effects absorb, such as
#' `sender(age)`, is named and dropped, and so are the pairs of an effect whose counts are all zero.
#' `pair_effects()` biases a binomial fit, and is refused there with under 20 trials a pair.
#'
#' `vignette("designs", package = "robustqap")` gives their level and power in simulations, and says
#' which of these models refit each permutation and so are slow.
#'
#' @section Statistics:
#' | `test.statistic` | One column | Several columns, in `joint` |
#' |---|---|---|
#' | `"guarded"` | As `"studentized"`, with the [guarded] p-value. | Likewise. |
#' | `"studentized"` | The coefficient over its robust standard error. | Robust Wald. |
#' | `"score"` | The same with the variance under the null. | Robust score. |
#' | `"beta"`, `"raw"` | The coefficient. | The length of the vector of coefficients. |
#' | `"t-value"`, `"z-value"` | The coefficient over its classical standard error. | Wald. |
#'
#' The last two test independence only. Joint tests ignore `alternative`.
#'
#' @section Ties and counts:
#' For a binomial or Poisson `family` the default takes the score statistic, which under `"qapx"`
#' and `"qapspp"` fits the model once for each tested set. When several columns are tested together,
#' each column's own score statistic adjusts for the others by one scoring step from that fit. Other
#' statistics and strategies, and holes in a permuted matrix, need a refit for each permutation. A
#' permuted fit that fails counts as extreme and is reported. Pairs whose outcome a control gives
#' with certainty (kin are always friends) are left out, with a message; if a tested term does that,
#' it is an error, so name the others in `test`. `"qapy"` moves weights, trials and offsets with the
#' outcome, and `"qapspp"` takes unweighted least-squares residuals, as sna does.
#'
#' @param y A formula; or the outcome, a matrix in any form that [inputs] lists. A list of matrices
#'   as the outcome means several networks, each with its own intercept, and each predictor is then
#'   a list of the same length. Binomial successes out of trials are `cbind(successes, failures)`.
#' @param x The predictors, where `y` is no formula: a matrix, a list, or a k x n x n stack. Unnamed
#'   ones are called `x1`, `x2` and so on.
#' @param data Where a formula's variables are looked up first: a list, a data frame of unit
#'   attributes, an environment, or a graph with vertex attributes. With `pair`, a data frame with a
#'   row for each pair.
#' @param id The column of `data` that names the units, by name or number. See Units in [inputs].
#' @param pair The two columns of `data` that name the units of a pair: see Tables of pairs.
#' @param networks The column that divides a table of pairs into networks with units of their own.
#' @param waves The column that divides a table of pairs into waves, or `TRUE` if lists of matrices
#'   are waves rather than networks. Not together with `networks`.
#' @param weights Weights of pairs, as in [lm()] and [glm()]: a matrix in any form, a list of them,
#'   or a variable of `data`, bare or quoted.
#' @param subset The pairs to analyse: a condition such as `km < 100` or `same(site)`, a logical
#'   matrix, or rows of a table of pairs as in [lm()]. The others are missing in the outcome. If a
#'   table repeats its pairs, as over years, its other rows are not read at all.
#' @param strata Units move only within their stratum. A column of `data`, as `~ site`, `site` or
#'   `"site"`, where `~ site + sex` is each combination; or values as for [qap_test()]. A bare name
#'   that also exists outside `data` means that variable, with a warning if the two differ.
#' @param test `NULL`: each term gets its own test, with only that term permuted. Term names, a
#'   formula such as `~ a + b`, or `TRUE` for all: those terms are permuted together and get a joint
#'   test, and the others are controls with no permutation p-value.
#' @param intercept Flag.
#' @param family `gaussian()`, `binomial()` with the logit or probit link, `poisson()` or their
#'   quasi forms; as a family, a function or a name.
#' @param nullhyp String: what is permuted. `"qapx"`, the tested predictors; `"qapspp"` (or
#'   `"qap"`), their residuals on the other terms; `"qapy"`, the outcome; `"qapfl"`, its residuals
#'   on the other terms; `"qapallx"`, every term independently; `"classical"`, nothing. Then the
#'   robust statistics are referred to the normal distribution, and the others give the tests of
#'   [lm()] and [glm()], which take pairs to be independent. Unless you name it, an interaction has
#'   its residuals permuted, so that its p-value does not depend on a reference category.
#' @param test.statistic String: see Statistics.
#' @param vcov String: the robust variance. `"node"` sums each unit's scores over its row and
#'   column. `"column"` is four times the sandwich clustered by column, which differs only for
#'   asymmetric data. `"dyadic"` is `"node"` less each pair's own term, which `"node"` counts twice;
#'   it can be negative. It is slower, and far slower with holes, weights or a family.
#' @param interval String: `"test"` gives each tested coefficient the values that its own test does
#'   not reject, so that stars and intervals agree. See Intervals in [qap-methods].
#' @param ...,alternative,reps As in [qap_test()], which also says how p-values are counted.
#' @param permutations,exact,random.y,space,cluster The design, as in [qap_test()].
#' @param mode,diag,missing.units,match.units The data, as in [qap_test()].
#' @param stop.early,threads,backend,progress The run, as in [qap_test()].
#' @param tol Number: a column is collinear when the terms before it leave less than this share of
#'   its length, after centring.
#'
#' @return A list of class `mrqap_test`, which `saveRDS()` keeps whole:
#'
#' | Field | Content |
#' |---|---|
#' | `coefficients`, `se`, `vcov` | The estimates, with robust standard errors and covariance. |
#' | `intercepts` | Each network's intercept. With several, they are not in `coefficients`. |
#' | `se.jackknife`, `vcov.jackknife`, `df.jackknife` | The jackknife, for [confint()]. |
#' | `interval`, `shifted` | The argument, and the draws from which `"test"` finds limits. |
#' | `tstat`, `test.statistic` | The tested statistic of each coefficient. |
#' | `p.value` | Its p-value for `alternative`; `NA` where none is tested. |
#' | `rule`, `guard` | The test that gave it, and the parts of a [guarded] one. |
#' | `n.effective`, `carriers` | How many units carry each, and which: see [qap-influence]. |
#' | `comparison` | A matrix of `studentized`, `score`, `raw` and `normal` p-values. |
#' | `joint` | A data frame with a row for each set of several columns. |
#' | `dist`, `joint.dist` | The tested statistic of each coefficient and set, by permutation. |
#' | `undefined` | How many of those are undefined, for each coefficient. |
#' | `pleeq`, `pgreq`, `pgreqabs` | sna's plain shares of `dist`. |
#' | `P.lesser`, `P.greater`, `P.values` | asnipe's names for the same. |
#' | `fitted.values`, `residuals` | For the complete pairs in sna's order, on the outcome's scale. |
#' | `weights` | Those pairs' weights, times their trials; `NULL` if there are none. |
#' | `r.squared`, `sigma` | For least squares. The first is about the networks' intercepts. |
#' | `p.r.squared` | R-squared's p-value, under `"qapy"` without holes or weights. |
#' | `columns` | The predictors' columns, if they hold at most two million numbers. |
#' | `linear.predictors`, `deviance`, `aic`, `bic` | For the other families. |
#' | `n.units`, `n`, `n.networks`, `rank`, `df.residual` | Sizes; `n` counts the complete pairs. |
#' | `dropped`, `unshared` | The units that had no complete pair, or that some input lacked. |
#' | `recipe` | The formula, and what [predict()][predict.mrqap_test] needs for other data. |
#' | `stopped` | The permutations of each test that `stop.early` ended. `NA` pads its `dist`. |
#' | `reps`, `exact`, `mode`, `nullhyp`, `family`, `alternative`, `call` | What was done. |
#'
#' See [qap-methods] and [regression-methods] for what to do with it.
#' @inherit qap_test references
#' @aliases unit_effects pair_effects
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' fit <- mrqap_test(`Life Exp` ~ Murder + Illiteracy + same(state.region), data = gaps)
#' summary(fit)
#' confint(fit)
#'
#' # The same through a list of predictors, with two of them tested together.
#' mrqap_test(gaps$`Life Exp`, gaps[c("Murder", "Income", "Frost")], test = c("Income", "Frost"))
#'
#' # Ties: are two states within a year of each other in life expectancy?
#' mrqap_test(I(`Life Exp` < 1) ~ Murder + Income, data = gaps, family = binomial())
#'
#' # A table with a row for each pair, with an effect for each city.
#' roads <- as.data.frame(as.table(as.matrix(eurodist)), responseName = "km")
#' roads$same_initial <- substr(roads$Var1, 1, 1) == substr(roads$Var2, 1, 1)
#' mrqap_test(log(km) ~ same_initial + unit_effects(), data = roads, pair = c("Var1", "Var2"))
#' @export
mrqap_test <- function(y, x = NULL, ..., data = NULL, test = NULL, intercept = TRUE,
                       family = gaussian(),
                       nullhyp = c("qapx", "qapspp", "qapy", "qapfl", "qapallx", "classical"),
                       test.statistic = c("guarded", "studentized", "score", "beta", "t-value"),
                       vcov = c("node", "column", "dyadic"), tol = 1e-7,
                       alternative = c("two.sided", "greater", "less"), reps = 9999,
                       permutations = NULL, strata = NULL, exact = NULL, random.y = NULL,
                       space = NULL, mode = c("auto", "graph", "digraph", "twomode"), diag = FALSE,
                       missing.units = c("drop", "keep"), threads = getOption("robustqap.threads"),
                       backend = c("threads", "future"), progress = interactive(),
                       match.units = c("all", "shared"), id = NULL, pair = NULL, networks = NULL,
                       waves = NULL, weights = NULL, stop.early = FALSE, subset = NULL,
                       cluster = NULL, interval = c("jackknife", "test")) {
  call <- match.call()
  dots <- list(...)
  check_dots(dots, c(if (missing(y)) "formula", "randomisations", "directed", "diagonal"))
  if (missing(y)) {
    y <- dots[["formula"]] %||% abort("`y` is missing.", remedy = "Pass a formula such as y ~ a.")
  }
  held <- if (inherits(y, "formula")) data %||% x
  settings <- read_settings(environment(), call, parent.frame(), held)
  plan <- check_test(nullhyp, test.statistic, check_family(family), settings, call)
  interval <- check_interval_kind(interval, plan, settings)
  vcov <- check_choice(vcov, c("node", "column", "dyadic"), "vcov")
  intercept <- check_flag(intercept, "intercept")
  tol <- check_share(tol, "tol")

  study <- regression_study(y, x, data, settings)
  model <- new_model(study, settings, intercept, plan$family, vcov, tol)
  observed <- observe_regression(model, test, settings)
  model <- observed$model
  tested <- unlist(observed$sets, use.names = FALSE)
  scheme <- new_scheme(model, settings, plan$nullhyp, tested)
  check_cluster_test(model, model$predictors[tested], scheme, plan$statistic, plan$nullhyp)
  strategies <- set_strategies(observed$sets, plan, model$design$terms)
  schemes <- Map(set_scheme, list(scheme), list(model), observed$sets, strategies)
  plan <- c(plan, list(
    interval = interval, scales = if (interval == "test") shift_scales(observed$fit, model),
    strategies = strategies, left = vapply(schemes, `[[`, "", "left"),
    sets = observed$sets, parted = parted_terms(observed$sets, plan$nullhyp, model$design$terms),
    advice = neighbour_advice(model, tested), recipe = new_recipe(study, observed, settings, held),
    unmoved = unmoved_terms(model$predictors[tested], model$layout, scheme)
  ))
  rm(study)
  draws <- draw_sets(plan, absorb_offset(model), schemes, settings)
  scheme <- Find(function(own) "groups" %in% names(own$notes), schemes) %||% scheme
  new_mrqap_result(draws, observed$fit, plan, model, scheme, settings, call)
}

# Fit the observed data, and say what is tested of the model that is left. test: the argument.
# Gives a list of the `model` and its `fit`, from `reduce_model()`, and the tested `sets`.
observe_regression <- function(model, test, settings) {
  tested <- unlist(attr(tested_sets(test, model), "terms"))
  threads <- settings$threads %||% default_threads()
  reduced <- reduce_model(model, tested, settings$missing.units, threads)
  left <- if (!is.null(test)) intersect(tested, names(reduced$model$terms))
  c(reduced, list(sets = tested_sets(left, reduced$model)))
}
