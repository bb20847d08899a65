# A test may stop only within this many draws: see `stopping_point()`.
last_look <- 250L

# May tests stop before the last draw? Only if the draws come in a random order. An enumeration does
# not, and the user's own permutations or outcomes may not: a chain of swaps begins close to the
# observed data.
can_stop <- function(scheme, settings) {
  isTRUE(settings$stop.early) && !scheme$exact && is.null(settings$random.y) &&
    (is.null(settings$permutations) || inherits(settings$permutations, "how"))
}

# Compute draws in stages, each for the parts of the work that are still open. The stages decide
# only how much is computed. Where a test stops depends on its draws alone.
# run: function of `open`, the numbers of some parts, `first`, how many draws to skip, and `count`.
# It returns a matrix for each of them: a column for the observed data, then the draws. settled:
# function of every part's matrix so far, and of `open`. It returns a flag for each open part: have
# all its tests stopped? With `NULL` none stops. parts: integer, how many parts there are. Gives a
# list: a matrix for each part, with the draws up to the end of its last stage.
run_in_stages <- function(run, settled, parts, scheme, settings) {
  open <- seq_len(parts)
  if (is.null(settled) || !can_stop(scheme, settings)) return(run(open, 0, scheme$reps))
  # Each stage sends the data to the workers again.
  looks <- c(if (settings$backend == "threads") 100L, last_look)
  ends <- c(looks[looks < scheme$reps], scheme$reps)
  values <- run(open, 0, ends[1L])
  for (stage in seq_along(ends)[-1L]) {
    open <- open[!settled(values, open)]
    if (!length(open)) break
    first <- ends[stage - 1L]
    values[open] <- join_ranges(list(values[open], run(open, first, ends[stage] - first)))
  }
  values
}
