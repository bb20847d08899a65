#' Pass a regression to other packages
#'
#' | Package | What you get |
#' |---|---|
#' | modelsummary, texreg | The table of [tidy()][qap-tidiers]: stars are from the permutations. |
#' | emmeans | Means, contrasts and trends. |
#' | marginaleffects | Slopes, comparisons and predictions. Pass `df = "residual"`. |
#' | lmtest | `coeftest()` and `coefci()`. |
#' | mice | `pool()` of a list of fits. |
#' | car | `vif()`. |
#'
#' **The p-values of emmeans, marginaleffects, lmtest and mice are not permutation p-values.** They
#' are t tests on the jackknife's variance and degrees of freedom, as `confint(type = "jackknife")`
#' is. mice gets those from `tidy()` and `glance()`, in place of the robust standard error and the
#' pairs' degrees of freedom.
#'
#' emmeans and marginaleffects see a row for each pair, which `insight::get_data()` shows. There
#' `same(region)` is called `same_region`. The data of the fit must be visible where you call them.
#' Several networks, waves and unit effects have intercepts with no variance, so marginaleffects
#' refuses them, and emmeans gives contrasts and trends but no means. With `cluster`, predictions
#' are for pairs from two clusters.
#' @examplesIf requireNamespace("emmeans", quietly = TRUE)
#' life <- dist(state.x77[, "Life Exp"])
#' murder <- dist(state.x77[, "Murder"])
#' fit <- mrqap_test(life ~ murder * same(state.region), reps = 999)
#' emmeans::emtrends(fit, ~same_state.region, var = "murder")
#' @name qap-tools
NULL

# The jackknife's covariance of a regression's coefficients. Gives a matrix.
jackknife_vcov <- function(x) {
  need_field(upgrade_result(x), "vcov.jackknife", "the jackknife's covariances")
}

# What every Wald test of another package must say.
wald_note <- "Jackknife t tests, not permutation p-values"

#' @importFrom stats df.residual
#' @export
df.residual.mrqap_test <- function(object, ...) {
  tests <- calling_package() %in% c("lmtest", "mice")
  upgrade_result(object)[[if (tests) "df.jackknife" else "df.residual"]]
}

# The frame of the outermost call into a package that asks for a regression's data. Gives an
# integer, or `NA`.
tool_frame <- function() {
  packages <- vapply(seq_len(sys.nframe()), frame_package, "")
  which(packages %in% c("car", "emmeans", "insight", "marginaleffects"))[1L]
}

# Where the user called that package. Gives an environment.
user_frame <- function() sys.frame(max(0L, sys.parents()[tool_frame()], na.rm = TRUE))

# A regression as a model of a table with a row for each pair, and a column for each matrix or
# attribute term. Gives a list: those `leaves`, as expressions named by their columns, and the
# `terms` in those names.
tabular_model <- function(x) {
  terms <- terms(x)
  leaves <- unique(unlist(lapply(term_variables(terms), leaf_expressions, NULL)))
  leaves <- Filter(function(leaf) !all(all.vars(leaf) %in% names(x$recipe$constants)), leaves)
  texts <- vapply(leaves, term_text, "")
  names(leaves) <- make.names(gsub("[^[:alnum:]._]+", "_", sub("[)]+$", "", texts)), TRUE)
  plain <- function(expr) {
    at <- Position(function(leaf) identical(leaf, expr), leaves)
    if (!is.na(at)) return(as.name(names(leaves)[at]))
    if (is.call(expr)) expr[-1L] <- lapply(expr[-1L], plain)
    expr
  }
  rewrite <- function(expr) do.call(substitute, list(plain(expr), as.list(x$recipe$constants)))
  own <- terms(stats::as.formula(rewrite(bare_formula(stats::formula(terms))), globalenv()))
  attr(own, "predvars") <- rewrite(attr(terms, "predvars"))
  list(leaves = leaves, terms = own)
}

# That table, for the pairs that were fitted. Gives a data frame.
tabular_data <- function(x) {
  leaves <- tabular_model(x)$leaves
  at <- match(leaves, term_variables(terms(x)))
  found <- fitted_pairs(x, NULL, user_frame(), leaves[is.na(at)])
  columns <- replace(found$values[at], is.na(at), found$extra)
  structure(pair_table(stats::setNames(columns, names(leaves))), class = "data.frame")
}

# The columns of a regression for the rows of such a table. Gives the same as `new_design()`.
tabular_design <- function(x, table) {
  leaves <- tabular_model(x)$leaves
  own <- intersect(names(leaves), names(table))
  table <- stats::setNames(as.data.frame(table)[own], vapply(leaves[own], term_text, ""))
  new_design(x, new_pairs(x, table, globalenv()))
}

# Does a regression have intercepts or effects that are not among its coefficients?
has_absorbed_level <- function(x) x$intercept && !has_constant(x)

.onLoad <- function(libname, pkgname) { # nolint: object_name_linter.
  # marginaleffects takes only the classes that it is told of.
  classes <- union(getOption("marginaleffects_model_classes"), "mrqap_test")
  options(marginaleffects_model_classes = classes)
}

# lintr knows no generics of packages that are not imported.
# nolint start: object_name_linter, object_length_linter.

#' @exportS3Method lmtest::coeftest
coeftest.mrqap_test <- function(x, vcov. = NULL, df = NULL, ...) {
  table <- lmtest::coeftest.default(x, vcov. %||% jackknife_vcov(x), df, ...)
  if (is.null(vcov.)) attr(table, "method") <- wald_note
  table
}

#' @exportS3Method lmtest::coefci
coefci.mrqap_test <- function(x, parm = NULL, level = 0.95, vcov. = NULL, df = NULL, ...) {
  lmtest::coefci.default(x, parm, level, vcov. %||% jackknife_vcov(x), df, ...)
}

#' @exportS3Method car::vif
vif.mrqap_test <- function(mod, ...) {
  x <- upgrade_result(mod)
  own <- x$diagnostics$inflation[seq_along(x$coefficients) > has_constant(x)]
  if (length(own) == length(labels(terms(x)))) return(own)
  if (x$design$unit.effects) {
    abort(
      "There is no variance inflation for a term of several columns under absorbed effects.",
      remedy = "For that of each column, see `fit$diagnostics$inflation`."
    )
  }
  # Fox and Monette's ratio of determinants, with the weights of the fit's last step.
  columns <- fitted_columns(x, NULL, user_frame())
  family <- full_family(x)
  weights <- family$mu.eta(linear_predictors(x))^2 / family$variance(x$fitted.values)
  weights <- weights * (x[["weights"]] %||% 1)
  network <- used_pairs(x)$network %||% rep(1L, x[["n"]])
  means <- rowsum(columns * weights, network) / c(rowsum(weights, network))
  centred <- columns - x$intercept * means[as.character(network), , drop = FALSE]
  correlations <- stats::cov2cor(crossprod(centred * sqrt(weights)))
  part <- function(at) det(correlations[at, at, drop = FALSE])
  sets <- split(seq_along(own), factor(attr(columns, "term"), unique(attr(columns, "term"))))
  inflation <- vapply(sets, function(at) part(at) * part(-at) / det(correlations), 0)
  df <- lengths(sets)
  cbind(GVIF = inflation, Df = df, "GVIF^(1/(2*Df))" = inflation^(1 / (2 * df)))
}

#' @exportS3Method emmeans::recover_data
recover_data.mrqap_test <- function(object, data = NULL, ...) {
  x <- upgrade_result(object)
  terms <- tabular_model(x)$terms
  call <- call("mrqap_test", stats::formula(terms))
  emmeans::recover_data(call, stats::delete.response(terms), NULL, data %||% tabular_data(x))
}

#' @exportS3Method emmeans::emm_basis
emm_basis.mrqap_test <- function(object, trms, xlev, grid, ...) {
  x <- upgrade_result(object)
  # A level with no variance is an intercept that cannot be estimated. Contrasts cancel it.
  absorbed <- has_absorbed_level(x)
  design <- cbind(if (absorbed) 1, tabular_design(x, grid))
  list(
    X = design, bhat = unname(c(if (absorbed) NA, x$coefficients)), V = jackknife_vcov(x),
    nbasis = if (absorbed) diag(1, ncol(design), 1L) else matrix(NA),
    dffun = function(k, dfargs) dfargs$df, dfargs = list(df = x$df.jackknife),
    misc = emmeans::.std.link.labels(x$family, list(initMesg = wald_note))
  )
}

#' @exportS3Method insight::get_data
get_data.mrqap_test <- function(x, ...) tabular_data(upgrade_result(x))

#' @exportS3Method insight::find_formula
find_formula.mrqap_test <- function(x, ...) {
  formula <- stats::formula(tabular_model(upgrade_result(x))$terms)
  structure(list(conditional = formula), class = c("insight_formula", "list"))
}

#' @exportS3Method insight::get_df
get_df.mrqap_test <- function(x, type = "residual", ...) {
  if (type == "model") upgrade_result(x)$rank else upgrade_result(x)$df.jackknife
}

#' @exportS3Method insight::get_varcov
get_varcov.mrqap_test <- function(x, vcov = NULL, ...) {
  if (!is.null(vcov)) abort("`vcov` would take pairs to be independent.", remedy = "Leave it out.")
  jackknife_vcov(x)
}

#' @exportS3Method marginaleffects::get_vcov
get_vcov.mrqap_test <- function(model, vcov = TRUE, ...) {
  if (isFALSE(vcov)) return(NULL)
  if (is.matrix(vcov)) return(vcov)
  covariance <- get_varcov.mrqap_test(model, if (!isTRUE(vcov)) vcov)
  if ("df" %in% names(sys.call(tool_frame()))) {
    inform(c(wald_note, "."))
  } else {
    warn(
      "These are jackknife z tests, not permutation p-values, and too liberal with few units.",
      remedy = "Pass `df = \"residual\"` for the jackknife's degrees of freedom."
    )
  }
  covariance
}

#' @exportS3Method marginaleffects::get_predict
get_predict.mrqap_test <- function(model, newdata = tabular_data(x), type = "response", ...) {
  x <- upgrade_result(model)
  if (has_absorbed_level(x)) {
    abort(
      "The intercepts of several networks or waves, and absorbed effects, have no variance.",
      remedy = "Use emmeans for contrasts and trends, which do not need them."
    )
  }
  eta <- new_predictors(x, tabular_design(x, newdata), NULL)
  link <- check_choice(type, c("response", "link"), "type") == "link"
  estimate <- if (link) eta else full_family(x)$linkinv(eta)
  data.frame(rowid = newdata[["rowid"]] %||% seq_along(eta), estimate = estimate)
}

# nolint end
