# Comparing the names of units.

# Find unit names among others, allowing for what `read.csv()` does to a header. A looser comparison
# is used only if it finds every name and confuses none.
# wanted, have: character. Gives an integer: the position in `have` of each of `wanted`, or `NA`.
find_names <- function(wanted, have) {
  if (identical(wanted, have)) return(seq_along(wanted))
  wanted <- as_utf8(wanted)
  have <- as_utf8(have)
  exact <- match(wanted, have)
  if (!anyNA(exact) || !all(validUTF8(c(wanted, have)))) return(exact)
  find_mangled(wanted, have) %||% find_numbered(wanted, have) %||% exact
}

# Find as many unit names as can be found, where each side may have units of its own.
# Gives an integer: the position in `have` of each of `wanted`, or `NA`.
find_some <- function(wanted, have) {
  at <- find_names(wanted, have)
  both <- as_utf8(c(wanted, have))
  if (!anyNA(at) || !all(validUTF8(both))) return(at)
  keys <- list(list(make.names(wanted), have), list(wanted, make.names(have)))
  if (all(grepl("^X?[0-9]+$", both))) {
    keys <- list(lapply(list(wanted, have), sub, pattern = "^X?0*", replacement = ""))
  }
  for (key in keys) {
    found <- match(key[[1L]], key[[2L]])
    distinct <- !anyDuplicated(key[[1L]]) && !anyDuplicated(key[[2L]])
    if (distinct && sum(is.na(found)) < sum(is.na(at))) at <- found
  }
  at
}

# Find names where one side has been through `make.names()`.
# Gives integer positions, or `NULL` unless all are certain.
find_mangled <- function(wanted, have) {
  # The suffixes that part colliding names depend on their order, so they count only in that order.
  in_order <- identical(make.names(wanted, unique = TRUE), have) ||
    identical(make.names(have, unique = TRUE), wanted)
  if (in_order) return(seq_along(wanted))
  match_keys(make.names(wanted), have) %||% match_keys(wanted, make.names(have))
}

# Find numeric identifiers, of which a reader may have dropped leading zeros.
# Gives integer positions, or `NULL` unless all are certain.
find_numbered <- function(wanted, have) {
  if (!all(grepl("^X?[0-9]+$", c(wanted, have)))) return(NULL)
  match_keys(sub("^X?0*", "", wanted), sub("^X?0*", "", have))
}

# Match keys one to one. Gives integer positions, or `NULL` if a key is absent or repeats.
match_keys <- function(wanted, have) {
  at <- match(wanted, have)
  if (!anyNA(at) && !anyDuplicated(at) && !anyDuplicated(have)) at
}

# Do two sets of names list the same units, in any order? a, b: character or `NULL`.
same_units <- function(a, b) {
  length(a) > 0L && length(a) == length(b) && !anyNA(find_names(a, b)) && !anyNA(find_names(b, a))
}

# Are these the labels that R makes up: 1, 2, ... or V1, V2, ... or X1, X2, ...?
# labels: character or `NULL`.
is_automatic <- function(labels) {
  prefix <- c("", "V", "X", "...")[match(labels[1L], c("1", "V1", "X1", "...1"))]
  length(prefix) == 1L && !is.na(prefix) && identical(labels, paste0(prefix, seq_along(labels)))
}

# Are these the numbers 1 to n, or 0 to n - 1, out of order? Something without names could then
# follow either their order or their numbers.
# labels: character or `NULL`.
is_shuffled <- function(labels) {
  if (!length(labels) || !is_id_like(labels[1L]) || !is_id_like(labels)) return(FALSE)
  numbers <- as.numeric(labels)
  is.unsorted(numbers) && min(numbers) <= 1 && all(diff(sort(numbers)) == 1)
}

# Can automatic labels be set aside when they meet these names? Not if they could be identifiers of
# the same kind: then position would be a guess.
# automatic, real: character.
yields_to <- function(automatic, real) {
  if (any(automatic %in% real)) return(FALSE)
  digits <- gsub("[^0-9]", "", real, useBytes = TRUE)
  numbers <- as.numeric(digits)
  if (setequal(numbers, seq_along(real)) && is.unsorted(numbers)) return(FALSE)
  automatic[1L] %in% c("V1", "...1") || !all(grepl("^X?[0-9]+$", real, useBytes = TRUE))
}

# Set aside the automatic labels that say nothing about the other names.
# labels: list, character vectors or `NULL`s that should all name the same units. Gives `labels`,
# with `NULL` in place of those set aside.
drop_automatic <- function(labels) {
  automatic <- vapply(labels, is_automatic, NA)
  if (!any(automatic)) return(labels)
  real <- which(!automatic & lengths(labels) > 0L)
  reference <- labels[[c(real, which(automatic))[1L]]]
  for (k in which(automatic)) {
    if (same_units(labels[[k]], reference)) next
    if (!length(real) || yields_to(labels[[k]], reference)) labels[k] <- list(NULL)
  }
  labels
}

# Would an input with these names be matched to the units by position?
# own, units: character or `NULL`.
is_unnamed <- function(own, units) {
  !length(own) || (is_automatic(own) && length(units) > 0L && yields_to(own, units))
}

# Stop unless every unit has a name of its own.
# labels: character or `NULL`. noun: string, what is named, in the singular.
check_labels <- function(labels, arg, noun = "unit") {
  remedy <- paste0("Give every ", noun, " its own name, the same in every input.")
  if (anyNA(labels) || !all(nzchar(labels))) {
    abort(
      c(code(arg), " has ", noun, "s without a name."),
      paste0("At position ", listing(which(is.na(labels) | !nzchar(labels)), ""), "."), remedy
    )
  }
  if (anyDuplicated(labels)) {
    abort(
      c(code(arg), " has ", noun, " names that repeat."),
      paste0("Repeated: ", listing(printable(unique(labels[duplicated(labels)]))), "."), remedy
    )
  }
}

# List the names that only one of two sides has.
# a, b: character. sides: character, how to call the two sides. Gives character: a line for each
# side that has names of its own.
name_differences <- function(a, b, sides) {
  only <- list(unmatched(a, b), unmatched(b, a))
  shown <- vapply(only, function(labels) listing(printable(labels)), "")
  paste0("Only in ", sides, ": ", shown, ".")[lengths(only) > 0L]
}

# The names with no counterpart, mangled or not. a, b: character. Gives character: part of `a`.
unmatched <- function(a, b) {
  a <- iconv(as_utf8(a), "UTF-8", "UTF-8", sub = "byte")
  b <- iconv(as_utf8(b), "UTF-8", "UTF-8", sub = "byte")
  a[!(a %in% c(b, make.names(b)) | make.names(a) %in% b)]
}

# Point out names that differ only in case or spaces.
# a, b: character. Gives a string, or `NULL` if there are none.
spelling_hint <- function(a, b) {
  only_a <- printable(unmatched(a, b))
  only_b <- printable(unmatched(b, a))
  key <- function(x) tolower(gsub("[\\h\\v\ufeff]|\\\\t", "", x, perl = TRUE))
  at <- match(key(only_a), key(only_b))
  first <- which(!is.na(at))[1L]
  if (is.na(first)) return(NULL)
  paste0(
    listing(only_a[first]), " and ", listing(only_b[at[first]]),
    " differ only in case or spaces: see tolower() and trimws()."
  )
}
