results <- all_results()

test_that("a correlation's result reads well", {
  for (name in c("default", "raw", "partial", "kendall", "erratic", "exact", "holes", "custom")) {
    expect_snapshot_output(print(results[[paste0("qap.", name)]]))
  }
})

test_that("a regression's result reads well", {
  shown <- c(
    "default", "factor", "joint", "beta", "dekker", "lane", "lm", "logistic", "counts", "several",
    "twomode", "custom", "long"
  )
  for (name in shown) expect_snapshot_output(print(results[[paste0("mrqap.", name)]]))
})

test_that("every result says what was permuted and what is tested, within the console's width", {
  for (width in c(70L, 80L)) for (name in names(results)) {
    withr::local_options(width = width)
    x <- if (width > 70L) summary(results[[name]]) else results[[name]]
    lines <- capture.output(returned <- withVisible(print(x)))
    expect_false(returned$visible)
    expect_identical(sum(grepl("^(Permuted|Null): +[a-z]", lines)), 2L, label = name)
    expect_lte(max(nchar(lines, "width")), width, label = name)
  }
})

test_that("a p-value that is not robust comes with a warning, and no other does", {
  raw <- c(
    paste0("qap.", c("raw", "kendall", "own", "erratic", "constant")),
    paste0("mrqap.", c("beta", "dekker", "lm"))
  )
  warned <- grepl("tests independence alone|can be far too small", sapply(results, printed))
  expect_setequal(names(results)[warned], raw)
  for (x in results) {
    column <- !all(is.na(rbind(x$comparison)[, "raw"]))
    expect_identical(grepl("\\* raw \\w+: not robust", printed(summary(x))), column)
  }
})

test_that("term names are printed as they are, and their rows line up", {
  skip_if_not(l10n_info()[["UTF-8"]])
  lines <- capture.output(print(results$mrqap.odd))
  rows <- vapply(odd_names, function(name) lines[startsWith(lines, name)], "")
  expect_length(unique(nchar(sub("[ *.]+$", "", rows), "width")), 1L)
})

test_that("a reference that is off centre is pointed out in a two-sided test only", {
  expect_match(printed(results$qap.own), "sees only one tail")
  expect_no_match(printed(results$qap.custom), "sees only one tail")
  expect_no_match(printed(replace(results$qap.own, "alternative", "less")), "sees only one tail")
})

test_that("designs that cannot give a test say so", {
  set.seed(1)
  d <- random_network(6L, TRUE)
  group <- gl(3L, 2L)
  fit <- quietly(mrqap_test(y ~ a + same(group), data = d, strata = group))
  expect_match(printed(fit), "allows only 8 permutations")
  expect_match(printed(fit), "cannot move `same(group)`", fixed = TRUE)
  expect_match(printed(results$mrqap.perfect), "No test of `b`")
  expect_no_match(printed(results$mrqap.default), "allows only|cannot move|No test|Strata")
})

test_that("a standard error that does not exist is explained", {
  set.seed(1)
  fits <- replicate(20L, simplify = FALSE, quietly(
    mrqap_test(y ~ a + b, data = random_network(6L, TRUE), vcov = "dyadic", reps = 1L)
  ))
  negative <- vapply(fits, function(fit) any(diag(vcov(fit)) < 0), NA)
  expect_setequal(negative, c(TRUE, FALSE))
  expect_identical(grepl("variance is negative", sapply(lapply(fits, summary), printed)), negative)
})

test_that("digits and the option for stars are followed", {
  fit <- results$mrqap.default
  start <- substr(format(coef(fit)[["a"]], digits = 12L), 1L, 8L)
  expect_match(printed(fit, digits = 8L), start, fixed = TRUE)
  expect_match(printed(fit), "* 0.05", fixed = TRUE)
  withr::local_options(show.signif.stars = FALSE)
  expect_no_match(printed(fit), "Stars|0400 \\*")
  for (x in list(fit, results$qap.default, summary(fit))) {
    expect_error(print(x, digits = 30), "`digits`", class = "robustqap_error")
  }
})

test_that("a result comes back whole from saveRDS()", {
  file <- withr::local_tempfile()
  for (x in results[c("qap.partial", "qap.own", "mrqap.joint", "mrqap.logistic", "mrqap.odd")]) {
    saveRDS(x, file)
    back <- readRDS(file)
    # The tests run in a copy of the package's namespace, which comes back as the namespace itself.
    expect_identical(back, x, ignore_formula_env = TRUE)
    expect_identical(printed(summary(back)), printed(summary(x)))
  }
})

test_that("a p-value and an interval that disagree are explained, and no others", {
  explained <- 0L
  for (x in results) {
    regression <- inherits(x, "mrqap_test")
    if (x$design$kind == "outcomes" || (regression && x$alternative != "two.sided")) next
    level <- 1 - (attr(x$conf.int, "conf.level") %||% 0.95)
    apart <- apply(confint(x), 1L, function(limits) limits[1L] > 0 || limits[2L] < 0)
    differs <- any(apart != (x$p.value <= level + 1e-9), na.rm = TRUE)
    expect_identical(grepl("zero although p is .* Trust the", printed(x)), differs)
    explained <- explained + differs
  }
  expect_gt(explained, 0L)
  skip_if_not_installed("ade4")
  found <- new.env()
  utils::data("yanomama", package = "ade4", envir = found)
  set.seed(1)
  paper <- qap_test(found$yanomama$geo, found$yanomama$gen, test.statistic = "studentized")
  expect_match(printed(paper), "The interval includes zero although p is at most 0.05")
})

test_that("a score beside a larger ratio of estimate to standard error is explained", {
  expect_no_match(printed(results$mrqap.logistic), "Score")
  said <- grepl("Score is not Estimate / Robust SE", sapply(lapply(results, summary), printed))
  expect_setequal(names(results)[said], paste0("mrqap.", c("lane", "logistic", "counts")))
})

test_that("six terms take twenty lines, with their intervals and p-values in line", {
  withr::local_options(width = 80L)
  gaps <- lapply(data.frame(state.x77), dist)
  set.seed(1)
  formula <- Life.Exp ~ Murder + Illiteracy + Frost + Income + Area + HS.Grad
  fits <- list(
    mrqap_test(formula, data = gaps, reps = 999L),
    mrqap_test(update(formula, I(Life.Exp < 1) ~ .), gaps, family = binomial(), reps = 199L)
  )
  for (fit in fits) {
    lines <- capture.output(fit)
    expect_lte(length(lines), 20L, label = paste(lines, collapse = "\n"))
    rows <- lines[grep("^Murder", lines) + 0:5]
    numbers <- unname(as.matrix(utils::read.table(text = sub("[ *.]+$", "", rows))[c(2L, 3L, 5L)]))
    expected <- unname(cbind(coef(fit), confint(fit))[-1L, ])
    expect_lt(max(abs(numbers - expected) / apply(abs(expected), 1L, max)), 0.005)
    expect_identical(sub(".* ", "", sub("[ *.]+$", "", rows)), sprintf("%.4f", fit$p.value[-1L]))
    expect_length(unique(regexpr(" to ", rows)), 1L)
  }
})

test_that("numbers of any size are printed without loss", {
  for (scale in 10^c(-200, -7, -3, 0, 5, 12)) {
    values <- rbind(c(1.23456, -0.5, Inf) * scale, c(2.5, NA, 0))
    back <- array(as.double(format_rows(values, 4L)), dim(values))
    expect_equal(back / c(scale, 1), values / c(scale, 1), tolerance = 0.005)
  }
  expect_identical(format_p(c(1e-4, 2e-5, NA, 1), 3L), c("0.0001", "<0.0001", "", "1.0000"))
  expect_identical(p_phrase(c(0.0504, 2e-4, 1e-9)), c("p = 0.0504", "p = 0.0002", "p < 0.0001"))
})

test_that("the classical p-value is given just where its verdict differs", {
  x <- results$mrqap.default
  said <- function(ours, raw) {
    x$p.value[-1L] <- ours
    x$comparison[-1L, "raw"] <- raw
    classical_notes(x)
  }
  expect_null(said(c(0.02, 0.5), c(0.05, 0.06)))
  expect_match(said(c(0.02, 0.18), c(0.01, 0.003)), "gives p = 0.003 for `b`: .* varies")
  expect_match(said(c(0.02, 0.18), c(0.3, 0.3)), "gives p = 0.3 for `a`: .* steady")
  set.seed(1)
  result <- qap_test(dist(state.area), dist(state.x77[, "Income"]), reps = 999L)
  expect_match(printed(result), paste("classical test gives p =", result$comparison[["raw"]]))
})

test_that("a null model words itself, and notes, warnings and advice are shown", {
  x <- results$mrqap.default
  x$design$phrases <- list(permuted = "signs.", draw = "flip", null = "no link.", title = "flip")
  x[c("notes", "warnings", "advice")] <- list("A note.", c(w = "A warning."), c(a = "Advice."))
  expect_match(printed(x), "guarded flip tests .* Permuted: signs. Null: no link.*A note.*A warn")
  expect_no_match(printed(x), "Advice.", fixed = TRUE)
  expect_match(printed(summary(x)), "A note.*A warning.*more flips.*Advice")
})
