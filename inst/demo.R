# Both verbs on data that R ships. Run it with `make demo`, or source the installed copy.
library(robustqap)
set.seed(1)

heading <- function(text) cat("\n== ", text, "\n", sep = "")

states <- as.data.frame(state.x77)

# Kilometres along the globe between the centres of the 50 US states.
longitude <- state.center$x * pi / 180
latitude <- state.center$y * pi / 180
on_sphere <- cbind(cos(latitude) * cos(longitude), cos(latitude) * sin(longitude), sin(latitude))
rownames(on_sphere) <- state.name
distance <- 2 * 6371 * asin(as.matrix(dist(on_sphere)) / 2)

# How far apart each two states are in one column of state.x77.
gap <- function(column) as.matrix(dist(states[column]))

# state.center places Alaska and Hawaii just off the west coast, not where they are.
mainland <- setdiff(state.name, c("Alaska", "Hawaii"))
states <- states[mainland, ]
distance <- distance[mainland, mainland]

heading("Do US states that lie further apart differ more in life expectancy?")
life <- gap("Life Exp")
print(qap_test(distance, life))

heading("Which goes with that difference: distance, or a gap in income or illiteracy?")
predictors <- list(
  distance = distance / 1000, income = gap("Income") / 1000, illiteracy = gap("Illiteracy")
)
print(summary(mrqap_test(life ~ distance + income + illiteracy, data = predictors)))

heading("How closely does a flat map keep the road distances between 21 European cities?")
# The map is fitted to the roads, so the correlation is of interest here and the p-value is not.
roads <- as.matrix(eurodist)
map <- as.matrix(dist(cmdscale(eurodist)))
print(qap_test(roads, map))
