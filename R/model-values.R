# Divide a value for each unit among the networks or waves.
# v: a vector, or a list of one for each network. aligned: list from `align_inputs()`. margin:
# integer, 1 for an attribute of the rows, 2 for one of the columns. Gives a list with a vector for
# each network, not yet matched to its units.
network_values <- function(v, aligned, margin, arg) {
  units <- aligned$units
  if (is.list(v) && !is.data.frame(v)) {
    parts <- match_networks(v, units, arg)
    return(if (aligned$waves) fill_wave_values(parts, arg) else parts)
  }
  v <- as_unit_vector(v, arg)
  if (one_set(aligned)) return(rep(list(v), length(units)))
  sizes <- vapply(units, function(network) network$dim[margin], 0L)
  labels <- unlist(lapply(units, function(network) network$names[[margin]]))
  fits <- length(v) == sum(sizes)
  if (length(labels) == sum(sizes) && serves_all(names(v), labels, fits)) {
    return(rep(list(v), length(units)))
  }
  parts <- if (fits) unname(split(v, rep(seq_along(sizes), sizes))) else list(v)
  match_networks(parts, units, arg)
}

# Is there just one network, seen once or in waves?
one_set <- function(aligned) length(aligned$units) == 1L || aligned$waves

# Can every network look up its units among these names?
# own: character or `NULL`: the names of the values. labels: character, the units of all networks.
# fits: flag, are there as many values as units?
serves_all <- function(own, labels, fits) {
  # Networks that each number their units from 1 do not have the same units.
  if (is.null(own) || anyDuplicated(own) || (fits && anyDuplicated(labels))) return(FALSE)
  found <- !is.na(find_some(unique(labels), own))
  all(found) || (any(found) && !is_automatic(own))
}

# Leave out the units that have no value, if `match.units` allows it.
# values: list, for each attribute, its `arg`, its `margin` and its `parts`, from
# `network_values()`. Gives `aligned`.
share_units <- function(aligned, values) {
  for (value in if (aligned$shared) values) {
    for (k in seq_along(aligned$units)) {
      aligned <- keep_named(aligned, k, value$margin, names(value$parts[[k]]))
    }
  }
  for (value in values) Map(check_ordered, value$parts, aligned$units, list(value), list(aligned))
  aligned
}

# Keep those units of one network that are among some names.
# k: integer, the network. own: character or `NULL`: the names. Gives `aligned`.
keep_named <- function(aligned, k, margin, own) {
  units <- aligned$units[[k]]
  names <- units$names[[margin]]
  keep <- !is.na(find_some(as.character(names), as.character(own)))
  if (all(keep) || !any(keep)) return(aligned)
  units$unshared <- c(units$unshared, names[!keep])
  for (side in if (aligned$twomode) margin else 1:2) {
    units$dim[side] <- sum(keep)
    units$names[[side]] <- names[keep]
    field <- c("rows", "cols")[side]
    for (j in seq_along(aligned$sources)) {
      aligned$sources[[j]][[k]][[field]] <- aligned$sources[[j]][[k]][[field]][keep]
    }
  }
  aligned$units[[k]] <- units
  aligned
}

# Refuse values without names where position means nothing.
# v: a vector. units: list from `match_units()`. value: an element of `values`, as for
# `share_units()`.
check_ordered <- function(v, units, value, aligned) {
  why <- if (length(units$unshared)) "Some units are left out, as not every input has them."
  why <- why %||% aligned$unordered
  if (is.null(why)) return(invisible())
  own <- names(as_unit_vector(v, value$arg))
  if (is_unnamed(own, units$names[[value$margin]])) refuse_unnamed(value$arg, why)
}

# Describe `strata` as `share_units()` takes it.
# strata: the argument, looked up. Gives a list, as `values` of `share_units()`. A form that the
# scheme will refuse is left out.
strata_values <- function(strata, aligned) {
  if (is.null(strata)) return(list())
  value <- function(parts, margin) list(arg = "strata", margin = margin, parts = parts)
  if (!aligned$twomode) {
    usable <- any(one_set(aligned), !is.null(names(strata)))
    if (is.list(strata)) usable <- all(lengths(strata) > 0L)
    return(if (usable) list(value(network_values(strata, aligned, 1L, "strata"), 1L)))
  }
  if (!is.list(strata) || !one_set(aligned)) return(list())
  margins <- c(rows = 1L, cols = 2L, columns = 2L)[names(strata) %||% c("rows", "cols")]
  given <- which(!is.na(margins) & seq_along(margins) <= length(strata))
  lapply(given[lengths(strata)[given] > 0L], function(k) {
    value(rep(strata[k], length(aligned$units)), margins[[k]])
  })
}

# The `strata` that the scheme takes.
# values: list from `strata_values()`. Gives `strata`; for waves, once for all of them; for several
# networks, divided among them.
settled_strata <- function(strata, values, aligned) {
  if (aligned$twomode || !length(values) || length(aligned$units) == 1L) return(strata)
  parts <- values[[1L]]$parts
  if (!aligned$waves) return(unname(parts))
  units <- aligned$units[[1L]]
  merge_values(lapply(parts, function(v) {
    stats::setNames(match_values(v, units$names$rows, units$dim[1L], "strata"), units$names$rows)
  }))
}

# Merge several accounts of each unit's stratum.
# parts: list of vectors with the same units in one order, `NA` where one does not know. Gives
# character.
merge_values <- function(parts) {
  Reduce(function(a, b) {
    differs <- which(a != b)[1L]
    if (!is.na(differs)) {
      abort(
        "`strata` must give each unit one stratum.",
        paste0(
          "Unit ", listing(names(a)[differs] %||% differs), " is in both ", listing(a[differs]),
          " and ", listing(b[differs]), "."
        ),
        "Use an attribute that does not change, such as the unit's first value."
      )
    }
    replace(a, is.na(a), b[is.na(a)])
  }, lapply(parts, function(v) stats::setNames(as.character(v), names(v))))
}
