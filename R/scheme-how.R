# A design of the permute package splits the units into blocks, and each block into plots. One move
# reorders a block's plots, and one the units within each plot. They are counted and listed here,
# because permute's own enumeration goes wrong for mirrored or interleaved plots and narrow grids.

# Use a design of the permute package, drawn as vegan draws it. Gives a scheme.
how_scheme <- function(model, settings, ...) {
  block <- unit_blocks(model)
  need_package("permute", "A how() design in `permutations`")
  design <- settings$permutations
  check_design(design, model, settings$strata)
  groups <- list(block, design$blocks %||% integer(length(block)))
  parts <- lapply(unname(split(seq_along(block), groups, drop = TRUE)), design_block, design)
  counts <- unlist(lapply(parts, function(part) vapply(part$moves, count_moves, 0)))
  possible <- prod(counts)
  reps <- if (is.null(settings$reps_name)) check_reps(design$nperm, "nperm") else settings$reps
  restricted <- length(design$blocks) > 0L || length(design$plots$strata) > 0L
  own <- design$all.perms
  # A design that lists fewer than all its permutations means just those.
  if (all(length(own) > 0L, NROW(own) < possible - 1)) {
    return(listed_scheme(some_rows(own, length(block), reps), block, restricted = restricted))
  }
  # A design's enumeration is held in memory.
  exact <- enumerates(settings$exact %||% if (design$complete) TRUE, possible, reps, most = 1e6)
  # vegan draws from a small design without replacement, and leaves out the observed order.
  few <- possible > reps & possible - 1 <= min(design$minperm, 1e6)
  check_memory(3 * length(block) * if (exact || few) possible else as.double(reps))
  rows <- if (exact || few) {
    do.call(cbind, all_combinations(lapply(parts, block_orders)))
  } else {
    do.call(cbind, lapply(parts, draw_orders, design, reps))
  }
  rows[, unlist(lapply(parts, `[[`, "units"))] <- rows
  if (all(few, !exact)) {
    rows <- rows[rowSums(rows != col(rows)) > 0L, , drop = FALSE]
    rows <- rows[sample.int(nrow(rows), reps), , drop = FALSE]
  }
  listed_scheme(rows, block, exact = exact, possible = possible, restricted = restricted)
}

# At most `reps` of a design's own permutations of some `units`. Gives a matrix.
some_rows <- function(rows, units, reps) {
  check_permutation_shape(rows, units)
  if (nrow(rows) > reps) rows[sample.int(nrow(rows), reps), , drop = FALSE] else rows
}

# Check that a design's blocks and plots cover the units.
# design: a `how` object. strata: the `strata` argument.
check_design <- function(design, model, strata) {
  n <- sum(model$kept)
  groups <- list(design$blocks, design$plots$strata)
  wrong <- setdiff(lengths(groups), c(0L, n))
  if (length(wrong) || anyNA(groups, recursive = TRUE)) {
    abort(
      c("The design in `permutations` must place each of the ", n, " units."),
      if (length(wrong)) paste0("It has ", wrong[1L], " values.") else "It has missing values.",
      if (all(model$kept)) {
        "Give `blocks` and the `strata` of Plots() a value for each unit."
      } else {
        "Units with no complete pair were dropped; `missing.units = \"keep\"` keeps them."
      }
    )
  }
  ordered <- any(lengths(groups) > 0L) || design$within$type %in% c("series", "grid")
  if (ordered) check_design_order(model)
  if (!is.null(strata) && !is.null(design$blocks)) {
    abort("`strata` has no meaning beside a design that has blocks.", remedy = "Give only one.")
  }
  if (is.null(design$plots$strata) && design$plots$type != "none") {
    abort(
      "The design in `permutations` permutes plots, but does not say what they are.",
      remedy = "Give each unit its plot, as in Plots(strata = site, type = \"free\")."
    )
  }
}

# Warn where a design places units by position, in an order that the user did not give them.
check_design_order <- function(model) {
  labels <- model$original$names[[1L]]$rows
  if (is.null(model$units$unordered) && !is_chosen_order(labels)) return(invisible())
  warn(
    "The design in `permutations` goes by position, but the units come from a list of pairs.",
    paste0("They are in the order ", listing(labels), "."),
    "Give it in that order, or use `strata`, which is matched by name."
  )
}

# Describe one block of a design.
# units: integer, the block's units. Gives a list: `units`; `plots`, a list of positions among them;
# and `moves`, a list of `new_move()`, first that of the plots, then one for each plot or one that
# they share.
design_block <- function(units, design) {
  plot <- design$plots$strata[units] %||% integer(length(units))
  plots <- unname(split(seq_along(units), plot, drop = TRUE))
  sizes <- lengths(plots)
  if ((design$plots$type != "none" || design$within$constant) && any(sizes != sizes[1L])) {
    abort(
      "Plots in `permutations` must have one size, if they change places or move alike.",
      paste0("They have ", listing(unique(sizes), ""), " units."),
      "Permute only within the plots, without `constant = TRUE`."
    )
  }
  within <- lapply(if (design$within$constant) sizes[1L] else sizes, new_move, design$within)
  moves <- c(list(new_move(length(plots), design$plots, "plots")), within)
  list(units = units, plots = plots, moves = moves)
}

# Describe how some items can be reordered.
# size: integer, the number of items. rule: the result of `permute::Within()` or `permute::Plots()`.
# noun: string, what the items are. Gives a list: `type`, `size`, `mirror`, and `sides`, the lengths
# of the cycles that a series or a grid turns along.
new_move <- function(size, rule, noun = "units") {
  sides <- if (rule$type == "grid") c(rule$nrow, rule$ncol) else c(size, 1L)
  if (length(sides) != 2L || !is_id_like(sides) || prod(sides) != size) {
    abort(
      c("The grid in `permutations` must have a place for each of its ", size, " ", noun, "."),
      if (length(sides) == 2L) paste0("It is ", size_text(sides), "."),
      "Set its `nrow` and `ncol`. Each block or plot is a grid of its own."
    )
  }
  list(type = rule$type, size = size, mirror = rule$mirror, sides = sides)
}

# How many different orders a move gives.
# move: list from `new_move()`. Gives a number, possibly `Inf`.
count_moves <- function(move) {
  switch(move$type,
    none = 1,
    free = prod(seq_len(move$size)),
    prod(move$sides * (1 + (move$mirror & move$sides > 2L)))
  )
}

# List the orders that a move gives. Gives integer matrix: an order in each row.
move_orders <- function(move) {
  if (move$type == "none") return(matrix(seq_len(move$size), 1L))
  if (move$type == "free") {
    grow <- function(rest, size) {
      do.call(rbind, lapply(seq_len(size), function(first) cbind(first, rest + (rest >= first))))
    }
    return(unname(Reduce(grow, seq_len(move$size), matrix(0L, 1L, 0L))))
  }
  sides <- as.integer(move$sides)
  turns <- all_combinations(lapply(sides, function(n) {
    shifts <- outer(seq_len(n), seq_len(n) - 1L, `+`) %% n
    if (move$mirror && n > 2L) rbind(shifts, shifts[, n:1L]) else shifts
  }))
  cells <- arrayInd(seq_len(move$size), sides)
  across <- turns[[2L]][, cells[, 2L], drop = FALSE]
  turns[[1L]][, cells[, 1L], drop = FALSE] + sides[1L] * across + 1L
}

# Combine the rows of some matrices in every way, the last changing fastest.
# matrices: list. Gives a list of as many matrices, with a row for each combination.
all_combinations <- function(matrices) {
  counts <- vapply(matrices, nrow, 0L)
  Map(function(m, each) {
    m[rep(seq_len(nrow(m)), each = each, length.out = prod(counts)), , drop = FALSE]
  }, matrices, prod(counts) / cumprod(counts))
}

# List the permutations of one block.
# part: list from `design_block()`. Gives integer matrix: a column for each of the block's units.
block_orders <- function(part) {
  orders <- all_combinations(lapply(part$moves, move_orders))
  rows <- matrix(0L, nrow(orders[[1L]]), length(part$units))
  within <- rep_len(orders[-1L], length(part$plots))
  for (place in seq_along(part$plots)) {
    arriving <- split(seq_len(nrow(rows)), orders[[1L]][, place])
    for (at in arriving) {
      plot <- orders[[1L]][at[1L], place]
      rows[at, part$plots[[place]]] <- part$units[part$plots[[plot]]][within[[plot]][at, ]]
    }
  }
  rows
}

# Draw permutations of one block.
# reps: integer. Gives integer matrix: a column for each of the block's units.
draw_orders <- function(part, design, reps) {
  design[c("blocks", "all.perms")] <- list(NULL)
  if (!is.null(design$plots$strata)) design$plots$strata <- factor(design$plots$strata[part$units])
  drawn <- permute::shuffleSet(length(part$units), reps, design, check = FALSE)
  matrix(part$units[as.vector(drawn)], reps)
}
