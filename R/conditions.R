#' Signal an error of class `robustqap_error`
#'
#' All text is taken literally, never as a template, because unit and term names are user text.
#' @param what Character: what is wrong and in which argument. Pasted into one line.
#' @param found Character: the evidence, a bullet for each element.
#' @param remedy Character: what to do, a bullet for each element.
#' @return Does not return.
#' @noRd
abort <- function(what, found = NULL, remedy = NULL) {
  stop(errorCondition(bullets(what, found, remedy), class = "robustqap_error", call = user_call()))
}

#' Signal a warning of class `robustqap_warning`
#' @inheritParams abort
#' @return The message, a string, invisibly.
#' @noRd
warn <- function(what, found = NULL, remedy = NULL) {
  text <- bullets(what, found, remedy)
  warning(warningCondition(text, class = "robustqap_warning", call = user_call()))
}

#' Signal a message of class `robustqap_message`
#' @inheritParams abort
#' @return `NULL`, invisibly.
#' @noRd
inform <- function(what, remedy = NULL) {
  condition <- simpleMessage(paste0(bullets(what, NULL, remedy), "\n"))
  message(structure(condition, class = c("robustqap_message", class(condition))))
}

#' Lay out a message
#' @inheritParams abort
#' @return A string.
#' @noRd
bullets <- function(what, found, remedy) {
  lines <- c(
    paste(what, collapse = ""),
    paste(cli::symbol$cross, found, recycle0 = TRUE),
    paste(cli::symbol$info, remedy, recycle0 = TRUE)
  )
  paste(lines, collapse = "\n")
}

#' The innermost exported function on the call stack, without its arguments
#' @return A call, or `NULL`.
#' @noRd
user_call <- function() {
  home <- topenv()
  exports <- if (isNamespace(home)) getNamespaceExports(home)
  for (frame in rev(seq_len(sys.nframe()))) {
    for (name in exports) {
      if (identical(sys.function(frame), home[[name]])) return(call(name))
    }
  }
  NULL
}

#' List values in a message
#' @param x A vector.
#' @param mark String: the quotation mark.
#' @param most Integer: how many values to show.
#' @return A string such as `"Kim", "Noor" and 3 more`.
#' @noRd
listing <- function(x, mark = "\"", most = 6L) {
  shown <- paste0(mark, utils::head(x, most), mark, collapse = ", ")
  if (length(x) > most) paste(shown, "and", length(x) - most, "more") else shown
}

#' Mark argument or term names as code in a message
#' @param x Character.
#' @return A string.
#' @noRd
code <- function(x) listing(gsub("`", "", x, fixed = TRUE), "`")

#' Write a count with thousands separators
#' @param x Numeric.
#' @return Character.
#' @noRd
count_text <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = any(x >= 1e15), trim = TRUE)
}

#' A count with its noun
#' @param count Number.
#' @param noun String, in the singular.
#' @return String.
#' @noRd
count_of <- function(count, noun) paste0(count_text(count), " ", noun, if (count != 1) "s")

#' Stop unless a suggested package is installed
#' @param package String.
#' @param purpose String: what needs it, as the subject of a sentence.
#' @return `NULL`, invisibly.
#' @noRd
need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      c(purpose, " needs the ", package, " package, which is not installed."),
      remedy = paste0("Run install.packages(\"", package, "\").")
    )
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x
