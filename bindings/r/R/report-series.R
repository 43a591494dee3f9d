# The series of reports in a forecast: a preset's one, or one for each stratum of each stream of counts.

# Each has the names of its `reported` and `total` series, its `stream`, a `label` for plots, whether it `is_entry`, and
# by step whether a report is `due` and its `counts`. They come in the library's order.
report_series <- function(model, data) {
  if (!has_streams(model)) {
    return(preset_reports(model$observe, data))
  }
  numbers <- which(data$kinds == "count")
  reports <- do.call(c, c(list(list()), unname(Map(stream_reports, model$streams[numbers], numbers, list(data)))))
  # A stream may share its name with another series.
  taken <- c("new_cases", model$states)
  wanted <- c(report_names(reports, "reported"), report_names(reports, "total"))
  distinct <- matrix(make.unique(c(taken, wanted), "_")[-seq_along(taken)], ncol = 2)
  Map(function(own, row) replace(own, c("reported", "total"), distinct[row, ]), reports, seq_along(reports))
}

preset_reports <- function(observe, data) {
  is_entry <- observe == "incidence"
  own <- list(reported = "reported", total = "total", label = if (is_entry) "new cases" else "cases")
  list(c(own, list(is_entry = is_entry), data[c("due", "counts")]))
}

stream_reports <- function(stream, number, data) {
  rows <- data$rows
  own <- which(rows$stream == number - 1)
  by_stratum <- split(own, factor(rows$subject[own], seq_len(stratum_count(stream)) - 1))
  within <- if (is.null(stream$stratum_names)) "" else paste0("[", stream$stratum_names, "]")
  of_stratum <- function(own, within) {
    counts <- replace(rep(NA_integer_, data$steps), rows$time[own] + 1, rows$value[own])
    list(
      reported = paste0(stream$name, within),
      total = paste0(stream$name, "_total", within),
      stream = stream$name,
      label = paste0(stream$name, within),
      is_entry = stream$is_entry,
      due = !is.na(counts),
      counts = replace(counts, counts %in% missing_report, NA)
    )
  }
  unname(Map(of_stratum, by_stratum, within))
}

# Forecasts from the first release hold only their preset's data.
forecast_reports <- function(forecast) forecast[["reports"]] %||% preset_reports(forecast$observe, forecast$data)

report_names <- function(reports, which) vapply(reports, `[[`, "", which)

# The reports that a series is about, or NULL.
reports_of <- function(reports, series) Find(function(own) series %in% c(own$reported, own$total), reports)

# The library's numbers of the series, by name. Reports whose parameters are `unset` are left out.
series_codes <- function(model, reports, unset) {
  of_reports <- function(own, number) {
    codes <- stats::setNames(-16L - 2L * (number - 1L) - 0:1, c(own$reported, own$total))
    needed <- if (has_streams(model)) stream_parameters(model$streams[[own$stream]], model) else unset
    if (any(needed %in% unset)) codes[c(FALSE, !own$is_entry)] else codes
  }
  states <- stats::setNames(match(model$state_order, model$states) - 1L, model$state_order)
  c(unlist(Map(of_reports, reports, seq_along(reports))), new_cases = -3L, states)
}

series_label <- function(series, reports) {
  own <- reports_of(reports, series)
  if (is.null(own)) {
    if (series == "new_cases") "New cases per step" else paste("Agents in state", series)
  } else if (series == own$reported) {
    paste("Reported", own$label)
  } else {
    paste0(capitalised(own$label), ", reported or not")
  }
}
