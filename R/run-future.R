# A scheduler's plan may allow any number of workers.
most_workers <- 100L

# How to deal with the workers of a plan.
# plan: a future strategy. workers: number of its workers, possibly `Inf`. Gives a list: the number
# of `workers`; `local`, a flag: are they all on this machine?; `pause`, the least and the most
# seconds between two polls; `lease`, see `run_share()`; and `cancel`, a flag: is each future a job
# of its own, which can be ended without harm to the plan?
read_plan <- function(plan = future::plan(), workers = future::nbrOfWorkers()) {
  local <- inherits(plan, c("uniprocess", "multisession", "multicore"))
  if (inherits(plan, "multicore") && !parallelly::supportsMulticore()) workers <- 1L
  # Any other plan may be a scheduler's, for which a poll is a query and a future is a job.
  direct <- local || inherits(plan, "cluster")
  list(
    workers = min(workers, most_workers), local = local, cancel = !direct,
    pause = if (direct) c(0.005, 0.2) else c(1, 30), lease = if (direct) 10 else 900
  )
}

# Spread a range of the draws over the workers of the current `future::plan()`.
# threads: integer for each worker, or `NULL`. Gives the same as `run_range()`.
run_futures <- function(specs, scheme, first, count, threads, report) {
  plan <- read_plan()
  # Other workers may share a machine too, and cannot know how many do.
  threads <- threads %||% if (plan$local) max(1L, default_threads() %/% plan$workers) else 1L
  # future would run a lone local worker in this process anyway, and take Ctrl-C for its failure.
  if (plan$local && plan$workers == 1L) {
    check_range(specs, scheme, count, threads)
    return(run_range(specs, scheme, first, count, threads, report))
  }
  task <- new_task(specs, scheme, threads, plan$lease)
  file.create(task$token)
  on.exit(unlink(task$token))
  ends <- round(seq(first, first + count, length.out = min(plan$workers, count) + 1L))
  done <- 0
  withCallingHandlers(
    collect_shares(task, ends, plan, function() report(done)),
    robustqap_progress = function(progress) done <<- done + progress$count,
    FutureError = function(error) {
      abort(
        "A worker failed before it had finished its permutations, so there is no result.",
        conditionMessage(error),
        "Set `future::plan()` again to get new workers, and rerun the test."
      )
    }
  )
}

# Gather what every worker needs.
# lease: number of seconds: see `run_share()`. Gives a task: a list of these; the `token`, a path;
# the engine's `tuning`; and the `session`. For a user's function also its `trial` on the first
# draw, its `needs` and the `random` state.
new_task <- function(specs, scheme, threads, lease) {
  task <- list(
    specs = specs, scheme = scheme, threads = threads, lease = lease, token = tempfile("robustqap"),
    tuning = getOption("robustqap.engine"), session = this_session
  )
  statistic <- specs[[1L]]$measure
  if (!is.function(statistic)) return(task)
  task$trial <- run_range(specs, scheme, 0, 1, 1L, identity)
  c(task, list(needs = session_needs(statistic), random = random_state()))
}

# Have workers compute consecutive shares of the draws, and fail as soon as one of them does.
# task: list from `new_task()`. ends: numeric, the draw before the first share, then the last draw
# of each. plan: list from `read_plan()`. report: function of no arguments, called while waiting.
# Gives the same as `run_range()`.
collect_shares <- function(task, ends, plan, report) {
  to <- ends[-1L]
  futures <- pieces <- vector("list", length(to))
  if (plan$cancel) on.exit(cancel_futures(futures))
  start <- seconds()
  for (k in seq_along(to)) futures[[k]] <- launch_share(task, ends[k], to[k])
  # Sending the data again must stay a small part of the work.
  task$lease <- max(task$lease, 20 * (seconds() - start))
  while (length(open <- which(!vapply(futures, is.null, NA)))) {
    Sys.sleep(min(max(plan$pause[1L], (seconds() - start) / 10), plan$pause[2L]))
    for (k in Filter(function(k) future::resolved(futures[[k]]), open)) {
      share <- check_reply(future::value(futures[[k]]))
      pieces[[k]] <- c(pieces[[k]], list(share$values))
      futures[k] <- list(if (share$to < to[k]) launch_share(task, share$to, to[k]))
    }
    report()
  }
  join_ranges(unlist(pieces, recursive = FALSE))
}

# Start one worker's share. All that it needs is part of the future's expression. As globals, its
# names could collide with a user's, and its size would be held to a limit that is meant to catch
# accidents.
# Gives a future.
launch_share <- function(task, from, to) {
  parcel <- list(task = task, range = c(from, to), version = own_version())
  enter <- enter_worker
  environment(enter) <- baseenv()
  future::future(
    as.call(list(enter, list2env(parcel, parent = emptyenv()))),
    envir = baseenv(), substitute = FALSE, globals = FALSE, seed = NULL,
    packages = task$needs$packages
  )
}

# The version of the package that this process has loaded. Gives a string.
own_version <- function() getNamespaceVersion("robustqap")[[1L]]

# Turn a worker's bad news into an error.
# reply: list from `enter_worker()`. Gives `reply`, if it holds values.
check_reply <- function(reply) {
  worker <- paste0("A worker on ", listing(reply$host))
  if (!is.null(reply$found)) {
    abort(
      c(worker, if (is.na(reply$found)) " cannot load robustqap." else " has another robustqap."),
      if (!is.na(reply$found)) paste0("Its version is ", reply$found, "."),
      paste(
        "Install robustqap", own_version(), "in a library that the workers' .libPaths() lists,",
        "and start them anew."
      )
    )
  }
  if (!is.null(reply$error)) abort(c(worker, " stopped with an error.\n", reply$error))
  reply
}

# Cancel futures that still run, where the future package and the plan can.
# futures: list of futures and `NULL`s.
cancel_futures <- function(futures) {
  cancel <- get0("cancel", asNamespace("future"), inherits = FALSE, ifnotfound = identity)
  for (running in Filter(Negate(is.null), futures)) try(cancel(running), silent = TRUE)
}
