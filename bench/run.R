# Times the package and prints the tables of docs/performance.md. Run it on an idle machine.
#
#   make bench                      every section
#   make bench BENCH="peers paths"  some of them: the names of the section-*.R files
#   make bench BENCH=--write        also replace the tables in that page

library(robustqap)
for (file in c("timing.R", "data.R")) source(file.path("bench", file))

available <- sub("^section-(.*)[.]R$", "\\1", list.files("bench", "^section-.*[.]R$"))
arguments <- commandArgs(trailingOnly = TRUE)
wanted <- setdiff(arguments, "--write")
if (!all(wanted %in% available)) stop("The sections are ", toString(available), ".", call. = FALSE)

#' Print a part of the page, and with `--write` put it there
#' @param name String. The part runs from the line `<!-- bench: name -->` to the next blank one.
#' @param lines Character.
#' @return `NULL`, invisibly.
publish <- function(name, lines) {
  mark <- paste("<!-- bench:", name, "-->")
  writeLines(c(mark, lines, ""))
  if (!"--write" %in% arguments) return(invisible())
  page <- readLines("docs/performance.md")
  start <- match(mark, page)
  if (is.na(start)) stop("docs/performance.md lacks the line ", mark, call. = FALSE)
  after <- page[-seq_len(start)]
  after <- after[cumsum(!nzchar(after)) > 0L]
  writeLines(c(page[seq_len(start)], lines, after), "docs/performance.md")
}

options(robustqap.threads = cores)
publish("machine", paste0(describe_machine(), "."))
for (name in if (length(wanted)) wanted else available) {
  set.seed(1)
  path <- file.path("bench", paste0("section-", name, ".R"))
  # Long runs would suggest rotations.
  table <- suppressMessages(source(path, local = new.env())$value, "robustqap_message")
  publish(name, markdown_table(table))
}
