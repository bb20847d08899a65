#' @rdname qap-methods
#' @importFrom stats coef
#' @export
coef.mrqap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  upgrade_result(object)$coefficients
}

#' @rdname qap-methods
#' @export
coef.qap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  upgrade_result(object)$estimate
}

#' @rdname qap-methods
#' @importFrom stats vcov
#' @export
vcov.mrqap_test <- function(object, ...) {
  check_dots(list(...), "complete")
  upgrade_result(object)[["vcov"]]
}

#' @rdname qap-methods
#' @importFrom stats confint
#' @export
confint.mrqap_test <- function(object, parm, level = 0.95, type = c("jackknife", "normal"), ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  tails <- interval_tails(interval_level(object, level, "level"), "two.sided")
  limits <- if (check_choice(type, c("jackknife", "normal"), "type") == "jackknife") {
    object$coefficients + outer(object$se.jackknife, stats::qt(tails, object$df.jackknife))
  } else {
    object$coefficients + outer(object[["se"]], stats::qnorm(tails))
  }
  interval_table(limits, tails, if (!missing(parm)) parm, object$tested)
}

#' @rdname qap-methods
#' @export
confint.qap_test <- function(object, parm, level = NULL, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  tails <- interval_tails(interval_level(object, level, "level"), object$alternative)
  limits <- correlation_limits(object$estimate, object$jackknife, tails)
  limits <- matrix(limits, 1L, dimnames = list(names(object$estimate), NULL))
  interval_table(limits, tails, if (!missing(parm)) parm)
}

#' @rdname qap-methods
#' @importFrom stats fitted
#' @export
fitted.mrqap_test <- function(object, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  cell_matrices(object, object$fitted.values)
}

#' @rdname qap-methods
#' @importFrom stats residuals
#' @export
residuals.mrqap_test <- function(object, type = c("response", "pearson", "deviance"), ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  type <- check_choice(type, c("response", "pearson", "deviance"), "type")
  if (type == "response") return(cell_matrices(object, object$residuals))
  family <- full_family(object)
  mean <- object$fitted.values
  weights <- object[["weights"]] %||% rep(1, length(mean))
  squares <- if (type == "pearson" || family$family == "gaussian") {
    weights * object$residuals^2 / family$variance(mean)
  } else {
    family$dev.resids(mean + object$residuals, mean, weights)
  }
  cell_matrices(object, sign(object$residuals) * sqrt(pmax(squares, 0)))
}

# A result keeps only the names of its family and link. Gives a `family` object.
full_family <- function(x) getExportedValue("stats", x$family$family)(x$family$link)

#' @rdname qap-methods
#' @importFrom stats weights
#' @export
weights.mrqap_test <- function(object, ...) {
  check_dots(list(...))
  object <- upgrade_result(object)
  if (!is.null(object[["weights"]])) cell_matrices(object, object[["weights"]])
}

#' @rdname qap-methods
#' @importFrom stats nobs
#' @export
nobs.mrqap_test <- function(object, ...) upgrade_result(object)[["n"]]

#' @rdname qap-methods
#' @export
nobs.qap_test <- nobs.mrqap_test

# Check a confidence level.
# level: the argument; `NULL` for the result's own level, or else 0.95. Gives a number.
interval_level <- function(x, level, arg) {
  check_share(level %||% attr(x$conf.int, "conf.level") %||% 0.95, arg)
}

# Label limits as `confint()` does, and take the rows asked for.
# limits: matrix with a named row for each estimate. tails: numbers from `interval_tails()`. parm:
# the `parm` argument, or `NULL` for all. Gives a matrix.
interval_table <- function(limits, tails, parm, sets = NULL) {
  colnames(limits) <- paste(format(100 * tails, trim = TRUE, scientific = FALSE, digits = 3L), "%")
  if (is.null(parm)) return(limits)
  limits[pick_terms(parm, rownames(limits), "parm", sets), , drop = FALSE]
}

# Find the terms that an argument asks for.
# wanted: The argument: names, with or without backticks, or positions. labels: character, the terms
# there are. sets: named list of character: names that stand for several of `labels`. what: string,
# what `labels` are. Gives an integer: positions in `labels`.
pick_terms <- function(wanted, labels, arg, sets = NULL, what = "coefficients") {
  at <- if (is.character(wanted) || is.factor(wanted)) {
    rows <- c(as.list(seq_along(labels)), lapply(sets, match, labels))
    known <- c(labels, names(sets))
    found <- match(wanted, c(known, gsub("`", "", known, fixed = TRUE)))
    if (!anyNA(found)) unlist(c(rows, rows)[found], use.names = FALSE)
  } else if (is.numeric(wanted) && all(abs(wanted) %in% seq_along(labels))) {
    if (all(wanted > 0) || all(wanted < 0)) seq_along(labels)[wanted]
  }
  if (!length(at)) {
    abort(
      c(code(arg), " must give names or positions of ", what, "."), given(wanted),
      paste0("They are ", listing(labels, most = 20L), ".")
    )
  }
  at
}

# Put values of the complete pairs where they belong.
# values: double. Gives a matrix, or a list of them for several networks; for a table of pairs, a
# vector.
cell_matrices <- function(object, values) {
  rows <- object$cells$rows
  if (!is.null(rows)) return(stats::setNames(values[rows], names(rows)))
  absent <- object$cells$absent
  if (length(absent)) {
    values <- replace(rep(NA_real_, length(values) + length(absent)), -absent, values)
  }
  as_matrices(values, object$cells$layout)
}

# Is a result's first coefficient the intercept?
has_constant <- function(x) {
  length(x$intercepts) == 1L && names(x$coefficients)[1L] == "(Intercept)"
}

# Every test of a result, in the order of the columns of `dist` and `joint.dist`.
# Gives a data frame: `term`, the `name` of its statistic, `observed`, `df`, `p.value`, `tested`.
result_tests <- function(x) {
  if (inherits(x, "qap_test")) {
    name <- if (is_robust(x)) "Studentized" else names(x$estimate)
    return(data.frame(
      term = x$data.name, name = name, observed = x$testval, df = 1L, p.value = x$p.value,
      tested = TRUE
    ))
  }
  counts <- c(length(x$tstat), nrow(x$joint))
  list2DF(list(
    term = c(names(x$tstat), x$joint$term),
    name = rep(c(statistic_label(x), joint_label(x)), counts),
    observed = unname(c(x$tstat, x$joint$statistic)), df = c(rep(1L, counts[1L]), x$joint$df),
    p.value = unname(c(x$p.value, x$joint$p.value)),
    tested = c(names(x$tstat) %in% unlist(x$tested), rep(TRUE, counts[2L]))
  ))
}
