#' Units that are neighbours or relatives
#'
#' Nearby sites and related species are not independent units. Two unrelated matrices that each
#' follow the map or the tree then seem associated, and a distance control removes only part of
#' that. With `space`, [qap_test()] and [mrqap_test()] hold the distances constant and replace
#' permutations by *sign flips*, which keep the tested matrix's own pattern in space.
#'
#' **Nothing about this test is proved**, and its power falls as the dependence grows: see
#' `vignette("space", package = "robustqap")`. **A test of a matrix against space itself (isolation
#' by distance) needs no `space`.**
#'
#' Only the permutation p-value allows for the dependence. Standard errors, intervals and normal
#' p-values still take the units as independent.
#'
#' @section What `space` can be:
#' | Form | Distance |
#' |---|---|
#' | A table with columns named like `lon` and `lat` | [great_circle()] |
#' | A data frame with `x` and `y` (and `z`), or `easting` and `northing` | Euclidean |
#' | A data frame of up to three numbers, or a matrix with a row for each unit | Euclidean |
#' | A numeric vector: positions on a line, or times | Absolute difference |
#' | A `dist` or a symmetric matrix | As given |
#' | An ape `phylo` tree with branch lengths | Along the tree |
#'
#' Its units are matched by name, as those of any input are. A table names them in its row names,
#' in the `id` column, or in a column of text that hardly repeats. Columns taken from `data` are
#' matched as its rows are; others without names go by position, with a warning if a table's rows
#' are in another order than the matrices. A unit without coordinates is dropped.
#'
#' The distances become a control called `space`, unless the model has them already.
#' Terms that only restate them, such as their logarithm, are controls too, and are not tested.
#'
#' @section What can be tested:
#' The flipped matrix is `x` in [qap_test()], and each tested term in [mrqap_test()]. It must say
#' how alike two units are. The outcome and controls can be directed, incomplete, ties or counts.
#'
#' | Tested matrix | Treatment |
#' |---|---|
#' | A dissimilarity, Euclidean or not | Flipped as it is. |
#' | A similarity, `same()`, a correlation | Its complement is flipped, and a note says so. |
#' | Either with negative values | Shifted. Far below zero, as a logarithm is, with a caution. |
#' | Either with holes, up to a quarter | Filled for the flips, but left out of the statistics. |
#' | No clear geometry | Flipped as a dissimilarity, with a caution. |
#' | Ties, sparse counts, `pair_mean()`, asymmetric | Refused. Make it the outcome or a control. |
#'
#' Where you have the choice, flip the matrix that is a distance between measurements: categories on
#' a tree and correlations of profiles gave up to one false rejection in ten.
#'
#' Further controls, joint tests, Spearman's ranks and every `family` work; a control that is
#' strongly correlated with the tested matrix makes the test slightly liberal. Raw statistics
#' (`"raw"`, `"beta"`, `"t-value"`, Kendall's, your own) are refused, because they reject too often.
#' So are several networks or waves, two-mode data, `diag = TRUE`, and arguments that choose
#' permutations.
#'
#' @section Method:
#' This is Moran spectral randomization, extended to any dissimilarity and to controls. Let S be the
#' distances in space, D the tested dissimilarity, and J the centring matrix. The *axes* V are the
#' n - 1 eigenvectors of -JSJ that are orthogonal to the constant, from the broadest pattern to the
#' finest. With W = V'(-J D^2 J / 2)V, squaring each cell, a draw takes a diagonal matrix Q of
#' random signs, forms G = VQWQ'V', and has the cells sqrt(max(G_ii + G_jj - 2 G_ij, 0)).
#'
#' - **Tied eigenvalues** arise on a grid, in a balanced tree, and with several units at one site.
#'   Their axes have no directions of their own, so there Q is a uniformly random orthogonal matrix.
#'   The null distribution thus never depends on the order of the units. Eigenvalues are tied if
#'   they differ by less than 1e-10 of the largest.
#' - **P-values.** The draws are not centred at zero, so a two-sided p-value is twice the smaller
#'   one-sided one. The [guarded] rule is its leading studentized test alone.
#' - **Similarities** are told from dissimilarities by the skew of the eigenvalues of the centred
#'   matrix. The complement is taken from 0 if no value is positive, from 1 if the greatest is above
#'   0.5 and at most 1, and otherwise from the greatest.
#' - **A hole** is filled midway between the bounds that the triangle inequality sets.
#' - **Time.** A call makes one decomposition, which Ctrl-C must wait for. That and each draw take
#'   time in proportion to n^3; a draw takes n^2 for Euclidean distances in few dimensions.
#' @examples
#' # Do US states that differ in illiteracy differ in murder rate, beyond lying far apart?
#' centres <- data.frame(lon = state.center$x, lat = state.center$y, row.names = state.name)
#' gap <- function(column) dist(state.x77[, column])
#' set.seed(1)
#' qap_test(gap("Illiteracy"), gap("Murder"), space = centres, reps = 999)
#' @name space
NULL
