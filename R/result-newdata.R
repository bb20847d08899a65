# A regression's variables and columns for other pairs.

# The linear predictor of a regression's complete pairs. Gives double.
linear_predictors <- function(x) x[["linear.predictors"]] %||% x$fitted.values

# The linear predictor of other pairs.
# design: matrix from `new_design()`. network: the name of each pair's network, or `NULL`. Networks
# that were fitted without names can be given by position. Gives double.
new_predictors <- function(x, design, network) {
  eta <- drop(design %*% x$coefficients) + attr(design, "offset")
  if (length(x$intercepts) <= 1L) eta else eta + unname(x$intercepts)[fitted_networks(x, network)]
}

# Which of a regression's networks some pairs are in. Gives integer.
fitted_networks <- function(x, network) {
  labels <- network_labels(x$cells$layout)
  at <- if (length(network)) match(label_text(network), labels)
  if (is.numeric(network) && is.null(names(x$cells$layout$names))) {
    at <- match(network, seq_along(labels))
  }
  if (!length(at) || anyNA(at[!is.na(network)])) {
    abort(
      "`newdata` must say which of the fitted networks it holds, as each has its own intercept.",
      paste0("They are ", listing(labels), "."),
      "Name the matrices of each list by them, or give a table of pairs the column that does."
    )
  }
  at
}

# Which of a regression's pairs lie within a cluster? Gives double, or `NULL` without clusters.
fitted_within <- function(x) {
  within <- if (!is.null(x$clusters)) within_clusters(x$cells$layout)
  if (length(x$cells$absent)) within[-x$cells$absent] else within
}

# An environment in which a regression's constants come before the variables of `env`.
constants_in <- function(x, env) list2env(as.list(x$recipe$constants), parent = env)

# The labels of a regression's variables, without its outcome. Gives character.
variable_labels <- function(x) {
  own <- x$recipe$variables
  if (is.null(own)) return(vapply(term_variables(terms(x))[-1L], term_text, ""))
  if (x$recipe$listed) own else own[-1L]
}

# Evaluate a regression's predictors on other data. env: where what they lack is looked up.
# Gives a list: the `values`, named as in `model.frame()`; the `network` of each, by name or
# position; and their `layout`, which is `NULL` where they follow the rows of a table of pairs.
new_pairs <- function(x, newdata, env) {
  study <- new_data_study(x, newdata, env)
  layout <- study$layout
  values <- make_terms(study)
  if (is.null(study$rows)) {
    # Networks without names stand for the fitted ones only if there are as many.
    fitted <- network_labels(x$cells$layout)
    networks <- names(layout$names) %||% if (length(layout$rows) == length(fitted)) fitted
    network <- if (length(networks)) rep(networks, slot_counts(layout))
    return(list(values = values, network = network, layout = layout))
  }
  by <- Find(is.character, c(x$recipe[c("networks", "waves")], "network"))
  at <- unname(table_slots(study$rows, layout))
  values <- lapply(values, take_slots, at, sum(slot_counts(layout)))
  list(values = values, network = newdata[[by]], layout = NULL)
}

# The study of new data: a regression's terms, without its outcome.
new_data_study <- function(x, newdata, env) {
  recipe <- x$recipe
  labels <- variable_labels(x)
  learnt <- attr(terms(x), "predvars") %||% attr(terms(x), "variables")
  # The fit's contrasts are kept, and new data need not have all the categories for C().
  exprs <- lapply(as.list(learnt)[-(1:2)], function(e) if (call_name(e) == "C") e[[2L]] else e)
  listed <- isTRUE(recipe$listed)
  used <- if (listed) labels else c(unlist(lapply(exprs, all.vars)), recipe[["pair"]])
  check_newdata(newdata, used, labels)
  env <- if (listed) baseenv() else constants_in(x, env)
  if (listed) {
    # Not all text can be a name in every locale.
    plain <- make.unique(iconv(as_utf8(labels), "UTF-8", "ASCII", "byte"))
    at <- match(as_utf8(names(newdata)), as_utf8(labels))
    names(newdata)[!is.na(at)] <- plain[at[!is.na(at)]]
    exprs <- lapply(plain, as.name)
  }
  fitted <- list(
    learnt = recipe$learnt, networks = x$n.networks,
    directed = recipe$directed %||% (x$mode != "graph")
  )
  read <- new_data_reading(x, newdata, exprs, env)
  inputs <- Map(new_input, labels, "predictor", read$exprs, list(env), USE.NAMES = FALSE)
  new_study(inputs, read$settings, new_scope(newdata, env, read$pairs, fitted))
}

# Decide whether the rows of new data are pairs, and if so whether their units matter.
# exprs: list, the predictors. Gives a list of those `exprs`, the `settings` and a scope's `pairs`.
new_data_reading <- function(x, newdata, exprs, env) {
  recipe <- x$recipe
  settings <- list(
    mode = if (x$mode == "graph" && is.null(x$call[["mode"]])) "auto" else x$mode,
    diag = x$design$diag, match.units = "shared", waves = if (isTRUE(x$design$waves)) TRUE,
    id = if (isTRUE(recipe[["id"]] %in% names(newdata))) recipe[["id"]]
  )
  of_units <- list(exprs = exprs, settings = settings, pairs = NULL)
  if (!is.data.frame(newdata)) return(of_units)
  leaves <- unlist(lapply(exprs, leaf_expressions, names(newdata)))
  given <- vapply(leaves, term_text, "") %in% names(newdata)
  tabled <- !is.null(recipe[["pair"]])
  if (!any(given, tabled)) return(of_units)
  scope <- new_scope(newdata, env, list(rows = seq_len(nrow(newdata))))
  apart <- Filter(function(leaf) needs_units(leaf, scope), leaves[!given])
  if (!length(apart)) {
    settings[c("mode", "diag", "waves")] <- list("twomode", FALSE, NULL)
    exprs <- lapply(exprs, in_columns, names(newdata))
    return(list(exprs = exprs, settings = settings, pairs = scope$pairs))
  }
  if (!tabled) refuse_column(term_text(apart[[1L]]))
  columns <- c("pair", "networks", "waves")
  settings[c("mode", columns)] <- c(x$mode, recipe[columns])
  list(exprs = exprs, settings = settings, pairs = read_pair_table(newdata, settings))
}

# The parts of a variable that are not evaluated pair by pair, or that some `columns` are named as.
leaf_expressions <- function(expr, columns) {
  if (!is.language(expr)) return(list())
  if (!call_name(expr) %in% pairwise_functions || term_text(expr) %in% columns) return(list(expr))
  unlist(lapply(unname(as.list(expr))[-1L], leaf_expressions, columns))
}

# Write the parts of an expression that some `columns` are named as, such as `absdiff(ph)`, as
# those.
in_columns <- function(expr, columns) {
  if (!is.call(expr)) return(expr)
  if (term_text(expr) %in% columns) return(as.name(term_text(expr)))
  if (call_name(expr) %in% pairwise_functions) expr[-1L] <- lapply(expr[-1L], in_columns, columns)
  expr
}

# Does part of a variable depend on which units a row of a table pairs?
needs_units <- function(leaf, scope) {
  if (is.name(leaf) && !exists(as.character(leaf), scope$env)) return(TRUE)
  value <- peek(leaf, scope)
  uses_units(leaf, scope$env) || (holds_pairs(value) && !has_rows(value, nrow(scope$table)))
}

refuse_column <- function(label) {
  abort(
    c("`newdata` has no column ", code(label), "."), "Each of its rows is taken as a pair.",
    "Add that column, with `check.names = FALSE` if need be, or pass a list of matrices."
  )
}

# Check that new data hold something that the model uses. used, labels: its variables and terms.
check_newdata <- function(newdata, used, labels) {
  own <- if (is.list(newdata)) names(newdata)
  inside <- function(name) any(grepl(name, labels, fixed = TRUE) & grepl("(", name, fixed = TRUE))
  if (is_graph(newdata) || any(own %in% used) || any(vapply(own, inside, NA))) return(invisible())
  abort(
    "`newdata` must be a named list or a data frame with variables of the model.",
    if (length(own)) paste0("It has ", code(own), ".") else given(newdata),
    paste0("The model uses ", code(unique(used)), ".")
  )
}

# A regression's columns for other pairs.
# pairs: from `new_pairs()`. own: flag, are they the pairs that were fitted? Gives a matrix with a
# column for each coefficient, and the attributes `offset` and `term`, the label of each one's term.
new_design <- function(x, pairs, own = FALSE) {
  listed <- isTRUE(x$recipe$listed)
  terms <- if (!listed) stats::delete.response(terms(x))
  count <- if (is.null(pairs$layout)) NROW(pairs$values[[1L]]) else sum(slot_counts(pairs$layout))
  if (is.null(x$recipe)) check_plain_variables(pairs$values)
  check_memory(2 * count * length(x$coefficients))
  shown <- rownames(attr(terms, "factors")) %||% names(pairs$values)
  values <- Map(as_fitted_kind, pairs$values, names(pairs$values), shown, list(x), count)
  # A comparison for which the fit kept no contrasts was taken as 0 and 1.
  contrasts <- lapply(Filter(is.logical, values), function(value) "contr.treatment")
  contrasts[names(x$recipe$contrasts)] <- x$recipe$contrasts
  found <- design_columns(values, terms, x$intercept, count, contrasts)
  columns <- c(if (has_constant(x)) list(`(Intercept)` = rep(1, count)), found$predictors)
  # New pairs are taken to join two clusters.
  if (!within_term %in% names(found$terms) && within_term %in% names(x$coefficients)) {
    columns[[within_term]] <- pairs$within %||% numeric(count)
  }
  absent <- setdiff(names(x$coefficients), names(columns))
  if (length(absent)) {
    abort(
      c("The new data give no column for ", code(absent), "."),
      paste0("They give ", code(names(columns)), "."), "Give each variable the type that it had."
    )
  }
  dropped <- setdiff(names(columns), c(names(x$coefficients), x$recipe$absorbed))
  if (length(dropped) && !own) {
    abort(
      c("The fit has no coefficient for ", code(dropped), ", so it cannot predict for new data."),
      "The pairs that would give one were left out, as their outcome is certain.",
      "Set those pairs to NA and fit the model without that term, to predict for the others."
    )
  }
  at <- match(names(x$coefficients), names(columns))
  term <- c(if (has_constant(x)) "(Intercept)", rep(names(found$terms), lengths(found$terms)))
  term <- c(term, within_term)
  structure(
    unlist(columns[at], use.names = FALSE),
    dim = c(count, length(at)), dimnames = list(NULL, names(columns)[at]),
    offset = Reduce(`+`, values[attr(terms, "offset")], 0), term = term[at]
  )
}

# Give a new variable the type and the categories of the fitted one.
# shown: string, how the names of coefficients write it. count: number, how many pairs there are.
as_fitted_kind <- function(value, label, shown, x, count) {
  levels <- x$recipe$xlevels[[label]]
  if (!is.null(levels)) {
    value <- as.factor(if (is.factor(value)) value else as.vector(value))
    unseen <- setdiff(levels(value)[tabulate(value, nlevels(value)) > 0L], levels)
    if (length(unseen)) {
      abort(
        c(code(label), " has categories that the fit has not seen: ", listing(unseen), "."),
        paste0("It has coefficients for ", listing(levels), "."), "Set the others to NA."
      )
    }
    return(with_levels(value, levels))
  }
  if (is.factor(value) || is.character(value)) {
    abort(c(code(label), " must hold numbers, as it did in the fit."), "It holds categories.")
  }
  if (length(value) > count) return(value)
  named <- c(names(x$coefficients), unlist(strsplit(names(x$coefficients), ":", fixed = TRUE)))
  logical <- label %in% names(x$recipe$contrasts) || paste0(shown, "TRUE") %in% named
  if (logical) as.logical(value) else as.double(value)
}

# Refuse variables for which a result of format 1 lacks what was learnt from the data.
# values: named list of variables.
check_plain_variables <- function(values) {
  learnt <- vapply(values, function(x) is.factor(x) || is.character(x), NA) |
    grepl("\\b(scale|poly|ns|bs)\\(", names(values))
  if (any(learnt)) {
    abort(
      c("This result lacks the categories or the scaling of ", code(names(values)[learnt]), "."),
      "It was stored by an earlier version.", "Fit the model again, as with update()."
    )
  }
}
