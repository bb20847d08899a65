test_that("whatever is computed from a table follows its identifiers", {
  terms <- c(
    "dist(ph)", "absdiff(ph)", "log1p(dist(scale(ph)))", "dist(cbind(ph, ph^2))",
    "as.matrix(dist(as.numeric(ph)))", "outer(ph, ph)", "same(cut(ph, 3))", "dist(table$ph)",
    "same(paste(site, ph > 5))", "dist(table['ph'])", "absdiff(as.numeric(table[, 'ph']))",
    "sweep(a, 1, ph)", "dist(copy)", "great_circle(ph, ph / 2)",
    "dist(as.numeric(table$ph[match(rownames(y), table$id)]))"
  )
  for (units in list(paste0("S", 1:12), 1:12, 101:112, paste0("V", 1:12))) {
    d <- site_data(units)
    y <- d$y
    a <- d$a
    fit <- function(term, table, ...) {
      copy <- table$ph
      suppressMessages(seeded_fit(reformulate(term, "y"), data = table, ...))
    }
    expect_equal(fit("dist(ph)", d$turned), seeded_fit(y, dist(d$sites$ph)))
    for (term in terms) expect_equal(fit(term, d$turned), fit(term, d$sites), label = term)
    # Sorting a table that was read in another order leaves row numbers that mean nothing.
    sorted <- d$turned[match(units, d$turned$id), ]
    expect_equal(fit("dist(ph)", sorted), fit("dist(ph)", d$sites))
    more <- rbind(data.frame(id = 999, ph = 1, site = "u"), d$turned)
    expect_equal(fit("dist(ph)", more, id = "id"), fit("dist(ph)", d$sites))
  }
})

test_that("an outcome from the table is matched to a matrix, and to named values", {
  d <- site_data()
  a <- d$a
  wanted <- seeded_fit(dist(d$sites$ph), a)[1:2]
  expect_equal(seeded_fit(dist(ph) ~ a, data = d$turned)[1:2], wanted)
  v <- stats::setNames(a[1L, ], d$sites$id)
  wanted <- seeded_fit(dist(d$sites$ph), dist(v))[1:2]
  expect_equal(seeded_fit(dist(ph) ~ absdiff(v), data = d$turned)[1:2], wanted)
})

test_that("`strata` is a column in any spelling, and is matched as the others are", {
  d <- site_data()
  y <- d$y
  a <- d$a
  table <- d$turned
  wanted <- seeded_fit(y ~ a, strata = d$sites$site)
  expect_false(identical(wanted$dist, seeded_fit(y ~ a, strata = table$site)$dist))
  run <- function(strata) {
    call <- bquote(mrqap_test(y ~ a, data = table, strata = .(strata), reps = 19L))
    unname(withr::with_seed(1L, eval(call))$dist)
  }
  held <- ~site
  forms <- alist(
    ~site, site, "site", held, table$site, factor(table$site), toupper(site), d$sites$site,
    table$site[match(rownames(y), table$id)], ~ site + I(ph > 0)
  )
  for (form in c(forms, list(table$site))) {
    expect_equal(run(form), wanted$dist, label = deparse1(form))
  }
  expect_equal(seeded_fit(y ~ a, data = list(g = d$sites$site), strata = ~g), wanted)
  expect_match(complaint(run("sight")), "no column \"sight\"")
  expect_match(complaint(run(quote(y ~ site))), "no left side")
  expect_match(complaint(qap_test(y, a, strata = ~site)), "mrqap_test")

  expect_match(complaint(run(quote(sight))), "no column \"sight\"")
  expect_equal(run(quote(if (FALSE) table$site)), seeded_fit(y ~ a)$dist)

  site <- NULL
  expect_warning(outside <- run(quote(site)), "strata = ~ site", class = "robustqap_warning")
  expect_equal(outside, seeded_fit(y ~ a)$dist)
  site <- rep(1:2, 6L)
  expect_warning(outside <- run(quote(site)), "strata = ~ site", class = "robustqap_warning")
  expect_equal(outside, seeded_fit(y ~ a, strata = site)$dist)
})

test_that("one table gives the strata of several networks, and of two modes", {
  d <- site_data()
  members <- list(c(1:3, 5:7), c(4, 8:12))
  y <- lapply(members, function(at) d$y[at, at])
  wanted <- seeded_fit(y ~ absdiff(ph), d$sites, strata = lapply(members, function(at) at > 6))
  expect_equal(
    seeded_fit(y ~ absdiff(ph), d$turned, strata = ~ I(id %in% paste0("S", 7:12))), wanted
  )
  y <- d$y[1:7, 8:12]
  strata <- list(rows = d$sites$site[1:7], cols = d$sites$site[8:12])
  wanted <- seeded_fit(y ~ sender(ph), d$sites, strata = strata)
  expect_equal(seeded_fit(y ~ sender(ph), d$turned, strata = ~site), wanted)
})

test_that("numbers that may be ranks are not guessed to be identifiers, and `id` settles it", {
  d <- site_data(1:12)
  wanted <- seeded_fit(d$y, dist(d$sites$ph))
  table <- stats::setNames(d$turned, c("k", "ph", "g"))
  y <- d$y
  expect_message(seeded_fit(y ~ dist(ph), data = d$turned), "column `id`")
  expect_match(complaint(seeded_fit(y ~ dist(ph), data = table)), "id = \"k\"")
  expect_equal(expect_silent(seeded_fit(y ~ dist(ph), data = table, id = "k")), wanted)
  expect_equal(
    expect_silent(seeded_fit(y ~ dist(ph), data = table[-1L])), seeded_fit(y, dist(table$ph))
  )
  sorted <- d$sites[order(d$sites$ph), -1L]
  expect_warning(fit <- seeded_fit(y ~ dist(ph), data = sorted), "by the row names")
  expect_equal(fit, wanted)
  y <- unname(y)
  expect_equal(expect_silent(seeded_fit(y ~ dist(ph), sorted)), seeded_fit(y, dist(sorted$ph)))
  expect_match(complaint(seeded_fit(y ~ dist(ph), data = d$turned)), "id = \"id\"")
  expect_equal(expect_silent(seeded_fit(y ~ dist(ph), data = d$turned, id = "id")), wanted)
  expect_equal(seeded_fit(y ~ absdiff(ph), data = table, id = 1), wanted)
})

test_that("identifiers that do not fit are reported, with a remedy that works", {
  d <- site_data()
  y <- d$y
  wanted <- seeded_fit(y, dist(d$sites$ph))
  data <- transform(d$turned, id = paste0("runs/", id, ".fastq.gz"))
  for (id in list(NULL, "id")) message <- complaint(seeded_fit(y ~ dist(ph), data = data, id = id))
  follow(message, "Remove it with: ")
  expect_equal(seeded_fit(y ~ dist(ph), data = data), wanted)
  expect_equal(seeded_fit(y ~ dist(ph), data = transform(d$sites, id = paste0(id, ".fq"))), wanted)
  expect_match(complaint(seeded_fit(y ~ dist(ph), transform(data, id = tolower(id)))), "tolower")
  expect_match(complaint(seeded_fit(y ~ dist(ph), transform(data, id = month.name))), "by position")

  data <- data.frame(mate = rev(data$id), who = data$id, ph = data$ph)
  expect_match(complaint(seeded_fit(y ~ dist(ph), data = data)), "also listed")
  expect_equal(seeded_fit(y ~ dist(ph), data = data, id = "who"), wanted)
  expect_match(complaint(seeded_fit(y ~ dist(ph), data = data, id = "whom")), "no column")
  expect_match(complaint(seeded_fit(y ~ dist(ph), data[c(1:12, 1L), ], id = "who")), "repeat")
  expect_match(complaint(seeded_fit(unname(y) ~ dist(ph), data, id = "who")), "no unit names")
  expect_match(complaint(seeded_fit(y ~ dist(ph), as.list(data), id = "who")), "data frame")
})

test_that("great_circle() is a term like the others", {
  d <- site_data()
  y <- d$y
  lon <- stats::setNames(d$turned$ph, d$turned$id)
  lat <- c(extra = 0, rev(lon^2 / 2))
  wanted <- seeded_fit(y, great_circle(d$sites$ph, d$sites$ph^2 / 2))
  detached <- list2env(list(y = y, lon = lon, lat = lat), parent = baseenv())
  for (term in c("great_circle(lon, lat)", "robustqap::great_circle(lat = lat, lon = lon)")) {
    expect_equal(seeded_fit(reformulate(term, "y", env = detached)), wanted)
  }
  expect_equal(seeded_fit(reformulate("y", quote(great_circle(lon, lat)), env = detached))$n, 66)
  expect_match(complaint(seeded_fit(y ~ great_circle(lat, lon))), "swapped")
  expect_match(complaint(seeded_fit(y ~ great_circle(lon))), "two arguments")
  great_circle <- function(v) dist(v)
  expect_equal(seeded_fit(y ~ great_circle(lon)), seeded_fit(y, dist(lon)))
})
