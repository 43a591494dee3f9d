# The library counts steps from 0. A clock turns the user's times, numbers or Dates, into steps and back.

new_clock <- function(start = NULL, time_unit = 1, step_size = 1) {
  if (check_positive(step_size) > 1) {
    abort("`step_size` is ", shown(step_size), ", but must be at most 1")
  }
  unit <- check_positive(in_days(time_unit), "time_unit")
  clock <- list(start = NULL, unit = unit, step = unit * check_positive(step_size))
  if (!is.null(start)) {
    clock$start <- on_clock(clock, one_time(start, "`start`"))
  }
  clock
}

one_time <- function(time, name) {
  if (length(time) != 1 || is.function(time) || is.na(time)) {
    abort(name, " is ", shown(time), ", not one number or date")
  }
  as_times(time, function(index) name)
}

# Where steps are whole days, a date-time counts by its day.
on_clock <- function(clock, times) {
  if (!is_date_time(times)) {
    return(times)
  }
  by_day <- all(is_whole(c(clock$step, as.double(clock$start)), -Inf, Inf))
  .Date(if (by_day) floor(as.double(times)) else as.double(times))
}

# A clock without a start begins at 0, or at the earliest of the Dates it is to hold.
started_clock <- function(clock, ...) {
  dates <- unlist(lapply(Filter(is_date, list(...)), on_clock, clock = clock))
  clock$start <- clock$start %||% if (length(dates) > 0) .Date(min(dates)) else 0
  clock
}

longest_series <- 1e6

# The times as the clock reads them.
clock_times <- function(clock, times, place) {
  start <- clock$start %||% 0
  times <- on_clock(clock, times)
  if (isTRUE(clock$takes_numbers) && !is_date(times)) {
    times <- start + times
  }
  why <- paste0("but the model starts at ", shown(start), ": give `start` and all times as Dates, or all as numbers")
  refuse_any(length(times) > 0 && is_date(times) != is_date(start), shown_times(times), place, "the time", why)
  times
}

exact_steps <- function(clock, times) (as.double(times) - as.double(clock$start %||% 0)) / clock$step

to_steps <- function(clock, times, place) {
  start <- clock$start %||% 0
  times <- clock_times(clock, times, place)
  refuse <- function(bad, ...) refuse_any(bad, shown_times(times), place, "the time", paste0(...))
  exact <- exact_steps(clock, times)
  steps <- round(exact)
  from <- time_labels(start)
  refuse(steps < 0, "before the model's start, ", from)
  too_late <- paste0("over ", counted(longest_series, "step"), " after the model's start, ", from)
  refuse(steps >= longest_series, too_late, ": give dates as Dates or as text, or set `start`")
  uneven <- paste0("not a whole number of steps of ", shown(clock$step), " from ", from)
  refuse(abs(exact - steps) > 1e-6, uneven, ": round it, or change `start` or `step_size`")
  warn_of_calendar_codes(start, times, place)
  as.integer(steps)
}

# Messages should not hide the part of a day that is at fault.
shown_times <- function(times) {
  if (is_date(times) && any(as.double(times) %% 1 != 0)) {
    .POSIXct(round(as.double(times) * seconds_per_day), "UTC")
  } else {
    times
  }
}

# Weeks, months and days written as 202452 or 20240331 count on evenly only until their last two digits start again.
warn_of_calendar_codes <- function(start, times, place) {
  is_code <- function(numbers) grepl("^(19|20)[0-9]{2}([01][0-9])?[0-5][0-9]$", time_labels(numbers))
  if (is_code(start) && all(is_code(times))) {
    why <- paste0("which looks like a code for a date, but is counted as a number from ", shown(start), ": use Dates")
    warn_any(times %/% 100 != start %/% 100, times, place, "the time", why)
  }
}

to_times <- function(clock, steps) (clock$start %||% 0) + steps * clock$step

# What `time` means in a formula.
formula_times <- function(clock, steps) {
  if (is_date(clock$start)) steps * (clock$step / clock$unit) else to_times(clock, steps)
}

# The times of a plain vector: one per unit of time.
regular_times <- function(clock, count) (clock$start %||% 0) + (seq_len(count) - 1) * clock$unit

# Dates print alike within a day, so the fraction is added.
time_labels <- function(times) {
  if (!is_date(times)) {
    return(sprintf("%.15g", times))
  }
  fraction <- round(as.double(times) %% 1, 6)
  paste0(format(times), ifelse(fraction > 0, sprintf("+%g", fraction), ""))
}

# One value per step, of which the last holds for ever.
multiplier_series <- function(multiplier, clock, name, check = as_non_negative) {
  if (is.null(multiplier)) {
    return(double())
  }
  rows <- series_rows(multiplier, "multiplier", name, clock)
  values <- check(rows$values, rows$place, "the multiplier")
  if (is.null(clock$start) && isTRUE(rows$is_dated_by_names) && is_spaced_by(rows$time, clock$unit)) {
    rows$time <- regular_times(clock, length(values))
    warn_by_position(name, rows$time, "its names are dates, but the model has no `start`")
  }
  steps <- series_steps(clock, rows, name)
  if (is.null(clock$start) && length(steps) > 0) {
    why <- "but without a `start` the model begins at 0: if this is a year or a day number, give `start`"
    warn_any(all(rows$time >= earliest_year), rows$time, rows$place, "the time", why)
  }
  c(1, values[order(steps)])[findInterval(0:max(0, steps), sort(steps)) + 1]
}

earliest_year <- 1500
