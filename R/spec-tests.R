# Check what `mrqap_test()` is asked to permute and compute.
# nullhyp, test.statistic: its arguments. family: a `family` object. Gives a list: `nullhyp`, which
# is `"custom"` for `random.y`; `statistic`; `family`; and what `choose_rule()` gives.
check_test <- function(nullhyp, test.statistic, family, settings, call) {
  if (is.character(nullhyp) && length(nullhyp) == 1L && isTRUE(startsWith(nullhyp, "cug"))) {
    abort(
      c("`nullhyp = \"", nullhyp, "\"` is a conditional uniform graph test, which is no QAP test."),
      remedy = "Use sna::netlm() for it, or draw such graphs yourself and pass them as `random.y`."
    )
  }
  strategies <- c("qapx", "qapspp", "qapy", "qapfl", "qapallx", "classical")
  nullhyp <- check_choice(nullhyp, strategies, "nullhyp", c(qap = "qapspp"))
  lead <- if (family$family == "gaussian") "studentized" else "score"
  aliases <- c(raw = "beta", "z-value" = "t-value")
  asked <- check_statistic(test.statistic, statistic_names, lead, aliases)
  if (!is.null(settings$random.y)) {
    if ("nullhyp" %in% names(call)) {
      abort(
        "`nullhyp` has no meaning beside `random.y`, where nothing is permuted.",
        remedy = "Give only one."
      )
    }
    nullhyp <- "custom"
  }
  check_strategy(nullhyp, family, settings)
  check_flip_settings(settings, if (asked == "guarded") lead else asked, nullhyp)
  obstacle <- c(custom = "`random.y`", classical = "A test without permutations")[nullhyp]
  c(
    list(nullhyp = nullhyp, statistic = if (asked == "guarded") lead else asked, family = family),
    list(default = nullhyp == "qapx" && !"nullhyp" %in% names(call) && is.null(settings$space)),
    choose_rule(asked, lead, obstacle)
  )
}

# Check `test.statistic`.
# value: the argument. statistics: character, its choices besides `"guarded"`. Given whole, as by a
# function that copied the first release's default, they mean `lead`. lead: string, the statistic
# that a guarded test reports. Gives a string.
check_statistic <- function(value, statistics, lead, aliases = NULL) {
  if (identical(value, statistics)) return(lead)
  check_choice(value, c("guarded", statistics), "test.statistic", aliases)
}

# Choose the rule for the p-values.
# asked: string from `check_statistic()`. obstacle: string, what keeps this design from having a
# guarded p-value; or `NA`. Gives a list: the `rule`, and `notes` if it is not the one asked for.
choose_rule <- function(asked, lead, obstacle) {
  if (asked != "guarded" || is.na(obstacle)) return(list(rule = asked))
  note <- paste(obstacle, "has no guarded p-value, so this is the", lead, "test.")
  list(rule = lead, notes = note)
}

# Refuse a strategy that has no meaning for the family or the design. nullhyp: string.
check_strategy <- function(nullhyp, family, settings) {
  if (nullhyp == "qapfl" && family$family != "gaussian") {
    abort(
      c("`nullhyp = \"qapfl\"` has no meaning for the ", family$family, " family."),
      "Fitted values plus permuted residuals are not ties or counts.", "Use `nullhyp = \"qapx\"`."
    )
  }
  design <- design_arguments(settings)
  if (nullhyp == "classical" && length(design)) {
    abort(
      c(code(design), " has no meaning for \"classical\", where nothing is permuted."),
      remedy = "Leave it out, or use another `nullhyp`."
    )
  }
  listed <- setdiff(design, c("strata", if (is.character(settings$permutations)) "permutations"))
  if (nullhyp == "qapallx" && length(listed)) {
    abort(
      c(code(listed), " has no meaning for \"qapallx\", where each term has its own permutations."),
      remedy = "Use `reps` and `strata`, or another `nullhyp`."
    )
  }
}

# Find the sets of columns that are tested together.
# test: the `test` argument. Gives a list of integer vectors, named by their terms, with the
# attribute `terms`: for each set, the names of its terms.
tested_sets <- function(test, model) {
  labels <- names(model$terms)
  held <- labels %in% c(model$spatial, if (!within_term %in% model$design$variables) within_term)
  if (is.null(test)) {
    control <- startsWith(labels, "blocks(") & !grepl("):", labels, fixed = TRUE)
    control <- control | held
    tested <- !control | all(control)
    return(structure(model$terms[tested], terms = as.list(labels[tested])))
  }
  if (isTRUE(test)) test <- labels[!held | all(held)]
  if (inherits(test, "formula")) test <- attr(formula_terms(test, list()), "term.labels")
  bare <- function(x) {
    vapply(strsplit(gsub("[` ]", "", x), ":", fixed = TRUE), function(p) toString(sort(p)), "")
  }
  at <- if (is.character(test)) {
    ifelse(test %in% labels, match(test, labels), match(bare(test), bare(labels)))
  }
  if (!length(at) || anyNA(at)) {
    abort(
      "`test` must name terms of the model.",
      if (length(at)) paste0("Not a term: ", listing(test[is.na(at)]), ".") else given(test),
      paste0("The terms are ", listing(labels, most = 20L), "; `test = TRUE` takes them all.")
    )
  }
  at <- sort(unique(at))
  sets <- list(unlist(model$terms[at], use.names = FALSE))
  structure(sets, names = paste(labels[at], collapse = " + "), terms = list(labels[at]))
}

# Find the terms that are permuted while a term built on them stays.
# sets: from `tested_sets()`. terms: a `terms` object, or `NULL`. Gives character.
parted_terms <- function(sets, nullhyp, terms) {
  higher <- higher_terms(terms)
  if (!length(higher) || !nullhyp %in% c("qapx", "qapspp", "qapallx")) return(character())
  together <- attr(sets, "terms")
  if (nullhyp == "qapallx") together <- as.list(unlist(together))
  unlist(lapply(together, function(own) own[!vapply(higher[own], function(x) all(x %in% own), NA)]))
}

# Check what correlation tests are asked to compute. frame: the verb's environment.
# Gives a list: what `check_method()` does; the `measure`, which is the method or the user's
# function; the `conf.level`; and for a table how to `adjust`.
check_correlation <- function(frame, settings, call) {
  statistic <- frame$test.statistic
  methods <- c("pearson", "spearman", "kendall", if (!"breaks" %in% names(frame)) "dcor")
  # A function that copied an earlier default passes the first three.
  method <- if (identical(frame$method, methods[1:3])) "pearson" else frame$method
  test <- check_method(check_choice(method, methods, "method"), statistic, frame, settings, call)
  check_flip_settings(settings, test$test.statistic)
  upper <- test$method == "dcor" && length(frame$alternative) > 1L
  many <- "adjust" %in% names(frame)
  aliases <- c(fdr = "BH", minp = "minP")
  c(test, list(
    measure = if (is.function(statistic)) statistic else test$method,
    alternative = if (upper) "greater" else settings$alternative,
    conf.level = check_share(frame$conf.level, "conf.level"),
    adjust = if (many) check_choice(frame$adjust, adjustments, "adjust", aliases)
  ))
}

# Refuse the null models that draw new values, which would each need centring; and the sign flips
# hold their level only for a studentized statistic. Gives what `check_method()` does.
check_dcor <- function(settings) {
  for (arg in names(Filter(Negate(is.null), settings[c("space", "random.y")]))) {
    abort(
      c(code(arg), " has no meaning beside `method = \"dcor\"`, which needs permutations."),
      remedy = "Use `method = \"pearson\"` or `\"spearman\"`."
    )
  }
  list(method = "dcor", test.statistic = "raw", rule = "raw")
}

# Check a correlation's arguments.
# Gives a list: `method`, which is `"function"` for a user's statistic; `test.statistic`; and what
# `choose_rule()` gives.
check_method <- function(method, test.statistic, frame, settings, call) {
  if (is.function(test.statistic)) {
    clashes <- c(if ("method" %in% names(call)) "method", if (!is.null(frame$controls)) "controls")
    if (length(clashes)) {
      abort(
        c(code(clashes), " has no meaning beside a function in `test.statistic`."),
        remedy = "Let the function do the ranking or the adjusting."
      )
    }
    return(list(method = "function", test.statistic = "raw", rule = "raw"))
  }
  lead <- if (method %in% raw_methods) "raw" else "studentized"
  asked <- check_statistic(test.statistic, c("studentized", "raw"), lead)
  if (lead == "raw" && asked == "studentized") {
    abort(
      c("`method = \"", method, "\"` has only the raw statistic, which tests independence alone."),
      remedy = "For a studentized test use `method = \"spearman\"` or `\"pearson\"`."
    )
  }
  if (method == "dcor") return(check_dcor(settings))
  obstacles <- c("Kendall's correlation", "`random.y`")
  c(
    list(method = method, test.statistic = if (asked == "guarded") lead else asked),
    choose_rule(asked, lead, obstacles[c(method == "kendall", !is.null(settings$random.y))][1L])
  )
}
