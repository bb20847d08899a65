# The format of today's results.
result_format <- 3L

# The fields that format 2 added, each as a function of an older result. NULL stands for what such
# a result did not keep, and a method that needs it calls need_field().
format_2_fields <- list(
  rule = function(x) x$statistic.type,
  guard = function(x) NULL,
  n.effective = function(x) (x[["coefficients"]] %||% x$estimate) * NA_real_,
  influence = function(x) NULL,
  carriers = function(x) list(),
  unshared = function(x) character(),
  weights = function(x) NULL,
  stopped = function(x) integer(),
  notes = function(x) character(),
  warnings = function(x) character(),
  advice = function(x) character(),
  recipe = function(x) NULL,
  vcov.jackknife = function(x) NULL
)

# The fields that format 3 added, likewise.
format_3_fields <- list(
  interval = function(x) "jackknife",
  shifted = function(x) list(),
  "(weights)" = function(x) x[["weights"]],
  clusters = function(x) NULL,
  n.clusters = function(x) NULL,
  of.clusters = function(x) NULL,
  dependence = function(x) NULL,
  jackknifed = function(x) character(),
  columns = function(x) NULL,
  p.r.squared = function(x) NULL
)

# Bring a result that an earlier version stored to today's format. Every method starts with this.
upgrade_result <- function(x) {
  format <- x[["format"]]
  if (identical(format, result_format)) return(x)
  if (!is.integer(format) || !isTRUE(format %in% seq_len(result_format))) {
    abort(
      "This version of robustqap cannot read the result.",
      paste0("Its `format` is not one of 1 to ", result_format, ". ", given(format)),
      "If a later version stored it, update the package."
    )
  }
  if (format == 1L) x$design$centred <- TRUE
  added <- c(if (format == 1L) format_2_fields, format_3_fields)
  for (name in names(added)) x[name] <- list(added[[name]](x))
  x$format <- result_format
  x
}

# A field that results stored by an earlier version lack.
# x: a result from `upgrade_result()`. field: string, its name. what: string, what it holds, as the
# object of a sentence. Gives the field.
need_field <- function(x, field, what) {
  x[[field]] %||% abort(
    c("This result was stored by a version of robustqap that did not keep ", what, "."),
    remedy = "Run the test again; its `call` says how it was run."
  )
}
