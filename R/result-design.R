# A regression's columns for other pairs.
# pairs: list from `new_pairs()`. own: flag, are these the pairs that were fitted? Gives a matrix
# with a column for each coefficient, and the attribute `offset`.
new_design <- function(x, pairs, own = FALSE) {
  terms <- stats::delete.response(terms(x))
  attr(terms, "intercept") <- as.integer(x$intercept || isTRUE(x$recipe$unit_effects))
  count <- if (is.null(pairs$layout)) NROW(pairs$values[[1L]]) else sum(slot_counts(pairs$layout))
  if (is.null(x$recipe)) check_plain_variables(pairs$values)
  values <- Map(as_fitted_kind, pairs$values, names(pairs$values), list(x), count)
  check_memory(2 * count * length(x$coefficients))
  data <- structure(values, class = "data.frame", row.names = .set_row_names(count), terms = terms)
  # The fit takes a lone comparison as 0 and 1, whatever options("contrasts") says.
  contrasts <- lapply(Filter(is.logical, values), function(value) "contr.treatment")
  contrasts[names(x$recipe$contrasts)] <- x$recipe$contrasts
  contrasts <- contrasts[names(contrasts) %in% names(values)]
  design <- stats::model.matrix(terms, data, if (length(contrasts)) contrasts)
  bare <- function(labels) gsub("`", "", labels, fixed = TRUE)
  at <- match(bare(names(x$coefficients)), bare(colnames(design)))
  if (anyNA(at)) {
    abort(
      c("The new data give no column for ", code(names(x$coefficients)[is.na(at)]), "."),
      paste0("They give ", code(colnames(design)), "."), "Give each variable the type that it had."
    )
  }
  dropped <- setdiff(colnames(design)[-at], "(Intercept)")
  if (length(dropped) && !own) {
    abort(
      c("The fit has no coefficient for ", code(dropped), ", so it cannot predict for new data."),
      "The pairs that would give one were left out, as their outcome is certain.",
      "Set those pairs to NA and fit the model without that term, to predict for the others."
    )
  }
  offset <- Reduce(`+`, values[attr(terms, "offset")], 0)
  design <- design[, at, drop = FALSE]
  structure(design, dimnames = list(NULL, names(x$coefficients)), offset = offset)
}

# Give a new variable the type and the categories of the fitted one.
# count: number, how many pairs there are. Gives a variable.
as_fitted_kind <- function(value, label, x, count) {
  levels <- x$recipe$xlevels[[label]]
  if (!is.null(levels)) {
    text <- as.character(value)
    unseen <- setdiff(text, c(levels, NA))
    if (length(unseen)) {
      abort(
        c(code(label), " has categories that the fit has not seen: ", listing(unseen), "."),
        paste0("It has coefficients for ", listing(levels), "."), "Set the others to NA."
      )
    }
    return(factor(text, levels))
  }
  if (is.factor(value) || is.character(value)) {
    abort(c(code(label), " must hold numbers, as it did in the fit."), "It holds categories.")
  }
  if (length(value) > count) return(value)
  named <- gsub("`", "", unlist(strsplit(names(x$coefficients), ":", fixed = TRUE)), fixed = TRUE)
  logical <- label %in% names(x$recipe$contrasts) ||
    paste0(gsub("`|.*:", "", label), "TRUE") %in% named
  if (logical) as.logical(value) else as.double(value)
}

# Refuse variables for which a result of format 1 lacks what was learnt from the data.
# values: named list of variables.
check_plain_variables <- function(values) {
  learnt <- vapply(values, function(x) is.factor(x) || is.character(x), NA) |
    grepl("\\b(scale|poly|ns|bs)\\(", names(values))
  if (any(learnt)) {
    abort(
      c("This result lacks the categories or the scaling of ", code(names(values)[learnt]), "."),
      "It was stored by an earlier version.", "Fit the model again, as with update()."
    )
  }
}
