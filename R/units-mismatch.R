# What to say when inputs do not have the same units.

# Stop unless every matrix is square.
# sizes: list, the `pair_dim()` of each matrix. args: character, the name of each matrix.
check_square <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (sizes[[k]][1L] == sizes[[k]][2L]) next
    abort(
      c(code(args[k]), " must be square, with a row and a column for each unit."),
      paste0("It is ", size_text(sizes[[k]]), "."),
      c(
        raw_table_remedy(args[k]),
        "If rows and columns are different units in every matrix, use mode = \"twomode\"."
      )
    )
  }
}

# Stop unless all matrices have one size.
check_sizes <- function(sizes, args) {
  for (k in seq_along(sizes)) {
    if (all(sizes[[k]] == sizes[[1L]])) next
    n <- sort(c(sizes[[1L]][1L], sizes[[k]][1L]))
    abort(
      c(code(args[1L]), " and ", code(args[k]), " must have the same size."),
      paste0("They are ", size_text(sizes[[1L]]), " and ", size_text(sizes[[k]]), "."),
      if (n[1L] > 3L && n[2L] == choose(n[1L], 2L)) {
        c("The larger has a unit for each pair of the smaller.", pair_vector_remedy("v", n[2L]))
      } else {
        "Subset both to the units they share, or name the units and use match.units = \"shared\"."
      }
    )
  }
}

# Stop unless both margins of a matrix have usable names, or none.
check_margins <- function(labels, arg, twomode) {
  if (!twomode && identical(labels$rows, labels$cols)) return(check_labels(labels$rows, arg))
  check_labels(labels$rows, arg, "row")
  check_labels(labels$cols, arg, "column")
}

# Stop if two-mode matrices lie different ways round, or are tables of unrelated measurements.
# labels, sizes: lists, the `pair_names()` and `pair_dim()` of each. args: character.
check_two_modes <- function(labels, sizes, args) {
  named <- Position(function(own) any(lengths(own) > 0L), labels, nomatch = 1L)
  for (k in seq_along(sizes)[-1L]) {
    by_size <- any(sizes[[k]] != sizes[[1L]]) && all(sizes[[k]] == rev(sizes[[1L]]))
    if (by_size || names_cross(labels[[named]], labels[[k]])) {
      abort(
        c(code(args[k]), " has its rows and columns the other way round."),
        paste0("Its rows fit the columns of ", code(args[if (by_size) 1L else named]), "."),
        "Transpose it with t()."
      )
    }
    check_raw_tables(labels[c(1L, k)], sizes[c(1L, k)], args[c(1L, k)])
  }
}

# Stop if two matrices have the same rows but unrelated columns, as tables of measurements do.
check_raw_tables <- function(labels, sizes, args) {
  cols <- drop_automatic(lapply(labels, `[[`, "cols"))
  alike <- sizes[[1L]][1L] == sizes[[2L]][1L] || any(labels[[1L]]$rows %in% labels[[2L]]$rows)
  unrelated <- if (all(lengths(cols) > 0L)) {
    all(is.na(find_some(cols[[1L]], cols[[2L]]))) &&
      is.null(c(find_affixes(cols[[1L]], cols[[2L]]), spelling_hint(cols[[1L]], cols[[2L]])))
  } else {
    sizes[[1L]][2L] != sizes[[2L]][2L]
  }
  if (!alike || !unrelated) return(invisible())
  raw <- args[vapply(sizes, diff, 0) != 0]
  abort(
    c(code(args[1L]), " and ", code(args[2L]), " do not have the same columns."),
    paste0("They are ", size_text(sizes[[1L]]), " and ", size_text(sizes[[2L]]), "."),
    c(
      raw_table_remedy(if (length(raw)) raw else args),
      "Two-mode matrices must have the same rows and the same columns."
    )
  )
}

# What to do with tables of measurements. args: character, their names. Gives a string.
raw_table_remedy <- function(args) {
  paste0(
    "A table with a row for each unit and a column for each variable needs distances first: ",
    paste0("dist(scale(", args, "))", collapse = " and "), ", or vegan::vegdist() for species."
  )
}

# Do the rows of one matrix carry the column names of another, and not its row names?
# a, b: lists of `rows` and `cols`, each character or `NULL`.
names_cross <- function(a, b) {
  crosses <- function(one, other) same_units(one, other) && !is_automatic(one)
  (crosses(a$rows, b$cols) || crosses(a$cols, b$rows)) &&
    !same_units(a$rows, b$rows) && !same_units(a$cols, b$cols)
}

# Report a square matrix whose rows and columns have different names. rows, cols: character.
refuse_margins <- function(rows, cols, arg) {
  at <- find_some(rows, cols)
  holders <- paste0(c("rownames(", "colnames("), arg, ")")
  abort(
    c("The rows and columns of ", code(arg), " do not name the same units."),
    name_differences(rows, cols, c("the rows", "the columns")),
    c(
      spelling_hint(rows, cols) %||% affix_hint(rows, cols, as.list(holders)),
      "Give each unit the same name in its row and its column.",
      if (all(is.na(at))) "If rows and columns are different units, use mode = \"twomode\"."
    )
  )
}

# Report two matrices with different names.
# labels: list, each matrix's unit names. pair: integer, the positions of the two. inputs: list, as
# for `match_one_mode()`. noun: string, what is named, in the singular.
refuse_names <- function(labels, pair, inputs, noun) {
  a <- labels[[pair[1L]]]
  b <- labels[[pair[2L]]]
  sides <- vapply(inputs$args[pair], code, "", USE.NAMES = FALSE)
  automatic <- sides[c(is_automatic(a), is_automatic(b))]
  holders <- lapply(inputs$holders[pair], function(holder) {
    if (noun == "unit") holder else holder[if (noun == "row") 1L else length(holder)]
  })
  abort(
    c(sides[1L], " and ", sides[2L], " do not name the same ", noun, "s."),
    name_differences(a, b, sides),
    c(
      if (length(automatic) == 1L) paste("The names of", automatic, "may be automatic labels."),
      name_remedy(a, b, holders, noun)
    )
  )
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

# How to make two sets of names agree. Never by removing them: nothing shows that the two are in one
# order.
# Gives character.
name_remedy <- function(a, b, holders, noun = "unit") {
  common <- sum(!is.na(find_some(a, b)))
  affixes <- affix_hint(a, b, holders)
  c(
    spelling_hint(a, b), affixes,
    if (common) {
      paste0("To test the ", count_of(common, noun), " they share, use match.units = \"shared\".")
    } else if (is.null(affixes)) {
      paste0("Give each ", noun, " the same name in both.")
    }
  )
}

# Report a first matrix without names that could follow either of two orders.
# pair: character, the names of the two matrices that differ.
refuse_position <- function(arg, pair, noun) {
  abort(
    c(code(arg), " has no ", noun, " names of its own, so its order is ambiguous."),
    paste0(code(pair[1L]), " and ", code(pair[2L]), " list their ", noun, "s in different orders."),
    paste0("Name the ", noun, "s of ", code(arg), ", or put all matrices in one order.")
  )
}

# Report an input without names where position means nothing. why: string, the reason.
refuse_unnamed <- function(arg, why, noun = "unit") {
  abort(
    c(code(arg), " has no ", noun, " names, and cannot be matched by position."), why,
    paste0("Name its ", noun, "s, or for a column of `data` give `id`.")
  )
}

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
