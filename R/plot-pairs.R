# Beyond this many pairs, cells are shaded in place of points.
most_points <- 5000L

# The pairs with the fitted line along one variable, or along each: types "pairs" and "effects".
# args: from `plot_arguments()`. Gives a list: `lines`, a data frame, and the `picture`.
pairs_data <- function(x, args, env) {
  model <- plotted_model(x, args, env)
  axes <- unique(model$axis[nzchar(model$axis)])
  if (!length(axes)) abort("No variable has one value for each pair, to draw the outcome against.")
  tested <- model$axis[rowSums(model$involved[, names(model$tests), drop = FALSE]) > 0]
  first <- if (args$type == "pairs") c(intersect(tested, axes), axes)[1L] else axes
  sets <- as.list(model$axis[nzchar(model$axis)])
  chosen <- axes[unique(pick_terms(args$terms %||% first, axes, "terms", sets, "variables"))]
  parts <- lapply(chosen, variable_panel, model, args)
  panels <- lapply(parts, `[[`, "panel")
  # A steep curve of counts would flatten the others.
  heights <- range(lapply(panels, function(panel) panel$y$limits))
  for (k in seq_along(panels)[model$link$name != "log"]) panels[[k]]$y$limits <- heights
  lines <- do.call(rbind, lapply(parts, `[[`, "lines"))
  list(lines = lines, picture = new_picture(panels, pairs_caption(x, model, args)))
}

# Say what the points and the band are. Gives sentences.
pairs_caption <- function(x, model, args) {
  linear <- model$link$name == "identity"
  dense <- if (length(model$y) > most_points) ", darker where there are more"
  c(
    if (linear || args$type == "pairs") paste0(count_text(length(model$y)), " pairs", dense, "."),
    if (!linear) "Circles: means of like pairs.",
    if (length(unique(model$axis)) > 1L) "Other terms are at their means.",
    paste0(
      "Band: ", 100 * args$level, "% jackknife interval",
      if (lacks_level(x)) " of the difference from the mean pair",
      if (x$design$kind == "flips") ", which does not allow for space", "."
    ),
    if (isTRUE(x[["correlation"]] != "pearson")) "The line is from least squares, unlike the test."
  )
}

# What these plots need of either kind of result. Gives a list:
# - for each pair: `y`, its fitted `mean`, its `weights`, its `network` and the user's `group`
# - for each variable: its `values`, the terms that it is `involved` in, and the name of its `axis`
# - for each column: its `term`, its coefficient `b` and its mean, `centre`
# - the `tests` of each tested term in words; each network's `level`; the `link`; the `outcome`
# - the functions `design`, of values, and `error`, as from `prediction_error()`, with its `df`.
plotted_model <- function(x, args, env) {
  regression <- inherits(x, "mrqap_test")
  bases <- variable_bases(x)
  extra <- c(stats::setNames(bases, vapply(bases, term_text, "")), .group = args$group[[2L]])
  found <- find_plotted(x, args$data, env, as.list(extra[!duplicated(names(extra))]))
  model <- if (regression) regression_line(x, found) else correlation_line(x, found)
  network <- pair_networks(found)
  level <- network_sums(cbind(model$eta - model$columns %*% model$b, 1), network, found$layout)
  axis <- stats::setNames(nm = names(model$values))
  # What is the same throughout each network has no effect apart from their intercepts.
  axis[vapply(model$values, is_nested, NA, network) | rowSums(model$involved) == 0] <- ""
  axis[vapply(model$values, NCOL, 0L) > 1L] <- ""
  axis[names(bases)] <- vapply(bases, term_text, "")
  phrases <- test_phrases(x, args$level, intervals = args$type == "pairs")
  names(phrases) <- result_tests(x)$term
  tests <- lapply(split(names(model$b), model$term), function(own) {
    if (!regression) return(phrases)
    joint <- names(Filter(function(set) length(own) > 1L && setequal(set, own), x$tested))
    if (all(own %in% unlist(x$tested))) phrases[c(joint, own[length(own) == 1L])]
  })
  c(model, list(
    network = as_categories(network, network_labels(found$layout)), axis = axis,
    tests = Filter(Negate(is.null), tests), centre = colMeans(model$columns), extra = found$extra,
    level = level[, 1L] / pmax(level[, 2L], 1)
  ))
}

# Is a variable the same throughout each network?
is_nested <- function(v, network) {
  NCOL(v) == 1L && all(v == v[match(as.integer(network), as.integer(network))])
}

# What the variables that cannot be drawn alone are made of: km, for `poly(km, 2)` or for
# `km + I(km^2)`. Gives a list of expressions, named by variable.
variable_bases <- function(x) {
  if (inherits(x, "qap_test") || isTRUE(x$recipe$listed) || !length(model_terms(x))) return(list())
  written <- stats::setNames(term_variables(terms(x))[-1L], variable_labels(x))
  is_data <- function(leaf) !all(all.vars(leaf) %in% names(x$recipe$constants))
  bases <- lapply(written, function(expr) unique(Filter(is_data, leaf_expressions(expr, NULL))))
  kind <- vapply(written, call_name, "")
  bases <- lapply(bases[lengths(bases) == 1L & kind != "offset"], `[[`, 1L)
  bases[bases %in% bases[duplicated(bases)] | kind[names(bases)] %in% c("poly", "ns", "bs")]
}

# `fitted_pairs()`; or, where the data are gone, what the result itself keeps.
find_plotted <- function(x, data, env, extra) {
  regression <- inherits(x, "mrqap_test")
  tryCatch(fitted_pairs(x, data, env, extra), robustqap_error = function(error) {
    kept <- if (regression && is.null(data) && !length(extra)) kept_pairs(x)
    kept %||% abort(
      "This plot needs the data of the test, which could not be read again.",
      strsplit(conditionMessage(error), "\n. ")[[1L]][2L],
      paste0("Pass them, as in `data = ", if (regression) "d`." else "list(x = a, y = b)`.")
    )
  })
}

# What `fitted_pairs()` gives, from the columns that a result keeps. `NULL` unless each variable is
# one of them.
kept_pairs <- function(x) {
  labels <- variable_labels(x)
  slopes <- gsub("`", "", names(x$coefficients), fixed = TRUE)
  slopes <- sub("TRUE$", "", if (has_constant(x)) slopes[-1L] else slopes)
  if (is.null(x[["columns"]]) || !all(labels %in% slopes)) return(NULL)
  values <- lapply(stats::setNames(match(labels, slopes), labels), function(k) x$columns[, k])
  design <- new_design(x, list(values = values, within = fitted_within(x)), own = TRUE)
  c(used_cells(x), list(values = c(list(NULL), values), design = design))
}

# A regression's part of `plotted_model()`, with its `columns` and `eta`, less the offset's spread.
regression_line <- function(x, found) {
  values <- found$values[-1L]
  offset <- attr(found$design, "offset")
  involved <- if (isTRUE(x$recipe$listed)) {
    structure(diag(length(values)), dimnames = rep(list(names(values)), 2L))
  } else {
    `rownames<-`(attr(terms(x), "factors")[-1L, , drop = FALSE], names(values))
  }
  list(
    y = round(x$fitted.values + x$residuals, 12L), mean = x$fitted.values, values = values,
    weights = x[["weights"]] %||% rep(1, x[["n"]]), involved = involved, outcome = x$outcome,
    eta = linear_predictors(x) - offset + mean(offset), link = stats::make.link(x$family$link),
    columns = found$design, term = attr(found$design, "term"), b = x$coefficients,
    design = function(values) new_design(x, list(values = values), own = TRUE),
    error = prediction_error(x, found), df = x$df.jackknife
  )
}

# The same for a correlation: least squares of `y` on the controls and `x`.
correlation_line <- function(x, found) {
  y <- as.double(found$values[[1L]])
  names <- make.unique(c(data_names(x)[1L], x$controls))
  values <- stats::setNames(rev(found$values[-1L]), c(names[1L], rev(names[-1L])))
  design <- function(values) vapply(values, as.double, as.double(values[[1L]]))
  columns <- design(values)
  network <- pair_networks(found)
  centred <- apply(cbind(y, columns), 2L, function(v) v - stats::ave(v, network))
  fit <- stats::.lm.fit(centred[, -1L, drop = FALSE], centred[, 1L])
  involved <- structure(diag(length(values)), dimnames = rep(list(names(values)), 2L))
  c(line_jackknife(found, columns, rep(1, length(y)), fit$residuals), list(
    y = y, mean = y - fit$residuals, eta = y - fit$residuals, weights = rep(1, length(y)),
    values = values, involved = involved, outcome = data_names(x)[2L], columns = columns,
    link = stats::make.link("identity"), term = names(values), design = design,
    b = stats::setNames(fit$coefficients, names(values))
  ))
}

# One variable's panel. name: its axis. Gives a list of the `panel` and its `lines`.
variable_panel <- function(name, model, args) {
  own <- names(which(model$axis == name))
  along <- drawn_values(model$extra[[name]] %||% model$values[[name]], name)
  groups <- pair_groups(model, own, args)
  lines <- fitted_lines(model, own, along, groups, args$level)
  marks <- pair_marks(model, along, lines, groups, args$type)
  keys <- levels(groups$colour)
  group <- lines$group <- if (max(lines$line) > 1L) factor(keys[lines$line], keys)
  marks <- c(marks, if (is.factor(along)) {
    position <- lines$x + if (length(group)) dodge(group) else 0
    # In one colour where the pairs around them have their colour.
    shown <- if (model$link$name == "identity") lines[names(lines) != "group"] else lines
    interval_marks(cbind(shown, position), c(-Inf, Inf), upright = TRUE)
  } else {
    ends <- lines[c("conf.low", "conf.high")]
    list(
      new_mark("band", x = lines$x, y = ends[[1L]], yend = ends[[2L]], group = group, alpha = 0.25),
      new_mark("line", x = lines$x, y = lines$estimate, group = group, size = 1.2)
    )
  })
  heights <- unlist(lapply(marks, function(mark) c(mark$rows[["y"]], mark$rows[["yend"]])))
  named <- function(terms) term_labels(terms, args$labels)
  # The highest term of the variables on view is the one whose test the picture shows.
  hidden <- terms_of(model, setdiff(names(model$values), c(own, groups$by)))
  term <- utils::tail(intersect(setdiff(terms_of(model, own), hidden), names(model$tests)), 1L)
  test <- unlist(model$tests[term], use.names = FALSE)
  if (length(term) && term %in% terms_of(model, groups$by)) {
    test <- paste("interaction:", test)
  } else if (length(own) > 1L) {
    test <- paste0(named(term), ": ", test, recycle0 = TRUE)
  }
  x <- new_axis(named(name), lines$x, levels(along))
  list(
    lines = data.frame(term = name, group = group %||% NA, lines[c(2L, 4:6)]),
    panel = new_panel(marks, x, new_axis(named(model$outcome), heights), detail = test)
  )
}

# The terms that some variables are in. Gives character.
terms_of <- function(model, variables) {
  names(which(colSums(model$involved[variables, , drop = FALSE]) > 0))
}

# Make a factor of what is not a number, and of zeros and ones. name: the variable's.
drawn_values <- function(v, name) {
  v <- if (is.factor(v)) droplevels(v) else as.vector(v)
  if (is.numeric(v) && !all(v == 0 | v == 1, na.rm = TRUE)) return(v)
  if (is.factor(v) || is.character(v)) return(as.factor(v))
  words <- as.character(as.vector(0:1, mode(v)))
  as_categories(v + 1L, if (grepl("^same[(][^()]*[)]$", name)) c("different", "same") else words)
}

# How the pairs are told apart: by the user's `group`, else by the first variable that interacts
# with `own`, else by their networks.
# Gives a list: each pair's `colour`, a factor or `NULL`; the number of its `line`; and the
# variable that the lines differ `by`, with the value it is `at` for each.
pair_groups <- function(model, own, args) {
  plain <- setdiff(names(model$values)[vapply(model$values, NCOL, 0L) == 1L], own)
  partner <- Find(function(other) any(terms_of(model, other) %in% terms_of(model, own)), plain)
  name <- if (length(args$group)) term_text(args$group[[2L]]) else partner %||% ""
  v <- model$extra$.group %||% model$values[[name]]
  one <- rep(1L, length(model$y))
  if (is.null(v)) {
    apart <- args$type == "pairs" && nlevels(model$network) %in% 2:8
    line <- if (apart) as.integer(model$network) else one
    return(list(colour = if (apart) model$network, line = line))
  }
  colour <- drawn_values(v, name)
  if (!is.factor(colour)) {
    at <- unique(stats::quantile(v, c(0.1, 0.5, 0.9), names = FALSE, type = 1L, na.rm = TRUE))
    if (length(unique(v)) <= 4L) at <- sort(unique(v))
    nearest <- findInterval(v, (at[-1L] + at[-length(at)]) / 2) + 1L
    colour <- as_categories(nearest, make.unique(short_number(at)))
  } else {
    at <- v[match(seq_len(nlevels(colour)), as.integer(colour))]
  }
  colour <- addNA(colour, ifany = TRUE)
  levels(colour) <- paste0(term_labels(name, args$labels, 20L), ": ", levels(colour))
  by <- intersect(name, plain)
  apart <- length(by) || is_nested(as.integer(colour), model$network)
  list(colour = colour, line = if (apart) as.integer(colour) else one, by = by, at = at)
}

# The prediction along a variable, over the range that each line's pairs cover.
# own: the variables that move with `along`. groups: from `pair_groups()`. Gives a data frame:
# `line`, `x`, `eta`, and on the outcome's scale `estimate`, `conf.low` and `conf.high`.
fitted_lines <- function(model, own, along, groups, level) {
  typical <- lapply(model$values, function(v) {
    if (NCOL(v) > 1L) return(t(colMeans(v)))
    if (is.numeric(v)) mean(v) else v[which.max(tabulate(match(v, v)))]
  })
  held <- !model$term %in% terms_of(model, c(own, groups$by))
  nested <- is_nested(groups$line, model$network)
  even <- is.numeric(along) && length(own) == 1L && identical(as.vector(model$values[[own]]), along)
  do.call(rbind, lapply(sort(unique(groups$line)), function(line) {
    at <- which(groups$line == line)
    at <- at[order(along[at])]
    x <- as.double(along[at])
    steps <- unique(if (is.factor(along)) x else seq(x[1L], x[length(x)], length.out = 101L))
    # Variables that move together take their values from real pairs, so none is computed anew.
    picks <- unique(findInterval(steps, x))
    if (!even) steps <- x[picks]
    values <- lapply(typical, take_rows, rep(1L, length(steps)))
    values[own] <- if (even) list(steps) else lapply(model$values[own], take_rows, at[picks])
    if (length(groups$by)) values[[groups$by]] <- rep(groups$at[line], length(steps))
    design <- matrix(model$design(values), length(steps))
    design[, held] <- rep(model$centre[held], each = length(steps))
    shares <- proportions(tabulate(model$network[if (nested) at else TRUE], length(model$level)))
    eta <- drop(design %*% model$b) + sum(shares * model$level)
    half <- stats::qt((1 + level) / 2, model$df) * model$error(design, shares)
    ends <- list(estimate = eta, conf.low = eta - half, conf.high = eta + half)
    data.frame(line = line, x = steps, eta = eta, lapply(ends, model$link$linkinv))
  }))
}

# The pairs, and for a family the means of like pairs. Each keeps its residual, but moves to its
# line, where the other terms are at their means. Gives a list of marks.
pair_marks <- function(model, along, lines, groups, type) {
  x <- expected <- as.double(along)
  for (line in split(lines, lines$line)) {
    at <- groups$line == line$line[1L]
    eta <- if (nrow(line) > 1L) stats::approx(line$x, line$eta, x[at], rule = 2L)$y else line$eta
    expected[at] <- model$link$linkinv(eta)
  }
  spread <- is.factor(along)
  shift <- if (spread && nlevels(groups$colour)) dodge(groups$colour) else 0
  linear <- model$link$name == "identity"
  # Evenly scattered, without drawing on the user's random numbers.
  jitter <- function(step) (seq_along(x) * step) %% 1 - 0.5
  y <- switch(model$link$name,
    identity = expected + model$y - model$mean, log = expected * model$y / model$mean,
    model$y + 0.05 * jitter(sqrt(2)) * (model$y %in% 0:1)
  )
  scattered <- x + shift + spread * jitter(0.618034) * 0.5 / max(1L, nlevels(groups$colour))
  cloud <- if (linear || type == "pairs") list(cloud_mark(scattered, y, groups$colour))
  if (linear) return(cloud)
  count <- min(12, ceiling(sqrt(length(x) / max(groups$line)) / 2))
  bin <- if (spread) x else findInterval(x, stats::quantile(x, seq_len(count - 1) / count))
  bin <- bin + (max(bin) + 1) * groups$line
  apart <- max(groups$line) > 1L
  parts <- cbind(1, x + shift * apart, expected, model$y, model$mean)
  sums <- unname(rowsum(model$weights * parts, bin))
  means <- sums[, 3L] / sums[, 1L] * sums[, 4L] / sums[, 5L]
  c(cloud, list(new_mark(
    "point", x = sums[, 2L] / sums[, 1L] + 0.08 * spread, shape = 21L, size = 0.9,
    y = if (model$link$name == "log") means else pmin(means, 1),
    group = if (apart) groups$colour[match(sort(unique(bin)), bin)]
  )))
}

# A point for each pair; or, for many, cells that are shaded by the logarithm of their count.
cloud_mark <- function(x, y, group) {
  if (length(x) <= most_points) {
    return(new_mark(
      "point", x = x, y = y, group = group, shape = 16L, colour = "pairs",
      alpha = min(0.8, 10 / sqrt(length(x))), size = max(0.5, min(1, 18 / sqrt(length(x))))
    ))
  }
  sides <- lapply(list(x, y), function(v) seq(min(v), max(v), length.out = 71L))
  cell <- Map(findInterval, list(x, y), sides, all.inside = TRUE)
  key <- cell[[1L]] + 70L * (cell[[2L]] - 1L) + 4900L * (as.integer(group %||% 1L) - 1L)
  counts <- tabulate(key)
  at <- match(which(counts > 0L), key)
  new_mark(
    "rect", x = sides[[1L]][cell[[1L]][at]], xend = sides[[1L]][cell[[1L]][at] + 1L],
    y = sides[[2L]][cell[[2L]][at]], yend = sides[[2L]][cell[[2L]][at] + 1L], group = group[at],
    alpha = 0.08 + 0.6 * log(counts[key[at]]) / log(max(counts, 2)), colour = "pairs"
  )
}
