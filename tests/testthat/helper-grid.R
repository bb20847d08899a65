# Calls `check` with every combination of the named vectors or lists.
for_each <- function(check, ...) {
  settings <- list(...)
  grid <- expand.grid(lapply(settings, seq_along))
  for (row in seq_len(nrow(grid))) do.call(check, Map(`[[`, settings, grid[row, ]))
}
