# With `last_look`, this lets a test stop only at a p-value of 50 / 250 = 0.2 or more.
enough_extreme <- 50L

# Where a test stops, by Besag and Clifford's rule. It stops at draw l if that is the h-th as
# extreme as the observed statistic, and its p-value is h / l. That is the usual (b + 1) / (B + 1)
# of the l - 1 draws before, so those are kept. Under the null, l >= m means fewer than h of m - 1
# draws, which has chance h / m at most. A test that has not stopped by the last look runs to the
# end, which changes only p-values that would have been under h / `last_look`. Equal tails need half
# of h in each tail.
# values: numeric, the observed statistic, then that of each draw so far. tails: string, the
# `alternative` of `permutation_p()`. Gives an integer: how many draws to keep, or `NA` if the test
# goes on.
stopping_point <- function(values, tails) {
  if (is.na(values[1L])) return(NA_integer_)
  dist <- utils::head(values, last_look + 1L)[-1L]
  if (length(dist) < enough_extreme) return(NA_integer_)
  sides <- if (tails == "equal") c("less", "greater") else tails
  each <- enough_extreme / length(sides)
  reached <- function(side) which(is_extreme(values[1L], dist, side))[each]
  # Ties count in both tails, so equal tails can be there sooner, with a p-value of 1 all the same.
  max(vapply(sides, reached, 0L), enough_extreme) - 1L
}

# Compute the named draws of some tests, each as far as it needs them. sets: list, for each spec.
# described: list from `check_specs()`. rule: an element of `rules`. A test stops on its lead, which
# its p-value is never below. Gives the same as `name_draws()`.
draw_tests <- function(specs, described, rule, scheme, settings,
                       sets = lapply(specs, `[[`, "sets")) {
  tails <- scheme_tails(rule$tails(settings$alternative), scheme)
  # A joint test may draw on its columns' tests, so a set stops only if all of them do. The guarded
  # one takes them with equal tails, whatever the alternative.
  points <- function(set, draws) {
    sides <- union(tails, if (length(set) > 1L) intersect(rule$tails("two.sided"), "equal"))
    point <- function(own) max(vapply(sides, stopping_point, 0L, values = rule$lead(own)))
    c(
      vapply(draws$columns[set], point, 0L),
      if (length(set) > 1L) stopping_point(rule$lead(draws$joint[[set[1L]]]), "greater")
    )
  }
  settled <- function(values, open) {
    draws <- name_draws(values, described)
    vapply(sets[open], function(own) !anyNA(unlist(lapply(own, points, draws))), NA)
  }
  draws <- name_draws(run_specs(specs, scheme, settings, settled), described)
  if (!can_stop(scheme, settings)) return(draws)
  cut <- function(own, kept) lapply(own, utils::head, kept + 1L)
  for (set in unique(unlist(sets, recursive = FALSE))) {
    kept <- points(set, draws)
    if (anyNA(kept)) next
    draws$columns[set] <- Map(cut, draws$columns[set], kept[seq_along(set)])
    if (length(set) > 1L) draws$joint[[set[1L]]] <- cut(draws$joint[[set[1L]]], kept[length(kept)])
  }
  draws
}

# Record which tests stopped early.
# draws: list named by test: its named draws, or `NULL`. Gives the scheme, with `reps`, the most
# draws that a test kept; `stopped`, how many those that stopped kept, by name; and a note that says
# so.
note_stops <- function(draws, scheme) {
  kept <- vapply(Filter(length, draws), function(own) length(own[[1L]]) - 1L, 0L)
  stopped <- kept[kept < scheme$reps]
  if (!length(stopped)) return(scheme)
  note <- paste0(
    "Stopped early, as plainly not significant: ",
    listing(paste(vapply(names(stopped), code, ""), "after", stopped), mark = ""), " of ",
    count_of(scheme$reps, scheme$phrases$draw %||% "permutation"), ". Such a p-value is rough."
  )
  scheme[c("reps", "stopped", "notes")] <- list(max(kept), stopped, c(scheme$notes, note))
  scheme
}

# Compute the named draws of a regression's tested sets, of which some may have their own strategy
# or scheme. plan: with the `sets` and their `strategies`. schemes: list, for each set.
draw_sets <- function(plan, model, schemes, settings) {
  ways <- Map(function(strategy, scheme) list(strategy, scheme$null), plan$strategies, schemes)
  way <- vapply(ways, function(own) Position(function(other) identical(other, own), ways), 0L)
  jobs <- lapply(split(seq_along(way), way), function(at) {
    scheme <- schemes[[at[1L]]]
    own <- revise(plan, sets = plan$sets[at], nullhyp = plan$strategies[[at[1L]]])
    specs <- lapply(regression_specs(own, model, scheme), with_shifts, model, plan$scales)
    list(specs = specs, described = check_specs(specs, scheme, settings), scheme = scheme)
  })
  draws <- list(columns = list(), joint = list(), shifted = list())
  for (job in jobs) {
    own <- draw_tests(job$specs, job$described, rules[[plan$rule]], job$scheme, settings)
    for (j in if (length(plan$scales)) which(lengths(own$columns) > 0L)) {
      own$shifted[[j]] <- shift_draws(j, own$columns[[j]], job, model, plan$scales, settings)
    }
    for (kind in names(own)) {
      at <- which(lengths(own[[kind]]) > 0L)
      draws[[kind]][at] <- own[[kind]][at]
    }
  }
  draws
}
