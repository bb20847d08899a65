#' Rank models of one outcome, nested or not
#'
#' Which distance explains the outcome best? `qap_compare()` ranks least-squares fits by the AIC of
#' the MLPE model (Clarke, Rothery and Raybould 2002), which gives each unit a random effect. It is
#' fitted by maximum likelihood, with the fits' holes, weights and intercepts. No p-value is used,
#' so `nullhyp = "classical"` saves the permutations.
#'
#' A ranking is no test. The units' effects are only part of how distances depend on each other, so
#' `weight` is often too sure, and needless terms win where neighbours are alike. `wins` shows
#' whether the ranking rests on single units. To test a term, fit it beside its rivals.
#'
#' With `cluster`, the units keep their effects, but the sample size and `wins` count the clusters.
#' Fits that absorb effects are refused. A unit of directed data has one effect for sending and
#' receiving, and the rows and columns of two-mode data share one variance.
#'
#' @param ... Two or more results of [mrqap_test()] for the same pairs, or a list of them. Names
#'   label the models.
#' @param data The fits' data, if their calls no longer find them. A result keeps its columns if
#'   they hold at most two million numbers, and then needs no data.
#' @return A data frame with a row for each `model`, the best first:
#'
#' | Column | Content |
#' |---|---|
#' | `df`, `logLik` | The number of parameters, with the two variances; the log-likelihood. |
#' | `AIC`, `AICc`, `BIC` | The last two take the number of units, not pairs, as the sample size. |
#' | `delta`, `weight` | The AIC less the smallest, and the Akaike weight. |
#' | `r.squared` | That of the least-squares fit. |
#' | `wins` | The share of leave-one-unit-out samples in which its AIC is the smallest. |
#'
#' With over 60 units, those samples keep each model's ratio of the two variances.
#' @references Clarke, R. T., Rothery, P. and Raybould, A. F. (2002). *Journal of Agricultural,
#'   Biological, and Environmental Statistics* 7, 361-372.
#' @seealso [qap_partition()].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' fit <- function(gap) mrqap_test(gaps$`Life Exp` ~ gap, nullhyp = "classical")
#' qap_compare(lapply(gaps[c("Murder", "Illiteracy", "HS Grad")], fit))
#' @export
qap_compare <- function(..., data = NULL) {
  env <- parent.frame()
  fits <- compared_fits(list(...))
  first <- fits[[1L]]
  cells <- used_cells(first)
  clusters <- levels(as.factor(cells$layout$clusters))
  variables <- lapply(fits, function(x) {
    cbind(with_intercepts(x, fitted_columns(x, data, env), pair_networks(cells)), x$residuals)
  })
  owned <- owned_pairs(cells)
  units <- length(owned)
  df <- vapply(variables, ncol, 0L) + 1L
  noun <- if (length(clusters)) "cluster" else "unit"
  if (first[["n"]] - max(lengths(owned)) <= max(df)) {
    abort(c("Without one ", noun, ", too few pairs are left."), remedy = "Compare smaller models.")
  }
  pairs <- pair_ends(replace(cells$layout, "clusters", NULL), cells$slots)
  pairs$weights <- first[["weights"]] %||% rep(1, first[["n"]])
  models <- mlpe_models(variables, pairs, owned, refit = units <= 60L || length(clusters) > 0L)
  aic <- 2 * df - 2 * models$logLik
  delta <- aic - min(aic)
  left_out <- models$left_out + rep(2 * df, each = units)
  # Models that are the same but for rounding share a win.
  best <- left_out < apply(left_out, 1L, min) + 1e-6
  table <- list2DF(lapply(FUN = unname, list(
    model = names(fits), df = df, logLik = models$logLik, AIC = aic,
    AICc = aic + ifelse(units > df + 1L, 2 * df * (df + 1) / (units - df - 1), NA),
    BIC = aic + (log(units) - 2) * df, delta = delta,
    weight = exp(-delta / 2) / sum(exp(-delta / 2)),
    r.squared = vapply(fits, `[[`, 0, "r.squared"), wins = colMeans(best / rowSums(best))
  )))[order(aic), ]
  labels <- c(clusters, unit_labels(numbered_layout(cells$layout, first$dropped)))
  deciding <- labels[as.integer(names(owned))][!best[, which.min(aic)]]
  notes <- c(
    paste0("AICc and BIC take the ", count_of(units, noun), " as the sample size."),
    if (length(deciding)) paste0("Another wins without any one of ", listing(deciding), "."),
    "A ranking is no test: to test a term, fit it beside its rivals."
  )
  structure(table, row.names = seq_along(df), notes = notes, class = c("qap_compare", class(table)))
}

# Check that fits can be compared. fits: list, the user's. Gives a list of results, named by label.
compared_fits <- function(fits) {
  if (length(fits) == 1L && is.list(fits[[1L]]) && !is.object(fits[[1L]])) fits <- fits[[1L]]
  if (length(fits) < 2L) {
    abort("There must be two or more fits to compare.", remedy = "Pass them, or a list of them.")
  }
  labels <- names(fits) %||% character(length(fits))
  unnamed <- is.na(labels) | !nzchar(labels)
  labels[unnamed] <- paste("fit", which(unnamed))
  fits <- Map(check_least_squares, fits, labels)
  for (k in seq_along(fits)) {
    x <- fits[[k]]
    check_same_pairs(fits[[1L]], x, labels[c(1L, k)])
    if (x$r.squared > 1 - 1e-12) {
      abort(
        c(code(labels[k]), " gives the outcome exactly, and so has no likelihood."),
        remedy = "Check that the outcome is not among its terms."
      )
    }
  }
  terms <- vapply(fits, function(x) deparse1(formula(x)[[3L]]), "")
  own <- unnamed & !terms %in% terms[duplicated(terms)]
  stats::setNames(fits, make.unique(replace(labels, own, terms[own])))
}

# Refuse two fits whose likelihoods are of different data. labels: two strings.
check_same_pairs <- function(x, other, labels) {
  outcome <- function(fit) fit$fitted.values + fit$residuals
  weight <- function(fit) fit[["weights"]] %||% 1
  close <- function(of) max(abs(of(x) - of(other))) <= 1e-10 * max(abs(range(of(x))))
  fault <- if (x$mode != other$mode) {
    c("One takes the pairs as directed, and the other does not.", "Give both `mode = \"digraph\"`.")
  } else if (x[["n"]] != other[["n"]] || !identical(x$cells$absent, other$cells$absent)) {
    c(
      paste0("They use ", count_text(x[["n"]]), " and ", count_of(other[["n"]], "pair"), "."),
      "Set the outcome to NA wherever a term of any model is missing, and fit them all again."
    )
  } else if (!identical(x$cells$layout, other$cells$layout) || !close(outcome) || !close(weight)) {
    c(
      "Their outcomes, weights or clusters differ, or their units or the order of those.",
      "Fit both to one outcome, transformed and weighted alike."
    )
  }
  if (is.null(fault)) return(invisible())
  abort(c(code(labels), " must have the same outcome on the same pairs."), fault[1L], fault[2L])
}

#' @rdname qap_compare
#' @usage NULL
#' @export
print.qap_compare <- function(x, digits = 3L, ...) {
  decimals <- pmax(0L, check_digits(digits) - 2L * grepl("logLik|IC|delta", names(x)))
  shown <- Map(function(v, k) if (is.double(v)) format_fixed(v, k) else v, x, decimals)
  print(list2DF(shown), row.names = FALSE)
  print_notes(attr(x, "notes"))
  invisible(x)
}
