# Which unit is which. The units are settled once, from all inputs together. Every matrix, attribute
# and grouping is then placed among them by `locate_units()`.

# The units of a study.
# sets: list, for each network or wave its `dim`, its `names` (`rows` and `cols`, each character or
# `NULL`) and the names that were left out as `unshared`. twomode, waves: flags. unordered: a
# sentence that says why nothing can be matched by position, or `NULL`. groups: named list, such as
# `strata`, of a label for each unit.
new_units <- function(sets, twomode, waves, unordered = NULL, groups = list()) {
  list(sets = sets, twomode = twomode, waves = waves, unordered = unordered, groups = groups)
}

# Is there just one network, seen once or in waves?
one_set <- function(units) length(units$sets) == 1L || units$waves

# The layout of some units. mode: string, unless they are two-mode. diag: flag.
units_layout <- function(units, mode, diag) {
  new_layout(if (units$twomode) "twomode" else mode, diag, units$sets, units$waves)
}

# Read an input as a list of labelled matrices, one for each network, named as `x` is.
read_networks <- function(x, arg, mode) {
  parts <- if (is_pairs(x)) list(x) else read_stack(x, arg)
  if (!length(parts)) abort(c(code(arg), " is empty."), remedy = "Pass a matrix or a list of them.")
  Map(function(x, arg) {
    m <- read_pairs(x, arg, mode)
    if (is_graph(x) || is.data.frame(x)) attr(m, "holder") <- name_holder(x, arg)
    m
  }, parts, network_args(arg, seq_along(parts), length(parts)))
}

# Match the matrices of all inputs.
# inputs: named list of results of `read_networks()`; the first sets the order. spare: logical, for
# each: may it have further units? mode: string. Gives a list: the `units`, and the `inputs` with a
# matrix for each of their sets.
match_inputs <- function(inputs, spare, mode, settings) {
  waves <- !is.null(settings[["waves"]])
  tabled <- !is.null(settings[["pair"]])
  first <- inputs[[1L]]
  # New data can begin with a matrix that holds for every wave.
  if (all(waves, !tabled, length(first) == 1L)) {
    first <- Find(function(x) length(x) > 1L | !is.null(names(x)), inputs) %||% first
  }
  twomode <- is_twomode(first, mode, settings$diag)
  inputs <- Map(function(x, arg) {
    if (waves) x <- fill_waves(x, arg, twomode)
    if (length(x) == 1L && any(waves, tabled)) x <- rep(unname(x), length(first))
    match_networks(x, first, arg, waves)
  }, inputs, names(inputs))
  unordered <- if (waves || tabled) why_unordered(first, inputs[[1L]], tabled)
  count <- if (waves) 1L else length(first)
  sets <- lapply(seq_len(count), function(k) {
    matrices <- stats::setNames(lapply(inputs, `[[`, k), network_args(names(inputs), k, count))
    match_units(matrices, twomode, settings$match.units == "shared", spare, unordered)
  })
  sets <- stats::setNames(rep_len(sets, length(first)), names(first))
  list(units = new_units(sets, twomode, waves, unordered), inputs = inputs)
}

# Are rows and columns different units? matrices: list, those of the first input.
is_twomode <- function(matrices, mode, diag) {
  oblong <- vapply(matrices, function(m) diff(pair_dim(m)) != 0L, NA)
  twomode <- mode == "twomode" || (mode == "auto" && any(oblong))
  if (twomode && diag) {
    abort("`diag = TRUE` has no meaning for two-mode data, whose cells are all used.",
      remedy = "Leave out `diag`, or pass square matrices."
    )
  }
  twomode
}

# Why the units have no order that the user gave them: a sentence, or `NULL` if they have one.
# given, filled: lists, the first input as it was read and with its waves filled. tabled: flag.
why_unordered <- function(given, filled, tabled) {
  if (all(vapply(unlist(lapply(filled, pair_names), FALSE), is_automatic, NA))) return(NULL)
  if (tabled) return("A table of pairs does not put its units in an order.")
  if (!all_same(lapply(given, pair_names))) unlike_waves
}

unlike_waves <- "The waves do not all have the same units in one order."

# Warn of networks that are taken as separate, although most of their units recur by name.
check_separate <- function(units) {
  if (one_set(units)) return(invisible())
  # Each class may number its own pupils, with a gap where one is absent.
  counted <- function(own) {
    is_automatic(own) || (is_id_like(own) && max(as.numeric(own), 0) <= 2 * length(own))
  }
  for (margin in if (units$twomode) 1:2 else 1L) {
    own <- lapply(units$sets, function(set) as.character(set$names[[margin]]))
    labels <- unlist(Filter(Negate(counted), own), use.names = FALSE)
    recurring <- labels %in% labels[duplicated(labels)]
    if (sum(recurring) <= sum(lengths(own)) / 2) next
    return(warn(
      "The networks are taken to have different units, but they share their names.",
      paste0("In more than one: ", listing(printable(unique(labels[recurring]))), "."),
      c(
        "If they are the same units, p-values are too small: use `waves` in mrqap_test().",
        "If they are not, give each network's units names of their own, or none."
      )
    ))
  }
}

# Leave out the units that some attributes do not name. values: list of `new_values()`.
share_units <- function(units, values) {
  for (value in values) for (k in seq_along(units$sets)) {
    set <- units$sets[[k]]
    own <- set$names[[value$margin]]
    keep <- !is.na(find_some(as.character(own), as.character(names(value$parts[[k]]))))
    if (all(keep) || !any(keep)) next
    sides <- if (units$twomode) value$margin else 1:2
    set$dim[sides] <- sum(keep)
    set$names[sides] <- list(own[keep])
    set$unshared <- c(set$unshared, own[!keep])
    units$sets[[k]] <- set
  }
  units
}

# The labels of the units that were left out because some input lacks them. Gives character.
unshared_units <- function(units) {
  each <- lapply(if (units$waves) units$sets[1L] else units$sets, `[[`, "unshared")
  unshared <- as.character(unlist(each))
  if (length(each) == 1L || !length(unshared)) return(unshared)
  paste0(rep(network_labels(units_layout(units, "graph", FALSE)), lengths(each)), ": ", unshared)
}

# Say which those are. Gives the sentences, to print with the result.
report_unshared <- function(units) {
  unshared <- printable(unshared_units(units))
  if (!length(unshared)) return(NULL)
  own <- printable(unique(unlist(lapply(units$sets, `[[`, "unshared"))))
  hint <- if (anyDuplicated(tolower(trimws(own)))) {
    "Some of these differ only in case or spaces: see tolower() and trimws()."
  }
  count <- count_of(length(unshared), "unit")
  note <- paste0("Left out ", count, " that not every input has: ", listing(unshared), ".")
  inform(note, hint)
  c(note, hint)
}

# Tell the engine where the cells of one input are.
# matrices: list, one for each set, that `match_units()` has accepted. Gives a list of
# `new_source()`, with the attribute `levels` if the input is categorical.
place_matrices <- function(matrices, units, arg) {
  levels <- NULL
  if (any(vapply(matrices, is.factor, NA))) {
    as_factor <- function(m) {
      if (is.factor(m)) return(m)
      structure(factor(as.matrix(m)), dim = pair_dim(m), dimnames = unname(pair_names(m)))
    }
    matrices <- lapply(matrices, as_factor)
    levels <- shared_levels(lapply(matrices, levels))
  }
  sources <- Map(function(m, set) {
    size <- pair_dim(m)
    own <- if (units$twomode) pair_names(m) else own_units(pair_names(m), arg)
    locate <- function(k) {
      locate_units(set$names[[k]], set$dim[k], own[[k]], size[k]) %||%
        refuse_values(set$names[[k]], own[[k]], arg)
    }
    rows <- locate(1L)
    cols <- if (units$twomode) locate(2L) else own$order[rows] %||% rows
    values <- if (is.factor(m)) match(levels(m), levels)[as.integer(m)] else m
    new_source(as_doubles(values), size[1L], rows, cols, if (inherits(m, "dist")) FALSE)
  }, matrices, units$sets)
  structure(unname(sources), levels = levels)
}

# The categories of all networks, in an order that does not depend on which network lacks one.
# each: list, each network's levels. Gives character.
shared_levels <- function(each) {
  levels <- unique(c(each[[which.max(lengths(each))]], unlist(each)))
  if (any(vapply(each, is.unsorted, NA))) levels else sort(levels)
}

# Give every wave of one input the units of all its waves, in one order.
# waves: list of labelled matrices. Gives them, with `NA` for a unit that a wave lacks.
fill_waves <- function(waves, arg, twomode) {
  sizes <- lapply(waves, pair_dim)
  labels <- lapply(waves, pair_names)
  if (all_same(sizes) && all_same(labels)) return(waves)
  args <- network_args(arg, seq_along(waves), length(waves))
  Map(function(m, arg) match_units(stats::setNames(list(m), arg), twomode), waves, args)
  own <- if (twomode) labels else Map(own_units, labels, args)
  margin <- function(k) wave_units(lapply(own, `[[`, k), vapply(sizes, `[`, 0L, k), args)
  rows <- margin(1L)
  cols <- if (twomode) margin(2L) else rows
  check_memory(length(waves) * prod(length(rows$at[[1L]]), length(cols$at[[1L]])))
  Map(function(m, own, i, j) {
    if (inherits(m, "dist")) m <- as.matrix(m)
    `dimnames<-`(m[i, own$order[j] %||% j, drop = FALSE], list(rows$names, cols$names))
  }, waves, own, rows$at, cols$at)
}

# The units that any wave has.
# labels: list, each wave's names or `NULL`. sizes: integer. args: character. Gives a list: `names`,
# in order of appearance, or `NULL`; and `at`, for each wave the position in it of each, or `NA`.
wave_units <- function(labels, sizes, args) {
  if (!all(vapply(labels, is_automatic, NA))) labels <- drop_automatic(labels)
  named <- lengths(labels) > 0L
  if (!all(named)) {
    unlike <- any(sizes != sizes[1L]) || length(unique(labels[named])) > 1L
    if (unlike) refuse_unnamed(args[!named][1L], unlike_waves)
    return(list(names = Find(length, labels), at = lapply(sizes, seq_len)))
  }
  units <- labels[[1L]]
  for (k in seq_along(labels)[-1L]) {
    new <- is.na(find_some(labels[[k]], units))
    check_new_units(units, labels[[k]], all(new), args[k])
    units <- c(units, labels[[k]][new])
  }
  list(names = units, at = lapply(labels, function(own) find_some(units, own)))
}

# Tell units that join from names that are spelt otherwise.
# units, own: character, the units so far, and those of the next wave. disjoint: flag, have they
# none in common?
check_new_units <- function(units, own, disjoint, arg) {
  hint <- spelling_hint(units, own)
  if (disjoint) {
    holders <- list("earlier", paste0(c("rownames(", "colnames("), arg, ")"))
    abort(
      c(code(arg), " has no unit in common with the waves before it."),
      name_differences(units, own, c("those", code(arg))),
      c(hint, affix_hint(units, own, holders), "For separate networks, leave out `waves`.")
    )
  }
  if (!is.null(hint)) warn(c(code(arg), " may have old units under new names."), remedy = hint)
}
