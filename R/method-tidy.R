#' Turn a test's result into a table
#'
#' `tidy()` gives a row for each estimate and `glance()` one row for the whole result, with the
#' column names that broom uses. Both work without broom. The columns are the same for every design
#' and family, with `NA` where one does not apply, so that the tables of several results can be
#' stacked.
#'
#' `statistic` and `p.value` belong to the test that was asked for, so `statistic` is the estimate
#' over `std.error` only for the guarded and studentized tests of least squares. The p-value of a
#' raw statistic (`"raw"`, `"beta"` or `"t-value"` in the `test.statistic` column of `glance()`)
#' tests independence alone.
#'
#' @param x A result of [qap_test()] or [mrqap_test()].
#' @param conf.int Flag: add the limits `conf.low` and `conf.high`?
#' @param conf.level Number: their level. `NULL` takes the one that `qap_test()` was given.
#' @param exponentiate Flag: exponentiate the estimates and the limits, for odds ratios or rate
#'   ratios? `std.error` stays on the scale of the link.
#' @param standardize Flag: as for [coef()][qap-methods].
#' @param conf.type String: the `type` of [confint()][qap-methods].
#' @param joint Flag: give the joint tests in place of the coefficients?
#' @param ... Ignored, with a warning.
#' @return A tibble, which acts as a plain data frame while the tibble package is not loaded.
#'
#' | Call | Columns |
#' |---|---|
#' | `tidy()` of a correlation | `estimate`, `statistic`, `p.value`, `method`, `alternative` |
#' | `tidy()` of a regression | `term`, `estimate`, `std.error` (robust), `statistic`, `p.value` |
#' | with `joint = TRUE` | `term`, `statistic`, `df`, `p.value`, `p.normal` |
#' | `glance()` of a correlation | `estimate`, `statistic`, `p.value`, `method` |
#' | `glance()` of a regression | `r.squared`, `sigma`, `deviance`, `AIC`, `BIC`, `df.residual` |
#'
#' `glance()` of a regression goes on with `family`, `link` and `nullhyp`. Both end with
#' `test.statistic`, `alternative`, `reps`, `exact`, `mode`, `n.networks`, `n.units` and `nobs`, the
#' number of complete pairs. `r.squared` and `sigma` are for least squares, and the next three for
#' the other families. `AIC` and `BIC` take pairs to be independent.
#' @param by `"network"`: each network's or wave's own slopes, with their jackknife intervals.
#' @seealso [qap-methods], [qap-plots] and [qap-tools].
#' @examples
#' gaps <- lapply(as.data.frame(state.x77), dist)
#' set.seed(1)
#' tidy(qap_test(gaps$Murder, gaps$Frost, reps = 999))
#'
#' # Odds ratios for two states being within a year of each other in life expectancy.
#' fit <- mrqap_test(I(`Life Exp` < 1) ~ Murder + Illiteracy, data = gaps, family = binomial())
#' tidy(fit, conf.int = TRUE, exponentiate = TRUE)
#' glance(fit)
#' @name qap-tidiers
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @rdname qap-tidiers
#' @export
tidy.qap_test <- function(x, conf.int = TRUE, conf.level = NULL, ...) {
  ignore_dots(...)
  x <- upgrade_result(x)
  limits <- confint(x, level = interval_level(x, conf.level, "conf.level"))
  new_table(c(
    x[c("estimate", "statistic", "p.value")],
    if (check_flag(conf.int, "conf.int")) list(conf.low = limits[, 1L], conf.high = limits[, 2L]),
    x[c("method", "alternative")]
  ))
}

#' @rdname qap-tidiers
#' @export
tidy.mrqap_test <- function(x, conf.int = FALSE, conf.level = 0.95, exponentiate = FALSE, ...,
                            conf.type = NULL, joint = FALSE,
                            standardize = FALSE, by = NULL) {
  x <- upgrade_result(x)
  # mice pools by Rubin's rules, and passes arguments that are meant for mixed models.
  if (calling_package() == "mice") x$se <- x$se.jackknife else ignore_dots(...)
  conf.int <- check_flag(conf.int, "conf.int")
  scale <- if (check_flag(exponentiate, "exponentiate")) exp else identity
  per <- coefficient_scales(x, standardize, parent.frame())
  if (!is.null(by)) {
    check_choice(by, "network", "by")
    own <- network_estimates(x, interval_level(x, conf.level, "conf.level"), parent.frame())
    own[-(1:2)] <- lapply(own[-(1:2)], `*`, per[seq_along(per) > has_constant(x)])
    ratios <- c("estimate", "conf.low", "conf.high")
    return(new_table(replace(own, ratios, lapply(own[ratios], scale))))
  }
  level <- interval_level(x, conf.level, "conf.level")
  type <- interval_type(x, conf.type, "conf.type")
  if (check_flag(joint, "joint")) return(new_table(x$joint))
  if (conf.int) {
    limits <- confint(x, level = level, type = type)
    if (type == "jackknife" && has_test_interval(x)) lapply(disagreement_notes(x, level), inform)
    limits <- scale(per * limits)
  }
  new_table(c(
    list(
      term = names(x$coefficients), estimate = scale(per * x$coefficients),
      std.error = per * x[["se"]], statistic = x$tstat, p.value = x$p.value
    ),
    if (conf.int) list(conf.low = limits[, 1L], conf.high = limits[, 2L])
  ))
}

#' @rdname qap-tidiers
#' @export
glance.qap_test <- function(x, ...) {
  ignore_dots(...)
  x <- upgrade_result(x)
  if (calling_package() == "modelsummary") return(table_foot(x, "modelsummary"))
  new_table(c(x[c("estimate", "statistic", "p.value", "method")], design_glance(x)))
}

#' @rdname qap-tidiers
#' @export
glance.mrqap_test <- function(x, ...) {
  ignore_dots(...)
  x <- upgrade_result(x)
  caller <- calling_package()
  if (caller %in% c("modelsummary", "texreg")) return(table_foot(x, caller))
  if (caller == "mice") x$df.residual <- x$df.jackknife
  fields <- c(
    r.squared = "r.squared", sigma = "sigma", deviance = "deviance", AIC = "aic", BIC = "bic"
  )
  new_table(c(
    lapply(fields, function(field) as.double(x[[field]] %||% NA)),
    x["df.residual"], x$family[c("family", "link")], x["nullhyp"], design_glance(x)
  ))
}

# The rows under a table of results. package: string, which makes the table. Gives a tibble.
table_foot <- function(x, package) {
  rows <- list(
    nobs = nobs(x), "Num. units" = x$n.units, r.squared = x[["r.squared"]],
    deviance = x[["deviance"]], Permutations = if (x$reps) as_count(x$reps)
  )
  if (package == "texreg") names(rows)[1L] <- "Num. pairs"
  new_table(Filter(length, rows))
}

# The package whose code called the method that calls this, perhaps through `lapply()` or the like.
# mice, modelsummary and texreg have no S3 generics through which to replace what they read from
# `glance()`. Gives a string.
calling_package <- function() {
  parents <- sys.parents()
  frame <- parents[sys.parent()]
  while (frame > 0L && frame_package(frame) == "base" && parents[frame] < frame) {
    frame <- parents[frame]
  }
  if (frame > 0L) frame_package(frame) else ""
}

# The package of the function that runs in a frame. frame: integer. Gives a string.
frame_package <- function(frame) {
  environmentName(topenv(environment(sys.function(frame)) %||% globalenv()))
}

# The columns that end every `glance()`. Gives a list.
design_glance <- function(x) {
  c(
    list(test.statistic = x$rule),
    x[c("alternative", "reps", "exact", "mode", "n.networks", "n.units")],
    Filter(length, x["n.clusters"]), list(nobs = nobs(x))
  )
}

# Make a tibble without the tibble package.
# columns: named list of vectors of one length. Gives a data frame with a tibble's classes.
new_table <- function(columns) {
  table <- list2DF(lapply(columns, unname))
  class(table) <- c("tbl_df", "tbl", "data.frame")
  table
}

# Warn of arguments that a tidier does not know. Not an error, since packages that make tables pass
# the same arguments to every model's tidier.
# ...: the arguments.
ignore_dots <- function(...) {
  if (!...length()) return(invisible())
  unknown <- ...names() %||% ""
  warn(
    c("Ignoring unknown arguments: ", code(replace(unknown, !nzchar(unknown), "(unnamed)")), "."),
    remedy = "See help(\"qap-tidiers\") for the arguments."
  )
}
