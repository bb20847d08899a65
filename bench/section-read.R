# Reading a file of 5,000 units, against scan() when it is told the layout.

#' Write distances in three layouts, and say how `scan()` reads each
#' @param n Integer: the number of units.
#' @return Named list of lists: the `path`, and the further arguments of `scan()`.
write_layouts <- function(n) {
  units <- paste0("s", seq_len(n))
  digits <- sprintf("0.%04d", 0:9999)
  cells <- function(i, j) digits[1 + (i != j) * ((i * j * 7919 + i + j) %% 9999)]
  write <- function(first, lines_of) {
    path <- tempfile()
    connection <- file(path, "w")
    on.exit(close(connection))
    writeLines(first, connection)
    for (i in seq_len(n)) writeLines(lines_of(as.double(i), seq_len(i - 1L)), connection)
    path
  }
  line <- function(...) paste(c(...), collapse = "\t")
  list(
    "Square, labelled" = list(
      write(line("", units), function(i, before) line(units[i], cells(i, seq_len(n)))),
      what = c(list(""), rep(list(0), n)), skip = 1L
    ),
    "Lower triangle, bare" = list(
      write(character(), function(i, before) line(cells(i, c(before, i))))
    ),
    "A line for each pair" = list(
      write("a\tb\td", function(i, before) {
        paste(units[before], units[i], cells(i, before), sep = "\t", recycle0 = TRUE)
      }),
      what = list("", "", 0), skip = 1L
    )
  )
}

#' Time a call once, and find how much memory R held at most
#' @inheritParams elapsed
#' @return Numeric: seconds and megabytes.
cost <- function(run) {
  before <- sum(gc(reset = TRUE)[, 2L])
  time <- elapsed(run)
  after <- gc()
  c(time, sum(after[, ncol(after)]) - before)
}

n <- 5000L
layouts <- write_layouts(n)
rows <- lapply(layouts, function(layout) {
  on.exit(unlink(layout[[1L]]))
  ours <- cost(function() stopifnot(dim(suppressMessages(read_pairwise(layout[[1L]]))) == n))
  peer <- cost(function() do.call(scan, c(layout, quiet = TRUE)))
  c(
    File = figure(file.size(layout[[1L]]) / 1e6, " MB"), "read_pairwise()" = time_text(ours[1L]),
    "scan()" = time_text(peer[1L]), Ratio = figure(ours[1L] / peer[1L]),
    "Peak memory, in matrices" = figure(ours[2L] / (8 * n^2 / 2^20))
  )
})
cbind(Layout = names(layouts), do.call(rbind, rows))
