# Let units move freely within their stratum, network and mode. Gives a scheme.
strata_scheme <- function(model, settings) {
  block_scheme(unit_blocks(model, settings$strata), settings$reps, settings$exact)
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
# strata: the `strata` argument. Gives an integer: a block for each unit that is left.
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

# Split an argument into a part for each set of units.
# x: a vector over all units; or a list with an element for each network, which for two-mode data is
# a list of `rows` and `cols`. Gives a list with an element, possibly `NULL`, for each of
# `unit_sets()`.
set_parts <- function(x, layout, arg) {
  layout <- unit_layout(layout)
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

# The parts of an argument for the rows and the columns of a two-mode network.
# x: a list. Gives a list of two.
margin_parts <- function(x, arg) {
  at <- if (is.null(names(x))) seq_along(x) else c(rows = 1L, cols = 2L, columns = 2L)[names(x)]
  if (!is.list(x) || anyNA(at) || anyDuplicated(at) || (is.null(names(x)) && length(x) != 2L)) {
    abort(c(code(arg), " must be list(rows = , cols = ) for a two-mode network."), given(x))
  }
  replace(list(NULL, NULL), at, x)
}
