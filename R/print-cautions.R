# The cautions that apply to a result. `?qap-methods` lists their thresholds.
# x: a result from `upgrade_result()`. all: flag, also those that do not bear on the conclusion?
# Gives character, named by topic.
result_cautions <- function(x, all) {
  found <- list(
    carriers = carrier_caution(x), borderline = borderline_caution(x), units = size_caution(x),
    degenerate = degeneracy_caution(x), interaction = parting_caution(x),
    collinear = collinearity_caution(x), holes = hole_caution(x), reps = reps_caution(x)
  )
  found <- c(dependence_cautions(x), found)
  shown <- Filter(function(one) !is.null(one) && (all || one$decisive), found)
  c(character(), x$warnings, unlist(lapply(shown, `[[`, "text")), if (all) x$advice)
}

# Make a caution.
# ...: character, its text, pasted with nothing between. decisive: flag, does it bear on the
# conclusion? Gives a list of `text` and `decisive`.
caution <- function(..., decisive = TRUE) list(text = paste0(...), decisive = decisive)

# Name some of a regression's tests. at: integer, rows of `result_tests()`. Gives a string, or
# `NULL` for a correlation.
term_clause <- function(x, at) {
  if (inherits(x, "mrqap_test")) paste(" for", code(result_tests(x)$term[at]))
}

# What a result takes to be independent, in the plural. Gives a string.
unit_noun <- function(x) if (length(x$n.clusters)) "clusters" else "units"

# The number of units that large-sample theory can draw on. Gives an integer.
sample_size <- function(x) {
  if (length(x$n.clusters)) return(x$n.clusters)
  if (x$mode == "twomode") min(x$design$rows, x$design$cols) else x$n.units - x$design$idle.units
}

# The cautions that point to `cluster`. Gives a named list of `caution()`.
dependence_cautions <- function(x) {
  groups <- if (x$design$kind %in% c("random", "exact", "none")) x$dependence$groups
  varying <- x$dependence$varying
  regression <- inherits(x, "mrqap_test")
  list(
    nested = if (length(groups)) caution(
      "The ", count_text(x$n.units), " units fall into ", min(groups), " groups that are identical",
      " in ", code(names(groups)), ", and the ", if (regression) "outcome" else "other matrix",
      " follows those groups. If they are sites, species or hosts, name them in `cluster`:",
      " without it p can be far too small."
    ),
    networks = if (length(varying)) caution(
      "The estimate", if (regression) paste(" of", code(varying)), " differs between the networks",
      if (regression) " (see tidy(by = \"network\"))", ", so the test is about just these ",
      x$n.networks, ".", if (x$n.networks >= 4L) " For networks in general, use cluster = TRUE."
    )
  )
}

# A caution where a few units carry an estimate.
# Gives a list from `caution()`, or `NULL` where it does not apply.
carrier_caution <- function(x) {
  if (!length(x$carriers)) return(NULL)
  caution(
    paste(carrier_sentences(x), collapse = " "),
    " No test is reliable on so few: report both, and take logs or ranks of a skewed variable."
  )
}

# A sentence for each set of units that carries some estimates. Gives character.
carrier_sentences <- function(x) {
  units <- lapply(x$carriers, function(one) sort(one$units))
  vapply(unique(units), function(own) {
    carrier_sentence(x, x$carriers[vapply(units, identical, NA, own)])
  }, "")
}

# Name the units that carry some estimates, and give those estimates without them.
# carriers: list, elements of `x$carriers` that have the same units. Gives a string.
carrier_sentence <- function(x, carriers) {
  units <- carriers[[1L]]$units
  one <- length(units) == 1L
  regression <- inherits(x, "mrqap_test")
  shown <- function(values) toString(short_number(values))
  without <- vapply(carriers, `[[`, 0, "estimate")
  paste0(
    c("One", "Two", "Three", "Four", "Five")[length(units)], " of the ",
    count_text(x$n.clusters %||% x$n.units), " ", unit_noun(x), " ",
    if (one) "carries" else "carry", " much of ",
    if (regression) paste("the result for", code(names(carriers))) else "this result", ": ",
    listing(units), ". Without ", if (one) "it" else "them",
    if (anyNA(without)) {
      " there is no estimate."
    } else {
      paste0(
        if (length(without) > 1L) " the estimates are " else " the estimate is ", shown(without),
        " instead of ", shown(result_estimates(x)[names(carriers)]), "."
      )
    }
  )
}

# A caution where a guarded p-value is small enough to mislead, in data where it can. Skewed noise
# misleads the test just when the sample lacks the long tail, so nothing in the data shows it. What
# does show is where it could matter: few units, or noise that follows the term.
borderline_caution <- function(x) {
  if (x$rule != "guarded" || !x$design$centred) return(NULL)
  units <- sample_size(x)
  p <- c(x$p.value, stats::setNames(x[["joint"]]$p.value, x[["joint"]]$term))
  excess <- x$diagnostics$excess.noise
  excess <- c(excess, vapply(x[["joint"]]$term, function(set) max(excess[x$tested[[set]]]), 0))
  doubtful <- which(p > 0.01 & p <= 0.05 & (units < 30L | (units < 150L & excess > 0.2)))
  if (!length(doubtful)) return(NULL)
  caution(
    "The evidence", term_clause(x, doubtful),
    " is borderline: with ", units, " ", unit_noun(x), if (units >= 30L) " and uneven noise",
    ", chance can give p <= 0.05 one time in ten. Report it as suggestive."
  )
}

# A caution about few units.
size_caution <- function(x) {
  units <- sample_size(x)
  wald <- all(inherits(x, "mrqap_test"), x$rule == "studentized", x$design$kind != "outcomes")
  # These statistics rest on no large-sample theory.
  if (isTRUE(x$correlation %in% raw_methods) || !x$design$centred) return(NULL)
  if (units >= if (wald) 100L else 30L) return(NULL)
  few <- paste0(units, if (x$mode == "twomode" && is.null(x$clusters)) " in one mode")
  few <- paste0("There are few ", unit_noun(x), " (", few, "). ")
  if (wald) wald_caution(x, few) else caution(few, large_sample_advice(x, units), decisive = FALSE)
}

# What few units do to the studentized regression test. few: string, the first sentence.
wald_caution <- function(x, few) {
  found <- which(result_tests(x)$p.value <= 0.05)
  caution(
    few, decisive = length(found) > 0L,
    if (x$reps) "The studentized test then finds" else "The normal test then finds far",
    " too many effects that are not there",
    if (length(found)) paste0(", as it may have", term_clause(x, found)),
    ". Use the guarded permutation test, which is the default.",
    if (nrow(x$joint)) " Joint tests suffer most: do not use their normal p-values."
  )
}

# What else rests on large samples. units: integer. Gives a string.
large_sample_advice <- function(x, units) {
  paste0(
    "Take intervals as rough, and report a permutation p-value, not the normal one.",
    if (inherits(x, "qap_test") && x$mode != "twomode" && units <= 15L) {
      " A two-sided normal p-value cannot even reach 5% here."
    }
  )
}

# A caution where units hardly differ. With independent cells each is counted for two units, so the
# design effect is near 2.
degeneracy_caution <- function(x) {
  effect <- x$diagnostics$design.effect + identical(x$vcov.type, "dyadic")
  flat <- which(effect < 2.5 & !is.na(x$p.value))
  flat <- flat[flat > has_constant(x)]
  if (!length(flat) || x$n.units < 15L || !x$design$centred || length(x$clusters)) return(NULL)
  outcome <- identical(x$nullhyp, "qapy")
  caution(
    "Pairs that share a unit are hardly more alike than other pairs", term_clause(x, flat),
    ". The interval and the normal p-value can then be off, mostly on the cautious side, so go by",
    " a permutation p-value.",
    if (outcome) " Permuting the outcome can miss a real effect here; prefer nullhyp = \"qapx\".",
    decisive = outcome
  )
}

# A caution where a term moves without the terms that are built on it.
parting_caution <- function(x) {
  if (!length(x$diagnostics$parted)) return(NULL)
  caution(
    "Permuted without an interaction or power that is built on it: ", code(x$diagnostics$parted),
    ". Its coefficient is its effect where the other variable is zero or the reference category,",
    " and its test is not exact.",
    decisive = FALSE
  )
}

# A caution where permuting a term breaks its link with the others.
collinearity_caution <- function(x) {
  if (!isTRUE(x$nullhyp %in% c("qapx", "qapallx"))) return(NULL)
  inflation <- x$diagnostics$inflation
  # Even mild inflation matters where the raw p-value is the one reported.
  reported <- x$rule == "beta"
  inflated <- which(inflation > (if (reported) 1.2 else 2) & !is.na(x$comparison[, "raw"]))
  if (!length(inflated)) return(NULL)
  caution(
    "Closely related to other terms: ", code(names(inflated)), " (variance inflation up to ",
    signif(max(inflation[inflated]), 2L), "). Permuting a term breaks that link, so its raw",
    " p-value can be far too small. ",
    if (reported) "Use the default test." else "Go by the reported p-value.",
    decisive = reported
  )
}

# A caution where units with no data stay in the permutation.
hole_caution <- function(x) {
  if (x$design$idle.units == 0L || x$design$kind %in% c("none", "outcomes")) return(NULL)
  caution(
    "Units with no complete pair were kept, so a permuted fit can have far fewer pairs than the ",
    "observed one, which distorts raw p-values. Consider missing.units = \"drop\".",
    decisive = !is_robust(x)
  )
}

# A caution where more permutations could change the verdict at 5%.
reps_caution <- function(x) {
  if (!is_sampled(x)) return(NULL)
  if (x$reps + 1 < 20 * tails_added(x)) {
    return(caution("With ", draws_phrase(x), " no p-value can reach 5%. Use more."))
  }
  p <- c(x$p.value, x[["joint"]]$p.value)
  near <- which(abs(p - 0.05) < 2 * monte_carlo_error(x, p))
  if (length(near)) {
    caution(
      "The p-value", term_clause(x, near), " is so near 0.05 that another run could cross it. ",
      "Use more ", draw_noun(x), "s."
    )
  }
}
