# Usage: Rscript tools/dev/readme-figure.R <file.png>
# Draws the README's pictures: ponds.png, beside the file named, is the first vignette's figure. The
# file itself shows simulated studies in which the correlation is truly zero.
library(robustqap)
file <- commandArgs(TRUE)[[1L]]

path <- function(name) system.file("extdata", name, package = "robustqap")
fst <- read_pairwise(path("ponds-fst.dist"))
sites <- read.csv(path("ponds-sites.csv"), row.names = "pond")
km <- great_circle(setNames(sites$lon, rownames(sites)), sites$lat)
set.seed(1)
png(file.path(dirname(file), "ponds.png"), width = 900, height = 560, res = 140, pointsize = 11)
plot(qap_test(km, fst), "pairs", labels = c(km = "Distance (km)", fst = "Fst"))
invisible(dev.off())

set.seed(1)
units <- 50L
studies <- 4000L
reps <- 199L

#' Simulate one study and test it both ways
#'
#' Each pair holds the sum of its two units' values. A unit with an extreme `s` has a more variable
#' outcome, but no higher or lower one: the matrices are dependent and uncorrelated.
#' @return List of two results of `qap_test()`.
one_study <- function() {
  s <- rnorm(units)
  outcome <- s * rnorm(units)
  x <- outer(s, s, `+`)
  y <- outer(outcome, outcome, `+`)
  list(
    usual = qap_test(x, y, test.statistic = "raw", reps = reps),
    default = qap_test(x, y, reps = reps)
  )
}

#' Compare a statistic's permutations with its spread over the studies
#' @param results List: one test's result in each study.
#' @param title,statistic Strings.
#' @return `NULL`.
draw_test <- function(results, title, statistic) {
  field <- function(name) unlist(lapply(results, `[[`, name))
  permuted <- density(field("dist"), adjust = 2)
  observed <- density(field("testval"), adjust = 1.3)
  plot(
    NA, xlim = c(-3.2, 3.2) * sd(field("testval")), ylim = c(0, max(permuted$y, observed$y)),
    axes = FALSE, xlab = statistic, ylab = ""
  )
  polygon(permuted, col = "grey77", border = NA)
  lines(observed, col = "#08407F", lwd = 2.5)
  axis(1L)
  rate <- sprintf("%.0f%% false positives at p \u2264 0.05", 100 * mean(field("p.value") <= 0.05))
  title(title, line = 1.7, cex.main = 1.1)
  mtext(rate, line = 0.4)
  message(title, ": ", mean(field("p.value") <= 0.05))
}

results <- replicate(studies, one_study())
png(file, width = 1120, height = 440, res = 140, pointsize = 11)
par(mfrow = c(1L, 2L), mar = c(3, 1, 3, 1), oma = c(1.6, 0, 0, 0), mgp = c(1.9, 0.6, 0))
draw_test(results["usual", ], "The usual Mantel or QAP test", "Correlation")
draw_test(results["default", ], "robustqap", "Studentized correlation")
par(fig = c(0, 1, 0, 1), oma = rep(0, 4L), mar = rep(0, 4L), new = TRUE)
plot.new()
legend(
  "bottom", c("What the permutations expect", "What chance really gives"),
  col = c("grey77", "#08407F"), lwd = c(10, 2.5), horiz = TRUE, bty = "n"
)
invisible(dev.off())
