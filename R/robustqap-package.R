#' @details
#' [qap_test()] tests the correlation between two matrices, and [mrqap_test()] regresses one on
#' several. [inputs] lists the forms that a matrix can take.
#'
#' @section Options:
#' * `robustqap.threads`: the default of `threads`.
#' * `robustqap.engine`: for benchmarks and tests, a list with `instructions` (`"avx512"`, `"avx2"`
#'   or `"portable"`: the widest to use) and `kernel` (`"wide"`, `"streamed"`, `"narrow"`, or
#'   `"plain"` to refit every permutation). They change speed and rounding error only.
#'
#' @section Conditions:
#' Errors inherit from `robustqap_error`, and warnings from `robustqap_warning`.
#' @keywords internal
#' @useDynLib robustqap, .registration = TRUE
#' @importFrom stats gaussian
"_PACKAGE"
