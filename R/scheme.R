# Decide how a test's null data sets arise.
# nullhyp: string, the strategy. tested: integer, the tested predictors. Gives an `as_scheme()`.
new_scheme <- function(model, settings, nullhyp = "qapx", tested = length(model$predictors)) {
  # Every scheme, after the condition under which it is used. The first that holds decides.
  schemes <- list(
    list(!is.null(settings$space), flip_scheme),
    list(nullhyp == "classical", no_scheme),
    list(!is.null(settings$random.y), outcome_scheme),
    list(is.character(settings$permutations), rotation_scheme),
    list(inherits(settings$permutations, "how"), how_scheme),
    list(permutes_clusters(model, settings), cluster_scheme),
    list(!is.null(settings$permutations), supplied_scheme),
    list(TRUE, strata_scheme)
  )
  make <- Find(function(entry) entry[[1L]], schemes)[[2L]]
  scheme <- make(model, settings, nullhyp = nullhyp, tested = tested)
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
no_scheme <- function(...) {
  as_scheme("none", list(kind = "listed", draws = list()), 0L, relabels = FALSE)
}

# Find the tested variables that no permutation changes, and warn of them.
# tested: named list. Gives their names.
unmoved_terms <- function(tested, layout, scheme) {
  if (!scheme$relabels) return(character())
  # The permutations that leave a matrix as it is are all of them, or at most half.
  count <- if (scheme$kind %in% c("random", "rotated")) 64 else scheme$reps
  still <- names(tested)[native_unmoved(layout, tested, scheme$null, count)]
  if (length(still)) {
    warn(
      c("The permutations cannot move ", code(still), ", so its p-value says nothing."),
      "It is the same matrix under every permutation of this design.",
      "A term that is constant within blocks of strata can be a control, but cannot be tested."
    )
  }
  still
}
