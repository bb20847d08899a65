# How near the permutation loop comes to what the machine can do.
#
# For each cell the kernel must read one double of the permuted triangle from wherever a triangle of
# that size lives, gather it by a permuted index, and do two multiply-adds for each fixed variable.
# The engine's `limits` benchmark times each of those alone, and the slowest is the limit.

#' Run the engine's own benchmark
#' @param n Integer: the number of units.
#' @return Named numeric: how many of each operation the cores do in a second.
machine_rates <- function(n) {
  avx512 <- robustqap:::engine_instructions() == "avx512"
  said <- system2("cargo", stdout = TRUE, c(
    "bench --quiet --locked --manifest-path src/rust/engine/Cargo.toml --bench limits",
    if (avx512) "--features avx512", "--", n, cores
  ))
  rates <- utils::read.table(text = said)
  stats::setNames(rates[[2L]], rates[[1L]])
}

#' One row of the table
#' @param run Function from `kernel_calls()`.
#' @return Named character.
limit_row <- function(run) {
  counts <- c(7L, attr(run, "reps"))
  times <- in_turn(lapply(counts, timer, run = run))
  each <- diff(times) / diff(counts)
  cell <- each / attr(run, "cells")
  rates <- machine_rates(run(1L)$n.units)
  needed <- c(gather = 1, "multiply-add" = 2 * attr(run, "variables"), read = 1)
  bounds <- needed / rates[names(needed)]
  c(
    "Checks and set-up" = time_text(times[1L] - counts[1L] * each),
    "Loop, a cell" = figure(1e9 * cell, " ns"),
    stats::setNames(figure(1e9 * bounds, " ns"), paste("Bare", names(bounds))),
    "Share of the limit" = sprintf("%.0f%%", 100 * max(bounds) / cell)
  )
}

calls <- kernel_calls()
cbind(Work = names(calls), do.call(rbind, lapply(calls, limit_row)))
