# One network whose units have names that trouble templates and readers, with a positive matrix p,
# a text matrix k, and the attributes age and sex.
named_network <- function(symmetric = FALSE, seed = 1L) {
  withr::local_seed(seed)
  units <- c("Ana Li", "2nd", "Kim-Noor", "50% {x}", "%s", "O'Neil", LETTERS[1:6])
  d <- lapply(random_network(12L, symmetric), `dimnames<-`, list(units, units))
  d$p <- exp(d$b)
  d$k <- replace(d$g, TRUE, c("low", "mid", "high")[d$g + 1])
  d$age <- stats::setNames(sample(20:60, 12L), units)
  d$sex <- stats::setNames(rep(c("f", "m"), 6L), units)
  d
}

# A regression on fixed permutations, without the call, which differs between equal results.
seeded_fit <- function(...) {
  fit <- withr::with_seed(1L, mrqap_test(..., reps = 19L))
  lapply(fit[c("coefficients", "se", "p.value", "dist", "n", "mode")], unname)
}

# Permutation k of a scheme, read off a matrix whose cells hold their row.
scheme_permutation <- function(scheme, units, k, stream = 1L) {
  layout <- list(mode = "digraph", diag = TRUE, rows = units, cols = units)
  rows <- as.double(rep(seq_len(units), units))
  as.integer(native_draw(layout, rows, scheme$null, k, stream)[seq_len(units)])
}

# Evaluate code whose networks share their units' names on purpose.
same_names <- function(code) {
  withCallingHandlers(code, robustqap_warning = function(warning) {
    if (grepl("share their names", conditionMessage(warning))) invokeRestart("muffleWarning")
  })
}
