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

# Evaluate code that the data of one test may make fail.
# Gives its value, or the condition from `abort()`.
attempt <- function(code) tryCatch(code, robustqap_error = identity)

# Run a batch of tests.
# batch: a list: the `recipes` that it uses; `x` and `y`, each test's positions among them; and
# their `cells`. families: list, as in the value of `run_table()`, so far. Gives a list as from
# `no_rows()`, filled in; with `shared`, from `shared_draws()`, if any test has a model.
run_batch <- function(batch, data, families, test, settings) {
  done <- no_rows(length(batch$x))
  models <- batch_models(batch, data, settings)
  for (k in seq_along(batch$x)) {
    model <- attempt(models$checked(k))
    if (!inherits(model, "error")) break
    done$errors[[k]] <- model
  }
  open <- which(lengths(done$errors) == 0L)
  if (!length(open)) return(done)
  # A scheme's error is about the arguments, unless units were dropped or a matrix is to be flipped.
  own <- !all(model$kept) || !is.null(model[["space"]])
  shared <- (if (own) attempt else identity)(shared_draws(model, families, settings))
  if (inherits(shared, "error")) {
    done$errors[open] <- list(shared)
    return(done)
  }
  variables <- models$relaid(model)
  # A test's four statistics are held twice.
  most <- max(1, draws_room %/% (8 * shared$draws))
  for (part in split(open, (seq_along(open) - 1) %/% most)) {
    tests <- list(model = model, variables = variables, x = batch$x[part], y = batch$y[part])
    work <- batch_work(tests, shared$scheme, test, settings)
    rows <- work_rows(work, function(at) models$checked(part[at]), model, shared, test, settings)
    done <- put_rows(done, part, rows)
  }
  c(done, list(shared = shared))
}

# Turn fits and draws into rows.
# work: list from `batch_work()`. checked: function from the position of a test to its own model.
# shared: list from `shared_draws()`. Gives a list as from `no_rows()`, filled in.
work_rows <- function(work, checked, model, shared, test, settings) {
  done <- no_rows(length(work$draws))
  common <- c(holes_note(model), shared$note)
  for (k in seq_along(work$draws)) {
    draws <- work$draws[[k]]
    if (is.na(tested_draws(draws, test)[1L] %||% NA)) {
      done$errors[[k]] <- attempt(refuse_row(checked(k), work$fits[[k]], draws, test))
      next
    }
    row <- table_row(draws, work$fits[[k]], model, shared$scheme, test, settings)
    done$rows[k, ] <- row$values
    done$records[k] <- list(row$records)
    done$notes[k] <- paste(c(common, if (work$unmoved[k]) unmoved_note, row$note), collapse = " ")
  }
  if (test$adjust == "minP") {
    done$records <- sweep_records(done$records, done$rows[, "p.value"], shared$draws)$records
  }
  done
}

# Fit a batch's observed data, and compute its draws.
# tests: a list: a `model`; `variables` in its layout; and each test's `x` and `y` among them. Gives
# a list of the `fits`, the named `draws` and the flags `unmoved` of each test. A test that has no
# fit has no draws.
batch_work <- function(tests, scheme, test, settings) {
  threads <- settings$threads %||% default_threads()
  models <- function(model, variables) {
    Map(USE.NAMES = FALSE, variables[tests$x], variables[tests$y], f = function(x, y) {
      model$predictors[[length(model$predictors)]] <- x
      model$outcome <- y
      model
    })
  }
  spec <- correlation_spec(test$measure, tests$model, scheme)
  drawn <- fitted <- models(tests$model, tests$variables)
  if (test$method %in% c("spearman", "kendall")) {
    ranked <- rank_model(tests$model, threads)
    used <- unique(c(tests$x, tests$y))
    # The last variable brings the holes that these tests have in common.
    ranks <- native_ranks(ranked$layout, c(tests$variables[used], list(ranked$outcome)), threads)
    fitted <- models(ranked, replace(tests$variables, used, ranks[seq_along(used)]))
  }
  if (identical(spec$measure, "fit")) drawn <- fitted
  fits <- vector("list", length(drawn))
  if (test$method != "function") fits <- native_observe_each(fitted, threads)
  fine <- vapply(fits, function(fit) is.null(fit) || !anyNA(fit$statistics$correlation %||% NA), NA)
  specs <- lapply(drawn[fine], function(model) {
    new_spec(model, spec$strategy, spec$sets, spec$measure, spec$statistics)
  })
  draws <- vector("list", length(drawn))
  if (length(specs)) draws[fine] <- batch_draws(specs, scheme, test, settings)
  all_terms <- list(layout = tests$model$layout, predictors = tests$variables)
  still <- unmoved_terms(all_terms, scheme, unique(tests$x[fine]))
  list(fits = fits, draws = draws, unmoved = names(tests$variables)[tests$x] %in% still)
}

# Compute the draws of some specs.
# specs: list of specs of correlations. Gives a list with each one's named draws.
batch_draws <- function(specs, scheme, test, settings) {
  statistics <- check_specs(specs[1L], scheme, settings)[[1L]]$statistics
  rows <- stats::setNames(seq_along(statistics), statistics)
  named <- function(values) lapply(rows, function(row) values[row, ])
  if (!can_stop(scheme, settings)) return(lapply(run_specs(specs, scheme, settings), named))
  rule <- correlation_rule(test$rule)
  tails <- scheme_tails(rule$tails(settings$alternative), scheme)
  point <- function(values) stopping_point(rule$lead(named(values)), tails)
  settled <- function(values, open) !is.na(vapply(values[open], point, 0L))
  lapply(run_specs(specs, scheme, settings, settled), function(values) {
    named(values[, seq_len(min(point(values) + 1L, ncol(values), na.rm = TRUE)), drop = FALSE])
  })
}

# One test's numbers.
# draws: named list, each statistic's observed value, and then that of each draw. fit: list from
# `observe_model()`, or `NULL`. model: a model with this test's units and holes. Gives a list: the
# `values` of `row_fields`; a `note` or `NULL`; and its `records` for min-P.
table_row <- function(draws, fit, model, scheme, test, settings) {
  if (test$method == "kendall") fit <- NULL
  side <- settings$alternative
  tested <- tested_draws(draws, test)
  estimate <- draws[["correlation"]][1L]
  spread <- correlation_jackknife(estimate, fit, model)
  rule <- correlation_rule(test$rule)
  check <- if (test$rule == "guarded") {
    excess <- excess_noise(fit, model)
    correlation_check(estimate, spread, excess[length(excess)], scheme)
  }
  tails <- if (test$rule == "guarded") side else scheme_tails(side, scheme)
  reps <- length(tested) - 1
  undefined <- sum(is.na(tested))
  records <- if (test$adjust == "minP" && reps == scheme$reps) {
    lead <- rule$lead(draws)
    p <- draw_p_values(if (scheme$exact) lead[-1L] else lead, rule$tails(tails))
    list(at = seq_along(p), p = p)
  }
  list(
    values = c(
      estimate, correlation_limits(estimate, spread, interval_tails(test$conf.level, side)),
      tested[1L], rule_p(rule, draws, tails, scheme$exact, check), model$survey$complete, reps,
      if (is.null(fit)) NA else effective_units(unit_shares(fit, 1L)),
      (1 + (rule$tails(tails) == "equal")) / (scheme$reps + !scheme$exact)
    ),
    note = if (undefined > 0.05 * reps) {
      paste(count_of(undefined, "permutation"), "had no statistic, so the p-value is too large.")
    },
    records = records
  )
}

# The draws that a test reports. Gives numeric, or `NULL` if there are none.
tested_draws <- function(draws, test) correlation_rule(test$test.statistic)$lead(draws)

# Give the error that `qap_test()` would for a test without a statistic.
refuse_row <- function(model, fit, draws, test) {
  force(model)
  if (!is.null(fit$failure)) refuse_fit(fit$failure, fit$detail, model)
  refuse_undefined(test, draws[["correlation"]][1L] %||% NA)
}

# Say what a test leaves out. Gives a string, or `NULL`.
holes_note <- function(model) {
  dropped <- unit_labels(model$original)[!model$kept]
  holes <- count_holes(model)
  parts <- c(
    if (length(dropped)) {
      paste0(count_of(length(dropped), "unit"), " with no complete pair (", listing(dropped), ")")
    },
    if (holes) count_of(holes, "incomplete pair")
  )
  if (length(parts)) paste0("Left out ", paste(parts, collapse = " and "), ".")
}

unmoved_note <- "The permutations cannot move the permuted matrix, so the p-value says nothing."
