#' Data of the depression case study
#'
#' Face-to-face interaction, friendship and depressive symptoms in two samples of 73 and 50
#' students, collected by Timon Elmer and Christoph Stadtfeld and analysed again by Lei Shi and
#' Peng Ding.
#'
#' The data come from the file `DepressionData/DP.rdata` in Shi and Ding's replication repository,
#' `LeiShi-rocks/Analysis-QAP` on GitHub. That repository states no licence, so this package holds
#' none of the data. `elmer_data()` reads the first of these that is given:
#'
#' 1. `path`;
#' 2. the file named by the environment variable `ROBUSTQAP_ELMER`;
#' 3. a download, kept for later calls in `tools::R_user_dir("robustqap", "cache")`. It is loaded
#'    only if its checksum is right. Delete that folder to remove it.
#'
#' Your own copy is checked for its shape, not its checksum. It is read with [load()], so take it
#' only from a source that you trust.
#'
#' The two age matrices were replaced by random numbers to protect the participants, and are not
#' symmetric. In the first sample only 52 of the 73 students have complete data.
#'
#' `mean_x_friends` is returned as the source has it, and is not quite the product that it is named
#' after: for 47 of the 96 pairs of friends with a depression mean, it holds 1 in place of that
#' mean. Write `depression_mean:friends` in a formula for the product itself.
#'
#' @param path String: where your copy of `DP.rdata` is. `NULL` uses `ROBUSTQAP_ELMER` or the
#'   download.
#' @return A list of three. `sample1` and `sample2` are each a list of numeric matrices with a
#'   labelled row and column per student, to be passed as `data` to [mrqap_test()]:
#'
#'   | Matrix | For each pair of students |
#'   |---|---|
#'   | `interaction` | The outcome: their face-to-face interaction |
#'   | `sample_two` | 1 in the second sample, 0 in the first |
#'   | `one_female` | At least one is female |
#'   | `both_female` | Both are female |
#'   | `age_mean` | Mean age, centred |
#'   | `age_similarity` | Similarity in age |
#'   | `one_organisation` | One is in the student organisation |
#'   | `same_status` | They have the same student status |
#'   | `friends` | They are friends |
#'   | `depression_mean` | Mean depression score |
#'   | `depression_similarity` | Minus the absolute difference in depression score |
#'   | `mean_x_similarity` | `depression_mean` times `depression_similarity` |
#'   | `mean_x_friends` | The source's `depression_mean` times `friends`: see Details |
#'
#'   `students` is a data frame with a row per student, in the order of the matrices: `sample`
#'   (1 or 2), then the source's own columns.
#' @references Elmer, T. and Stadtfeld, C. (2020). Depressive symptoms are associated with social
#'   isolation in face-to-face interaction networks. *Scientific Reports* 10, 1444.
#'   \doi{10.1038/s41598-020-58297-9}
#'
#'   Shi, L. and Ding, P. (2024). Asymptotic theory of the quadratic assignment procedure for dyadic
#'   data analysis. arXiv:2411.00947.
#' @examples
#' # Runs only where you have named a copy, so that the example never downloads anything.
#' if (nzchar(Sys.getenv("ROBUSTQAP_ELMER"))) {
#'   elmer <- elmer_data()
#'   print(names(elmer$sample1))
#'   print(table(elmer$students$sample))
#' }
#' @export
elmer_data <- function(path = NULL) {
  file <- elmer_file(path, elmer_origin)
  raw <- elmer_load(file)
  problem <- elmer_problem(raw)
  if (!is.null(problem)) elmer_reject(file, problem)

  samples <- Map(elmer_sample, raw$dvs, raw$ivs)
  sizes <- vapply(raw$dvs, nrow, integer(1L))
  list(
    sample1 = samples[[1L]],
    sample2 = samples[[2L]],
    students = data.frame(sample = rep(1:2, sizes), raw$dat, check.names = FALSE)
  )
}

# The address names a commit, so the file behind it and its checksum cannot drift apart.
elmer_origin <- list(
  url = paste0(
    "https://raw.githubusercontent.com/LeiShi-rocks/Analysis-QAP/",
    "6627c6c2e47b62ca9058319b31ef906b889f4755/DepressionData/DP.rdata"
  ),
  md5 = "e8a069d0fff2857e93631e5af0d9b94c"
)

elmer_predictors <- c(
  "sample_two", "one_female", "both_female", "age_mean", "age_similarity", "one_organisation",
  "same_status", "friends", "depression_mean", "depression_similarity", "mean_x_similarity",
  "mean_x_friends"
)

# Find the case study's file, downloading it as a last resort.
# path: string or `NULL`: the user's argument. origin: list of the strings `url` and `md5`: the
# download and its checksum. Gives the path of an existing file, a string named after where it came
# from, for messages.
elmer_file <- function(path, origin) {
  label <- "`path`"
  if (is.null(path)) {
    label <- "`ROBUSTQAP_ELMER`"
    path <- Sys.getenv("ROBUSTQAP_ELMER")
    if (!nzchar(path)) return(c("The download" = elmer_download(origin)))
  }
  if (!is.character(path) || length(path) != 1L || is.na(path)) {
    abort(
      "`path` must be one file name, or NULL.",
      found = paste0("It is of class ", class(path)[[1L]], " and length ", length(path), "."),
      remedy = "Give the location of your copy of DP.rdata."
    )
  }
  if (!utils::file_test("-f", path)) {
    abort(
      c(label, " does not name a file."),
      found = paste(listing(path), if (dir.exists(path)) "is a folder." else "does not exist."),
      remedy = "Give the location of DP.rdata itself, or leave it unset to download the file."
    )
  }
  stats::setNames(path, label)
}

# Download the case study's file unless the cache holds it intact.
# Gives a string: the path of the cached file, whose checksum is right.
elmer_download <- function(origin) {
  cache <- tools::R_user_dir("robustqap", "cache")
  file <- file.path(cache, "DP.rdata")
  if (identical(unname(tools::md5sum(file)), origin$md5)) return(file)

  remedy <- paste("Fetch", origin$url, "yourself and give its location as `path`.")
  dir.create(cache, recursive = TRUE, showWarnings = FALSE)
  # The file takes its real name only once checked, so an interrupted download is never used.
  partial <- tempfile("download-", cache)
  on.exit(unlink(partial))
  message("Downloading the case study's data to ", cache)
  failure <- elmer_failure(utils::download.file(origin$url, partial, mode = "wb", quiet = TRUE))
  if (!is.null(failure)) {
    abort("No `path` was given, and the data could not be downloaded.", failure, remedy)
  }
  md5 <- unname(tools::md5sum(partial))
  if (!identical(md5, origin$md5)) {
    abort(
      "No `path` was given, and the download is not the expected file, so it was discarded.",
      found = paste0("Its MD5 checksum is ", md5, ", not ", origin$md5, "."),
      remedy = c("Try again: a proxy or a broken connection may have altered it.", remedy)
    )
  }
  failure <- elmer_failure(file.rename(partial, file))
  if (!is.null(failure)) {
    abort("No `path` was given, and the download could not be saved.", failure, remedy)
  }
  file
}

# Run a file operation and say why it failed. Base R gives the cause in a warning and follows it
# with a vaguer error, so the first counts.
# operation: an expression, evaluated here. Gives a string, or `NULL` on success.
elmer_failure <- function(operation) {
  causes <- character()
  record <- function(condition) causes <<- c(causes, conditionMessage(condition))
  # Jumping out at the warning would leave the operation's connection open.
  withCallingHandlers(tryCatch(operation, error = record), warning = function(condition) {
    record(condition)
    invokeRestart("muffleWarning")
  })
  if (length(causes) > 0L) causes[[1L]]
}

# Read the objects in the case study's file.
# file: named string, from `elmer_file()`. Gives an environment.
elmer_load <- function(file) {
  raw <- new.env(parent = emptyenv())
  failure <- elmer_failure(load(file, envir = raw))
  if (!is.null(failure)) elmer_reject(file, paste("load() cannot read it:", failure))
  raw
}

# Stop because a file is not the case study's. problem: string, what is wrong with it.
elmer_reject <- function(file, problem) {
  abort(
    c(names(file), " does not hold the case study's data: ", listing(file), "."),
    found = problem,
    remedy = "Use DP.rdata from Shi and Ding's replication repository: see ?elmer_data."
  )
}

# Find the first way in which loaded objects differ in shape from the case study's.
# raw: environment, from `elmer_load()`. Gives a string, or `NULL` when the shape is right.
elmer_problem <- function(raw) {
  lists <- c("dvs", "ivs")
  absent <- setdiff(c(lists, "dat"), names(raw))
  if (length(absent) > 0L) return(paste0("It lacks ", code(absent), "."))
  unpaired <- Find(function(name) !is.list(raw[[name]]) || length(raw[[name]]) != 2L, lists)
  if (!is.null(unpaired)) return(paste(code(unpaired), "is not a list of two samples."))
  problems <- unlist(Map(elmer_sample_problem, raw$dvs, raw$ivs, 1:2), use.names = FALSE)
  if (length(problems) > 0L) return(problems[[1L]])
  students <- sum(vapply(raw$dvs, nrow, integer(1L)))
  if (!is.data.frame(raw$dat) || nrow(raw$dat) != students) {
    paste("`dat` is not a data frame with a row for each of the", students, "students.")
  }
}

# Check the shape of one sample.
# outcome: Any object: the sample's element of `dvs`. predictors: Any object: the sample's element
# of `ivs`. sample: integer, the sample's number. Gives character: the problems, if any.
elmer_sample_problem <- function(outcome, predictors, sample) {
  n <- NROW(outcome)
  fits <- function(m) is.numeric(m) && identical(dim(m), c(n, n))
  if (!fits(outcome)) return(sprintf("`dvs[[%d]]` is not a square numeric matrix.", sample))
  if (!is.list(predictors) || length(predictors) != length(elmer_predictors)) {
    return(sprintf("`ivs[[%d]]` is not a list of twelve predictors.", sample))
  }
  misfits <- which(!vapply(predictors, fits, logical(1L)))
  sprintf("`ivs[[%d]][[%d]]` is not a numeric %d by %d matrix.", sample, misfits, n, n)
}

# Name one sample's matrices and label their units.
# outcome: square numeric matrix. predictors: list of twelve matrices of the same size. Gives a
# named list of thirteen matrices.
elmer_sample <- function(outcome, predictors) {
  units <- rownames(outcome) %||% as.character(seq_len(nrow(outcome)))
  matrices <- lapply(c(list(outcome), predictors), `dimnames<-`, list(units, units))
  stats::setNames(matrices, c("interaction", elmer_predictors))
}
