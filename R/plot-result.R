#' Plot a test's result
#'
#' `plot()` draws in base graphics, and ggplot2's `autoplot()` gives the same picture as a ggplot.
#'
#' | `type` | Shows |
#' |---|---|
#' | `"pairs"` | A point for each pair, the fitted line and its band, for the first tested term. |
#' | `"effects"` | The prediction along each variable of a regression, with its band. |
#' | `"coefficients"` | The estimates with the intervals of [confint()][qap-methods]. |
#' | `"distribution"` | Each test's permuted statistics, and the observed one. |
#'
#' @section Pairs and effects:
#' The band is the jackknife's interval for the mean. It counts units, not pairs, and so is often
#' several times as wide as that of `lm()`. Under absorbed effects it shows the slopes' uncertainty
#' alone. Other terms are held at their means, and the points are partial residuals: each pair keeps
#' its residual about the line. Ties are drawn as they are. A family's circles are the means of like
#' pairs, and show how well the curve fits. Over 5,000 pairs are shaded by their density.
#'
#' A variable in an interaction gets a line for each category of the other, or for its 10th, 50th
#' and 90th percentile. Up to eight networks get a line each in `"pairs"`, and are pooled in
#' `"effects"`.
#'
#' @section Distributions:
#' A bar's area is its share of all permutations, and its dark part holds those at least as extreme
#' as the data. The [guarded] p-value combines several tests, so it need not be that area. Values
#' that are undefined or far out are counted above the panel. The curve is a robust statistic's
#' large-sample reference: where the bars differ from it, do not trust the normal p-value.
#'
#' @param x,object A result of [qap_test()] or [mrqap_test()].
#' @param type String: see the table. `NULL` takes the one that the other arguments ask for, or
#'   else the distribution.
#' @param terms Character or integer: what to show, in that order, as names or positions among the
#'   tested terms or the coefficients. The name of a joint test gives its distribution, or all its
#'   coefficients. `NULL` shows everything but the intercept.
#' @param conf.level Number: the level of the intervals. `NULL` takes 0.95, or the level that
#'   `qap_test()` was given.
#' @param ... For `plot()`, arguments of [graphics::plot.default()] such as `main`, `xlab` and
#'   `xlim`. `col` colours the bars, estimates or groups, and `sub` replaces the caption.
#' @param scales String, for coefficients. `"fixed"` puts all on one axis. `"free"` draws each in
#'   multiples of its robust standard error and writes the estimate beside it, so that a slope per
#'   metre can be seen next to one per degree. `"auto"` does so when one axis would squeeze some
#'   interval into a dot on zero, unless `xlim` is given.
#' @param labels Named character: your names for terms and the outcome, as in
#'   `c("log(km)" = "Distance")`.
#' @param exponentiate Flag: draw odds ratios or rate ratios, on a log axis?
#' @param fits Named list of results whose coefficients to draw beside those of `x`, or with them.
#' @param standardize Flag: draw the coefficients per standard deviation, as in
#'   [coef()][qap-methods]?
#' @param group A one-sided formula, such as `~ same(habitat)`, by which to colour the pairs.
#' @param data The data, if they are no longer where the call says; for a correlation, a list of `x`
#'   and `y`.
#' @return `autoplot()` returns a ggplot. `plot()` leaves [graphics::par()] as it was, and returns
#'   what it drew, invisibly: a list with the data frames `panels`, `bars` and `curves`, with
#'   `estimates`, or with `lines`. It starts a new page after six panels.
#' @seealso [qap-methods] and [qap-tidiers].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' plot(qap_test(gaps$Frost, gaps$Murder), "pairs")
#'
#' fit <- mrqap_test(Murder ~ Illiteracy + Frost, data = gaps, reps = 999)
#' plot(fit)
#' plot(fit, "effects", labels = c(Frost = "Gap in days of frost"))
#' plot(fit, standardize = TRUE, fits = update(fit, . ~ Frost))
#' if (requireNamespace("ggplot2", quietly = TRUE)) ggplot2::autoplot(fit, terms = "Frost")
#' @name qap-plots
NULL

#' @rdname qap-plots
#' @export
plot.qap_test <- function(x, type = NULL, terms = NULL, conf.level = NULL, ...,
                          scales = c("auto", "fixed", "free"), labels = NULL, exponentiate = FALSE,
                          standardize = FALSE, fits = NULL, group = NULL, data = NULL) {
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
                              labels = NULL, exponentiate = FALSE, standardize = FALSE,
                              fits = NULL, group = NULL, data = NULL) {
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
    distribution = distribution_data(x, args), coefficients = coefficient_data(x, args, env),
    pairs_data(x, args, env)
  )
  c(list(type = args$type, caption = shown$picture$caption), shown)
}

# The arguments that only some types of plot use.
type_arguments <- list(
  exponentiate = "coefficients", standardize = "coefficients", fits = "coefficients",
  group = c("pairs", "effects"), data = c("pairs", "effects")
)

# Check a plot's arguments. Gives them, with the `type` that they imply, and `x` among the `fits`.
plot_arguments <- function(x, args) {
  used <- Filter(function(name) !isFALSE(args[[name]] %||% FALSE), names(type_arguments))
  type <- args$type %||% c(unlist(type_arguments[used]), if (x$reps) "distribution", "coef")[[1L]]
  regression <- inherits(x, "mrqap_test")
  types <- c("distribution", "coefficients", "pairs", if (regression) "effects")
  args$type <- check_choice(type, types, "type")
  if (!regression && any(c("exponentiate", "standardize") %in% used)) {
    abort("`exponentiate` and `standardize` are for regressions.", remedy = "Leave them out.")
  }
  if (length(args$group) && (!inherits(args$group, "formula") || length(args$group) != 2L)) {
    abort("`group` must be a one-sided formula, such as ~ same(habitat).", given(args$group))
  }
  for (name in used[!vapply(type_arguments[used], is.element, NA, el = args$type)]) {
    abort(
      c(code(name), " does not apply to `type = \"", args$type, "\"`."),
      remedy = paste0("Leave it out, or use `type = \"", type_arguments[[name]][1L], "\"`.")
    )
  }
  args$level <- interval_level(x, args$conf.level, "conf.level")
  args$scales <- check_choice(args$scales, c("auto", "fixed", "free"), "scales")
  args$fits <- plotted_fits(x, args$fits)
  args$labels <- check_term_labels(args$labels, c(
    unlist(lapply(args$fits, term_names)), if (length(args$group)) term_text(args$group[[2L]])
  ))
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
  own <- c(own, vapply(variable_bases(x), term_text, ""))
  c(terms, own, unlist(strsplit(c(terms, own), ":", fixed = TRUE)))
}

# The estimates and their intervals.
# Gives a list: `estimates`, a data frame with a row for each term and fit, which is drawn in
# multiples of its `unit`; `free`, a flag; and their `picture`.
coefficient_data <- function(x, args, env) {
  ratios <- check_flag(args$exponentiate, "exponentiate")
  rows <- chosen_estimates(args, env)
  unit <- rows$unit[match(rows$term, rows$term)]
  if ((ratios || args$standardize) && args$scales == "auto") args$scales <- "fixed"
  free <- needs_own_scales(rows, unit, args$scales)
  rows$unit <- if (free) unit else 1
  numbers <- c("estimate", "conf.low", "conf.high")
  drawn <- replace(rows, numbers, rows[numbers] / rows$unit)
  if (ratios) rows[numbers] <- exp(rows[numbers])
  name <- paste0(scale_name(x, ratios), if (args$standardize) ", standardized")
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
chosen_estimates <- function(args, env) {
  rows <- Map(estimate_rows, args$fits, names(args$fits), list(args), list(env))
  rows <- do.call(rbind, unname(rows))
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
estimate_rows <- function(x, name, args, env) {
  scales <- if (isFALSE(args$standardize)) 1 else coefficient_scales(x, args$standardize, env)
  limits <- confint(x, level = args$level) * scales
  data.frame(
    fit = name, term = rownames(limits), estimate = unname(result_estimates(x) * scales),
    conf.low = unname(limits[, 1L]), conf.high = unname(limits[, 2L]),
    unit = unname((x[["se"]] %||% NA_real_) * scales),
    constant = seq_len(nrow(limits)) <= has_constant(x)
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
