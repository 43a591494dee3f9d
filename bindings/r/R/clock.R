# The library counts steps from 0. A clock turns the user's times, numbers or Dates, into steps and back.

is_date <- function(times) inherits(times, "Date")

new_clock <- function(start = NULL, time_unit = 1, step_size = 1) {
  if (!is.null(start) && !((is_date(start) || is.numeric(start)) && length(start) == 1 && is.finite(start))) {
    abort("`start` is ", shown(start), ", not a number or a Date")
  }
  if (check_positive(step_size) > 1) {
    abort("`step_size` is ", shown(step_size), ", but must be at most 1")
  }
  list(start = start, unit = check_positive(time_unit), step = time_unit * step_size)
}

as_times <- function(times, place) {
  if (is.character(times) || is.factor(times) || inherits(times, "POSIXt")) {
    refuse_any(seq_along(times) == 1, times, place, "the time", "not a number or a Date: see as.Date()")
  }
  if (!is_date(times)) {
    times <- as_numbers(times, place, "the time")
  }
  refuse_any(!is.finite(times), times, place, "the time", "but every row needs one")
  times
}

# A clock without a start begins at 0, or at the earliest of the Dates it is to hold.
started_clock <- function(clock, ...) {
  dates <- do.call(c, Filter(is_date, list(...)))
  clock$start <- clock$start %||% if (length(dates) > 0) min(dates) else 0
  clock
}

longest_series <- 1e6

to_steps <- function(clock, times, place) {
  start <- clock$start %||% 0
  refuse <- function(bad, ...) refuse_any(bad, times, place, "the time", paste0(...))
  if (length(times) > 0 && is_date(times) != is_date(start)) {
    refuse(TRUE, "but the model starts at ", shown(start), ": give `start` and all times as Dates, or all as numbers")
  }
  exact <- (as.double(times) - as.double(start)) / clock$step
  steps <- round(exact)
  refuse(steps < 0, "before the model's start, ", shown(start))
  refuse(steps >= longest_series, "over ", counted(longest_series, "step"), " after the model's start, ", shown(start))
  refuse(abs(exact - steps) > 1e-6, "not a whole number of steps of ", shown(clock$step), " from ", shown(start))
  as.integer(steps)
}

to_times <- function(clock, steps) (clock$start %||% 0) + steps * clock$step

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
  if (is.data.frame(multiplier)) {
    place <- row_of(name)
    times <- as_times(required_column(multiplier, c("time", "date"), name), place)
    values <- check(required_column(multiplier, "multiplier", name), place, "the multiplier")
    steps <- to_steps(clock, times, place)
    refuse_repeats(steps, times, name, "time")
  } else {
    values <- check(multiplier, element_of(name), "the multiplier")
    steps <- to_steps(clock, regular_times(clock, length(values)), element_of(name))
  }
  c(1, values[order(steps)])[findInterval(0:max(0, steps), sort(steps)) + 1]
}
