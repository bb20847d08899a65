#' Plot a test's result
#'
#' Shows the permutation distribution with the observed statistic, or the estimates with their
#' intervals. `plot()` uses base graphics. `autoplot()`, from ggplot2, shows the same numbers.
#'
#' A distribution plot has a panel for each tested coefficient and each joint test. The studentized
#' and score statistics get their large-sample reference as a curve: the standard normal, or
#' chi-squared for a joint test. Where bars and curve disagree, do not trust the normal p-value.
#' Other statistics, and outcomes supplied in `random.y`, have no such reference and get no curve.
#'
#' A bar's area is its share of all permutations. Its dark part holds those at least as extreme as
#' the observed statistic, in both tails for a two-sided test. Undefined, infinite and far-out
#' values are not drawn, and the panel says how many there are; the p-value counts them all.
#'
#' The default, guarded p-value combines several tests, so it can be larger or smaller than the dark
#' area. Its two-sided form doubles one tail, so the second tail is drawn as large as the first and
#' not as its mirror image. Name a `test.statistic` for a p-value that is the dark area.
#'
#' The intervals are those of [confint()][qap-methods]. They come from the jackknife and the
#' p-values from permutations, so the two can disagree about a borderline term.
#'
#' @param x,object A result of [qap_test()] or [mrqap_test()].
#' @param type String: `"distribution"` or `"coefficients"`. `NULL` takes the first, unless nothing
#'   was permuted.
#' @param terms Character or integer: what to show, in that order, as names or positions among the
#'   tested terms or the coefficients. The name of a joint test gives its distribution, or all its
#'   coefficients. `NULL` shows everything but the intercept.
#' @param conf.level Number: the level of the intervals. `NULL` takes 0.95, or the level that
#'   `qap_test()` was given.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] such as `main`, `xlab` and
#'   `xlim`; `col` colours the bars or the estimates. For `autoplot()`, nothing.
#' @param scales String, for coefficients. `"fixed"` puts all on one axis. `"free"` draws each in
#'   multiples of its robust standard error and writes the estimate beside it, so that a slope per
#'   metre can be seen next to one per degree. `"auto"` does so when one axis would squeeze some
#'   interval into a dot on zero, unless `xlim` is given.
#' @param labels Named character: your names for terms, as in `c("log(km)" = "Distance")`.
#' @param exponentiate Flag: draw odds ratios or rate ratios, on a log axis?
#' @param fits Named list of results whose coefficients to draw beside those of `x`, or with them.
#' @return `autoplot()` returns a ggplot. `plot()` leaves [graphics::par()] as it was, and returns
#'   what it drew, invisibly: a list with the data frames `panels`, `bars` and `curves`, or with
#'   `estimates`. It starts a new page after six panels.
#' @seealso [qap-methods] and [qap-tidiers].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' plot(qap_test(gaps$Murder, gaps$Frost))
#'
#' fit <- mrqap_test(Murder ~ Illiteracy + Frost, data = gaps, reps = 999)
#' plot(fit)
#' plot(fit, type = "coefficients")
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit, terms = "Frost")
#' @name qap-plots
NULL

#' @rdname qap-plots
#' @export
plot.qap_test <- function(x, type = NULL, terms = NULL, conf.level = NULL, ...,
                          scales = c("auto", "fixed", "free"), labels = NULL, exponentiate = FALSE,
                          fits = NULL) {
  if (missing(scales) && "xlim" %in% ...names()) scales <- "fixed"
  shown <- plot_data(x, as.list(environment()), parent.frame())
  draw_picture(shown$picture, list(...))
  invisible(shown)
}

#' @rdname qap-plots
#' @export
plot.mrqap_test <- plot.qap_test

#' @rdname qap-plots
#' @method autoplot qap_test
#' @exportS3Method ggplot2::autoplot qap_test
autoplot.qap_test <- function(object, type = NULL, terms = NULL, # nolint: object_name_linter.
                              conf.level = NULL, ..., scales = c("auto", "fixed", "free"),
                              labels = NULL, exponentiate = FALSE, fits = NULL) {
  check_dots(list(...))
  gg_picture(plot_data(object, as.list(environment()), parent.frame())$picture)
}

#' @rdname qap-plots
#' @method autoplot mrqap_test
#' @exportS3Method ggplot2::autoplot mrqap_test
autoplot.mrqap_test <- autoplot.qap_test # nolint: object_name_linter.

# Prepare what a plot shows. args: list, the method's arguments. env: the user's environment.
# Gives a list with the `type`, its numbers, their `picture` and its `caption`.
plot_data <- function(x, args, env) {
  x <- upgrade_result(x)
  args <- plot_arguments(x, args)
  shown <- switch(args$type,
    distribution = distribution_data(x, args), coefficients = coefficient_data(x, args)
  )
  c(list(type = args$type, caption = shown$picture$caption), shown)
}

# The arguments that only some types of plot use.
type_arguments <- list(exponentiate = "coefficients", fits = "coefficients")

# Check a plot's arguments. Gives them, with the `type` that they imply, and `x` among the `fits`.
plot_arguments <- function(x, args) {
  used <- Filter(function(name) !isFALSE(args[[name]] %||% FALSE), names(type_arguments))
  type <- args$type %||% c(unlist(type_arguments[used]), if (x$reps) "distribution", "coef")[[1L]]
  args$type <- check_choice(type, c("distribution", "coefficients"), "type")
  for (name in used[!vapply(type_arguments[used], is.element, NA, el = args$type)]) {
    abort(
      c(code(name), " does not apply to `type = \"", args$type, "\"`."),
      remedy = paste0("Leave it out, or use `type = \"", type_arguments[[name]][1L], "\"`.")
    )
  }
  args$level <- interval_level(x, args$conf.level, "conf.level")
  args$scales <- check_choice(args$scales, c("auto", "fixed", "free"), "scales")
  args$fits <- plotted_fits(x, args$fits)
  args$labels <- check_term_labels(args$labels, unlist(lapply(args$fits, term_names)))
  args
}

# Check `fits`. Gives a named list of results that has `x` in it.
plotted_fits <- function(x, fits) {
  if (inherits(fits, c("qap_test", "mrqap_test"))) fits <- list(fits)
  kind <- if (inherits(x, "qap_test")) "qap_test" else "mrqap_test"
  if (length(fits) && (!is.list(fits) || !all(vapply(fits, inherits, NA, kind)))) {
    abort(c("`fits` must be a list of results of ", kind, "(), as `x` is one."), given(fits))
  }
  fits <- lapply(fits, upgrade_result)
  if (!any(vapply(fits, identical, NA, x))) fits <- c(list(x), fits)
  links <- unique(unlist(lapply(fits, function(fit) fit$family$link)))
  if (length(links) > 1L) {
    abort(
      "The coefficients of `fits` are not on one scale.",
      paste0("Their links are ", listing(links), "."), "Plot each family by itself."
    )
  }
  given <- names(fits) %||% character(length(fits))
  stats::setNames(fits, make.unique(ifelse(nzchar(given), given, paste("Model", seq_along(fits)))))
}

# Everything in a result that a plot may name. Gives character.
term_names <- function(x) {
  terms <- c(names(result_estimates(x)), result_tests(x)$term, x$outcome, x$controls)
  own <- if (inherits(x, "qap_test")) data_names(x) else attr(model_terms(x), "term.labels")
  c(terms, own, unlist(strsplit(c(terms, own), ":", fixed = TRUE)))
}

# The estimates and their intervals.
# Gives a list: `estimates`, a data frame with a row for each term and fit, which is drawn in
# multiples of its `unit`; `free`, a flag; and their `picture`.
coefficient_data <- function(x, args) {
  ratios <- check_flag(args$exponentiate, "exponentiate")
  if (ratios && inherits(x, "qap_test")) abort("`exponentiate` is for regressions.")
  rows <- chosen_estimates(args)
  unit <- rows$unit[match(rows$term, rows$term)]
  if (ratios && args$scales == "auto") args$scales <- "fixed"
  free <- needs_own_scales(rows, unit, args$scales)
  rows$unit <- if (free) unit else 1
  numbers <- c("estimate", "conf.low", "conf.high")
  drawn <- replace(rows, numbers, rows[numbers] / rows$unit)
  if (ratios) rows[numbers] <- exp(rows[numbers])
  name <- scale_name(x, ratios)
  panel <- if (free) {
    values <- tapply(short_number(rows$estimate), factor(rows$term, unique(rows$term)), toString)
    forest_panel(drawn, "Estimate / robust SE", opposite = unname(c(values)))
  } else {
    forest_panel(rows, name, ratios)
  }
  lacking <- is.na(rows$conf.low)
  kinds <- unique(vapply(args$fits, interval_phrase, "", args$level))
  caption <- c(
    if (!all(lacking)) paste0("Lines: ", paste0(kinds, "s", collapse = " or "), "."),
    if (any(lacking)) paste0("No interval for ", listing(unique(rows$label[lacking]), "", 1L), "."),
    if (free) paste0("Each term has its own scale. On the right: its ", tolower(name), ".")
  )
  list(estimates = rows, free = free, picture = new_picture(list(panel), caption))
}

# The rows of `estimate_rows()` that are asked for, from all fits, with their `label` and `group`.
chosen_estimates <- function(args) {
  rows <- do.call(rbind, unname(Map(estimate_rows, args$fits, names(args$fits), list(args))))
  terms <- unique(rows$term)
  sets <- unlist(lapply(unname(args$fits), `[[`, "tested"), recursive = FALSE)
  if (!is.null(args$terms)) terms <- terms[pick_terms(args$terms, terms, "terms", sets)]
  if (is.null(args$terms)) rows <- rows[!rows$constant, ]
  rows <- rows[order(match(rows$term, terms), na.last = NA), ]
  rownames(rows) <- NULL
  rows$label <- term_labels(unique(rows$term), args$labels)[match(rows$term, unique(rows$term))]
  rows$group <- if (length(args$fits) > 1L) factor(rows$fit, names(args$fits))
  rows
}

# One result's estimates, each with its standard error as its `unit`. Gives a data frame.
estimate_rows <- function(x, name, args) {
  limits <- confint(x, level = args$level)
  data.frame(
    fit = name, term = rownames(limits), estimate = unname(result_estimates(x)),
    conf.low = unname(limits[, 1L]), conf.high = unname(limits[, 2L]),
    unit = unname(x[["se"]] %||% NA_real_), constant = seq_len(nrow(limits)) <= has_constant(x)
  )
}

# Should each estimate be drawn on its own scale?
# estimates: data frame with `estimate`, `conf.low` and `conf.high`. se: numeric, `NA` for a
# correlation: the unit that each would have. Gives a flag. Under `"auto"`, whether one axis would
# squeeze some interval into a dot on zero.
needs_own_scales <- function(estimates, se, scales) {
  possible <- all(is.finite(se) & se > 0)
  if (scales == "free" && !possible) {
    abort(
      "`scales = \"free\"` needs a positive standard error for each estimate.",
      remedy = "Use `scales = \"fixed\"`, or choose other `terms`."
    )
  }
  if (scales != "auto" || !possible) return(scales == "free")
  ends <- as.matrix(estimates[c("estimate", "conf.low", "conf.high")])
  reach <- apply(abs(ends), 1L, max, na.rm = TRUE)
  any(reach < diff(range(0, ends, finite = TRUE)) / 15)
}
