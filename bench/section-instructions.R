# Whole calls with each instruction set that this processor has, and on one thread.

sets <- c("AVX-512" = "avx512", AVX2 = "avx2", Portable = "portable")
sets <- sets[match(robustqap:::engine_instructions(), sets):length(sets)]

#' One row of the table
#' @param run Function from `kernel_calls()`.
#' @return Named character.
instruction_row <- function(run) {
  with_set <- function(set) {
    old <- options(robustqap.engine = list(instructions = set))
    on.exit(options(old))
    run()
  }
  timers <- c(lapply(sets, timer, run = with_set), "Widest, one thread" = timer(run, threads = 1L))
  times <- in_turn(timers, 3L)
  c(time_text(times), "Gain of two" = figure(times[[length(times)]] / times[[1L]], "x"))
}

calls <- kernel_calls()
cbind(Work = names(calls), do.call(rbind, lapply(calls, instruction_row)))
