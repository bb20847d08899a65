degree <- pi * 6371.0088 / 180

test_that("distances are the angles between points on a sphere", {
  withr::local_seed(1)
  lon <- runif(30, -180, 360)
  lat <- runif(30, -90, 90)
  points <- cbind(cospi(lat / 180) * cbind(cospi(lon / 180), sinpi(lon / 180)), sinpi(lat / 180))
  expect_equal(c(great_circle(lon, lat)), 2 * asin(c(dist(points)) / 2) * 6371.0088)
})

test_that("the date line, the poles, and near and opposite places are right", {
  expect_equal(c(great_circle(c(179.5, -179.5), c(0, 0))), degree)
  expect_identical(c(great_circle(c(180, -180), c(33, 33))), 0)
  expect_identical(c(great_circle(c(-10, 350), c(33, 33))), 0)
  expect_identical(c(great_circle(c(12, -140), c(90, 90))), 0)
  expect_equal(c(great_circle(c(0, 180, 77), c(89, 89, -90))), c(2, 179, 179) * degree)
  expect_equal(c(great_circle(c(10, -170), c(40, -40))), 180 * degree, tolerance = 1e-14)
  expect_equal(c(great_circle(c(0, 0), c(0, 1e-9))) * 1e9, degree)
})

test_that("the result is a labelled dist, with holes for unknown places", {
  d <- great_circle(c(a = 0, b = 1, c = NA), c(c = 5, b = 0, a = 0))
  expect_s3_class(d, "dist")
  expect_identical(labels(d), c("a", "b", "c"))
  expect_equal(c(d), c(degree, NA, NA))
  expect_length(great_circle(1, 1), 0L)
})

test_that("swapped and impossible coordinates are refused", {
  sites <- data.frame(Longitude = c(10, 20), site_lat = c(50, 60))
  expect_error(great_circle(sites$site_lat, sites$Longitude), "look swapped")
  expect_length(great_circle(lat = sites$site_lat, lon = sites$Longitude), 1L)
  expect_error(great_circle(c(35, 36), c(139, 140)), "look swapped", class = "robustqap_error")
  expect_error(great_circle(c(5e5, 6e5), c(4e6, 5e6)), "`lon` must be from -180 to 360")
  expect_error(great_circle(c(100, 120), c(0, -91)), "`lat` must be from -90 to 90")
  expect_error(great_circle(c(0, Inf), c(0, 0)), "`lon` must be from")
  expect_error(great_circle(c("1E", "2E"), 1:2), "`lon` must hold numbers")
  expect_error(great_circle(1:3, 1:2), "one value for each unit")
  expect_error(great_circle(sites), "Both `lon` and `lat`")
})
