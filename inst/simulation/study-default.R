# The guarded default beside the classical test, on the designs of generators-ordinary.R, and
# how often the cautions of print() appear. Terms named b, b2 and b3 are tested together.

#' One data set
#' @param cell List: `design`; `truth`, which is `"null"` or `"effect"`; and `n`.
#' @return Named logical. `unvetoed` is the guarded test without its veto, and `uncautioned` a
#'   rejection that print() gives with neither the caution `carriers` nor `borderline`.
default_trial <- function(cell) {
  designs <- if (cell$truth == "null") null_designs else effect_designs
  data <- designs[[cell$design]](cell$n)
  tested <- setdiff(names(data$x), "control")
  joint <- length(tested) > 1L
  family <- if (is.null(data$family)) "gaussian" else data$family
  test <- function(...) mrqap_test(data$y, data$x, test = tested, family = family, ...)
  p <- function(fit) if (joint) fit$joint$p.value else fit$p.value[["b"]]
  # Bonferroni's bound needs finer p-values, and a family's classical test a refit each time.
  reps <- if (joint) 399L else 199L
  fit <- test(reps = reps)
  classical <- test(test.statistic = "t-value", reps = if (family == "gaussian") reps else 19L)
  single <- if (!joint) fit$comparison["b", c("studentized", "score")]
  cautions <- c("carriers", "borderline") %in% names(summary(fit)$cautions)
  c(
    rejects(c(
      t = p(classical), guarded = p(fit), single,
      studentized = if (joint) p(test(test.statistic = "studentized", reps = 99L)),
      score = if (joint) p(test(test.statistic = "score", reps = 99L)),
      unvetoed = if (!joint && family == "gaussian") max(fit$guard["b", c("lead", "second")])
    )),
    carriers = cautions[1L], borderline = cautions[2L],
    uncautioned = rejects(p(fit)) && !any(cautions)
  )
}

cells <- rbind(
  crossed(n = c(20L, 50L, 250L), design = names(null_designs), truth = "null"),
  crossed(n = c(20L, 50L, 250L), design = names(effect_designs), truth = "effect")
)
cells$sets <- ifelse(cells$truth == "null", 2000L, 600L)
cells$sets[cells$n == 250L] <- ifelse(cells$truth[cells$n == 250L] == "null", 500L, 150L)

list(cells = cells[c("design", "truth", "n", "sets")], trial = default_trial)
