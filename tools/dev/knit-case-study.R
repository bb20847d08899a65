# Knits vignettes/case-study.Rmd and its pictures from case-study.Rmd.orig. The package holds none
# of the data, so this runs ahead of time, where elmer_data() can find them.

setwd("vignettes")
options(width = 90L)
knitr::read_chunk("../inst/replication/case-study.R")
knitr::opts_chunk$set(
  error = FALSE, collapse = TRUE, comment = "#>", fig.path = "case-study-", dpi = 96L
)
invisible(knitr::knit("case-study.Rmd.orig", "case-study.Rmd", quiet = TRUE))
