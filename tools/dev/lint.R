# Lints all R code in the checkout, and fails on any lint.

#' The names that a script assigns at its top level
#' @param file String.
#' @return Character.
assigned_names <- function(file) {
  assigns <- function(x) is.call(x) && identical(x[[1L]], quote(`<-`)) && is.name(x[[2L]])
  vapply(Filter(assigns, as.list(parse(file))), function(x) as.character(x[[2L]]), "")
}

# lintr's measure of complexity is slow. An `if` adds one to it and any other branch at most four,
# so code with few of them cannot pass the limit of 15, and is not measured.
sparing <- function(linter) {
  force(linter)
  tokens <- c("FOR", "WHILE", "REPEAT", "BREAK", "NEXT", "AND2", "OR2")
  lintr::Linter(function(source_expression) {
    parsed <- source_expression$parsed_content
    most <- 1 + sum(parsed$token == "IF", 4 * (parsed$token %in% tokens | parsed$text == "return"))
    if (most <= 15) list() else linter(source_expression)
  })
}

#' Lint the files of one folder
#'
#' Scripts source their neighbours and tests use their helpers, which lintr cannot follow. It is
#' told of those names, so that it still reports the ones defined nowhere.
#' @param files Character: paths in one folder.
#' @return Integer: how many lints were printed.
lint_folder <- function(files) {
  folder <- dirname(files[[1L]])
  shared <- if (folder != "R") grep("[.][Rr]$", files, value = TRUE)
  known <- character()
  if (startsWith(folder, "tests")) {
    shared <- shared[!startsWith(basename(shared), "test-")]
    known <- getNamespaceExports("testthat")
  }
  known <- unique(c(known, unlist(lapply(shared, assigned_names))))
  stubs <- lapply(stats::setNames(nm = known), function(name) function(...) NULL)
  attach(stubs, name = "neighbours", warn.conflicts = FALSE)
  on.exit(detach("neighbours"))
  lints <- unlist(parallel::mclapply(files, lintr::lint, linters), recursive = FALSE)
  for (lint in lints) print(lint)
  length(lints)
}

# Loaded here too, and not only in the forks, since it prints the lints.
invisible(loadNamespace("lintr"))
options(lintr.linter_file = normalizePath(".lintr"))
linters <- eval(str2lang(read.dcf(".lintr", "linters")[[1L]]), asNamespace("lintr"))
linters$cyclocomp_linter <- sparing(linters$cyclocomp_linter)
folders <- c("R", "tests", "inst", "tools", "bench", "vignettes")
files <- list.files(folders, "[.](R|r|Rmd)$", recursive = TRUE, full.names = TRUE)
found <- sum(vapply(split(files, dirname(files)), lint_folder, integer(1L)))
cat(found, "lints in", length(files), "files\n")
quit(status = found > 0L)
