#' A small symmetric matrix with names that readers mangle
#' @param units Character: five names.
#' @return A double matrix.
#' @noRd
input_matrix <- function(units = c("Ana Li", "2nd", "Kim-Noor", "50% {x}", "Lee")) {
  m <- matrix(0, 5L, 5L, dimnames = list(units, units))
  m[lower.tri(m)] <- c(1.5, 0, 2, 4.25, 3, 0, 1, 7, 2, 0.5)
  m + t(m)
}

#' Write lines to a temporary file and read them back
#' @param lines Character.
#' @param reader A function of a file name.
#' @param ... Passed to `reader`.
#' @param encoding String: the encoding of the file.
#' @return What `reader` returns.
#' @noRd
through_file <- function(lines, reader = utils::read.csv, ..., encoding = "UTF-8") {
  file <- tempfile(fileext = ".csv")
  on.exit(unlink(file))
  text <- enc2utf8(paste0(lines, "\r\n", collapse = ""))
  writeBin(iconv(text, "UTF-8", encoding, toRaw = TRUE)[[1L]], file)
  suppressWarnings(suppressMessages(reader(file, ...)))
}

#' The lines of a matrix as a spreadsheet saves it
#' @param m A labelled matrix.
#' @param sep,corner Strings: the separator, and the text of the top left cell.
#' @return Character.
#' @noRd
csv_lines <- function(m, sep = ",", corner = "") {
  cells <- rbind(c(corner, colnames(m)), cbind(rownames(m), ifelse(is.na(m), "", m)))
  quoted <- grepl(sep, cells, fixed = TRUE)
  cells[quoted] <- paste0("\"", cells[quoted], "\"")
  unname(apply(cells, 1L, paste, collapse = sep))
}

#' Write the cells of a matrix with decimal commas
#' @param m A numeric matrix.
#' @return A character matrix.
#' @noRd
decimal_commas <- function(m) replace(m, TRUE, chartr(".", ",", m))

#' Every form in which a user may hold a matrix
#'
#' The forms agree with `m` off the diagonal, those from text files to 15 digits. All carry the
#' unit names, some in another order. Forms whose package is not installed are left out.
#' @param m A symmetric double matrix with unit names and no missing cells.
#' @return A named list.
#' @noRd
input_forms <- function(m) {
  turned <- c(2:nrow(m), 1L)
  lower <- replace(m, upper.tri(m, diag = TRUE), NA)
  dashed <- replace(m, row(m) == col(m), "-")
  lines <- csv_lines(m)
  pairs <- which(upper.tri(m) & m != 0, arr.ind = TRUE)
  edges <- data.frame(from = rownames(m)[pairs[, 1L]], to = rownames(m)[pairs[, 2L]], w = m[pairs])
  forms <- list(
    matrix = m, reordered = m[turned, turned], columns_reordered = m[, turned],
    row_names_only = `colnames<-`(m, NULL), column_names_only = `rownames<-`(m, NULL),
    dist = stats::as.dist(m), table = as.table(m), lower = lower, upper = t(lower), text = dashed,
    stack = array(m, c(1L, dim(m)), c(list("m"), dimnames(m))),
    frame = as.data.frame(m), mangled_frame = data.frame(m),
    csv = through_file(lines), csv_row_names = through_file(lines, row.names = 1L),
    csv_matrix = as.matrix(through_file(lines, row.names = 1L)),
    csv_factors = through_file(csv_lines(dashed), stringsAsFactors = TRUE),
    csv_padded = through_file(paste0(c(lines, rep(strrep(",", ncol(m)), 2L)), ",,")),
    csv_lower = through_file(csv_lines(lower)), csv_upper = through_file(csv_lines(t(lower))),
    csv_columns_reordered = through_file(csv_lines(dashed[, turned])),
    edge_list = edge_matrix(edges, absent = 0, directed = FALSE, units = rownames(m))
  )
  c(forms, package_forms(m))
}

#' The forms of a matrix that need a suggested package
#' @inheritParams input_forms
#' @return A named list.
#' @noRd
package_forms <- function(m) {
  diag(m) <- 0
  has <- function(package) requireNamespace(package, quietly = TRUE)
  forms <- list(
    sparse = if (has("Matrix")) Matrix::Matrix(m, sparse = TRUE),
    dense = if (has("Matrix")) Matrix::Matrix(m, sparse = FALSE),
    tibble = if (has("tibble")) tibble::as_tibble(m, rownames = "name"),
    readr = if (has("readr")) through_file(csv_lines(m), readr::read_csv, show_col_types = FALSE),
    igraph = if (has("igraph")) igraph::graph_from_adjacency_matrix(m, "upper", weighted = TRUE),
    network = if (has("network")) {
      network::network(
        m,
        directed = FALSE, matrix.type = "adjacency", ignore.eval = FALSE, names.eval = "weight"
      )
    },
    sna_edges = if (has("sna")) structure(sna::as.edgelist.sna(m), vnames = rownames(m))
  )
  Filter(Negate(is.null), forms)
}

#' Read an input and put it in the order of a reference matrix
#' @param x Any input.
#' @param reference A labelled matrix.
#' @param mode String.
#' @return A matrix with the common names.
#' @noRd
read_like <- function(x, reference, mode = "auto") {
  m <- read_pairs(x, "x", mode)
  twomode <- mode == "twomode" || nrow(reference) != ncol(reference)
  units <- placed_units(reference = reference, x = m, twomode = twomode)
  if (inherits(m, "dist")) m <- as.matrix(m)
  `dimnames<-`(m[units$index$x$rows, units$index$x$cols], unname(units$names))
}

# The units of some matrices, with the `index` of the rows and columns that each has them in.
placed_units <- function(..., twomode = FALSE) {
  set <- match_units(list(...), twomode)
  units <- new_units(list(set), twomode, FALSE)
  place <- function(m) place_matrices(list(m), units, "m")[[1L]][c("rows", "cols")]
  c(set, list(index = lapply(list(...), place)))
}


#' Expect an input to equal a matrix, apart from the diagonal of a square one
#' @inheritParams read_like
#' @param label String or `NULL`: the input's name in a failure.
#' @return The matrix read, invisibly.
#' @noRd
expect_reads_as <- function(x, reference, mode = "auto", label = NULL) {
  m <- read_like(x, reference, mode)
  if (nrow(m) == ncol(m)) diag(m) <- diag(reference)
  testthat::expect_equal(m, reference, label = label)
}

#' Snapshot the text of an error, without the call that raised it
#' @param code An expression that fails with a `robustqap_error`.
#' @return `NULL`, invisibly.
#' @noRd
expect_refusal <- function(code) {
  testthat::local_reproducible_output()
  error <- testthat::expect_error(code, class = "robustqap_error")
  testthat::expect_snapshot_output(cat(conditionMessage(error)))
}
