# Put one value per unit in the order of the units.
# v: a vector or factor, with or without names. names: character or `NULL`: the units. n: integer,
# the number of units. Gives a vector or factor of length `n`.
match_values <- function(v, names, n, arg) {
  v <- as_unit_vector(v, arg)
  own <- names(v)
  if (!is.null(own) && !is.null(names)) {
    at <- find_names(names, own)
    if (!anyNA(at)) {
      check_labels(own[own %in% own[at]], arg, "value")
      return(v[at])
    }
    by_position <- length(v) == n && any(lengths(drop_automatic(list(names, own))) == 0L)
    if (!by_position) refuse_values(names, own, arg)
  }
  if (length(v) != n) {
    abort(
      c(code(arg), " must have one value for each unit."),
      paste0("It has ", length(v), " for ", n, " units."),
      if (length(v) == choose(n, 2L)) {
        c("That is one for each pair.", pair_vector_remedy("v", length(v)))
      } else {
        "Give the values in the order of the units, or name both the values and the units."
      }
    )
  }
  if (is_shuffled(names)) report_shuffled(arg, names)
  v
}

# Check that values are a vector, accepting one column or a one-way table. Gives a vector or factor.
as_unit_vector <- function(v, arg) {
  if (is.null(v) || !is.atomic(v) || inherits(v, "dist") || any(dim(v)[-1L] != 1L)) {
    abort(
      c(code(arg), " must be a vector or factor with one value for each unit."),
      paste0("It has class ", listing(class(v)), "."),
      "Pass one column, as in people$age, or a vector named by unit."
    )
  }
  if (is.null(dim(v))) v else stats::setNames(c(v), rownames(v))
}

# Report units that have no value. own: character, the names of the values.
refuse_values <- function(names, own, arg) {
  absent <- unmatched(names, own)
  if (!length(absent)) absent <- setdiff(names, own)
  variable <- sub("^[a-z_]+[(]([[:alnum:]._$]+)[)]$", "\\1", arg)
  holders <- list(c("rownames(y)", "colnames(y)"), paste0("names(", variable, ")"))
  abort(
    c(code(arg), " has no value for some units."),
    paste0("Not among its names: ", listing(printable(absent)), "."),
    name_remedy(names, own, holders)
  )
}
