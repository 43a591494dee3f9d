# A preset's data by step. `due` marks report times, and `counts` is NA both between them and where a value is missing.
# With `earlier` data, the new are added to them. For other models, see stream_data().
new_observations <- function(model, counts, tests, earlier = NULL, allow_empty = FALSE, until = NULL) {
  if (has_streams(check_model(model))) {
    return(stream_observations(model, counts, tests, earlier, allow_empty, until))
  }
  if (!is.null(until)) {
    abort("`until` is for a model with streams: here, give a count of NA at that time")
  }
  known <- step_count(earlier)
  clock <- if (known > 0) earlier$clock else model$clock
  reports <- series_rows(counts, "count", "`counts`", clock, next_offset(clock, known))
  reports$values <- as_counts(reports$values, reports$place)
  results <- test_rows(tests, model$ids)
  if (!allow_empty) {
    check_has_data(reports$values, if (is.null(earlier)) length(results$time) else NROW(tests), is.null(earlier))
  }
  data <- by_step(data_clock(clock, list(reports, results)), reports, results, earlier)
  if (model$kind == "static" && step_count(data) > 1) {
    abort("a static model has one time point, but the data have more")
  }
  if (known == 0 || !is_suspect(model, earlier)) {
    warn_of_data(new_problem(model, data = data))
  }
  data
}

# A day without a count or a result is no reason to stop a running filter, but all the data should hold one.
check_has_data <- function(counts, tests, is_all) {
  if (tests == 0 && length(counts) == 0) {
    abort("there are no data: `counts` is empty, and `tests` holds no result")
  }
  if (tests == 0 && is_all && all(is.na(counts))) {
    warn_of_input("every count is NA and there are no tests, so the data say nothing")
  }
}

is_suspect <- function(model, data) {
  inherits(tryCatch(warn_of_data(new_problem(model, data = data)), epismc_suspect_input = identity), "warning")
}

# `sources` each have a `time`.
data_clock <- function(clock, sources) {
  if (is.null(clock$start) && any(unlist(lapply(sources, `[[`, "is_dated_by_names")))) {
    # Numbers go on counting from the first element, as they do for any vector.
    clock$takes_numbers <- TRUE
  }
  do.call(started_clock, c(list(clock), unname(lapply(sources, `[[`, "time"))))
}

# From the clock's start to the first element of a vector that follows `known` steps.
next_offset <- function(clock, known) if (known > 0) (known - 1) * clock$step + clock$unit else 0

by_step <- function(clock, reports, tests, earlier) {
  known <- step_count(earlier)
  steps <- check_later(series_steps(clock, reports, "`counts`"), clock, reports$place, known)
  place <- function(index) row_of("`tests`")(tests$row[index])
  tests$time <- check_later(to_steps(clock, tests$time, place), clock, place, known)
  tests <- lapply(tests, `[`, order(tests$time))
  added <- max(known - 1, steps, tests$time) + 1 - known
  # Rows of an earlier table would mislead.
  earlier$tests$row <- rep(NA_integer_, length(earlier$tests$time))
  list(
    clock = clock,
    counts = replace(c(earlier$counts, rep(NA_integer_, added)), steps + 1, reports$values),
    due = replace(c(earlier$due, logical(added)), steps + 1, TRUE),
    tests = if (known > 0) Map(c, earlier$tests, tests) else tests
  )
}

check_later <- function(steps, clock, place, known) {
  why <- paste("but the filter has data up to", time_labels(to_times(clock, known - 1)))
  refuse_any(steps < known, shown_times(to_times(clock, steps)), place, "the time", why)
  steps
}

step_count <- function(data) data$steps %||% length(data$counts)

observation_times <- function(data) to_times(data$clock, seq_len(step_count(data)) - 1)

# The number of counts, tests and records.
data_size <- function(data) {
  if (is.null(data$rows)) sum(!is.na(data$counts)) + length(data$tests$time) else sum(stream_sizes(data))
}

first_steps <- function(data, steps) {
  if (!is.null(data$rows)) {
    data$rows <- lapply(data$rows, `[`, data$rows$time < steps)
    return(replace(data, "steps", as.double(steps)))
  }
  data[c("counts", "due")] <- lapply(data[c("counts", "due")], utils::head, steps)
  data$tests <- lapply(data$tests, `[`, data$tests$time < steps)
  data
}

as_counts <- function(counts, place) {
  counts <- round_if_near(as_numbers(counts, place, "the count"))
  bad <- is.nan(counts) | (!is.na(counts) & !is_whole(counts, 0, 1e9))
  refuse_any(bad, counts, place, "the count", "not a whole number from 0 to 1e9, or NA")
  as.integer(counts)
}

# Tests by their positions in the data.
test_labels <- function(tests, index, ids) {
  rows <- tests$row[index] %||% NA
  paste0(
    ifelse(tests$positive[index] == 1, "the positive", "the negative"),
    " test of agent ",
    id_labels(ids[tests$agent[index] + 1]),
    ifelse(is.na(rows), "", sprintf(" in row %d of `tests`", rows))
  )
}
