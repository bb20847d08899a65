# Real data sets as populations, so that no noise is invented. Two matrices over all the units have
# a known slope. In a sample of the units, the outcome less that slope times the predictor has a
# true weak null, and the slope is what an interval must cover. The data come from the packages
# datasets, MASS and ade4, whose help pages credit their sources.

#' Read a data set of an installed package
#' @param name,package Strings.
#' @return The data set.
package_data <- function(name, package) {
  home <- new.env()
  utils::data(list = name, package = package, envir = home)
  home[[name]]
}

#' The distances between rows, over columns of equal spread
#' @param x A vector, matrix or data frame of numbers.
#' @return Symmetric matrix.
pair_distance <- function(x) unname(as.matrix(dist(scale(x))))

#' Bray and Curtis's dissimilarity
#' @param counts A matrix or data frame: sites by species, with no empty site.
#' @return Symmetric matrix.
pair_bray <- function(counts) {
  unname(as.matrix(dist(counts, "manhattan")) / outer(rowSums(counts), rowSums(counts), "+"))
}

# For each population: its data set, its package, and a function from the data to the two matrices.
population_sources <- list(
  "plants on the map" = list("vegtf", "ade4", function(d) {
    seen <- rowSums(d$veg) > 0
    simple(pair_bray(d$veg[seen, ]), unname(as.matrix(dist(d$xy[seen, ]))))
  }),
  "birds on altitude" = list("tarentaise", "ade4", function(d) {
    simple(pair_bray(d$ecol), pair_distance(as.numeric(sub("A", "", d$envir$alti))))
  }),
  "birds on habitat" = list("avimedi", "ade4", function(d) {
    seen <- rowSums(d$fau) > 0
    simple(pair_bray(d$fau[seen, ]), pair_same(d$plan$str[seen]))
  }),
  "quake depth on the map" = list("quakes", "datasets", function(d) {
    simple(pair_distance(d$depth), pair_distance(d[c("lat", "long")]))
  }),
  "quake reports on magnitude" = list("quakes", "datasets", function(d) {
    simple(pair_distance(d$stations), pair_distance(d$mag))
  }),
  "house prices on rooms" = list("Boston", "MASS", function(d) {
    simple(pair_distance(d$medv), pair_distance(d$rm))
  }),
  # A very skewed predictor.
  "house prices on crime" = list("Boston", "MASS", function(d) {
    simple(pair_distance(d$medv), pair_distance(d$crim))
  }),
  # A rare category, and a skewed outcome.
  "crime on the river" = list("Boston", "MASS", function(d) {
    simple(pair_distance(d$crim), pair_same(d$chas))
  }),
  "soil chloride on acidity" = list("gilgais", "MASS", function(d) {
    simple(pair_distance(d[c("c00", "c30", "c80")]), pair_distance(d[c("pH00", "pH30", "pH80")]))
  }),
  "glucose on age" = list("Pima.te", "MASS", function(d) {
    simple(pair_distance(d$glu), pair_distance(d$age))
  }),
  "urine on age" = list("GAGurine", "MASS", function(d) {
    simple(pair_distance(d$GAG), pair_distance(d$Age))
  })
)

population_names <- names(population_sources)

#' A population, which is built once
#' @param name String, one of `population_names`.
#' @return As `simple()`, with the `slope` and the `correlation` over all pairs.
population <- local({
  built <- list()
  function(name) {
    if (is.null(built[[name]])) {
      source <- population_sources[[name]]
      data <- source[[3L]](package_data(source[[1L]], source[[2L]]))
      y <- data$y[lower.tri(data$y)]
      b <- data$x$b[lower.tri(data$y)]
      built[[name]] <<- c(data, slope = cov(y, b) / var(b), correlation = cor(y, b))
    }
    built[[name]]
  }
})

#' A random sample of a population's units
#'
#' They are drawn without replacement, so the estimate varies less than independent units would make
#' it, by the share that is drawn: a sixth of its variance at most, for 50 units.
#' @inheritParams population
#' @param n Integer: the number of units.
#' @return As `population()`, with the population's `slope` and `correlation`, and `null`: the
#'   outcome less the slope times `b`.
population_sample <- function(name, n) {
  whole <- population(name)
  units <- sample.int(nrow(whole$y), n)
  data <- simple(whole$y[units, units], whole$x$b[units, units])
  c(data, whole[c("slope", "correlation")], list(null = data$y - whole$slope * data$x$b))
}
