# Look up the columns that an argument names.
# wanted: The argument: names, positions, or a one-sided formula. header: character, the table's
# column names. count: integer, how many columns it must name. arg, table: Strings: the names of the
# argument and of the table. Gives an integer: `count` positions.
find_columns <- function(wanted, header, count, arg, table = "data") {
  if (inherits(wanted, "formula")) wanted <- all.vars(wanted)
  at <- if (is.character(wanted)) match(wanted, header)
  if (is.numeric(wanted)) at <- match(wanted, seq_along(header))
  if (length(at) == count && !anyNA(at) && !anyDuplicated(at)) return(at)
  abort(
    c(code(arg), " must name ", c("one column", "two columns")[count], " of ", code(table), "."),
    if (anyNA(at)) paste0("There is no column ", listing(printable(paste(wanted[is.na(at)]))), "."),
    paste0("The columns are ", listing(printable(header), most = 12L), ".")
  )
}

# Find the columns that are named as the two ends of an edge.
# header: character or `NULL`. Gives an integer: two positions, or `NULL`.
edge_columns <- function(header) {
  header <- tolower(iconv(header, "", "ASCII", sub = "?"))
  from <- match(c("from", "source", "sender", "ego", "tail", "origin", "snd"), header)
  to <- match(c("to", "target", "receiver", "alter", "head", "destination", "rec"), header)
  first <- which(!is.na(from + to))[1L]
  if (!is.na(first)) c(from[first], to[first])
}

# Does a header name the two ends of an edge?
names_edge_columns <- function(header) length(header) > 1L && !is.null(edge_columns(header))

# What people call a unit, in a header.
unit_words <- paste0(
  "i?id|name|label|node|unit|actor|vertex|",
  "pop(ulation)?|site|sample|ind(iv(idual)?)?|taxon|species|deme|loc(ation|ality)?|item|var"
)

# The stem of two columns that, with no third, are named alike, as `site1` and `site2` or `ID_A` and
# `ID_B` are. header: character or `NULL`. pair: integer, two positions. Gives a string or `NULL`.
twin_stem <- function(header, pair) {
  stems <- sub("([12]|[._ ][abijxyABIJXY]|(?<=[a-z])[AB])$", "", header, perl = TRUE)
  alike <- which(sub("[0-9]+$", "", stems) == stems[pair[1L]])
  if (identical(alike, as.integer(pair)) && all(stems[pair] != header[pair])) stems[pair[1L]]
}

# Guess the two columns of units in a table whose header does not say `from` and `to`.
# columns: list of character, the first rows of each. usable: integer, at least two that could name
# units. numeric: logical, which hold numbers. Gives a list: the `pair`, its `evidence` from
# `end_evidence()`, and `rivals`, a list of the pairs that are as good.
guess_ends <- function(columns, header, usable, numeric) {
  pairs <- utils::combn(utils::head(usable, 12L), 2L, simplify = FALSE)
  evidence <- vapply(pairs, end_evidence, logical(8L), columns, header, numeric)
  score <- colSums(evidence[1:6, , drop = FALSE] * 2^(5:0))
  # Names outrank a guess, but not the individuals of which `pop1` and `pop2` are the groups.
  if (!evidence["same", which.max(score)]) score <- score + 2^6 * evidence["named", ]
  best <- which(score == max(score))
  list(pair = pairs[[best[1L]]], evidence = evidence[, best[1L]], rivals = pairs[best[-1L]])
}

# What speaks for two columns being the units of a pair, the weightiest of the first six first.
end_evidence <- function(pair, columns, header, numeric) {
  from <- columns[[pair[1L]]]
  to <- columns[[pair[2L]]]
  stem <- twin_stem(header, pair)
  called <- function(pattern) any(grepl(pattern, stem, ignore.case = TRUE))
  holds <- function(key, part) all(key != part & (startsWith(key, part) | endsWith(key, part)))
  distinct <- mean(!duplicated(paste(from, to)) & from != to) > 0.5
  c(
    distinct = distinct, no_key = !holds(from, to) && !holds(to, from),
    worded = !any(numeric[pair]) || called("id"), related = length(stem) || any(to %in% from),
    twins = length(stem) > 0L, individual = called("^i?id"),
    named = called(paste0("^(", unit_words, ")[._ ]?$")),
    same = distinct && mean(unique(to) %in% from) >= 0.5
  )
}

# Find all pairs of columns that name the same units throughout, and no pair twice.
# table: a data frame. Gives a list of two integers each.
unit_column_pairs <- function(table) {
  at <- which(vapply(table, could_be_ends, NA, USE.NAMES = FALSE))
  if (length(at) < 2L) return(list())
  ends <- lapply(seq_along(table), function(j) if (j %in% at) label_factor(table[[j]]))
  Filter(function(two) {
    sets <- lapply(ends[two], levels)
    if (sum(sets[[1L]] %in% sets[[2L]]) < max(lengths(sets)) / 2) return(FALSE)
    labels <- rep(list(unique(unlist(sets))), 2L)
    cells <- pair_cells(pair_list(ends[[two[1L]]], ends[[two[2L]]]), labels)
    !anyDuplicated(first_rows(cells, TRUE)) && mean(cells[, 1L] == cells[, 2L]) <= 0.5
  }, utils::combn(at, 2L, simplify = FALSE))
}

# Could a column of a data frame name units?
could_be_ends <- function(v) is.null(dim(v)) && any(is.character(v), is.factor(v), is_id_like(v))

# A column as labels, at the cost of its distinct values.
# clean: function that tidies their text. Gives a factor; a missing label is a level too.
label_factor <- function(column, clean = identity) {
  distinct <- unique(column)
  labels <- clean(label_text(distinct))
  at <- match(labels, unique(labels))[match(column, distinct)]
  structure(at, levels = unique(labels), class = "factor")
}

# Ask which columns hold the units.
# found: string, which shows the columns. likely: the two that seem to, by name or number.
refuse_ends <- function(arg, found, likely) {
  abort(
    c("It is not clear which two columns of ", code(arg), " hold the units."), found,
    paste0("Name them in `pair`, as in pair = ", deparse1(likely), ".")
  )
}
