# A tour of the package on a simulated study of frogs in 36 ponds: see help("ponds").
# Run it with `make demo`, or source the installed copy.
library(robustqap)
set.seed(1)

heading <- function(text) cat("\n== ", text, "\n", sep = "")
path <- function(file) system.file("extdata", file, package = "robustqap")

heading("Simulated data: a triangle of genetic distances, a table of ponds and an edge list")
fst <- read_pairwise(path("ponds-fst.dist"))
sites <- read.csv(path("ponds-sites.csv"), row.names = "pond")
moves <- edge_matrix(read.csv(path("ponds-moves.csv")), absent = 0, directed = FALSE)
km <- great_circle(setNames(sites$lon, rownames(sites)), sites$lat)
print(head(sites, 3L))

heading("Do frogs in ponds that lie further apart differ more?")
print(qap_test(km, fst))

heading("Elevation has no effect, but follows the map as Fst does. `space` allows for that.")
height <- dist(sites["elevation"])
print(c(plain = qap_test(height, fst)$p.value, space = qap_test(height, fst, space = km)$p.value))

heading("Which of the ponds' features go with genetic distance, beyond the map?")
print(qap_table(sites[c("elevation", "ph", "habitat")], fst, space = km))

heading("Do more frogs move between ponds of one habitat, at a given distance?")
fit <- mrqap_test(moves ~ km + same(habitat), data = sites, family = poisson())
print(fit)

heading("How many frogs should two ponds share?")
pairs <- expand.grid(km = c(5, 20), "same(habitat)" = 0:1)
print(cbind(pairs, round(predict(fit, pairs, type = "response", interval = "confidence"), 2L)))
