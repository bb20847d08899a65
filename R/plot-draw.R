# Show a picture in base graphics. A single panel stays within the user's own layout.
# options: list, the user's arguments for `plot.default()`.
draw_picture <- function(picture, options) {
  picture <- recolour(picture, options[["col"]])
  count <- length(picture$panels)
  per_page <- min(count, 6L)
  several <- count > 1L
  # Setting mfrow resets cex and mex, so they are restored after it.
  old <- graphics::par(c(if (several) c("mfrow", "cex", "mex", "oma"), "mar", "mgp"))
  on.exit(graphics::par(old))
  columns <- c(1L, 2L, 3L, 2L, 3L, 3L)[per_page]
  rows <- ceiling(per_page / columns)
  if (several) graphics::par(mfrow = c(rows, columns), cex = 0.9 - 0.12 * rows)
  width <- graphics::par(if (several) "din" else "fin")[1L]
  caption <- strwrap(options[["sub"]] %||% picture$caption, max(60, 2.7 * width / line_inches()))
  foot <- 0.85 * sum(nzchar(caption)) + 0.3
  if (several) graphics::par(oma = c(foot, 0, 0, 0))
  if (count > per_page && grDevices::dev.interactive()) {
    asked <- grDevices::devAskNewPage(TRUE)
    on.exit(grDevices::devAskNewPage(asked), add = TRUE)
  }
  for (k in seq_len(count)) {
    below <- draw_panel(picture$panels[[k]], picture, options, foot * !several)
    lines <- 0.85 * (seq_along(caption) - 1L) + below * !several
    if ((k - 1L) %% per_page == 0L) draw_text(caption, 1L, lines, several)
  }
}

# Put the user's colours in a picture. col: the argument, or `NULL`.
recolour <- function(picture, col) {
  if (is.null(col)) return(picture)
  dark <- grDevices::adjustcolor(col, red.f = 0.6, green.f = 0.6, blue.f = 0.6)
  picture$colours[c("estimate", "bars", "extreme")] <- list(col, col, dark)
  picture$key[] <- rep_len(col, length(picture$key))
  if (length(picture$ramp)) picture$ramp$colours <- col
  picture
}

# Draw one panel. foot: number, lines to leave for a caption. Gives the line where they begin.
draw_panel <- function(panel, picture, options, foot) {
  figure <- graphics::par("fin")
  title <- options[["main"]] %||% wrap_label(panel$title, max(28, 1.6 * figure[1L] / line_inches()))
  groups <- unique(unlist(lapply(panel$marks, function(mark) levels(mark$rows[["group"]]))))
  details <- max(lengths(lapply(picture$panels, `[[`, "detail")))
  heads <- 0.9 * details + 1.1 * (length(picture$key) > 0L) + 0.2
  top <- heads + 0.8 + if (length(title)) 0.3 + sum(lengths(strsplit(format(title), "\n"))) else 0
  height <- figure[2L] - (top + foot + 3.1) * line_inches()
  left <- tick_room(panel$y$ticks, height, 0.4 * figure[1L], 3.3)
  right <- tick_room(panel$y$opposite, height, figure[1L] / 4, if (length(picture$ramp)) 4.5 else 1)
  width <- figure[1L] - (left$margin + right$margin) * line_inches()
  ticks <- panel$x$ticks
  level <- all(graphics::strwidth(ticks, "inches") < 0.9 * width / length(ticks))
  below <- tick_room(if (!level) ticks, width, figure[2L] / 5, 1.9)
  named <- nzchar(format(options[["xlab"]] %||% panel$x$label)[1L])
  bottom <- below$margin + 1.2 * named
  graphics::par(mar = c(bottom + foot, left$margin, top, right$margin), mgp = c(2.1, 0.6, 0))
  draw_frame(panel, options[!names(options) %in% c("main", "sub", "col", "xlab")])
  graphics::title(xlab = options[["xlab"]] %||% panel$x$label, line = below$margin)
  for (mark in panel$marks) draw_mark(mark, picture)
  draw_ticks(1L, ticks, below$size, if (level) 1L else 2L)
  draw_ticks(2L, panel$y$ticks, left$size)
  draw_ticks(4L, panel$y$opposite, right$size)
  if (length(title)) {
    size <- fitting_size(title, 1, centred_room(), font = 2L)
    graphics::title(title, line = heads + 0.3, cex.main = size)
  }
  draw_text(panel$detail, 3L, heads - 0.9 * seq_along(panel$detail))
  if (length(groups)) draw_key(picture$key[groups])
  if (length(picture$ramp)) draw_ramp(picture$ramp)
  bottom
}

# Open an empty plot, with the user's `options` in place of the panel's own.
draw_frame <- function(panel, options) {
  worded <- lengths(list(panel$x$ticks, panel$y$ticks)) > 0L
  defaults <- list(
    xlim = panel$x$limits, ylim = panel$y$limits, ylab = panel$y$label,
    log = if (panel$x$log) "x" else "", bty = if (all(worded)) "n" else "l"
  )
  defaults[c("xaxt", "yaxt")[worded]] <- "n"
  defaults[c("xaxs", "yaxs")[worded]] <- "i"
  arguments <- c(
    list(x = NA_real_, y = NA_real_, type = "n", xlab = ""), options,
    defaults[!names(defaults) %in% names(options)]
  )
  do.call(graphics::plot.default, arguments, quote = TRUE)
}

# How base graphics draws each kind of mark. r: its rows. col: their colours. m: the mark.
base_marks <- list(
  point = function(r, col, m) {
    graphics::points(r$x, r$y, pch = r$shape, col = col, bg = m$fill, cex = 1.1 * m$size)
  },
  text = function(r, col, m) graphics::text(r$x, r$y, r$label, col = col, cex = 0.85 * m$size),
  segment = function(r, col, m) {
    graphics::segments(r$x, r$y, r$xend, r$yend, col = col, lwd = 2 * m$size)
  },
  rect = function(r, col, m) graphics::rect(r$x, r$y, r$xend, r$yend, col = col, border = NA),
  line = function(r, col, m) graphics::lines(r$x, r$y, col = col, lwd = 2 * m$size),
  band = function(r, col, m) {
    graphics::polygon(c(r$x, rev(r$x)), c(r$y, rev(r$yend)), col = col[1L], border = NA)
  },
  vline = function(r, col, m) graphics::abline(v = r$x, col = col, lty = m$lty, lwd = m$size),
  hline = function(r, col, m) graphics::abline(h = r$y, col = col, lty = m$lty, lwd = m$size)
)

draw_mark <- function(mark, picture) {
  mark$fill <- picture$colours[[mark$fill %||% "none"]] %||% "white"
  joined <- mark$kind %in% c("line", "band") && !is.null(mark$rows[["group"]])
  for (rows in if (joined) split(mark$rows, mark$rows$group, drop = TRUE) else list(mark$rows)) {
    colour <- picture$colours[[mark$colour]]
    if (length(rows[["group"]])) colour <- picture$key[as.character(rows$group)]
    if (length(rows[["value"]])) colour <- ramp_colours(picture$ramp, rows$value)
    if (length(rows[["alpha"]])) {
      parts <- grDevices::col2rgb(rep_len(colour, nrow(rows))) / 255
      colour <- grDevices::rgb(t(parts), alpha = rows$alpha)
    }
    base_marks[[mark$kind]](rows, unname(colour), mark)
  }
}

# The colours of some values. ramp: a picture's. Gives character.
ramp_colours <- function(ramp, values) {
  colours <- grDevices::colorRampPalette(ramp$colours, space = "Lab")(101L)
  colours[51 + round(50 * values / ramp$limit)]
}

# The height of a line of margin, in inches.
line_inches <- function() graphics::par("cin")[2L] * graphics::par("cex") * graphics::par("mex")

# The inches that text may take if it is centred on the plot and must stay within the figure.
centred_room <- function() graphics::par("pin")[1L] + 2 * min(graphics::par("mai")[c(2L, 4L)])

# The size, up to `size`, at which text fits in `room` inches. ...: passed to `strwidth()`.
fitting_size <- function(text, size, room, ...) {
  min(size, 0.95 * room / graphics::strwidth(text, "inches", ...))
}

# Size the words along one side of a plot.
# along, deep: the inches that they may take along the axis, and away from it. plain: the margin
# without words. Gives a list: their `size`, and the `margin` that they need, in lines.
tick_room <- function(ticks, along, deep, plain) {
  if (!length(ticks)) return(list(size = 1, margin = plain))
  spacing <- max(along, 0.1) / length(ticks) / max(graphics::strheight(ticks, "inches"))
  size <- fitting_size(ticks, min(1, spacing / 1.4), deep)
  list(size = size, margin = max(graphics::strwidth(ticks, "inches", size)) / line_inches() + 1)
}

# Write words at 1, 2, ... along an axis. las: as in `par()`.
draw_ticks <- function(side, ticks, size, las = 2L) {
  if (!length(ticks)) return(NULL)
  graphics::axis(
    side, seq_along(ticks), ticks, las = las, tick = FALSE, gap.axis = -1, cex.axis = size,
    line = -0.2
  )
}

# Write small lines of text in a margin, and smaller still if they would not fit.
draw_text <- function(text, side, line, outer = FALSE) {
  if (!length(text)) return(NULL)
  figure <- graphics::par(if (outer) "din" else "fin")[1L]
  size <- fitting_size(text, 0.85, if (side == 1L) figure else centred_room())
  at <- if (side == 1L && !outer) graphics::grconvertX(0.5, "nfc") else NA
  graphics::mtext(text, side, line, outer, at, cex = size * graphics::par("cex"), col = "grey25")
}

# Name the groups above the plot. key: their colours, named.
draw_key <- function(key) {
  entries <- paste0(names(key), "   ")
  size <- fitting_size(paste0("MM", entries, collapse = ""), 0.85, centred_room())
  graphics::legend(
    graphics::grconvertX(0.5, "npc"), graphics::grconvertY(1, "npc"), entries, col = key, pch = 19L,
    horiz = TRUE, bty = "n", xjust = 0.5, yjust = 0.15, xpd = NA, cex = size, text.width = NA
  )
}

# Draw the scale of colours in the right margin.
draw_ramp <- function(ramp) {
  corners <- graphics::par("usr")
  x <- corners[2L] + graphics::xinch(line_inches() * c(0.5, 1.2))
  height <- function(value) mean(corners[3:4]) + diff(corners[3:4]) * value / ramp$limit / 4
  steps <- seq(-ramp$limit, ramp$limit, length.out = 101L)
  fill <- ramp_colours(ramp, steps[-1L])
  y <- height(steps)
  graphics::rect(x[1L], y[-101L], x[2L], y[-1L], col = fill, border = fill, xpd = NA)
  ticks <- Filter(function(tick) abs(tick) <= ramp$limit, pretty(steps, 4L))
  graphics::text(x[2L], height(ticks), format(ticks), pos = 4L, offset = 0.2, cex = 0.8, xpd = NA)
  graphics::mtext(ramp$title, 4L, 3.1, cex = 0.85 * graphics::par("cex"))
}

# Show a picture in ggplot2. data: a data frame, for layers that the user adds. Gives a ggplot.
gg_picture <- function(picture, data = NULL) {
  panels <- picture$panels
  marks <- unlist(recursive = FALSE, lapply(seq_along(panels), function(k) {
    # Gives a panel its limits, and by their middle tells `gg_axis()` which panel it is.
    frame <- new_mark("blank", x = gg_limits(panels[[k]]$x, k), y = panels[[k]]$y$limits)
    lapply(c(list(frame), panels[[k]]$marks), function(mark) {
      replace(mark, "rows", list(cbind(mark$rows, panel = k)))
    })
  }))
  styles <- vapply(marks, function(m) toString(c(m[names(m) != "rows"], names(m$rows))), "")
  layers <- lapply(unname(split(marks, factor(styles, unique(styles)))), gg_layer)
  ramp <- picture$ramp
  ggplot2::ggplot(data) + layers + gg_axis(panels, "x") + gg_axis(panels, "y") +
    ggplot2::scale_alpha_identity() + ggplot2::scale_shape_identity() + list(
    if (length(picture$key)) {
      ggplot2::scale_colour_manual(
        NULL, values = picture$key, aesthetics = c("colour", "fill"),
        guide = ggplot2::guide_legend(ncol = if (length(panels) > 1L) 3L)
      )
    },
    if (length(ramp)) {
      ggplot2::scale_fill_gradientn(
        sub(" ", "\n", ramp$title), colours = ramp$colours, limits = c(-1, 1) * ramp$limit,
        na.value = "white"
      )
    },
    ggplot2::labs(caption = paste(strwrap(picture$caption, 90L), collapse = "\n")),
    ggplot2::theme(plot.caption.position = "plot"), gg_titles(panels)
  )
}

# An axis's limits in panel `k`.
gg_limits <- function(axis, k) axis$limits + c(0, 1e-6 * k * (length(axis$ticks) > 0L))

# One layer for some marks of one style.
gg_layer <- function(marks) {
  m <- marks[[1L]]
  rows <- do.call(rbind, lapply(marks, `[[`, "rows"))
  area <- m$kind %in% c("rect", "band")
  paint <- if (area) "fill" else "colour"
  places <- switch(m$kind,
    rect = c(xmin = "x", xmax = "xend", ymin = "y", ymax = "yend"),
    band = c(x = "x", ymin = "y", ymax = "yend"),
    vline = c(xintercept = "x"), hline = c(yintercept = "y"),
    stats::setNames(nm = c("x", "y", "xend", "yend"))
  )
  columns <- c(places, stats::setNames(nm = c("label", "shape", "alpha")))
  columns <- c(columns, stats::setNames(c("group", "value"), c(paint, paint)))
  columns <- columns[columns %in% names(rows)]
  style <- switch(m$kind,
    blank = , rect = , band = list(), text = list(size = 3.3 * m$size),
    point = list(size = 2.2 * m$size, fill = plot_colours[[m$fill %||% "none"]] %||% "white"),
    vline = , hline = list(linewidth = 0.4 * m$size, linetype = m$lty),
    list(linewidth = 0.7 * m$size)
  )
  if (!paint %in% names(columns) && m$kind != "blank") style[[paint]] <- plot_colours[[m$colour]]
  geom <- getExportedValue("ggplot2", paste0("geom_", sub("band", "ribbon", m$kind)))
  mapping <- do.call(ggplot2::aes, lapply(columns, as.name))
  if (m$kind %in% c("segment", "band")) style$show.legend <- FALSE
  do.call(geom, c(list(mapping, rows), style))
}

# The scale and theme of one axis. side: `"x"` or `"y"`. Gives a list of ggplot2 components.
gg_axis <- function(panels, side) {
  axes <- lapply(panels, `[[`, side)
  axis <- axes[[1L]]
  ticks <- lapply(axes, `[[`, "ticks")
  middles <- vapply(seq_along(axes), function(k) mean(gg_limits(axes[[k]], k * (side == "x"))), 0)
  breaks <- function(limits) {
    own <- ticks[[which.min(abs(middles - mean(limits)))]]
    if (length(own)) stats::setNames(seq_along(own), own) else pretty(limits, 4L)
  }
  labels <- unique(vapply(axes, `[[`, "", "label"))
  untitled <- length(labels) > 1L && is.null(panels[[1L]]$title)
  options <- list(name = if (!untitled && any(nzchar(labels))) paste(labels, collapse = "; "))
  if (any(lengths(ticks))) options[c("breaks", "minor_breaks")] <- list(breaks, NULL)
  if (all(lengths(ticks))) options$expand <- c(0, 0)
  if (length(axis$opposite)) options$sec.axis <- ggplot2::dup_axis(labels = axis$opposite)
  letters <- max(vapply(ticks, function(own) length(own) * max(0, nchar(own)), 0))
  turned <- side == "x" && letters * min(length(axes), 3L) > 70
  options$guide <- ggplot2::guide_axis(check.overlap = !any(lengths(ticks)), angle = if (turned) 90)
  scale <- paste0("scale_", side, if (axis$log) "_log10" else "_continuous")
  text <- ggplot2::element_text(size = ggplot2::rel(min(1, max(0.6, 28 / max(lengths(ticks))))))
  list(
    do.call(getExportedValue("ggplot2", scale), options),
    do.call(ggplot2::theme, stats::setNames(list(text), paste0("axis.text.", side)))
  )
}

# The text above the panels. ggplot2 cuts off what is too wide for a strip, so its lines are made
# for a plot of seven inches. Gives a list of ggplot2 components.
gg_titles <- function(panels) {
  lines <- function(text) if (length(text)) paste(text, collapse = "\n")
  if (length(panels) == 1L) {
    return(ggplot2::labs(title = panels[[1L]]$title, subtitle = lines(panels[[1L]]$detail)))
  }
  columns <- if (length(panels) == 3L) 3L else min(ceiling(sqrt(length(panels))), 4L)
  width <- 88L %/% columns
  strips <- vapply(panels, function(panel) {
    detail <- strwrap(gsub(" = ", "~=~", panel$detail, fixed = TRUE), width + 1L)
    lines(c(wrap_label(panel$title %||% panel$x$label, width), gsub("~=~", " = ", detail)))
  }, "")
  shared <- length(unique(lapply(panels, `[[`, "y"))) == 1L
  small <- ggplot2::element_text(size = ggplot2::rel(0.7), margin = ggplot2::margin(2, 0, 2, 0))
  list(
    ggplot2::facet_wrap(
      "panel", ncol = columns, scales = if (shared) "free_x" else "free",
      labeller = ggplot2::as_labeller(stats::setNames(strips, seq_along(strips)))
    ),
    ggplot2::theme(legend.position = "bottom"),
    if (columns > 2L && length(panels[[1L]]$title)) ggplot2::guides(y = ggplot2::guide_none()),
    if (columns > 3L) ggplot2::theme(strip.text = small)
  )
}
