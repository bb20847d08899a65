# No test calls elmer_data() without a file to read: that would use the network.

simulated_study <- function() {
  sizes <- c(5L, 4L)
  # Each cell holds its predictor's position, so a mix-up of names shows.
  list(
    dvs = lapply(sizes, function(n) matrix(seq_len(n^2) / 2, n, n)),
    ivs = lapply(sizes, function(n) lapply(1:12, matrix, n, n)),
    dat = data.frame(score = seq_len(sum(sizes)))
  )
}

local_study_file <- function(study = simulated_study(), frame = parent.frame()) {
  file <- withr::local_tempfile(fileext = ".rdata", .local_envir = frame)
  save(list = names(study), envir = list2env(study), file = file)
  file
}

local_origin <- function(frame = parent.frame()) {
  cache <- withr::local_tempdir(.local_envir = frame)
  withr::local_envvar(R_USER_CACHE_DIR = cache, ROBUSTQAP_ELMER = NA, .local_envir = frame)
  file <- normalizePath(local_study_file(frame = frame), winslash = "/")
  list(url = paste0("file:///", sub("^/", "", file)), md5 = unname(tools::md5sum(file)), at = file)
}

cached_files <- function() list.files(tools::R_user_dir("robustqap", "cache"))

test_that("a user's copy comes back named and labelled", {
  elmer <- elmer_data(local_study_file())
  expect_named(elmer, c("sample1", "sample2", "students"))
  expect_identical(vapply(elmer$sample2, `[`, numeric(1L), 1L), c(
    interaction = 0.5, sample_two = 1, one_female = 2, both_female = 3, age_mean = 4,
    age_similarity = 5, one_organisation = 6, same_status = 7, friends = 8, depression_mean = 9,
    depression_similarity = 10, mean_x_similarity = 11, mean_x_friends = 12
  ))
  units <- as.character(1:5)
  expect_identical(unique(lapply(elmer$sample1, dimnames)), list(list(units, units)))
  expect_identical(unname(elmer$sample1$interaction), simulated_study()$dvs[[1L]])
  expect_identical(elmer$students, data.frame(sample = rep(1:2, 5:4), score = 1:9))
})

test_that("`path` comes before ROBUSTQAP_ELMER, and that before a download", {
  origin <- local_origin()
  named <- local_study_file()
  given <- local_study_file()
  withr::local_envvar(ROBUSTQAP_ELMER = named)
  expect_identical(unname(elmer_file(given, origin)), given)
  expect_identical(unname(elmer_file(NULL, origin)), named)
  expect_length(cached_files(), 0L)
})

test_that("a path that names no file is explained", {
  origin <- local_origin()
  for (path in list(1, c("a", "b"), NA_character_)) {
    expect_error(elmer_file(path, origin), "`path` must be one file", class = "robustqap_error")
  }
  expect_error(elmer_data(tempfile()), "`path`.*does not exist", class = "robustqap_error")
  expect_error(elmer_data(tempdir()), "is a folder", class = "robustqap_error")
  withr::local_envvar(ROBUSTQAP_ELMER = tempfile())
  expect_error(elmer_file(NULL, origin), "`ROBUSTQAP_ELMER` does not", class = "robustqap_error")
})

test_that("a file that load() cannot read is explained", {
  file <- withr::local_tempfile()
  writeLines("<html>Not the raw file</html>", file)
  expect_error(elmer_data(file), "`path`.*cannot read", class = "robustqap_error")
  file.create(file)
  expect_error(elmer_data(file), "`path`.*cannot read", class = "robustqap_error")
})

test_that("a file of another shape is explained", {
  expect_rejected <- function(change, cause) {
    file <- local_study_file(eval(substitute(within(simulated_study(), change))))
    expect_match(
      tryCatch(elmer_data(file), robustqap_error = conditionMessage), cause,
      fixed = TRUE
    )
  }
  expect_rejected(rm(ivs), "lacks `ivs`")
  expect_rejected(dvs[[2L]] <- NULL, "`dvs` is not a list of two")
  expect_rejected(dvs[[2L]] <- matrix(0, 4L, 3L), "`dvs[[2]]` is not a square")
  expect_rejected(ivs[[1L]][[12L]] <- NULL, "`ivs[[1]]` is not a list of twelve")
  expect_rejected(ivs[[2L]][[3L]] <- diag(5L), "`ivs[[2]][[3]]` is not a numeric 4 by 4")
  expect_rejected(ivs[[1L]][[8L]] <- matrix("a", 5L, 5L), "`ivs[[1]][[8]]` is not a numeric")
  expect_rejected(dat <- head(dat), "each of the 9 students")
})

test_that("a download is kept and used again", {
  origin <- local_origin()
  expect_message(file <- elmer_file(NULL, origin), "Downloading")
  expect_identical(cached_files(), "DP.rdata")
  expect_identical(elmer_data(file), elmer_data(origin$at))
  unlink(origin$at)
  expect_identical(expect_silent(elmer_file(NULL, origin)), file)
})

test_that("a damaged cache is downloaded again", {
  origin <- local_origin()
  file <- suppressMessages(elmer_file(NULL, origin))
  writeLines("damaged", file)
  expect_message(elmer_file(NULL, origin), "Downloading")
  expect_identical(unname(tools::md5sum(file)), origin$md5)
})

test_that("a wrong or failed download is refused and leaves nothing", {
  origin <- local_origin()
  cat("altered", file = origin$at, append = TRUE)
  expect_error(suppressMessages(elmer_file(NULL, origin)), "checksum", class = "robustqap_error")
  expect_length(cached_files(), 0L)
  unlink(origin$at)
  expect_error(
    suppressMessages(elmer_file(NULL, origin)), "could not be downloaded",
    class = "robustqap_error"
  )
  expect_length(cached_files(), 0L)
})

test_that("the real data's names fit their contents", {
  skip_if_not(nzchar(Sys.getenv("ROBUSTQAP_ELMER")), "ROBUSTQAP_ELMER names no case-study data")
  elmer <- elmer_data()
  expect_identical(elmer$students$sample, rep(1:2, c(73L, 50L)))
  for (g in 1:2) {
    m <- elmer[[g]]
    students <- elmer$students[elmer$students$sample == g, ]
    pairs <- lower.tri(m$interaction)
    score <- students$depression.L1
    expect_true(all(m$sample_two[pairs] == g - 1))
    expect_equal(m$depression_mean[pairs], outer(score, score, "+")[pairs] / 2)
    expect_equal(m$depression_similarity[pairs], -abs(outer(score, score, "-"))[pairs])
    expect_equal(m$mean_x_similarity[pairs], (m$depression_mean * m$depression_similarity)[pairs])
    # The source holds 1 in place of the product for some friends, as the help page says.
    differing <- which(pairs & m$mean_x_friends != m$depression_mean * m$friends)
    expect_identical(m$mean_x_friends[differing], rep(1, c(19L, 28L)[[g]]))
  }
})
