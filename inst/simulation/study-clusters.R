# The default test with `cluster`, on the designs of generators-clusters.R. Each data set is tested
# by least squares, and as ties by a logit.

#' One data set
#' @param cell List: `design`; `sizes` and `clusters`, for `cluster_sizes()`; and `effect`.
#' @return Named logical: the verdicts `linear` and `logit`, and whether the linear fit's interval
#'   `covers` the effect.
clusters_trial <- function(cell) {
  data <- cluster_designs[[cell$design]](cluster_sizes(cell$clusters, cell$sizes), cell$effect)
  test <- function(y, ...) {
    suppressMessages(mrqap_test(y, data$x, cluster = data$cluster, reps = 199L, ...))
  }
  fits <- list(linear = test(data$y), logit = test(as_ties(data)$y, family = binomial()))
  c(
    rejects(vapply(fits, function(fit) fit$p.value[["b"]], 0)),
    covers = isTRUE(holds(confint(fits$linear, "b"), cell$effect))
  )
}

unequal <- data.frame(sizes = "very unequal", clusters = c(6L, 12L, 30L))
even <- data.frame(sizes = "2 to 7", clusters = c(8L, 20L))
designs <- names(cluster_designs)
effects <- data.frame(design = c(designs[1L], "classrooms"), effect = c(0.6, 0.25), sets = 100L)
cells <- rbind(
  merge(unequal, data.frame(design = designs[c(2:4, 6:7)], effect = 0, sets = 400L)),
  merge(even, data.frame(design = designs[c(2L, 5L, 7L)], effect = 0, sets = 200L)),
  merge(rbind(unequal[-2L, ], even), effects),
  data.frame(sizes = "their own", clusters = 8L, design = "real classes", effect = 0, sets = 200L)
)

list(cells = cells[c("design", "effect", "sizes", "clusters", "sets")], trial = clusters_trial)
