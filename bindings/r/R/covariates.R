# Reads covariates that change in time.

# A list of their `table`, and each row's `time`, `row` in the user's table and, unless it is for everyone, `agent`.
new_covariates <- function(covariates, population) {
  if (is.null(covariates)) {
    return(NULL)
  }
  name <- "`covariates`"
  table <- as.data.frame(check_frame(covariates, name))
  rows <- filled_rows(table)
  if (length(rows) == 0) {
    abort(name, " has no rows")
  }
  place <- function(index) row_of(name)(rows[index])
  time <- as_times(time_column(table, name)[rows], place)
  id <- column_name(table, c("id", population$id_column), name)
  agent <- if (!is.null(id)) match_agents(required_column(table, id, name)[rows], population$ids, place)
  keys <- replace(as.character(-seq_len(nrow(table))), rows, paste(agent, as.double(time)))
  what <- if (is.null(id)) "time and no `id`" else "id and time"
  refuse_repeats(keys, shown_times(time)[match(seq_along(keys), rows)], name, what)
  list(table = table[rows, !names(table) %in% id, drop = FALSE], time = time, agent = agent, row = rows)
}

# The values of a column that a formula uses.
covariate_column <- function(covariates, column, name, allows_missing) {
  values <- covariates$table[[column]]
  refuse_period(values, paste(column, "in", name))
  warn_of_column(values, paste("column", listed(column), "of `covariates`"), column, "covariate")
  values <- printed_values(values)
  place <- function(index) row_of("`covariates`")(covariates$row[index])
  refuse_any(is_blank(values) & !allows_missing, values, place, column, paste("but", name, "needs a value in each row"))
  values
}

# The earliest time at which every agent has a value.
first_full_time <- function(covariates) {
  in_order <- order(covariates$time)
  is_first <- !duplicated(covariates$agent[in_order] %||% integer(length(in_order)))
  covariates$time[utils::tail(in_order[is_first], 1)]
}

# The points at which they change, each with the `row` of the table that holds from there. A change within a step
# counts from the next, and the last row before the start holds at the start.
covariate_points <- function(covariates, clock, ids) {
  if (is.null(covariates)) {
    return(NULL)
  }
  place <- function(index) row_of("`covariates`")(covariates$row[index])
  exact <- exact_steps(clock, clock_times(clock, covariates$time, place))
  steps <- pmin(pmax(0, ceiling(exact - 1e-6)), longest_series)
  agents <- covariates$agent %||% integer(length(steps))
  rows <- order(agents, covariates$time)
  rows <- rows[!duplicated(point_keys(agents, steps)[rows], fromLast = TRUE) & steps[rows] < longest_series]
  lacking <- setdiff(if (is.null(covariates$agent)) 0 else seq_along(ids), agents[steps == 0])
  if (length(lacking) > 0) {
    whom <- if (lacking[1] > 0) paste(" for agent", shown(ids[[lacking[1]]]))
    abort("`covariates` has no row", whom, " at or before the model's start, ", time_labels(clock$start))
  }
  list(subject = agents[rows], step = steps[rows], row = rows)
}
