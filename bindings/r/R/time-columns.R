# Finds the times of a table's rows in its columns `time` and `date`.

time_column <- function(data, table) {
  data <- as.list(data)
  names <- c(column_name(data, "time", table), column_name(data, "date", table))
  # Beside a column of dates, `time` may be the time of day.
  of_day <- if (length(names) == 2) times_of_day(required_column(data, "time", table))
  if (!is.null(of_day)) {
    dates <- required_column(data, "date", table)
    if (all(is_blank(of_day))) {
      return(dates)
    }
    return(ifelse(is_blank(dates) | is_blank(of_day), trimmed(dates), paste(trimmed(dates), of_day)))
  }
  data[names] <- lapply(data[names], in_days)
  times <- required_column(data, c("time", "date"), table)
  if (length(names) == 2) {
    warn_of_other_dates(times, data[[names[2]]], table)
  }
  times
}

# As text, or NULL if the values are something else.
times_of_day <- function(values) {
  # Spreadsheets put a bare time on the day from which they count.
  if (inherits(values, "POSIXct") && all(format(values, "%Y") %in% c("1899", NA))) {
    values <- format(values, "%H:%M:%S")
  }
  if (all(is_blank(values) | grepl("^[0-9]{1,2}:[0-9]{2}", trimmed(values)))) trimmed(values)
}

# Times that count days or weeks keep pace with the dates. Those that number the rows or visits do not.
warn_of_other_dates <- function(times, dates, table) {
  rows <- which(!is_blank(times) & !is_blank(dates))
  dates <- tryCatch(suppressWarnings(as_times(dates[rows], row_of(table))), epismc_error = function(error) NULL)
  if (!is.numeric(times) || !is_date(dates) || length(unique(times[rows])) < 2) {
    return()
  }
  line <- stats::lm.fit(cbind(1, times[rows] - min(times[rows])), floor(as.double(dates)))
  # A date may lie anywhere within its week or month, as a time may within its day.
  period <- line$coefficients[[2]] * min(diff(sort(unique(times[rows]))))
  slack <- if (period >= 2) period else if (all(times[rows] %% 1 == 0) && period > 0.5) 1e-6 else 1
  worst <- which.max(abs(line$residuals))
  if (abs(line$residuals[worst]) > slack) {
    why <- paste0("out of step with its date, ", format(dates[worst]), ", which is ignored: drop one of the columns")
    warn_any(seq_along(times) == rows[worst], times, row_of(table), "the time", why)
  }
}
