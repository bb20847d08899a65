#' Pass a regression to other packages
#'
#' | Package | What you get |
#' |---|---|
#' | modelsummary, texreg | The table of [tidy()][qap-tidiers]: stars are from the permutations. |
#' | lmtest | `coeftest()` and `coefci()`. |
#' | mice | `pool()` of a list of fits. |
#' | car | `vif()` of each coefficient. |
#'
#' **The p-values of lmtest and mice are not permutation p-values.** They
#' are t tests on the jackknife's variance and degrees of freedom, as `confint(type = "jackknife")`
#' is. mice gets those from `tidy()` and `glance()`, in place of the robust standard error and the
#' pairs' degrees of freedom.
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
  inflation <- upgrade_result(mod)$diagnostics$inflation
  inflation[!is.na(inflation)]
}

# nolint end
