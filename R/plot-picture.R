# Every plot is described once, as a picture of panels that hold marks. `draw_picture()` shows it in
# base graphics and `gg_picture()` in ggplot2.

# What overlaps differs in lightness, so nothing rests on telling hues apart.
plot_colours <- list(
  bars = "grey77", extreme = "#D55E00", curve = "#08407F", observed = "black", zero = "grey50",
  estimate = "#08407F", pairs = "grey35", grid = "grey92"
)

# Okabe and Ito's colours, which stay apart under colour blindness.
group_colours <- unname(grDevices::palette.colors(9L)[c(6L, 7L, 4L, 8L, 2L, 3L, 1L, 9L)])

# From negative to positive.
heat_colours <- c("#2B7BBA", "#F7F7F7", "#E06A10")

# panels: list from `new_panel()`. caption: character, sentences. ramp: for marks with a `value`, a
# list of its `title` and of the `limit` that gets the strongest colour.
new_picture <- function(panels, caption = NULL, ramp = NULL) {
  marks <- unlist(lapply(panels, `[[`, "marks"), recursive = FALSE)
  groups <- unique(unlist(lapply(marks, function(mark) levels(mark$rows[["group"]]))))
  key <- if (length(groups) > 8L) grDevices::hcl.colors(length(groups), "Dark 3") else group_colours
  list(
    panels = panels, caption = paste(caption, collapse = " "), colours = plot_colours,
    key = stats::setNames(key[seq_along(groups)], groups),
    ramp = if (length(ramp)) c(ramp, list(colours = heat_colours))
  )
}

# marks: list from `new_mark()`, the lowest first. x, y: from `new_axis()`. title: string. detail:
# character, lines under the title.
new_panel <- function(marks, x, y, title = NULL, detail = NULL) {
  marks <- Filter(function(mark) NROW(mark$rows) > 0L, marks)
  list(marks = marks, x = x, y = y, title = title, detail = detail[nzchar(detail)])
}

# values: numeric, all that must be in view. ticks: character, words to write at 1, 2, ... in place
# of numbers. opposite: the same, for the right side of a panel. log: flag.
new_axis <- function(label, values = NULL, ticks = NULL, opposite = NULL, log = FALSE) {
  values <- if (length(ticks)) 0.5 + c(0, length(ticks)) else values[is.finite(values)]
  limits <- range(if (length(values)) values else c(0, 1))
  list(label = label, limits = limits, ticks = ticks, opposite = opposite, log = log)
}

# Things of one kind to draw.
# kind: a name of `base_marks`. ...: their columns: `x`, `y`, `xend` and `yend` as the kind needs;
# `label` for text; `shape`, a `pch`; `alpha`; and in place of `colour` either `group`, a factor, or
# `value`, on the picture's ramp. Rows with no place are dropped. colour, fill: names of
# `plot_colours`; `fill` is the inside of a shape over 20, which is otherwise white.
new_mark <- function(kind, ..., colour = "estimate", fill = NULL, size = 1, lty = 1L) {
  columns <- Filter(Negate(is.null), list(...))
  rows <- list2DF(lapply(columns, rep, length.out = max(lengths(columns)) * all(lengths(columns))))
  placed <- stats::complete.cases(rows[names(rows) %in% c("x", "y", "xend", "yend", "shape")])
  list(
    kind = kind, rows = rows[placed, , drop = FALSE], colour = colour, fill = fill, size = size,
    lty = lty
  )
}

# Estimates with their intervals. One that is unbounded ends in an arrow.
# rows: data frame with `estimate`, `conf.low`, `conf.high` and `position`, and perhaps `group` and
# the flag `hollow`. limits: those of the estimates' axis. upright: flag. Gives a list of marks.
interval_marks <- function(rows, limits, upright = FALSE, size = 1) {
  place <- function(kind, at, end = NULL, ...) {
    where <- list(at, rows$position, end, if (length(end)) rows$position)
    names(where) <- if (upright) c("y", "x", "yend", "xend") else c("x", "y", "xend", "yend")
    do.call(new_mark, c(kind, where, list(group = rows[["group"]], size = size, ...)))
  }
  low <- pmax(rows$conf.low, limits[1L])
  high <- pmin(rows$conf.high, limits[2L])
  arrows <- if (upright) c(118L, 94L) else c(60L, 62L)
  list(
    place("segment", low, high),
    place("point", low, shape = ifelse(low > rows$conf.low, arrows[1L], NA)),
    place("point", high, shape = ifelse(high < rows$conf.high, arrows[2L], NA)),
    place("point", rows$estimate, shape = ifelse(rows[["hollow"]] %||% FALSE, 21L, 19L))
  )
}

# Estimates one below the other.
# rows: as for `interval_marks()`, with a `label` in place of the position. Rows of different groups
# share a label's line. ratios: flag, are they on a log scale, about 1? opposite: character, text to
# the right of each line. Gives a panel.
forest_panel <- function(rows, xlab, ratios = FALSE, opposite = NULL) {
  groups <- nlevels(rows[["group"]])
  line <- if (groups) match(rows$label, unique(rows$label)) else seq_len(nrow(rows))
  rows$position <- max(line) + 1 - line
  if (groups) rows$position <- rows$position - dodge(rows$group)
  labels <- rev(rows$label[!duplicated(line)])
  if (length(labels) <= 10L) labels <- wrap_label(labels, 28L)
  shown <- c(as.double(ratios), unlist(rows[c("estimate", "conf.low", "conf.high")]))
  x <- new_axis(xlab, shown[!ratios | shown > 0], log = ratios)
  if (any(is.infinite(if (ratios) log(shown) else shown))) {
    x$limits <- if (ratios) x$limits^1.2 else 1.2 * x$limits
  }
  guides <- list(
    new_mark("hline", y = seq_along(labels), colour = "grid"),
    new_mark("vline", x = as.double(ratios), colour = "zero", lty = 2L)
  )
  marks <- interval_marks(rows, x$limits, size = if (nrow(rows) > 30L) 0.7 else 1)
  new_panel(c(guides, marks), x, new_axis("", ticks = labels, opposite = rev(opposite)))
}

# How far each group stands from the place that they share. group: a factor. Gives numeric.
dodge <- function(group) 0.6 * ((as.integer(group) - 0.5) / nlevels(group) - 0.5)

# Check the names that a user gives to terms. known: character. Gives named character, or `NULL`.
check_term_labels <- function(labels, known) {
  if (is.null(labels)) return(NULL)
  known <- unique(gsub("`", "", known, fixed = TRUE))
  given <- gsub("`", "", names(labels), fixed = TRUE)
  unknown <- setdiff(given, known)
  if (!is.character(labels) || anyNA(labels) || !length(given) || length(unknown)) {
    abort(
      "`labels` must be text that is named by terms, as in c(km = \"Distance\").",
      if (length(unknown)) paste0("No term is ", listing(unknown), ".") else given(labels),
      paste0("They are ", listing(known, most = 20L), ".")
    )
  }
  stats::setNames(labels, given)
}

# Give terms the user's names, also within interactions, and shorten the others.
# labels: from `check_term_labels()`. Gives character.
term_labels <- function(terms, labels, room = 44L) {
  terms <- gsub("`", "", as.character(terms), fixed = TRUE)
  parts <- strsplit(terms, "(?<=[^:]):(?=[^:])", perl = TRUE)
  parts[terms %in% names(labels)] <- terms[terms %in% names(labels)]
  named <- vapply(parts, function(own) any(own %in% names(labels)), NA)
  terms <- plot_label(terms, room)
  terms[named] <- vapply(parts[named], function(own) {
    paste(ifelse(own %in% names(labels), labels[own], own), collapse = " \u00d7 ")
  }, "")
  terms
}

# Fit terms into a plot. The variables of an interaction are shortened one by one, so that its
# colons stay.
# terms: character. room: integer, the characters that a label may have. Gives character, without
# backticks. Terms that differ keep different labels.
plot_label <- function(terms, room = 44L) {
  terms <- gsub("`", "", terms, fixed = TRUE)
  parts <- strsplit(terms, "(?<=[^:]):(?=[^:])", perl = TRUE)
  variables <- unique(unlist(parts))
  for (k in which(nchar(terms) > room)) {
    own <- parts[[k]]
    # What the short variables leave is shared among the long ones.
    left <- room - length(own) + 1L
    fits <- vapply(seq_len(room), function(most) sum(pmin(nchar(own), most)) <= left, NA)
    short <- shorten_names(variables, max(13L, which(fits)))
    terms[k] <- paste(short[match(own, variables)], collapse = ":")
  }
  terms
}

# Leave out the middle of long names, but not the part that tells them apart.
# names: character, all different. room: integer, at least 13. Gives character, all different.
shorten_names <- function(names, room) {
  size <- nchar(names)
  end <- (room - 3L) %/% 2L
  short <- paste0(substr(names, 1L, room - 3L - end), "...", substring(names, size - end + 1L))
  short <- ifelse(size > room, short, names)
  for (alike in Filter(function(at) length(at) > 1L, split(seq_along(names), short))) {
    differ <- function(k) length(unique(substr(names[alike], k, k))) > 1L
    start <- (room - 6L) %/% 2L
    from <- max(start + 1L, Find(differ, seq_len(max(size[alike]))) - 1L)
    middle <- substr(names[alike], from, from + room - 7L - start)
    short[alike] <- paste0(substr(names[alike], 1L, start), "...", middle, "...")
  }
  ifelse(short %in% short[duplicated(short)], names, short)
}

# Break labels into lines, after a colon or between words where that is possible.
# labels: character. width: integer, the characters that a line may have. Gives character, with line
# breaks.
wrap_label <- function(labels, width) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    size <- nchar(label)
    if (size <= width) return(label)
    # A break any earlier would cost a further line.
    at <- seq(size - (size - 1L) %/% width * width, width)
    rank <- match(substring(label, at, at), c(":", " ", "_", ".", ")"), nomatch = 6L)
    at <- at[order(rank, -at)[1L]]
    paste0(trimws(substr(label, 1L, at)), "\n", wrap_label(substring(label, at + 1L), width))
  })
}
