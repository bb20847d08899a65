# Fails if the files of R/, or the engine's modules, use one another in a circle; or if a file of
# R/ uses a later step than its own.

# The first words of the names of each step's files, in the order in which data moves.
steps <- list(
  ground = c("arguments", "conditions", "text", "memory", "native", "layout"),
  input = c(
    "read", "input", "inputs", "as", "pair", "units", "edge_matrix", "great_circle", "read_pairwise"
  ),
  study = c("terms", "space", "study", "model"),
  run = c("scheme", "spec", "run"),
  result = c("result", "many", "print", "plot", "method"),
  verbs = c(
    "qap_test", "mrqap_test", "qap_table", "qap_correlogram", "qap_report", "qap_compare",
    "qap_partition", "elmer_data", "ponds", "robustqap", "clusters"
  )
)

# A run must know the rules for p-values, to draw what they need and to stop early.
known_to_runs <- c("R/result-adjust.R", "R/result-pvalues.R", "R/result-stopping.R")

#' Which files use the names that other files define
#' @param defined,used List of character, named by file.
#' @return Character matrix: the names that the row's file takes from the column's, or "".
links <- function(defined, used) {
  shared <- function(from, to) {
    if (from == to) "" else toString(intersect(used[[from]], defined[[to]]))
  }
  files <- stats::setNames(nm = names(defined))
  outer(files, files, Vectorize(shared))
}

#' The links among R files. A generic uses its methods, wherever they are.
#' @param files Character.
#' @return As `links()`.
r_links <- function(files) {
  code <- lapply(stats::setNames(nm = files), function(file) {
    Filter(function(x) is.call(x) && identical(x[[1L]], quote(`<-`)), as.list(parse(file)))
  })
  defined <- lapply(code, vapply, function(x) as.character(x[[2L]]), "")
  twice <- unlist(defined)[duplicated(unlist(defined))]
  if (length(twice)) stop("Defined twice: ", toString(twice), call. = FALSE)
  names_in <- function(x) {
    free <- codetools::findGlobals(as.function(list(x[[3L]])))
    everything <- unlist(defined)
    c(free, if ("UseMethod" %in% free) everything[startsWith(everything, paste0(x[[2L]], "."))])
  }
  links(defined, lapply(code, function(x) unlist(lapply(x, names_in))))
}

#' The links among Rust modules, by the paths that start at `crate` or `super`; tests aside
#' @inheritParams r_links
#' @return As `links()`.
rust_links <- function(files) {
  code <- vapply(files, function(file) {
    text <- paste(sub("//.*", "", readLines(file)), collapse = "\n")
    sub("#\\[cfg\\(test\\)\\]\nmod tests \\{.*", "", text)
  }, "")
  found <- function(pattern, text) regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1L]]
  item <- "(?m)^pub(\\(\\w+\\))? (struct|enum|trait|fn|const|static|type) \\K\\w+"
  module <- sub("[.]rs$", "", basename(files))
  defined <- Map(function(text, module) {
    # Functions are imported through their module's name, which `module` stands for.
    c(grep("^[A-Z]", found(item, text), value = TRUE), module)
  }, code, module)
  paths <- "use (crate|super)::[^;]*;|\\b(crate|super)::[\\w:]+"
  used <- Map(function(text, module) {
    # The head of a folder uses its children without such a path.
    children <- if (module == "mod") found("(?m)^(pub )?mod \\K\\w+", text)
    c(children, found("\\w+", paste(found(paths, text), collapse = " ")))
  }, code, module)
  links(defined, used)
}

# Prints those of `links()` that a logical matrix picks. Gives their number.
print_links <- function(names, picked) {
  at <- which(names != "" & picked, arr.ind = TRUE)
  at <- at[order(at[, 1L]), , drop = FALSE]
  files <- rownames(names)
  writeLines(sprintf("%s -> %s: %s", files[at[, 1L]], files[at[, 2L]], names[at]))
  nrow(at)
}

#' Print the links that lie on a circle
#' @param names Matrix from `links()`.
#' @return Integer: how many files lie on one.
report_circles <- function(names) {
  reach <- names != ""
  for (k in seq_len(nrow(reach))) reach <- reach | outer(reach[, k], reach[k, ], `&`)
  print_links(names, t(reach))
  sum(diag(reach))
}

# Prints the links that lead to a later step, and the files that have none. Gives their number.
report_steps <- function(names) {
  word <- sub("-.*|[.]R$", "", basename(rownames(names)))
  step <- rep(seq_along(steps), lengths(steps))[match(word, unlist(steps))]
  unknown <- rownames(names)[is.na(step)]
  writeLines(sprintf("%s has no step: rename it, or add it in tools/dev/circles.R", unknown))
  earliest_user <- replace(step, rownames(names) %in% known_to_runs, match("run", names(steps)))
  print_links(names, outer(step, earliest_user, `<`)) + length(unknown)
}

rust <- list.files("src/rust/engine/src", "[.]rs$", recursive = TRUE, full.names = TRUE)
rust <- rust[!basename(rust) %in% c("tests.rs", "testing.rs")]
r <- r_links(list.files("R", "[.]R$", full.names = TRUE))
circling <- c(R = report_circles(r), Rust = report_circles(rust_links(rust)))
writeLines(sprintf("%d %s files lie in circles", circling, names(circling)))
astray <- report_steps(r)
writeLines(sprintf("%d R files or links are out of step", astray))
quit(status = any(c(circling, astray) > 0L))
