#' @section What is independent in your study?:
#' A *unit* is a site, a person or a species, and every test takes the units to be independent. If
#' they are not, say so, or the p-value can be far too small.
#'
#' | I have | Add |
#' |---|---|
#' | Several samples from each site, species or host | [`cluster = site`][clusters] |
#' | Many classrooms, and I mean classrooms in general | `cluster = TRUE` |
#' | The same units in several years | `waves = TRUE` |
#' | Neighbours or relatives | [`space = map`][space] |
#'
#' @section Which call:
#' `y`, `a` and `b` hold a value for each pair of units, as a matrix, a `dist` or a graph, and
#' `sites` is a table with a row for each unit.
#'
#' | I have | I ask | Call |
#' |---|---|---|
#' | A file of distances or ties | How do I read it? | [`read_pairwise(file)`][read_pairwise] |
#' | A list of ties | How do I get a matrix? | [`edge_matrix(ties, 0, directed)`][edge_matrix] |
#' | Longitude and latitude | How far apart are they? | [`great_circle(lon, lat)`][great_circle] |
#' | Two matrices | Do they go together? (Mantel, QAP) | [`qap_test(a, y)`][qap_test] |
#' | Three | Beyond the third? (partial Mantel) | `qap_test(a, y, controls = b)` |
#' | Two dissimilarities | Are they related at all? | `qap_test(a, y, method = "dcor")` |
#' | Distances | How far does likeness reach? | [`qap_correlogram(y, a)`][qap_correlogram] |
#' | Many variables | Which go with `y`? | [`qap_table(sites, y)`][qap_table] |
#' | Several predictors | What does each add? (MRQAP, MRM) | [`mrqap_test(y ~ a + b)`][mrqap_test] |
#' | Attributes of units | Do the alike tie? | [`mrqap_test(y ~ same(v), sites)`][attribute-terms] |
#' | Ties or counts | What are the odds or rates? | Add `family = binomial()` or `poisson()` |
#' | A row for each pair | As for matrices | Add `data = pairs, pair = c("from", "to")` |
#' | Unequal effort | Can I weigh the pairs? | Add `weights = effort` |
#' | Busy and quiet units | What holds beyond that? | Write `y ~ a + unit_effects()` |
#' | Several networks | What holds in all? | Pass [lists of matrices][inputs] |
#' | Units in groups | What holds within groups? | Add `strata = group` |
#' | A result | Do a few units carry it? | [`influence(fit)`][qap-influence] |
#' | Two regressions | Do the added terms matter? | [`anova(fit, larger)`][anova.mrqap_test] |
#' | Rival models | Which is best? (MLPE) | [`qap_compare(fit, other)`][qap_compare] |
#' | A regression | What explains how much? | [`qap_partition(fit)`][qap_partition] |
#' | New units or pairs | What should I expect? | [`predict(fit, new)`][predict.mrqap_test] |
#' | A paper to write | How do I show it? | [`plot()`][qap-plots], [qap_report()] |
#'
#' [guarded] explains the p-value, and [ponds] is a small simulated study to practise on.
#' `vignette("robustqap")` goes through it from the files to the paper.
#'
#' @section Options:
#' * `robustqap.threads`: the default of `threads`.
#' * `robustqap.engine`: for benchmarks and tests, a list with `instructions` (the widest to use:
#'   `"avx512"`, `"avx2"`, `"neon"` or `"portable"`) and `kernel` (a pass by name, or `"plain"` to
#'   refit every permutation). They change speed and rounding error only.
#'
#' @section Conditions:
#' Errors inherit from `robustqap_error`, and warnings from `robustqap_warning`.
#' @useDynLib robustqap, .registration = TRUE
#' @importFrom stats gaussian
"_PACKAGE"
