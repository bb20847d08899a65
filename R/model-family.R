# The outcome, its weights and its family.

# The links that the engine fits, by family.
family_links <- list(
  gaussian = "identity",
  binomial = c("logit", "probit"), quasibinomial = c("logit", "probit"),
  poisson = "log", quasipoisson = "log"
)

# Check `family`, given in any way that `glm()` allows.
# family: a family, a function that makes one, or its name. Gives a `family` object.
check_family <- function(family) {
  original <- family
  if (is.character(family) && length(family) == 1L && family %in% names(family_links)) {
    family <- getExportedValue("stats", family)
  }
  if (is.function(family)) family <- tryCatch(family(), error = function(error) NULL)
  if (!inherits(family, "family") || !isTRUE(family$link %in% family_links[[family$family]])) {
    abort(
      "`family` must be gaussian(), binomial() with the logit or probit link, or poisson().",
      if (inherits(family, "family")) {
        paste0("It is ", family$family, " with the ", family$link, " link.")
      } else {
        given(original)
      },
      "The quasi forms of binomial and poisson work too."
    )
  }
  family
}

# Split a study's variables into what the engine fits.
# values: named list. role: character, for each. inside: logical or `NULL`, the slots in `subset`.
# Gives a list of variables: the `outcome`; and `weights`, `trials` and `offset`, or `NULL`s. The
# weights include the trials.
response_variables <- function(values, role, layout, family, inside) {
  y <- values[role == "outcome"][[1L]]
  label <- names(values)[role == "outcome"]
  binomial <- endsWith(family$family, "binomial")
  # As in glm(), the first of two categories is the failure.
  if (nlevels(y) == 2L && binomial) y <- as.integer(y) - 1L
  check_numeric(y, label)
  offsets <- values[role == "offset"]
  Map(check_numeric, offsets, names(offsets))
  slots <- sum(slot_counts(layout))
  weights <- if (any(role == "weights")) pair_weights(values[role == "weights"][[1L]], layout)
  if (!length(y) %in% (slots * c(1, if (binomial) 2))) {
    abort(
      c("The outcome ", code(label), " must have one value for each pair."),
      remedy = "Only `family = binomial()` takes two, as cbind(successes, failures)."
    )
  }
  if (!is.null(inside)) y[rep_len(!inside, length(y))] <- NA
  trials <- if (length(y) > slots) count_trials(y, label)
  list(
    # A pair with no trials gets 0 / 0, which makes it a hole.
    outcome = if (is.null(trials)) as_doubles(y) else y[, 1L] / trials,
    weights = if (is.null(trials)) weights else trials * (weights %||% 1), trials = trials,
    offset = Reduce(`+`, lapply(offsets, as.double))
  )
}

# The trials of each pair. y: a matrix of successes and failures.
count_trials <- function(y, label) {
  if (any(y < 0 | is.infinite(y), na.rm = TRUE)) {
    abort(
      c("The successes and failures in ", code(label), " must be finite and not negative."),
      paste0("They range from ", min(y, na.rm = TRUE), " to ", max(y, na.rm = TRUE), "."),
      "The second column counts failures: cbind(together, seen - together)."
    )
  }
  as.double(y[, 1L]) + y[, 2L]
}

# Check the weights of pairs. Gives a variable, with a hole for each weight of zero.
pair_weights <- function(weights, layout) {
  check_numeric(weights, "weights")
  weights <- as.double(weights)
  if (length(weights) != sum(slot_counts(layout))) {
    abort("`weights` must hold one number for each pair.", remedy = "Give one column or matrix.")
  }
  seen <- survey_cells(layout, list(weights = weights))
  if (seen$least < 0 || seen$greatest <= 0) {
    abort(
      "`weights` must not be negative, and some must be positive.",
      if (seen$complete) paste0("They range from ", seen$least, " to ", seen$greatest, "."),
      "Give each pair its sampling effort or precision; 0 or NA leaves a pair out."
    )
  }
  replace(weights, weights == 0, NA)
}

# Check that an outcome suits its family. All its cells count, since a permutation can bring an
# incomplete one into play.
check_outcome_range <- function(model, outcome = model$outcome, label = model$label) {
  if (model$link == "identity") return(invisible())
  seen <- survey_cells(model$layout, list(outcome))
  counts <- model$link == "log"
  if (seen$least < 0 || (!counts && seen$greatest > 1)) {
    abort(
      c(
        code(label), if (counts) " must not be negative" else " must lie between 0 and 1",
        " for the ", model$family$family, " family."
      ),
      paste0("It ranges from ", signif(seen$least, 4L), " to ", signif(seen$greatest, 4L), "."),
      if (counts) {
        "Use `family = gaussian()` for an outcome that can be negative."
      } else {
        "Model ties as I(y > 0), successes as cbind(successes, failures), or counts with poisson()."
      }
    )
  }
}
