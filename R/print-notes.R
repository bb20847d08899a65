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

# What every printed result must mention. Gives character: sentences.
result_notes <- function(x) {
  unmoved <- x$diagnostics$unmoved
  c(
    x$notes, raw_note(x), centre_note(x), classical_notes(x), disagreement_notes(x),
    if (length(x$dropped)) {
      paste0(
        "Dropped ", count_of(length(x$dropped), "unit"), " with no complete pair: ",
        listing(x$dropped), "."
      )
    },
    undefined_note(x),
    if (isTRUE(x$design$possible < 20 * tails_added(x))) {
      paste0(
        "The design allows only ", count_of(x$design$possible, "permutation"),
        ", so no p-value can reach 5%."
      )
    },
    if (length(unmoved)) {
      paste0(
        "The permutations cannot move ", code(unmoved), ", so ",
        if (length(unmoved) > 1L) "their p-values say nothing." else "its p-value says nothing."
      )
    },
    if (x$design$restricted && !isTRUE(x$diagnostics$blocked)) {
      paste(
        "Strata stay in place, so differences between blocks of pairs shift the permutation",
        "distribution off zero, and a two-sided test can lose its power or its level.",
        "Adding blocks(strata) to a formula of mrqap_test() centres it."
      )
    }
  )
}

# What the p-value of a statistic that is not robust is worth. Gives character.
raw_note <- function(x) {
  if (is_robust(x)) return(NULL)
  if (identical(x$correlation, "dcor")) {
    return(c(
      if (length(x$controls)) "A cause of both can leave a partial distance correlation.",
      if (x$alternative == "greater" && isTRUE(x$pleeq <= 0.01)) {
        "The estimate is far below zero. If one matrix is a similarity, use alternative = \"less\"."
      }
    ))
  }
  switch(x$design$kind,
    none = "Pairs that share a unit are rarely independent: these p-values can be far too small.",
    outcomes = "The statistic is not robust: a small p-value rejects your null model as a whole.",
    paste(
      "This statistic is not robust, so it tests independence alone. It can reject too often or",
      "too rarely when the matrices are dependent but",
      if (inherits(x, "qap_test")) "uncorrelated." else "the coefficient is zero."
    )
  )
}

# A note where the user's own statistic or null model is not centred on zero. Gives character.
centre_note <- function(x) {
  own <- x$design$kind == "outcomes" || identical(x$correlation, "function")
  if (!own || x$alternative != "two.sided") return(NULL)
  if (any(abs(colMeans(sign(cbind(x$dist)), na.rm = TRUE)) > 0.6, na.rm = TRUE)) {
    paste(
      "The reference values lie mostly on one side of zero, yet a two-sided test compares absolute",
      "values, so it sees only one tail. Set `alternative` to the tail you mean."
    )
  }
}

# Where the classical test, of the bare estimate on the same permutations, gives the other verdict.
# Gives character.
classical_notes <- function(x) {
  reachable <- tails_added(x) / (x$reps + !x$exact) <= 0.05
  if (!is_robust(x) || !reachable || x$design$kind == "outcomes") return(NULL)
  raw <- rbind(x$comparison)[, "raw"]
  raw[names(result_estimates(x)) %in% x$jackknifed] <- NA
  what <- if (inherits(x, "mrqap_test")) "slope" else "correlation"
  line <- function(at, reason) {
    if (!length(at)) return(NULL)
    each <- vapply(at, function(k) paste0(p_phrase(raw[[k]]), term_clause(x, k)), "")
    reason <- paste0(": it ignores how ", reason, " ", unit_noun(x), ".")
    paste0("The classical test gives ", listing(each, "", 3L), reason)
  }
  c(
    line(which(raw <= 0.05 & x$p.value > 0.05), paste("much the", what, "varies between")),
    line(which(raw > 0.05 & x$p.value <= 0.05), paste("steady the", what, "is across"))
  )
}

# Why a p-value and its interval disagree, and which to trust. Gives character.
disagreement_notes <- function(x, confidence = interval_level(x, NULL, "level")) {
  if (identical(x[["interval"]], "test")) return(NULL)
  regression <- inherits(x, "mrqap_test")
  # A coefficient's interval is two-sided whatever its test, and a user's null is not about zero.
  if (any(x$design$kind == "outcomes", regression & x$alternative != "two.sided")) return(NULL)
  limits <- confint(x, level = confidence)
  level <- 1 - confidence
  mend <- if (has_test_interval(x)) "update(fit, interval = \"test\") gives one that agrees."
  holds_zero <- limits[, 1L] <= 0 & limits[, 2L] >= 0
  rejects <- x$p.value <= level + 1e-12
  reachable <- !x$reps || tails_added(x) / (x$reps + !x$exact) <= level + 1e-12
  plain <- all(length(mend) > 0L, x$rule == "guarded", x$design$centred)
  plain <- plain & !isTRUE(x$design$unit.effects)
  line <- function(which, zero, size, advice) {
    terms <- rownames(limits)[which(which)]
    if (!length(terms)) return(NULL)
    paste0(
      "The interval ", if (regression) paste0("of ", code(terms), " "), zero,
      " zero although p is ", size, " ", format(level), ". ",
      paste(c(if (plain) "Trust the p-value:" else advice, mend), collapse = " ")
    )
  }
  c(
    line(holds_zero & rejects, "includes", "at most", wide_advice(x)),
    line(!holds_zero & !rejects & reachable, "excludes", "above", narrow_advice(x))
  )
}

# Could a result be run again with `interval = "test"`?
has_test_interval <- function(x) {
  drawn <- x$reps > 0L && x$design$kind != "outcomes" && is.null(x$call[["stop.early"]])
  inherits(x, "mrqap_test") && drawn && is_robust(x)
}

# What to trust where only the test finds an association. Gives a string.
wide_advice <- function(x) {
  wald <- inherits(x, "mrqap_test") && x$rule == "studentized"
  if (wald || !is_robust(x) || !x$reps) {
    return("Trust the interval: this test can understate how much units differ.")
  }
  if (isTRUE(x$design$unit.effects)) {
    return(paste(
      "Under unit effects the interval is too wide if the slope is much the same for every unit.",
      "If it may differ between them, trust the interval."
    ))
  }
  "Trust the p-value: the interval is cautious with few units or few ties."
}

# What to trust where only the interval finds an association. Gives a string.
narrow_advice <- function(x) {
  if (!x$design$centred) {
    return("It takes the units to be independent, which the test does not. Trust the p-value.")
  }
  if (x$rule != "guarded") {
    return("This test can miss an association in skewed or sparse data. Trust the guarded default.")
  }
  "It is an approximation, and can be too narrow with few or unusual units. Trust the p-value."
}

# How many permutations had no statistic. Gives character.
undefined_note <- function(x) {
  joint <- test_draws(x)[-seq_along(x$undefined)]
  counts <- c(x$undefined, vapply(joint, function(draws) sum(is.na(draws)), 0))
  counts <- counts[which(counts > 0 & !is.na(result_tests(x)$observed)[seq_along(counts)])]
  if (!length(counts)) return(NULL)
  each <- paste0(count_text(counts), if (!is.null(names(counts))) paste(" for", names(counts)))
  paste0(
    "Permutations whose fit failed or whose statistic is undefined count as extreme: ",
    listing(each, ""), "."
  )
}

# Why a correlation has no interval. x: a result of `qap_test()`. Gives character.
interval_note <- function(x) {
  if (!anyNA(x$conf.int)) return(NULL)
  switch(x$correlation,
    kendall = "Kendall's correlation has no interval; Spearman's has one, and a studentized test.",
    dcor = NULL,
    "function" = "Your own statistic has no interval.",
    "There is no interval: without one of the units, the correlation is undefined or perfect."
  )
}

# What a table of coefficients does not explain by itself. full: flag, is it a summary's?
regression_notes <- function(x, full) {
  tested <- names(x$tstat) %in% unlist(x$tested)
  controls <- !tested & is.na(x$p.value)
  controls[1L] <- controls[1L] && !has_constant(x)
  lacking <- c(names(x$tstat)[tested & is.na(x$tstat)], x$joint$term[is.na(x$joint$statistic)])
  c(
    if (any(controls)) paste0("Held constant and not tested: ", code(names(which(controls))), "."),
    if (length(lacking)) paste0("No test of ", code(lacking), ": the statistic is undefined."),
    if (full) statistic_notes(x)
  )
}

# Explain a summary's standard errors and statistics. Gives character.
statistic_notes <- function(x) {
  c(
    if (x$vcov.type == "dyadic" && anyNA(x[["se"]])) {
      "A standard error is missing where the dyadic variance is negative. Use vcov = \"node\"."
    },
    if (x$statistic.type == "score") {
      paste(
        "Score is not Estimate / Robust SE. It comes from the model without the term, and stays",
        "under about half the root of the number of units, however strong the effect."
      )
    },
    if (x$statistic.type == "t-value") {
      paste("The", statistic_label(x), "uses the classical standard error, not the robust one.")
    },
    if (nrow(x$joint) && x$statistic.type != "beta") {
      paste0("Joint statistic: ", joint_label(x), ", on ", toString(x$joint$df), " df.")
    }
  )
}
