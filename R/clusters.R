#' What is independent in your study?
#'
#' Every test takes the units to be independent. Several samples from one site, species or host are
#' not, and a test that counts them all can reject most true nulls. Name what is independent in
#' `cluster`. For many classrooms, `cluster = TRUE` tests the average slope of classrooms in
#' general; without it the test is about just these.
#'
#' @section What changes:
#' - The robust variance, the jackknife, [influence()][qap-influence], `n.effective` and the
#'   [guarded] p-value count clusters. A pair within a cluster counts once in its score.
#' - Pairs within a cluster get an intercept, `same(cluster)`, unless other terms give them one. So
#'   a correlation is a partial one. [predict()][predict.mrqap_test] takes new pairs to join two
#'   clusters.
#' - A *term of the clusters* has one value for each pair of them, as the distance between sites
#'   has. It is permuted among the clusters, which is exact whatever their sizes. [qap_test()]
#'   permutes `y` if only that is one.
#' - Any other term has its units permuted, and rests on the studentization. So it cannot have a raw
#'   statistic or Kendall's correlation.
#' - A matrix, `dist`, tree or attribute that is named by the clusters is spread over their units.
#'
#' @section With other arguments:
#' - Clusters move within their `strata` and networks; if one spans several, units move. One label
#'   is one cluster in every network, and a unit keeps its cluster over waves.
#' - Two-mode data take `list(rows = , cols = )`. A mode that is left out has independent units.
#' - `permutations` are of the units, or of the clusters in the order in which they first appear.
#' - Weights, families and `unit_effects()` work as usual; the last can be much slower.
#' - `space`, `vcov`, `"dcor"`, `"qapy"`, `"qapfl"` and `"qapallx"` are refused.
#'
#' Without `cluster`, `print()` points to it where a tested term has five or more groups of
#' identical units whose mean residuals differ (Kruskal and Wallis's p < 0.01), and where a slope
#' differs between networks. Silence is no proof of independence. `vignette("designs")` shows level
#' and power.
#' @examples
#' # Simulated: 10 sites with 1 to 10 samples, and a pH that differs by site but not with distance.
#' set.seed(1)
#' site <- rep(LETTERS[1:10], 1:10)
#' km <- dist(matrix(runif(20, 0, 100), 10, dimnames = list(LETTERS[1:10], NULL)))
#' ph <- dist(rnorm(10)[factor(site)] + rnorm(55, sd = 0.3))
#' mrqap_test(ph ~ km, cluster = site, reps = 999)
#' @name clusters
NULL
