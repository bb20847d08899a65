# An interval from the test needs the draws under every null value theta of a coefficient: those of
# the outcome y - theta b, or of the offset theta b in a family, on the same permutations. They are
# kept in one of two forms, which `shifted_draws()` reads.

# Where a test is run again, in steps from the estimate.
shift_nodes <- c(-9, -5, -3, -2, -1, 1, 2, 3, 5, 9)

# Check `interval`. test: list with the `rule`. Gives a string.
check_interval_kind <- function(interval, test, settings) {
  interval <- check_choice(interval, c("jackknife", "test"), "interval")
  obstacles <- c(
    "`nullhyp = \"classical\"` permutes nothing." = identical(test$nullhyp, "classical"),
    "`random.y` is no model of the outcome under other null values." = !is.null(settings$random.y),
    "A statistic that is not robust tests independence alone, and not the size of a coefficient." =
      !test$rule %in% c("guarded", "studentized", "score"),
    "`stop.early` skips permutations that the limits need." = isTRUE(settings$stop.early)
  )
  if (interval == "test" && any(obstacles)) {
    abort(
      "`interval = \"test\"` cannot invert this test.", names(which(obstacles)),
      "Leave out one of the two."
    )
  }
  interval
}

# Each predictor's `step`, in which its null value is counted: the larger of its robust and its
# classical standard error. And its `estimate`, in steps. fit: list from `observe_model()`.
shift_scales <- function(fit, model) {
  beta <- fit$statistics[["beta"]]
  step <- pmax(fit$se, beta / fit$statistics[["t-value"]], 1e-6 * abs(beta), na.rm = TRUE)
  step[!is.finite(step) | step == 0] <- 1
  lapply(list(step = step, estimate = beta / step), utils::tail, length(model$predictors))
}

# One step of predictor `j`, to take from the outcome. Its holes move when it is permuted, and
# uncover the outcome there, so they take its mean. Gives a variable.
shift_variable <- function(j, model, scales) {
  values <- as.double(model$predictors[[j]])
  if (anyNA(values)) values[is.na(values)] <- mean(values[complete_slots(model)])
  scales$step[j] * values
}

# Have a spec give its draws as polynomials in theta, if it can. Gives the spec.
with_shifts <- function(spec, model, scales) {
  linear <- model$link == "identity" && isTRUE(spec$strategy[1L] %in% c("qapx", "qapspp"))
  if (!length(scales) || !linear) return(spec)
  c(spec, list(shifts = lapply(spec$sets[[1L]], shift_variable, model, scales)))
}

# The draws of predictor `j` under every null value.
# draws: its named draws. job: list of the `specs` that gave them, `described`, and their `scheme`.
# Gives a list: the `step`, and either `polynomials`, the draws of `SHIFTED` in the engine, or for
# each statistic its `runs`, a matrix with a column for each of the null values `at`.
shift_draws <- function(j, draws, job, model, scales, settings) {
  polynomials <- draws[grepl(" [0-2]$", names(draws))]
  if (length(polynomials)) return(list(step = scales$step[j], polynomials = polynomials))
  own <- vapply(job$specs, function(spec) j %in% unlist(spec$sets), NA)
  shift <- shift_variable(j, model, scales)
  run <- function(theta) {
    specs <- lapply(job$specs[own], function(spec) {
      if (model$link == "identity") {
        spec$model$outcome <- spec$model$outcome - theta * shift
      } else {
        spec$model$offset <- (spec$model$offset %||% 0) + theta * shift
      }
      spec
    })
    name_draws(run_specs(specs, job$scheme, settings), job$described[own])$columns[[j]]
  }
  at <- scales$estimate[j] + shift_nodes
  at <- sort(c(0, at[abs(at) > 0.25]))
  statistics <- stats::setNames(nm = intersect(c("studentized", "score"), names(draws)))
  runs <- lapply(at, function(theta) (if (theta == 0) draws else run(theta))[statistics])
  # Far from the estimate a family's null fit can fail.
  kept <- vapply(runs, function(own) !anyNA(vapply(own, `[`, 0, 1L)), NA)
  gather <- function(name) vapply(runs[kept], `[[`, draws[[name]], name)
  list(step = scales$step[j], at = at[kept], runs = lapply(statistics, gather))
}
