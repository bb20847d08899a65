#' Refuse work that cannot fit in memory
#' @param doubles Number: how many doubles the work holds at its peak.
#' @return `NULL`, invisibly.
#' @noRd
check_memory <- function(doubles) {
  bytes <- 8 * doubles
  # Asking the system costs more than a small test does.
  if (bytes < 2^25 || bytes <= free_memory()) return(invisible())
  gc()
  free <- free_memory()
  if (bytes > free) refuse_memory(bytes, free)
}

#' Say how much memory is lacking
#' @param bytes Number: what is needed.
#' @param free Number: what there is, or `NULL` if an allocation failed.
#' @return Does not return.
#' @noRd
refuse_memory <- function(bytes, free = NULL) {
  size <- function(x) format(structure(x, class = "object_size"), units = "auto", standard = "SI")
  abort(
    c("This test needs ", if (is.null(free)) "another " else "about ", size(bytes), " of memory."),
    if (is.null(free)) "The system refused it." else paste0("Only ", size(free), " is available."),
    "Use fewer units, terms, `reps` or `threads`, free some memory, or move to a larger machine."
  )
}

#' The memory that this process can still get
#'
#' The least that the machine, a container and `ulimit -v` allow. Only Linux tells; elsewhere the
#' engine finds out when it allocates.
#' @return Number of bytes, possibly `Inf`.
#' @noRd
free_memory <- function() {
  # Room for thread stacks, the allocator's arenas and R's own small objects.
  margin <- 2^27
  limits <- c(
    1024 * system_number("/proc/meminfo", "MemAvailable:"),
    system_number("/sys/fs/cgroup/memory.max", "") -
      system_number("/sys/fs/cgroup/memory.stat", "anon "),
    system_number("/proc/self/limits", "Max address space") -
      1024 * system_number("/proc/self/status", "VmSize:") - margin
  )
  max(0, min(limits, Inf, na.rm = TRUE))
}

#' Read a number from one of the system's status files
#' @param path String.
#' @param label String: how the number's line begins.
#' @return Number; `NA` if there is none, as for "unlimited".
#' @noRd
system_number <- function(path, label) {
  if (file.access(path, 4L) != 0L) return(NA_real_)
  lines <- readLines(path, warn = FALSE)
  rest <- substring(lines[startsWith(lines, label)][1L], nchar(label) + 1L)
  if (grepl("^\\s*[0-9]", rest)) as.numeric(sub("^\\s*([0-9]+).*", "\\1", rest)) else NA_real_
}
