# Give every wave of one input the units of all its waves, in one order.
# waves: list of labelled matrices. twomode: flag. Gives `waves`, where the cells of a unit that a
# wave lacks are `NA`.
fill_waves <- function(waves, arg, twomode) {
  sizes <- lapply(waves, pair_dim)
  if (all_same(sizes) && all_same(lapply(waves, pair_names))) return(waves)
  args <- paste0(arg, "[[", seq_along(waves), "]]")
  own <- Map(function(m, arg) match_units(stats::setNames(list(m), arg), twomode), waves, args)
  margin <- function(name, k) {
    wave_units(lapply(own, function(units) units$names[[name]]), vapply(sizes, `[`, 0L, k), args)
  }
  rows <- margin("rows", 1L)
  cols <- if (twomode) margin("cols", 2L) else rows
  check_memory(length(waves) * prod(length(rows$at[[1L]]), length(cols$at[[1L]])))
  Map(function(m, own, i, j) {
    if (inherits(m, "dist")) m <- as.matrix(m)
    m <- m[i, own$index[[1L]]$cols[j] %||% j, drop = FALSE]
    dimnames(m) <- list(rows$names, cols$names)
    m
  }, waves, own, rows$at, cols$at)
}

# The units that any wave has.
# labels: list, each wave's names, character or `NULL`. sizes: integer, how many units each wave
# has. args: character, the name of each wave in messages. Gives a list: `names`, in order of
# appearance, or `NULL`; and `at`, for each wave the position in it of each of those units, or `NA`.
wave_units <- function(labels, sizes, args) {
  if (!all(vapply(labels, is_automatic, NA))) labels <- drop_automatic(labels)
  named <- lengths(labels) > 0L
  if (!all(named)) {
    if (any(sizes != sizes[1L]) || length(unique(labels[named])) > 1L) {
      refuse_unnamed(args[!named][1L], "The waves do not all have the same units in one order.")
    }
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

# Give an attribute that changes over the waves a value for every unit in each.
# parts: list, a vector for each wave. Gives `parts`, with `NA` for the units that only other waves
# name.
fill_wave_values <- function(parts, arg) {
  parts <- lapply(parts, as_unit_vector, arg)
  units <- unique(unlist(lapply(parts, names)))
  lapply(parts, function(v) {
    if (is.null(names(v))) return(v)
    check_labels(names(v), arg, "value")
    stats::setNames(v[match(units, names(v))], units)
  })
}
