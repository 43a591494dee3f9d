# Formulas that use `time` or `covariates`. Each variable and term is worked out only at the points, pairs of a subject
# and a step, at which it can change. Subjects are agents or strata, and 0 stands for all. Points come in order.

point_keys <- function(subjects, steps) subjects * 2 * longest_series + steps

# For each of `points`, the last of `own` that has taken effect.
points_in_force <- function(points, own) {
  findInterval(point_keys(points$subject * (own$subject[1] > 0), points$step), point_keys(own$subject, own$step))
}

# `needs` says whether something differs by `subject`, uses `time`, and uses `covariates`.
points_for <- function(needs, rate, setting, steps) {
  changes <- setting$covariates
  if (!needs[["time"]]) {
    if (needs[["covariates"]] && changes$subject[1] > 0) {
      return(changes)
    }
    steps <- if (needs[["covariates"]]) changes$step else 0
  }
  subjects <- if (needs[["subject"]]) seq_along(rate$ids) else 0
  if (as.double(length(subjects)) * length(steps) > 1e8) {
    abort(rate$name, " has a term that differs by both agent and time, with over 1e8 values: use `covariates` for it")
  }
  list(subject = rep(subjects, each = length(steps)), step = rep(steps, length(subjects)))
}

rows_of <- function(values, rows) if (is.null(dim(values))) values[rows] else values[rows, , drop = FALSE]

# The names in a formula that stand for the time or for columns of `covariates`, each with its column.
changing_names <- function(formula, name, population, covariates) {
  used <- setdiff(all.vars(formula), ".")
  of_agents <- names(population$table)
  both <- intersect(intersect(used, of_agents), c("time", names(covariates$table)))
  if (length(both) > 0) {
    other <- if (both[1] == "time") "the model's time" else "one of `covariates`"
    abort(name, " uses ", both[1], ", which is both a column of `agents` and ", other, ": rename the column")
  }
  column <- function(word) if (word == "time") "time" else column_name(covariates$table, word, "`covariates`")
  unlist(sapply(setdiff(used, of_agents), column, simplify = FALSE))
}

formula_of <- function(variables, scope) {
  stats::as.formula(call("~", Reduce(function(sum, term) call("+", sum, term), variables, 1)), scope)
}

# A formula is worked out again for forecasts, perhaps in another session, so it keeps what it uses of the workspace.
frozen_scope <- function(formula, columns) {
  scope <- environment(formula) %||% globalenv()
  values <- sapply(setdiff(all.vars(formula), columns), get0, scope, simplify = FALSE)
  called <- setdiff(all.names(formula), all.vars(formula))
  functions <- sapply(called, get0, scope, mode = "function", simplify = FALSE)
  list2env(Filter(Negate(is.null), c(values, functions)), parent = globalenv())
}

new_varying_rate <- function(formula, name, changing, population, book) {
  terms <- checked_terms(formula, name, population, "covariate")
  expressions <- as.list(attr(terms, "variables"))[-1]
  varies <- vapply(expressions, function(expression) any(all.vars(expression) %in% names(changing)), TRUE)
  steady <- formula_frame(formula_of(expressions[!varies], environment(formula)), name, population, "covariate")
  # With these columns there, the workspace is not searched for them.
  population$table[names(changing)] <- 0
  mixed <- stats::terms(formula_of(expressions[varies], environment(formula)))
  columns <- formula_columns(mixed, name, population)
  columns <- columns[setdiff(intersect(all.vars(mixed), names(columns)), names(changing))]
  of_covariates <- changing[names(changing) != "time"]
  environment(terms) <- frozen_scope(mixed, c(names(columns), names(changing)))
  rate <- list(
    name = name,
    terms = terms,
    ids = population$ids,
    noun = population$noun %||% "agent",
    columns = lapply(columns, printed_values),
    changing = lapply(of_covariates, function(column) {
      covariate_column(book$covariates, column, name, handles_missing(formula))
    })
  )
  setting <- new_setting(book, trial_clock(book), book$population$ids)
  rate$variables[varies] <- lapply(expressions[varies], changing_variable, rate, setting)
  rate$variables[!varies] <- Map(steady_variable, steady, names(steady), name)
  names(rate$variables) <- vapply(expressions, deparse1, "")
  rate
}

steady_variable <- function(values, label, name) {
  values <- covariate_values(values, label, name)
  list(
    needs = c(subject = TRUE, time = FALSE, covariates = FALSE),
    values = if (is.character(values)) factor(values) else values
  )
}

# Stand-ins for the steps of the data, as parameters must be known before those are.
trial_steps <- function(needs) c(if (needs[["subject"]]) 0:15 else 0:1023, 2^(10:17))

# Trials over two spans find its categories, and whether it `is_fitted` to the span, as a spline's basis is.
changing_variable <- function(expression, rate, setting) {
  uses <- function(names) any(all.vars(expression) %in% names)
  by_covariates <- uses(names(rate$changing))
  by_subject <- uses(names(rate$columns)) || (by_covariates && setting$covariates$subject[1] > 0)
  needs <- c(subject = by_subject, time = uses("time"), covariates = by_covariates)
  short <- points_for(needs, rate, setting, trial_steps(needs))
  long <- points_for(needs, rate, setting, c(trial_steps(needs), 2^18 + trial_steps(needs)))
  trials <- suppressWarnings(lapply(list(short, long), function(points) values_at(expression, rate, setting, points)))
  levels <- lapply(trials, function(values) {
    if (is_text(values)) levels(if (needs[["time"]]) as.factor(values) else factor(values))
  })
  if (!identical(levels[[1]], levels[[2]])) {
    abort(
      rate$name, " has the term ", deparse1(expression), ", whose categories depend on how long the data are: ",
      "give their breaks, as in cut(time, c(0, 20, 50, Inf), right = FALSE)"
    )
  }
  if (length(levels[[1]]) == 1) {
    abort(rate$name, " uses ", deparse1(expression), ", which is always ", shown(levels[[1]]), ": drop it")
  }
  again <- rows_of(trials[[2]], points_in_force(short, long))
  is_fitted <- !isTRUE(all.equal(as.vector(trials[[1]]), as.vector(again)))
  list(expression = expression, needs = needs, levels = levels[[1]], is_fitted = is_fitted)
}

# `finish` takes the values, and may fail as the expression may.
values_at <- function(expression, rate, setting, points, finish = identity) {
  used <- function(columns) columns[intersect(names(columns), all.vars(expression))]
  changing <- used(rate$changing)
  rows <- if (length(changing) > 0) setting$covariates$row[points_in_force(points, setting$covariates)]
  table <- c(
    lapply(used(rate$columns), rows_of, points$subject),
    lapply(changing, rows_of, rows),
    list(time = formula_times(setting$clock, points$step))
  )
  refuse <- function(...) abort(rate$name, " has the term ", deparse1(expression), ", which ", ...)
  unreadable <- function(error) refuse("cannot be worked out: ", conditionMessage(error))
  values <- tryCatch(eval(expression, table, environment(rate$terms)), error = unreadable)
  if (!is.atomic(values) || NROW(values) != length(points$step)) {
    refuse("does not give one value for each time")
  }
  tryCatch(finish(values), error = unreadable)
}

# Its `values` at its own `points`, with any basis fitted to the first `span` steps.
variable_over <- function(variable, rate, setting, span, steps) {
  points <- points_for(variable$needs, rate, setting, steps)
  expression <- variable$expression
  if (isTRUE(variable$is_fitted)) {
    basis <- points_for(variable$needs, rate, setting, if (span > 0) seq_len(span) - 1 else trial_steps(variable$needs))
    expression <- values_at(expression, rate, setting, basis, function(x) stats::makepredictcall(x, expression))
  }
  values <- variable$values %||% values_at(expression, rate, setting, points)
  if (!is.null(variable$levels) && !identical(levels(values), variable$levels)) {
    values <- factor(values, variable$levels)
  }
  list(points = points, values = values)
}

# The `names` of a rate's columns, and their `changes` over the first `reach` steps, as the library takes them.
rate_changes <- function(rate, setting, span, reach) {
  steps <- seq_len(reach) - 1
  variables <- lapply(rate$variables, variable_over, rate, setting, span, steps)
  # By need and term, with the intercept first.
  needs <- cbind(FALSE, vapply(rate$variables, `[[`, logical(3), "needs") %*% attr(rate$terms, "factors") > 0)
  kinds <- colSums(needs * c(1, 2, 4))
  changes <- list()
  for (kind in unique(kinds)) {
    points <- points_for(needs[, match(kind, kinds)], rate, setting, steps)
    design <- design_at(points, variables, rate)
    for (column in which(kinds[attr(design, "assign") + 1] == kind)) {
      changes[[column]] <- column_changes(design, column, points, rate, setting$clock)
    }
  }
  list(names = enc2utf8(colnames(design)), changes = do.call(Map, c(list(c), changes)))
}

# How a factor is coded depends on the other terms, so all are there. Those that need more points are not read.
design_at <- function(points, variables, rate) {
  points$subject <- pmax(1, points$subject)
  frame <- lapply(variables, function(own) rows_of(own$values, points_in_force(points, own$points)))
  frame <- structure(frame, class = "data.frame", row.names = .set_row_names(length(points$step)), terms = rate$terms)
  frame_design(frame, rate$name)
}

column_changes <- function(design, column, points, rate, clock) {
  values <- unname(design[, column])
  place <- function(index) {
    whom <- if (points$subject[index] > 0) paste(" for", rate$noun, shown(rate$ids[[points$subject[index]]]))
    paste0(rate$name, whom, " at time ", time_labels(to_times(clock, points$step[index])))
  }
  refuse_any(!is.finite(values), values, place, colnames(design)[column], "not a finite number")
  kept <- which(points$step == 0 | c(TRUE, diff(values) != 0))
  list(
    column = rep(column - 1L, length(kept)),
    time = as.integer(points$step[kept]),
    agent = as.integer(points$subject[kept]) - 1L,
    value = values[kept]
  )
}
