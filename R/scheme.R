#' Decide which permutations a test uses
#' @param model A model.
#' @param settings List from `check_settings()`.
#' @param nullhyp String: the strategy.
#' @return A scheme: a list of its `kind` for the engine and what that kind needs; `reps`; `exact`,
#'   a flag; `possible`, how many permutations the design has, or `NA`; and `restricted`, a flag.
#' @noRd
new_scheme <- function(model, settings, nullhyp = "qapx") {
  if (nullhyp == "classical") return(no_scheme)
  if (!is.null(settings$random.y)) return(outcome_scheme(model, settings))
  block <- unit_blocks(model, settings$strata)
  scheme <- if (inherits(settings$permutations, "how")) {
    how_scheme(model, settings, block)
  } else if (is.null(settings$permutations)) {
    block_scheme(block, settings$reps, if (nullhyp == "qapallx") FALSE else settings$exact)
  } else {
    supplied_scheme(model, settings, block)
  }
  scheme$restricted <- isTRUE(scheme$restricted) || !is.null(settings$strata)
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

#' The arguments that were given to choose the permutations
#' @inheritParams new_scheme
#' @return Character.
#' @noRd
design_arguments <- function(settings) {
  c(
    if (!is.null(settings$permutations)) "permutations", if (!is.null(settings$strata)) "strata",
    if (isTRUE(settings$exact)) "exact = TRUE"
  )
}

#' Draw or enumerate permutations within blocks
#' @param block Integer: each unit's block.
#' @param reps Integer.
#' @param exact Flag or `NULL`.
#' @return A scheme.
#' @noRd
block_scheme <- function(block, reps, exact) {
  blocks <- if (max(block) == 1L) list(seq_along(block)) else unname(split(seq_along(block), block))
  log_possible <- sum(lfactorial(lengths(blocks)))
  possible <- round(exp(log_possible))
  exact <- enumerates(exact, possible, reps, log_possible)
  scheme <- list(blocks = blocks, exact = exact, possible = possible)
  if (exact) return(c(scheme, kind = "exact", reps = as.integer(possible)))
  seed <- sample.int(.Machine$integer.max, 2L, replace = TRUE)
  c(scheme, list(kind = "random", seed = seed, reps = reps))
}

#' Decide whether to enumerate
#' @inheritParams block_scheme
#' @param possible Number: how many permutations there are; `Inf` past the range of doubles.
#' @param log_possible Number: its logarithm.
#' @param most Number: the limit.
#' @return Flag.
#' @noRd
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

#' Number the blocks within which units move: their stratum in their network and mode
#' @param model A model.
#' @param strata The `strata` argument.
#' @return Integer: a block for each unit that is left.
#' @noRd
unit_blocks <- function(model, strata) {
  if (is.null(strata)) return(unit_sets(model$layout)$set)
  sets <- unit_sets(model$original)
  parts <- set_parts(strata, model$original, "strata")
  codes <- Map(function(v, names, size) {
    if (is.null(v)) return(rep(1L, size))
    v <- match_values(v, names, size, "strata")
    match(v, unique(v[!is.na(v)]))
  }, parts, sets$names, sets$size)
  codes <- unlist(codes, use.names = FALSE)
  lacking <- is.na(codes) & model$kept
  if (any(lacking)) {
    abort(
      "`strata` must give every unit a stratum.",
      paste0("It is missing for ", listing(unit_labels(model$original)[lacking]), "."),
      "Give those units a stratum of their own, or leave them out."
    )
  }
  key <- (sets$set * as.double(length(codes)) + codes)[model$kept]
  match(key, unique(key))
}

#' Split an argument into a part for each set of units
#' @param x A vector over all units; or a list with an element for each network, which for two-mode
#'   data is a list of `rows` and `cols`.
#' @param layout A layout.
#' @param arg String: the argument's name.
#' @return A list with an element, possibly `NULL`, for each of `unit_sets()`.
#' @noRd
set_parts <- function(x, layout, arg) {
  sets <- unit_sets(layout)
  if (!is.list(x) || is.data.frame(x)) {
    if (length(sets$size) == 1L) return(list(x))
    if (length(x) == length(sets$set) && is.null(dim(x))) return(split(x, sets$set))
    abort(
      c(code(arg), " must cover all ", length(sets$set), " units."), given(x),
      if (layout$mode == "twomode") {
        "For two-mode data pass list(rows = , cols = ); either can be left out."
      } else {
        "For several networks pass a list with an element for each."
      }
    )
  }
  if (layout$mode != "twomode") return(match_networks(x, layout$names, arg))
  networks <- if (length(layout$rows) == 1L) list(x) else match_networks(x, layout$names, arg)
  unlist(lapply(networks, margin_parts, arg), recursive = FALSE)
}

#' The parts of an argument for the rows and the columns of a two-mode network
#' @param x A list.
#' @param arg String: the argument's name.
#' @return A list of two.
#' @noRd
margin_parts <- function(x, arg) {
  at <- if (is.null(names(x))) seq_along(x) else c(rows = 1L, cols = 2L, columns = 2L)[names(x)]
  if (!is.list(x) || anyNA(at) || anyDuplicated(at) || (is.null(names(x)) && length(x) != 2L)) {
    abort(c(code(arg), " must be list(rows = , cols = ) for a two-mode network."), given(x))
  }
  replace(list(NULL, NULL), at, x)
}

#' Find the tested terms that no permutation changes, and warn of them
#' @param model A model.
#' @param scheme A scheme.
#' @param columns Integer: the tested predictors.
#' @return Character: their names.
#' @noRd
unmoved_terms <- function(model, scheme, columns) {
  if (scheme$kind %in% c("outcomes", "none")) return(character())
  # The permutations that leave a matrix as it is are all of them, or at most half.
  count <- if (scheme$kind == "random") 64 else as.double(scheme$reps)
  tested <- model$predictors[columns]
  work <- if (scheme$restricted) 10 * count * model_work(model) else 0
  unmoved <- call_engine(wrap__unmoved, model$layout, tested, scheme, count, work = work)
  still <- names(tested)[unmoved]
  if (length(still)) {
    warn(
      c("The permutations cannot move ", code(still), ", so its p-value says nothing."),
      "It is the same matrix under every permutation of this design.",
      "A term that is constant within blocks of strata can be a control, but cannot be tested."
    )
  }
  still
}

# For `nullhyp = "classical"`.
no_scheme <- list(kind = "none", reps = 0L, exact = FALSE, possible = NA_real_, restricted = FALSE)
