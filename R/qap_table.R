#' Test many pairs of matrices at once
#'
#' Tests every matrix of `x` against every matrix of `y` as [qap_test()] does, and adjusts the
#' p-values for their number. All tests share their permutations, which saves most of the time, and
#' lets the adjustment allow for tests that are correlated.
#'
#' After the same `set.seed()`, each row is what `qap_test()` gives for its two matrices, with the
#' units in the order of the first input. The matrices of a data frame are made a batch at a time,
#' so thousands of columns need little memory.
#'
#' @section Adjustment:
#' - `"minP"` bounds the chance of any false finding. That is exact if all of `x` is independent of
#'   all of `y` and the controls. Otherwise, and with no `y`, it rests on the simulations in
#'   `vignette("tables", package = "robustqap")`.
#' - `"holm"` bounds the same chance whenever the single tests hold their level.
#' - `"BH"` bounds the expected share of findings that are false, if the tests are also independent
#'   or positively dependent.
#'
#' That vignette explains Westfall and Young's step-down min-P. A [guarded] p-value is compared with
#' the p-values of its leading test, which are never larger, so the guard costs no validity. An
#' adjusted p-value is never below the row's own.
#'
#' Permutations bound how small a p-value can be. For an adjusted one to reach 0.05, `reps` must be
#' about 40 times the number of unrelated tests, or 20 times for a one-sided test. The result warns
#' when `reps` is too small.
#'
#' @section Holes and constant variables:
#' They affect their own rows only, and `note` says how. A test that cannot be made, as of a
#' constant variable, has `NA` in its row and is left out of the adjustment, with a warning.
#'
#' A test that drops a unit cannot share the permutations of the others, and neither can one that
#' `stop.early` ends. Min-P counts each such test as Holm's method does, which is always safe. So
#' `stop.early` saves time at the price of most of min-P's gain.
#'
#' Tests with `space`, Kendall's correlation, a function, `random.y` or scattered holes share their
#' draws but not their work, and take as long as a loop of `qap_test()`.
#'
#' @param x,y Each a named list of matrices in any form that [inputs] lists, a single matrix, or a
#'   data frame with a row for each unit. A data frame stands for a matrix per column: the absolute
#'   difference of numbers, and 1 where categories differ. The matrices of `x` are the ones
#'   permuted. With `y = NULL`, each is tested against those after it. For several networks, each
#'   element of a list is a list of matrices.
#' @param controls Matrices to hold constant in every test, in the same forms.
#' @param ... Only asnipe's names for other arguments: see [qap_test()].
#' @param adjust String: how to adjust the p-values.
#' @param id String: the column of a data frame that names the units. `NULL` looks for them as
#'   [inputs] describes. That column is not tested.
#' @param method,test.statistic,conf.level,alternative,reps The test, as in [qap_test()].
#' @param permutations,strata,cluster,exact,random.y,space The design, as in [qap_test()].
#' @param mode,diag,missing.units,match.units The data, as in [qap_test()].
#' @param stop.early,threads,backend,progress The run, as in [qap_test()].
#' @return A data frame of class `qap_table`, with a row for each test:
#'
#' | Column | Content |
#' |---|---|
#' | `x`, `y` | The names of its matrices. |
#' | `estimate`, `conf.low`, `conf.high` | The (partial) correlation and its unadjusted interval. |
#' | `statistic`, `p.value` | As in `qap_test()`. |
#' | `p.adjusted` | The p-value, adjusted for all the rows that have one. |
#' | `n`, `reps` | The numbers of complete pairs, and of permutations used. |
#' | `n.effective` | How many units in effect carry the result. |
#' | `note` | What the test left out, or why it was not made; else empty. |
#'
#' See [table-methods] for printing and plotting it.
#' @references Westfall, P. H. and Young, S. S. (1993). *Resampling-Based Multiple Testing*. Wiley.
#' @seealso [qap_correlogram()], and `vignette("tables", package = "robustqap")`.
#' @examples
#' # Which differences between US states go with differences in life expectancy and in murder rate?
#' states <- data.frame(state.x77, region = state.region)
#' outcomes <- c("Life.Exp", "Murder")
#' set.seed(1)
#' result <- qap_table(states[outcomes], states[setdiff(names(states), outcomes)])
#' result
#' plot(result)
#' @export
qap_table <- function(x, y = NULL, controls = NULL, ..., adjust = c("minP", "holm", "BH", "none"),
                      method = c("pearson", "spearman", "kendall", "dcor"),
                      test.statistic = c("guarded", "studentized", "raw"), conf.level = 0.95,
                      alternative = c("two.sided", "greater", "less"), reps = 9999,
                      permutations = NULL, strata = NULL, exact = NULL, random.y = NULL,
                      space = NULL, mode = c("auto", "graph", "digraph", "twomode"), diag = FALSE,
                      missing.units = c("drop", "keep"), match.units = c("all", "shared"),
                      id = NULL, stop.early = FALSE, threads = getOption("robustqap.threads"),
                      backend = c("threads", "future"), progress = interactive(), cluster = NULL) {
  call <- match.call()
  check_dots(list(...), c("randomisations", "directed", "diagonal"))
  if (missing(x) || is.null(x)) {
    abort("`x` is missing.", remedy = "Pass a named list of matrices, or a data frame.")
  }
  settings <- read_settings(environment(), call, parent.frame())
  test <- check_correlation(environment(), settings, call)
  settings <- revise(settings, alternative = test$alternative)
  sides <- list(x = x, y = y, controls = controls)
  labels <- vapply(names(sides), argument_label, "", call)
  data <- read_sides(Map(side_inputs, sides, names(sides), labels), settings)
  done <- warning_once(run_table(data$terms[["x"]], data$terms[["y"]], data, test, settings))
  new_table_result(done$labels, done, "qap_table", test, settings, call)
}
