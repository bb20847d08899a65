# Many correlation tests on shared draws, a batch at a time.

row_fields <- c(
  "estimate", "conf.low", "conf.high", "statistic", "p.value", "n", "reps", "n.effective", "least"
)

# The doubles that a batch's draws may take.
draws_room <- 2^24

# Room for the results of some tests.
# count: integer. Gives a list: `rows`, a matrix with `row_fields` in its columns; and for each test
# its `notes`, its `records` for min-P, and in `errors` the condition that kept it from being made.
no_rows <- function(count) {
  list(
    rows = matrix(NA_real_, count, length(row_fields), dimnames = list(NULL, row_fields)),
    notes = character(count), records = vector("list", count), errors = vector("list", count)
  )
}

# Fill in the results of some tests.
# all, some: lists as from `no_rows()`. at: integer, where `some` belong. Gives `all`.
put_rows <- function(all, at, some) {
  all$rows[at, ] <- some$rows
  for (field in c("notes", "records", "errors")) all[[field]][at] <- some[[field]]
  all
}

# Gather results of `table_row()`, or errors, as `no_rows()` holds them. common: character, notes.
as_rows <- function(rows, common) {
  done <- no_rows(length(rows))
  failed <- vapply(rows, inherits, NA, "error")
  done$errors[failed] <- rows[failed]
  rows <- rows[!failed]
  done$rows[!failed, ] <- t(vapply(rows, `[[`, double(length(row_fields)), "values"))
  done$records[!failed] <- lapply(rows, `[[`, "records")
  done$notes[!failed] <- vapply(rows, function(row) paste(c(common, row$notes), collapse = " "), "")
  done
}

# Evaluate code that the data of one test may make fail.
# Gives its value, or the condition from `abort()`.
attempt <- function(code) tryCatch(code, robustqap_error = identity)

# Give each different warning once. Gives its value.
warning_once <- function(code) {
  seen <- character()
  withCallingHandlers(code, robustqap_warning = function(warning) {
    if (conditionMessage(warning) %in% seen) invokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(warning))
  })
}

# Divide tests into batches that have the same layout and holes, and whose variables fit in a little
# memory.
# tests: from `table_pairs()`. holes, directed: a string and a flag for each term. controls: how
# many there are. slots: those of a variable, at most. Gives a list of integer vectors.
table_batches <- function(tests, holes, directed, controls, slots) {
  holes <- ifelse(is.na(holes), -seq_along(holes), match(holes, holes))
  kind <- paste(holes[tests$x], holes[tests$y], directed[tests$x] | directed[tests$y])
  # The engine holds a variable again, in full rows. It is fastest while all fit in the cache.
  room <- 4e6
  variables <- max(13, room / (3 * slots))
  if (3 * slots * variables > room) {
    variables <- max(2, min(variables, free_memory() / 16 / (3 * slots) - controls))
  }
  groups <- unname(split(seq_along(kind), match(kind, kind)))
  unlist(lapply(groups, function(own) {
    at <- lapply(tests, function(side) match(side[own], unique(side[own])) - 1)
    size <- tile_size(vapply(at, max, 0) + 1, variables, 192)
    tile <- paste(at$x %/% size[["x"]], at$y %/% size[["y"]])
    unname(split(own, match(tile, tile)))
  }), recursive = FALSE)
}

# How many variables of each side a batch takes.
# counts: named numeric, how many each side has. variables, most: number, the limits on a batch's
# variables, and on its tests. Gives named numeric.
tile_size <- function(counts, variables, most) {
  short <- max(1, floor(min(counts, sqrt(most), variables / 2)))
  long <- max(1, floor(min(most / short, variables - short)))
  # The engine takes 12 variables at a time.
  if (long > 12 && long < max(counts)) long <- long %/% 12 * 12
  stats::setNames(c(short, long), names(sort(counts)))
}

# Run the tests of `x` against `y`, which are lists of terms. data: from `read_sides()`.
# Gives a list as from `no_rows()`, filled in; with the `labels` of each test's `x` and `y`; its
# `family`, a number for each set of draws; and `families`, the `shared_draws()` of each.
run_table <- function(x, y, data, test, settings) {
  study <- data$study
  terms <- c(x, y)
  held <- c(data$terms$controls, data$terms$space)
  check_numeric_terms(terms, study)
  tests <- table_pairs(length(x), length(y), settings)
  batches <- seq_along(tests$x)
  if (!is.function(test$measure) && is.null(settings$space)) {
    directed <- vapply(terms, function(term) any_directed(study$placed[term$leaves]), NA)
    slots <- sum(slot_counts(study$layout))
    batches <- table_batches(tests, term_field(terms, "holes"), directed, length(held), slots)
  }
  labels <- lapply(tests, function(at) term_field(terms)[at])
  done <- c(
    no_rows(length(tests$x)), list(labels = labels, family = NA * tests$x, families = list())
  )
  shown <- settings$progress && length(batches) > 1L
  if (shown) cli::cli_progress_bar("Testing", total = length(tests$x))
  each <- revise(settings, progress = settings$progress && !shown)
  for (k in seq_along(batches)) {
    own <- batches[[k]]
    used <- unique(c(tests$x[own], tests$y[own]))
    at <- lapply(tests, function(side) match(side[own], used))
    batch <- new_batch(at, terms[used], held, study, each)
    result <- run_batch(batch, done$families, test, each)
    done <- put_rows(done, own, result)
    if (!is.null(result$shared)) done <- join_family(done, own, result$shared, k %% 32L == 0L)
    if (shown) cli::cli_progress_update(inc = length(own))
  }
  if (all(is.na(done$rows[, "p.value"]))) stop(done$errors[[1L]])
  done
}

# Add a batch's tests to the family of those that have the same draws.
# done: list, the value of `run_table()`, so far. own: integer, the batch's tests. shared: list from
# `shared_draws()`. prune: flag, drop the records that other batches outdo, which is most of them?
# Gives `done`.
join_family <- function(done, own, shared, prune) {
  done$families[[shared$family]] <- shared
  done$family[own] <- shared$family
  same <- if (prune) which(done$family == shared$family)
  done$records[same] <- sweep_records(
    done$records[same], done$rows[same, "p.value"], shared$draws
  )$records
  done
}

# Make a batch's variables.
# tests: list of `x` and `y`, positions in `terms`. held: list of the terms that all tests control.
# Gives `tests`, with the `variables` and `model(k)`, which gives a test's as `qap_test()` would.
new_batch <- function(tests, terms, held, study, settings) {
  layout <- terms_layout(c(terms, held), study, settings)
  check_memory(sum(slot_counts(layout)) * (3 * length(terms) + 3))
  variables <- make_terms(study, terms, layout)
  controls <- make_terms(study, held, layout)
  roles <- c("outcome", term_field(held, "role"), "predictor")
  model <- function(k) {
    values <- c(variables[tests$y[k]], controls, variables[tests$x[k]])
    labels <- c(names(values)[1L], rev(make.unique(rev(names(values)[-1L]))))
    made <- function(v, label, role) new_term(label, role, NULL, function(...) v)
    new_model(revise(study, terms = Map(made, values, labels, roles), layout = layout), settings)
  }
  c(tests, list(variables = variables, layout = layout, model = model))
}

# Run a batch of tests. families: list, as in the value of `run_table()`, so far.
# Gives a list as from `no_rows()`, filled in; with `shared`, from `shared_draws()`, if any test
# has a model.
run_batch <- function(batch, families, test, settings) {
  done <- no_rows(length(batch$x))
  for (k in seq_along(batch$x)) {
    model <- attempt(batch$model(k))
    if (!inherits(model, "error")) break
    done$errors[[k]] <- model
  }
  open <- which(lengths(done$errors) == 0L)
  if (!length(open)) return(done)
  # A scheme's error is about the arguments, unless units were dropped or a matrix is to be flipped.
  own <- any(!model$kept, !is.null(model$space))
  shared <- (if (own) attempt else identity)(shared_draws(model, families, settings))
  if (inherits(shared, "error")) {
    done$errors[open] <- list(shared)
    return(done)
  }
  # The other tests have the same holes, so their variables can take the place of this one's.
  variables <- lapply(batch$variables, keep_units(batch$layout, model$kept)$relay)
  common <- c(holes_note(model), shared$note)
  # A test's four statistics are held twice.
  most <- max(1, draws_room %/% (8 * shared$draws))
  for (part in split(open, (seq_along(open) - 1) %/% most)) {
    runs <- run_correlations(
      model, variables, batch$x[part], batch$y[part], shared$scheme, test, settings
    )
    rows <- Map(runs, part, f = function(run, k) {
      row_of <- function(model) attempt(table_row(run, model, shared$scheme, test, settings))
      row <- row_of(model)
      # A test's own model tells why it cannot be made.
      if (inherits(row, "error")) row_of(batch$model(k)) else row
    })
    done <- put_rows(done, part, as_rows(rows, common))
    if (test$adjust == "minP") {
      done$records <- sweep_records(done$records, done$rows[, "p.value"], shared$draws)$records
    }
  }
  c(done, list(shared = shared))
}

# Find the draws that a model shares with earlier batches. Tests that keep other units cannot have
# the same permutations. They have the same seed, so that each is the test that `qap_test()` would
# make.
# Gives a list: the number of its `family`; a `model` of that, without variables; the `scheme`; the
# number of `draws`, the observed one among them; and a `note` for its tests, or `NULL`.
shared_draws <- function(model, families, settings) {
  last <- length(model$predictors)
  alike <- Filter(function(family) identical(family$model$kept, model$kept), families)
  plain <- if (length(alike) && alike[[1L]]$plain$relabels) alike[[1L]]$plain
  plain <- plain %||% new_scheme(model, settings, tested = if (is.null(settings$cluster)) last)
  seeded <- Find(function(family) !is.null(family$scheme$null$seed), families)
  if (!is.null(seeded) && !is.null(plain$null$seed)) plain$null$seed <- seeded$scheme$null$seed
  scheme <- set_scheme(plain, model, last)
  known <- Find(function(family) identical(family$scheme$null$blocks, scheme$null$blocks), alike)
  note <- NULL
  if (!is.null(model$space)) {
    # All but the last sentence are about the flipped matrix.
    note <- c(utils::head(scheme$notes, -1L), scheme$warnings)
    scheme[c("notes", "warnings")] <- list(utils::tail(scheme$notes, 1L), NULL)
  }
  model <- revise(model, outcome = NULL, predictors = lapply(model$predictors, function(x) NULL))
  list(
    family = known$family %||% (length(families) + 1L), model = known$model %||% model,
    plain = plain, scheme = scheme, draws = scheme$reps + !scheme$exact, note = note
  )
}

# One test's row. run: an element of `run_correlations()`. model: one with its units and holes.
# Gives a list: the `values` of `row_fields`; its `notes`; and its `records` for min-P.
table_row <- function(run, model, scheme, test, settings) {
  force(model)
  found <- correlation_test(run, model, scheme, test, settings$alternative)
  rule <- correlation_rule(test$rule)
  tails <- rule$tails(found$tails)
  reps <- length(found$tested) - 1
  undefined <- sum(is.na(found$tested))
  records <- if (test$adjust == "minP" && reps == scheme$reps && !found$blind) {
    lead <- rule$lead(run$draws)
    p <- draw_p_values(if (scheme$exact) lead[-1L] else lead, tails)
    list(at = seq_along(p), p = p)
  }
  list(
    values = c(
      found$estimate, found$limits, found$tested[1L], found$p.value, model$survey$complete, reps,
      if (is.null(found$fit)) NA else effective_units(unit_shares(found$fit, 1L)),
      (1 + (tails == "equal")) / (scheme$reps + !scheme$exact)
    ),
    notes = c(
      if (length(run$unmoved)) {
        "The permutations cannot move the permuted matrix, so the p-value says nothing."
      },
      if (found$blind) {
        blind_note("x", test$rule == "guarded")
      } else if (undefined > 0.05 * reps) {
        paste(count_of(undefined, "permutation"), "had no statistic, so the p-value is too large.")
      }
    ),
    records = records
  )
}

# Say what a test leaves out. Gives a string, or `NULL`.
holes_note <- function(model) {
  dropped <- dropped_labels(model)
  holes <- count_holes(model)
  parts <- c(
    if (length(dropped)) {
      paste0(count_of(length(dropped), "unit"), " with no complete pair (", listing(dropped), ")")
    },
    if (holes) count_of(holes, "incomplete pair")
  )
  if (length(parts)) paste0("Left out ", paste(parts, collapse = " and "), ".")
}
