# The one rule of matching: what has names goes by name, and only what has none by position.

# Where an input has each of some units.
# names, own: character or `NULL`, those of the units and of the input. n, size: integer, how many
# each has. Gives integer, or `NULL` if the input lacks some.
locate_units <- function(names, n, own, size) {
  if (length(own) && length(names)) {
    at <- find_some(names, own)
    if (!anyNA(at)) return(at)
    if (all(lengths(drop_automatic(list(names, own))) > 0L)) return(NULL)
  }
  if (size == n) seq_len(n)
}

# Refuse an input without names where position means nothing, and warn where it may mean two things.
# names: character or `NULL`, the units. why: a sentence that says why it means nothing, or `NULL`.
# holder: string, the code that gives `names`.
check_position <- function(arg, names, why = NULL, holder = "those numbers", noun = "unit") {
  if (!is.null(why)) refuse_unnamed(arg, why, noun)
  what <- c(code(arg), " has no unit names, and is matched by position.")
  if (is_chosen_order(names)) {
    warn(
      what, paste0("The units come from a list of pairs, in the order ", listing(names), "."),
      "Name its units, or give edge_matrix() their order in `units`."
    )
  } else if (is_shuffled(names)) {
    # A graph has that order by accident: it is the one in which its edges were listed.
    graph <- grepl("^(igraph|network)::", holder)
    if (graph) what[2L] <- " has no unit names, so its order is ambiguous."
    numbers <- paste(range(as.numeric(names)), collapse = ":")
    (if (graph) abort else warn)(
      what, paste0("The units are numbered, but come in the order ", listing(names, ""), "."),
      c(
        paste0("If it is in the order of the numbers, name its units ", numbers, "."),
        paste0("If it is in the order shown, name its units by ", holder, ".")
      )
    )
  }
}

some_left_out <- "Some units are left out, as not every input has them."

# The units of one network.
# matrices: named list of labelled matrices, or of sets that are settled. shared: flag, keep the
# units that all have, rather than refuse the others? spare: logical, for each or for all: may it
# have further units? unordered: as in `new_units()`. Gives a set, as there.
match_units <- function(matrices, twomode, shared = FALSE, spare = FALSE, unordered = NULL) {
  args <- names(matrices)
  sizes <- lapply(matrices, function(m) if (is.list(m)) m$dim else pair_dim(m))
  labels <- lapply(matrices, function(m) if (is.list(m)) m$names else pair_names(m))
  if (!twomode) check_square(sizes, args)
  common <- labels[[1L]]
  if (all(all_same(sizes), all_same(labels), twomode | identical(common$rows, common$cols))) {
    check_margins(common, args[1L], twomode)
    return(list(dim = sizes[[1L]], names = common, unshared = NULL))
  }
  Map(check_margins, labels, args, twomode)
  if (twomode) check_two_modes(labels, sizes, args) else labels <- Map(own_units, labels, args)
  inputs <- list(
    args = args, holders = Map(name_holder, matrices, args), shared = shared,
    spare = rep_len(spare, length(args)), unordered = unordered
  )
  margin <- function(k, noun) {
    match_margin(lapply(labels, `[[`, k), vapply(sizes, `[`, 0L, k), inputs, noun)
  }
  rows <- margin(1L, if (twomode) "row" else "unit")
  cols <- if (twomode) margin(2L, "column") else rows
  sizes <- Map(c, unname(rows$sizes), unname(cols$sizes))
  check_sizes(sizes, args)
  list(
    dim = sizes[[1L]], names = list(rows = rows$names, cols = cols$names),
    unshared = c(rows$unshared, if (twomode) cols$unshared)
  )
}

# Are all elements of a list identical? x: a list.
all_same <- function(x) all(vapply(x, identical, NA, x[[1L]]))

# The units of one square matrix. labels: its `pair_names()`.
# Gives a list: `names`, or `NULL`; and `order`, the column of each row, or `NULL` for its own.
own_units <- function(labels, arg) {
  if (identical(labels$rows, labels$cols)) return(list(names = labels$rows, order = NULL))
  labels <- drop_automatic(labels)
  order <- if (all(lengths(labels) > 0L)) find_names(labels$rows, labels$cols)
  if (anyNA(order)) refuse_margins(labels$rows, labels$cols, arg)
  list(names = labels$rows %||% labels$cols, order = order)
}

# Match one kind of unit across matrices.
# labels: list, character or `NULL` for each. sizes: integer. inputs: as in `match_units()`. Gives a
# list: the `names`; those `unshared`; and the `sizes`, of what is used of each matrix.
match_margin <- function(labels, sizes, inputs, noun) {
  # Where units may be left out, 1 to 10 beside 1 to 12 are names.
  loose <- any(inputs$shared, inputs$spare)
  if (!all(loose, all_same(lapply(unname(labels), `[`, 1L)))) labels <- drop_automatic(labels)
  named <- which(lengths(labels) > 0L)
  if (!length(named)) return(list(names = NULL, unshared = NULL, sizes = sizes))
  whole <- c(named[!inputs$spare[named]], named)[1L]
  lead <- if (named[1L] == 1L) 1L else whole
  common <- common_units(labels, if (inputs$shared) named else whole, lead, inputs, noun)
  at <- lapply(labels[named], find_some, wanted = common)
  unshared <- NULL
  for (j in seq_along(named)) {
    k <- named[j]
    extra <- if (!inputs$spare[k]) labels[[k]][!seq_along(labels[[k]]) %in% at[[j]]]
    wrong <- anyNA(at[[j]]) | (length(extra) & !inputs$shared)
    if (wrong) refuse_names(labels, c(lead, k), inputs, noun)
    if (length(extra)) unshared <- c(unshared, unmatched(extra, as.character(unshared)))
  }
  if (length(named) < length(labels)) {
    counts <- !inputs$spare[named] | named == lead
    why <- if (any(sizes[named][counts] > length(common))) some_left_out else inputs$unordered
    moved <- named[counts & vapply(at, is.unsorted, NA)]
    check_bare(inputs$args[-named][1L], common, why, c(lead, moved[1L]), inputs, noun)
  }
  list(names = common, unshared = unshared, sizes = replace(sizes, named, length(common)))
}

# Check that a matrix without names has just one order to follow.
# pair: integer, the matrix that sets the order, and one that has another, or `NA`.
check_bare <- function(arg, units, why, pair, inputs, noun) {
  if (all(is.null(why), pair[1L] > 1L, !anyNA(pair))) refuse_position(arg, inputs$args[pair], noun)
  check_position(arg, units, why, inputs$holders[[pair[1L]]][1L], noun)
}

# The units of the matrix `lead` that the `others` have too. Both are positions in `labels`.
common_units <- function(labels, others, lead, inputs, noun) {
  common <- labels[[lead]]
  for (k in setdiff(others, lead)) {
    found <- !is.na(find_some(common, labels[[k]]))
    if (!any(found)) refuse_names(labels, c(lead, k), inputs, noun)
    if (!all(found)) common <- common[found]
  }
  common
}

# Put one value for each unit in the order of the units.
# v: a vector or factor. names: character or `NULL`. n: integer. why: as in `check_position()`.
match_values <- function(v, names, n, arg, why = NULL) {
  v <- as_unit_vector(v, arg)
  own <- names(v)
  named <- length(names) > 0L & length(own) > 0L
  by_name <- named && !anyNA(find_some(names, own))
  if (all(!by_name, !is.null(why)) && is_unnamed(own, names)) refuse_unnamed(arg, why)
  at <- locate_units(names, n, own, length(v))
  if (is.null(at)) {
    if (named) refuse_values(names, own, arg)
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
  if (by_name) check_labels(own[own %in% own[at]], arg, "value") else check_position(arg, names)
  v[at]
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

# How to name one network's matrix in messages.
# arg: character, the names of the inputs. network, count: integer, which network, of how many.
# Gives character.
network_args <- function(arg, network, count) {
  if (count == 1L) arg else paste0(arg, "[[", network, "]]")
}

# Put a list in the order of the networks.
# first: list, with an element for each network, named if they are. waves: flag; waves may lag.
match_networks <- function(parts, first, arg, waves = FALSE) {
  if (length(parts) != length(first)) {
    abort(
      c(code(arg), " must have one element for each network."),
      paste0("It has ", length(parts), ", and the first matrix argument has ", length(first), "."),
      c(
        "For several networks give every input as a list of the same length, and otherwise none.",
        if (length(first) == 1L) "Several matrices of one network are separate terms or controls."
      )
    )
  }
  wanted <- names(first)
  if (any(is.null(wanted), is.null(names(parts)), identical(wanted, names(parts)))) return(parts)
  at <- match(wanted, names(parts))
  if (!anyNA(at) && !anyDuplicated(at)) return(parts[at])
  shifts <- unique(stats::na.omit(at - seq_along(at)))
  if (any(!waves, length(shifts) > 1L, shifts == 0L)) {
    abort(
      c(code(arg), " does not name the same networks as the first list."),
      paste0("It has ", listing(names(parts)), "; the first has ", listing(wanted), "."),
      "Use the same names, or remove them to match the networks by position."
    )
  }
  inform(c(
    code(arg), " is taken as lagged: its wave ", listing(names(parts)[1L]), " goes with ",
    listing(wanted[1L]), ", and so on."
  ))
  parts
}
