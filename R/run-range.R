#' Compute a range of the draws in this process
#' @param specs List of specs.
#' @param scheme A scheme.
#' @param first,count Number: how many draws to skip, and how many to compute.
#' @param threads Integer.
#' @param report Function of the number of results so far, over all specs.
#' @return A list with a matrix for each spec: a column for the observed data, then one for each
#'   draw.
#' @noRd
run_range <- function(specs, scheme, first, count, threads, report) {
  values <- if (is.function(specs[[1L]]$measure)) {
    list(run_function(specs[[1L]], scheme, first, count, report))
  } else {
    native_run(specs, scheme$null, first, count, threads, report)
  }
  report(length(specs) * (count + 1))
  values
}

cores <- new.env()

#' The number of threads to use when the user names none
#' @return Integer.
#' @noRd
default_threads <- function() {
  # Counting cores takes longer than a small test, and the count holds for the life of a process.
  key <- c(Sys.getpid(), getOption("mc.cores"))
  if (!identical(cores$key, key)) {
    count <- as.integer(parallelly::availableCores())
    cores$count <- if (nzchar(Sys.getenv("_R_CHECK_PACKAGE_NAME_"))) min(count, 2L) else count
    cores$key <- key
  }
  cores$count
}
