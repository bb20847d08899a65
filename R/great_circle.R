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
