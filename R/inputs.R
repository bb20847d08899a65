#' The forms that a matrix can take
#'
#' Every matrix argument, and every matrix in a formula, is read in the same way. An input gives the
#' clean matrix's result, or an error that names the cause.
#'
#' @section Forms:
#' * Numeric and logical matrices, tables, `dist` objects and the classes of the Matrix package.
#' * igraph and network objects, with their direction and vertex names. The edge attribute `weight`
#'   gives the values. A bipartite graph gives its two-mode matrix. Repeated edges are an error.
#' * sna's k x n x n stacks and edge-list matrices.
#' * Data frames and tibbles that hold a matrix, as `read.csv()`, readr and readxl leave it: labels
#'   as row names or in the first column, mangled column names, and empty last rows and columns.
#' * Edge lists, through [edge_matrix()], where you say whether an absent pair is 0 or missing.
#' * Text matrices, as categorical predictors or controls. A category must not look like a number.
#'
#' Sparse matrices and graphs are made dense, so memory grows with the number of pairs.
#'
#' If one triangle is wholly `NA`, the other is mirrored, unless `mode` is `"digraph"` or
#' `"twomode"`. A triangle of zeros is read as directed data.
#'
#' @section Units:
#' Units are matched by name, in rows and in columns, in the order of the first matrix. A matrix
#' without names goes by position, and so does one with automatic labels (`1`, `V1`, `X1`, ...) that
#' meets real names. Names that differ or repeat are an error. In several networks, names belong to
#' their own network, and the networks themselves are matched by name if the lists have names.
#'
#' @section Cells:
#' `NA`, `NaN` and blank cells are missing; an infinite cell is an error. The diagonal is ignored,
#' whatever it holds, unless `diag = TRUE`. A matrix is symmetric if its two triangles differ by
#' less than about 1.5e-8 of its spread; the lower one is then used.
#'
#' @section Files:
#' Text among numbers (decimal commas, `"n/a"`), a wrong separator, a title row and a row of totals
#' get an error that shows the evidence and the fix. A file in UTF-16 or a legacy encoding can fail
#' in the reader before this package sees it: give `read.csv()` its `fileEncoding`.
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
