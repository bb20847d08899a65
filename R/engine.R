#' Call the Rust engine
#'
#' Long work runs on threads of its own, while R's thread reports progress ten times a second and
#' listens for an interrupt. When the call returns, those threads and their memory are gone.
#' @param routine A native routine such as `wrap__permute`.
#' @param ... Its arguments, already checked.
#' @param work Number: a rough count of multiply-adds.
#' @param threads Integer.
#' @param report Function of the number of permutations done; an error in it stops the work.
#' @param model A model, to name the terms of a fit that fails.
#' @return The routine's value.
#' @noRd
call_engine <- function(routine, ..., work, threads = 1L, report = identity, model = NULL) {
  stopped <- NULL
  halt <- function(condition) {
    stopped <<- condition
    FALSE
  }
  tick <- function(done) {
    tryCatch({
      report(done)
      # Sleeping, however briefly, makes R look for an interrupt.
      Sys.sleep(0)
      TRUE
    }, interrupt = halt, error = halt)
  }
  # Starting a thread pays only if another shares the work, or there is time to interrupt it.
  brief <- work < if (threads > 1L) 1e6 else 1e8
  control <- c(
    list(threads = if (brief) 0L else threads, tick = tick), getOption("robustqap.engine")
  )
  value <- do.call(.Call, list(routine, ..., control))
  if (!is.list(value) || is.null(value[["failure"]])) return(value)
  switch(value$failure,
    cancelled = if (inherits(stopped, "error")) stop(stopped) else pass_on_interrupt(),
    memory = refuse_memory(value$detail),
    threads = abort(
      c("The system would not start ", threads, " threads."),
      remedy = "Lower `threads`, or raise the limits on processes and memory."
    ),
    refuse_fit(value$failure, value$detail, model)
  )
}

#' Do what R does on Ctrl-C, now that the engine has stopped
#' @return Does not return.
#' @noRd
pass_on_interrupt <- function() {
  signalCondition(structure(list(), class = c("interrupt", "condition")))
  invokeRestart("abort")
}

#' The widest vector instructions that the engine uses on this machine
#' @return String: `"avx512"`, `"avx2"` or `"portable"`.
#' @noRd
engine_instructions <- function() .Call(wrap__instructions)

#' One permutation of a scheme, as the engine makes it
#' @param scheme A scheme.
#' @param units Integer: the number of units.
#' @param k Number: which permutation, from 1.
#' @param stream Integer: under `qapallx`, which term, from 1.
#' @return Integer vector.
#' @noRd
scheme_permutation <- function(scheme, units, k, stream = 1L) {
  .Call(wrap__permutation, scheme, as.double(units), k - 1, stream - 1)
}
