# Check what many tests are asked to compute.
# args: list, the verb's `method`, `test.statistic`, `controls`, `conf.level` and `adjust`. Gives a
# list from `check_correlation()`, with `measure`, `conf.level` and `adjust`.
check_table_test <- function(args, settings, call) {
  test <- check_correlation(args$method, args$test.statistic, args$controls, settings, call)
  c(test, list(
    measure = if (is.function(args$test.statistic)) args$test.statistic else test$method,
    conf.level = check_share(args$conf.level, "conf.level"),
    adjust = check_choice(args$adjust, adjustments, "adjust", c(fdr = "BH", minp = "minP"))
  ))
}

table_arguments <- c("method", "test.statistic", "controls", "conf.level", "adjust")

# What to call an argument that is a single matrix. Gives a string.
argument_label <- function(arg, call) {
  text <- if (is.language(call[[arg]])) deparse(call[[arg]], 60L, nlines = 2L)
  if (length(text) == 1L && nchar(text) <= 40L) text else arg
}

# Pair the variables of a table.
# recipes: list, those of `x` and of `y`, which may have none. Gives a list of integer vectors `x`
# and `y`: each test's positions among all the recipes.
table_pairs <- function(recipes, settings) {
  for (recipe in c(recipes$x, recipes$y)) check_recipe_numeric(recipe)
  count <- length(recipes$x)
  others <- length(recipes$y)
  if (!is.null(settings$random.y) && others != 1L) {
    abort(
      "`random.y` holds versions of one matrix, so `y` must be that matrix.",
      remedy = "Make a table for each `y`."
    )
  }
  if (!others && count < 2L) {
    abort(
      "With no `y`, `x` must hold at least two matrices or columns.",
      remedy = "Pass what to test it against as `y`."
    )
  }
  check_memory(40 * if (others) count * as.double(others) else choose(count, 2))
  partners <- if (others) rep(others, count) else count - seq_len(count)
  first <- if (others) count + 1L else seq_len(count) + 1L
  list(x = rep(seq_len(count), partners), y = sequence(partners, first))
}

# Refuse a matrix of categories where only numbers will do.
check_recipe_numeric <- function(recipe) {
  if (length(recipe$levels)) check_numeric(factor(recipe$levels, recipe$levels), recipe$label)
}

# Give each different warning once. Gives its value.
warning_once <- function(code) {
  seen <- character()
  withCallingHandlers(code, robustqap_warning = function(warning) {
    if (conditionMessage(warning) %in% seen) invokeRestart("muffleWarning")
    seen <<- c(seen, conditionMessage(warning))
  })
}
