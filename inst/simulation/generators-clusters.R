# Samples that are nested in sites, and pupils in classrooms; all but one design are simulated. Each
# is a function of the clusters' sizes and of the effect, which is the coefficient of `b`. It
# returns a regression with its `cluster` argument.

#' The sizes of some clusters
#' @param count Integer: how many.
#' @param kind String. `"2 to 7"` is uniform. `"very unequal"` falls geometrically from 24 to 1, so
#'   that the largest of six has half the units.
#' @return Integer, in random order.
cluster_sizes <- function(count, kind) {
  if (kind == "2 to 7") return(sample(2:7, count, replace = TRUE))
  sample(round(24^seq(0, 1, length.out = count)))
}

#' A regression on samples within sites
#'
#' The noise has a part for each site, each pair of sites, each sample and each pair of samples.
#' @param sizes Integer: the samples at each site.
#' @param effect Number.
#' @param share Number: the share of the tested feature's variance that lies between the sites.
#' @param follows Flag: does the sites' noise grow with the feature?
#' @param form Function from a feature to a matrix.
#' @return As `simple()`, with each unit's `cluster`.
nested_data <- function(sizes, effect, share = 1, follows = FALSE, form = pair_gap) {
  site <- rep(seq_along(sizes), sizes)
  s <- rnorm(length(sizes))
  b <- form(sqrt(share) * s[site] + sqrt(1 - share) * rnorm(length(site)))
  between <- pair_sum(rnorm(length(sizes)) * if (follows) s else 1) + pair_noise(length(sizes)) / 2
  noise <- between[site, site] + pair_sum(rnorm(length(site))) / 2 + pair_noise(length(site)) / 2
  c(simple(effect * b + noise, b), list(cluster = site))
}

#' Classrooms whose slopes vary about the effect
#' @param sizes Integer: each class has five pupils more.
#' @param spread Number: the standard deviation of the slopes.
#' @inheritParams nested_data
#' @return As `simple()`, with a list of networks for each matrix, and `cluster = TRUE`.
classroom_data <- function(sizes, effect, spread = 0.3) {
  b <- lapply(sizes + 5L, function(n) pair_gap(rnorm(n)))
  y <- lapply(b, function(own) {
    rnorm(1L, effect, spread) * own + z_noise(own[, 1L]) / 2 + pair_noise(nrow(own))
  })
  c(simple(y, b), cluster = TRUE)
}

#' Real pupils' language scores, on a class's size taken from another class
#' @param sizes Integer: only their number is used, as the classes keep their own.
#' @inherit nested_data params return
shuffled_classes <- function(sizes, effect) {
  pupils <- MASS::nlschools
  classes <- sample(levels(pupils$class), length(sizes))
  own <- pupils[pupils$class %in% classes, ]
  size <- sample(pupils$GS[!duplicated(pupils$class)], length(sizes))[match(own$class, classes)]
  b <- pair_gap(size / 10)
  c(simple(effect * b + pair_gap(own$lang / 10) - 1, b), list(cluster = as.character(own$class)))
}

cluster_designs <- list(
  "a term of the sites" = nested_data,
  "noise that follows the term" = function(...) nested_data(..., follows = TRUE),
  "a sum of the sites" = function(...) nested_data(..., form = pair_sum),
  "nearly the sites'" = function(...) nested_data(..., share = 0.99, follows = TRUE),
  "half the sites'" = function(...) nested_data(..., share = 0.5),
  "the samples' own" = function(...) nested_data(..., share = 0),
  classrooms = classroom_data,
  "real classes" = shuffled_classes
)

#' Turn a regression's outcome into ties
#'
#' Each design's noise is symmetric about zero or independent of `b`, so with no effect the chance
#' of a tie does not depend on `b`.
#' @param data List from one of `cluster_designs`.
#' @return The same, with an outcome of 0 and 1.
as_ties <- function(data) {
  tie <- function(y) 1 * (y + 1.5 * pair_noise(nrow(y)) > 0)
  replace(data, "y", list(if (is.list(data$y)) lapply(data$y, tie) else tie(data$y)))
}
