# Signal an error of class `robustqap_error`. All text is taken literally, never as a template,
# because unit and term names are user text.
# what: character, what is wrong and in which argument. Pasted into one line. found: character, the
# evidence, a bullet for each element. remedy: character, what to do, a bullet for each element.
abort <- function(what, found = NULL, remedy = NULL) {
  stop(errorCondition(bullets(what, found, remedy), class = "robustqap_error", call = user_call()))
}

# Signal a warning of class `robustqap_warning`. Gives the message, a string, invisibly.
warn <- function(what, found = NULL, remedy = NULL) {
  text <- bullets(what, found, remedy)
  warning(warningCondition(text, class = "robustqap_warning", call = user_call()))
}

# Signal a message of class `robustqap_message`.
inform <- function(what, remedy = NULL) {
  condition <- simpleMessage(paste0(bullets(what, NULL, remedy), "\n"))
  message(structure(condition, class = c("robustqap_message", class(condition))))
}

# Lay out a message. Gives a string.
bullets <- function(what, found, remedy) {
  lines <- c(
    paste(what, collapse = ""),
    paste(cli::symbol$cross, found, recycle0 = TRUE),
    paste(cli::symbol$info, remedy, recycle0 = TRUE)
  )
  paste(lines, collapse = "\n")
}

# The innermost exported function on the call stack, without its arguments. Gives a call, or `NULL`.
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

# List values in a message.
# x: a vector. mark: string, the quotation mark. most: integer, how many values to show. Gives a
# string such as `"Kim", "Noor" and 3 more`.
listing <- function(x, mark = "\"", most = 6L) {
  shown <- paste0(mark, utils::head(x, most), mark, collapse = ", ")
  if (length(x) > most) paste(shown, "and", length(x) - most, "more") else shown
}

# Mark argument or term names as code in a message. x: character. Gives a string.
code <- function(x) listing(gsub("`", "", x, fixed = TRUE), "`")

# Write a count with thousands separators. x: numeric. Gives character.
count_text <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = any(x >= 1e15), trim = TRUE)
}

# A count with its noun. count: number. noun: string, in the singular. Gives a string.
count_of <- function(count, noun) paste0(count_text(count), " ", noun, if (count != 1) "s")

# Stop unless a suggested package is installed.
# package: string. purpose: string, what needs it, as the subject of a sentence.
need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort(
      c(purpose, " needs the ", package, " package, which is not installed."),
      remedy = paste0("Run install.packages(\"", package, "\").")
    )
  }
}

`%||%` <- function(x, y) if (is.null(x)) y else x

# Give some fields of a list other values, which may be `NULL`. It can add none.
revise <- function(x, ...) {
  changes <- list(...)
  if (anyNA(match(names(changes), names(x)))) stop("No such field: ", toString(names(changes)))
  x[names(changes)] <- changes
  x
}
