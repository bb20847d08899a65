# Decide how a test's null data sets arise.
# nullhyp: string, the strategy. Gives a scheme: see `as_scheme()`.
new_scheme <- function(model, settings, nullhyp = "qapx") {
  # Every scheme, after the condition under which it is used. The first that holds decides.
  schemes <- list(
    list(!is.null(settings$space), flip_scheme),
    list(nullhyp == "classical", no_scheme),
    list(!is.null(settings$random.y), outcome_scheme),
    list(inherits(settings$permutations, "how"), how_scheme),
    list(!is.null(settings$permutations), supplied_scheme),
    list(TRUE, strata_scheme)
  )
  if (nullhyp == "qapallx") settings$exact <- FALSE
  scheme <- Find(function(entry) entry[[1L]], schemes)[[2L]](model, settings)
  scheme$restricted <- scheme$restricted || !is.null(settings$strata)
  if (isTRUE(scheme$possible < 20)) {
    warn(
      c(
        "The design allows only ", count_of(scheme$possible, "permutation"),
        ", too few for a p-value to reach 5%."
      ),
      paste0("The smallest possible is ", signif(1 / scheme$possible, 2L), "."),
      "Use larger strata or more units."
    )
  }
  scheme
}

# No draws at all, for tests that rest on large samples. Gives a scheme.
no_scheme <- function(model, settings) {
  as_scheme("none", list(kind = "listed", draws = list()), 0L, relabels = FALSE)
}

# Find the tested terms that no permutation changes, and warn of them.
# columns: integer, the tested predictors. Gives character: their names.
unmoved_terms <- function(model, scheme, columns) {
  if (!scheme$relabels) return(character())
  # The permutations that leave a matrix as it is are all of them, or at most half.
  count <- if (is.null(scheme$null$seed)) scheme$reps else 64
  tested <- model$predictors[columns]
  still <- names(tested)[native_unmoved(model$layout, tested, scheme$null, count)]
  if (length(still)) {
    warn(
      c("The permutations cannot move ", code(still), ", so its p-value says nothing."),
      "It is the same matrix under every permutation of this design.",
      "A term that is constant within blocks of strata can be a control, but cannot be tested."
    )
  }
  still
}
