#' Twelve sites with two matrices
#' @param units A vector: their names.
#' @return A list: `y`, `a`, the table `sites` in their order, and `turned`, in another.
#' @noRd
site_data <- function(units = paste0("S", 1:12)) {
  d <- named_network(symmetric = TRUE)
  sites <- data.frame(id = units, ph = unname(d$age) / 7, site = rep(c("u", "v", "w"), each = 4L))
  turned <- `rownames<-`(sites[c(7, 2, 11, 5, 9, 1, 12, 4, 8, 3, 10, 6), ], NULL)
  list(y = renamed(d$y, units), a = renamed(d$a, units), sites = sites, turned = turned)
}

#' The pairs of a network as a table in a random order, with a tenth of them absent
#' @param design String: the mode.
#' @param seed Integer.
#' @return A data frame.
#' @noRd
long_table <- function(design, seed = 1L) {
  withr::local_seed(seed)
  d <- named_network(design == "graph", seed)
  used <- switch(design,
    graph = lower.tri(d$y), digraph = row(d$y) != col(d$y), twomode = row(d$y) <= 5 & col(d$y) > 5
  )
  ends <- which(used, arr.ind = TRUE)
  if (design == "graph") ends <- t(apply(ends, 1L, sample))
  table <- data.frame(from = rownames(d$y)[ends[, 1L]], to = rownames(d$y)[ends[, 2L]])
  table <- cbind(table, lapply(d[c("y", "a", "b", "p", "k")], `[`, ends))
  table$count <- stats::rpois(nrow(table), 3)
  table$kin <- table$a > stats::median(table$a)
  table$f <- factor(table$k, c("mid", "none", "low", "high"))
  table[sample(nrow(table), 0.9 * nrow(table)), ]
}
