#' Test each term of a regression, or compare nested fits
#'
#' `anova(fit)` gives one test for each term, a joint one where the term has several columns.
#' `anova(smaller, larger)` tests together the terms that the larger fit adds.
#'
#' Each term is tested given all the others, as [drop1()] does for [lm()], so their order does not
#' matter. There are no sums of squares or F tests, which take pairs to be independent. The tests
#' are those of [mrqap_test()], with the larger fit's statistic, strategy and design. A term of one
#' column keeps that fit's `alternative`.
#'
#' A test that the fit already holds is taken from it. Any other needs new permutations, and so the
#' data, which are looked up as [update()][update.mrqap_test] does and must give the same estimates.
#'
#' @param object A result of [mrqap_test()].
#' @param ... Further results, each nested in the next or the reverse, fitted to the same pairs.
#'   Named arguments, such as `data` or `reps`, go to the new permutations.
#' @return A data frame of class `anova`. For one fit it has a row for each tested term, with `Df`,
#'   `Statistic` and `Pr(QAP)`. For several it has a row for each fit, with `Resid. Df` and
#'   `Deviance` too, and each test compares a fit with the one above.
#' @seealso [regression-methods].
#' @examples
#' states <- data.frame(state.x77, region = state.region)
#' life <- dist(states["Life.Exp"])
#' set.seed(1)
#' smaller <- mrqap_test(life ~ absdiff(Murder), data = states, reps = 999)
#' larger <- update(smaller, . ~ . + poly(absdiff(Income), 2) + same(region))
#' anova(larger)
#' anova(smaller, larger)
#' @importFrom stats anova
#' @export
anova.mrqap_test <- function(object, ...) {
  object <- upgrade_result(object)
  dots <- as.list(match.call(expand.dots = FALSE)$...)
  named <- nzchar(names(dots) %||% character(length(dots)))
  if ("test" %in% names(dots)) {
    abort(
      "anova() of a QAP regression has no `test` argument.",
      "F and likelihood-ratio tests take pairs to be independent.", "Leave it out."
    )
  }
  fits <- c(list(object), lapply(which(!named), function(k) ...elt(k)))
  env <- parent.frame()
  retest <- function(fit, test) retested(fit, c(dots[named], list(test = test)), env)
  if (length(fits) > 1L) return(nested_anova(fits, retest, any(named)))
  fit <- if (any(named) || !tests_each_term(object)) retest(object, NULL) else object
  tests <- do.call(rbind, lapply(names(fit$tested), set_test, x = fit))
  rownames(tests) <- names(fit$tested)
  new_anova(tests, fit, "each term, given all the others")
}

# Did a regression test its terms one by one?
tests_each_term <- function(x) {
  is.null(x$call[["test"]]) || identical(names(x$tested), attr(model_terms(x), "term.labels"))
}

# The test of one of a regression's tested sets.
# set: string, its name. Gives a data frame of one row.
set_test <- function(x, set) {
  columns <- x$tested[[set]]
  test <- if (length(columns) > 1L) {
    x$joint[x$joint$term == set, c("statistic", "p.value")]
  } else {
    list(x$tstat[[columns]], x$p.value[[columns]])
  }
  list2DF(list(Df = length(columns), Statistic = test[[1L]], `Pr(QAP)` = test[[2L]]))
}

# Permute a regression again, on the data that it had.
# changes: list, expressions, named by argument. env: environment, the user's. Gives a result.
retested <- function(x, changes, env) {
  again <- run_again(changed_call(x, changes), constants_in(x, env), "anova()")
  same <- identical(names(again$coefficients), names(x$coefficients)) && again$n == x$n &&
    isTRUE(all.equal(again$fitted.values, x$fitted.values, tolerance = 1e-6))
  if (!same) {
    abort(
      "anova() needs the data that the fit had, and those found here give other estimates.",
      remedy = "Pass the original data, as in `data = d`, or fit the models again."
    )
  }
  again
}

# Compare each fit with the one before.
# fits: list. retest: function of a fit and the terms to test together; gives a result. anew: flag,
# permute again even where a fit holds the test? Gives the table.
nested_anova <- function(fits, retest, anew) {
  if (!all(vapply(fits, inherits, NA, "mrqap_test"))) {
    abort("anova() can compare only results of mrqap_test().", remedy = "Name any other argument.")
  }
  fits <- lapply(fits, upgrade_result)
  steps <- lapply(seq_along(fits)[-1L], function(k) {
    two <- fits[c(k - 1L, k)]
    two <- two[order(vapply(two, function(fit) length(term_keys(fit)), 0L))]
    added <- added_terms(two[[1L]], two[[2L]])
    set <- paste(added, collapse = " + ")
    held <- !anew && set %in% names(two[[2L]]$tested)
    fit <- if (held) two[[2L]] else retest(two[[2L]], added)
    # The new fit tests one set, which lacks any added term that unit effects absorb.
    list(fit = fit, test = set_test(fit, if (held) set else names(fit$tested)))
  })
  table <- cbind(
    `Resid. Df` = vapply(fits, `[[`, 0, "df.residual"), Deviance = vapply(fits, deviance, 0),
    do.call(rbind, c(list(NA), lapply(steps, `[[`, "test")))
  )
  rownames(table) <- NULL
  models <- vapply(fits, function(fit) deparse1(formula(fit)), "")
  tested <- lapply(steps, `[[`, "fit")
  new_anova(table, tested, "the terms by which fits differ", paste0(
    "Model ", seq_along(fits), ": ", models
  ))
}

# A regression's terms, in a form that does not depend on their order.
# Gives character, named by the terms' labels.
term_keys <- function(x) {
  used <- attr(terms(x), "factors") > 0L
  apply(used, 2L, function(own) paste(sort(rownames(used)[own]), collapse = ":"))
}

# The terms that one fit adds to another, after checking that they differ in nothing else.
# smaller, larger: results of `mrqap_test()`. Gives character: labels of the larger fit.
added_terms <- function(smaller, larger) {
  fixed <- function(x) {
    variables <- as.list(attr(terms(x), "variables"))[-1L]
    list(
      families = x$family[c("family", "link")], intercepts = x$intercept,
      offsets = sort(vapply(variables[attr(terms(x), "offset")], term_text, "")),
      weights = x$call[["weights"]], `absorbed effects` = fitted_effects(x),
      `null models for space` = x$call[["space"]]
    )
  }
  differ <- names(which(!mapply(identical, fixed(smaller), fixed(larger))))
  if (length(differ)) {
    abort(
      c("The fits have different ", differ[1L], ", so one is not nested in the other."),
      remedy = "Make the second from the first with update(), changing only its terms."
    )
  }
  if (smaller$mode != larger$mode) {
    abort(
      "One fit takes the pairs as directed, and the other does not.",
      remedy = "Fit both with `mode = \"digraph\"`."
    )
  }
  same_pairs <- identical(smaller$cells$absent, larger$cells$absent)
  if (!same_pairs || !isTRUE(same_outcome(smaller, larger))) {
    abort(
      "The fits must have the same outcome on the same pairs.",
      paste0("They use ", count_text(smaller$n), " and ", count_of(larger$n, "pair"), "."),
      "If the added terms have missing values, use `test =` in the larger fit to name them."
    )
  }
  keys <- term_keys(larger)
  added <- names(keys)[!keys %in% term_keys(smaller)]
  lost <- names(which(!vapply(term_keys(smaller), `%in%`, NA, keys)))
  if (length(lost) || !length(added)) {
    abort(
      "One fit must have all the terms of the other, and more.",
      if (length(lost)) paste0("Only in the smaller: ", code(lost), ".") else "Their terms agree.",
      "Compare each with a fit that has the terms of both."
    )
  }
  check_same_columns(smaller, larger)
  added
}

# Refuse fits whose shared terms hold different values. The larger fit's residuals are orthogonal to
# all that it spans, so also to a nested fit.
check_same_columns <- function(smaller, larger) {
  # The probit link, trials and weights all weigh the residuals, by numbers that are not kept.
  plain <- larger$family$link != "probit" && is.null(larger$call[["weights"]]) &&
    call_name(formula(larger)[[2L]]) != "cbind"
  gap <- linear_predictors(larger) - linear_predictors(smaller)
  size <- sqrt(sum(linear_predictors(larger)^2) * sum(larger$residuals^2))
  if (plain && isTRUE(abs(sum(gap * larger$residuals)) > 1e-6 * size)) {
    abort(
      "The fits are not nested: a term that both name has other values in each.",
      remedy = "Fit both to the same data."
    )
  }
}

# Give a table of tests its heading.
# table: data frame. fits: a result of `mrqap_test()`, or a list of them: those that made the tests.
# what: string, what is tested. models: character, further lines. Gives a data frame of class
# `anova`.
new_anova <- function(table, fits, what, models = NULL) {
  if (inherits(fits, "mrqap_test")) fits <- list(fits)
  how <- vapply(fits, function(x) {
    paste0(
      "Statistic: ", statistic_label(x), "; for several columns, ", joint_label(x), ".",
      if (x$rule == "guarded") " The p-values are guarded.",
      if (x$alternative != "two.sided") paste0("\nWith one column: ", tolower(side_sentence(x))),
      "\nReference: ", if (x$reps) draws_phrase(x) else "large-sample theory", "."
    )
  }, "")
  heading <- c(regression_title(fits[[1L]]), paste0("Tests of ", what, "."), unique(how), models)
  structure(table, heading = c(heading, ""), class = c("anova", "data.frame"))
}
