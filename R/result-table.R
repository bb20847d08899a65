# Assemble the result of many tests.
# keys: named list, the columns that tell the tests apart. done: list from `run_table()`. class:
# string. test: list, as for `run_table()`, with `adjust`. Gives a data frame of that class.
new_table_result <- function(keys, done, class, test, settings, call) {
  rows <- as.list(as.data.frame(done$rows))
  tested <- !is.na(rows$p.value)
  main <- which.max(tabulate(done$family[tested]))
  shared <- done$families[[main]]
  records <- replace(done$records, !done$family %in% main, list(NULL))
  adjusted <- adjust_p(rows$p.value, test$adjust, records, shared$draws)
  floor <- if (min(adjusted[tested]) > 0.05) {
    adjusted_floor(rows$p.value, test$adjust, records, shared$draws, rows$least)
  }
  notes <- done$notes
  failed <- !tested & !nzchar(notes)
  notes[failed] <- vapply(done$errors[failed], untested_note, "")
  controls <- utils::head(names(shared$model$terms), -1L)
  design <- c(
    list(
      title = qap_title(test, length(controls) > 0L, shared$scheme), correlation = test$method,
      statistic.type = test$test.statistic, controls = sub(" [(]control[)]$", "", controls),
      conf.level = test$conf.level, adjust = test$adjust, tests = sum(tested),
      apart = c(
        stopped = sum(done$family == main & rows$reps < shared$scheme$reps, na.rm = TRUE),
        units = sum(tested & done$family != main)
      )
    ),
    design_fields(shared$model, shared$scheme, settings, call, test)
  )
  design$floor <- floor_caution(floor, max(rows$least[tested]), design)
  table <- list2DF(c(
    keys, rows[c("estimate", "conf.low", "conf.high", "statistic", "p.value")],
    list(
      p.adjusted = adjusted, n = if (max(rows$n[tested]) < 2^31) as.integer(rows$n) else rows$n,
      reps = as.integer(rows$reps), n.effective = rows$n.effective, note = notes
    )
  ))
  if (!all(tested)) {
    warn(
      c(count_text(sum(!tested)), " of the ", count_text(nrow(table)), " tests could not be made."),
      utils::head(sub("^Not tested: ", "", unique(table$note[!tested])), 3L),
      "Their rows are NA, and the adjustment leaves them out. The column `note` has each reason."
    )
  }
  if (length(design$floor)) warn(design$floor[1L], design$floor[2L], design$floor[3L])
  structure(table, class = c(class, "data.frame"), design = design)
}

# Say that the draws are too few for an adjusted p-value to reach 5%.
# floor: number from `adjusted_floor()`, or `NULL`. least: number, the smallest p-value that a
# single test can have. design: list, the attribute of the result. Gives three sentences, or `NULL`.
floor_caution <- function(floor, least, design) {
  if (!isTRUE(floor > 0.05 + 1e-12)) return(NULL)
  tests <- if (design$adjust == "none") 1L else design$tests
  enough <- 10^ceiling(log10(20 * tests * least * (design$reps + 1) - 1e-6)) - 1
  c(
    paste0(
      "With ", draws_phrase(design), ", no ", if (design$adjust != "none") "adjusted ",
      "p-value can reach 0.05", if (design$adjust == "BH") " on its own", "."
    ),
    paste0(
      "However strong its association, the best of ", count_of(design$tests, "test"),
      " would get ", signif(floor, 2L), "."
    ),
    if (design$exact) {
      "The design has no more permutations: make fewer tests."
    } else {
      paste0("Raise `reps` (", count_text(enough), " is enough), or make fewer tests.")
    }
  )
}

# Say why a test was not made.
# error: a condition from `abort()`. Gives a string: its message without the remedies.
untested_note <- function(error) {
  lines <- strsplit(conditionMessage(error), "\n", fixed = TRUE)[[1L]]
  found <- startsWith(lines, paste0(cli::symbol$cross, " "))
  paste(c("Not tested:", lines[1L], substring(lines[found], 3L)), collapse = " ")
}
