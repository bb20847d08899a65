# Evaluation with one value for each pair: on the slots of a layout, or on the rows of a table.

# R's own versions would refuse a hole or spell it out; take a category's code for its name; and not
# compare matrices whose categories differ.
plain_values <- function(x) if (inherits(x, c("Date", "POSIXt", "difftime"))) x else as.vector(x)
hole_paste <- function(...) replace(paste(...), Reduce(`|`, lapply(list(...), is.na)), NA)
pairwise_overrides <- function() {
  c(own_functions, list(
    `==` = function(a, b) plain_values(a) == plain_values(b),
    `!=` = function(a, b) plain_values(a) != plain_values(b),
    ifelse = function(test, yes, no) ifelse(test, as.vector(yes), as.vector(no)),
    paste = hole_paste, paste0 = function(...) hole_paste(..., sep = ""),
    poly = function(x, ...) {
      args <- list(x, ...)
      varies <- lengths(args) == length(x) & !vapply(args, is.list, NA)
      if (length(x) == 1L) varies[-1L] <- FALSE
      known <- do.call(stats::complete.cases, args[varies])
      args[varies] <- lapply(args[varies], `[`, known)
      take_rows(do.call(stats::poly, args), ifelse(known, cumsum(known), NA))
    }
  ))
}

# Check what an expression gave for `count` pairs. Gives a vector, a factor or a matrix.
as_pair_values <- function(value, label, count) {
  if (any(NROW(value) != count, !is.atomic(value), is.complex(value))) {
    abort(c(code(label), " must give one number or category for each pair."), given(value))
  }
  if (is.character(value)) factor(value) else value
}

# Evaluate an expression over the keys of some `placed` leaves. Gives a variable.
pairwise_value <- function(expr, label, placed, layout, env) {
  count <- sum(slot_counts(layout))
  idle <- idle_slots(layout)
  slots <- if (length(idle)) seq_len(count)[-idle] else seq_len(count)
  cells <- lapply(placed, function(leaf) take_slots(leaf$make(layout), slots, count))
  value <- evaluate(expr, cells, env, label, pairwise_overrides())
  value <- as_pair_values(value, label, length(slots))
  named <- colnames(value) %in% names(placed)
  if (any(named)) {
    colnames(value)[named] <- vapply(placed[colnames(value)[named]], `[[`, "", "label")
  }
  if (!length(idle)) return(value)
  take_rows(value, replace(rep(NA_integer_, count), slots, seq_along(slots)))
}

# Refuse a vector that arithmetic would recycle over the pairs, as in `I(a * age)`.
check_constants <- function(expr, label) {
  name <- call_name(expr)
  if (name %in% c("", "quote") || !any(startsWith(all.names(expr), ".matrix"))) return(invisible())
  recycles <- name %in% c("ifelse", "pmin", "pmax", "cbind", "xor", "atan2", "paste", "paste0") ||
    (name != "%in%" && !grepl("^[[:alpha:](]", name))
  for (part in as.list(expr)[-1L]) {
    varies <- any(startsWith(all.names(part), ".matrix"))
    size <- if (recycles && !varies) length(try(eval(part, baseenv()), silent = TRUE)) else 1L
    if (size != 1L) {
      abort(
        c(code(label), " combines a matrix with ", size, " values that are not one for each pair."),
        remedy = "Turn one value for each unit into a matrix with sender(), receiver() or same()."
      )
    }
    check_constants(part, label)
  }
}

# Does an expression call `t()` or an attribute term, and so depend on which units a pair has?
uses_units <- function(expr, env = baseenv()) {
  if (!is.call(expr)) return(FALSE)
  own <- call_name(expr) == "t" || is_attribute_term(expr, env)
  own || any(vapply(as.list(expr)[-1L], uses_units, NA, env))
}

# Is an expression computed from the rows of a table of pairs alone?
is_column <- function(expr, scope) {
  if (is.null(scope$pairs) || uses_units(expr, scope$env)) return(FALSE)
  values <- named_values(expr, scope$data, scope$env)
  long <- vapply(values, has_rows, NA, nrow(scope$table))
  any(long) && !any(vapply(values[!long], holds_pairs, NA))
}

# Evaluate an expression on the rows of a table of pairs, as `lm()` would.
# Gives a list of the `column`, with an element or row for each row in use, or else the `value`.
column_value <- function(expr, scope) {
  rows <- scope$pairs$rows
  count <- nrow(scope$table)
  label <- term_text(expr)
  long <- Filter(function(v) has_rows(v, count), named_values(expr, scope$data, scope$env))
  own <- is_column(expr, scope)
  if (!own && any(names(long) %in% names(scope$table))) {
    abort(
      c(code(label), " mixes a column of `data` with a matrix or an attribute term."),
      remedy = "Combine them by arithmetic, or compute the result as a column before the call."
    )
  }
  if (length(rows) < count) long <- lapply(long, take_rows, rows)
  functions <- if (own) pairwise_overrides() else own_functions
  value <- evaluate(expr, c(long, scope$data), scope$env, label, functions)
  if (length(rows) < count && has_rows(value, count)) value <- take_rows(value, rows)
  # poly() of two rows is square, and yet no matrix of pairs.
  basis <- own && call_name(expr) %in% c("poly", "ns", "bs")
  if (!basis && !has_rows(value, length(rows))) return(list(value = value))
  list(column = as_pair_values(value, label, length(rows)))
}

# Take the rows in use of an input's value for each row of a table of pairs.
row_values <- function(value, input, scope) {
  count <- nrow(scope$table)
  if (!has_rows(value, count)) {
    abort(
      c(code(input$label), " must have a value for each row of `data`."),
      paste0("It has ", length(value), " for ", count, " rows."),
      "For a value per unit, named by unit, use a term such as same(), absdiff() or sender()."
    )
  }
  as_pair_values(take_rows(value, scope$pairs$rows), input$label, length(scope$pairs$rows))
}
