# The depression case study of Shi and Ding, on the data of Elmer and Stadtfeld.
#
#   Rscript inst/replication/case-study.R
#
# ?elmer_data says where the data come from. vignette("case-study") is knitted from the labelled
# sections of this file.

# ---- data ----
library(robustqap)
elmer <- elmer_data()
depression <- c("depression_mean", "depression_similarity", "mean_x_similarity", "mean_x_friends")
model <- interaction ~ one_female + both_female + age_mean + age_similarity + friends +
  depression_mean + depression_similarity + mean_x_similarity + mean_x_friends

# ---- paper ----
set.seed(2024)
paper <- mrqap_test(
  model,
  data = elmer$sample1, test = depression, test.statistic = "studentized",
  missing.units = "keep", vcov = "column", permutations = t(replicate(2000, sample(73)))
)

# ---- complete ----
set.seed(1)
together <- mrqap_test(
  model,
  data = elmer$sample1, test = depression, test.statistic = "studentized"
)
alone <- mrqap_test(model, data = elmer$sample1, test.statistic = "studentized")

# ---- pooled ----
from_lower <- function(m) as.matrix(as.dist(m))
samples <- Map(list, lapply(elmer$sample1, from_lower), lapply(elmer$sample2, from_lower))
full <- update(model, . ~ . + one_organisation + same_status)
set.seed(1)
pooled <- mrqap_test(full, data = samples, test = depression, test.statistic = "studentized")

# ---- product ----
mended <- samples
mended$mean_x_friends <- Map(`*`, samples$depression_mean, samples$friends)
set.seed(1)
product <- mrqap_test(full, data = mended, test = depression, test.statistic = "studentized")

# ---- tables ----
main <- depression[1:2]

#' Tabulate the two main terms of some fits
#' @param ... Named results of `mrqap_test()`.
#' @return A data frame with a row for each term of each fit.
main_terms <- function(...) {
  fits <- list(...)
  rows <- lapply(fits, function(fit) {
    cbind(estimate = coef(fit)[main], fit$comparison[main, c("normal", "raw", "studentized")])
  })
  table <- data.frame(
    term = main, analysis = rep(names(fits), each = length(main)), do.call(rbind, rows),
    row.names = NULL
  )
  table[order(table$term), ]
}

# The paper gives the plain share b / B, where a p-value here is (b + 1) / (B + 1).
ours <- main_terms(robustqap = paper)
shares <- c("raw", "studentized")
ours[shares] <- (ours[shares] * (paper$reps + 1) - 1) / paper$reps
printed <- data.frame(
  term = main, analysis = "as printed", estimate = c(-0.0671, 0.0693), normal = c(0.0049, 0.0189),
  raw = c(0.1445, 0.2695), studentized = c(0.0475, 0.1695)
)
tables <- list(
  paper = rbind(printed, ours)[c(1L, 3L, 2L, 4L), ],
  complete = main_terms(`permuted together` = together, `permuted alone` = alone),
  pooled = main_terms(`as supplied` = pooled, `true product` = product)
)

differing <- which(round(ours[-(1:2)], 4L) != printed[-(1:2)], arr.ind = TRUE)
differences <- data.frame(
  term = main[differing[, "row"]], column = names(printed)[-(1:2)][differing[, "col"]],
  printed = printed[-(1:2)][differing], ours = ours[-(1:2)][differing]
)

pairs <- lapply(samples, function(both) unlist(lapply(both, as.dist)))
friends <- which(pairs$friends == 1 & !is.na(pairs$depression_mean))
miscoded <- friends[pairs$mean_x_friends[friends] != pairs$depression_mean[friends]]

# ---- report ----
#' Print a paragraph and a table
#' @param table Data frame.
#' @param ... Pieces of the paragraph, joined by spaces.
#' @return `table`, invisibly.
report <- function(table, ...) {
  writeLines(c("", strwrap(paste(...), 90L), ""))
  numbers <- vapply(table, is.double, NA)
  table[numbers] <- lapply(table[numbers], sprintf, fmt = "%.4f")
  print(table, row.names = FALSE)
}

report(
  tables$paper,
  "1. Shi and Ding's table beside ours, on their permutations. The last three columns are",
  "p-values, with permutation p-values as plain shares, as the paper gives them."
)
report(
  differences,
  "These entries differ. The normal p-values are misprinted, ten times too small: the studentized",
  "statistics are", toString(sprintf("%.3f", paper$tstat[main])), "and their p-values follow."
)
report(
  tables$complete,
  "2. The", together$n.units, "students with complete data. The paper permutes all", paper$n.units,
  "students, so its permuted fits have far fewer pairs than the observed one. The raw p-values",
  "depend heavily on what is permuted, and the studentized ones hardly do."
)
report(
  tables$pooled,
  "3. Elmer and Stadtfeld's pooled model:", format(pooled$n, big.mark = ","), "pairs of",
  pooled$n.units, "students, permuted within each sample. The joint test of the four depression",
  sprintf("terms gives p = %.2f.", pooled$joint$p.value), "As supplied, mean_x_friends is not",
  "depression_mean times friends:", length(miscoded), "of the", length(friends), "pairs of friends",
  "hold", toString(unique(pairs$mean_x_friends[miscoded])), "in place of their mean."
)
