# The agents' table, with their ids and the name of the column those came from.
new_population <- function(agents, id) {
  if (!is.data.frame(agents)) {
    if (!is.numeric(agents) || length(agents) != 1) {
      abort("`agents` is ", shown(agents), ", not a data frame or a number")
    }
    agents <- data.frame(row.names = seq_len(check_whole(agents, 1, 1e7)))
  }
  if (nrow(agents) == 0) {
    abort("`agents` has no rows")
  }
  if (is.null(id) && "id" %in% names(agents)) {
    id <- "id"
  }
  list(table = as.data.frame(agents), ids = agent_ids(agents, id), id_column = id)
}

agent_ids <- function(agents, id) {
  if (is.null(id)) {
    row_names <- attr(agents, "row.names")
    return(if (is.character(row_names)) row_names else seq_len(nrow(agents)))
  }
  if (!is.character(id) || length(id) != 1) {
    abort("`id` is ", shown(id), ", not the name of a column")
  }
  ids <- as.vector(required_column(agents, id, "`agents`"))
  refuse_any(is.na(ids) | ids %in% "", ids, row_of("`agents`"), "the id", "but every agent needs one")
  refuse_repeats(id_labels(ids), ids, "`agents`", "id")
  ids
}

# as.character() would write 100000 as 1e+05, which matches no id given as text.
id_labels <- function(ids) {
  if (is.double(ids)) sprintf(c("%.15g", "%.0f")[1 + is_whole(ids, -Inf, Inf)], ids) else as.character(ids)
}

# The positions of agents named by id.
match_agents <- function(named, ids, place) {
  rows <- if (is.numeric(named) && is.numeric(ids)) match(named, ids) else match(id_labels(named), id_labels(ids))
  refuse_any(is.na(rows), named, place, "the id", "but no agent has it")
  rows
}

# One value per agent, in the agents' order. Names, if any, are ids.
in_agent_order <- function(values, ids, name) {
  if (length(values) != length(ids)) {
    abort(name, " has ", counted(length(values), "value"), ", but there are ", counted(length(ids), "agent"))
  }
  labels <- id_labels(ids)
  if (identical(names(values), labels) || !any(names(values) %in% labels)) {
    return(values)
  }
  # R names many results 1, 2, ... by row, which need not be what the same numbers mean as ids.
  if (!setequal(names(values), labels) || identical(names(values), as.character(seq_along(ids)))) {
    abort("it is unclear whether the names of ", name, " are ids: put it in the order of `agents`, and unname() it")
  }
  values[labels]
}

new_rate <- function(rate, role, population, check = as_probabilities) {
  name <- paste0("`", role, "`")
  if (inherits(rate, "formula")) {
    design <- design_matrix(rate, name, population)
    return(list(covariates = as.double(t(design)), names = enc2utf8(colnames(design)), label = deparse1(rate)))
  }
  if (!is.numeric(rate)) {
    abort(name, " is ", shown(rate), ", not a formula such as ~ age, or numbers")
  }
  values <- stats::setNames(check(rate, element_of(name)), names(rate))
  if (length(values) == 1) {
    return(list(values = rep(unname(values), length(population$ids)), label = format(values, digits = 4)))
  }
  list(values = unname(in_agent_order(values, population$ids, name)), label = "given per agent")
}

# The variables of a one-sided formula, with every row kept.
formula_frame <- function(formula, name, population) {
  if (length(formula) != 2) {
    abort(name, " must be a formula with no left side, such as ~ age")
  }
  table <- population$table
  unreadable <- function(error) abort(name, " cannot be worked out from `agents`: ", conditionMessage(error))
  frame <- tryCatch(error = unreadable, {
    terms <- stats::terms(formula, data = table[setdiff(names(table), population$id_column)])
    stats::model.frame(terms, table, na.action = stats::na.pass, drop.unused.levels = TRUE)
  })
  if (any(vapply(frame, NROW, 1L) != nrow(table))) {
    abort(name, " uses a variable that is not in `agents` and has not one value per agent")
  }
  frame
}

design_matrix <- function(formula, name, population) {
  place <- row_of("`agents`")
  why <- paste("but", name, "needs a value for every agent")
  for (variable in intersect(all.vars(formula), names(population$table))) {
    values <- population$table[[variable]]
    refuse_any(!stats::complete.cases(values), rep(NA, NROW(values)), place, variable, why)
    if (is.character(values)) refuse_any(trimws(values) == "", values, place, variable, why)
  }
  frame <- formula_frame(formula, name, population)
  if (!is.null(stats::model.offset(frame))) {
    abort(name, " has an offset: make it a covariate and fix its coefficient at 1")
  }
  design <- tryCatch(
    stats::model.matrix(attr(frame, "terms"), frame),
    error = function(error) abort(name, " gives no design matrix: ", conditionMessage(error))
  )
  if (ncol(design) == 0) {
    abort(name, " has no terms: use ~ 1 for one rate shared by all agents")
  }
  for (column in seq_len(ncol(design))) {
    refuse_any(!is.finite(design[, column]), unname(design[, column]), place, colnames(design)[column], why)
  }
  design
}
