# What the methods read from a result's fields.

# A result keeps only the names of its family and link. Gives a `family` object.
full_family <- function(x) getExportedValue("stats", x$family$family)(x$family$link)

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
