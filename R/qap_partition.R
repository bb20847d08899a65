#' Divide R-squared among the terms of a regression
#'
#' Variation partitioning, or commonality analysis: the part of R-squared that only one term
#' explains, and the parts that each set of terms explains in common. They sum to the fit's
#' `r.squared`, which is not adjusted. A shared part is negative where one term hides another.
#'
#' The 95% intervals come from the jackknife over units or clusters, on Fisher's z scale of each
#' part's root. They are no tests: a term's p-value is in the fit.
#'
#' @param fit A least-squares result of [mrqap_test()] that absorbs no effects.
#' @param groups `NULL`, or a named list with the terms of each group, as in
#'   `list(climate = c("rain", "heat"))`. Any other term is a group of its own. There can be six.
#' @param data As in [qap_compare()].
#' @return A data frame of `part`, `estimate`, `conf.low` and `conf.high`, which `plot()` and
#'   `ggplot2::autoplot()` draw. The part `"a"` is unique to `a`, and `"a & b"` is shared by those
#'   two alone.
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' fit <- mrqap_test(`Life Exp` ~ Murder + Illiteracy + `HS Grad`, data = gaps, reps = 999)
#' parts <- qap_partition(fit, list(schooling = c("Illiteracy", "HS Grad")))
#' plot(parts)
#' @export
qap_partition <- function(fit, groups = NULL, data = NULL) {
  fit <- check_least_squares(fit, "fit")
  columns <- fitted_columns(fit, data, parent.frame())
  group <- column_groups(attr(columns, "term"), groups)
  cells <- used_cells(fit)
  # The outcome less any offset, and less what the intercepts explain anyway.
  slopes <- utils::tail(fit$coefficients, ncol(columns))
  v <- cbind(columns, columns %*% slopes + fit$residuals)
  v <- sqrt(fit[["weights"]] %||% 1) * with_intercepts(fit, v, pair_networks(cells))
  v <- v / rep(apply(v, 2L, vector_length), each = nrow(v))
  parts <- commonality(group, ncol(v) - length(group) - 1L)
  gram <- crossprod(v)
  estimate <- parts$of(gram)
  owned <- owned_pairs(cells)
  left_out <- lapply(owned, function(own) parts$of(gram - crossprod(v[own, , drop = FALSE])))
  # A part is like a squared correlation, so its signed root is put on Fisher's z scale.
  z <- function(part) sign(part) * atanh(sqrt(pmin(abs(part), 1)))
  spread <- jackknife_deviations(z(do.call(rbind, left_out)), owned)
  reach <- outer(sqrt(colSums(spread^2)), stats::qt(c(0.025, 0.975), attr(spread, "df")))
  limits <- tanh(z(estimate) + reach)
  limits <- limits * abs(limits)
  limits[parts$unique, ] <- pmax(limits[parts$unique, ], 0)
  table <- data.frame(
    part = parts$labels, estimate = estimate, conf.low = limits[, 1L], conf.high = limits[, 2L]
  )
  structure(table, class = c("qap_partition", class(table)))
}

#' @rdname qap_partition
#' @usage NULL
#' @export
print.qap_partition <- function(x, ...) print.qap_compare(x, ...)

#' @rdname qap_partition
#' @param x,object A result of `qap_partition()`.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] such as `main`.
#' @export
plot.qap_partition <- function(x, ...) {
  draw_picture(partition_picture(x), list(...))
  invisible(x)
}

#' @rdname qap_partition
#' @method autoplot qap_partition
#' @exportS3Method ggplot2::autoplot qap_partition
autoplot.qap_partition <- function(object, ...) { # nolint: object_name_linter.
  check_dots(list(...))
  gg_picture(partition_picture(object), as.data.frame(object))
}

partition_picture <- function(x) {
  if (!nrow(x) || !all(c("part", "estimate", "conf.low", "conf.high") %in% names(x))) {
    abort("The plot needs a row and every column of qap_partition()'s result.")
  }
  panel <- forest_panel(cbind(label = x$part, x), "Part of R-squared")
  caption <- c("A name alone: unique to it. With &: shared.", "Lines: 95% jackknife intervals.")
  new_picture(list(panel), caption)
}

# The group of each column. terms: character, each column's term. groups: the argument. Gives a
# factor.
column_groups <- function(terms, groups) {
  named <- names(groups) %||% character(length(groups))
  if (!is.null(groups) && (!is.list(groups) || !all(nzchar(named)) || anyDuplicated(named))) {
    abort(
      "`groups` must be a list with a different name for each group.", given(groups),
      "Write it as list(climate = c(\"rain\", \"heat\"), space = \"km\")."
    )
  }
  labels <- unique(terms)
  at <- lapply(groups, function(own) unique(pick_terms(own, labels, "groups", what = "terms")))
  taken <- unlist(at)
  twice <- c(labels[taken[duplicated(taken)]], intersect(named, setdiff(labels, labels[taken])))
  if (length(twice)) {
    abort(c("`groups` uses ", code(twice), " twice."), remedy = "Put each term in one group.")
  }
  group <- replace(labels, taken, rep(named, lengths(at)))
  if (length(unique(group)) > 6L) {
    abort(
      c("R-squared can be divided among six terms or groups, and not ", length(unique(group)), "."),
      remedy = "Gather the terms in `groups`, as in list(climate = c(\"rain\", \"heat\"))."
    )
  }
  factor(group[match(terms, labels)], union(named, group))
}

# The parts of R-squared. group: factor from `column_groups()`. lead: integer, the intercepts before
# those columns. Gives a list: the parts' `labels`; flags for the `unique` ones; and `of`, a
# function from the cross-products, with the outcome last, to the parts.
commonality <- function(group, lead) {
  sets <- as.matrix(expand.grid(rep(list(c(FALSE, TRUE)), nlevels(group))))[-1L, , drop = FALSE]
  sets <- sets[order(rowSums(sets)), , drop = FALSE]
  # A set's R-squared is the sum of the parts in which any of its groups has a share.
  to_parts <- solve((tcrossprod(sets) > 0) + 0)
  columns <- apply(sets, 1L, function(set) which(c(rep(TRUE, lead), set[group])), simplify = FALSE)
  of <- function(gram) {
    left <- vapply(columns, unexplained, 0, gram = gram)
    drop(to_parts %*% (1 - left / unexplained(gram, seq_len(lead))))
  }
  labels <- apply(sets, 1L, function(set) paste(levels(group)[set], collapse = " & "))
  list(labels = gsub("`", "", labels, fixed = TRUE), unique = rowSums(sets) == 1L, of = of)
}
