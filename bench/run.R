# Times the package and prints the tables of docs/performance.md. Run it on an idle machine.
#
#   make bench                      every section
#   make bench BENCH="peers paths"  some of them: the names of the section-*.R files

library(robustqap)
for (file in c("timing.R", "data.R")) source(file.path("bench", file))

available <- sub("^section-(.*)[.]R$", "\\1", list.files("bench", "^section-.*[.]R$"))
wanted <- commandArgs(trailingOnly = TRUE)
if (!all(wanted %in% available)) stop("The sections are ", toString(available), ".", call. = FALSE)

options(robustqap.threads = cores)
writeLines(describe_machine())
for (name in if (length(wanted)) wanted else available) {
  set.seed(1)
  table <- source(file.path("bench", paste0("section-", name, ".R")), local = new.env())$value
  writeLines(c("", paste("##", name), "", markdown_table(table)))
}
