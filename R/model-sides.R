# The data of many tests. A *recipe* stands for a variable that is made only when a batch of tests
# needs it: a list of its `label`; `directed`, a flag; `holes`, a string that is the same for
# recipes with the same holes, or `NA`; a matrix's categories in `levels`; and `make`, a function
# from `table_cells()` to the variable.

# Read the data of many tests, and match their units.
# sides: named list, each argument's result of `side_inputs()`. Gives a list: `recipes`, a list of
# them for each side; `aligned`, as from `align_inputs()`; `strata`; and as for `input_variables()`,
# `unshared` and `notes`.
read_sides <- function(sides, settings) {
  inputs <- unlist(unname(sides), recursive = FALSE)
  tabled <- vapply(inputs, inherits, NA, "attribute_table")
  networks <- inputs
  networks[!tabled] <- Map(read_networks, inputs[!tabled], names(inputs)[!tabled], settings$mode)
  for (k in which(tabled)) {
    inputs[[k]] <- identify_rows(inputs[[k]]$table, names(inputs)[k], networks[!tabled], settings)
    networks[[k]] <- row_stand_ins(inputs[[k]]$rows, names(inputs)[k], networks[!tabled])
  }
  if (!is.null(settings[["id"]]) && !any(vapply(inputs[tabled], `[[`, NA, "stated"))) {
    abort(
      "`id` must name a column of a data frame in `x`, `y` or `controls`.", given(settings[["id"]]),
      "Matrices are matched by their row and column names."
    )
  }
  if (length(sides$space) && length(networks[[1L]]) > 1L) refuse_space_design("several")
  aligned <- align_inputs(networks, settings)
  bare <- vapply(networks, function(own) is.null(pair_names(own[[1L]])$rows), NA) &
    (tabled | rep(names(sides), lengths(sides)) == "space")
  for (k in which(tabled & lengths(networks) == 1L)) {
    units <- aligned$units[[1L]]$names$rows
    check_one_order(names(inputs)[bare], names(inputs[[k]]$rows), units, names(inputs)[k])
  }
  blocks <- strata_values(settings$strata, aligned)
  aligned <- share_units(aligned, blocks)
  recipes <- lapply(seq_along(inputs), function(k) {
    sources <- aligned$sources[[k]]
    if (tabled[k]) return(column_recipes(inputs[[k]]$columns, sources, names(inputs)[k]))
    list(matrix_recipe(sources, names(inputs)[k], aligned, settings))
  })
  side <- factor(rep(names(sides), lengths(sides)), names(sides))
  c(
    list(
      recipes = lapply(split(recipes, side), unlist, recursive = FALSE), aligned = aligned,
      strata = settled_strata(settings$strata, blocks, aligned)
    ),
    report_unshared(aligned, table_layout(aligned, FALSE, settings))
  )
}

# Split an argument into its inputs.
# x: a data frame of attributes, a list or a stack of inputs, or one input. Gives a named list of
# inputs; for a data frame, of one `attribute_table`.
side_inputs <- function(x, arg, label = arg) {
  if (is.null(x)) return(list())
  if (is.data.frame(x)) {
    check_attribute_table(x, arg)
    return(stats::setNames(list(structure(list(table = x), class = "attribute_table")), arg))
  }
  if (is_pairs(x)) return(stats::setNames(list(x), label))
  if (!is.list(x) && !is.array(x)) {
    abort(
      c(code(arg), " must be a matrix, a named list of them, or a data frame."), given(x),
      "For one value per unit, pass a data frame with that column, as in sites[\"ph\"]."
    )
  }
  parts <- predictor_inputs(x, arg, matrix(), arg)
  if (!length(parts)) abort(c(code(arg), " is empty."), remedy = "Pass a matrix or a list of them.")
  parts
}

# Refuse a data frame that has no columns of attributes. table: a data frame.
check_attribute_table <- function(table, arg) {
  if (!length(table) || !nrow(table)) {
    abort(c(code(arg), " is empty."), remedy = "Give it a row per unit and a column per variable.")
  }
  check_labels(names(table), arg, "column")
  own <- if (length(table) == nrow(table)) list(rownames(table)) else list(label_text(table[[1L]]))
  header <- utils::tail(names(table), nrow(table))
  cells <- if (length(header) == nrow(table)) as.matrix(table[header])
  mirrored <- is.numeric(cells) && isTRUE(all(cells == t(cells), na.rm = TRUE))
  if (length(table) <= nrow(table) + 1L && (mirrored || same_units(own[[1L]], header))) {
    abort(
      c(code(arg), " looks like one matrix of pairs, yet a data frame stands for its columns."),
      remedy = paste0("Pass it in a list, as in ", arg, " = list(name = table).")
    )
  }
}

# Find out which unit each row of a data frame describes.
# matrices: list of results of `read_networks()`. Gives a list: `rows`, the row numbers, named by
# unit if the rows have names; `columns`, all but that of the names; and `stated`, a flag: is that
# the one in `id`?
identify_rows <- function(table, arg, matrices, settings) {
  named <- Find(function(networks) length(pair_names(networks[[1L]])$rows), matrices)
  sets <- lapply(named %||% unlist(unname(matrices[1L]), FALSE), function(m) pair_names(m)$rows)
  # Turning thousands of measurements into text would take longer than testing them.
  whole <- function(v) !is.double(v) || is.object(v) || isTRUE(all(v == round(v)))
  could <- vapply(table, function(v) is.atomic(v) && whole(v), NA)
  could[could] <- length(sets) > 1L | !vapply(table[could], anyDuplicated, 0L)
  stated <- if (isTRUE(settings[["id"]] %in% names(table))) settings[["id"]]
  ids <- row_ids(if (is.null(stated)) table[could] else table, stated, sets, arg = arg)
  is_id <- names(table) %in% stated
  is_id[could] <- is_id[could] | vapply(table[could], function(v) identical(label_text(v), ids), NA)
  if (all(is_id)) {
    abort(c(code(arg), " has no column but that of the units' names."), remedy = "Add variables.")
  }
  list(
    rows = stats::setNames(seq_len(nrow(table)), ids), columns = as.list(table)[!is_id],
    stated = !is.null(stated)
  )
}

# Let a data frame's rows be matched as a matrix's units are.
# rows: integer, from `identify_rows()`. Gives for each network a `dist` that holds no cells, but
# the numbers of its rows.
row_stand_ins <- function(rows, arg, matrices) {
  units <- lapply(if (length(matrices)) matrices[[1L]] else list(NULL), function(m) {
    if (!is.null(m)) list(dim = pair_dim(m), names = pair_names(m))
  })
  if (length(units) > 1L) {
    parts <- network_values(rows, list(units = units, waves = FALSE), 1L, arg)
    parts <- Map(function(v, own) match_values(v, own$names$rows, own$dim[1L], arg), parts, units)
  } else {
    parts <- list(rows)
  }
  parts <- lapply(parts, function(v) {
    structure(as.double(v), Size = length(v), Labels = names(v), class = "dist")
  })
  stats::setNames(parts, names(units))
}

# The recipes of a data frame's columns.
# columns: named list. sources: list of `new_source()` of their `row_stand_ins()`. Gives a list of
# recipes.
column_recipes <- function(columns, sources, arg) {
  rows <- unlist(lapply(sources, function(source) .subset(source$values, source$rows)))
  Map(USE.NAMES = FALSE, columns, names(columns), f = function(v, label) {
    coded <- column_codes(v, label, arg)
    values <- coded$values[rows]
    list(
      label = label, directed = FALSE, holes = paste(which(is.na(values)), collapse = " "),
      make = function(cells) {
        gaps <- cells$gaps(values)
        if (coded$categories) sign(gaps) else gaps
      }
    )
  })
}

# Turn a column into numbers.
# v: the column. Gives a list: `values`, double, and `categories`, a flag.
column_codes <- function(v, label, arg) {
  if (!is.atomic(v) || is.complex(v) || NCOL(v) != 1L) {
    abort(
      c("The column ", code(label), " of ", code(arg), " must have one value for each unit."),
      given(v), "Make a matrix of it, as with dist(), and pass that in a list."
    )
  }
  decimal <- "^ *-?[0-9]*[.,][0-9]+ *$"
  if (is.character(v) && mean(grepl(decimal, unique(v), useBytes = TRUE)) > 0.5) {
    abort(
      c("The column ", code(label), " of ", code(arg), " holds numbers as text."),
      paste0("It has ", listing(printable(unique(v[order(is_number_text(v))]))), "."),
      "Read the file with the right `dec` and `na.strings`, or make a factor of categories."
    )
  }
  categories <- is.character(v) || is.factor(v)
  list(values = attribute_codes("same", list(v), label)$values[[1L]], categories = categories)
}

# The recipe of a matrix, which is checked now.
# sources: list of `new_source()`. aligned: list from `align_inputs()`. Gives a recipe.
matrix_recipe <- function(sources, label, aligned, settings) {
  cell <- if (!aligned$twomode) find_asymmetry(sources)
  layout <- table_layout(aligned, !is.null(cell), settings)
  variable <- stats::setNames(list(lay_out(sources, layout)), label)
  if (!is.null(cell) && settings$mode == "graph") refuse_asymmetry(variable, layout, cell)
  survey <- survey_cells(layout, lapply(variable, as_doubles))
  whole <- survey$complete + length(idle_slots(layout)) == sum(slot_counts(layout))
  rm(variable)
  list(
    label = label, directed = !is.null(cell), levels = attr(sources, "levels"),
    holes = if (whole) "" else NA_character_, make = function(cells) lay_out(sources, cells$layout)
  )
}

# The layout of a test. directed: flag, is any of its matrices asymmetric? Gives a layout.
table_layout <- function(aligned, directed, settings) {
  mode <- if (directed || settings$mode == "digraph") "digraph" else "graph"
  new_layout(if (aligned$twomode) "twomode" else mode, settings$diag, aligned$units)
}

# What recipes need to make their variables.
# Gives a list: the `layout`, and `gaps`, a function from a number for each unit to the variable of
# their absolute differences.
table_cells <- function(layout) {
  delayedAssign("ends", slot_units(layout))
  plain <- layout$mode == "graph" && !layout$diag && length(layout$rows) == 1L
  gaps <- function(v) {
    if (plain) unclass(stats::dist(v, "manhattan")) else abs(v[ends$row] - v[ends$column])
  }
  list(layout = layout, gaps = gaps)
}
