# Compute a range of the draws in this process.
# specs: list of specs. first, count: number, how many draws to skip, and how many to compute.
# report: function of the number of results so far, over all specs. Gives a list with a matrix for
# each spec: a column for the observed data, then one for each draw.
run_range <- function(specs, scheme, first, count, threads, report) {
  values <- if (is.function(specs[[1L]]$measure)) {
    list(run_function(specs[[1L]], scheme, first, count, report))
  } else {
    native_run(specs, scheme$null, first, count, threads, report)
  }
  report(length(specs) * (count + 1))
  values
}

# Join the results of consecutive ranges, each of which starts with the observed data's.
# ranges: list of results of `run_range()`. Gives the same as `run_range()`.
join_ranges <- function(ranges) {
  lapply(seq_along(ranges[[1L]]), function(spec) {
    later <- lapply(ranges[-1L], function(range) range[[spec]][, -1L, drop = FALSE])
    do.call(cbind, c(ranges[[1L]][spec], later))
  })
}

# Describe specs, and refuse a range of draws that cannot fit in this process's memory.
# Gives the same as `describe_specs()`.
check_range <- function(specs, scheme, count, threads) {
  described <- describe_specs(specs, scheme, threads)
  # A result's numbers are held twice while they are being joined or named.
  results <- 2 * count * sum(lengths(lapply(described, `[[`, "statistics")))
  check_memory(max(vapply(described, `[[`, 0, "bytes")) / 8 + results)
  described
}
