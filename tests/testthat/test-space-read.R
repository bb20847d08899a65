sites <- data.frame(
  site = c("d", "a", "c", "b", "e", "f"), lon = c(179, -179, 170, 175, -170, 178),
  lat = c(-10, -12, -20, -5, -15, -8), depth = 1:6
)
plane <- data.frame(x = sites$lon, y = sites$lat, row.names = sites$site)
read <- function(...) as.matrix(read_space(...))

test_that("longitude and latitude are found by name, in any order and among other columns", {
  expected <- as.matrix(great_circle(setNames(sites$lon, sites$site), sites$lat))
  expect_equal(read(sites), expected)
  expect_equal(read(rev(sites)), expected)
  expect_equal(read(setNames(sites, c("ID", "decimalLongitude", "site.Lat", "z"))), expected)
  expect_equal(read(as.matrix(setNames(plane, c("long", "latitude")))), expected)
  skip_if_not_installed("tibble")
  expect_equal(read(tibble::as_tibble(sites)), expected)
})

test_that("other coordinates are Euclidean", {
  expected <- as.matrix(dist(plane))
  expect_equal(read(plane), expected)
  expect_equal(read(as.matrix(plane)), expected)
  expect_equal(read(cbind(plane, depth = 1:6, ph = 7)), expected)
  expect_equal(read(data.frame(north = plane$y, pond = sites$site, east = plane$x)), expected)
  expect_equal(read(setNames(plane$x, sites$site)), as.matrix(dist(plane["x"])))
  expect_equal(c(read_space(unname(as.matrix(plane)))), c(dist(plane)))
})

test_that("a column of identifiers names the units and is no coordinate", {
  table <- data.frame(u = plane$x, plot = 16:11, v = plane$y)
  expect_equal(c(read_space(table)), c(dist(plane)))
  expect_identical(labels(read_space(table)), as.character(16:11))
  expect_identical(labels(read_space(setNames(table, c("u", "k", "v")), "k")), as.character(16:11))
  expect_identical(labels(read_space(sites[-2L, ])), sites$site[-2L])
})

test_that("a unit with one unknown coordinate has no distances", {
  plane$y[2L] <- NA
  expect_true(all(is.na(read(plane)[2L, -2L])))
})

test_that("distances and trees are taken as they are", {
  expect_identical(read_space(dist(plane)), dist(plane))
  expect_equal(read(as.data.frame(as.matrix(dist(plane)))), as.matrix(dist(plane)))
  skip_if_not_installed("ape")
  tree <- ape::read.tree(text = "((a:1,b:2):3,c:5);")
  expect_equal(c(as.dist(read(tree))), c(3, 9, 10))
  expect_error(read_space(ape::vcv(tree)), "looks like similarities")
  expect_error(read_space(c(tree, tree)), "one tree at a time")
  expect_error(read_space(ape::read.tree(text = "((a,b),c);")), "length for every branch")
  expect_error(read_space(ape::read.tree(text = "((a:1,a:2):3,c:5);")), "names that repeat")
})

test_that("what cannot be space is refused", {
  refused <- function(space, text) expect_error(read_space(space), text, class = "robustqap_error")
  refused("sites.csv", "must be coordinates")
  refused(TRUE, "must be coordinates")
  refused(factor(1:6), "use `strata`")
  refused(log(dist(plane) / 10), "never negative")
  refused(data.frame(a = 1:6, b = 1:6, c = 1:6, d = 1:6), "which columns")
  refused(data.frame(from = rep(c("a", "b"), 3L), to = "c", km = 1:6), "edge_matrix")
  refused(cbind(sites, lon2 = 1), "several columns")
  refused(setNames(sites, c("site", "lat", "lon", "depth")), "look swapped")
  refused(replace(dist(plane), 2L, Inf), "infinite distances")
  refused(replace(plane, "x", Inf), "infinite")
})

test_that("places without names get a warning beside a table in another order", {
  sites <- data.frame(state = state.name, state.x77, lon = state.center$x, lat = state.center$y)
  y <- dist(state.x77[, "Murder"])
  fit <- function(space) mrqap_test(y ~ absdiff(Illiteracy), sites, space = space, reps = 19L)
  table <- function(...) {
    qap_table(list(y = y), sites[c("state", "Illiteracy")], ..., reps = 99L)
  }
  found <- function(named) {
    key <- if (named) "state"
    c(
      coef(fit(great_circle(stats::setNames(sites$lon, unlist(sites[key])), sites$lat))),
      table(space = sites[c(key, "lon", "lat")])$estimate,
      table(controls = sites[c(key, "Frost")])$estimate
    )
  }
  expected <- found(FALSE)
  sites <- `rownames<-`(sites[order(sites$Area), ], NULL)
  expect_equal(expect_silent(found(TRUE)), expected)
  doubt <- "in the order of the matrices"
  expect_warning(fit(great_circle(sites$lon, sites$lat)), doubt, class = "robustqap_warning")
  expect_warning(table(space = sites[c("lon", "lat")]), doubt, class = "robustqap_warning")
  expect_warning(table(controls = sites["Frost"]), doubt, class = "robustqap_warning")
  cut <- mrqap_test(y ~ absdiff(Illiteracy), sites, space = sites[c("lon", "lat")], reps = 19L)
  expect_equal(c(model.matrix(cut) %*% coef(cut)), cut$fitted.values)
})
