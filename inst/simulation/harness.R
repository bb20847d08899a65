# A study is the value of its file, a list of
#   cells   a data frame with a row for each setting; its column `sets` counts the data sets;
#   trial   a function of one row, which simulates a data set and returns named flags, such as
#           "this test rejected"; a name that starts with "value." holds a number instead;
#   extras  optionally, named functions of a row and its trials, each making one more table;
#   seeds   optionally, the name of another study, to share the data sets of its cells.

#' Read the command line
#' @param args Character.
#' @param available Character: the names of the studies.
#' @param stored String: the folder of the stored results.
#' @return A list: `studies`, character; `most`, the cap on data sets a cell; `cores`, integer; and
#'   `out`, a folder or `NULL`.
read_arguments <- function(args, available, stored) {
  valued <- grepl("^--(cores=[1-9][0-9]*|out=.+)$", args)
  unknown <- setdiff(args[!valued], c(available, "--quick"))
  if (length(unknown)) {
    stop(
      "Cannot read ", toString(unknown), ". Give any of --quick, --cores=N, --out=FOLDER and the ",
      "studies ", toString(available), ".",
      call. = FALSE
    )
  }
  option <- function(prefix, default) {
    given <- args[startsWith(args, prefix)]
    if (length(given)) substring(given[length(given)], nchar(prefix) + 1L) else default
  }
  quick <- "--quick" %in% args
  list(
    studies = if (any(args %in% available)) intersect(args, available) else available,
    most = if (quick) 20L else Inf,
    cores = as.integer(option("--cores=", 1L)),
    out = option("--out=", if (!quick) stored)
  )
}

#' Every combination of some settings
#' @param ... Named vectors. The first varies fastest.
#' @return Data frame.
crossed <- function(...) expand.grid(..., stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE)

#' Seed R's default generators, whatever the user's profile has chosen
#' @param seed Integer.
#' @return `NULL`, invisibly.
use_seed <- function(seed) set.seed(seed, "Mersenne-Twister", "Inversion", "Rejection")

#' A seed that depends on some words alone
#' @param words Character.
#' @return Number.
seed_of <- function(words) {
  step <- function(hash, code) (hash * 257 + code) %% .Machine$integer.max
  Reduce(step, utf8ToInt(paste(words, collapse = "/")), 0)
}

#' What tells a cell from the others
#' @param cell A row of a study's `cells`.
#' @return The row without `sets`.
settings_of <- function(cell) cell[names(cell) != "sets"]

#' Run the trials of one cell
#'
#' Each data set has a seed of its own, which depends on the study, the settings and its number.
#' @param trial Function: see the top of this file.
#' @inheritParams settings_of
#' @param name String: the study's.
#' @param cores Integer.
#' @return A matrix with a row for each data set, less those that the package refused, as it does
#'   where a predictor is constant or separates the ties.
run_cell <- function(trial, cell, name, cores = 1L) {
  use_seed(seed_of(c(name, unlist(settings_of(cell)))))
  seeds <- sample.int(.Machine$integer.max, cell$sets, replace = TRUE)
  settings <- as.list(cell)
  one <- function(seed) {
    use_seed(seed)
    tryCatch(
      suppressWarnings(trial(settings), classes = "robustqap_warning"),
      robustqap_error = conditionMessage
    )
  }
  rows <- parallel::mclapply(seeds, one, mc.cores = cores)
  broken <- vapply(rows, function(row) is.null(row) || inherits(row, "try-error"), NA)
  if (any(broken)) stop("A worker failed. ", rows[broken][[1L]], call. = FALSE)
  refused <- vapply(rows, is.character, NA)
  if (all(refused)) stop("Every data set was refused. ", rows[[1L]], call. = FALSE)
  if (any(refused)) message(sum(refused), " refused, the first with: ", rows[refused][[1L]])
  do.call(rbind, rows[!refused])
}

#' The share of data sets in which each flag was set
#' @inheritParams settings_of
#' @param trials Matrix from `run_cell()`.
#' @return A data frame: the settings, the `measure`, its `rate`, the Monte Carlo standard `error`
#'   of that rate, and the number of data `sets` in which the measure was defined.
rates <- function(cell, trials) {
  flags <- trials[, !startsWith(colnames(trials), "value."), drop = FALSE]
  sets <- colSums(!is.na(flags))
  rate <- colMeans(flags, na.rm = TRUE)
  table <- data.frame(
    settings_of(cell),
    measure = colnames(flags), rate = round(rate, 4L),
    error = round(sqrt(rate * (1 - rate) / sets), 4L), sets = sets, row.names = NULL
  )
  table[sets > 0L, ]
}

#' Run a study
#' @param study List: see the top of this file.
#' @param most Number: a cap on the data sets of a cell.
#' @inheritParams run_cell
#' @return Named list of data frames.
run_study <- function(study, name, most = Inf, cores = 1L) {
  makers <- c(stats::setNames(list(rates), name), study$extras)
  seeds <- if (is.null(study$seeds)) name else study$seeds
  parts <- lapply(seq_len(nrow(study$cells)), function(row) {
    cell <- study$cells[row, ]
    cell$sets <- min(cell$sets, most)
    time <- system.time(trials <- run_cell(study$trial, cell, seeds, cores), gcFirst = FALSE)
    message(sprintf("%s: %s (%.1f s)", name, toString(unlist(cell)), time[["elapsed"]]))
    lapply(makers, function(make) make(cell, trials))
  })
  lapply(stats::setNames(nm = names(makers)), function(k) do.call(rbind, lapply(parts, `[[`, k)))
}

#' Write tables as CSV files
#' @param tables Named list of data frames, with no comma in any cell.
#' @param folder String.
#' @return `NULL`, invisibly.
write_tables <- function(tables, folder) {
  dir.create(folder, showWarnings = FALSE, recursive = TRUE)
  for (name in names(tables)) {
    path <- file.path(folder, paste0(name, ".csv"))
    utils::write.csv(tables[[name]], path, quote = FALSE, row.names = FALSE)
  }
}
