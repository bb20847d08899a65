# Describe how the null data sets arise.
# kind: string, what results call it. null: list, the engine's null model, its `kind` and that
# kind's fields. reps: integer, the number of draws. relabels: flag, is each draw a relabelling of
# the units? exact: flag, are these all the draws, the observed data among them? possible: number,
# how many draws the design has, or `NA`. restricted: flag, do units stay within strata? strategy:
# string, what is drawn, where the scheme and not `nullhyp` decides that. ...: what it adds to a
# result: `phrases`, `notes` and `warnings`. Gives a scheme: a list of these.
as_scheme <- function(kind, null, reps, relabels = TRUE, exact = FALSE, possible = NA_real_,
                      restricted = FALSE, strategy = NULL, ...) {
  list(
    kind = kind, null = null, reps = reps, relabels = relabels, exact = exact, possible = possible,
    restricted = restricted, strategy = strategy, ...
  )
}

# The arguments that were given to choose the permutations. Gives character.
design_arguments <- function(settings) {
  c(
    if (!is.null(settings$permutations)) "permutations", if (!is.null(settings$strata)) "strata",
    if (isTRUE(settings$exact)) "exact = TRUE"
  )
}
