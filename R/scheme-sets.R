# What is permuted for each tested set, and how, where that differs from the scheme of the call.

# A permuted fit needs this many pairs beyond its coefficients, or its statistic is too wild to
# show an effect. inst/simulation/study-few.R measures the power on both sides.
enough_pairs <- 12

# The strategy of each tested set.
# A column such as `km:region` gains a multiple of `km` when another region is the reference, and
# its residual on the other terms does not. So by default that residual is permuted.
# sets: from `tested_sets()`. plan: from `check_test()`. terms: a `terms` object, or `NULL`.
set_strategies <- function(sets, plan, terms) {
  if (!plan$default || !any(attr(terms, "order") > 1L)) return(rep(plan$nullhyp, length(sets)))
  used <- attr(terms, "factors") > 0L
  is_margin <- function(lower, term) lower != term && all(used[used[, lower], term])
  vapply(attr(sets, "terms"), function(own) {
    others <- setdiff(colnames(used), own)
    coded <- length(others) && any(outer(others, own, Vectorize(is_margin)))
    if (coded) "qapspp" else plan$nullhyp
  }, "")
}

# Suit a scheme to one tested set, where holes travel with what is permuted and so leave a draw too
# few pairs. Units then move within the groups that the pairs connect, if that leaves enough.
# set: integer, predictors. strategy: string. Gives the scheme, with what is `left` of the pairs:
# "most", "some" or "few".
set_scheme <- function(scheme, model, set, strategy = "qapx") {
  # Where whole clusters move, a hole stays in its place.
  whole <- all(names(model$predictors)[set] %in% scheme$whole)
  drawn <- scheme$relabels & !scheme$kind %in% c("supplied", "exact") & !whole
  if (!drawn || count_holes(model) <= model$survey$complete) return(scheme)
  layout <- model$layout
  variables <- model_variables(model)
  moves <- switch(strategy, qapx = seq_along(variables) %in% (set + 1L), qapy = 1L, TRUE)
  known <- function(values) !Reduce(`|`, lapply(values, function(v) as.vector(is.na(v))))
  moved <- known(variables[moves])
  fixed <- if (isTRUE(moves)) moved else known(variables[-seq_along(variables)[moves]])
  moved[idle_slots(layout)] <- fixed[idle_slots(layout)] <- FALSE
  ends <- slot_units(layout)
  blocks <- unit_blocks(model)
  kept <- function(blocks) surviving_pairs(moved, fixed, ends, blocks, layout)
  free <- kept(blocks)
  needed <- model_rank(model) + enough_pairs
  if (free >= model$survey$complete / 2) return(scheme)
  if (free >= needed) return(revise(scheme, left = "some"))
  groups <- paste(blocks, connected_groups(lapply(ends, `[`, moved & fixed), length(blocks)))
  groups <- match(groups, unique(groups))
  if (any(scheme$null$kind != "random", kept(groups) < needed)) return(revise(scheme, left = "few"))
  null <- revise(scheme$null, blocks = unname(split(seq_along(groups), groups)))
  # A term of the groups themselves does not move within them.
  if (length(native_unmoved(layout, variables[moves], null, 64)) == length(variables[moves])) {
    return(revise(scheme, left = "few"))
  }
  note <- paste("The pairs fall into", max(groups), "groups, and units were permuted within those.")
  replace(scheme, c("null", "notes"), list(null, c(scheme$notes, groups = note)))
}

# How many complete pairs a permutation within `blocks` leaves, on average.
# moved, fixed: logical, the slots that the permuted and the other variables have. ends: from
# `slot_units()`. blocks: integer, for each unit.
surviving_pairs <- function(moved, fixed, ends, blocks, layout) {
  count <- as.double(max(blocks))
  block <- lapply(ends, function(unit) blocks[(unit - 1L) %% length(blocks) + 1L])
  if (layout$mode == "graph") block <- list(do.call(pmin, block), do.call(pmax, block))
  wave <- (ends$row - 1L) %/% length(blocks)
  # A cell moves among those that join the same two blocks, or stays on the diagonal.
  kind <- (block[[1L]] + count * (block[[2L]] + count * wave)) * ifelse(
    ends$row == ends$column, -1, 1
  )
  sums <- rowsum(cbind(moved, fixed, 1), kind, reorder = FALSE)
  sum(sums[, 1L] * sums[, 2L] / sums[, 3L])
}

# Number the groups of units that some pairs connect. ends: list of two integer vectors.
# count: the units, which waves repeat. Gives an integer for each.
connected_groups <- function(ends, count) {
  ends <- lapply(ends, function(unit) (unit - 1L) %% count + 1L)
  group <- seq_len(count)
  repeat {
    both <- lapply(ends, function(unit) group[unit])
    if (all(both[[1L]] == both[[2L]])) return(group)
    low <- do.call(pmin, both)
    at <- order(low, decreasing = TRUE)
    group[do.call(pmax, both)[at]] <- low[at]
    while (any(group[group] != group)) group <- group[group]
  }
}

# Can a column's permutations not show an effect, for want of pairs?
# Undefined statistics count in both tails, so with one in 40 no p-value can reach 5%.
# draws: its named draws. left: string, as in `set_scheme()`.
is_blind <- function(draws, left) {
  left == "few" || (left == "some" && mean(is.na(draws[["studentized"]] %||% draws[[1L]])) > 1 / 40)
}

# What a result says of the terms whose permutations are blind.
blind_note <- function(terms, guarded) {
  if (!length(terms)) return(NULL)
  paste0(
    "So few pairs are listed that a permutation leaves almost none to fit. ",
    if (guarded) {
      paste0("The p-value of ", code(terms), " is therefore the jackknife's, a large-sample test.")
    } else {
      paste0("The test of ", code(terms), " can hardly find an effect: use the default one.")
    }
  )
}
