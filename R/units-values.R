# Values that belong to units: attributes, and groupings such as `strata`.

# An attribute of the units, divided among their sets but not yet placed.
# v: a vector, or a list with one for each set. margin: integer, 1 for the rows and 2 for the
# columns. end: integer or `NULL`, the unit of a pair that a table's column describes.
new_values <- function(v, units, margin, arg, end = attr(v, "end")) {
  list(arg = arg, margin = margin, end = end, parts = divide_values(v, units, margin, arg))
}

# Divide values among the networks or waves. Gives a list with a vector for each.
divide_values <- function(v, units, margin, arg) {
  sets <- units$sets
  if (is.list(v) && !is.data.frame(v)) {
    parts <- match_networks(v, sets, arg, units$waves)
    return(if (units$waves) fill_wave_values(parts, arg) else parts)
  }
  v <- as_unit_vector(v, arg)
  if (one_set(units)) return(rep(list(v), length(sets)))
  sizes <- vapply(sets, function(set) set$dim[margin], 0L)
  network <- factor(rep(seq_along(sizes), sizes), seq_along(sizes))
  labels <- unlist(lapply(sets, function(set) set$names[[margin]]), use.names = FALSE)
  at <- if (length(labels) == sum(sizes)) look_up(labels, names(v), length(v) == sum(sizes))
  # A network that misses some of its units sees all the names, so that it can say how they differ.
  if (length(at)) return(lapply(unname(split(at, network)), function(i) if (anyNA(i)) v else v[i]))
  match_networks(if (length(v) == sum(sizes)) unname(split(v, network)) else list(v), sets, arg)
}

# Find the units of all networks among one vector's names, if those can serve them all.
# labels, own: character. fits: flag, has it as many values as there are units? Gives integer.
look_up <- function(labels, own, fits) {
  # Networks that each number their units from 1 do not have the same units.
  if (is.null(own) || anyDuplicated(own) || (fits && anyDuplicated(labels))) return(NULL)
  at <- find_some(unique(labels), own)
  if (!anyNA(at) || (!all(is.na(at)) && !is_automatic(own))) at[match(labels, unique(labels))]
}

# Give an attribute that changes over the waves `NA` for the units that only other waves name.
fill_wave_values <- function(parts, arg) {
  parts <- lapply(parts, function(v) if (!is.null(v)) as_unit_vector(v, arg))
  units <- unique(unlist(lapply(parts, names)))
  lapply(parts, function(v) {
    if (is.null(names(v))) return(v)
    check_labels(names(v), arg, "value")
    stats::setNames(v[match(units, names(v))], units)
  })
}

# Put an attribute in the order of the units.
# value: from `new_values()`. absent: what a set gets that has no part; `NULL` refuses that.
# Gives a list with a vector for each set.
place_values <- function(value, units, absent = NULL) {
  margin <- value$margin
  Map(value$parts, units$sets, USE.NAMES = FALSE, f = function(v, set) {
    if (is.null(v) && !is.null(absent)) return(rep(absent, set$dim[margin]))
    # A two-mode graph has one vector for its rows and then its columns.
    both <- units$twomode & is.null(dim(v)) & is.null(names(v)) & length(v) == sum(set$dim)
    if (both) v <- v[rep(1:2, set$dim) == margin]
    why <- if (length(set$unshared)) some_left_out else units$unordered
    unname(match_values(v, set$names[[margin]], set$dim[margin], value$arg, why))
  })
}

# The attributes that one part of a grouping gives.
# v: a vector, or a list as `strata` can be. loose: flag, may one vector cover only the rows or the
# columns of two-mode data? Gives a list of `new_values()`.
group_values <- function(v, units, arg, loose) {
  end <- attr(v, "end")
  if (!units$twomode) return(list(new_values(v, units, 1L, arg)))
  if (!is.null(end)) return(list(new_values(v, units, end, arg)))
  set <- units$sets[[1L]]
  if (loose && is.atomic(v) && one_set(units)) {
    names_some <- function(own) !all(is.na(find_some(as.character(own), as.character(names(v)))))
    covered <- vapply(set$names, names_some, NA)
    if (is.null(names(v))) covered <- 1:2 %in% match(length(v), set$dim)
    if (any(covered)) v <- list(rows = v, cols = v)[covered]
  }
  parts <- set_parts(v, units_layout(units, "twomode", FALSE), arg)
  lapply(1:2, function(k) {
    own <- rep_len(unname(parts)[seq(k, length(parts), by = 2L)], length(units$sets))
    new_values(own, units, k, arg)
  })
}

# Give each unit its group: a combination of the values of some attributes.
# values: list of `new_values()`. Gives character, in the order of `unit_sets()`, `NA` if unknown.
place_groups <- function(values, units) {
  labels <- function() unit_labels(units_layout(units, "graph", FALSE))
  agreed <- function(accounts) merge_accounts(accounts, values[[1L]]$arg, labels)
  placed <- lapply(values, function(value) {
    parts <- Map(place_values(value, units, ""), units$sets, f = function(v, set) {
      if (!units$twomode) return(as.character(v))
      replace(character(sum(set$dim)), rep(1:2, set$dim) == value$margin, as.character(v))
    })
    if (units$waves) agreed(parts) else unlist(parts)
  })
  crossed <- function(each) {
    Reduce(function(a, b) replace(paste(a, b, sep = ":"), is.na(a) | is.na(b), NA), each)
  }
  # Columns for the first and for the second unit of a pair are two accounts of one grouping.
  ends <- unlist(lapply(values, `[[`, "end"))
  if (units$twomode || length(ends) < length(values)) return(crossed(placed))
  agreed(lapply(split(placed, ends), crossed))
}

# Merge accounts of each unit's group.
# accounts: list of character, `NA` where one does not know. labels: function that names the units.
merge_accounts <- function(accounts, arg, labels) {
  Reduce(x = accounts, function(a, b) {
    at <- which(a != b)[1L]
    if (!is.na(at)) {
      abort(
        c(code(arg), " must give each unit one ", if (arg == "strata") "stratum" else arg, "."),
        paste0("Unit ", listing(labels()[at]), " is in both ", listing(c(a[at], b[at])), "."),
        "Use an attribute that does not change, such as the unit's first value."
      )
    }
    replace(a, is.na(a), b[is.na(a)])
  })
}

# Split an argument into a part for each set of units.
# x: a vector over all units; or a list with an element for each network, which for two-mode data is
# a list of `rows` and `cols`. Gives a list with an element, possibly `NULL`, for each of
# `unit_sets()`.
set_parts <- function(x, layout, arg) {
  layout <- unit_layout(layout)
  sets <- unit_sets(layout)
  if (!is.list(x) || is.data.frame(x)) {
    if (length(sets$size) == 1L) return(list(x))
    if (length(x) == length(sets$set) && is.null(dim(x))) return(split(x, sets$set))
    abort(
      c(code(arg), " must cover all ", length(sets$set), " units."), given(x),
      if (layout$mode == "twomode") {
        "For two-mode data pass list(rows = , cols = ); either can be left out."
      } else {
        "For several networks pass a list with an element for each."
      }
    )
  }
  if (layout$mode != "twomode") return(match_networks(x, layout$names, arg))
  networks <- if (length(layout$rows) == 1L) list(x) else match_networks(x, layout$names, arg)
  unlist(lapply(networks, margin_parts, arg), recursive = FALSE)
}

# The parts of an argument for the rows and the columns of a two-mode network.
# x: a list. Gives a list of two.
margin_parts <- function(x, arg) {
  at <- if (is.null(names(x))) seq_along(x) else c(rows = 1L, cols = 2L, columns = 2L)[names(x)]
  if (!is.list(x) || anyNA(at) || anyDuplicated(at) || (is.null(names(x)) && length(x) != 2L)) {
    abort(c(code(arg), " must be list(rows = , cols = ) for a two-mode network."), given(x))
  }
  replace(list(NULL, NULL), at, x)
}
