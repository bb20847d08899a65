# The effects of units and pairs that a model absorbs.

# What `unit_effects()` and `pair_effects()` ask for. calls: list, from `read_formula()`.
# Gives `NULL`, or a list: whether a `sender` and a `receiver` have an effect `"once"`, one in each
# of the `"waves"`, or `"none"`; and the flag `pairs`.
absorbed_effects <- function(calls) {
  if (!length(calls)) return(NULL)
  pairs <- "pair_effects" %in% vapply(calls, call_name, "")
  spans <- do.call(pmax, lapply(calls, eval, absorbed_terms))
  # The effects of a unit's pairs hold its own.
  spans <- c("none", if (pairs) "none" else "once", "waves")[spans + 1L]
  list(sender = spans[1L], receiver = spans[2L], pairs = pairs)
}

# A phrase for some effects, as in "the pair effects absorb".
effects_noun <- function(effects) {
  units <- any(effects[c("sender", "receiver")] != "none")
  paste("the", paste(c("unit", "pair")[c(units, effects$pairs)], collapse = " and "), "effects")
}

# Refuse effects that a model's design cannot have.
check_effects <- function(model) {
  effects <- model$effects
  if (is.null(effects)) return(invisible())
  layout <- model$layout
  waves <- isTRUE(layout$waves) * length(layout$rows)
  if (waves < 2L && any(effects$pairs, effects == "waves")) {
    term <- if (effects$pairs) "pair_effects()" else "unit_effects(waves = TRUE)"
    abort(
      c(code(term), " needs the same units in two or more waves."),
      remedy = c(
        "Name the table's column of waves in `waves`, or set `waves = TRUE` for lists of matrices.",
        "`networks` will not do, as it gives each network units of its own."
      )
    )
  }
  if (layout$mode == "graph" && effects$sender != effects$receiver) {
    abort(
      "`side` has no meaning for undirected data, where a pair has no sender or receiver.",
      remedy = "Use `side = \"both\"`, or `mode = \"digraph\"` if the data have a direction."
    )
  }
  if (effects$pairs && endsWith(model$family$family, "binomial")) check_pair_trials(model)
}

# Refuse pair effects that rest on few trials. Their error does not average out of a logit or a
# probit, as it does for the other families, so the bias stays however many units there are.
check_pair_trials <- function(model) {
  slots <- complete_slots(model)
  shares <- !all(.subset(model$outcome, slots) %in% 0:1)
  trials <- .subset(model$trials %||% if (shares) model$weights, slots)
  pairs <- sum(!duplicated(slots %% slot_counts(model$layout)[1L]))
  each <- (if (length(trials)) sum(trials) else length(slots)) / pairs
  if (each < 20) {
    abort(
      "`pair_effects()` with a binomial family needs about 20 trials a pair over all waves.",
      paste0(
        "There are ", signif(each, 2L), ". With so few the coefficients are too large, by up to ",
        "twice, and tests and intervals miss their level however many units there are."
      ),
      "Use `family = gaussian()`, the linear probability model, or leave out pair_effects()."
    )
  }
}
