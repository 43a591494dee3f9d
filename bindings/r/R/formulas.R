# Works out the variables of a formula about the agents.

checked_terms <- function(formula, name, population, kind) {
  if (length(formula) != 2) {
    abort(name, " has the response ", deparse1(formula[[2]]), ", but must have no left side, as in ~ age")
  }
  table <- population$table
  terms <- tryCatch(
    used_terms(formula, table[setdiff(names(table), population$id_column)]),
    error = function(error) abort(name, " cannot be worked out from `agents`: ", conditionMessage(error))
  )
  for (variable in as.list(attr(terms, "variables"))[-1]) {
    refuse_special_term(variable, name, table, environment(formula), kind)
  }
  terms
}

# The values of the variables that a one-sided formula uses, in a model frame with every row kept.
formula_frame <- function(formula, name, population, kind, text_is_numbers = FALSE) {
  terms <- checked_terms(formula, name, population, kind)
  variables <- as.list(attr(terms, "variables"))[-1]
  columns <- formula_columns(terms, name, population)
  if (kind == "covariate") {
    refuse_missing_covariates(terms, columns, name, population$ids)
  }
  frame <- evaluated_frame(terms, columns, name, population$covariates)
  if (any(vapply(frame, NROW, 1L) != nrow(population$table))) {
    abort(name, " uses ", names(frame)[1], ", which is not in `agents` and has not one value per agent")
  }
  for (index in which(!(text_is_numbers & vapply(frame, is_text, TRUE)))) {
    warn_of_variable(variables[[index]], frame[[index]], columns, kind)
  }
  frame
}

# The table in which a formula is worked out. Other classes stay, for functions such as haven::as_factor().
formula_columns <- function(terms, name, population) {
  table <- population$table
  scope <- environment(terms) %||% baseenv()
  for (variable in setdiff(vector_names(attr(terms, "variables")), names(table))) {
    values <- get0(variable, scope)
    # A function is no term, though it may be an argument of one.
    is_unknown <- is.null(values) || (is.function(values) && variable %in% rownames(attr(terms, "factors")))
    column <- if (is_unknown) column_name(population$table, variable, "`agents`")
    table[[variable]] <- if (is.null(column)) outside_variable(values, variable, name, population) else table[[column]]
  }
  for (variable in intersect(all.vars(attr(terms, "variables")), names(table))) {
    column <- table[[column_name(table, variable, "`agents`")]]
    if (inherits(column, "integer64")) {
      column <- plain_values(column)
    } else if (inherits(column, "haven_labelled_spss")) {
      column <- `attributes<-`(plain_values(column), attributes(column))
    }
    table[[variable]] <- column
  }
  table
}

# A variable with a value per agent from where the formula was written, or NULL for a constant such as a cut-off.
outside_variable <- function(values, variable, name, population) {
  table <- population$table
  if (!is.atomic(values) || NROW(values) != nrow(table) || nrow(table) == 1) {
    return(NULL)
  }
  if (is.null(dim(values)) && !is.null(names(values))) {
    return(values[named_order(names(values), population$ids, paste(variable, "in", name), table)])
  }
  if (ncol(table) > 0) {
    warn_of_input(paste0(
      name, " uses ", variable, ", which is not a column of `agents`, so it is taken from your workspace and assumed ",
      "to be in their order. Make it a column: the columns are ", listed(names(table)), "."
    ))
  }
  values
}

# `covariates` is the other table in which a variable was looked for, if any.
evaluated_frame <- function(terms, columns, name, covariates) {
  evaluate <- function(table) stats::model.frame(terms, table, na.action = stats::na.pass, drop.unused.levels = TRUE)
  unreadable <- function(error) {
    used <- vector_names(attr(terms, "variables"))
    text <- names(Filter(is_text, columns[intersect(used, names(columns))]))
    for (variable in text) {
      warn_of_labels(columns[[variable]], column_of_agents(variable), "covariate")
    }
    absent <- Filter(function(variable) !is.atomic(get0(variable, environment(terms), ifnotfound = list())), used)
    absent <- setdiff(absent, names(columns))
    abort(
      name, " cannot be worked out from `agents`: ", conditionMessage(error),
      if (length(absent) > 0) paste0("; it has no ", listed(absent[1]), ": ", describe_columns(columns)),
      if (length(absent) > 0 && !is.null(covariates)) paste0("; nor has `covariates`: ", describe_columns(covariates)),
      if (length(text) > 0) paste0("; column ", listed(text[1]), " holds text")
    )
  }
  # Units, durations and labelled numbers refuse some arithmetic, such as poly(), that plain numbers allow.
  plainly <- function(error) {
    tryCatch(evaluate(replace(columns, TRUE, lapply(columns, printed_values))), error = unreadable)
  }
  tryCatch(evaluate(columns), error = plainly)
}

# A formula that asks for missing values itself is left to deal with them.
handles_missing <- function(expression) any(c("is.na", "addNA", "coalesce", "replace_na") %in% all.names(expression))

needed_by <- function(name) paste("but", name, "needs a value for every agent")

refuse_missing_covariates <- function(terms, columns, name, ids) {
  place <- with_agent(row_of("`agents`"), ids)
  unguarded <- Filter(Negate(handles_missing), as.list(attr(terms, "variables"))[-1])
  for (variable in intersect(unlist(lapply(unguarded, all.vars)), names(columns))) {
    values <- columns[[variable]]
    if (!is.factor(values)) values <- plain_values(values)
    if (is.list(values) && !is.data.frame(values)) {
      abort(column_of_agents(variable), " is a list, not one value per agent: unlist() it")
    }
    refuse_any(!stats::complete.cases(values), rep(NA, NROW(values)), place, variable, needed_by(name))
    if (is.character(values)) refuse_any(is_blank(values), values, place, variable, needed_by(name))
  }
}
