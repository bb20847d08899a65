#' A simulated study of frogs in 36 ponds
#'
#' Three files, as such data usually come. They list the ponds in different orders.
#' No pond or frog is real. Find them with `system.file("extdata", file, package = "robustqap")`.
#'
#' | File | Holds |
#' |---|---|
#' | `ponds-fst.dist` | Genetic distances (Fst), as a lower triangle in PHYLIP's layout. |
#' | `ponds-moves.csv` | An undirected edge list: the marked `frogs` caught in both ponds. |
#' | `ponds-sites.csv` | Each `pond` with its `lon`, `lat`, `elevation` (m), `ph` and `habitat`. |
#' | `make-ponds.R` | The script that wrote them. |
#'
#' By construction, Fst grows with distance and with the gap in pH. Elevation has no effect, but
#' follows the map. Frogs move between near ponds, and more often within one habitat.
#' @examples
#' path <- function(file) system.file("extdata", file, package = "robustqap")
#' fst <- read_pairwise(path("ponds-fst.dist"))
#' sites <- read.csv(path("ponds-sites.csv"), row.names = "pond")
#' moves <- edge_matrix(read.csv(path("ponds-moves.csv")), absent = 0, directed = FALSE)
#' set.seed(1)
#' mrqap_test(fst ~ great_circle(lon, lat) + absdiff(ph), data = sites, reps = 999)
#' mrqap_test(moves ~ great_circle(lon, lat) + same(habitat), sites, family = poisson(), reps = 999)
#' @name ponds
NULL
