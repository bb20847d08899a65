# Say what to compute from each draw. The fields are those of `Spec` in the engine, which refuses
# anything else.
# strategy: what is drawn: a `nullhyp` such as `"qapx"`; `"outcome"`, the outcome alone; or a list
# of integer vectors, the predictors that are drawn together, independently of the others. sets:
# list of integer vectors: the predictors that are tested together. measure: string, `"fit"`, `"null
# fit"`, `"ranks"` or `"kendall"`; or a user's function of two matrices, which R runs itself.
# statistics: character, names from the engine's `STATISTICS`. Gives a spec.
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

# Divide a regression's tests into specs.
# test: list from `check_test()`, with `sets`. Gives a list of specs.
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

# The correlations that have no standard error.
raw_methods <- c("kendall", "dcor", "function")

# The spec of a correlation. method: its name, or a user's function.
# Where its measure is `"fit"`, the variables are to be transformed beforehand.
correlation_spec <- function(method, model, scheme) {
  # Ranks can be taken once, unless the cells or their values change between draws.
  once <- scheme$relabels && count_holes(model) == 0
  measures <- list(spearman = if (!once) "ranks", kendall = "kendall")
  measure <- if (is.function(method)) method else measures[[method]] %||% "fit"
  fits <- !is.function(method) && !method %in% raw_methods
  statistics <- c("correlation", if (fits) c("studentized-correlation", "studentized", "score"))
  new_spec(model, scheme$strategy %||% "qapx", list(length(model$predictors)), measure, statistics)
}

# Ask what some specs give and need.
# specs: list of specs. Gives the same as `native_describe()`. A user's function needs about what
# Kendall's correlation does.
describe_specs <- function(specs, scheme, threads = 1L) {
  if (is.function(specs[[1L]]$measure)) {
    specs[[1L]]$measure <- "kendall"
    specs[[1L]]$model$layout <- native_layout(specs[[1L]]$model$layout)
  }
  native_describe(specs, scheme$null, threads)
}

# Give the draws their names.
# values: list, for each spec, a matrix with a column for each draw. described: list from
# `describe_specs()`. Gives a list of `columns`, with an element for each predictor up to the last
# tested one, and `joint`, with each set of several at its first predictor. An element is `NULL`, or
# a list named by statistic, of the observed value and then that of each draw.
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
