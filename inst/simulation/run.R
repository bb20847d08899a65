# Runs the simulation studies behind vignette("which-test") and writes their tables.
#
#   Rscript inst/simulation/run.R [study ...] [--quick] [--cores=N] [--out=FOLDER]
#
#   study     the name of a study-*.R file, as in `paper` or `strata`; all of them by default
#   --quick   at most 20 data sets a cell, printed, and written only where --out is given
#   --cores   how many processes to fork (not on Windows); the results do not depend on it
#   --out     the folder for the CSV files; by default results/, beside this script

library(robustqap)
options(robustqap.threads = 1L)

script <- sub("^--file=", "", grep("^--file=", commandArgs(), value = TRUE))
if (length(script) != 1L) stop("Run this file with Rscript.", call. = FALSE)
here <- dirname(gsub("~+~", " ", script, fixed = TRUE))
for (file in list.files(here, "^(harness|generators.*|measures)[.]R$")) {
  source(file.path(here, file))
}

available <- sub("^study-(.*)[.]R$", "\\1", list.files(here, "^study-.*[.]R$"))
request <- read_arguments(commandArgs(trailingOnly = TRUE), available, file.path(here, "results"))

for (name in request$studies) {
  study <- source(file.path(here, paste0("study-", name, ".R")), local = new.env())$value
  tables <- run_study(study, name, request$most, request$cores)
  if (is.null(request$out)) print(tables) else write_tables(tables, request$out)
}
