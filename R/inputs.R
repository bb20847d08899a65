#' The forms that a matrix can take
#'
#' Every matrix argument, and every matrix in a formula, is read in the same way. An input gives the
#' clean matrix's result, or an error that names the cause.
#'
#' @section Forms:
#' * Numeric and logical matrices, tables, `dist` objects and the classes of the Matrix package.
#' * igraph and network objects, with their direction and vertex names. The edge attribute `weight`
#'   gives the values. Without it every edge is 1, as in sna, and a warning shows how to ask for
#'   another attribute. A bipartite graph gives its two-mode matrix. Repeated edges are an error.
#' * sna's k x n x n stacks and edge-list matrices.
#' * Data frames and tibbles that hold a matrix, as `read.csv()`, readr and readxl leave it: labels
#'   as row names or in the first column, mangled column names, and empty last rows and columns.
#' * Edge lists, through [edge_matrix()], where you say whether an absent pair is 0 or missing.
#' * A table with a row for each pair, as `data` of [mrqap_test()] with `pair`.
#' * Text matrices, as categorical predictors or controls. A category must not look like a number.
#'
#' A plain vector of pairs does not say how it is ordered: make it a `dist`. A table with a row for
#' each unit and a column for each variable needs [dist()] or `vegan::vegdist()` first.
#'
#' Sparse matrices and graphs are made dense, so memory grows with the number of pairs.
#'
#' If one triangle is wholly `NA`, the other is mirrored, unless `mode` is `"digraph"` or
#' `"twomode"`. A triangle of zeros or p-values is read as directed data, with a warning unless
#' `mode` is given.
#'
#' @section Units:
#' One rule holds for matrices, attributes, `strata` and `weights`: **what has unit names is matched
#' by name, and only what has none is taken in the order of the first matrix.**
#'
#' * Names that differ or repeat are an error, which shows the code that removes a prefix or suffix
#'   such as `.fastq.gz`. What `read.csv()` does to a header (a leading `X`, points for spaces) is
#'   allowed for. Automatic labels (`1`, `V1`, `X1`, ...) that meet real names count as none.
#' * `match.units = "shared"` keeps the units that every input has, and reports the others. An
#'   attribute or a table of attributes may always have further units.
#' * The rows of a data frame `data` are named by its column `id`; without `id`, by its row names or
#'   by the column that lists the units. Whatever is computed from its columns carries those names:
#'   `dist(ph)`, `absdiff(ph)`, `strata = ~ site` and `strata = data$site` alike.
#' * Where the units are called 1 to n, a column of those numbers could hold ranks. It names the
#'   rows if `id` says so or it has a name such as `id`, `site` or `sample`, and otherwise gets a
#'   warning. Where the units have no names, `id` gives each row's position in the matrices.
#' * Position is refused where it has no meaning: once units are left out, beside waves whose units
#'   differ, and beside a table of pairs whose units are not 1 to n.
#' * Position gets a warning beside a list of pairs whose order this package chose.
#' * Units numbered out of order, such as 3, 1, 2, give an input without names two readings. It is
#'   taken by position with a warning, but a matrix beside such a graph is an error. [edge_matrix()]
#'   sorts numbered units.
#'
#' In several networks, names belong to their own network, and the networks themselves are matched
#' by name if the lists have names. Waves share their units, and may be lagged, as in
#' `w[2:4] ~ w[1:3]`. Networks that share their names get a warning, since they are mostly waves.
#'
#' @section Cells:
#' `NA`, `NaN` and blank cells are missing; an infinite cell is an error. The diagonal is ignored,
#' whatever it holds, unless `diag = TRUE`. A matrix is symmetric if its two triangles differ by
#' less than about 1e-6 of its size, as rounding to single precision does; the lower is then used.
#'
#' @section Files:
#' Use [read_pairwise()]. After other readers, text among numbers, a wrong separator, a title row
#' and a row of totals get an error that shows the fix.
#' @examples
#' roads <- as.matrix(eurodist)
#' file <- tempfile(fileext = ".csv")
#' write.csv(roads[21:1, 21:1], file)
#'
#' # Another order, a column of labels and mangled names, yet the same matrix.
#' qap_test(eurodist, read.csv(file), reps = 99)$estimate
#' unlink(file)
#' @name inputs
NULL
