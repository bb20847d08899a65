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
    restricted = restricted, strategy = strategy, left = "most", ...
  )
}

# The arguments that were given to choose the permutations. Gives character.
design_arguments <- function(settings) {
  c(
    if (!is.null(settings$permutations)) "permutations", if (!is.null(settings$strata)) "strata",
    if (isTRUE(settings$exact)) "exact = TRUE"
  )
}

# Let units move freely within their stratum, network and mode. Gives a scheme.
strata_scheme <- function(model, settings, nullhyp = "qapx", ...) {
  # Terms that move independently have no one list of permutations.
  exact <- if (nullhyp == "qapallx") FALSE else settings$exact
  block_scheme(unit_blocks(model), settings$reps, exact)
}

# Draw or enumerate permutations within blocks.
# block: integer, each unit's block. reps: integer. exact: flag or `NULL`. Gives a scheme.
block_scheme <- function(block, reps, exact) {
  blocks <- if (max(block) == 1L) list(seq_along(block)) else unname(split(seq_along(block), block))
  log_possible <- sum(lfactorial(lengths(blocks)))
  possible <- round(exp(log_possible))
  exact <- enumerates(exact, possible, reps, log_possible)
  null <- if (exact) {
    list(kind = "exact", blocks = blocks)
  } else {
    seed <- sample.int(.Machine$integer.max, 2L, replace = TRUE)
    list(kind = "random", blocks = blocks, seed = seed)
  }
  if (exact) reps <- as.integer(possible)
  as_scheme(null$kind, null, reps, exact = exact, possible = possible)
}

# Decide whether to enumerate.
# possible: number, how many permutations there are; `Inf` past the range of doubles. log_possible:
# number, its logarithm. most: number, the limit. Gives a flag.
enumerates <- function(exact, possible, reps, log_possible = log(possible), most = most_reps) {
  if (isTRUE(exact) && possible > most) {
    count <- if (possible < 1e13) {
      count_text(possible)
    } else if (is.finite(log_possible)) {
      digits <- log_possible / log(10)
      sprintf("about %.1fe+%.0f", 10^(digits %% 1), floor(digits))
    } else {
      "more than 1e+308"
    }
    abort(
      c("`exact = TRUE` can enumerate at most ", count_text(most), " permutations."),
      paste0("This design has ", count, "."), "Leave out `exact` and raise `reps`."
    )
  }
  exact %||% (possible <= min(reps, most))
}

# Number the blocks within which units move: their stratum in their network and mode.
# Gives an integer for each unit that is left.
unit_blocks <- function(model) {
  set <- unit_sets(model$layout)$set
  strata <- model$units$groups$strata[model$kept]
  if (is.null(strata)) return(set)
  check_grouped(strata, kept_labels(model), "strata", "stratum")
  key <- paste(set, strata)
  match(key, unique(key))
}
