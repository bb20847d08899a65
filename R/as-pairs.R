# Turn one input into a labelled matrix. A labelled matrix is a double, integer or logical matrix, a
# factor with dimensions, or a `dist`. Clean input is returned as it is, without a copy or a pass
# over its cells.
# mode: string, `"auto"`, `"graph"`, `"digraph"` or `"twomode"`. Gives a labelled matrix.
read_pairs <- function(x, arg, mode = "auto") UseMethod("read_pairs")

#' @export
read_pairs.default <- function(x, arg, mode = "auto") {
  if (!is.array(x) || inherits(x, c("Date", "POSIXt"))) refuse_input(x, arg)
  if (!is.matrix(x)) return(read_pairs.array(x, arg, mode))
  if (is.factor(x)) return(mirror_triangle(x, mode, arg))
  read_pairs.matrix(unclass(x), arg, mode)
}

#' @export
read_pairs.matrix <- function(x, arg, mode = "auto") {
  if (is.character(x)) return(read_sheet(matrix_sheet(x), arg, mode))
  if (!is.numeric(x) && !is.logical(x)) {
    abort(
      c(code(arg), " must hold numbers, logical values or categories."),
      paste0("Its cells are of type ", typeof(x), "."),
      "Give each cell one real number, for example with Mod(), Re() or unlist()."
    )
  }
  if (!is.null(attr(x, "n", exact = TRUE)) && ncol(x) %in% 2:3) {
    return(read_sna_edges(x, arg, mode))
  }
  if (has_sheet_remains(x, mode)) return(read_sheet(matrix_sheet(x), arg, mode))
  mirror_triangle(x, mode, arg)
}

#' @export
read_pairs.data.frame <- function(x, arg, mode = "auto") {
  check_readr_numbers(x, arg)
  read_sheet(frame_sheet(x, arg), arg, mode)
}

#' @export
read_pairs.table <- function(x, arg, mode = "auto") {
  if (!is.matrix(x)) return(read_pairs.array(x, arg, mode))
  check_totals(rownames(x), colnames(x), arg)
  check_stray_units(rownames(x), colnames(x), arg, mode)
  mirror_triangle(array(x, dim(x), unname(dimnames(x))), mode, arg)
}

#' @export
read_pairs.ftable <- function(x, arg, mode = "auto") read_pairs(as.table(x), arg, mode)

#' @export
read_pairs.Matrix <- function(x, arg, mode = "auto") {
  need_package("Matrix", paste("Reading", code(arg)))
  # The conversion can go through a dense object of the Matrix package.
  check_memory(2 * prod(dim(x)))
  read_pairs(as.matrix(x), arg, mode)
}

#' @export
read_pairs.igraph <- function(x, arg, mode = "auto") igraph_matrix(x, arg)

#' @export
read_pairs.network <- function(x, arg, mode = "auto") network_matrix(x, arg)

#' @export
read_pairs.array <- function(x, arg, mode = "auto") {
  if (length(dim(x)) == 3L && dim(x)[1L] == 1L) return(read_pairs(stack_slice(1L, x), arg, mode))
  abort(
    c(code(arg), " must be one matrix."),
    paste0("It is an array of size ", size_text(dim(x)), "."),
    if (length(dim(x)) == 3L) "Pick one matrix of the stack, as in x[1, , ]."
  )
}

#' @export
read_pairs.dist <- function(x, arg, mode = "auto") {
  n <- attr(x, "Size")
  labels <- attr(x, "Labels")
  sized <- is.numeric(n) && isTRUE(length(x) == n * (n - 1) / 2)
  labelled <- sized && length(labels) %in% c(0L, n)
  if (!labelled || !typeof(x) %in% c("double", "integer", "logical")) {
    abort(
      c(code(arg), " is not a valid `dist` object."),
      paste0(
        "It has ", length(x), " values of type ", typeof(x), ", ", length(labels),
        " labels and size ", toString(n %||% "unknown"), "."
      ),
      "Build it again with dist() or as.dist()."
    )
  }
  x
}

# Explain why an object is no matrix of pairs.
refuse_input <- function(x, arg) {
  what <- c(code(arg), " must be a matrix, a data frame, a `dist` object or a graph.")
  if (is.null(x)) abort(what, "It is NULL.", "Check the spelling of its name.")
  if (is.character(x) && length(x) == 1L) {
    abort(
      what, paste0("It is the text ", listing(printable(x)), "."),
      "If that is a file, read it first with read_pairwise()."
    )
  }
  if (is.atomic(x) && is.null(dim(x))) {
    pairs <- pair_vector_remedy(arg, length(x))
    line <- if (is.character(x) || is.factor(x)) "outer(%1$s, %1$s, \"==\")" else "dist(%s)"
    abort(what, paste0("It is a vector of length ", length(x), "."), c(pairs, paste0(
      if (length(pairs)) "Only if" else "If", " it has a value for each unit, use: ",
      sprintf(line, arg)
    )))
  }
  tree <- c(phylo = "ape::cophenetic.phylo", hclust = "cophenetic", dendrogram = "cophenetic")
  tree <- tree[names(tree) %in% class(x)]
  abort(what, paste0("It has class ", listing(class(x)), "."), if (length(tree)) {
    paste0("For the distances along a tree, use: ", tree[1L], "(", arg, ")")
  } else {
    "Pass one matrix of pairs."
  })
}

# Split a stack or a list into its matrices.
# x: a k x n x n array, a list, or one input. Gives a list of unconverted inputs, named where `x`
# names them.
read_stack <- function(x, arg) {
  if (is.array(x) && length(dim(x)) == 3L) {
    check_stack_order(x, arg)
    return(stats::setNames(lapply(seq_len(dim(x)[1L]), stack_slice, x), dimnames(x)[[1L]]))
  }
  is_list <- is.list(x) && !is_pairs(x) &&
    (!is.object(x) || inherits(x, c("list", "listof", "AsIs", "by", "network.list")))
  if (is_list) lapply(x, identity) else list(x)
}

# One matrix of a stack. k: integer, its position. x: a three-way array. Gives a matrix.
stack_slice <- function(k, x) {
  slice <- x[k, , , drop = FALSE]
  dim(slice) <- dim(x)[-1L]
  dimnames(slice) <- dimnames(x)[-1L]
  slice
}

# Stop if the matrices of a stack run along its last dimension.
check_stack_order <- function(x, arg) {
  size <- dim(x)
  if (size[1L] != size[2L] || size[1L] == 1L) return(invisible())
  labels <- dimnames(x)
  # Names settle what sizes cannot: a cube, or as many two-mode matrices as each has rows.
  units_first <- if (is.null(labels[[1L]]) || is.null(labels[[2L]])) {
    size[2L] != size[3L] || (is.null(labels[[2L]]) && !is.null(labels[[3L]]))
  } else {
    same_units(labels[[1L]], labels[[2L]]) && !same_units(labels[[2L]], labels[[3L]])
  }
  if (units_first) {
    abort(
      c(code(arg), " must be a k x n x n stack, with the matrices along its first dimension."),
      paste0("It is ", size_text(size), ", and seems to have them along its last."),
      paste0("Use aperm(", arg, ", c(3, 1, 2)), or pass a list of matrices.")
    )
  }
}
