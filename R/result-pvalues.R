# A rule that compares one statistic with its draws. name: string, the statistic. Gives a rule.
plain_rule <- function(name) {
  list(
    needs = name, lead = function(draws) draws[[name]], tails = identity,
    parts = function(draws, check, ...) c(lead = permutation_p(draws[[name]], ...)),
    joint = function(draws, columns, exact) permutation_p(draws[[name]], "greater", exact)
  )
}

# Every rule for a p-value. A rule has
#   needs   the names of the draws without which it has no p-value;
#   lead    a function from the named draws to those of its exact test, which p is never below;
#   tails   a function from the alternative to that test's, for permutation_p();
#   parts   a function like guarded_parts(), of whose values p is the largest;
#   joint   a function like guarded_joint_p().
rules <- c(
  lapply(
    stats::setNames(nm = c(
      "studentized", "score", "beta", "t-value", "studentized-correlation", "correlation"
    )),
    plain_rule
  ),
  list(guarded = list(
    needs = "score", lead = guarded_lead, tails = function(alternative) equal_tails(alternative),
    parts = guarded_parts, joint = guarded_joint_p
  ))
)

# Apply a rule.
# rule: an element of `rules`. draws: named list, for each statistic, the observed value and then
# that of each draw. Gives a number; `NA` where a statistic that the rule needs was not computed.
rule_p <- function(rule, draws, alternative, exact, check = NULL) {
  if (!all(rule$needs %in% names(draws))) return(NA_real_)
  max(rule$parts(draws, check, alternative, exact))
}

# The tails that a scheme's draws are compared on.
# alternative: string. scheme: a scheme. Absolute values have no meaning if it says that it is not
# `centred`. Gives a string, for `permutation_p()`.
scheme_tails <- function(alternative, scheme) {
  if (isFALSE(scheme$centred)) equal_tails(alternative) else alternative
}

# The fields that the results of both verbs have.
# test: list with the `rule`, and its `notes` if it has any. Gives a list.
design_fields <- function(model, scheme, settings, call, test) {
  layout <- model$layout
  clusters <- layout$clusters
  said <- function(field) c(character(), test[[field]], model[[field]], scheme[[field]])
  list(
    rule = test$rule, notes = said("notes"), warnings = said("warnings"), advice = said("advice"),
    alternative = settings$alternative, stopped = scheme$stopped %||% integer(),
    n.units = length(model$survey$degrees), n = as_count(model$survey$complete),
    clusters = if (length(clusters)) factor(clusters, unique(clusters)),
    n.clusters = if (length(clusters)) length(unique(clusters[model$survey$degrees > 0])),
    of.clusters = scheme$whole,
    n.networks = length(layout$rows), reps = scheme$reps, exact = scheme$exact, mode = layout$mode,
    dropped = dropped_labels(model),
    unshared = unshared_units(model$units),
    design = list(
      kind = scheme$kind, possible = scheme$possible, restricted = scheme$restricted,
      rows = sum(unit_layout(layout)$rows), cols = sum(unit_layout(layout)$cols),
      diag = layout$diag, waves = isTRUE(layout$waves), unit.effects = length(model$effects) > 0L,
      weighted = !identical(model$weights, model$trials),
      holes = count_holes(model),
      idle.units = sum(model$survey$degrees == 0), phrases = scheme$phrases,
      centred = !isFALSE(scheme$centred)
    ),
    call = light_call(call), format = result_format
  )
}

# An integer, unless the count is too large for one. x: number. Gives integer or double.
as_count <- function(x) if (x <= .Machine$integer.max) as.integer(x) else x

# Warn where undefined permutations alone keep a p-value above 5%.
# undefined: named numeric, their number for each tested term. reps: integer.
check_undefined <- function(undefined, reps) {
  many <- which(undefined > 0.05 * reps)
  if (length(many)) {
    warn(
      c("The statistic of ", code(names(many)), " is undefined for many permutations."),
      paste(
        count_text(max(undefined[many])), "of", count_text(reps), "had a singular or failed fit."
      ),
      "They count as extreme, so the p-value is too large. Look for rare categories and many holes."
    )
  }
}
