# Find what must be cut from the ends of two sets of names for them to agree.
# a, b: character. Gives `NULL` unless cutting makes most names agree. Otherwise a list: `patterns`,
# a regular expression for each side, empty for none; and `at`, each of `a`'s position in `b`, or
# `NA`.
find_affixes <- function(a, b) {
  sides <- lapply(list(a, b), as_utf8)
  if (min(lengths(sides)) < 2L || anyNA(unlist(sides)) || !all(validUTF8(unlist(sides)))) {
    return(NULL)
  }
  patterns <- Map(affix_patterns, sides, rev(sides))
  cut <- Map(function(labels, patterns) {
    cut <- lapply(stats::setNames(nm = patterns), gsub, "", labels)
    keys <- lapply(cut[vapply(cut, function(x) all(nzchar(x)), NA)], make.names)
    keys <- keys[!vapply(keys, anyDuplicated, 0L) & !duplicated(keys)]
    keys[order(-vapply(keys, function(x) sum(nchar(x)), 0))]
  }, sides, patterns)
  tried <- expand.grid(a = seq_along(cut[[1L]]), b = seq_along(cut[[2L]]))
  agree <- unlist(Map(function(i, j) sum(cut[[1L]][[i]] %in% cut[[2L]][[j]]), tried$a, tried$b))
  if (!any(agree > max(min(lengths(sides)) / 2, sum(!is.na(find_some(a, b)))))) return(NULL)
  best <- tried[which.max(agree), ]
  list(
    patterns = c(names(cut[[1L]])[best$a], names(cut[[2L]])[best$b]),
    at = match(cut[[1L]][[best$a]], cut[[2L]][[best$b]])
  )
}

# The prefixes and suffixes that names may carry.
# labels, others: character, the names, and those that they should agree with. Gives character:
# regular expressions, of which the first is empty.
affix_patterns <- function(labels, others) {
  literal <- function(text) gsub("([][{}()+*^$|\\\\?.])", "\\\\\\1", text)
  backward <- function(x) vapply(lapply(strsplit(x, ""), rev), paste, "", collapse = "")
  # In "run_S1" beside "S1" the prefix is "run_", although all names begin with "run_S".
  own_start <- function(labels, others) {
    starts <- c(common_start(labels), common_start(others))
    c(substr(starts[1L], 1L, nchar(starts[1L]) - nchar(common_start(backward(starts)))), starts[1L])
  }
  heads <- own_start(labels, others)
  tails <- backward(own_start(backward(labels), backward(others)))
  heads <- c("", paste0("^", literal(heads[nzchar(heads)]), recycle0 = TRUE), "^.*[/\\\\]")
  tails <- paste0(c(literal(tails[nzchar(tails)]), "[.][^/]*", "_[^/]*"), "$")
  unique(gsub("^[|]|[|]$", "", outer(heads, c("", tails), paste, sep = "|")))
}

# The text with which all strings begin. x: character. Gives a string.
common_start <- function(x) {
  starts <- substring(x[1L], 1L, 0:nchar(x[1L]))
  starts[Position(function(start) all(startsWith(x, start)), starts, right = TRUE)]
}

# Point out a prefix or suffix, with the code that removes it.
# a, b: character. holders: list of two: for each side, the code that gives its names, such as
# `"names(v)"`. Gives character, or `NULL` if the names do not differ in that way.
affix_hint <- function(a, b, holders) {
  found <- find_affixes(a, b)
  if (is.null(found)) return(NULL)
  first <- which(!is.na(found$at))[1L]
  lines <- Map(function(holder, pattern) {
    paste0(holder, " <- gsub(", deparse1(pattern), ", \"\", ", holder, ")")
  }, holders, found$patterns)
  c(
    paste0(
      "The names differ by a prefix or suffix, as in ", listing(printable(a[first])), " and ",
      listing(printable(b[found$at[first]])), "."
    ),
    paste("Remove it with:", paste(unlist(lines[nzchar(found$patterns)]), collapse = "; "))
  )
}

# The code that gives the unit names of an input.
# x: an input as the user gave it, or a labelled matrix with the attribute `holder`. Gives
# character: one expression for each place that holds the names.
name_holder <- function(x, arg) {
  forms <- if (inherits(x, "igraph")) {
    "igraph::V(%s)$name"
  } else if (inherits(x, "network")) {
    "network::network.vertex.names(%s)"
  } else if (inherits(x, "dist")) {
    "attr(%s, \"Labels\")"
  } else if (is.data.frame(x) && .row_names_info(x) < 0L) {
    c(if (!is.numeric(x[[1L]])) "%s[[1]]", "names(%s)")
  } else {
    c("rownames(%s)", "colnames(%s)")
  }
  attr(x, "holder", exact = TRUE) %||% sprintf(forms, arg)
}
