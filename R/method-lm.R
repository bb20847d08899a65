#' Treat a regression as you would a result of `lm()`
#'
#' These methods have the meanings that they have for [lm()] and [glm()]. For the others see
#' [qap-methods], [predict()][predict.mrqap_test], [anova()][anova.mrqap_test] and
#' [update()][update.mrqap_test], and for other packages [qap-tools].
#'
#' @section What is refused:
#' Pairs that share a unit are not independent, and the model says nothing of how they depend. So it
#' has no likelihood, and a single pair is not an observation that could be left out.
#'
#' | Refused | In its place |
#' |---|---|
#' | `logLik()`, `AIC()`, `BIC()`, `step()`, `drop1()`, `add1()` | `anova()`, [qap_compare()] |
#' | `cooks.distance()`, `dfbeta()`, `dfbetas()`, `hatvalues()` | `influence()`, for each unit |
#' | `rstandard()`, `rstudent()` | `residuals()` |
#' | `simulate()` | A model of the dependence, whose draws can be passed as `random.y` |
#'
#' @param object,x A result of [mrqap_test()]; for `coef()` its summary; for `as.data.frame()` also
#'   one of [qap_test()].
#' @param row.names,optional As in [as.data.frame()].
#' @param ... For `as.data.frame()`, arguments of [tidy()][qap-tidiers]. Otherwise not used.
#' @return
#' | Call | Value |
#' |---|---|
#' | `formula()` | The model, with `.` written out. Its environment holds none of your data. |
#' | `terms()` | The terms that have coefficients: with `space`, and without `unit_effects()`. |
#' | `coef(summary())` | A matrix: estimate, robust standard error, tested statistic and p-value. |
#' | `as.data.frame()` | The table of `tidy()` with intervals, as a plain data frame. |
#' | `family()` | The [family], with its functions. |
#' | `deviance()` | For least squares, the residual sum of squares, over `nobs()` pairs. |
#' | `sigma()` | The root of the deviance over the residual degrees of freedom, in every family. |
#' @examples
#' states <- data.frame(state.x77)
#' life <- dist(states["Life.Exp"])
#' fit <- mrqap_test(life ~ absdiff(Murder) + absdiff(Frost), data = states, reps = 999)
#' formula(fit)
#' coef(summary(fit))
#' as.data.frame(fit)
#' sigma(fit)
#' try(AIC(fit))
#' @name regression-methods
NULL

#' @rdname regression-methods
#' @importFrom stats terms
#' @export
terms.mrqap_test <- function(x, ...) {
  model_terms(x) %||% abort(
    "This result has no formula.",
    "It was stored by an earlier version, from a call that does not spell its formula out.",
    "Fit the model again."
  )
}

#' @rdname regression-methods
#' @importFrom stats formula
#' @export
formula.mrqap_test <- function(x, ...) upgrade_result(x)$recipe$formula %||% formula(terms(x))

# The terms of a regression.
# Gives a `terms` object; `NULL` for a result of format 1 whose call does not show them.
model_terms <- function(x) {
  stored <- upgrade_result(x)$recipe$terms
  written <- x$call[["y"]] %||% x$call[["formula"]]
  if (!is.null(stored) || call_name(written) != "~" || "." %in% all.names(written)) return(stored)
  terms(stats::as.formula(bare_formula(written), globalenv()))
}

# A formula as it is written in a call, where it takes the caller's environment.
# formula: a formula. Gives a call.
bare_formula <- function(formula) as.call(as.list(formula))

#' @rdname regression-methods
#' @export
coef.summary.mrqap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  object <- upgrade_result(object)
  table <- cbind(object$coefficients, object[["se"]], object$tstat, object$p.value)
  colnames(table) <- c("Estimate", "Std. Error", statistic_label(object), "p-value")
  table
}

#' @rdname regression-methods
#' @export
as.data.frame.mrqap_test <- function(x, row.names = NULL, optional = FALSE, ...) {
  # data.frame() passes `stringsAsFactors`.
  options <- utils::modifyList(list(conf.int = TRUE), list(...))
  table <- do.call(tidy, c(list(x), options[names(options) != "stringsAsFactors"]))
  as.data.frame(list2DF(as.list(table)), row.names)
}

#' @rdname regression-methods
#' @export
as.data.frame.qap_test <- as.data.frame.mrqap_test

#' @rdname regression-methods
#' @importFrom stats family
#' @export
family.mrqap_test <- function(object, ...) full_family(upgrade_result(object))

#' @rdname regression-methods
#' @importFrom stats deviance
#' @export
deviance.mrqap_test <- function(object, ...) {
  object <- upgrade_result(object)
  object[["deviance"]] %||% (object[["sigma"]]^2 * object$df.residual)
}

#' @rdname regression-methods
#' @importFrom stats sigma
#' @export
sigma.mrqap_test <- function(object, ...) {
  object <- upgrade_result(object)
  object[["sigma"]] %||% sqrt(object[["deviance"]] / object$df.residual)
}

# Methods of lm() that would mislead here. ?regression-methods lists them.

# Refuse what needs a likelihood.
refuse_likelihood <- function() {
  abort(
    "A QAP regression has no likelihood, and so no AIC or BIC to choose terms by.",
    "They would count pairs that share a unit as independent, and favour too many terms.",
    "Test terms with anova(fit), or anova(smaller, larger), and rank models with qap_compare()."
  )
}

# Refuse a diagnostic of single pairs.
refuse_pair_diagnostic <- function() {
  abort(
    "A QAP regression has no leverage, influence or standardized residual for a single pair.",
    "They take pairs to be independent, but an unusual unit shows in all of its pairs.",
    "Use influence(fit) to see which units carry the result, and residuals(fit) for the pairs."
  )
}

#' @importFrom stats logLik
#' @export
logLik.mrqap_test <- function(object, ...) refuse_likelihood()

#' @importFrom stats AIC
#' @export
AIC.mrqap_test <- function(object, ..., k = 2) refuse_likelihood()

#' @importFrom stats BIC
#' @export
BIC.mrqap_test <- function(object, ...) refuse_likelihood()

#' @importFrom stats extractAIC
#' @export
extractAIC.mrqap_test <- function(fit, scale, k = 2, ...) refuse_likelihood()

#' @importFrom stats drop1
#' @export
drop1.mrqap_test <- function(object, scope, ...) refuse_likelihood()

#' @importFrom stats add1
#' @export
add1.mrqap_test <- function(object, scope, ...) refuse_likelihood()

#' @importFrom stats cooks.distance
#' @export
cooks.distance.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats dfbeta
#' @export
dfbeta.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats dfbetas
#' @export
dfbetas.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats hatvalues
#' @export
hatvalues.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats rstandard
#' @export
rstandard.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats rstudent
#' @export
rstudent.mrqap_test <- function(model, ...) refuse_pair_diagnostic()

#' @importFrom stats simulate
#' @export
simulate.mrqap_test <- function(object, nsim = 1, seed = NULL, ...) {
  abort(
    "A QAP regression cannot simulate new outcomes.",
    "It models the mean of each pair, and not how pairs that share a unit depend on each other.",
    "Add noise of your own model to fitted(fit). Such outcomes can be passed as `random.y`."
  )
}

#' @export
sigma.qap_test <- function(object, ...) {
  abort(
    "A correlation has no residuals, and so no sigma.",
    remedy = "Fit the regression with mrqap_test(y ~ x)."
  )
}
