# A rate of a model, from known numbers or from a formula.

new_rate <- function(rate, role, population, check = as_probabilities) {
  name <- paste0("`", role, "`")
  if (inherits(rate, "formula")) {
    design <- design_matrix(rate, name, population)
    return(list(covariates = as.double(t(design)), names = enc2utf8(colnames(design)), label = rate_label(rate)))
  }
  warn_of_labelled_numbers(rate, element_of(name), "the value")
  rate <- plain_values(without_percent(rate))
  if (!is_numbers(rate)) {
    abort(name, " is ", shown(rate), ", not a formula such as ~ age, or numbers")
  }
  ids <- population$ids
  if (length(rate) == 1) {
    return(shared_rate(check(rate, element_of(name)), names(rate), name, ids))
  }
  elements <- unname(in_agent_order(stats::setNames(seq_along(rate), names(rate)), ids, name, population$table))
  place <- with_agent(function(row) element_of(name)(elements[row]), ids)
  list(values = check(rate[elements], place), label = rate_label(rate, population$noun))
}

rate_label <- function(rate, noun = NULL) {
  if (inherits(rate, "formula")) {
    deparse1(rate)
  } else if (length(rate) == 1) {
    format(rate, digits = 4)
  } else {
    paste("given per", noun %||% "agent")
  }
}

# Collects the rates of a model with streams, whose parts refer to them by key. Those that are `varying` get their
# values from the times of the data.
new_rate_book <- function(population, clock, covariates = NULL) {
  parts <- list(population = population, clock = clock, covariates = covariates, rates = list(), varying = list())
  list2env(parts, parent = emptyenv())
}

enter_rate <- function(book, rate, role, check, can_vary = TRUE, population = book$population) {
  key <- paste0("rate", length(book$rates) + 1)
  name <- paste0("`", role, "`")
  changing <- if (can_vary && inherits(rate, "formula")) changing_names(rate, name, population, book$covariates)
  population$covariates <- if (can_vary) book$covariates$table
  if (length(changing) > 0) {
    book$varying[[key]] <- new_varying_rate(rate, name, changing, population, book)
    book$rates[[key]] <- list(label = rate_label(rate))
  } else {
    book$rates[[key]] <- new_rate(rate, role, population, check)
    # The builder takes one value for all, and a rule takes no more.
    if (length(rate) == 1) book$rates[[key]]$values <- book$rates[[key]]$values[1]
  }
  key
}

# A longer vector of text is a column, in which as_numbers() finds the word at fault.
is_numbers <- function(values) is.numeric(values) || is.logical(values) || (is_text(values) && length(values) > 1)

shared_rate <- function(value, label, name, ids) {
  if (length(ids) > 1 && any(label %in% id_labels(ids))) {
    warn_of_input(paste0(
      name, " names only agent ", shown(label), ", but its one value holds for all. Give one for each, or unname() it."
    ))
  }
  list(values = rep(value, length(ids)), label = rate_label(value))
}

# The covariates of a rate, by agent and coefficient.
design_matrix <- function(formula, name, population) {
  frame <- formula_frame(formula, name, population, "covariate")
  for (variable in names(frame)) {
    frame[[variable]] <- covariate_values(frame[[variable]], variable, name)
  }
  design <- frame_design(frame, name)
  if (ncol(design) == 0) {
    abort(name, " has no terms: use ~ 1 for one rate shared by all agents")
  }
  place <- with_agent(row_of("`agents`"), population$ids)
  for (column in seq_len(ncol(design))) {
    refuse_any(!is.finite(design[, column]), unname(design[, column]), place, colnames(design)[column], needed_by(name))
  }
  warn_of_aliases(design, name)
  design
}

frame_design <- function(frame, name) {
  tryCatch(
    stats::model.matrix(attr(frame, "terms"), frame),
    error = function(error) abort(name, " gives no design matrix: ", conditionMessage(error))
  )
}

covariate_values <- function(values, variable, name) {
  refuse_period(values, paste(variable, "in", name))
  if (!is.factor(values) && is.null(dim(values))) {
    values <- plain_values(values)
  }
  if (is_text(values) && length(unique(values[!is.na(values)])) == 1) {
    level <- shown(values[!is.na(values)][1])
    abort(name, " uses ", variable, ", which is ", level, " for every agent, so has no effect to estimate: drop it")
  }
  values
}

# The model is still valid, as priors or `fixed` can settle what the data cannot.
warn_of_aliases <- function(design, name) {
  # Else a covariate that varies little beside its size, such as a time stamp, would pass for the intercept.
  if (colnames(design)[1] == "(Intercept)") {
    design[, -1] <- sweep(design[, -1, drop = FALSE], 2, design[1, -1])
  }
  parts <- qr(design)
  aliased <- parts$pivot[seq_len(ncol(design)) > parts$rank]
  if (length(aliased) > 0) {
    column <- design[, aliased[1]]
    fault <- if (all(column == column[1])) "is the same for every agent" else "follows from the terms before it"
    warn_of_input(paste0(
      "In ", name, ", ", colnames(design)[aliased[1]], " ", fault, ", so no data can determine its coefficient",
      if (length(aliased) > 1) sprintf(" (and %d more like it)", length(aliased) - 1), ". Drop the term, or fix it."
    ))
  }
}
