# Compute the draws of some specs that share a scheme.
# Gives the same as `run_range()`. A spec whose tests have stopped has fewer draws.
run_specs <- function(specs, scheme, settings, settled = NULL) {
  total <- length(specs) * (scheme$reps + 1)
  hint <- rotation_hint(specs, scheme, settings)
  show <- identity
  if (settings$progress) {
    bar <- cli::cli_progress_bar("Permuting", total = total, auto_terminate = FALSE)
    show <- function(done) cli::cli_progress_update(id = bar, set = min(done, total))
  }
  run <- function(open, first, count) {
    before <- length(open) * first + (length(specs) - length(open)) * (scheme$reps + 1)
    report <- function(done) {
      hint((before + done) / total)
      show(before + done)
    }
    if (settings$backend == "future" && count > 0L) {
      return(run_futures(specs[open], scheme, first, count, settings$threads, report))
    }
    run_range(specs[open], scheme, first, count, settings$threads %||% default_threads(), report)
  }
  run_in_stages(run, settled, length(specs), scheme, settings)
}

# Describe specs, and refuse those that cannot fit in memory before any of them starts.
# Gives the same as `describe_specs()`.
check_specs <- function(specs, scheme, settings) {
  # Workers check for their own threads.
  threads <- if (settings$backend == "future") 1L else settings$threads %||% default_threads()
  check_range(specs, scheme, scheme$reps, threads)
}
