# Draw permutations in runs that one matrix product evaluates together. Gives a scheme.
rotation_scheme <- function(model, settings, ...) {
  if (!identical(settings$permutations, "rotations")) {
    abort(
      "The only word that `permutations` takes is \"rotations\".", given(settings$permutations),
      "Otherwise pass a number, a matrix with a permutation per row, or a how() design."
    )
  }
  obstacles <- rotation_obstacles(model$layout, settings)
  if (length(obstacles)) {
    abort(
      c("`permutations = \"rotations\"` cannot be used with ", names(obstacles)[1L], "."),
      obstacles[[1L]], "Leave out `permutations` to have independent ones drawn."
    )
  }
  scheme <- strata_scheme(model, settings, ...)
  if (scheme$exact) return(scheme)
  as_scheme("rotated", rotation_null(scheme), scheme$reps, possible = scheme$possible)
}

# What keeps a test from using rotations. Gives character: the reasons, named by their causes.
rotation_obstacles <- function(layout, settings) {
  ring <- "A rotation turns all the units of a network round one ring, "
  c(
    "`strata`" = if (!is.null(settings$strata)) paste0(ring, "which would mix the strata."),
    "`cluster`" = if (!is.null(settings$cluster)) paste0(ring, "which would mix the clusters."),
    "two-mode data" = if (layout$mode == "twomode") paste0(ring, "which would mix the modes."),
    "`stop.early`" = if (isTRUE(settings$stop.early)) {
      "Stopping early is exact for independent draws, and those of a run are not independent."
    },
    "`exact = TRUE`" = if (isTRUE(settings$exact)) "That takes every permutation, and draws none."
  )
}

# The engine's rotations in place of a scheme's random permutations within networks. Gives a list.
rotation_null <- function(scheme) {
  sizes <- lengths(scheme$null$blocks)
  list(kind = "rotations", sizes = sizes, seed = scheme$null$seed, reps = scheme$reps)
}

hints <- new.env()

# Watch a run, and suggest rotations, once a session, if it is heading past ten seconds and they
# would shorten it. Gives a function of the share of the run that is done.
rotation_hint <- function(specs, scheme, settings) {
  open <- scheme$kind == "random" && is.null(settings$permutations) && is.null(hints$rotations)
  start <- seconds()
  first <- NULL
  function(done) {
    if (!open || done == 0) return()
    # The pace is taken over a second from the first draws on, since the set-up would inflate it.
    now <- c(time = seconds(), done = done)
    first <<- first %||% now
    since <- now - first
    total <- now[["time"]] - start + (1 - done) * since[["time"]] / since[["done"]]
    open <<- !all(since > c(1, 0), total > 10, done < 1)
    if (!open && gains_by_rotations(specs, scheme, settings)) {
      hints$rotations <- TRUE
      inform(
        c("These permutations will take about ", count_text(signif(total, 2L)), " seconds."),
        "`permutations = \"rotations\"` gives a test that is as valid, in a fraction of the time."
      )
    }
  }
}

# Could these specs have rotations, summed as matrix products?
gains_by_rotations <- function(specs, scheme, settings) {
  !scheme$restricted && !length(rotation_obstacles(specs[[1L]]$model$layout, settings)) &&
    !is.function(specs[[1L]]$measure) && native_multiplies(specs, rotation_null(scheme))
}
