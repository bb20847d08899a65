# A copy of this reaches a worker as another environment, unless the worker is a fork of the caller.
this_session <- new.env()

# Enter the package on a worker, which may lack it or have another version. This function is sent
# with the base environment, so it can use nothing else.
# parcel: environment, the `task`, the `range` of draws, and the caller's `version`. Gives a list:
# that of `run_share()`, or the `error` that ended it, or the version `found`, which is `NA` if the
# package does not load. Each names the `host`.
enter_worker <- function(parcel) {
  found <- tryCatch(getNamespaceVersion("robustqap")[[1L]], error = function(error) NA_character_)
  reply <- if (identical(found, parcel$version)) {
    tryCatch(
      asNamespace("robustqap")$run_share(parcel$task, parcel$range[1L], parcel$range[2L]),
      error = function(error) list(error = conditionMessage(error)),
      # Ctrl-C in a terminal reaches local workers too. Unless they reply, they stay busy for ever.
      interrupt = function(interrupt) list(error = "It was interrupted.")
    )
  } else {
    list(found = found)
  }
  c(reply, host = Sys.info()[["nodename"]])
}

# Compute a worker's share of the draws. A worker that sees the caller's files stops when the token
# goes. Any other cannot be told to, so it hands in its work when its lease ends, and goes on only
# if it is asked again.
# task: list from `new_task()`. from, to: number, the draws are those after `from`, up to `to`.
# Gives a list: `values`, as from `run_range()`, and `to`, the last draw among them.
run_share <- function(task, from, to) {
  leave <- adopt_session(task)
  on.exit(leave())
  watched <- dir.exists(dirname(task$token))
  check <- function(done) {
    if (!watched || file.exists(task$token)) return()
    # A Ctrl-C that came here too must be taken now, while `enter_worker()` can still reply.
    Sys.sleep(0.01)
    stop("The test was stopped.")
  }
  run <- function(first, count) {
    run_range(task$specs, task$scheme, first, count, task$threads, check)
  }
  check_range(task$specs, task$scheme, to - from, task$threads)
  if (!is.null(task$trial)) check_trial(run(0, 1), task$trial)

  # Progress can be sent only between calls of the engine, each of which prepares its data anew.
  # The first piece is short, and shows what that costs.
  start <- seconds()
  pieces <- list()
  count <- task$threads
  repeat {
    count <- min(count, to - from)
    before <- seconds()
    pieces <- c(pieces, list(run(from, count)))
    took <- max(seconds() - before, 0.001)
    from <- from + count
    send_progress(count * length(task$specs))
    if (from == to || !watched && seconds() - start >= task$lease) break
    if (length(pieces) == 1L) aim <- max(2, 10 * took)
    count <- ceiling(count * aim / took)
  }
  list(values = join_ranges(pieces), to = from)
}

# Make this process enough like the caller's for a task.
# Gives function of no arguments, which undoes that.
adopt_session <- function(task) {
  old <- options(robustqap.engine = task$tuning)
  globals <- if (!identical(task$session, this_session)) task$needs$globals
  globals[names(task$random)] <- task$random
  restore <- lend_globals(as.list(globals))
  function() {
    restore()
    options(old)
  }
}

# Refuse a user's statistic that means something else on this worker.
# here, there: results of `run_range()` for the first draw, on the worker and in the caller.
check_trial <- function(here, there) {
  here <- unlist(here, use.names = FALSE)
  there <- unlist(there, use.names = FALSE)
  same <- here == there | abs(here - there) <= 1e-6 * pmin(abs(here), abs(there))
  odd <- which(is.na(here) != is.na(there) | !same)
  if (length(odd)) {
    abort(
      "The function in `test.statistic` gives another value on a worker than in this session.",
      paste0(
        "For the same matrices it gave ", signif(there[odd[1L]], 7L), " here and ",
        signif(here[odd[1L]], 7L), " there."
      ),
      "Make it independent of options, files and earlier calls, or use `backend = \"threads\"`."
    )
  }
}

# Tell the caller of some more results, where the plan can relay that. count: number.
send_progress <- function(count) {
  progress <- list(message = "", count = count)
  class(progress) <- c("robustqap_progress", "immediateCondition", "condition")
  signalCondition(progress)
}

# The time on this process's clock. Gives a number of seconds.
seconds <- function() proc.time()[["elapsed"]]
