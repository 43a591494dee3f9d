# The strata of a count: which agents are in each, and which one a row of data means.

# A list of each agent's place in `stratum_names`, from 0 and with -1 for none, and a `stratum_table` with a row each.
new_strata <- function(by, label, population) {
  if (is.null(by)) {
    return(NULL)
  }
  frame <- formula_frame(by, label, population, "group")
  if (length(frame) == 0 || any(vapply(frame, NCOL, 1L) != 1)) {
    abort(label, " is ", deparse1(by), ", but must name columns of `agents`, as in ~ district + sex")
  }
  columns <- stats::setNames(lapply(frame, plain_values), stratum_columns(frame, label))
  numbers <- combination_numbers(columns, by, population)
  first <- setdiff(unique(numbers), -1L) + 1L
  if (length(first) == 0) {
    abort(label, " is ", deparse1(by), ", which is missing for every agent")
  }
  first <- first[do.call(order, c(unname(lapply(columns, `[`, first)), method = "radix"))]
  table <- list2DF(lapply(columns, function(column) unname(column[first])))
  list(
    strata = match(numbers, first - 1L, nomatch = 0L) - 1L,
    stratum_names = enc2utf8(do.call(paste, c(unname(lapply(table, group_labels)), sep = ":"))),
    stratum_table = table
  )
}

# The data of cut(age, 3) are in a column `age`.
stratum_columns <- function(frame, label) {
  used <- lapply(as.list(attr(attr(frame, "terms"), "variables"))[-1], all.vars)
  columns <- ifelse(lengths(used) > 0, vapply(used, `[`, "", 1), names(frame))
  columns <- if (anyDuplicated(columns)) names(frame) else columns
  taken <- columns[name_keys(columns) %in% c("sim", "time", "date", "count")]
  if (length(taken) > 0) {
    abort(label, " uses ", listed(taken[1]), ", which names another column of the counts: rename it")
  }
  columns
}

group_labels <- function(values) if (is_date(values)) format(values) else id_labels(plain_ids(values))

# The place of each of `values` among `known`, however it is spelt, or NA.
find_groups <- function(values, known) {
  plain <- function(values) if (is_date(values)) format(values) else plain_ids(values)
  find_agents(plain(values), plain(known))
}

# The stratum, from 0, of the given rows of a data frame.
match_strata <- function(data, rows, stream, name, place) {
  table <- stream$stratum_table
  given <- lapply(names(table), function(column) required_column(data, column, name)[rows])
  found <- Map(
    function(values, known, column) {
      places <- find_groups(values, unique(known))
      why <- paste("but no agent has it: theirs are", listed(group_labels(unique(known))))
      refuse_any(is.na(places), values, place, paste0("`", column, "`"), why)
      places
    },
    given,
    table,
    names(table)
  )
  keys <- function(columns) do.call(paste, unname(columns))
  strata <- match(keys(found), keys(lapply(table, function(known) match(known, unique(known)))))
  labels <- do.call(paste, c(lapply(given, group_labels), sep = ":"))
  refuse_any(is.na(strata), labels, place, "the stratum", "but no agent is in it")
  strata - 1L
}

stratum_count <- function(stream) max(1L, length(stream$stratum_names))

# The strata stand in for the agents in the formula of a reporting rate.
strata_population <- function(stream, role, book) {
  table <- stream$stratum_table %||% data.frame(row.names = 1L)
  of_agents <- c(names(book$population$table), if (!is.null(book$covariates$agent)) names(book$covariates$table))
  used <- if (inherits(stream$reporting_by, "formula")) all.vars(stream$reporting_by)
  foreign <- setdiff(intersect(used, of_agents), c(names(table), "time"))
  if (length(foreign) > 0) {
    abort("`", role, "` uses ", foreign[1], ", but a report is about a whole stratum: add it to `by`, or drop it")
  }
  if (is.null(used) && length(stream$reporting_by) != nrow(table)) {
    values <- counted(length(stream$reporting_by), "value")
    abort("`", role, "` has ", values, ", not one for each stratum: ", listed(stream$stratum_names %||% "everyone"))
  }
  list(table = table, ids = stream$stratum_names %||% 1L, noun = "stratum")
}
