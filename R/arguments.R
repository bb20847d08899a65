# Show a value that an argument cannot take. Gives a sentence.
given <- function(x) {
  if (is.null(x)) return("It is NULL.")
  if (is.atomic(x) && length(x) %in% 1:3 && !is.object(x)) {
    return(paste0("It is ", deparse1(unname(c(x)), control = NULL), "."))
  }
  paste0("It has class ", listing(class(x)), " and length ", length(x), ".")
}

# Pick one of an argument's choices, as `match.arg()` does.
# value: the argument. choices: character, the first is the default. aliases: named character, other
# names of choices. Gives a string.
check_choice <- function(value, choices, arg, aliases = NULL) {
  if (identical(value, choices)) return(choices[1L])
  if (is.character(value) && length(value) == 1L) {
    if (value %in% names(aliases)) return(aliases[[value]])
    at <- pmatch(value, choices)
    if (!is.na(at)) return(choices[at])
  }
  abort(c(code(arg), " must be one of ", listing(choices), "."), given(value))
}

# Check for `TRUE` or `FALSE`. Gives the flag.
check_flag <- function(value, arg) {
  if (!isTRUE(value) && !isFALSE(value)) {
    abort(c(code(arg), " must be TRUE or FALSE."), given(value))
  }
  isTRUE(value)
}

# Is this one number?
is_number <- function(x) is.numeric(x) && length(x) == 1L && !is.na(x)

# Check for a whole number from 1 to a limit. most: number, the limit. Gives an integer.
check_count <- function(value, arg, most) {
  if (!is_number(value) || value < 1 || value > most || value != round(value)) {
    abort(c(code(arg), " must be a whole number from 1 to ", count_text(most), "."), given(value))
  }
  as.integer(value)
}

# Check for a number strictly between 0 and 1. Gives a number.
check_share <- function(value, arg) {
  if (!is_number(value) || value <= 0 || value >= 1) {
    abort(c(code(arg), " must be a number between 0 and 1."), given(value))
  }
  as.double(value)
}

# What to do instead of passing an argument of sna or vegan.
peer_arguments <- c(
  xdis = "Name the matrices `x` and `y`.",
  ydis = "Name the matrices `x` and `y`.",
  zdis = "Pass the third matrix as `controls`.",
  dat = "Pass the stack as `x`.",
  FUN = "Pass a function of two matrices as `test.statistic`.",
  g1 = "Leave out `g1` and `g2`, and pass the two matrices, as in x[1:2, , ].",
  g2 = "Leave out `g1` and `g2`, and pass the two matrices, as in x[1:2, , ].",
  na.rm = "Leave out `na.rm`: missing cells are always left out.",
  parallel = "Use `threads`, or `backend = \"future\"`.",
  nperm = "Use `reps`.",
  nrepet = "Use `reps`.",
  randomizations = "Use `reps`.",
  subset = "Set `y` to NA for the pairs to leave out, or use mrqap_test(), which takes `subset`.",
  na.action = "Leave out `na.action`: missing cells are always left out.",
  controls = "Pass controls as predictors, and name the terms to test in `test`.",
  conf.level = "Give the level to confint().",
  method = "For ranks, write rank(y) ~ rank(a) in the formula.",
  data = "Pass the matrices themselves, or use mrqap_test() for a formula.",
  seed = "Call set.seed() first.",
  offset = "Write offset() in the formula.",
  weights = "Use mrqap_test(), which takes weights."
)

# Refuse arguments that ended up in `...`.
# dots: list. known: character, the names that may be there.
check_dots <- function(dots, known = NULL) {
  if (!length(dots)) return(invisible())
  given_names <- names(dots) %||% character(length(dots))
  if (!all(nzchar(given_names))) {
    abort("There are too many arguments without a name.", remedy = "Name all but the data in full.")
  }
  unknown <- c(setdiff(given_names, known), given_names[duplicated(given_names)])
  if (!length(unknown)) return(invisible())
  verb <- user_call()
  real <- as.character(if (!is.null(verb)) setdiff(names(formals(eval(verb[[1L]]))), "..."))
  edits <- c(utils::adist(unknown[1L], real, ignore.case = TRUE))
  near <- real[startsWith(real, unknown[1L]) | edits <= min(2, nchar(unknown[1L]) %/% 2L)]
  hints <- unique(peer_arguments[setdiff(intersect(unknown, names(peer_arguments)), real)])
  if (!isTRUE(as.character(verb) %in% c("qap_test", "mrqap_test"))) hints <- NULL
  if (!length(hints) && length(near)) hints <- paste0("Did you mean ", code(near), "?")
  abort(
    c("Unknown or repeated argument", if (length(unknown) > 1L) "s", ": ", code(unknown), "."),
    remedy = if (length(hints)) hints else "See the help page; arguments are matched by full name."
  )
}

# Check the arguments that both verbs take.
# args: list, the verb's arguments by name. dots: list, its `...`, which may hold asnipe's names for
# them. call: the verb's matched call, which tells what was given. Gives a list: the same arguments,
# checked, with `permutations` never a number.
check_settings <- function(args, dots, call) {
  args <- apply_aliases(args, dots, names(call))
  if (!is.null(args$exact)) args$exact <- check_flag(args$exact, "exact")
  if (!is.null(args$threads)) args$threads <- check_count(args$threads, "threads", 1024)
  args$reps <- check_reps(args$reps, args$reps_name %||% "reps")
  sides <- c("two.sided", "greater", "less")
  args$alternative <- check_choice(args$alternative, sides, "alternative")
  args$mode <- check_choice(args$mode, c("auto", "graph", "digraph", "twomode"), "mode")
  args$diag <- check_flag(args$diag, "diag")
  args$missing.units <- check_choice(args$missing.units, c("drop", "keep"), "missing.units")
  args$match.units <- check_choice(args$match.units, c("all", "shared"), "match.units")
  args$backend <- check_choice(args$backend, c("threads", "future"), "backend")
  args$progress <- check_flag(args$progress, "progress")
  args$stop.early <- check_flag(args$stop.early, "stop.early")
  if (args$backend == "future") need_package("future", "`backend = \"future\"`")
  args
}

# The arguments that put units in groups. Each becomes an element of the units' `groups`.
group_arguments <- c("strata", "cluster")

common_arguments <- c(
  "alternative", "reps", "permutations", "exact", "random.y", "mode", "diag",
  "missing.units", "match.units", "threads", "backend", "progress", "stop.early"
)

# Take in asnipe's argument names, and vegan's number of `permutations`.
# supplied: character, the names of the arguments in the call. Gives `args`, with `reps_name`, the
# argument that gave `reps`, if one did.
apply_aliases <- function(args, dots, supplied) {
  counted <- is.numeric(args$permutations) && length(args$permutations) == 1L
  twins <- list(
    c("reps", "randomisations", if (counted) "permutations"),
    c("mode", "directed"), c("diag", "diagonal")
  )
  for (same in twins) {
    both <- same[same %in% supplied]
    if (length(both) > 1L) {
      abort(c(code(both), " set the same thing."), remedy = "Give only one of them.")
    }
  }
  args$reps_name <- twins[[1L]][twins[[1L]] %in% supplied][1L]
  if (is.na(args$reps_name)) args$reps_name <- NULL
  if (counted) args[c("reps", "permutations")] <- list(args$permutations, NULL)
  if ("randomisations" %in% supplied) args["reps"] <- dots["randomisations"]
  if ("diagonal" %in% supplied) args$diag <- check_flag(dots[["diagonal"]], "diagonal")
  if ("directed" %in% supplied) args$mode <- directed_mode(dots[["directed"]])
  args
}

# Translate asnipe's `directed`.
# directed: `"directed"`, `"undirected"` or a flag. Gives a string: the `mode`.
directed_mode <- function(directed) {
  if (!isTRUE(directed) && !isFALSE(directed)) {
    directed <- check_choice(directed, c("undirected", "directed"), "directed") == "directed"
  }
  if (directed) "digraph" else "graph"
}

# Enough to enumerate the permutations of 11 units. Each keeps its statistics in memory.
most_reps <- 5e7

# Check the number of permutations. Gives an integer.
check_reps <- function(value, arg) {
  if (is_number(value) && is.finite(value) && value > most_reps) {
    abort(
      c(code(arg), " can be at most ", count_text(most_reps), "."),
      paste0(
        "It is ", count_text(value), ", and the statistics alone would need ",
        count_text(signif(value * 32 / 1e9, 2L)), " GB for each term."
      ),
      "A million permutations already give a p-value of 0.05 to within 0.0005."
    )
  }
  check_count(value, arg, most_reps)
}
