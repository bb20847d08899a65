#' Describe how the null data sets arise
#' @param kind String: what results call it.
#' @param null List: the engine's null model, its `kind` and that kind's fields.
#' @param reps Integer: the number of draws.
#' @param relabels Flag: is each draw a relabelling of the units?
#' @param exact Flag: are these all the draws, the observed data among them?
#' @param possible Number: how many draws the design has, or `NA`.
#' @param restricted Flag: do units stay within strata?
#' @param strategy String: what is drawn, where the scheme and not `nullhyp` decides that.
#' @param ... What it adds to a result: `phrases`, `notes` and `warnings`.
#' @return A scheme: a list of these.
#' @noRd
as_scheme <- function(kind, null, reps, relabels = TRUE, exact = FALSE, possible = NA_real_,
                      restricted = FALSE, strategy = NULL, ...) {
  list(
    kind = kind, null = null, reps = reps, relabels = relabels, exact = exact, possible = possible,
    restricted = restricted, strategy = strategy, ...
  )
}

#' The arguments that were given to choose the permutations
#' @param settings List from `check_settings()`.
#' @return Character.
#' @noRd
design_arguments <- function(settings) {
  c(
    if (!is.null(settings$permutations)) "permutations", if (!is.null(settings$strata)) "strata",
    if (isTRUE(settings$exact)) "exact = TRUE"
  )
}
