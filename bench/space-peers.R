# Prints the seconds that a peer of section-space.R takes for 999 draws, or NA if it is absent.
#
#   Rscript bench/space-peers.R plain|msr DATA.rds

source(file.path("bench", "timing.R"))
arguments <- commandArgs(trailingOnly = TRUE)
d <- readRDS(arguments[2L])

#' The sign flips and their score statistic in vectorised R, with the shortcut for a low rank
#' @param reps Integer.
#' @return Numeric: the statistic of each draw.
plain <- function(reps) {
  space <- as.matrix(dist(d$xy))
  n <- nrow(space)
  low <- which(lower.tri(space))
  centre <- function(m) m - outer(rowMeans(m), colMeans(m), "+") + mean(m)
  axes <- eigen(-centre(space), symmetric = TRUE)$vectors[, -n]
  w <- crossprod(axes, -centre(as.matrix(d$x)^2) %*% axes) / 2
  parts <- eigen(w, symmetric = TRUE)
  kept <- abs(parts$values) > 1e-10 * parts$values[1L]
  few <- sum(kept) < n / 3 && all(parts$values[kept] > 0)
  root <- if (few) parts$vectors[, kept, drop = FALSE] %*% diag(sqrt(parts$values[kept]), sum(kept))
  controls <- qr.Q(qr(cbind(1, space[low])))
  residual <- function(v) v - drop(controls %*% crossprod(controls, v))
  r <- residual(c(d$y))
  vapply(seq_len(reps), function(k) {
    signs <- sample(c(-1, 1), n - 1L, replace = TRUE)
    if (few) {
      x <- c(dist(axes %*% (signs * root)))
    } else {
      turned <- axes * rep(signs, each = n)
      g <- tcrossprod(turned %*% w, turned)
      x <- sqrt(pmax((outer(diag(g), diag(g), "+") - 2 * g)[low], 0))
    }
    products <- matrix(0, n, n)
    products[low] <- residual(x) * r
    scores <- rowSums(products) + colSums(products)
    sum(scores) / 2 / sqrt(sum(scores^2))
  }, 0)
}

#' adespatial's test with its defaults, on a Gabriel graph
#' @inheritParams plain
#' @return Its result.
msr <- function(reps) {
  graph <- spdep::nb2listw(spdep::graph2nb(spdep::gabrielneigh(d$xy), sym = TRUE))
  adespatial::msr(ade4::mantel.randtest(d$x, d$y, nrepet = 1L), graph, nrepet = reps)
}

timed <- if (arguments[1L] == "plain") {
  timer(plain, 999L)
} else if (suppressMessages(requireNamespace("adespatial", quietly = TRUE))) {
  invisible(msr(2L))
  extrapolated(msr, 9L, 39L, 999L)
}
cat(if (is.null(timed)) NA else timed(), "\n", sep = "")
