# Permutations of whole clusters. The engine uses them for a term that has one value for each pair
# of clusters, and relabels the units for any other.

# The scheme of a model that has clusters. tested: integer, or `NULL` where the tests of a table
# share it. Gives a scheme, whose `whole` names the tested predictors of the clusters, or is `NA`.
cluster_scheme <- function(model, settings, nullhyp, tested) {
  whole <- whole_terms(model, model$predictors[tested])
  only <- length(tested) > 0L & length(whole) == length(tested)
  supplied <- !is.null(settings$permutations)
  block <- cluster_blocks(model)
  none <- is.null(block) | (length(tested) > 0L & !length(whole))
  if (none && !supplied) return(strata_scheme(model, settings))
  if (!only && any(supplied, settings$exact)) {
    abort(
      c(
        if (supplied) "`permutations` of the clusters" else "`exact = TRUE`",
        " can serve only terms that have one value for each pair of clusters."
      ),
      remedy = "Test those on their own, or leave it out."
    )
  }
  scheme <- if (supplied) {
    supplied_scheme(model, settings, block = block)
  } else {
    block_scheme(block, settings$reps, if (only) settings$exact else FALSE)
  }
  # With one seed for both, a table's row is the test that `qap_test()` makes.
  block <- unit_blocks(model)
  units <- list(kind = "random", blocks = unname(split(seq_along(block), block)))
  units$seed <- scheme$null$seed %||% 1L
  scheme$null <- list(kind = "nested", clusters = scheme$null, units = units)
  if (!only) scheme$possible <- NA_real_
  c(scheme, list(whole = if (length(tested)) whole else NA))
}

# May a test permute the clusters? Not where the user has said how to permute the units.
permutes_clusters <- function(model, settings) {
  clusters <- model$layout$clusters
  own <- settings$permutations
  fits <- NCOL(own) == length(unique(clusters)) && NCOL(own) < length(clusters)
  !is.null(clusters) && is.null(settings$random.y) && (is.null(own) || fits)
}

# Number the blocks within which clusters move. Gives an integer for each; or `NULL` if one of them
# spans several strata or networks, so that they cannot trade places.
cluster_blocks <- function(model) {
  cluster <- cluster_numbers(model$layout)
  block <- unit_blocks(model)
  first <- block[!duplicated(cluster)]
  if (all(first[cluster] == block)) first
}

# The names of the `variables` that can be permuted among a model's clusters.
whole_terms <- function(model, variables) {
  if (is.null(cluster_blocks(model))) return(character())
  names(variables)[native_of_clusters(model$layout, variables)]
}

# Make `y` the matrix that a correlation test permutes, if it is of the clusters and `x` is not.
clusters_last <- function(model, test, settings) {
  last <- length(model$predictors)
  own <- test$method != "function" && permutes_clusters(model, settings)
  both <- list(x = model$predictors[[last]], y = model$outcome)
  if (!own || !identical(whole_terms(model, both), "y")) return(model)
  model$predictors <- c(model$predictors[-last], both["y"])
  revise(model, outcome = both$x, label = "x")
}

# Refuse a test that would ignore the clusters. Units that are relabelled one by one lose what their
# cluster shares, and only a studentized statistic of the tested term allows for that.
# variables: named list, the tested ones. statistic, nullhyp: strings.
check_cluster_test <- function(model, variables, scheme, statistic, nullhyp = "qapx") {
  if (is.null(model$layout$clusters)) return(invisible())
  if (nullhyp %in% c("qapy", "qapfl", "qapallx")) {
    abort(
      c("`nullhyp = \"", nullhyp, "\"` cannot keep the clusters whole."),
      remedy = "Use `nullhyp = \"qapx\"` or `\"qapspp\"`."
    )
  }
  if (statistic == "dcor") {
    abort(
      "`method = \"dcor\"` cannot allow for `cluster`, since its centring counts every unit alike.",
      remedy = "Average the pairs to one value for each two clusters, and test those."
    )
  }
  if (statistic %in% c("studentized", "score") || !scheme$kind %in% c("random", "exact", "none")) {
    return(invisible())
  }
  own <- setdiff(names(variables), if (scheme$reps) whole_terms(model, variables))
  if (length(own)) {
    abort(
      c("A statistic that is not studentized cannot allow for `cluster` in ", code(own), "."),
      "It can only for a term with one value for each two clusters, which are permuted whole.",
      "Use the default statistic, and for a rank correlation `method = \"spearman\"`."
    )
  }
}
