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
