#' Say what to compute from each draw
#'
#' The fields are those of `Spec` in the engine, which refuses anything else.
#' @param model A model.
#' @param strategy What is drawn: a `nullhyp` such as `"qapx"`; `"outcome"`, the outcome alone; or a
#'   list of integer vectors, the predictors that are drawn together, independently of the others.
#' @param sets List of integer vectors: the predictors that are tested together.
#' @param measure String: `"fit"`, `"null fit"`, `"ranks"` or `"kendall"`; or a user's function of
#'   two matrices, which R runs itself.
#' @param statistics Character: names from the engine's `STATISTICS`.
#' @return A spec.
#' @noRd
new_spec <- function(model, strategy, sets, measure, statistics) {
  seen <- native_model(model)
  # A user's function sees the names of the units too.
  if (is.function(measure)) seen$layout <- model$layout
  list(
    model = seen, strategy = strategy, sets = unname(sets), measure = measure,
    statistics = statistics
  )
}

# What `test.statistic` can name in a regression, besides the rules that combine these.
statistic_names <- c("studentized", "score", "beta", "t-value")

#' Divide a regression's tests into specs
#' @param test List from `check_test()`, with `sets`.
#' @inheritParams new_spec
#' @param scheme A scheme.
#' @return List of specs.
#' @noRd
regression_specs <- function(test, model, scheme) {
  strategy <- scheme$strategy %||% test$nullhyp
  each <- strategy %in% c("qapx", "qapspp", "qapfl")
  if (strategy %in% c("qapallx", "classical")) strategy <- model$terms
  # A family's score test costs little beside the refits, where it has a null fit of its own.
  score <- test$statistic == "score"
  measures <- if (model$link == "identity") {
    list(fit = statistic_names)
  } else {
    list(fit = setdiff(statistic_names, "score"), "null fit" = "score")[c(!score, score || each)]
  }
  groups <- if (each) lapply(test$sets, list) else list(test$sets)
  specs <- Map(function(measure, statistics) {
    lapply(groups, function(sets) new_spec(model, strategy, sets, measure, statistics))
  }, names(measures), measures)
  unlist(specs, recursive = FALSE, use.names = FALSE)
}

#' The spec of a correlation
#' @param method String: `"pearson"`, `"spearman"` or `"kendall"`; or a user's function.
#' @inheritParams regression_specs
#' @return A spec. Where its measure is `"fit"`, Spearman's ranks are to be taken beforehand.
#' @noRd
correlation_spec <- function(method, model, scheme) {
  # Ranks can be taken once, unless the cells or their values change between draws.
  once <- scheme$relabels && count_holes(model) == 0
  measures <- list(pearson = "fit", spearman = if (once) "fit" else "ranks", kendall = "kendall")
  measure <- if (is.function(method)) method else measures[[method]]
  fits <- !is.function(method) && method != "kendall"
  statistics <- c("correlation", if (fits) c("studentized-correlation", "studentized", "score"))
  new_spec(model, scheme$strategy %||% "qapx", list(length(model$predictors)), measure, statistics)
}

#' Ask what some specs give and need
#' @param specs List of specs.
#' @inheritParams regression_specs
#' @param threads Integer.
#' @return As `native_describe()`. A user's function needs about what Kendall's correlation does.
#' @noRd
describe_specs <- function(specs, scheme, threads = 1L) {
  if (is.function(specs[[1L]]$measure)) {
    specs[[1L]]$measure <- "kendall"
    specs[[1L]]$model$layout <- native_layout(specs[[1L]]$model$layout)
  }
  native_describe(specs, scheme$null, threads)
}

#' Give the draws their names
#' @param values List: for each spec, a matrix with a column for each draw.
#' @param described List from `describe_specs()`.
#' @return A list of `columns`, with an element for each predictor up to the last tested one, and
#'   `joint`, with each set of several at its first predictor. An element is `NULL`, or a list named
#'   by statistic, of the observed value and then that of each draw.
#' @noRd
name_draws <- function(values, described) {
  count <- max(unlist(lapply(described, `[[`, "columns")))
  draws <- list(columns = vector("list", count), joint = vector("list", count))
  for (k in seq_along(values)) {
    about <- described[[k]]
    for (row in seq_along(about$columns)) {
      columns <- about$columns[[row]]
      kind <- if (length(columns) > 1L) "joint" else "columns"
      draws[[kind]][[columns[1L]]][about$statistics[row]] <- list(values[[k]][row, ])
    }
  }
  draws
}
