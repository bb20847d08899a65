test_that("an edge list is never read as a two-mode matrix", {
  named <- data.frame(a = c("p", "p", "q", "r"), b = c("q", "r", "r", "s"), w = c(2, 1, 5, 1))
  numbered <- data.frame(a = c(1, 1, 2, 3), b = c(2, 3, 3, 4), w = c(2, 1, 5, 1))
  expect_refusal(read_pairs(named, "x"))
  lists <- list(
    named[1:2], named[2:4, ], as.matrix(named), cbind(named, v = 1:4), cbind(X = 1:4, named),
    transform(named, w = c("kin", "kin", "work", "work")), transform(named, b = 1:4),
    transform(named, a = 1:4), numbered, numbered[1:2], cbind(X = 1:4, numbered),
    cbind(numbered, v = 1, u = 2), cbind(from = 1:3, to = 2:4, weight = 1),
    data.frame(id = named$a, partner = named$b), data.frame(id = 1:4, partner = named$b, w = 1),
    data.frame(name = letters[1:4], friend = letters[c(2:4, 1L)], w = 1:4),
    as.data.frame(as.table(input_matrix()))
  )
  for (k in seq_along(lists)) {
    expect_error(read_pairs(lists[[k]], "x"), "edge_matrix", label = paste("list", k))
  }
})
