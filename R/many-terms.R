# The terms of many tests. Their variables are made only when a batch of tests needs them.

# Read the data of many tests.
# sides: named list, each argument's result of `side_inputs()`. Gives a list: the `study`, and its
# `terms` for each side, where a data frame has one for each column.
read_sides <- function(sides, settings) {
  check_no_columns(settings)
  inputs <- c(unlist(unname(sides), recursive = FALSE), space_input(settings, NULL))
  side <- factor(c(rep(names(sides), lengths(sides)), rep("space", !is.null(settings$space))))
  labels <- term_field(inputs)
  tabled <- term_field(inputs, "role") == "attributes"
  read <- cluster_trees(settings)
  leaves <- lapply(inputs[!tabled], function(input) {
    new_leaf(input$label, networks = read_networks(read(input$value), input$label, settings$mode))
  })
  own <- leaves[!of_clusters(leaves, settings)]
  tables <- lapply(inputs[tabled], identify_rows, own, settings[["id"]])
  if (!is.null(settings[["id"]]) && !any(vapply(tables, `[[`, NA, "stated"))) {
    abort(
      "`id` must name a column of a data frame in `x`, `y` or `controls`.", given(settings[["id"]]),
      "Matrices are matched by their row and column names."
    )
  }
  leaves[c(which(!tabled), which(tabled))] <- c(leaves, lapply(tables, `[[`, "leaf"))
  study <- new_study(Map(new_input, labels, term_field(inputs, "role"), leaves), settings)
  bare <- vapply(leaves, function(leaf) is.null(pair_names(leaf$networks[[1L]])$rows), NA)
  for (table in if (one_set(study$units)) tables) {
    units <- study$layout$names[[1L]]$rows
    check_one_order(labels[bare & (tabled | side == "space")], table$ids, units, table$leaf$label)
  }
  terms <- vector("list", length(inputs))
  terms[tabled] <- Map(column_terms, study$terms[tabled], tables, list(study))
  terms[!tabled] <- lapply(study$terms[!tabled], surveyed_term, study, settings)
  list(study = study, terms = lapply(split(terms, side), unlist, recursive = FALSE))
}

# Split an argument into its inputs.
# x: a data frame of attributes, a list or a stack of inputs, or one input, to be called `label`.
side_inputs <- function(x, arg, label = arg) {
  if (is.null(x)) return(list())
  if (is.data.frame(x)) return(list(new_input(arg, "attributes", check_attribute_table(x, arg))))
  if (is_pairs(x) || inherits(x, "phylo")) return(list(new_input(label, "predictor", x)))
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

# What to call an argument that is a single matrix. Gives a string.
argument_label <- function(arg, call) {
  text <- if (is.language(call[[arg]])) deparse(call[[arg]], 60L, nlines = 2L)
  if (length(text) == 1L && nchar(text) <= 40L) text else arg
}

# Refuse a data frame that has no columns of attributes. Gives it back.
check_attribute_table <- function(table, arg) {
  if (!length(table) || !nrow(table)) {
    abort(c(code(arg), " is empty."), remedy = "Give it a row per unit and a column per variable.")
  }
  check_labels(names(table), arg, "column")
  own <- if (length(table) == nrow(table)) rownames(table) else label_text(table[[1L]])
  header <- utils::tail(names(table), nrow(table))
  cells <- if (length(header) == nrow(table)) as.matrix(table[header])
  mirrored <- is.numeric(cells) && isTRUE(all(cells == t(cells), na.rm = TRUE))
  if (length(table) <= nrow(table) + 1L && (mirrored || same_units(own, header))) {
    abort(
      c(code(arg), " looks like one matrix of pairs, yet a data frame stands for its columns."),
      remedy = paste0("Pass it in a list, as in ", arg, " = list(name = table).")
    )
  }
  table
}

# Find out which unit each row of a data frame describes.
# leaves: list, those of the matrices. Gives a list: the rows' `ids`; the other `columns`; `stated`,
# a flag: are the ids those of `id`? And a `leaf` by which the rows are matched as a matrix's units
# are: for each network a `dist` that holds no cells, but the numbers of its rows.
identify_rows <- function(input, leaves, id) {
  table <- input$value
  arg <- input$label
  networks <- if (length(leaves)) leaves[[1L]]$networks
  # Unlike a formula's `data`, one frame may serve networks that each count from 1.
  sets <- leaf_sets(leaves, FALSE)
  if (is.null(unlist(sets))) sets <- lapply(networks, function(m) pair_names(m)$rows)
  # Turning thousands of measurements into text would take longer than testing them.
  whole <- function(v) !is.double(v) || is.object(v) || isTRUE(all(v == round(v)))
  could <- vapply(table, function(v) is.atomic(v) && whole(v), NA)
  could[could] <- length(sets) > 1L | !vapply(table[could], anyDuplicated, 0L)
  stated <- if (isTRUE(id %in% names(table))) id
  ids <- row_ids(if (is.null(stated)) table[could] else table, stated, sets, arg = arg)
  is_id <- names(table) %in% stated
  is_id[could] <- is_id[could] | vapply(table[could], function(v) identical(label_text(v), ids), NA)
  if (all(is_id)) {
    abort(c(code(arg), " has no column but that of the units' names."), remedy = "Add variables.")
  }
  rows <- list(stats::setNames(seq_len(nrow(table)), ids))
  if (length(networks) > 1L) {
    own <- lapply(networks, function(m) list(dim = pair_dim(m), names = pair_names(m)))
    units <- new_units(own, FALSE, FALSE)
    placed <- place_values(new_values(rows[[1L]], units, 1L, arg), units)
    rows <- Map(function(set, v) stats::setNames(v, set$names$rows), own, placed)
  }
  stand_in <- function(v) {
    structure(as.double(v), Size = length(v), Labels = names(v), class = "dist")
  }
  list(
    ids = ids, columns = as.list(table)[!is_id], stated = !is.null(stated),
    leaf = new_leaf(arg, networks = lapply(rows, stand_in))
  )
}

# The terms of a data frame's columns: gaps between numbers, and 1 where categories differ.
# term: that of its leaf. table: from `identify_rows()`.
column_terms <- function(term, table, study) {
  sources <- study$placed[[term$leaves]]$sources
  rows <- lapply(sources, function(source) .subset(source$values, source$rows))
  Map(table$columns, names(table$columns), USE.NAMES = FALSE, f = function(v, label) {
    check_column(v, label, term$label)
    codes <- attribute_codes("same", list(v), label)$values[[1L]]
    parts <- lapply(rows, function(at) codes[at])
    finish <- if (is.character(v) || is.factor(v)) sign else identity
    make <- function(placed, layout) {
      finish(attribute_variable(parts, attribute_terms$absdiff, layout))
    }
    new_term(
      label, "predictor", term$leaves, make, paste(which(is.na(unlist(parts))), collapse = " ")
    )
  })
}

# Refuse a column that has no plain value for each unit. arg: string, the name of its table.
check_column <- function(v, label, arg) {
  what <- function(fault) c("The column ", code(label), " of ", code(arg), fault)
  if (!is.atomic(v) || is.complex(v) || NCOL(v) != 1L) {
    abort(
      what(" must have one value for each unit."), given(v),
      "Make a matrix of it, as with dist(), and pass that in a list."
    )
  }
  decimal <- "^ *-?[0-9]*[.,][0-9]+ *$"
  if (is.character(v) && mean(grepl(decimal, unique(v), useBytes = TRUE)) > 0.5) {
    abort(
      what(" holds numbers as text."),
      paste0("It has ", listing(printable(unique(v[order(is_number_text(v))]))), "."),
      "Read the file with the right `dec` and `na.strings`, or make a factor of categories."
    )
  }
}

# Check a matrix now, and see whether it has holes. Gives a list of its term.
surveyed_term <- function(term, study, settings) {
  layout <- terms_layout(list(term), study, settings)
  variable <- lapply(make_terms(study, list(term), layout), as_doubles)
  if (layout$mode == "digraph" && settings$mode == "graph") refuse_asymmetry(variable, layout)
  holes <- count_holes(list(layout = layout, survey = survey_cells(layout, variable)))
  list(if (holes) term else revise(term, holes = ""))
}

# The layout that some of a study's terms need.
terms_layout <- function(terms, study, settings) {
  placed_layout(study$placed[unique(unlist(lapply(terms, `[[`, "leaves")))], study$units, settings)
}

# Refuse matrices of categories among some terms.
check_numeric_terms <- function(terms, study) {
  for (term in terms) check_numeric(study$placed[[term$leaves]]$sources, term$label)
}

# Pair the terms of a table. count, others: integer, how many `x` and `y` have.
# Gives a list of integer vectors `x` and `y`: each test's positions among all those terms.
table_pairs <- function(count, others, settings) {
  if (!is.null(settings$random.y) && others != 1L) {
    abort(
      "`random.y` holds versions of one matrix, so `y` must be that matrix.",
      remedy = "Make a table for each `y`."
    )
  }
  if (!others && count < 2L) {
    abort(
      "With no `y`, `x` must hold at least two matrices or columns.",
      remedy = "Pass what to test it against as `y`."
    )
  }
  check_memory(40 * if (others) count * as.double(others) else choose(count, 2))
  partners <- if (others) rep(others, count) else count - seq_len(count)
  first <- if (others) count + 1L else seq_len(count) + 1L
  list(x = rep(seq_len(count), partners), y = sequence(partners, first))
}
