# Whole calls with each instruction set that this processor has, and on one thread.

sets <- c("AVX-512" = "avx512", AVX2 = "avx2", Portable = "portable")
sets <- sets[match(robustqap:::engine_instructions(), sets):length(sets)]

#' One row of the table
#' @param run Function from `kernel_calls()`.
#' @return Named character.
instruction_row <- function(run) {
  times <- vapply(sets, function(set) {
    old <- options(robustqap.engine = list(instructions = set))
    on.exit(options(old))
    seconds(run)
  }, 0)
  alone <- seconds(function() run(threads = 1L))
  c(
    vapply(times, time_text, ""),
    "Widest, one thread" = time_text(alone), "Gain of two" = figure(alone / times[[1L]], "x")
  )
}

calls <- kernel_calls()
cbind(Work = names(calls), do.call(rbind, lapply(calls, instruction_row)))
