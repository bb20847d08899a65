#' The Mantel correlogram
#'
#' Divides the pairs into classes of distance, and tests for each class whether its pairs are more
#' alike than the others, or less. Each row is [qap_test()] of a matrix that is 0 for the pairs of
#' the class and 1 for all others, against `y`. The classes share their permutations, and their
#' p-values are adjusted as in [qap_table()].
#'
#' The estimates are those of `vegan::mantel.correlog()`. Its p-values are one-sided, in whichever
#' direction the estimate points, so they are about half of those that `test.statistic = "raw"`
#' gives here, and it adjusts each class only for the nearer ones.
#'
#' @section Classes:
#' A class holds the distances above `from` and up to `to`. If the first limit is the smallest
#' distance, it is lowered by a rounding error, so that the closest pairs are in the first class.
#' vegan does that too, but loses those pairs where their distance is about 4 or more. A distance
#' within rounding error of a limit counts as that limit; in vegan the rounding decides its class.
#'
#' The default classes are vegan's: of equal width, as many as Sturges's rule gives for the number
#' of pairs, less the empty ones and those in the farther half in which some unit has no pair. With
#' `breaks` every class is reported, and pairs outside them all count among the others. For classes
#' with equal numbers of pairs, pass `quantile(distance, 0:10 / 10)`.
#'
#' @param y A dissimilarity, in any form that [inputs] lists, or a list of them for several
#'   networks. For a similarity or a network's ties, the signs are the other way round.
#' @param distance The distances in space or time, likewise, such as `dist(coordinates)` or
#'   [great_circle()].
#' @param breaks `NULL`; a number of classes of equal width; or their limits, in increasing order.
#' @param controls A matrix, a named list of them, or a data frame, to hold constant.
#' @param ...,adjust,id As in [qap_table()].
#' @param method,test.statistic,conf.level,alternative,reps The test, as in [qap_test()].
#' @param permutations,strata,cluster,exact,random.y The design, as in [qap_test()].
#' @param mode,diag,missing.units,match.units The data, as in [qap_test()].
#' @param stop.early,threads,backend,progress The run, as in [qap_test()].
#' @return A data frame of class `qap_correlogram`, with a row for each class. It has the columns of
#'   [qap_table()], with the limits `from` and `to` in place of `x` and `y`, and `pairs`, the number
#'   of distances in the class. A positive estimate means that its pairs are more alike than the
#'   others. See [table-methods] for printing and plotting it.
#' @seealso `vignette("tables", package = "robustqap")`.
#' @examples
#' # Over what distances, in kilometres, do US states have similar murder rates?
#' apart <- great_circle(state.center$x, state.center$y)
#' set.seed(1)
#' result <- qap_correlogram(dist(state.x77[, "Murder"]), apart, breaks = seq(0, 3000, by = 500))
#' result
#' plot(result)
#' @export
qap_correlogram <- function(y, distance, breaks = NULL, ...,
                            adjust = c("minP", "holm", "BH", "none"), controls = NULL,
                            method = c("pearson", "spearman", "kendall"),
                            test.statistic = c("guarded", "studentized", "raw"), conf.level = 0.95,
                            alternative = c("two.sided", "greater", "less"), reps = 9999,
                            permutations = NULL, strata = NULL, exact = NULL, random.y = NULL,
                            mode = c("auto", "graph", "digraph", "twomode"), diag = FALSE,
                            missing.units = c("drop", "keep"), match.units = c("all", "shared"),
                            id = NULL, stop.early = FALSE,
                            threads = getOption("robustqap.threads"),
                            backend = c("threads", "future"), progress = interactive(),
                            cluster = NULL) {
  call <- match.call()
  check_dots(list(...), c("randomisations", "directed", "diagonal"))
  if (missing(y) || missing(distance)) {
    abort(
      c(if (missing(y)) "`y`" else "`distance`", " is missing."),
      remedy = "Pass two matrices, as in qap_correlogram(dissimilarity, dist(coordinates))."
    )
  }
  settings <- read_settings(environment(), call, parent.frame())
  test <- check_correlation(environment(), settings, call)
  check_not_coordinates(distance, y)
  data <- read_sides(settings = settings, list(
    distance = argument_input(distance, "predictor", "distance"),
    y = argument_input(y, "outcome", "y"),
    controls = side_inputs(controls, "controls", argument_label("controls", call))
  ))
  study <- data$study
  check_numeric_terms(data$terms$distance, study)
  layout <- terms_layout(data$terms$distance, study, settings)
  classes <- distance_classes(make_terms(study, data$terms$distance, layout)[[1L]], layout, breaks)
  terms <- class_terms(classes, data$terms$distance[[1L]])
  done <- warning_once(run_table(terms, data$terms[["y"]], data, test, settings))
  done$notes[classes$pairs == 0L] <- "Not tested: no pair is in this class."
  keys <- classes[c("from", "to")]
  result <- new_table_result(keys, done, "qap_correlogram", test, settings, call)
  result$pairs <- classes$pairs
  attr(result, "design")$range <- classes$range
  result
}
