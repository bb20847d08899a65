# Writes the three ponds-* files: a simulated study of frogs in 36 ponds. No pond or frog is real.
#
#   Rscript make-ponds.R [folder]
#
# What is true by construction:
# - Fst grows with the distance between two ponds and with their gap in pH.
# - Elevation follows the map and has no effect, so it only seems to go with Fst.
# - Frogs move between ponds that are near, and more often between ponds of one habitat.
folder <- c(commandArgs(trailingOnly = TRUE), ".")[[1L]]
set.seed(1)

pond <- c(
  "Avens", "Bittern", "Bogbean", "Bulrush", "Caddis", "Coot", "Crane", "Cress", "Curlew", "Darter",
  "Dipper", "Eel", "Fern", "Grebe", "Heron", "Iris", "Lily", "Mallard", "Mayfly", "Mint", "Moss",
  "Newt", "Osier", "Otter", "Pike", "Rail", "Reed", "Rush", "Sallow", "Sedge", "Snipe", "Sundew",
  "Teal", "Tench", "Vole", "Wigeon"
)
n <- length(pond)

# Each column is a draw of standard normal values with this correlation between ponds.
correlated <- function(correlation, draws = 1L) {
  crossprod(chol(correlation), matrix(rnorm(n * draws), n))
}

# The ponds lie in a square of 40 km, small enough to be flat. A degree of latitude is 111.2 km.
east <- runif(n, 0, 40)
north <- runif(n, 0, 40)
km <- as.matrix(dist(cbind(east, north)))
sites <- data.frame(
  pond,
  lon = round(14 + east / (111.2 * cos(57.2 * pi / 180)), 4L),
  lat = round(57 + north / 111.2, 4L),
  elevation = round(150 + 4 * east + 25 * drop(correlated(exp(-km / 20)))),
  ph = round(rnorm(n, 6.5, 0.6), 1L),
  habitat = sample(c("forest", "marsh", "pasture"), n, replace = TRUE)
)

# Allele frequencies at 60 loci are alike in ponds that are near and of like pH. Each pond also
# drifts on its own. Fst is Hudson's: one less the diversity within ponds over that between them.
loci <- 60L
kinship <- exp(-km / 30 - as.matrix(dist(sites$ph)) / 4)
drift <- runif(n, 0.15, 0.35) * matrix(rnorm(n * loci), n)
frequency <- plogis(rep(rnorm(loci), each = n) + 0.6 * correlated(kinship, loci) + drift)
between <- tcrossprod(frequency, 1 - frequency) + tcrossprod(1 - frequency, frequency)
fst <- 1 - outer(diag(between), diag(between), `+`) / 2 / between

# Marked frogs that were caught in both ponds of a pair. Some ponds hold more frogs than others.
abundance <- rnorm(n, 0, 0.25)
rate <- exp(
  1 - km / 7 + 0.9 * outer(sites$habitat, sites$habitat, `==`) + outer(abundance, abundance, `+`)
)
pairs <- which(lower.tri(km), arr.ind = TRUE)
moves <- data.frame(
  from = pond[pairs[, "col"]], to = pond[pairs[, "row"]], frogs = rpois(nrow(pairs), rate[pairs])
)

# The triangle is in PHYLIP's layout, with the ponds from west to east; the table is alphabetical.
west <- order(east)
rows <- vapply(seq_len(n), function(i) {
  values <- sprintf("%.4f", fst[west[i], west[seq_len(i - 1L)]])
  trimws(paste(c(format(pond[west[i]], width = 10L), values), collapse = " "))
}, "")
writeLines(c(format(n, width = 5L), rows), file.path(folder, "ponds-fst.dist"))
write_table <- function(table, name) {
  write.csv(table, file.path(folder, name), quote = FALSE, row.names = FALSE)
}
write_table(moves[moves$frogs > 0L, ], "ponds-moves.csv")
write_table(sites, "ponds-sites.csv")
