# A formula is evaluated on two levels. These functions get one value for each pair, as in lm(), so
# that their matrices are matched by name first and the diagonal plays no part. Any other call is
# evaluated as it stands and must give a matrix, or a constant.
pairwise_functions <- c(
  "(", "I", "+", "-", "*", "/", "^", "%%", "%/%", "==", "!=", "<", ">", "<=", ">=", "&", "|", "!",
  "%in%", "xor", "abs", "sign", "sqrt", "floor", "ceiling", "trunc", "round", "signif", "exp",
  "log", "log2", "log10", "log1p", "expm1", "cos", "sin", "tan", "acos", "asin", "atan", "cosh",
  "sinh", "tanh", "acosh", "asinh", "atanh", "qlogis", "plogis", "ifelse", "pmin", "pmax", "is.na",
  "as.numeric", "as.double", "as.integer", "as.logical", "factor", "as.factor", "ordered",
  "relevel", "C", "cut", "interaction", "scale", "rank", "poly", "ns", "bs", "offset", "cbind",
  "mean", "median", "sd", "var", "min", "max", "range", "sum", "quantile", "IQR", "mad", "pnorm",
  "qnorm", "atan2", "findInterval", "droplevels", "as.character", "paste", "paste0", "as.vector"
)

# Evaluate one variable of a formula on the pairs.
# expr: an expression from `extract_leaves()`. frame: list from `input_variables()`, with `values`
# and `labels` named by placeholder. Gives a vector, factor or matrix with an element or row for
# each slot.
pairwise_value <- function(expr, label, frame, env) {
  if (is.name(expr)) return(frame$values[[as.character(expr)]])
  used <- frame$values[names(frame$values) %in% all.names(expr)]
  idle <- idle_slots(frame$layout)
  slots <- seq_len(sum(slot_counts(frame$layout)))
  if (length(idle)) slots <- slots[-idle]
  cells <- lapply(used, function(x) if (is.factor(x)) x[slots] else .subset(x, slots))
  check_constants(expr, label)
  value <- evaluate(expr, c(cells, pairwise_overrides), env, label)
  if (any(NROW(value) != length(slots), !is.atomic(value), is.complex(value))) {
    abort(c(code(label), " must give one number or category for each pair."), given(value))
  }
  if (is.character(value)) value <- factor(value)
  named <- colnames(value) %in% names(frame$labels)
  if (any(named)) colnames(value)[named] <- frame$labels[colnames(value)[named]]
  if (!length(idle)) return(value)
  at <- rep(NA_integer_, length(slots) + length(idle))
  at[slots] <- seq_along(slots)
  spread_rows(value, at)
}

# Take rows, and keep what `scale()`, `poly()` and the splines record for `makepredictcall()`.
# value: a vector or matrix. at: integer, which may be `NA`. Gives the same kind of object.
spread_rows <- function(value, at) {
  if (!is.matrix(value)) return(value[at])
  rows <- value[at, , drop = FALSE]
  kept <- setdiff(names(attributes(value)), c("dim", "dimnames"))
  attributes(rows)[kept] <- attributes(value)[kept]
  rows
}

# R's own versions would rank a hole last, refuse one, or spell it out; take a category's code for
# its name; and not compare matrices whose categories differ.
pairwise_overrides <- list(
  `==` = function(a, b) as.vector(a) == as.vector(b),
  `!=` = function(a, b) as.vector(a) != as.vector(b),
  ifelse = function(test, yes, no) ifelse(test, as.vector(yes), as.vector(no)),
  paste = function(...) replace(paste(...), Reduce(`|`, lapply(list(...), is.na)), NA),
  paste0 = function(...) pairwise_overrides$paste(..., sep = ""),
  rank = function(x, na.last = "keep", ...) rank(x, na.last = na.last, ...),
  poly = function(x, ...) {
    args <- list(x, ...)
    varies <- lengths(args) == length(x) & !vapply(args, is.list, NA)
    known <- do.call(stats::complete.cases, args[varies])
    args[varies] <- lapply(args[varies], `[`, known)
    spread_rows(do.call(stats::poly, args), ifelse(known, cumsum(known), NA))
  }
)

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
