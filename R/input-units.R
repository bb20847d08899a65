# Put the matrices of one network in a common order of units.
# matrices: named list of labelled matrices; the names are shown in messages. twomode: flag, are
# rows and columns different units? shared: flag, keep the units that all matrices have, rather than
# refuse the others? spare: logical, for each matrix or for all: may it have further units, which
# are ignored? Gives a list: `dim`, integer; `names`, a list of `rows` and `cols`, each character or
# `NULL`; `index`, for each matrix a list of `rows` and `cols` such that `m[rows, cols]` is in the
# common order, each `NULL` where it already is; and `unshared`, the names left out, if any.
match_units <- function(matrices, twomode, shared = FALSE, spare = FALSE) {
  args <- names(matrices)
  sizes <- lapply(matrices, pair_dim)
  labels <- lapply(matrices, pair_names)
  if (!twomode) check_square(sizes, args)
  common <- labels[[1L]]
  if (all_same(sizes) && all_same(labels) && (twomode || identical(common$rows, common$cols))) {
    check_margins(common, args[1L], twomode)
    index <- lapply(matrices, function(m) list(rows = NULL, cols = NULL))
    return(list(dim = sizes[[1L]], names = common, index = index))
  }
  for (k in seq_along(labels)) check_margins(labels[[k]], args[k], twomode)
  inputs <- list(
    args = args, holders = Map(name_holder, matrices, args), shared = shared,
    spare = rep_len(spare, length(args))
  )
  matched <- (if (twomode) match_two_modes else match_one_mode)(labels, sizes, inputs)
  names(matched$index) <- args
  sizes <- Map(function(size, index) {
    ifelse(lengths(index, FALSE) > 0L, lengths(index, FALSE), size)
  }, sizes, matched$index)
  check_sizes(sizes, args)
  c(list(dim = sizes[[1L]]), matched)
}

# Are all elements of a list identical? x: a list.
all_same <- function(x) all(vapply(x, identical, NA, x[[1L]]))

# Match matrices whose rows and columns are the same units.
# labels: list, the `pair_names()` of each matrix. sizes: list, the `pair_dim()` of each matrix.
# inputs: a list of `shared` and, for each matrix, its name in `args`, its `name_holder()` in
# `holders`, and `spare`. Gives a list of `names`, `index` and `unshared`, as in `match_units()`.
match_one_mode <- function(labels, sizes, inputs) {
  own <- Map(own_units, labels, inputs$args)
  matched <- match_margin(lapply(own, `[[`, "names"), inputs, "unit")
  index <- Map(function(rows, own) {
    cols <- if (is.null(rows)) own$cols else own$cols[rows] %||% rows
    list(rows = rows, cols = unless_in_order(cols, length(own$names)))
  }, matched$index, own)
  names <- list(rows = matched$names, cols = matched$names)
  list(names = names, index = index, unshared = matched$unshared)
}

# Match matrices whose rows and columns are different units.
# Gives a list of `names`, `index` and `unshared`, as in `match_units()`.
match_two_modes <- function(labels, sizes, inputs) {
  check_transposed(labels, sizes, inputs$args)
  check_raw_tables(labels, sizes, inputs$args)
  rows <- match_margin(lapply(labels, `[[`, "rows"), inputs, "row")
  cols <- match_margin(lapply(labels, `[[`, "cols"), inputs, "column")
  list(
    names = list(rows = rows$names, cols = cols$names),
    index = Map(list, rows = rows$index, cols = cols$index),
    unshared = c(rows$unshared, cols$unshared)
  )
}

# The units of one square matrix.
# labels: list of `rows` and `cols`, each character or `NULL`. Gives a list: `names`, character or
# `NULL`, and `cols`, the integer order that makes the columns follow the rows, or `NULL` if they
# do.
own_units <- function(labels, arg) {
  if (!identical(labels$rows, labels$cols)) labels <- drop_automatic(labels)
  if (is.null(labels$rows) || is.null(labels$cols)) {
    return(list(names = labels$rows %||% labels$cols, cols = NULL))
  }
  cols <- find_names(labels$rows, labels$cols)
  if (anyNA(cols)) refuse_margins(labels$rows, labels$cols, arg)
  list(names = labels$rows, cols = unless_in_order(cols))
}

# Match one set of units across matrices.
# labels: list, for each matrix, character or `NULL`. noun: string, what is named, in the singular.
# Gives a list: `names` and `unshared`, character or `NULL`, and `index`, a list of integer
# positions or `NULL`s.
match_margin <- function(labels, inputs, noun) {
  # Where units may be left out, 1 to 10 beside 1 to 12 are names.
  loose <- any(inputs$shared, inputs$spare)
  if (!loose || !all_same(lapply(unname(labels), `[`, 1L))) labels <- drop_automatic(labels)
  named <- which(lengths(labels) > 0L)
  index <- vector("list", length(labels))
  if (!length(named)) return(list(names = NULL, index = index))
  whole <- c(named[!inputs$spare[named]], named)[1L]
  lead <- if (named[1L] == 1L) 1L else whole
  common <- common_units(labels, if (inputs$shared) named else whole, lead, inputs, noun)
  unshared <- NULL
  for (k in named) {
    at <- find_some(common, labels[[k]])
    extra <- if (!inputs$spare[k]) labels[[k]][!seq_along(labels[[k]]) %in% at]
    wrong <- anyNA(at) | (length(extra) & !inputs$shared)
    if (wrong) refuse_names(labels, c(lead, k), inputs, noun)
    unshared <- c(unshared, unmatched(as.character(extra), as.character(unshared)))
    index[k] <- list(unless_in_order(at, length(labels[[k]])))
  }
  if (length(named) < length(labels)) check_position(labels, index, lead, inputs, noun)
  list(names = common, index = index, unshared = if (length(unshared)) unshared)
}

# The units of one matrix that some others have too.
# others, lead: integer, positions in `labels`. Gives character, in the order of `lead`.
common_units <- function(labels, others, lead, inputs, noun) {
  common <- labels[[lead]]
  for (k in setdiff(others, lead)) {
    found <- !is.na(find_some(common, labels[[k]]))
    if (!any(found)) refuse_names(labels, c(lead, k), inputs, noun)
    common <- common[found]
  }
  common
}

# Check that the matrices without names have just one order to follow.
# index: list, as from `match_margin()`.
check_position <- function(labels, index, lead, inputs, noun) {
  args <- inputs$args
  bare <- args[lengths(labels) == 0L][1L]
  moved <- which(lengths(index) > 0L & (!inputs$spare | seq_along(args) == lead))
  if (any(lengths(index)[moved] < lengths(labels)[moved])) {
    refuse_unnamed(bare, "Some units are left out, as not every input has them.", noun)
  }
  if (lead > 1L && length(moved)) refuse_position(bare, args[c(lead, moved[1L])], noun)
  if (is_shuffled(labels[[lead]])) {
    # A graph has that order by accident: it is the one in which its edges were listed.
    graph <- grepl("^(igraph|network)::", inputs$holders[[lead]][1L])
    report_shuffled(bare, labels[[lead]], if (graph) abort else warn, inputs$holders[[lead]][1L])
  }
}

# Drop positions that change nothing.
# at: integer positions, or `NULL`. n: integer, how many there are to choose from. Gives `at`, or
# `NULL` if it is 1 to `n`.
unless_in_order <- function(at, n = length(at)) if (length(at) < n || is.unsorted(at)) at
