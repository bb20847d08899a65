# A scheduler's plan may allow any number of workers.
most_workers <- 100L

#' Spread the permutations over the workers of the current `future::plan()`
#'
#' Each worker gets one future, and so one copy of the data.
#' @inheritParams run_range
#' @param threads Integer for each worker, or `NULL`.
#' @return As `run_range()`.
#' @noRd
run_futures <- function(specs, scheme, threads, report) {
  workers <- min(future::nbrOfWorkers(), most_workers, scheme$reps)
  # Workers may share a machine, and cannot know how many do.
  if (workers > 1L) threads <- threads %||% 1L
  ends <- round(seq(0, scheme$reps, length.out = workers + 1L))
  # Workers that can see this file stop when it goes: on an interrupt, or when another one fails.
  token <- tempfile("robustqap")
  file.create(token)
  old <- options(future.globals.maxSize = Inf)
  on.exit({
    unlink(token)
    options(old)
  })
  task <- list(specs = specs, scheme = scheme, threads = threads, token = token)
  done <- 0
  launch <- function(k) launch_share(task, ends[k], ends[k + 1L])
  shares <- withCallingHandlers(
    collect_futures(lapply(seq_len(workers), launch), function() report(done)),
    robustqap_progress = function(progress) done <<- done + progress$count,
    FutureError = function(error) {
      abort(
        "A worker failed before it had finished its permutations, so there is no result.",
        conditionMessage(error),
        "Set `future::plan()` again to get new workers, and rerun the test."
      )
    }
  )
  join_ranges(shares)
}

#' Start one worker's share
#' @param task List: the `specs`, `scheme`, `threads` and `token`.
#' @param from,to Number: its permutations are those after `from`, up to `to`.
#' @return A future.
#' @noRd
launch_share <- function(task, from, to) {
  statistic <- task$specs[[1L]]$measure
  # A user's function may rely on other objects and on attached packages.
  needs <- if (is.function(statistic)) {
    future::getGlobalsAndPackages(quote(statistic), environment())
  }
  globals <- list(
    .share = run_share, .task = task, .range = c(from, to), .tuning = getOption("robustqap.engine")
  )
  future::future(
    quote(.share(.task, .range[1L], .range[2L], .tuning)),
    substitute = FALSE, seed = NULL, packages = needs$packages,
    globals = c(globals, unclass(needs$globals))
  )
}

#' Wait for futures, and fail as soon as one does
#' @param futures List.
#' @param report Function of no arguments, called while waiting.
#' @return List: their values.
#' @noRd
collect_futures <- function(futures, report) {
  values <- vector("list", length(futures))
  while (any(waiting <- vapply(values, is.null, NA))) {
    for (k in which(waiting)) {
      if (future::resolved(futures[[k]])) values[[k]] <- future::value(futures[[k]])
    }
    report()
    Sys.sleep(0.005)
  }
  values
}

#' What a worker does
#' @inheritParams launch_share
#' @param tuning The option `robustqap.engine` of the calling process.
#' @return As `run_range()`, for this share.
#' @noRd
run_share <- function(task, from, to, tuning) {
  old <- options(robustqap.engine = tuning)
  on.exit(options(old))
  watched <- file.exists(task$token)
  check <- function(done) if (watched && !file.exists(task$token)) stop("The test was stopped.")
  threads <- min(task$threads, default_threads())
  # Progress can be sent only between calls of the engine, each of which prepares its data anew.
  ends <- round(seq(from, to, length.out = 1 + max(1, min(20, (to - from) %/% 500))))
  pieces <- Map(function(first, count) {
    piece <- run_range(task$specs, task$scheme, first, count, threads, check)
    progress <- list(message = "", count = count * length(task$specs))
    class(progress) <- c("robustqap_progress", "immediateCondition", "condition")
    signalCondition(progress)
    piece
  }, ends[-length(ends)], diff(ends))
  join_ranges(pieces)
}

#' Join the results of consecutive ranges, each of which starts with the observed data's
#' @param ranges List of results of `run_range()`.
#' @return As `run_range()`.
#' @noRd
join_ranges <- function(ranges) {
  lapply(seq_along(ranges[[1L]]), function(spec) {
    later <- lapply(ranges[-1L], function(range) range[[spec]][, -1L, drop = FALSE])
    do.call(cbind, c(ranges[[1L]][spec], later))
  })
}
