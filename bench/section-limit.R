# How near the loop over the draws comes to what the machine can do.
#
# For each cell a pass must do two multiply-adds for each fixed variable. With independent draws it
# must also read one double of the permuted triangle, from wherever a triangle of that size lives,
# and gather it by a permuted index. The engine's `limits` benchmark times each of those alone, and
# the slowest is the limit.

#' Run the engine's own benchmark
#' @param n Integer: the number of units.
#' @return Named numeric: how many of each operation the cores do in a second.
machine_rates <- function(n) {
  avx512 <- robustqap:::engine_instructions() == "avx512"
  said <- system2("cargo", stdout = TRUE, c(
    "bench --quiet --locked --manifest-path src/rust/Cargo.toml --workspace --bench limits",
    if (avx512) "--features avx512", "--", n, cores
  ))
  rates <- utils::read.table(text = said)
  stats::setNames(rates[[2L]], rates[[1L]])
}

#' One row of the table
#' @param run Function from `kernel_calls()`.
#' @return Named character.
limit_row <- function(run) {
  rates <- machine_rates(run(1L)$n.units)
  needed <- c(gather = 1, "multiply-add" = 2 * attr(run, "variables"), read = 1)
  bounds <- needed / rates[names(needed)]
  share <- function(bound, counts, ...) {
    times <- in_turn(lapply(counts, timer, run = run, ...), 3L)
    sprintf("%.0f%%", 100 * bound * attr(run, "cells") * diff(counts) / diff(times))
  }
  c(
    "Limit of independent draws" = names(which.max(bounds)),
    "Their share of it" = share(max(bounds), c(7L, attr(run, "reps"))),
    "Rotations' share of the peak multiply-adds" =
      share(bounds[["multiply-add"]], c(7L, 10L * attr(run, "reps")), permutations = "rotations")
  )
}

calls <- kernel_calls()
cbind(Work = names(calls), do.call(rbind, lapply(calls, limit_row)))
