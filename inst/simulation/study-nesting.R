# The default test without `cluster`: how often it rejects, and how often print() points to
# `cluster`. The first designs need it, and have no effect. The others have independent units, and
# an effect of 0.3.

#' Independent units with an attribute of few values
#' @param values Numeric: the attribute of each unit.
#' @param form Function from it to a matrix.
#' @param noise Numeric: each unit's part in the noise.
#' @inherit simple return
attribute_data <- function(values, form = pair_gap, noise = rnorm(length(values))) {
  simple(0.3 * form(values) + pair_sum(noise) + pair_noise(length(values)), form(values))
}

independent_designs <- list(
  "same sex" = function(count) {
    sex <- rep_len(1:2, 5L * count)
    attribute_data(sex, pair_same, sex + rnorm(5L * count))
  },
  "age in years" = function(count) attribute_data(sample.int(count, 5L * count, TRUE)),
  "age with skewed noise" = function(count) {
    attribute_data(sample.int(count, 5L * count, TRUE), noise = rexp(5L * count))
  },
  "classrooms with one slope" = function(count) {
    classroom_data(cluster_sizes(count, "very unequal"), 0.3, spread = 0)
  }
)

#' One data set
#' @param cell List: `design` and the number of `groups`.
#' @return Named logical: whether the test `rejects`; whether it is `cautioned`; and whether it
#'   rejects `uncautioned`.
nesting_trial <- function(cell) {
  data <- if (cell$design %in% names(independent_designs)) {
    independent_designs[[cell$design]](cell$groups)
  } else {
    cluster_designs[[cell$design]](cluster_sizes(cell$groups, "2 to 7") + 4L, 0)
  }
  same <- if (length(data$cluster) > 1L) list(same = pair_same(data$cluster))
  fit <- mrqap_test(data$y, c(data$x, same), test = "b", reps = 199L)
  rejected <- rejects(fit$p.value[["b"]])
  cautioned <- any(c("nested", "networks") %in% names(summary(fit)$cautions))
  c(rejects = rejected, cautioned = cautioned, uncautioned = rejected && !cautioned)
}

designs <- names(cluster_designs)[c(1:2, 7L)]
cells <- rbind(
  crossed(groups = c(8L, 20L), design = designs, sets = 100L),
  crossed(groups = 8L, design = "real classes", sets = 100L),
  crossed(groups = c(8L, 20L), design = names(independent_designs), sets = 100L)
)

list(cells = cells[c("design", "groups", "sets")], trial = nesting_trial)
