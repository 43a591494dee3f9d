# The data of a model with streams: its `clock`, the number of `steps`, the `rows` that the library takes, each stream's
# kind in `kinds`, and the `timing` of the model.

stream_observations <- function(model, given, tests, earlier, allow_empty, until) {
  if (!is.null(tests)) {
    abort("a model with streams takes no `tests`: they are the data of a test_of() in its `observe`")
  }
  if (allow_empty && is.null(given) && is.null(until)) {
    return(no_stream_data(model))
  }
  data <- stream_data(model, given, earlier, until)
  if (data$steps == step_count(earlier) && !allow_empty) {
    abort("there are no data: no stream has a row, and no `until` says how long that was so")
  }
  # Data that are still coming in have streams without rows, and no end.
  if (is.null(earlier) && is.null(until)) {
    warn_of_data(new_problem(model, data = data))
  }
  data
}

# With `earlier` data, the new are added to them. `until` is their last time, if that is not the last in any row. A
# `design` says where and when to observe, and needs no values.
stream_data <- function(model, given, earlier = NULL, until = NULL, is_design = FALSE) {
  known <- step_count(earlier)
  clock <- if (known > 0) earlier$clock else model$clock
  # Later data may leave out any stream but a line list, whose silence is evidence.
  needed <- if (is.null(earlier)) !is_design else earlier$kinds == "record"
  frames <- stream_frames(model, given, needed)
  read <- Map(read_stream, frames, names(frames), model$streams, MoreArgs = list(model, clock, known, is_design))
  until <- if (!is.null(until)) one_time(until, "`until`")
  clock <- data_clock(clock, c(read, list(list(time = until))))
  rows <- bound_rows(earlier$rows %||% no_rows, Map(stream_rows, read, seq_along(read), list(clock), known))
  ends <- until_steps(model, clock)
  last <- max(known - 1, last_steps(rows), if (is.null(earlier) && is.null(until)) unlist(ends))
  if (!is.null(until)) {
    place <- function(index) "`until`"
    end <- to_steps(clock, until, place)
    refuse_any(end < last, until, place, "the time", paste("but the data go on to", time_labels(to_times(clock, last))))
    last <- end
  }
  data <- new_stream_data(model, clock, last + 1, rows)
  data$timing <- if (known > 0) earlier$timing else new_timing(model, clock, data$steps, ends)
  reaching(data, model, data$steps)
}

no_rows <- list(stream = integer(), kind = integer(), subject = integer(), time = integer(), value = integer())

bound_rows <- function(first, others) do.call(Map, c(list(c, first), unname(others)))

new_stream_data <- function(model, clock, steps, rows) {
  list(clock = clock, steps = steps, rows = rows, kinds = vapply(model$streams, stream_kind, ""))
}

no_stream_data <- function(model) {
  clock <- trial_clock(model)
  c(new_stream_data(model, clock, 0, no_rows), list(timing = new_timing(model, clock, 0, model$timing$until)))
}

last_steps <- function(rows) ifelse(rows$kind == to_code("record", "stream"), rows$value, rows$time)

# An entry for each stream, named as messages call it. Those that are not `needed` may be NULL.
stream_frames <- function(model, given, needed) {
  streams <- names(model$streams)
  given <- as_stream_list(given, streams)
  places <- match_names(names(given), streams)
  for (label in utils::head(names(given)[is.na(places) | duplicated(places)], 1)) {
    abort("the data have an entry ", listed(label), ", but the model's streams are ", listed(streams))
  }
  frames <- given[match(seq_along(streams), places)]
  for (stream in streams[needed & vapply(frames, is.null, TRUE)]) {
    abort("the data have no entry for the stream ", listed(stream), ": give a data frame, without rows if it has none")
  }
  stats::setNames(frames, paste0("`", streams, "`"))
}

as_stream_list <- function(given, streams) {
  if (length(streams) == 0) {
    abort("the model has no streams of data: give it some in `observe`")
  }
  is_list <- is.null(given) || (is.list(given) && !is.data.frame(given))
  if (!is_list && length(streams) == 1) {
    return(stats::setNames(list(given), streams))
  }
  if (!is_list || (length(given) > 0 && !has_unique_names(given))) {
    abort("the model has the streams ", listed(streams), ", so its data must be a list with a data frame for each")
  }
  as.list(unclass(given))
}

# The `time`, `subject` and `value` of each row, and its `place`. A record's value is its `latest` time.
read_stream <- function(frame, name, stream, model, clock, known, is_design) {
  kind <- stream_kind(stream)
  if (is.null(frame) || (is.data.frame(frame) && length(filled_rows(frame)) == 0)) {
    return(NULL)
  }
  if (kind != "count" || !is.null(stream$stratum_table)) {
    check_frame(frame, name)
  }
  if (is.data.frame(frame)) {
    frame <- if (is_design) as_design(frame, kind) else check_one_epidemic(frame, name)
  }
  id <- c("id", model$id_column)
  read <- switch(
    kind,
    count = count_rows(frame, name, stream, clock, next_offset(clock, known)),
    test = result_rows(frame, name, model$ids, id),
    record = record_rows(frame, name, model$ids, id)
  )
  c(read, list(kind = stream$kind))
}

as_design <- function(frame, kind) {
  frame <- as.data.frame(frame)[filled_rows(frame), , drop = FALSE]
  frame[[if (kind == "count") "count" else "positive"]] <- 0
  frame
}

check_one_epidemic <- function(frame, name) {
  if (length(unique(frame[["sim"]])) > 1 && is.numeric(frame[["sim"]])) {
    abort(name, " holds several simulated epidemics: keep the rows of one `sim`")
  }
  frame
}

count_rows <- function(frame, name, stream, clock, offset) {
  rows <- series_rows(frame, "count", name, clock, offset)
  counts <- as_counts(rows$values, rows$place)
  rows$value <- replace(counts, is.na(counts), missing_report)
  has_strata <- !is.null(stream$stratum_table)
  rows$subject <- if (has_strata) match_strata(frame, rows$row, stream, name, rows$place) else integer(length(counts))
  rows
}

record_rows <- function(frame, name, ids, id) {
  rows <- filled_rows(frame)
  place <- function(index) row_of(name)(rows[index])
  has <- function(columns) !is.null(column_name(frame, columns, name))
  is_interval <- has(c("earliest", "latest"))
  if (is_interval && has(c("time", "date"))) {
    abort(name, " has both a time and an interval: keep `time`, or else `earliest` and `latest`")
  }
  ends <- if (is_interval) {
    interval_ends(frame, rows, name, place)
  } else {
    rep(list(as_times(time_column(frame, name)[rows], place)), 2)
  }
  list(
    subject = match_agents(required_column(frame, id, name)[rows], ids, place) - 1L,
    time = ends[[1]],
    latest = ends[[2]],
    place = place
  )
}

# Text is read in one go, as either end may show whether the day or the month comes first in both.
interval_ends <- function(frame, rows, name, place) {
  columns <- c("earliest", "latest")
  ends <- lapply(columns, function(column) required_column(frame, column, name)[rows])
  cell <- function(index, end) paste0(place(index), ", column `", columns[end], "`")
  if (!all(vapply(ends, is_text, TRUE))) {
    return(lapply(1:2, function(end) as_times(ends[[end]], function(index) cell(index, end))))
  }
  index <- rep(seq_along(rows), 2)
  end <- rep(1:2, each = length(rows))
  times <- as_times(unlist(lapply(ends, as.character)), function(at) cell(index[at], end[at]))
  list(times[end == 1], times[end == 2])
}

stream_rows <- function(read, number, clock, known) {
  if (is.null(read)) {
    return(no_rows)
  }
  steps <- check_later(to_steps(clock, read$time, read$place), clock, read$place, known)
  list(
    stream = rep(number - 1L, length(steps)),
    kind = rep(read$kind, length(steps)),
    subject = read$subject,
    time = steps,
    value = if (is.null(read$latest)) read[["value"]] else to_steps(clock, read$latest, read$place)
  )
}

# For each stream, the rows that say something.
stream_sizes <- function(data) {
  rows <- data$rows
  stats::setNames(tabulate(rows$stream[rows$value != missing_report] + 1L, length(data$kinds)), names(data$kinds))
}
