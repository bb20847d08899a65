# How much longer whole calls take with narrower instructions, and on one thread.

widest <- robustqap:::engine_instructions()
sets <- c(AVX2 = if (widest == "avx512") "avx2", Portable = if (widest != "portable") "portable")

#' One row of the table
#' @param run Function from `kernel_calls()`.
#' @param ... Its arguments.
#' @return Named character.
instruction_row <- function(run, ...) {
  with_set <- function(set) {
    old <- options(robustqap.engine = list(instructions = set))
    on.exit(options(old))
    run(...)
  }
  timers <- lapply(c(widest, sets), timer, run = with_set)
  times <- in_turn(c(timers, "One thread" = timer(run, threads = 1L, ...)), 3L)
  stats::setNames(figure(times[-1L] / times[[1L]], "x"), names(times)[-1L])
}

calls <- kernel_calls()[c(1L, 3L)]
cbind(
  Work = c(names(calls), paste(names(calls)[1L], "rotations", sep = ", ")),
  rbind(
    do.call(rbind, lapply(calls, instruction_row)),
    instruction_row(calls[[1L]], 9999L, permutations = "rotations")
  )
)
