# Methods of lm() that would mislead here. ?regression-methods lists them.

# Refuse what needs a likelihood.
refuse_likelihood <- function() {
  abort(
    "A QAP regression has no likelihood, and so no AIC or BIC to choose terms by.",
    "They would count pairs that share a unit as independent, and favour too many terms.",
    "Test terms with anova(fit), or compare two fits with anova(smaller, larger)."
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
