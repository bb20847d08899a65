# Divide tests into batches whose variables fit in a little memory. The tests of a batch have the
# same layout and holes, and as few variables as may be.
# tests: list of integer vectors `x` and `y`: each test's two recipes. recipes: list of recipes.
# controls: list of recipes. slots: number, the slots of a variable, at most. Gives a list of
# integer vectors: the tests of each batch.
table_batches <- function(tests, recipes, controls, slots) {
  holes <- vapply(recipes, `[[`, "", "holes")
  holes <- ifelse(is.na(holes), -seq_along(holes), match(holes, holes))
  directed <- vapply(recipes, `[[`, NA, "directed")
  kind <- paste(holes[tests$x], holes[tests$y], directed[tests$x] | directed[tests$y])
  # The engine holds a variable again, in full rows. It is fastest while all fit in the cache.
  room <- 4e6
  variables <- max(13, room / (3 * slots))
  if (3 * slots * variables > room) {
    variables <- max(2, min(variables, free_memory() / 16 / (3 * slots) - length(controls)))
  }
  groups <- unname(split(seq_along(kind), match(kind, kind)))
  unlist(lapply(groups, function(own) {
    at <- lapply(tests, function(side) match(side[own], unique(side[own])) - 1)
    size <- tile_size(vapply(at, max, 0) + 1, variables, 192)
    tile <- paste(at$x %/% size[["x"]], at$y %/% size[["y"]])
    unname(split(own, match(tile, tile)))
  }), recursive = FALSE)
}

# How many variables of each side a batch takes.
# counts: named numeric, how many each side has. variables, most: number, the limits on a batch's
# variables, and on its tests. Gives named numeric.
tile_size <- function(counts, variables, most) {
  short <- max(1, floor(min(counts, sqrt(most), variables / 2)))
  long <- max(1, floor(min(most / short, variables - short)))
  # The engine takes 12 variables at a time.
  if (long > 12 && long < max(counts)) long <- long %/% 12 * 12
  stats::setNames(c(short, long), names(sort(counts)))
}

# Run many tests on shared draws.
# data: list from `read_sides()`. test: list from `check_correlation()`, with `conf.level` and the
# `measure`, which is the method or the user's function. Gives a list as from `no_rows()`, filled
# in; with each test's `family`, a number for each set of draws, and `families`, the
# `shared_draws()` of each.
run_table <- function(tests, recipes, data, test, settings) {
  layouts <- lapply(c(FALSE, TRUE), table_layout, aligned = data$aligned, settings = settings)
  layouts <- lapply(layouts, table_cells)
  cells <- function(recipes) {
    layouts[[1L + any(vapply(c(recipes, data$recipes$controls), `[[`, NA, "directed"))]]
  }
  apart <- is.function(test$measure) || length(data$recipes$space) > 0L
  slots <- sum(slot_counts(cells(recipes)$layout))
  batches <- seq_along(tests$x)
  if (!apart) batches <- table_batches(tests, recipes, data$recipes$controls, slots)
  done <- c(no_rows(length(tests$x)), list(family = NA * tests$x, families = list()))
  shown <- settings$progress && length(batches) > 1L
  if (shown) cli::cli_progress_bar("Testing", total = length(tests$x))
  settings$progress <- settings$progress && !shown
  for (k in seq_along(batches)) {
    own <- batches[[k]]
    used <- unique(c(tests$x[own], tests$y[own]))
    batch <- list(
      x = match(tests$x[own], used), y = match(tests$y[own], used), recipes = recipes[used],
      cells = cells(recipes[used])
    )
    result <- run_batch(batch, data, done$families, test, settings)
    done <- put_rows(done, own, result)
    if (!is.null(result$shared)) done <- join_family(done, own, result$shared, k %% 32L == 0L)
    if (shown) cli::cli_progress_update(inc = length(own))
  }
  if (all(is.na(done$rows[, "p.value"]))) stop(done$errors[[1L]])
  done
}

# Add a batch's tests to the family of those that have the same draws.
# done: list, the value of `run_table()`, so far. own: integer, the batch's tests. shared: list from
# `shared_draws()`. prune: flag, drop the records that other batches outdo, which is most of them?
# Gives `done`.
join_family <- function(done, own, shared, prune) {
  done$families[[shared$family]] <- shared
  done$family[own] <- shared$family
  same <- if (prune) which(done$family == shared$family)
  done$records[same] <- sweep_records(
    done$records[same], done$rows[same, "p.value"], shared$draws
  )$records
  done
}
