# Simulated data with unit effects, for tests of how work is run.
run_data <- function(n = 40, seed = 1) {
  withr::with_seed(seed, lapply(c(y = 1, a = 2, b = 3), function(k) {
    v <- rnorm(n)
    noise <- matrix(rnorm(n * n), n)
    outer(v, v, "+") + noise + t(noise)
  }))
}

# What a seeded call gives, less the call itself.
seeded <- function(result) {
  result <- withr::with_seed(7, result)
  result$call <- NULL
  result
}

skip_unless_linux <- function() {
  skip_on_cran()
  skip_if_not(file.exists("/proc/self/status"), "needs Linux")
  skip_if_not_installed("callr")
}

# Waits until `condition()` holds, and tells whether it did.
eventually <- function(condition, seconds = 60) {
  deadline <- Sys.time() + seconds
  while (!condition() && Sys.time() < deadline) Sys.sleep(0.02)
  condition()
}

# Replace one of the package's functions until the caller returns.
local_function <- function(name, value, env = parent.frame()) {
  old <- get(name, asNamespace("robustqap"))
  utils::assignInNamespace(name, value, "robustqap")
  withr::defer(utils::assignInNamespace(name, old, "robustqap"), env)
}
