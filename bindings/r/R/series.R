# Reads values over time, such as counts and multipliers, from a data frame or from a vector and its labels.

# A list of the `time`, `values` and `row` of each entry, and their `place` in messages. A vector without times of its
# own begins `offset` after the clock's start.
series_rows <- function(series, column, name, clock, offset = 0) {
  if (is.data.frame(series)) {
    times <- time_column(series, name)
    values <- required_column(series, column, name)
    warn_of_labelled_numbers(series[[column_name(series, column, name)]], row_of(name), paste("the", column))
    rows <- which(!(is_blank(times) & is_blank(values)))
    place <- function(index) row_of(name)(rows[index])
    return(list(time = as_times(times[rows], place), values = values[rows], row = rows, place = place))
  }
  if (is.list(series) || NCOL(series) > 1 || length(dim(series)) > 2) {
    abort(name, " is ", shown(series), ", not a vector or a data frame with the columns `time` and `", column, "`")
  }
  warn_of_labelled_numbers(series, element_of(name), paste("the", column))
  positions <- regular_times(clock, length(series)) + offset
  times <- own_times(series, positions, clock, name)
  list(
    time = times %||% positions,
    values = if (inherits(series, "zoo")) as.vector(unclass(series)) else series,
    row = seq_along(series),
    place = element_of(name),
    is_dated_by_names = is_date(times)
  )
}

series_steps <- function(clock, rows, name) {
  steps <- to_steps(clock, rows$time, rows$place)
  # Rows that were left out keep their numbers, and repeat nothing.
  keys <- replace(-seq_len(max(0, rows$row)), rows$row, steps)
  refuse_repeats(keys, to_times(clock, keys), name, "time")
  steps
}

# The times that a vector's labels give, or NULL if it goes by position.
own_times <- function(series, positions, clock, name) {
  labels <- series_labels(series)
  if (length(labels) == 0) {
    return(NULL)
  }
  place <- element_of(paste("the names of", name))
  if (is.table(series)) {
    return(table_times(series, labels, place))
  }
  times <- tryCatch(as_times(labels, place), epismc_error = function(error) {
    if (!is.character(labels)) stop(error)
    if (hints_at_times(labels)) warn_by_position(name, positions, conditionMessage(error))
    NULL
  })
  if (is.null(times)) {
    NULL
  } else if (is_date(times)) {
    # Dates in an even run say no more than positions do, so they suit a clock of numbers too.
    if (!is.numeric(clock$start) || !is_spaced_by(on_clock(clock, times), clock$unit)) times
  } else {
    numbered_times(times, positions, clock, name)
  }
}

series_labels <- function(series) {
  if (inherits(series, "zoo")) {
    need_package(if (inherits(series, "xts")) "xts" else "zoo", "to read the times of this series")
  } else if (!stats::is.ts(series) || stats::frequency(series) > 1) {
    labels <- rownames(series) %||% names(series)
    # read.csv() puts an X before a date that heads a column.
    return(if (is.character(labels)) sub("^X(?=\\d{4}[.]\\d\\d[.]\\d\\d$)", "", labels, perl = TRUE) else labels)
  }
  index <- stats::time(series)
  if (inherits(index, c("ts", "yearmon", "yearqtr"))) {
    index <- as.double(index)
  }
  # Both classes count from 1 when they are given no times.
  if (!is.numeric(index) || any(index != seq_along(index))) index
}

is_spaced_by <- function(times, gap) all(abs(diff(as.double(times)) - gap) < 1e-6)

# R numbers many results by row, so an even run of numbers need not be times.
numbered_times <- function(times, positions, clock, name) {
  if (!is_date(positions) && all(abs(times - positions) < 1e-6)) {
    return(NULL)
  }
  gap <- c(diff(times), 1)[1]
  gaps <- c(1, clock$unit, if (gap > 0 && gap < clock$step) gap)
  could_be_times <- !is_date(positions) && !anyDuplicated(times)
  if (could_be_times && !any(vapply(gaps, is_spaced_by, TRUE, times = times))) {
    return(times)
  }
  warn_by_position(name, positions, paste("its labels, which begin at", shown(times[1]), "instead, may be row numbers"))
  NULL
}

# Labels such as "day 1", "day 5" or "Feb", "Jan" hold times that cannot be read, and that positions would not match.
hints_at_times <- function(labels) {
  weekdays <- c("mon", "tue", "wed", "thu", "fri", "sat", "sun")
  for (cycle in list(tolower(month.abb), weekdays)) {
    places <- match(tolower(substr(labels, 1, 3)), cycle)
    if (!anyNA(places) && any(diff(places) %% length(cycle) != 1)) {
      return(TRUE)
    }
  }
  numbers <- regmatches(labels, gregexpr("[0-9]+", labels))
  if (mean(lengths(numbers) > 0) < 0.5) {
    return(FALSE)
  }
  any(lengths(numbers) != 1) || !any(vapply(0:1, is_spaced_by, TRUE, times = as.numeric(unlist(numbers))))
}

warn_by_position <- function(name, positions, why) {
  warn_of_input(paste0(
    name, " is read by position, one per unit of time from ", time_labels(positions[1]), ": ", why,
    ". Give a data frame with a column `time`, or a plain vector"
  ))
}

table_times <- function(table, labels, place) {
  times <- as_times(labels, place)
  gaps <- diff(as.double(times))
  if (!inherits(table, "xtabs") && length(gaps) > 1) {
    why <- paste(
      "after a gap. table() leaves out times without cases, and here those have no report:",
      "if they are zeros, tabulate a factor with a level for every time"
    )
    warn_any(c(FALSE, gaps > min(abs(gaps)) + 1e-6), labels, place, "the time", why)
  }
  times
}
