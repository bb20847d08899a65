# Usage: Rscript tools/dev/dist.R <tarball from R CMD build> <tarball to write>
# Adds the Rust crates and their credits, so that the package installs without a network.

size_limit <- 10e6

#' Run a program and stop if it fails
#' @param command String.
#' @param ... Strings: its arguments.
#' @param stdout String: a file for its output, or `""` for the console.
#' @return `NULL`, invisibly.
run <- function(command, ..., stdout = "") {
  if (system2(command, shQuote(c(...)), stdout = stdout) != 0L) {
    stop(command, " failed.", call. = FALSE)
  }
}

#' Credit one crate
#' @param crate List: an element of `packages` in cargo's metadata.
#' @return Character: lines of text.
credit <- function(crate) {
  licence <- c(crate[["license"]], sprintf("see the crate's file %s", crate[["license_file"]]))
  if (length(licence) == 0L) stop("The crate ", crate$name, " states no licence.", call. = FALSE)
  authors <- trimws(sub("<.*", "", unlist(crate$authors)))
  authors <- authors[nzchar(authors)]
  if (length(authors) == 0L) authors <- paste("the contributors to", crate$name)
  c(
    "",
    paste(crate$name, crate$version),
    paste("  Authors:", toString(authors)),
    paste("  Licence:", licence[[1L]]),
    sprintf("  Source:  %s", crate$repository)
  )
}

#' Credit every crate that is not the package's own
#' @param manifest String: the path of Cargo.toml.
#' @return Character: lines of text.
credits <- function(manifest) {
  metadata <- tempfile()
  run(
    "cargo", "metadata", "--locked", "--all-features", "--format-version=1",
    "--manifest-path", manifest,
    stdout = metadata
  )
  crates <- Filter(function(crate) !is.null(crate$source), jsonlite::read_json(metadata)$packages)
  c(
    "The source package of robustqap bundles these Rust crates, unchanged, in",
    "src/rust/vendor.tar.xz. Each belongs to its authors and comes under its own licence.",
    unlist(lapply(crates, credit))
  )
}

arguments <- commandArgs(TRUE)
tarball <- arguments[[2L]]
work <- tempfile()
dir.create(work)
run("tar", "-xzf", arguments[[1L]], "-C", work)
setwd(work)

manifest <- "robustqap/src/rust/Cargo.toml"
run("cargo", "vendor", "--quiet", "--locked", "--manifest-path", manifest, stdout = nullfile())
run("tar", "-cf", "robustqap/src/rust/vendor.tar", "vendor")
run("xz", "-9", "robustqap/src/rust/vendor.tar")

writeLines(enc2utf8(credits(manifest)), "robustqap/inst/COPYRIGHTS", useBytes = TRUE)
cat(
  "Copyright: The authors and licences of the bundled Rust crates are in inst/COPYRIGHTS.\n",
  file = "robustqap/DESCRIPTION", append = TRUE
)

run("tar", "-czf", tarball, "robustqap")
size <- file.size(tarball)
if (size >= size_limit) {
  unlink(tarball)
  stop(sprintf("The package takes %.1f MB, over %g MB.", size / 1e6, size_limit / 1e6))
}
cat(sprintf("Wrote %s (%.1f MB)\n", tarball, size / 1e6))
