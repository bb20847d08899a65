# Turn a frame's predictors into columns.
# intercept: flag. Gives a list: `predictors`, a named list of double variables; `terms`, a named
# list with each term's positions in it; and `recipe`, what it takes to make the same columns of new
# data.
design_columns <- function(frame, intercept) {
  terms <- frame$terms
  labels <- if (is.null(terms)) names(frame$values)[-1L] else attr(terms, "term.labels")
  if (!length(labels)) {
    abort("The model has no predictor to test.", remedy = "Add a matrix beside the outcome.")
  }
  slots <- sum(slot_counts(frame$layout))
  columns <- plain_columns(frame, labels, intercept, slots) %||%
    coded_columns(frame, labels, intercept, slots)
  taken <- c(if (intercept) "(Intercept)", names(columns$predictors))
  if (anyDuplicated(taken)) {
    abort(
      c("Two coefficients would both be called ", code(taken[anyDuplicated(taken)]), "."),
      remedy = "Rename a matrix or a category."
    )
  }
  # The formula's own environment may hold the data.
  if (!is.null(terms)) environment(terms) <- topenv(environment(terms) %||% globalenv())
  columns$recipe <- c(list(terms = terms), columns$recipe, frame$columns)
  columns$recipe$learnt <- frame[["learnt"]]
  columns
}

# Take the predictors as they are, without a copy, if each term is one of them.
# labels: character, the terms. slots: number. Gives the same as `design_columns()`, or `NULL`.
plain_columns <- function(frame, labels, intercept, slots) {
  terms <- frame$terms
  if (any(attr(terms, "order") > 1L)) return(NULL)
  at <- if (is.null(terms)) -1L else apply(attr(terms, "factors"), 2L, which.max)
  values <- frame$values[at]
  plain <- function(x) !is.factor(x) && length(x) == slots && (intercept || !is.logical(x))
  if (!all(vapply(values, plain, NA))) return(NULL)
  names(values) <- paste0(labels, ifelse(vapply(values, is.logical, NA), "TRUE", ""))
  list(
    predictors = lapply(values, as_doubles),
    terms = stats::setNames(as.list(seq_along(labels)), labels)
  )
}

# Take the predictors from the model matrix. Gives the same as `design_columns()`.
coded_columns <- function(frame, labels, intercept, slots) {
  design <- design_matrix(frame, intercept, slots)
  term <- attr(design, "assign")
  columns <- stats::setNames(which(term > 0L), colnames(design)[term > 0L])
  list(
    predictors = lapply(columns, function(j) design[, j]),
    terms = split(seq_along(columns), factor(term[columns], seq_along(labels), labels)),
    recipe = list(xlevels = attr(design, "xlevels"), contrasts = attr(design, "contrasts"))
  )
}

# Make a variable double, copying only if it is not. x: a numeric or logical variable. Gives double.
as_doubles <- function(x) if (is.double(x)) x else as.double(x)

# The model matrix, with a row for each slot.
# slots: number. Gives a matrix as from `model.matrix()`, without row names, and with `xlevels` as
# in `lm()`.
design_matrix <- function(frame, intercept, slots) {
  values <- lapply(frame$values, function(x) {
    if (is.logical(x) && !is.matrix(x)) return(as.vector(x))
    if (any(is.factor(x), NROW(x) == slots & NCOL(x) > 1L)) x else as.double(x)
  })
  # A pair of weight zero is missing.
  weights <- as.double(frame[["weights"]])
  weighted <- if (length(weights)) replace(weights, weights == 0, NA)
  complete <- do.call(stats::complete.cases, c(unname(values), list(weighted)))
  values <- Map(occurring_levels, values, names(values), list(complete))
  xlevels <- lapply(Filter(is.factor, values[-1L]), levels)
  terms <- frame$terms
  if (is.null(terms)) {
    # Names of any kind, kept out of the formula.
    own <- names(values)[-1L]
    values <- stats::setNames(values[-1L], paste0("v", seq_along(own), "."))
    terms <- stats::terms(stats::reformulate(names(values)))
  }
  attr(terms, "intercept") <- as.integer(intercept)
  widths <- vapply(values, function(x) max(NCOL(x), nlevels(x), 2 * is.logical(x)), 0)
  width <- sum(apply(attr(terms, "factors") > 0L, 2L, function(used) prod(widths[used])))
  check_memory(2 * slots * width)
  data <- structure(values, class = "data.frame", row.names = .set_row_names(slots), terms = terms)
  design <- stats::model.matrix(terms, data)
  labels <- colnames(design)
  if (is.null(frame$terms)) {
    term <- attr(design, "assign")
    labels[term > 0L] <- paste0(own[term], sub("^v[0-9]+[.]", "", labels[term > 0L]))
  }
  dimnames(design) <- list(NULL, labels)
  attr(design, "xlevels") <- xlevels
  design
}

# Drop the categories that no complete cell has.
# complete: logical, a flag for each slot. Gives the variable.
occurring_levels <- function(x, label, complete) {
  if (!is.factor(x)) return(x)
  occurs <- tabulate(x[complete], nlevels(x)) > 0L
  if (sum(occurs) < 2L) {
    abort(
      c(code(label), " must have at least two categories among the complete pairs."),
      if (any(occurs)) paste0("It has only ", listing(levels(x)[occurs]), "."),
      "Leave it out of the model."
    )
  }
  if (all(occurs)) x else factor(x, levels(x)[occurs])
}

# The terms that are part of an interaction or a power in the model.
# terms: a `terms` object, or `NULL`. Gives a named list: for each term, the other terms that are
# built on all of its matrices.
higher_terms <- function(terms) {
  labels <- attr(terms, "term.labels")
  if (length(labels) < 2L) return(list())
  if (!any(attr(terms, "order") > 1L | grepl("^I\\(.*[*^]", labels))) return(list())
  parts <- lapply(labels, function(label) product_parts(str2lang(label)))
  higher <- lapply(parts, function(own) {
    labels[vapply(parts, function(other) all(own %in% other) && length(other) > length(own), NA)]
  })
  stats::setNames(higher, labels)
}

# The factors of a product, where a power counts as a further factor. Gives character.
product_parts <- function(expr) {
  if (!call_name(expr) %in% c(":", "*", "^", "I", "(")) return(term_text(expr))
  unlist(lapply(as.list(expr)[-1L], product_parts))
}
