# Tables of tests: how often any true null is rejected, and the share of real associations found.
#
# Eight variables correlate at `rho` through a common factor. Three of them also follow a gradient,
# by `effect`, and so do the six coordinates of a dissimilarity that all eight are tested against.

#' The variables of one data set
#' @param cell List: `n`, `rho` and `effect`.
#' @return A list: `gradient` and `common`, a number for each unit; `y`, a data frame; and `real`, a
#'   flag for each of its columns.
study_variables <- function(cell) {
  gradient <- rnorm(cell$n)
  common <- rnorm(cell$n)
  real <- seq_len(8L) <= 3L & cell$effect > 0
  y <- replicate(8L, correlated(common, sqrt(cell$rho))) + cell$effect * outer(gradient, real)
  list(gradient = gradient, common = common, y = as.data.frame(y), real = real)
}

#' A dissimilarity that follows a gradient
#' @param gradient Numeric.
#' @return A `dist`.
community <- function(gradient) dist(replicate(6L, correlated(gradient, 0.8)))

# Each design turns those variables into the arguments of a verb, and says which tests are `real`.
table_designs <- list(
  normal = function(d) list(x = community(d$gradient), y = d$y),
  "raw statistic" = function(d) list(x = community(d$gradient), y = d$y, test.statistic = "raw"),
  "stopping early" = function(d) list(x = community(d$gradient), y = d$y, stop.early = TRUE),
  skewed = function(d) list(x = community(exp(d$gradient)), y = exp(d$y)),
  "rare categories" = function(d) {
    rare <- lapply(d$y, function(v) rank(-v) <= length(v) / 5)
    list(x = community(d$gradient), y = as.data.frame(rare))
  },
  "missing values" = function(d) {
    d$y[1L, c(3L, 8L)] <- NA
    list(x = community(d$gradient), y = d$y)
  },
  # Dependent, yet uncorrelated: the common factor sets the size of the noise.
  "weak null" = function(d) {
    noise <- d$common * rnorm(length(d$common))
    list(x = pair_sum(d$gradient + noise), y = lapply(d$y, pair_sum))
  },
  "a control" = function(d) {
    x <- pair_sum(d$gradient + d$common + rnorm(length(d$common)))
    list(x = x, y = lapply(d$y, pair_sum), controls = pair_sum(d$common))
  },
  # Two sets of variables that correlate within their set, if there is an effect.
  "each two" = function(d) {
    sets <- cbind(d$y[4:6], d$y[7:8][sample(nrow(d$y)), ], row.names = NULL)
    if (!any(d$real)) sets[] <- lapply(sets, sample)
    within <- utils::combn(rep(1:2, 3:2), 2L, diff) == 0
    list(x = sets, real = within & any(d$real))
  },
  correlogram = function(d) {
    apart <- dist(matrix(runif(2 * length(d$gradient)), ncol = 2L))
    list(verb = qap_correlogram, y = community(d$gradient), distance = apart, real = FALSE)
  }
)

#' One data set
#' @param cell List: `design`, `n`, `rho` and `effect`.
#' @return Named numeric: for min-P, Holm's method and no adjustment, whether a true null was
#'   rejected, and the share of real associations found; and the share of the `draws` used.
table_trial <- function(cell) {
  variables <- study_variables(cell)
  args <- list(verb = qap_table, real = variables$real, reps = 999L)
  args <- utils::modifyList(args, table_designs[[cell$design]](variables))
  result <- do.call(args$verb, args[!names(args) %in% c("verb", "real")])
  p <- result$p.value
  p <- cbind(minP = result$p.adjusted, holm = p.adjust(p, "holm"), none = p)
  c(
    error = apply(rejects(p[!args$real, , drop = FALSE]), 2L, any, na.rm = TRUE),
    power = if (any(args$real)) colMeans(rejects(p[args$real, ])) else p[1L, ] * NA,
    draws = if (isTRUE(args$stop.early)) mean(result$reps) / args$reps else NA
  )
}

others <- setdiff(names(table_designs), c("normal", "raw statistic", "correlogram"))
list(
  cells = rbind(
    crossed(design = "normal", n = 40L, rho = c(0.5, 0.9), effect = c(0, 1.5), sets = 800L),
    # The raw test is exact here, so its rate is at the limit and needs the most data sets.
    crossed(design = "raw statistic", n = 40L, rho = 0.9, effect = c(0, 1.5), sets = 1600L),
    crossed(design = others, n = 40L, rho = 0.9, effect = c(0, 1.5), sets = 400L),
    crossed(design = "correlogram", n = 40L, rho = 0, effect = 0, sets = 400L)
  ),
  trial = table_trial
)
