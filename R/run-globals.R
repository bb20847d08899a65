# What a user's function needs from this session to mean the same in another. R sends a function
# with the environments that enclose it, up to the global one. That leaves the global variables and
# the attached packages. future's own search is of no use here, because it merges a function's local
# variables with the global ones of the same name.
# statistic: function. Gives a list: `globals`, a named list, and `packages`, in the order in which
# to attach them.
session_needs <- function(statistic) {
  needs <- new.env()
  needs$globals <- list()
  needs$seen <- utils::hashtab("address")
  visit_value(statistic, needs)
  attached <- intersect(rev(search()), needs$attached)
  list(globals = needs$globals, packages = sub("^package:", "", attached))
}

# Follow everything that a value may refer to.
# needs: environment, what has been found and seen so far.
visit_value <- function(value, needs) {
  if (is.atomic(value) || !is.null(utils::gethash(needs$seen, value))) return(invisible())
  utils::sethash(needs$seen, value, TRUE)
  if (typeof(value) == "closure") {
    used <- setdiff(code_names(list(formals(value), body(value))), names(formals(value)))
    visit_names(used, environment(value), needs)
  } else if (is.language(value)) {
    visit_names(code_names(value), attr(value, ".Environment") %||% globalenv(), needs)
  } else if (is.list(value)) {
    lapply(unclass(value), visit_value, needs)
  } else if (typeof(value) == "environment" && !is_top_level(value)) {
    visit_names(names(value), value, needs)
  }
  invisible()
}

# Look up names as R would, and note those that do not travel with a function.
# used: character. from: environment, where the search starts.
visit_names <- function(used, from, needs) {
  if (isNamespace(from)) return(invisible())
  dotted <- grep(".", names(globalenv()), fixed = TRUE, value = TRUE)
  methods <- Filter(function(name) any(startsWith(name, paste0(used, "."))), dotted)
  methods <- Filter(function(name) exists(name, globalenv(), mode = "function"), methods)
  for (name in c(used, methods)) {
    # In a call, R passes over the variables of that name that are not functions.
    home <- from
    while (!identical(home, emptyenv()) && !visit_binding(name, home, needs)) {
      home <- parent.env(home)
    }
  }
}

# Note one variable, if this environment has it.
# name: string. home: environment. Gives a flag: does the search for this name end here?
visit_binding <- function(name, home, needs) {
  if (!exists(name, home, inherits = FALSE)) return(FALSE)
  if (isNamespace(home) || identical(home, baseenv())) return(TRUE)
  if (startsWith(environmentName(home), "package:")) {
    needs$attached <- c(needs$attached, environmentName(home))
    return(TRUE)
  }
  # An argument of an enclosing function may be missing.
  value <- tryCatch(get(name, home), error = function(error) NULL)
  if (is_top_level(home) && !name %in% names(needs$globals)) needs$globals[name] <- list(value)
  visit_value(value, needs)
  is.function(value)
}

# Is this a namespace, or an environment on the search path? env: environment.
is_top_level <- function(env) {
  isNamespace(env) || any(vapply(lapply(seq_along(search()), pos.to.env), identical, NA, env))
}

# The names that some code may look up. Too many do no harm, so local variables count, and so do
# strings, for `get()` and `do.call()`.
# code: a language object, or a list of them. Gives character.
code_names <- function(code) {
  if (is.symbol(code) || is.character(code)) {
    found <- as.character(code)
    return(found[nchar(found, "bytes") %in% 1:256 & !is.na(found)])
  }
  parts <- if (is.call(code) || is.list(code) || is.expression(code)) as.list(unclass(code))
  unique(unlist(lapply(parts, code_names), use.names = FALSE))
}

# Put variables in the global environment for a while.
# globals: named list. Gives function of no arguments, which puts back what was there.
lend_globals <- function(globals) {
  home <- globalenv()
  before <- mget(intersect(as.character(names(globals)), names(home)), home)
  list2env(globals, home)
  function() {
    rm(list = intersect(as.character(names(globals)), names(home)), envir = home)
    list2env(before, home)
  }
}
