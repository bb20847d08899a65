# The call as a user would want it printed and stored. `do.call()` puts the function and the data
# themselves into the call. What is short is written out again, so that `update()` works; anything
# else becomes a name such as `<matrix>`.
# call: the verb's matched call. Gives a call.
light_call <- function(call) {
  if (is.function(call[[1L]])) call[[1L]] <- user_call()[[1L]]
  light_value(call)
}

# Shorten one part of a call. Gives language, or a short vector.
light_value <- function(x) {
  if (inherits(x, "family")) return(call(x$family, link = x$link))
  if (is.call(x)) {
    if (identical(x[[1L]], quote(`function`))) return(x)
    # A formula's environment can hold the data too.
    x <- as.call(as.list(unclass(x)))
    inlined <- !vapply(as.list(x), is.name, NA)
    x[inlined] <- lapply(as.list(x)[inlined], light_value)
    return(x)
  }
  short <- is.null(x) || (is.vector(x) && is.atomic(x) && length(x) <= 20L)
  if (short) x else as.name(paste0("<", class(x)[1L], ">"))
}
