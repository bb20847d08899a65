test_that("every row is the single test, whichever side has the many variables", {
  set.seed(1)
  few <- table_columns(15, 2, "a")
  many <- cbind(table_columns(15, 5), kind = rep(c("p", "q", "r"), 5))
  control <- dist(rnorm(15))
  table <- expect_single_tests(few, many, reps = 99)
  expect_s3_class(table, c("qap_table", "data.frame"), exact = TRUE)
  expect_named(table, c(
    "x", "y", "estimate", "conf.low", "conf.high", "statistic", "p.value", "p.adjusted", "n",
    "reps", "n.effective", "note"
  ))
  expect_identical(paste(table$x, table$y)[5:7], c("a1 v5", "a1 kind", "a2 v1"))
  expect_single_tests(many, few[1L], controls = control, reps = 99, alternative = "greater")
  pairs <- expect_single_tests(many[1:5], NULL, reps = 49, test.statistic = "studentized")
  expect_identical(rbind(pairs$x, pairs$y), combn(names(many)[1:5], 2L))
})

test_that("every option and design of qap_test() gives its rows", {
  set.seed(2)
  x <- table_columns(10, 1, "a")
  y <- table_columns(10, 4)
  options <- list(
    list(method = "spearman", controls = list(c = dist(rnorm(10)))), list(method = "kendall"),
    list(test.statistic = "raw", alternative = "less", conf.level = 0.8),
    list(test.statistic = function(a, b) sum(a * b)), list(strata = rep(1:2, 5)),
    list(mode = "digraph"), list(diag = TRUE),
    list(controls = outer(1:10 %% 3, 1:10 %% 3, function(a, b) letters[1 + (a + b) %% 3]))
  )
  for (option in options) do.call(expect_single_tests, c(list(x, y, reps = 39), option))
  expect_single_tests(x, y, permutations = t(replicate(20, sample(10))))
  expect_single_tests(x, y, strata = rep(1:3, c(3, 3, 4)), exact = TRUE)
  expect_single_tests(y, x, random.y = replicate(19, dist(rnorm(10)), simplify = FALSE))
  skip_if_not_installed("permute")
  expect_single_tests(x, y, permutations = permute::how(permute::Within("series", mirror = TRUE)))
})

test_that("directed, two-mode and several networks give their rows", {
  set.seed(3)
  some <- function(count, make) stats::setNames(replicate(count, make(), FALSE), letters[1:count])
  mixed <- c(some(2, function() random_pairs(9)), even = list(random_pairs(9, symmetric = TRUE)))
  table <- expect_single_tests(mixed, some(4, function() dist(rnorm(9))), reps = 19)
  expect_identical(unique(table$n), c(72L, 36L))
  expect_single_tests(some(5, function() random_pairs(6, 8)), NULL, reps = 19)
  networks <- some(5, function() list(dist(rnorm(7)), dist(rnorm(9))))
  expect_single_tests(networks, NULL, reps = 19)
  v <- rnorm(16)
  lists <- list(x = list(v = list(dist(v[1:7]), dist(v[8:16]))), y = networks)
  expect_single_tests(data.frame(v), networks, reps = 19, lists = lists)
})

test_that("with space every row is the single test, and the flips are shared", {
  set.seed(3)
  place <- table_columns(15, 2, "axis")
  x <- table_columns(15, 2, "a")
  y <- table_columns(15, 2)
  expect_single_tests(x, y, space = place, reps = 39)
  expect_single_tests(x[1L], y, space = place, controls = list(km = dist(place)), reps = 39)
  copies <- quietly(qap_table(list(a = dist(x), b = 2 * dist(x)), y[1L], space = place, reps = 99))
  expect_equal(copies$p.adjusted, copies$p.value)
  expect_warning(
    qap_table(x[1L], list(km = dist(place), v = dist(y)), space = place, reps = 99),
    "`space` itself"
  )
  expect_error(qap_table(x, y, space = place, strata = rep(1:3, 5)), "no meaning beside `space`")
})

test_that("holes affect their own rows only, and the result says so", {
  set.seed(4)
  x <- column_matrices(table_columns(14, 2, "a"))
  y <- table_columns(14, 5)
  set.seed(7)
  whole <- quietly(qap_table(x, y, reps = 99))
  x$a2[2L, 5L] <- x$a2[5L, 2L] <- NA
  y[3L, c("v1", "v4")] <- NA
  expect_single_tests(x, y, reps = 99, method = "spearman")
  table <- expect_single_tests(x, y, reps = 99)
  clean <- table$x == "a1" & !table$y %in% c("v1", "v4")
  expect_equal(table$p.value[clean], whole$p.value[clean])
  expect_identical(nzchar(table$note), !clean)
  expect_identical(
    table$note[6L], "Left out 1 unit with no complete pair (\"u3\") and 1 incomplete pair."
  )
  expect_identical(attr(table, "design")$apart, c(stopped = 0L, units = 4L))
  kept <- expect_single_tests(x, y, reps = 99, missing.units = "keep")
  expect_identical(attr(kept, "design")$apart[["units"]], 0L)
  control <- dist(c(NA, rnorm(13)))
  expect_single_tests(x[1L], y, reps = 19, controls = control, method = "spearman")
})

test_that("a test that cannot be made leaves the others as they were", {
  set.seed(5)
  x <- table_columns(14, 4)
  y <- table_columns(14, 1, "a")
  control <- table_columns(14, 1, "c")
  spoilt <- cbind(flat = 1, x, control, empty = NA_real_, flat2 = "same")
  for (method in c("pearson", "spearman", "kendall")) for (turned in c(FALSE, TRUE)) {
    run <- function(x) {
      set.seed(1)
      sides <- if (turned) list(y, x) else list(x, y)
      qap_table(sides[[1L]], sides[[2L]], control, method = method, reps = 299)
    }
    expect_warning(table <- run(spoilt), "4 of the 8 tests could not be made")
    expect_equal(tidy(table)[2:5, ], tidy(run(x)), ignore_attr = TRUE)
    expect_true(all(is.na(table[-(2:5), 3:11])))
    expect_match(table$note[c(1L, 8L)], "^Not tested: `flat2?` is constant")
    expect_match(table$note[6L], "collinear|controls explain")
    expect_match(table$note[7L], "missing for every pair")
  }
  expect_error(qap_table(x, y, data.frame(k = rep(1, 14))), "`k` is constant")
})

test_that("the adjustments are those of the single tests' draws", {
  set.seed(6)
  x <- table_columns(16, 2, "a")
  y <- table_columns(16, 4) + x$a1
  run <- function(verb, ...) {
    set.seed(1)
    quietly(verb(..., reps = 199))
  }
  single <- function(table, verb, ...) {
    Map(function(a, b) run(verb, dist(x[a]), dist(y[b]), ...), table$x, table$y)
  }
  for (side in c("two.sided", "greater")) {
    table <- run(qap_table, x, y, test.statistic = "raw", alternative = side)
    tests <- single(table, qap_test, test.statistic = "raw")
    draws <- sapply(tests, function(test) oracle_draw_p(c(test$statistic, test$dist), side))
    expect_equal(table$p.adjusted, oracle_min_p(draws, table$p.value))
  }
  table <- run(qap_table, x, y)
  leads <- single(table, function(x, y, ...) mrqap_test(y, list(x), ...))
  draws <- sapply(leads, function(fit) oracle_draw_p(c(fit$tstat[[2L]], fit$dist[, 2L]), "equal"))
  expect_equal(table$p.adjusted, oracle_min_p(draws, table$p.value))
  for (adjust in c("holm", "BH", "none")) {
    expect_equal(run(qap_table, x, y, adjust = adjust)$p.adjusted, p.adjust(table$p.value, adjust))
  }
  expect_true(any(table$p.adjusted < p.adjust(table$p.value, "holm")))
})

test_that("copies of a test cost min-P nothing, in many batches and under enumeration", {
  set.seed(7)
  x <- table_columns(6, 1)
  copies <- stats::setNames(table_columns(6, 1)[rep(1L, 400)], paste0("c", 1:400))
  table <- quietly(qap_table(x, copies, test.statistic = "raw"))
  expect_identical(unique(table$reps), 720L)
  expect_equal(table$p.adjusted, table$p.value)
})

test_that("a test that stops early is the single one, and makes min-P no smaller", {
  set.seed(8)
  x <- table_columns(20, 1, "a")
  y <- cbind(table_columns(20, 8), table_columns(20, 4, "near") / 3 + x$a1)
  for (statistic in c("raw", "guarded")) {
    stopped <- expect_single_tests(x, y, reps = 999, test.statistic = statistic, stop.early = TRUE)
    set.seed(7)
    whole <- qap_table(x, y, reps = 999, test.statistic = statistic)
    ran <- stopped$reps == 999L
    expect_true(all(ran[9:12]) && sum(!ran) > 3L)
    expect_gte(min(stopped$p.value[!ran]), 0.2)
    expect_identical(stopped$p.value[ran], whole$p.value[ran])
    expect_true(all(stopped$p.adjusted[9:12] >= whole$p.adjusted[9:12]))
    expect_true(all(stopped$p.adjusted <= p.adjust(stopped$p.value, "holm") + 1e-12))
  }
  expect_output(print(stopped), paste("the", sum(!ran), "that\\s+stopped\\s+early"))
})

test_that("the result says when no adjusted p-value can reach 0.05", {
  set.seed(8)
  x <- table_columns(20, 1, "a")
  y <- cbind(as.data.frame(matrix(rnorm(200), 20)), same = x$a1 + rnorm(20, sd = 0.01))
  for (adjust in c("minP", "holm", "BH")) {
    expect_warning(
      few <- qap_table(x, y, reps = 99, adjust = adjust),
      "no adjusted p-value can reach 0.05.*999 is"
    )
    expect_output(print(few), "can reach 0.05")
    enough <- expect_silent(qap_table(x, y, reps = 999, adjust = adjust))
    expect_lte(enough$p.adjusted[11L], 0.05)
  }
  expect_silent(qap_table(x, y[1:10], reps = 999))
  expect_warning(qap_table(x, y, reps = 19, adjust = "none"), "no p-value can reach")
})

test_that("rows of data frames are matched by name, from the row names or a column", {
  set.seed(9)
  x <- column_matrices(table_columns(12, 1, "a"))
  y <- table_columns(12, 4)
  run <- function(...) {
    set.seed(1)
    tidy(qap_table(..., reps = 299))
  }
  expected <- run(x, y)
  shuffled <- y[sample(12), ]
  listed <- data.frame(shuffled[1:2], site = rownames(shuffled), shuffled[3:4], row.names = NULL)
  expect_equal(run(x, shuffled), expected)
  expect_equal(run(x, listed), expected)
  expect_equal(run(x, listed, id = "site"), expected)
  expect_equal(run(listed, x)$estimate, expected$estimate)
  other <- data.frame(site = rownames(y), w = y$v1)
  expect_equal(run(other, listed)$estimate[1L], 1)
  expect_error(run(x, y[-1L, ]), "same units")
  expect_message(shared <- run(x, shuffled[-1L, ], match.units = "shared"), "Left out 1 unit")
  left <- rownames(y) != rownames(shuffled)[1L]
  expect_equal(shared, run(list(a1 = x$a1[left, left]), y[left, ]))
})

test_that("scale, shift and the type of a column change nothing", {
  set.seed(10)
  x <- table_columns(12, 1, "a")
  v <- round(10 * rnorm(12))
  flag <- v > 0
  y <- data.frame(
    v, big = 1e150 * v, small = 1e-150 * v, far = v + 1e9, whole = as.integer(v), scaled = scale(v),
    day = as.Date("2020-01-01") + v, flag, word = c("no", "yes")[1 + flag], level = factor(flag)
  )
  table <- quietly(qap_table(x, y, reps = 99))
  expect_equal(table$statistic, table$statistic[rep(c(1L, 8L), c(7L, 3L))])
  expect_equal(table$p.value, table$p.value[rep(c(1L, 8L), c(7L, 3L))])
})

test_that("threads, workers and the pass change nothing", {
  set.seed(11)
  x <- table_columns(30, 2, "a")
  y <- table_columns(30, 14)
  run <- function(...) {
    set.seed(1)
    tidy(quietly(qap_table(x, y, reps = 299, ...)))
  }
  expected <- run(threads = 1)
  expect_identical(run(threads = 2), expected)
  stopped <- run(threads = 1, stop.early = TRUE)
  expect_identical(run(threads = 2, stop.early = TRUE), stopped)
  plain <- withr::with_options(list(robustqap.engine = list(kernel = "plain")), run())
  expect_equal(plain, expected)
  skip_if_not_installed("future")
  skip_unless_linux()
  old <- future::plan(future::multicore, workers = 2L)
  on.exit(future::plan(old))
  expect_identical(run(backend = "future"), expected)
  expect_equal(run(backend = "future", stop.early = TRUE), stopped, tolerance = 1e-12)
})

test_that("batches hold each test once, and few variables of large data", {
  tests <- list(x = rep(1:3, each = 10000L), y = rep(3L + 1:10000, 3L))
  for (slots in c(300, 2e6)) {
    batches <- table_batches(tests, character(10003L), logical(10003L), 0L, slots)
    expect_identical(sort(unlist(batches)), seq_len(30000L))
    used <- vapply(batches, function(own) length(unique(c(tests$x[own], tests$y[own]))), 0L)
    expect_lte(max(used), if (slots == 300) 67L else 13L)
  }
})

test_that("bad input is refused with its cause", {
  set.seed(12)
  x <- table_columns(8, 2)
  m <- as.matrix(dist(x))
  refuses <- function(pattern, ...) expect_error(qap_table(...), pattern, class = "robustqap_error")
  refuses("`x` is missing")
  refuses("at least two", m)
  refuses("`y` is empty", m, list())
  refuses("`y` is empty", m, x[0L])
  refuses("pass a data frame with that column", m, x$v1)
  refuses("looks like one matrix", x, as.data.frame(m))
  refuses("looks like one matrix", x, data.frame(site = rownames(m), m, row.names = NULL))
  refuses("different names", list(a = m, a = m))
  refuses("names that repeat", m, stats::setNames(x, c("a", "a")))
  refuses("`v1` has an infinite", m, transform(x, v1 = c(Inf, 1:7)))
  refuses("`b` must not have infinite", list(a = m, b = m / (m > 1)))
  refuses("numbers as text.*n/a", m, transform(x, v1 = c("n/a", 1:7 + 0.5)))
  refuses("one value for each unit", m, data.frame(a = I(as.list(1:8))))
  refuses("`b` must hold numbers", m, list(b = ifelse(m > 1, "far", "near")))
  refuses("`b` must be symmetric", m, list(b = m + row(m)), mode = "graph")
  refuses("`adjust` must be one of", x, adjust = "sidak")
  refuses("`random.y` holds versions of one", m, x, random.y = list(m, m))
  refuses("one value for each unit", m, x, strata = 1:3)
  refuses("`id`", m, x, id = "site")
  refuses("Did you mean `reps`", m, x, rep = 9)
})
