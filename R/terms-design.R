# From variables to the columns of a regression, in a fit and for new data alike.

# Make the columns.
# values: named list of variables: those of `terms`, in its order; or, with no `terms`, the
# predictors. count: number, their slots. contrasts: list, named as `values`.
# complete: `NULL`, or a function that tells which slots are complete; categories that none of them
# has are dropped.
# Gives a list: `predictors`, a named list of double variables; `terms`, a named list with each
# term's positions in it; and the `xlevels` and `contrasts`, as in `lm()`.
design_columns <- function(values, terms, intercept, count, contrasts = NULL, complete = NULL) {
  labels <- if (is.null(terms)) names(values) else attr(terms, "term.labels")
  if (!length(labels)) {
    abort("The model has no predictor to test.", remedy = "Add a matrix beside the outcome.")
  }
  design <- if (!length(contrasts)) plain_columns(values, terms, labels, intercept, count)
  design <- design %||% coded_columns(values, terms, labels, intercept, count, contrasts, complete)
  taken <- c(if (intercept) "(Intercept)", names(design$predictors))
  if (anyDuplicated(taken)) {
    abort(
      c("Two coefficients would both be called ", code(taken[anyDuplicated(taken)]), "."),
      remedy = "Rename a matrix or a category."
    )
  }
  design
}

# Take the variables as they are, without a copy, if each term is one of them. Else gives `NULL`.
plain_columns <- function(values, terms, labels, intercept, count) {
  if (any(attr(terms, "order") > 1L)) return(NULL)
  if (!is.null(terms)) values <- values[apply(attr(terms, "factors"), 2L, which.max)]
  dummies <- intercept && identical(getOption("contrasts")[[1L]], "contr.treatment")
  plain <- function(x) !is.factor(x) && length(x) == count && (dummies || !is.logical(x))
  if (!all(vapply(values, plain, NA))) return(NULL)
  names(values) <- paste0(labels, ifelse(vapply(values, is.logical, NA), "TRUE", ""))
  positions <- stats::setNames(as.list(seq_along(labels)), labels)
  list(predictors = lapply(values, as_doubles), terms = positions, xlevels = NULL, contrasts = NULL)
}

# Take the columns from `model.matrix()`, which sees only stand-ins for the variables' names.
coded_columns <- function(values, terms, labels, intercept, count, contrasts, complete) {
  own <- names(values)
  shown <- rownames(attr(terms, "factors")) %||% own
  marks <- paste0("v", seq_along(values), ".stand.in.")
  terms <- terms %||% stats::terms(stats::reformulate(marks))
  attr(terms, "variables") <- as.call(c(quote(list), lapply(marks, as.name)))
  rownames(attr(terms, "factors")) <- marks
  attr(terms, "intercept") <- as.integer(intercept)
  values <- lapply(values, function(x) {
    if (is.logical(x) && !is.matrix(x)) return(as.vector(x))
    if (any(is.factor(x), NROW(x) == count & NCOL(x) > 1L)) x else as.double(x)
  })
  used <- rowSums(attr(terms, "factors")) > 0L
  factors <- vapply(values, is.factor, NA) & seq_along(values) != attr(terms, "response")
  if (any(factors) && !is.null(complete)) {
    at <- factors & used
    values[at] <- Map(occurring_levels, values[at], own[at], list(complete()))
  }
  xlevels <- lapply(values[factors], levels)
  values[!used] <- list(double(count))
  widths <- vapply(values, function(x) max(NCOL(x), nlevels(x), 2 * is.logical(x)), 0)
  check_memory(2 * count * sum(apply(attr(terms, "factors") > 0L, 2L, function(k) prod(widths[k]))))
  data <- structure(
    values,
    names = marks, class = "data.frame", row.names = .set_row_names(count), terms = terms
  )
  contrasts <- contrasts[names(contrasts) %in% own[used]]
  if (length(contrasts)) names(contrasts) <- marks[match(names(contrasts), own)]
  design <- stats::model.matrix(terms, data, if (length(contrasts)) contrasts)
  contrasts <- attr(design, "contrasts")
  if (length(contrasts)) names(contrasts) <- own[match(names(contrasts), marks)]
  term <- attr(design, "assign")
  columns <- which(term > 0L)
  names <- colnames(design)[columns]
  for (k in seq_along(marks)) names <- gsub(marks[k], shown[k], names, fixed = TRUE)
  dimnames(design) <- NULL
  list(
    predictors = stats::setNames(lapply(columns, function(j) design[, j]), names),
    terms = split(seq_along(columns), factor(term[columns], seq_along(labels), labels)),
    xlevels = xlevels, contrasts = contrasts
  )
}

# Drop the categories of a factor that no complete cell has. complete: logical, for each slot.
occurring_levels <- function(x, label, complete) {
  occurs <- tabulate(x[complete], nlevels(x)) > 0L
  if (sum(occurs) < 2L) {
    abort(
      c(code(label), " must have at least two categories among the complete pairs."),
      if (any(occurs)) paste0("It has only ", listing(levels(x)[occurs]), "."),
      "Leave it out of the model."
    )
  }
  if (all(occurs)) x else with_levels(x, levels(x)[occurs])
}

# A factor with other levels. A level that is `NA`, as from `addNA()`, stays apart from a hole.
with_levels <- function(x, levels) {
  structure(match(levels(x), levels)[as.integer(x)], levels = levels, class = class(x))
}
