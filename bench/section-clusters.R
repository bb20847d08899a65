# A test with `cluster` against the same regression without it, which has the pairs within a site as
# a control. The target is 1.5 at most. The sites' sizes fall from 24 to 1, in proportion.

#' Time both tests
#' @param n,count Integer: the numbers of samples and of sites.
#' @param term String: `"sites"` for a term of the clusters, or `"samples"`.
#' @param family String.
#' @return Character: a row of the table.
cluster_row <- function(n, count, term, family = "gaussian") {
  site <- sample(c(seq_len(count), sample(count, n - count, TRUE, 24^(seq_len(count) / count))))
  b <- if (term == "sites") unname(as.matrix(distances(count))[site, site]) else distances(n)
  y <- distances(n)
  if (family == "binomial") y[] <- y > median(y)
  x <- list(b = b, same = outer(site, site, `==`) + 0)
  test <- function(x, ...) mrqap_test(y, x, test = "b", family = family, threads = cores, ...)
  times <- in_turn(list(timer(test, x), timer(test, x["b"], cluster = site)), 3L)
  c(
    Test = sprintf("%d samples at %d sites; a term of the %s; %s", n, count, term, family),
    Without = time_text(times[[1L]]), `With cluster` = time_text(times[[2L]]),
    Ratio = figure(times[[2L]] / times[[1L]])
  )
}

rbind(
  cluster_row(400L, 30L, "sites"), cluster_row(400L, 30L, "samples"),
  cluster_row(400L, 6L, "samples"), cluster_row(400L, 30L, "samples", "binomial")
)
