# Writes man/ and NAMESPACE. With --check, fails if they differ from what would be written.

#' Run roxygen on the R sources alone, which spares a build of the engine
#' @param root String: the package's folder.
#' @return `NULL`, invisibly.
document <- function(root) roxygen2::roxygenise(root, load_code = "source")

#' Read what roxygen generates
#' @inheritParams document
#' @return A list of lines, named by file.
generated <- function(root) {
  files <- c("NAMESPACE", file.path("man", list.files(file.path(root, "man"), "[.]Rd$")))
  lapply(stats::setNames(file.path(root, files), files), readLines)
}

#' Stop unless man/ and NAMESPACE are current
#' @return `NULL`, invisibly.
check_current <- function() {
  recorded <- read.dcf("DESCRIPTION", "RoxygenNote")[[1L]]
  installed <- utils::packageDescription("roxygen2")$Version
  if (!identical(recorded, installed)) {
    message("Skipped: man/ was written by roxygen2 ", recorded, ", and this is ", installed, ".")
    return(invisible())
  }
  copy <- tempfile()
  dir.create(copy)
  file.copy(intersect(c("DESCRIPTION", "R", "man", "inst"), dir()), copy, recursive = TRUE)
  unlink(Sys.glob(file.path(copy, "man", "*.Rd")))
  suppressMessages(utils::capture.output(document(copy)))
  old <- generated(".")
  new <- generated(copy)
  stale <- Filter(function(file) !identical(old[[file]], new[[file]]), names(c(old, new)))
  if (length(stale) > 0L) {
    stop("Out of date: ", toString(unique(stale)), ". Run `make docs`.", call. = FALSE)
  }
  message("man/ and NAMESPACE are current.")
}

if ("--check" %in% commandArgs(TRUE)) check_current() else document(".")
