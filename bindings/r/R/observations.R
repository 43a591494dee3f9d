# The data by step. `due` marks report times, and `counts` is NA both between them and where a value is missing.
# With `earlier` data, the new are added to them.
new_observations <- function(model, counts, tests, earlier = NULL, allow_empty = FALSE) {
  check_model(model)
  known <- length(earlier$counts)
  clock <- if (known > 0) earlier$clock else model$clock
  reports <- report_rows(counts, clock, known)
  tests <- test_rows(tests, model$ids)
  if (length(reports$time) + length(tests$time) == 0 && !allow_empty) {
    abort("there are no data: `counts` and `tests` are both empty")
  }
  clock <- started_clock(clock, reports$time, tests$time)
  steps <- later_steps(clock, reports$time, reports$place, known)
  refuse_repeats(steps, reports$time, "`counts`", "time")
  tests$time <- later_steps(clock, tests$time, row_of("`tests`"), known)
  tests <- lapply(tests, `[`, order(tests$time))
  added <- max(-1, steps, tests$time) + 1 - known
  if (model$kind == "static" && known + added > 1) {
    abort("a static model has one time point, but the data have more")
  }
  list(
    clock = clock,
    counts = replace(c(earlier$counts, rep(NA_integer_, added)), steps + 1, reports$count),
    due = replace(c(earlier$due, logical(added)), steps + 1, TRUE),
    tests = if (known > 0) Map(c, earlier$tests, tests) else tests
  )
}

later_steps <- function(clock, times, place, known) {
  steps <- to_steps(clock, times, place)
  why <- paste("but the filter has data up to", time_labels(to_times(clock, known - 1)))
  refuse_any(steps < known, times, place, "the time", why)
  steps
}

observation_times <- function(data) to_times(data$clock, seq_along(data$counts) - 1)

first_steps <- function(data, steps) {
  data[c("counts", "due")] <- lapply(data[c("counts", "due")], utils::head, steps)
  data$tests <- lapply(data$tests, `[`, data$tests$time < steps)
  data
}

as_counts <- function(counts, place) {
  counts <- as_numbers(counts, place, "the count")
  bad <- is.nan(counts) | (!is.na(counts) & !is_whole(counts, 0, 1e9))
  refuse_any(bad, counts, place, "the count", "not a whole number from 0 to 1e9, or NA")
  as.integer(counts)
}

report_rows <- function(counts, clock, known) {
  if (is.data.frame(counts)) {
    place <- row_of("`counts`")
    times <- as_times(required_column(counts, c("time", "date"), "`counts`"), place)
    return(list(time = times, count = as_counts(required_column(counts, "count", "`counts`"), place), place = place))
  }
  # A table() leaves out the times with no cases, so its positions are not times.
  if (is.list(counts) || is.table(counts) || NCOL(counts) > 1) {
    abort("`counts` is ", shown(counts), ", not a vector or a data frame with the columns `time` and `count`")
  }
  place <- element_of("`counts`")
  offset <- if (known > 0) (known - 1) * clock$step + clock$unit else 0
  list(time = regular_times(clock, length(counts)) + offset, count = as_counts(counts, place), place = place)
}

test_rows <- function(tests, ids) {
  if (is.null(tests)) {
    return(list(
      time = integer(),
      agent = integer(),
      positive = integer(),
      sensitivity = double(),
      specificity = double()
    ))
  }
  if (!is.data.frame(tests)) {
    abort("`tests` is ", shown(tests), ", not a data frame")
  }
  place <- row_of("`tests`")
  column <- function(...) required_column(tests, c(...), "`tests`")
  positive <- column("positive")
  readable <- (is.logical(positive) || is.numeric(positive)) & positive %in% c(0, 1)
  refuse_any(!readable, positive, place, "`positive`", "not TRUE or FALSE")
  list(
    time = as_times(column("time", "date"), place),
    agent = match_agents(column("id"), ids, place) - 1L,
    positive = as.integer(positive),
    sensitivity = as_probabilities(column("sensitivity"), place, "the sensitivity"),
    specificity = as_probabilities(column("specificity"), place, "the specificity")
  )
}
