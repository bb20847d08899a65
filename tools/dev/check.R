# Usage: Rscript tools/dev/check.R <tarball> <output folder> [options of R CMD check]
# Runs R CMD check without the network. Fails on an error, a warning or a note not explained here.

explained_notes <- c(
  "installed package size" = "the library holds the Rust engine and its linear algebra.",
  "CRAN incoming feasibility" = "it names the maintainer and the size of the bundled crates.",
  "package dependencies" = "some packages for which this one only has methods are not installed."
)

#' Keep R CMD check from asking CRAN about dependencies or a server about the time
#' @return `NULL`, invisibly.
stay_offline <- function() {
  repository <- tempfile()
  dir.create(file.path(repository, "src", "contrib"), recursive = TRUE)
  file.create(file.path(repository, "src", "contrib", "PACKAGES"))
  profile <- tempfile()
  address <- paste0("file://", repository)
  writeLines(sprintf("options(repos = c(CRAN = %s))", deparse(address)), profile)
  Sys.setenv(
    R_PROFILE_USER = profile,
    `_R_CHECK_XREFS_REPOSITORIES_` = address,
    `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false",
    `_R_CHECK_SYSTEM_CLOCK_` = "false"
  )
}

#' Judge the findings of R CMD check
#' @param folder String: the `.Rcheck` folder.
#' @return Logical: whether all are acceptable.
judge_findings <- function(folder) {
  found <- tools::check_packages_in_dir_details(logs = file.path(folder, "00check.log"))
  found <- found[found$Status %in% c("NOTE", "WARNING", "ERROR", "FAILURE"), ]
  accepted <- found$Status == "NOTE" & found$Check %in% names(explained_notes)
  # Of the notes on dependencies, only a single paragraph on enhanced packages is explained.
  enhances <- grepl("^Packages? which this enhances", found$Output) & !grepl("\n\n", found$Output)
  accepted <- accepted & (found$Check != "package dependencies" | enhances)
  notes <- found$Check[accepted]
  writeLines(sprintf("Expected note on %s: %s", notes, explained_notes[notes]))
  writeLines(sprintf("Not accepted: %s on %s", found$Status[!accepted], found$Check[!accepted]))
  all(accepted)
}

#' Print testthat's report and its counts
#' @inheritParams judge_findings
#' @return Logical: whether tests ran and none failed.
judge_tests <- function(folder) {
  lines <- unlist(lapply(Sys.glob(file.path(folder, "tests", "testthat.Rout*")), readLines))
  lines <- cli::ansi_strip(as.character(lines))
  pattern <- "FAIL ([0-9]+) [|] WARN [0-9]+ [|] SKIP ([0-9]+) [|] PASS ([0-9]+)"
  at <- grep(pattern, lines)
  if (length(at) == 0L) {
    writeLines("The R tests did not run to their end.")
    return(FALSE)
  }
  writeLines(lines[min(at):max(at)])
  counts <- utils::strcapture(pattern, lines[max(at)], list(fail = 0L, skip = 0L, pass = 0L))
  writeLines(sprintf("%d passed, %d failed, %d skipped", counts$pass, counts$fail, counts$skip))
  counts$fail == 0L && counts$pass > 0L
}

arguments <- commandArgs(TRUE)
output <- arguments[[2L]]
unlink(file.path(output, "robustqap.Rcheck"), recursive = TRUE)
dir.create(output, recursive = TRUE, showWarnings = FALSE)
stay_offline()
# The PDF manual would need LaTeX, which is large and adds no check of the code.
flags <- c("--no-manual", paste0("--output=", output), arguments[-(1:2)])
status <- tools::Rcmd(c("check", shQuote(c(flags, arguments[[1L]]))))

folder <- file.path(output, "robustqap.Rcheck")
if (!dir.exists(file.path(folder, "robustqap", "libs"))) {
  writeLines(unlist(lapply(Sys.glob(file.path(folder, "00install.out")), readLines)))
}
passed <- c(status == 0L, judge_findings(folder), judge_tests(folder))
quit(status = !all(passed))
