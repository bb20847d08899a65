# Usage: Rscript tools/dev/site.R <output folder>
# Builds the pkgdown site of the installed package. Neither the build nor the site uses the network.

# The reference's groups. A help page goes to the first whose pattern fits its file's name, so
# the last takes any that is new.
tasks <- c(
  "Start here" = "^robustqap-package$",
  "Get your data in" = "^(inputs|read_pairwise|edge_matrix|great_circle)$",
  "Test an association" = "^(qap_test|mrqap_test|clusters|guarded|space)$",
  "Run many tests at once" = "qap_table|qap_correlogram|table",
  "Build a model" = "terms|effects|pair|waves|qap_compare|qap_partition",
  "Read, plot and reuse a result" = "qap-|qap_report|methods|mrqap",
  "Example data" = "ponds|_data$",
  "More" = "."
)

#' Group the help pages by task
#' @param topics Data frame: pkgdown's.
#' @return List: the `reference` of pkgdown's configuration.
reference_index <- function(topics) {
  topics <- topics[!topics$internal, ]
  pages <- sub("[.]Rd$", "", topics$file_in)
  task <- vapply(pages, function(page) which(vapply(tasks, grepl, NA, page))[1L], 0L)
  lapply(sort(unique(task)), function(k) {
    # Patterns that name their pages also put them in order.
    own <- pages[task == k]
    named <- vapply(own, regexpr, 0L, text = tasks[[k]], fixed = TRUE)
    own <- topics$name[task == k][order(named < 0L, named)]
    list(title = names(tasks)[k], contents = as.list(paste0("`", own, "`")))
  })
}

#' Copy the sources, with the pages of docs/ at the top, where pkgdown renders them
#' @return String: the copy's folder.
stage_sources <- function() {
  stage <- tempfile()
  dir.create(file.path(stage, "pkgdown", "assets"), recursive = TRUE)
  parts <- c("DESCRIPTION", "NAMESPACE", "LICENSE", "R", "inst", "man", "vignettes")
  file.copy(parts, stage, recursive = TRUE)
  file.copy("tools/dev/site.js", file.path(stage, "pkgdown", "assets", "pkgdown.js"))
  for (page in Sys.glob(c("*.md", "docs/*.md"))) {
    text <- gsub("](../", "](", readLines(page), fixed = TRUE)
    text <- gsub("](docs/", "](", text, fixed = TRUE)
    text <- gsub("](NEWS.md", "](news/index.html", text, fixed = TRUE)
    text <- gsub("\\]\\(vignettes/([^)]+)[.]Rmd", "](articles/\\1.html", text)
    writeLines(text, file.path(stage, basename(page)))
  }
  stage
}

#' Leave out what pkgdown would download, for which it has no setting
#'
#' That is its scripts, which `site.js` replaces; whether the package is published; and the
#' addresses of other packages' sites.
#' @return `NULL`, invisibly.
build_offline <- function() {
  icons <- function(...) list(fontawesome::fa_html_dependency())
  utils::assignInNamespace("external_dependencies", icons, "pkgdown")
  utils::assignInNamespace("cran_link", function(...) NULL, "pkgdown")
  utils::assignInNamespace("package_urls", function(...) character(), "downlit")
}

output <- commandArgs(TRUE)[[1L]]
unlink(output, recursive = TRUE)
stage <- stage_sources()
yaml::write_yaml(file = file.path(stage, "_pkgdown.yml"), list(
  destination = output, template = list(bootstrap = 5L), news = list(cran_dates = FALSE),
  `llm-docs` = FALSE,
  navbar = list(structure = list(left = c("intro", "reference", "articles", "news"), right = "")),
  reference = reference_index(pkgdown::as_pkgdown(stage)$topics)
))
build_offline()
pkgdown::build_site(stage, preview = FALSE, new_process = FALSE, install = FALSE)
message("Open ", file.path(output, "index.html"))
