# A test with `space`, 999 draws, against bench/space-peers.R in the R that ROBUSTQAP_PEER_R names,
# which should have an optimised BLAS and adespatial. Both sides get the same two threads.

peer_r <- Sys.getenv("ROBUSTQAP_PEER_R")

#' Simulated sites, an outcome, and three dissimilarities to test
#' @param n Integer.
#' @return A list: `xy`, a matrix, and `y`, `gap`, `city` and `root`, each a `dist`.
space_data <- function(n) {
  city <- dist(matrix(rnorm(15L * n), n), "manhattan")
  list(
    xy = matrix(runif(2L * n), n), y = dist(rnorm(n)), gap = dist(rnorm(n)), city = city,
    root = sqrt(city)
  )
}

#' Time a peer in its own R
#' @param peer String: a name in that script.
#' @param d List from `space_data()`.
#' @param x String: the matrix to test.
#' @return Number of seconds; `NA` if that R or the peer is absent.
peer_seconds <- function(peer, d, x) {
  if (!nzchar(peer_r)) return(NA_real_)
  file <- tempfile(fileext = ".rds")
  on.exit(unlink(file))
  saveRDS(list(xy = d$xy, y = d$y, x = d[[x]]), file, compress = FALSE)
  cleared <- paste0(c("R_LIBS", "R_LIBS_USER", "R_LIBS_SITE", "R_HOME"), "=")
  env <- c(cleared, paste0("OPENBLAS_NUM_THREADS=", cores))
  arguments <- c("--vanilla", file.path("bench", "space-peers.R"), peer, shQuote(file))
  as.double(system2(peer_r, arguments, stdout = TRUE, env = env))
}

small <- space_data(300L)
large <- space_data(2000L)
# The first call also loads code.
invisible(qap_test(small$gap, small$y, space = small$xy, reps = 9L))
ours <- function(d, x) function(reps) qap_test(d[[x]], d$y, space = d$xy, reps = reps)
rows <- data.frame(
  x = c("city", "gap", "root"), peer = c("plain", "plain", "msr"),
  work = c("not Euclidean", "one attribute", "Euclidean, full rank")
)
times <- do.call(rbind, Map(function(x, peer) {
  c(in_turn(list(timer(ours(small, x), 999L)), 3L), peer_seconds(peer, small, x))
}, rows$x, rows$peer))
peers <- c(plain = "plain R with BLAS", msr = "`adespatial::msr()`")
compared <- cbind(
  Work = paste0("n = 300, ", rows$work), Time = time_text(times[, 1L]), Peer = peers[rows$peer],
  "Its time" = time_text(times[, 2L]), Ratio = figure(times[, 2L] / times[, 1L], "x")
)
absent <- is.na(times[, 2L])
compared[absent, -(1:2)] <- rep(c("absent", "", ""), each = sum(absent))

long <- list(
  "one attribute" = structure(timer(ours(large, "gap"), 999L), note = ""),
  "not Euclidean" = extrapolated(ours(large, "city"), 3L, 83L, 999L)
)
notes <- vapply(long, attr, "", "note")
rbind(compared, cbind(
  paste0("n = 2,000, ", names(long)), paste0(time_text(in_turn(long, 1L)), notes), "", "", ""
))
