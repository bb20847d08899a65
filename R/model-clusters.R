# What is independent in a model, if its units are not.

# The name of the intercept of the pairs within a cluster.
within_term <- "same(cluster)"

# Give a model's layout its `clusters`, a label for each unit; and give the pairs within them an
# intercept of their own, unless the other terms do. held: how many predictors to ask that of. The
# last one of a correlation is not among them, since the tests of a table share one model.
settle_clusters <- function(model, settings, held) {
  if (is.null(settings$cluster)) return(model)
  model$layout$clusters <- unit_clusters(model, settings$cluster)
  check_clusters(model, settings)
  if (!model$intercept || isTRUE(settings$cluster)) return(model)
  within <- stats::setNames(list(within_clusters(model$layout)), within_term)
  trial <- revise(model, predictors = c(model$predictors[seq_len(held)], within), link = "identity")
  trial$layout$clusters <- NULL
  if (!(held + 1L) %in% observe_independent(trial)$kept) return(model)
  terms <- lapply(model$terms, function(at) at + (at > held))
  terms[[within_term]] <- held + 1L
  revise(
    model,
    predictors = append(model$predictors, within, held), terms = terms[order(vapply(terms, min, 0))]
  )
}

# The cluster of each unit that is kept. A network or mode that `cluster` leaves out has one for
# each unit. Gives character.
unit_clusters <- function(model, cluster) {
  layout <- model$layout
  sets <- unit_sets(layout)
  if (isTRUE(cluster)) return(make.unique(network_labels(layout))[sets$network[sets$set]])
  labels <- model$units$groups$cluster[model$kept]
  check_grouped(labels, kept_labels(model), "cluster")
  alone <- !nzchar(gsub(":", "", labels, fixed = TRUE))
  labels[alone] <- make.unique(kept_labels(model))[alone]
  if (layout$mode != "twomode") return(labels)
  paste(c("column", "row")[sets$set %% 2L + 1L], gsub("^:+|:+$|^(row|column) ", "", labels))
}

# Refuse too few clusters, and what cannot be combined with them.
check_clusters <- function(model, settings) {
  refuse <- function(wrong, ...) if (wrong) abort(...)
  refuse(
    !is.null(settings$space), "`space` and `cluster` cannot be used together.",
    "`space` needs each unit in a place of its own.",
    "Average the pairs to one value for each two clusters, and test those with `space`."
  )
  refuse(
    model$vcov != "node", c("`vcov = \"", model$vcov, "\"` has no meaning beside `cluster`."),
    remedy = "Leave out `vcov`: the variance then sums the scores of each cluster."
  )
  refuse(
    isTRUE(settings$cluster) && length(unit_layout(model$layout)$rows) == 1L,
    "`cluster = TRUE` needs several networks, each with units of its own.",
    remedy = "Give each unit its cluster, or leave it out: a unit counts once over all its waves."
  )
  count <- min(lengths(unit_samples(model)))
  refuse(
    count < 4L, "`cluster` must give at least 4 clusters with a complete pair.",
    paste0("It gives ", count, if (model$layout$mode == "twomode") " in one mode", "."),
    "To ask about just these groups, leave it out, and pass groups within a network as `strata`."
  )
}

# Number each unit's cluster, in the order in which they appear. With none, each unit is its own.
cluster_numbers <- function(layout) {
  own <- layout$clusters
  if (is.null(own)) seq_along(unit_sets(layout)$set) else match(own, unique(own))
}

# The variable that is 1 for the pairs within a cluster.
within_clusters <- function(layout) {
  cluster <- rep(cluster_numbers(layout), if (isTRUE(layout$waves)) length(layout$rows) else 1L)
  ends <- slot_units(layout)
  as.double(cluster[ends$row] == cluster[ends$column])
}

# The samples of what is independent: the units or the clusters; in two-mode data, those of the rows
# and of the columns. Gives a list of their numbers, without those that have no pair.
unit_samples <- function(model) {
  layout <- model$layout
  used <- which(model$survey$degrees > 0)
  numbers <- cluster_numbers(layout)[used]
  if (layout$mode != "twomode") return(list(unique(numbers)))
  unique(lapply(split(numbers, unit_sets(layout)$set[used] %% 2L), unique))
}

# Fit a model without the predictors that those before them determine.
# Gives a list: the positions of those `kept`, and the `fit` or its failure.
observe_independent <- function(model) {
  kept <- seq_along(model$predictors)
  while (length(kept)) {
    fit <- native_observe(revise(model, predictors = model$predictors[kept]), 0, 1L)
    if (!identical(fit$failure, "collinear")) break
    kept <- kept[-fit$detail[1L]]
  }
  list(kept = kept, fit = fit)
}
