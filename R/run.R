#' Compute every draw of some specs that share a scheme
#' @inheritParams run_range
#' @param settings List from `check_settings()`.
#' @return As `run_range()`.
#' @noRd
run_specs <- function(specs, scheme, settings) {
  report <- identity
  if (settings$progress) {
    total <- length(specs) * (scheme$reps + 1)
    bar <- cli::cli_progress_bar("Permuting", total = total, auto_terminate = FALSE)
    report <- function(done) cli::cli_progress_update(id = bar, set = min(done, total))
  }
  if (settings$backend == "future" && scheme$reps > 0L) {
    return(run_futures(specs, scheme, settings$threads, report))
  }
  run_range(specs, scheme, 0, scheme$reps, settings$threads %||% default_threads(), report)
}

#' Describe specs, and refuse those that cannot fit in memory before any of them starts
#' @inheritParams run_specs
#' @return As `describe_specs()`.
#' @noRd
check_specs <- function(specs, scheme, settings) {
  described <- describe_specs(specs, scheme, settings$threads %||% default_threads())
  # A result's numbers are held twice while they are being named.
  results <- 2 * scheme$reps * sum(lengths(lapply(described, `[[`, "statistics")))
  check_memory(max(vapply(described, `[[`, 0, "bytes")) / 8 + results)
  described
}
