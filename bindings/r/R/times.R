# Reads the forms that times come in, as numbers or Dates.

is_date <- function(times) inherits(times, "Date")

seconds_per_day <- 86400

as_times <- function(times, place) {
  given <- times <- plain_values(in_days(times))
  times <- if (is_text(times)) {
    text_times(replace(trimmed(times), is_blank(times), NA), place)
  } else if (inherits(times, "POSIXt")) {
    wall_clock_times(as.POSIXct(times), place)
  } else if (is_date(times)) {
    structure(as.double(times), class = if (is_date_time(times)) class(times) else "Date")
  } else {
    refuse_any(is.logical(times) & !is.na(times), times, place, "the time", "not a number or a date")
    as_numbers(times, place, "the time")
  }
  refuse_any(!is.finite(times), given, place, "the time", "but every row needs one")
  if (is_date(times)) {
    why <- "so its text was probably misread: give as.Date() a `format`, such as \"%d/%m/%Y\""
    warn_any(times < as.Date("1000-01-01"), times, place, "the time", paste("before the year 1000,", why))
  }
  times
}

in_days <- function(span) {
  if (inherits(span, c("Duration", "Period", "Interval"))) {
    span <- plain_values(span)
  }
  if (inherits(span, "difftime")) {
    # hms refuses other units than seconds.
    as.double(.difftime(as.double(span), units(span)), units = "days")
  } else if (!unit_name(span) %in% c("", "d", "day", "days")) {
    warn_of_input(paste0(
      "A time in the unit ", shown(unit_name(span)), ", such as ", shown(max(plain_values(span), na.rm = TRUE)),
      ", is taken as a plain number, which beside dates counts days. Convert it to days, or use as.numeric()."
    ))
    plain_values(span)
  } else {
    span
  }
}

# A Date whose fraction is a time of day. A clock of whole days drops that, but refuses the fraction of a plain Date.
new_date_time <- function(days, seconds) structure(days + seconds / seconds_per_day, class = c("epismc_moment", "Date"))

is_date_time <- function(times) inherits(times, "epismc_moment")

# Going by the clock on the wall keeps days whole when daylight saving begins or ends.
wall_clock_times <- function(times, place) {
  zone <- c(attr(times, "tzone"), "")[1]
  at_utc_midnight <- all(as.double(times) %% seconds_per_day == 0, na.rm = TRUE)
  # as.POSIXct() of a Date is midnight UTC without a zone, which west of Greenwich would fall on the day before.
  parts <- as.POSIXlt(times, tz = if (zone == "" && at_utc_midnight) "UTC" else zone)
  seconds <- 3600 * parts$hour + 60 * parts$min + parts$sec
  if (at_utc_midnight || all(seconds == as.double(times) %% seconds_per_day, na.rm = TRUE)) {
    warn_of_shifted_midnights(seconds, times, place)
  }
  new_date_time(as.double(as.Date(parts)), seconds)
}

# Dates that were stored as midnights in one zone and are read in another fall late on the day before.
warn_of_shifted_midnights <- function(seconds, times, place) {
  hours <- replace(seconds, seconds == 0, seconds_per_day) / 3600
  if (length(hours) > 0 && isTRUE(all(hours %% 0.5 == 0) && min(hours) >= 13 && diff(range(hours)) <= 1)) {
    why <- "which may be midnight of the next day in another zone. Its day is taken as written: see as.Date(x, tz = )"
    warn_any(hours < 24, times, place, "the time", why)
  }
}

text_times <- function(text, place) {
  numbers <- spelt_numbers(text)
  is_number <- !is.na(numbers) & !grepl(date_patterns[["compact"]], text)
  if (sum(is_number) > sum(!is.na(text)) / 2) {
    refuse_any(!is_number & !is.na(text), text, place, "the time", "not a number as in the other rows")
    return(numbers)
  }
  of_day <- paste0(
    "(?:T|,? +)([01]?\\d|2[0-3]):([0-5]\\d)(?::([0-5]\\d(?:\\.\\d+)?))?",
    " ?([AaPp][Mm]|Z|[A-Z]{2,3}T|UTC|[+-]\\d\\d(?::?\\d\\d)?)?$"
  )
  days <- text_days(sub(of_day, "", text, perl = TRUE), text, place)
  parts <- captured(text, of_day, 4)
  seconds <- colSums(c(3600, 60, 1) * matrix(as.numeric(t(parts[, 1:3])), 3), na.rm = TRUE)
  half <- match(toupper(parts[, 4]), c("AM", "PM")) - 1
  seconds <- ifelse(is.na(half), seconds, seconds %% (seconds_per_day / 2) + half * seconds_per_day / 2)
  if (all(grepl("^(Z|UTC|GMT|\\+[0:]+)$", parts[, 4]))) {
    warn_of_shifted_midnights(seconds, text, place)
  }
  new_date_time(days, seconds)
}

# A row for each text and a column for each group of the pattern, with NA where it does not match.
captured <- function(text, pattern, groups) {
  found <- regexpr(pattern, text, perl = TRUE)
  first <- attr(found, "capture.start")
  parts <- matrix(substring(text, first, first + attr(found, "capture.length") - 1), length(text), groups)
  parts[is.na(found) | found < 0, ] <- NA
  parts
}

date_patterns <- c(
  compact = "^((?:19|20)\\d\\d)([01]\\d)([0-3]\\d)$",
  year_first = "^(\\d{4})[-/.](\\d\\d?|[[:alpha:]]+)[-/.](\\d\\d?)$",
  year_last = "^(\\d\\d?)[-/. ](\\d\\d?)[-/. ](\\d{4})$",
  day_then_word = "^(\\d\\d?)[-/. ]*([[:alpha:]]+)[-/., ]*(\\d{4})$",
  word_then_day = "^([[:alpha:]]+)[-/. ]*(\\d\\d?)[-/, ]+(\\d{4})$",
  week = "^(\\d{4})[- ]?[Ww](\\d\\d?)(?:-?([1-7]))?$"
)

# Days since 1970.
text_days <- function(dates, text, place) {
  parts <- lapply(date_patterns, captured, text = dates, groups = 3)
  readings <- list(
    calendar_days(parts$compact),
    calendar_days(parts$year_first),
    calendar_days(parts$day_then_word[, 3:1, drop = FALSE]),
    calendar_days(parts$word_then_day[, c(3, 1, 2), drop = FALSE]),
    year_last_days(parts$year_last, text, place),
    week_days(parts$week, text, place)
  )
  days <- do.call(pmin, c(readings, na.rm = TRUE))
  why <- "not a number or a date such as 2024-03-01: convert it with as.Date() and a `format`"
  refuse_any(is.na(days) & !is.na(text), text, place, "the time", why)
  days
}

# From columns of year, month and day. Months go by number or by English name, whatever the locale.
calendar_days <- function(parts) {
  month <- (match(tolower(parts[, 2]), tolower(c(1:12, sprintf("%02d", 1:12), month.abb, month.name))) - 1) %% 12 + 1
  as.double(as.Date(paste(parts[, 1], month, parts[, 3]), format = "%Y %m %d"))
}

# Whether the day or the month comes first is known only if some row rules out the other order.
year_last_days <- function(parts, text, place) {
  day_first <- calendar_days(parts[, 3:1, drop = FALSE])
  month_first <- calendar_days(parts[, c(3, 1, 2), drop = FALSE])
  rules_out <- c(any(is.na(day_first) & !is.na(month_first)), any(is.na(month_first) & !is.na(day_first)))
  if (rules_out[1] == rules_out[2]) {
    why <- paste(
      "and it is unclear whether the day or the month comes first:",
      "convert it with as.Date() and a `format`, such as \"%d/%m/%Y\" or \"%m/%d/%Y\""
    )
    refuse_any(day_first != month_first | is.na(day_first) != is.na(month_first), text, place, "the time", why)
  }
  if (rules_out[1]) month_first else day_first
}

# ISO weeks begin on Monday, and the first of a year holds the 4th of January.
week_days <- function(parts, text, place) {
  fourth <- calendar_days(cbind(parts[, 1], rep("1", nrow(parts)), rep("4", nrow(parts))))
  monday <- fourth - (fourth + 3) %% 7 + 7 * (as.numeric(parts[, 2]) - 1)
  monday[which(format(.Date(monday + 3), "%Y") != parts[, 1])] <- NA
  is_whole_week <- parts[, 3] %in% "" & !is.na(monday)
  why <- "a whole week, so its Sunday is taken: to choose, add the day, as in \"2024-W09-7\""
  warn_any(is_whole_week, text, place, "the time", why)
  monday + ifelse(is_whole_week, 7, as.numeric(parts[, 3])) - 1
}
