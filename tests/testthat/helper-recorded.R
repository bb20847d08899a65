# A simulated study in many forms, and the calls whose numbers stored/recorded.rds holds.
recorded_data <- function() {
  withr::local_seed(20L)
  n <- 14L
  units <- paste0("u", sample(n))
  square <- function(symmetric = TRUE, n = 14L, names = units[seq_len(n)]) {
    m <- matrix(rnorm(n^2), n) + rnorm(n)
    structure(if (symmetric) m + t(m) else m, dimnames = list(names, names))
  }
  d <- list(a = square(), b = square(), da = square(FALSE), db = square(FALSE), w = exp(square()))
  d$y <- d$a / 3 + square()
  d$dy <- d$da / 3 + square(FALSE)
  d$tie <- (d$y > 0) + 0
  d$count <- round(exp(d$dy / 2))
  d$k <- replace(d$a, TRUE, c("p", "q", "r")[cut(d$b, 3L)])
  d$holed <- replace(d$y, abs(d$b) > 3, NA)
  d$lost <- replace(d$y, row(d$y) == 3L | col(d$y) == 3L, NA)
  d$turned <- d$b[n:1, n:1]
  d$sites <- data.frame(
    id = units, ph = rnorm(n), group = rep(c("g", "h"), 7L), lon = runif(n), lat = runif(n)
  )[sample(n), ]
  d$age <- stats::setNames(runif(n), units)
  d$group <- stats::setNames(d$sites$group, d$sites$id)
  d$map <- dist(matrix(runif(2L * n), n, dimnames = list(units, NULL)))
  d$ys <- lapply(c(p = 8L, q = 9L, r = 10L), square, symmetric = FALSE)
  d$xs <- lapply(c(r = 10L, p = 8L, q = 9L), square, symmetric = FALSE)
  d$wy <- list(square(), square(), square(n = 12L))
  d$wx <- list(square(), square(), square())
  d[c("ty", "tx")] <- list(d$dy[1:6, 7:14], d$da[1:6, 7:14])
  d$long <- data.frame(from = units[row(d$y)], to = units[col(d$y)], lapply(d[1:10], c))
  d$long$age_from <- unname(d$age[d$long$from])
  d$long <- d$long[sample(which(d$long$from != d$long$to), 170L), ]
  d$once <- d$long[d$long$from < d$long$to, ]
  d$panel <- rbind(cbind(d$long, year = 1), cbind(transform(d$long, dy = d$long$db), year = 2))
  d$random <- replicate(30L, square(), simplify = FALSE)
  d$rows <- t(replicate(30L, sample(n)))
  c(d, list(pair = c("from", "to")))
}

recorded_calls <- alist(
  qap_test(a, y), qap_test(da, dy), qap_test(tx, ty), qap_test(a, y, turned),
  qap_test(a, holed, list(b, k)), qap_test(a, lost), qap_test(a, lost, missing.units = "keep"),
  qap_test(a, y, method = "spearman"), qap_test(a, holed, b, method = "spearman"),
  qap_test(a, y, method = "kendall"), qap_test(a, y, test.statistic = "raw", alternative = "less"),
  qap_test(a, y, test.statistic = "studentized"), qap_test(a, y, diag = TRUE),
  qap_test(a, y, test.statistic = function(x, y) sum(x * y)), qap_test(a, y, mode = "digraph"),
  qap_test(a, y, strata = group), qap_test(xs, ys), qap_test(dist(age), y, space = map),
  qap_test(tx, ty, strata = list(rows = rep(1:2, 3L))), qap_test(a[1:5, 1:5], y[1:5, 1:5]),
  qap_test(a[-1L, -1L], turned[-1L, -1L], match.units = "shared"), qap_test(unname(a), y),
  qap_test(a, y, permutations = rows), qap_test(a, y, random.y = random),
  qap_test(b, y, stop.early = TRUE, reps = 499L),
  qap_test(edge_matrix(once[c(pair, "a")], NA, FALSE), y),
  mrqap_test(y ~ a + turned), mrqap_test(y, list(a, `b c` = b, k = k)), mrqap_test(dy ~ da + t(dy)),
  mrqap_test(y ~ a * b, nullhyp = "qapx"), mrqap_test(y ~ a * b), mrqap_test(y ~ k + I(a > 0) - 1),
  mrqap_test(rank(holed) ~ scale(a) + poly(b, 2)), mrqap_test(y ~ a + offset(b), weights = w),
  mrqap_test(y ~ a + b, test = TRUE), mrqap_test(y ~ a + b, nullhyp = "qapspp"),
  mrqap_test(y ~ a + b, nullhyp = "qapy"), mrqap_test(y ~ a + b, nullhyp = "qapfl"),
  mrqap_test(y ~ a + b, nullhyp = "qapallx"), mrqap_test(y ~ a + b, nullhyp = "classical"),
  mrqap_test(dy ~ da, vcov = "column"), mrqap_test(y ~ a, vcov = "dyadic"),
  mrqap_test(y ~ a + b, test.statistic = "t-value"), mrqap_test(lost ~ a + absdiff(age)),
  mrqap_test(tie ~ a + b, family = binomial()), mrqap_test(count ~ da, family = poisson()),
  mrqap_test(tie ~ a, family = binomial("probit"), test.statistic = "studentized"),
  mrqap_test(cbind(count, 3 + 0 * count) ~ da, family = binomial()),
  mrqap_test(y ~ absdiff(ph) + same(group) + great_circle(lon, lat), data = sites),
  mrqap_test(y ~ dist(ph) + blocks(group), data = sites, strata = ~group),
  mrqap_test(dist(ph) ~ a + pair_mean(age), data = sites, id = "id"),
  mrqap_test(dy ~ sender(group) + receiver(age) + similarity(scale(age))),
  mrqap_test(y ~ absdiff(ph) * same(group), data = sites, space = map, test = "absdiff(ph)"),
  mrqap_test(y ~ absdiff(ph), data = sites, space = sites[c("lon", "lat")]),
  mrqap_test(y, list(map = map, age = dist(age)), space = map),
  mrqap_test(ys ~ xs), mrqap_test(ys ~ xs + absdiff(age), strata = group),
  mrqap_test(ty ~ tx + sender(age)), mrqap_test(wy ~ wx + a + absdiff(age), waves = TRUE),
  mrqap_test(dy ~ da + sender(age) + unit_effects()),
  mrqap_test(count ~ da + unit_effects(), family = poisson(), weights = w),
  mrqap_test(dy ~ da + t(da) + k, data = long, pair = pair),
  mrqap_test(y ~ scale(a) + map + absdiff(age), data = once, pair = pair, weights = w),
  mrqap_test(y ~ a + log(w), data = long, pair = pair, strata = group),
  mrqap_test(dy ~ da + sender(age_from), data = long, pair = pair),
  mrqap_test(dy ~ da + unit_effects(), data = panel, pair = pair, waves = "year"),
  mrqap_test(dy ~ da, data = panel, pair = pair, networks = "year"),
  mrqap_test(y ~ a, random.y = random), mrqap_test(y ~ a + b, permutations = rows),
  qap_table(list(a = a, b = b, da = da), list(y = y, holed = holed, lost = lost)),
  qap_table(sites, y, controls = b, method = "spearman"), qap_table(sites[-1L], adjust = "BH"),
  qap_table(sites[c("id", "ph")], y, space = map), qap_table(sites[-3L], y, strata = group),
  qap_table(list(x = xs), list(y = ys)), qap_table(sites, y, stop.early = TRUE, reps = 499L),
  qap_correlogram(y, map), qap_correlogram(y, map, 3L, controls = a, test.statistic = "raw")
)

# The numbers that a program could rely on, from each of those calls.
run_recorded <- function() {
  data <- recorded_data()
  fields <- c(
    "estimate", "conf.int", "conf.low", "coefficients", "se", "se.jackknife", "tstat", "statistic",
    "comparison", "p.value", "p.adjusted", "joint", "intercepts", "n.effective", "n", "n.units",
    "mode", "reps", "dropped", "unshared", "r.squared", "deviance"
  )
  results <- lapply(recorded_calls, function(call) {
    if (!any(c("reps", "permutations", "random.y") %in% names(call))) call$reps <- 199L
    x <- withr::with_seed(1L, suppressMessages(suppressWarnings(eval(call, data, globalenv()))))
    x <- unclass(x)
    first <- lapply(x[intersect(c("dist", "residuals"), names(x))], utils::head, 4L)
    c(x[intersect(fields, names(x))], first)
  })
  stats::setNames(results, vapply(recorded_calls, deparse1, ""))
}
