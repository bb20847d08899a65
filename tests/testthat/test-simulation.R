# Short runs of the installed simulation studies. The bounds leave room for Monte Carlo error, and
# those of a robust test exclude the rate of the raw one.

simulation_file <- function(...) {
  system.file("simulation", ..., package = "robustqap", mustWork = TRUE)
}

scripts <- new.env(parent = asNamespace("robustqap"))
for (file in list.files(simulation_file(), "^(harness|generators.*|measures)[.]R$")) {
  sys.source(simulation_file(file), scripts)
}
study_names <- gsub("^study-|[.]R$", "", list.files(simulation_file(), "^study-"))

read_study <- function(name) {
  source(simulation_file(paste0("study-", name, ".R")), local = new.env(parent = scripts))$value
}

stored_table <- function(name) utils::read.csv(simulation_file("results", paste0(name, ".csv")))

# The table that a study gives for some cells, which need not be among its own.
simulate_cells <- function(name, cells, most = Inf) {
  withr::local_preserve_seed()
  withr::local_options(robustqap.threads = 1L)
  study <- utils::modifyList(read_study(name), list(cells = NULL, extras = NULL))
  suppressMessages(scripts$run_study(c(study, list(cells = cells)), name, most))[[name]]
}

simulate_rates <- function(study, ...) {
  table <- simulate_cells(study, data.frame(...))
  as.list(stats::setNames(table$rate, table$measure))
}

expect_between <- function(rate, lower, upper) {
  expect_gt(rate, lower)
  expect_lt(rate, upper)
}

skip_unless_simulating <- function() skip_if_not(exhaustive(), "`make simulate` runs it")

test_that("studentizing mends QAP where it rejects too rarely or too often", {
  skip_unless_simulating()
  rare <- simulate_rates("paper", setting = "QAP 1", n = 50L, sets = 600L)
  expect_lt(rare$raw, 0.02)
  expect_between(rare$studentized, 0.02, 0.08)
  often <- simulate_rates("paper", setting = "QAP 2", n = 100L, sets = 600L)
  expect_gt(often$raw, 0.11)
  expect_between(often$studentized, 0.02, 0.1)
})

test_that("under the weak null only robust regression tests hold, and the interval covers", {
  skip_unless_simulating()
  rate <- simulate_rates("cautions", case = "few units", n = 100L, amount = 0, sets = 400L)
  expect_gt(rate$raw, 0.2)
  expect_gt(rate$t, 0.14)
  expect_between(rate$studentized, 0.02, 0.11)
  expect_between(rate$score, 0.015, 0.09)
  expect_between(rate$covers.jackknife, 0.9, 0.98)
})

test_that("the score test holds for counts, where the raw one does not", {
  skip_unless_simulating()
  rate <- simulate_rates(
    "families",
    family = "poisson", scenario = "weak", n = 20L, effect = 0, sets = 300L
  )
  expect_between(rate$score, 0.02, 0.11)
  expect_gt(rate$raw, 0.11)
})

test_that("the scripts give a stored cell again, to the digit", {
  skip_unless_simulating()
  cells <- read_study("correlations")$cells
  cell <- cells[cells$design == "normal features" & cells$n == 20L, ]
  stored <- stored_table("correlations")
  stored <- stored[stored$design == cell$design & stored$n == cell$n, ]
  expect_equal(simulate_cells("correlations", cell), stored, ignore_attr = "row.names")
})

for (name in study_names) {
  test_that(paste("the stored table has the cells and measures of the study", name), {
    skip_on_cran()
    if (name == "netlogit") skip_if_not_installed("sna")
    if (name == "real") skip_if_not_installed("ade4")
    cells <- read_study(name)$cells
    stored <- stored_table(name)
    keys <- c(setdiff(names(cells), "sets"), "measure")
    id <- function(table) do.call(paste, table[setdiff(keys, "measure")])
    expect_identical(unique(id(stored)), id(cells))
    tried <- if (exhaustive()) cells else cells[unique(c(1L, nrow(cells))), ]
    wanted <- stored[id(stored) %in% id(tried), keys]
    expect_equal(simulate_cells(name, tried, 1L)[keys], wanted, ignore_attr = "row.names")
    # A few data sets may be refused, but a table from a quick run must not pass.
    both <- merge(stored, cells, by = setdiff(keys, "measure"))
    expect_gt(min(both$sets.x / both$sets.y), 0.9)
  })
}

test_that("a quick run never overwrites the stored tables, and bad arguments are refused", {
  read <- function(...) scripts$read_arguments(c(...), study_names, "stored")
  expect_identical(read("joint", "--cores=2"), list(
    studies = "joint", most = Inf, cores = 2L, out = "stored"
  ))
  expect_null(read("--quick")$out)
  expect_error(read("joints", "--cores=0"), "Cannot read joints, --cores=0")
})
