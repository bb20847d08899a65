# Flip the signs of the `tested` predictors on the axes of space. Gives a scheme.
flip_scheme <- function(model, settings, tested, ...) {
  spatial <- Filter(function(at) any(at %in% tested), model$terms[model$spatial])
  if (length(spatial)) refuse_isolation(names(spatial)[1L])
  space <- model$terms[[model$space]] %||% abort(
    "The unit effects absorb `space`.", remedy = "Leave out one of them."
  )
  n <- model$layout$rows
  threads <- settings$threads %||% default_threads()
  tested <- model$predictors[tested]
  # The decomposition works in about six matrices, and each term keeps at most one.
  check_memory(n^2 * (7 + length(tested)))
  forms <- Map(dissimilarity_form, tested, names(tested), list(model$layout), threads)
  distances <- lower_triangle(model$predictors[[space]], model$layout)
  axes <- decomposed(native_axes(distances / max(distances)))
  shapes <- Map(function(values, form) {
    factor <- decomposed(native_factor(form$distances, axes$vectors, threads))
    c(list(values = values), form[c("origin", "scale")], factor)
  }, tested, forms)
  null <- list(
    kind = "flips", units = n, axes = axes$vectors, ties = lapply(axes$ties, as.integer),
    shapes = unname(shapes), seed = sample.int(.Machine$integer.max, 2L, replace = TRUE)
  )
  if (n < 8L && !length(null$ties)) {
    warn(
      c(n, " units allow only ", 2^(n - 2L), " sign flips, too few for a two-sided test at 5%."),
      remedy = "Use more units."
    )
  }
  as_scheme(
    "flips", null, settings$reps,
    relabels = FALSE, centred = FALSE, phrases = flip_phrases(settings$reps),
    notes = c(
      unlist(lapply(forms, `[[`, "note"), use.names = FALSE),
      "Only the p-value allows for `space`: standard errors and intervals can be too narrow."
    ),
    warnings = c(character(), unlist(lapply(unname(forms), `[[`, "warning")))
  )
}

# Stop if a decomposition failed. value: list, the engine's answer. Gives `value`.
decomposed <- function(value) {
  if (is.null(value[["failure"]])) return(value)
  abort("The axes of `space` could not be found.", remedy = "Round it to fewer digits.")
}

# How a result words the sign flips. reps: integer. Gives a list of strings.
flip_phrases <- function(reps) {
  list(
    title = "spatial QAP", draw = "sign flip",
    permuted = paste0(count_of(reps, "sign flip"), " of the tested matrix, on the axes of space."),
    null = "no association, although each matrix may follow space."
  )
}

# Refuse the arguments that sign flips leave no room for.
# statistic: string, the checked `test.statistic`.
check_flip_settings <- function(settings, statistic, nullhyp = "qapx") {
  if (is.null(settings$space)) return(invisible())
  clashes <- c(design_arguments(settings), if (!is.null(settings$random.y)) "random.y")
  if (length(clashes)) {
    abort(
      c(code(clashes), " has no meaning beside `space`, whose sign flips replace permutations."),
      remedy = c("Give only one.", if ("strata" %in% clashes) "Hold groups constant with same().")
    )
  }
  if (nullhyp != "qapx") {
    abort(
      c("`nullhyp = \"", nullhyp, "\"` has no meaning beside `space`."),
      "Each tested term is flipped in turn, as \"qapx\" would permute it.", "Leave out `nullhyp`."
    )
  }
  if (statistic %in% c("raw", "beta", "t-value")) {
    abort(
      "With `space`, the statistic must have a robust standard error.",
      "Raw ones, as Kendall's and a function's are, reject too often under the sign flips.",
      "Leave out `test.statistic`. For ranks use `method = \"spearman\"`."
    )
  }
}
