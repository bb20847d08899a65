#' Distances over the globe
#'
#' The shortest distance between each two places, on a sphere with the Earth's mean radius of
#' 6,371.0088 km. The Earth is slightly flat, so the true distance can differ by about 0.5%.
#'
#' In a formula of [mrqap_test()], `great_circle(lon, lat)` is a term like those of
#' [attribute-terms]. To allow for neighbours being alike, use the `space` argument in its place:
#' see [space].
#'
#' Swapped arguments are an error where a latitude would exceed 90 degrees, or where the variables'
#' names give the swap away. Otherwise it cannot be seen.
#' @param lon Numeric: longitudes in decimal degrees, from -180 to 360, east being positive. Its
#'   names label the result.
#' @param lat Numeric: latitudes in decimal degrees, from -90 to 90, north being positive. If both
#'   have names, they are matched by name.
#' @return A `dist` in kilometres. A place with a missing coordinate has missing distances.
#' @examples
#' great_circle(c(Suva = 178.44, Apia = -171.77, Pole = 0), c(-18.14, -13.83, -90))
#' @export
great_circle <- function(lon, lat) {
  if (missing(lon) || missing(lat)) {
    abort(
      "Both `lon` and `lat` are needed.",
      remedy = "Pass two vectors, as in great_circle(sites$lon, sites$lat)."
    )
  }
  check_degree_names(substitute(lon), substitute(lat))
  lon <- as_unit_vector(lon, "lon")
  lat <- match_values(lat, if (!anyDuplicated(names(lon))) names(lon), length(lon), "lat")
  arc_distances(lon, lat, names(lon))
}

# The mean radius, in kilometres.
earth_radius <- 6371.0088

# Which names stand for a longitude, or for a latitude?
# names: character or `NULL`. axis: string, `"lon"` or `"lat"`. Gives logical. The word may be part
# of a name, as in `site_lon` or `decimalLatitude`.
names_axis <- function(names, axis) {
  word <- c(lon = "(lon|long|lng|longitude)", lat = "(lat|latitude)")[[axis]]
  spaced <- gsub("([a-z])([A-Z])", "\\1 \\2", names, useBytes = TRUE)
  grepl(paste0("(^|[^a-z])", word, "($|[^a-z])"), spaced, ignore.case = TRUE, useBytes = TRUE)
}

# Refuse `great_circle(lat, lon)`, which the values alone may not betray.
# lon, lat: the two arguments, unevaluated.
check_degree_names <- function(lon, lat) {
  if (!is.language(lon) || !is.language(lat)) return(invisible())
  texts <- c(deparse1(lon), deparse1(lat))
  named <- c(names_axis(texts, "lat"), names_axis(texts, "lon"))
  if (identical(named, c(TRUE, FALSE, FALSE, TRUE))) {
    abort(
      "`lon` and `lat` look swapped.",
      paste0("`lon` is ", code(texts[1L]), " and `lat` is ", code(texts[2L]), "."),
      "Give the longitude first."
    )
  }
}

# Check that coordinates are decimal degrees.
# lon, lat: vectors of the same length. args: character, their two names in messages.
check_degrees <- function(lon, lat, args) {
  both <- list(lon, lat)
  for (k in which(!vapply(both, is.numeric, NA))) {
    abort(
      c(code(args[k]), " must hold numbers."), given(both[[k]]),
      "Give decimal degrees, with west and south negative."
    )
  }
  outside <- function(lon, lat) list(lon[which(lon < -180 | lon > 360)], lat[which(abs(lat) > 90)])
  bad <- outside(lon, lat)
  k <- which(lengths(bad) > 0L)[1L]
  if (is.na(k)) return(invisible())
  found <- paste0(code(args[k]), " holds ", listing(signif(bad[[k]], 7L), "", 3L), ".")
  if (!length(unlist(outside(lat, lon)))) {
    abort(
      c(code(args[1L]), " and ", code(args[2L]), " look swapped: a latitude is from -90 to 90."),
      found, "Exchange them, or correct those values."
    )
  }
  abort(
    c(code(args[k]), " must be from ", c("-180 to 360", "-90 to 90")[k], " degrees."), found,
    "Set unknown places to NA. For projected coordinates, such as UTM metres, use dist()."
  )
}

# Great-circle distances. labels: character or `NULL`. Gives a `dist` in kilometres.
arc_distances <- function(lon, lat, labels = NULL, args = c("lon", "lat")) {
  check_degrees(lon, lat, args)
  n <- length(lon)
  check_memory(n^2)
  lon <- as.double(lon)
  lat <- as.double(lat)
  ring <- cospi(lat / 180)
  columns <- lapply(seq_len(max(n - 1L, 0L)), function(j) {
    i <- (j + 1L):n
    turn <- (lon[i] - lon[j]) / 360
    # The haversines of the arc and of its supplement. With both, neither near nor opposite places
    # lose digits.
    near <- sinpi((lat[i] - lat[j]) / 360)^2 + ring[i] * ring[j] * sinpi(turn)^2
    far <- sinpi((lat[i] + lat[j]) / 360)^2 + ring[i] * ring[j] * cospi(turn)^2
    2 * earth_radius * atan2(sqrt(near), sqrt(far))
  })
  structure(
    as.double(unlist(columns)),
    Size = n, Labels = labels, Diag = FALSE, Upper = FALSE, method = "great circle", class = "dist"
  )
}
