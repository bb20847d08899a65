# The draws of correlation tests: one for `qap_test()`, or a batch for a table.

# What a method makes of the variables before they are fitted.
# variables: list: all those of tests that have the same holes. Gives a list like it.
transform_variables <- function(method, variables, layout, threads) {
  if (method == "dcor") return(lapply(variables, u_centred, layout, threads))
  if (method %in% c("spearman", "kendall")) native_ranks(layout, variables, threads) else variables
}

# Remove the unit effects from a variable's pairs, which turns Pearson's correlation into the
# distance correlation. Only its own holes are left out, so that centring and relabelling can come
# in either order, and the test stays exact.
u_centred <- function(values, layout, threads) {
  if (layout$mode != "graph" || layout$diag) {
    abort(
      "`method = \"dcor\"` is for undirected pairs, without the diagonal.",
      if (layout$diag) "`diag` is TRUE." else paste0("The `mode` is \"", layout$mode, "\"."),
      "Make each matrix symmetric, as in (m + t(m)) / 2, or use `method = \"pearson\"`."
    )
  }
  if (length(layout$rows) == 1L && !anyNA(values)) return(u_centred_whole(values, layout$rows))
  holes <- which(is.na(values))
  alone <- list(
    layout = layout, predictors = list(), outcome = values, intercept = TRUE, link = "identity",
    effects = absorbed_effects(expression(unit_effects())), quasi = FALSE, vcov = "node", tol = 1e-7
  )
  left <- native_observe(alone, length(values) - length(holes), min(threads, 2L))$cells
  if (length(holes)) replace(as.double(values), -holes, left) else left
}

# The same in closed form, for one complete network of n units. It takes half the time.
u_centred_whole <- function(values, n) {
  heights <- (n - 1L):1L
  lower <- matrix(0, n, n)
  lower[sequence(heights, seq.int(2L, by = n + 1L, length.out = n - 1L))] <- values
  sums <- rowSums(lower) + colSums(lower)
  effects <- (sums - sum(sums) / (2 * n - 2)) / (n - 2)
  left <- values - effects[sequence(heights, 2:n)] - rep.int(effects[-n], heights)
  if (max(left) > 1e-12 * max(abs(effects))) left else numeric(length(left))
}

# Fit and draw tests that have the same controls, units and holes.
# model: that of one of them. variables: named list, in its layout. x, y: integer, each test's
# positions in that. test: from `check_correlation()`. Gives for each test a list: its `fit`; its
# named `draws`, `NULL` if it has no fit; and its `unmoved` term, if it is that.
run_correlations <- function(model, variables, x, y, scheme, test, settings) {
  threads <- settings$threads %||% default_threads()
  last <- length(model$predictors)
  used <- unique(c(x, y))
  models <- function(values) {
    model$predictors[-last] <- values[-seq_along(used)]
    Map(values[match(x, used)], values[match(y, used)], USE.NAMES = FALSE, f = function(x, y) {
      model$predictors[[last]] <- x
      revise(model, outcome = y)
    })
  }
  statistic <- if (test$method == "dcor") "dcor" else test$test.statistic
  check_cluster_test(model, variables[unique(x)], scheme, statistic)
  spec <- correlation_spec(test$measure, model, scheme)
  described <- check_specs(list(spec), scheme, settings)[[1L]]
  values <- c(variables[used], model$predictors[-last])
  fitted <- models(transform_variables(test$method, values, model$layout, threads))
  # Kendall's correlation has no use for the fit, but its errors name collinear controls.
  fits <- if (test$method %in% c("function", "dcor")) {
    vector("list", length(x))
  } else if (length(x) == 1L) {
    list(native_observe(fitted[[1L]], 0, min(threads, 2L)))
  } else {
    native_observe_each(fitted, threads)
  }
  fine <- vapply(fits, function(fit) is.null(fit$failure), NA)
  drawn <- if (identical(spec$measure, "fit")) fitted else models(values)
  rm(fitted)
  specs <- lapply(drawn[fine], new_spec, spec$strategy, spec$sets, spec$measure, spec$statistics)
  still <- unmoved_terms(variables[unique(x[fine])], model$layout, scheme)
  draws <- vector("list", length(x))
  if (length(specs)) {
    # Each test is named as if it were a column of its own.
    count <- length(described$columns)
    own <- lapply(seq_along(specs), function(k) revise(described, columns = rep(list(k), count)))
    sets <- lapply(seq_along(specs), list)
    rule <- correlation_rule(test$rule)
    draws[fine] <- draw_tests(specs, own, rule, scheme, settings, sets)$columns
  }
  Map(list, fit = fits, draws = draws, unmoved = lapply(names(variables)[x], intersect, still))
}

# The rule for a correlation's p-value.
# name: string, what `qap_test()` calls it. Gives an element of `rules`.
correlation_rule <- function(name) {
  rules[[switch(name, studentized = "studentized-correlation", raw = "correlation", name)]]
}
