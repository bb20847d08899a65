# Usage: Rscript tools/dev/test-some.R <pattern of test files> [the processor that R must be for]
# Runs some of the R tests on the installed package. They must include the comparison with the
# numbers that x86-64 gave.

arguments <- commandArgs(TRUE)
message(R.version.string, " for ", R.version$arch, ", with ", find.package("robustqap"))
stopifnot(is.na(arguments[2L]) || R.version$arch == arguments[2L])
Sys.setenv(NOT_CRAN = "true", TESTTHAT_PARALLEL = "false")
results <- as.data.frame(testthat::test_dir(
  "tests/testthat",
  filter = arguments[[1L]], package = "robustqap", load_package = "installed",
  reporter = "summary", stop_on_failure = FALSE
))
results$failed <- results$failed + results$error
print(rowsum(results[c("passed", "failed", "skipped", "user")] + 0, results$file))
counts <- colSums(results[c("passed", "failed", "skipped")])
writeLines(toString(paste(counts, names(counts))))
compared <- sum(results$passed[results$file == "test-recorded.R"]) > 0L
if (!compared) message("test-recorded.R compared nothing.")
quit(status = counts[["failed"]] > 0L || !compared)
