#' Describe one permutation distribution to the engine
#' @param strategy String: a `nullhyp`, or `"outcomes"`.
#' @param sets List of integer vectors: the predictors that are tested together.
#' @param measure String, see `Measure` in the engine; or a user's function of two matrices.
#' @param terms List of integer vectors: the predictors that `qapallx` keeps together.
#' @return A job: a list of these and `width`, how many numbers a permutation gives.
#' @noRd
new_job <- function(strategy, sets, measure, terms = NULL) {
  regression <- is.character(measure) && measure %in% c("regression", "score")
  sizes <- lengths(sets)
  width <- if (regression) length(statistic_names) * sum(sizes + (sizes > 1L)) else 2L
  list(strategy = strategy, sets = unname(sets), measure = measure, terms = terms, width = width)
}

#' Compute the permutation distributions of some jobs
#' @param model A model.
#' @param jobs List of jobs.
#' @param scheme A scheme.
#' @param settings List from `check_settings()`.
#' @return A list with a matrix for each job: a column for the observed data, then one for each
#'   permutation.
#' @noRd
run_jobs <- function(model, jobs, scheme, settings) {
  report <- identity
  if (settings$progress) {
    total <- length(jobs) * (scheme$reps + 1)
    bar <- cli::cli_progress_bar("Permuting", total = total, auto_terminate = FALSE)
    report <- function(done) cli::cli_progress_update(id = bar, set = min(done, total))
  }
  if (settings$backend == "future" && scheme$reps > 0L) {
    return(run_futures(model, jobs, scheme, settings$threads, report))
  }
  run_range(model, jobs, scheme, 0, scheme$reps, settings$threads %||% default_threads(), report)
}

#' Compute a range of the permutations in this process
#' @inheritParams run_jobs
#' @param first,count Number: how many permutations to skip, and how many to compute.
#' @param threads Integer.
#' @param report Function of the number of results so far, over all jobs.
#' @return As `run_jobs()`.
#' @noRd
run_range <- function(model, jobs, scheme, first, count, threads, report) {
  lapply(seq_along(jobs), function(k) {
    job <- jobs[[k]]
    progress <- function(done) report((k - 1) * (count + 1) + done)
    if (is.function(job$measure)) {
      return(run_function(model, job$measure, scheme, first, count, progress))
    }
    work <- model_work(model) * (count + 50) * if (refits(model, job)) 200 else 1
    values <- call_engine(
      wrap__permute, model, job, scheme, as.double(first), as.double(count),
      work = work, threads = threads, report = progress
    )
    dim(values) <- c(job$width, count + 1)
    progress(count + 1)
    values
  })
}

#' Might a job refit each permutation? Such work is slower, and each thread holds its own data.
#' @param model A model.
#' @param job A job.
#' @return Flag.
#' @noRd
refits <- function(model, job) {
  model$vcov == "dyadic" || job$strategy %in% c("qapallx", "outcomes") ||
    !is.character(job$measure) || job$measure %in% c("spearman", "kendall") ||
    model$link != "identity"
}

#' Refuse jobs that cannot fit in memory, before any of them starts
#' @inheritParams run_jobs
#' @return `NULL`, invisibly.
#' @noRd
check_job_memory <- function(model, jobs, scheme, settings) {
  layout <- model$layout
  slots <- sum(slot_counts(layout))
  size <- length(model$predictors) + 1
  threads <- settings$threads %||% default_threads()
  job <- jobs[[1L]]
  largest <- max(lengths(lapply(jobs, function(job) job$sets[[1L]])))
  moved <- if (job$strategy %in% c("qapx", "qapspp")) largest else 1
  matrices <- size + moved * ((layout$mode == "graph") + job$strategy %in% c("qapspp", "qapfl"))
  if (refits(model, job)) {
    matrices <- max(matrices, threads * (moved + 4)) + 3 * (model$link != "identity")
  }
  # A thread's table holds eight permutations' unit sums of every product of two variables.
  tables <- threads * 8 * length(model$survey$degrees) * ((size + 2)^2 / 2 + 8)
  results <- scheme$reps * (sum(vapply(jobs, `[[`, 0, "width")) + size + 3)
  check_memory(slots * matrices + tables + results)
}

cores <- new.env()

#' The number of threads to use when the user names none
#' @return Integer.
#' @noRd
default_threads <- function() {
  # Counting cores takes longer than a small test, and the count holds for the life of a process.
  key <- c(Sys.getpid(), getOption("mc.cores"))
  if (!identical(cores$key, key)) {
    count <- as.integer(parallelly::availableCores())
    cores$count <- if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(count, 2L) else count
    cores$key <- key
  }
  cores$count
}
