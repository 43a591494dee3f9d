#' Fitted curves and forecasts
#'
#' Samples the epidemic given the data, and then runs each sample forward. For a fit, this is over the posterior of the
#' parameters. The result covers the observed times as well as those that follow.
#'
#' @inheritParams smooth_states
#' @param object A fit from [pmmh()] or [gibbs()], a result of [particle_filter()] or [maximum_likelihood()], or a
#'   model.
#' @param horizon How far past the data to go, in days or in the data's own numbers. With 0 there is only the fit.
#'   It can also be a date to go up to.
#' @param every The time between future reports. By default it is that between the last two. With several streams or
#'   strata, all follow the first that has counts.
#' @param samples The number of sampled epidemics.
#' @param probs The probabilities of the quantiles. The plot shades between the outermost, the next, and so on.
#' @return A forecast, of class `epismc_forecast`, which can be [plotted][plot.epismc_forecast]. `as.data.frame()` gives
#'   a row per series and time, with `future`, `mean` and the quantiles. `$paths` holds a matrix per series, by time and
#'   sample. The series are `reported`, a fresh report; `total`, the true count that a report is about; `new_cases` in
#'   each step; and the number of agents in each state. Under incidence the first two exist only at report times.
#'   Without a reporting rate, as after a fit to tests alone, there is no `reported`, nor under incidence a `total`.
#'   `summary()` gives the reports, or where there are none to give, a true count and its `series`. `$ess` and
#'   `$warning` are as for [smooth_states()].
#'
#'   A model with [streams] has those first two series for each stream of counts and each of its strata, with names
#'   such as `cases[north]` and `cases_total[north]`.
#' @examples
#' model <- agent_model("sir", 200, initial = 0.02, infection = 0.5, recovery = 0.15)
#' counts <- data.frame(time = as.Date("2024-03-01") + 0:9, count = c(3, 4, 7, 8, 13, 15, 22, 27, 33, 41))
#' run <- particle_filter(model, counts, c(reporting = 0.8), particles = 16, seed = 1)
#' ahead <- predict(run, horizon = 21, samples = 200, seed = 1)
#' ahead
#' plot(ahead)
#' @export
predict.epismc_fit <- function(
  object,
  horizon = 0,
  every = NULL,
  samples = 1000,
  probs = c(0.025, 0.25, 0.5, 0.75, 0.975),
  seed = NULL,
  threads = 1,
  counts = NULL,
  theta = NULL,
  tests = NULL,
  ...
) {
  source <- new_source(object, counts, theta, tests, list(...))
  model <- source$model
  data <- source$data
  reports <- report_series(model, data)
  schedule <- future_schedule(data, reports, horizon, every)
  probs <- check_probs(probs)
  series <- series_codes(model, reports, source$unset)
  warn_of_schedule(Filter(function(own) own$is_entry && own$reported %in% names(series), reports), data, schedule)
  steps <- step_count(data) + length(schedule$due)
  source$data <- reaching(data, model, steps)
  found <- source_call(
    "forecast",
    source,
    schedule = as.raw(schedule$due),
    samples = check_whole(samples),
    series = series,
    probabilities = probs,
    threads = check_whole(threads),
    seed = resolve_seed(seed)
  )
  times <- to_times(data$clock, seq_len(steps) - 1)
  table <- data.frame(
    series = rep(names(series), each = steps),
    time = rep(times, length(series)),
    future = seq_len(steps) > step_count(data),
    mean = found$means,
    matrix(found$quantiles, ncol = length(probs), byrow = TRUE, dimnames = list(NULL, quantile_names(probs)))
  )
  owners <- match(names(series), c(rbind(report_names(reports, "reported"), report_names(reports, "total"))))
  exists_at <- lapply(reports[ceiling(owners / 2)], function(own) {
    if (isTRUE(own$is_entry)) c(own$due, schedule$due) else rep(TRUE, steps)
  })
  all_paths <- array(as.integer(found$paths), c(steps, samples, length(series)))
  labels <- list(time = time_labels(times), sample = NULL)
  paths <- lapply(stats::setNames(seq_along(series), names(series)), function(index) {
    matrix(all_paths[, , index], steps, dimnames = labels)[exists_at[[index]], , drop = FALSE]
  })
  table <- table[unlist(exists_at), ]
  rownames(table) <- NULL
  structure(
    class = "epismc_forecast",
    list(
      table = table,
      paths = paths,
      probs = probs,
      data = data,
      observe = model$observe,
      reports = reports,
      unset = source$unset,
      title = model_title(model),
      ess = found$ess,
      warning = judge_samples(found, samples)
    )
  )
}

#' @rdname predict.epismc_fit
#' @export
predict.epismc_filter <- predict.epismc_fit

#' @rdname predict.epismc_fit
#' @export
predict.epismc_maximum <- predict.epismc_fit

#' @rdname predict.epismc_fit
#' @export
predict.epismc_model <- predict.epismc_fit

steps_in <- function(span, clock, lowest, name) {
  span <- in_days(span)
  steps <- check_number(span, name) / clock$step
  if (!is_whole(round(steps, 6), lowest, longest_series)) {
    abort(sprintf("`%s` is %s, not from %d to 1e6 whole steps of %s", name, shown(span), lowest, shown(clock$step)))
  }
  round(steps)
}

horizon_steps <- function(horizon, data) {
  if (!inherits(horizon, c("Date", "POSIXt")) && !(is_text(horizon) && inherits(data$clock$start, "Date"))) {
    return(steps_in(horizon, data$clock, 0, "horizon"))
  }
  place <- function(index) "`horizon`"
  step <- to_steps(data$clock, one_time(horizon, "`horizon`"), place)
  end <- step_count(data) - 1
  why <- paste("before the end of the data,", time_labels(to_times(data$clock, end)))
  refuse_any(step < end, horizon, place, "the time", why)
  step - end
}

# Whether each future step is `due` a report. The first series with reports sets their `spacing`.
future_schedule <- function(data, reports, horizon, every) {
  steps <- which(Find(function(own) any(own$due), reports)$due %||% FALSE)
  spacing <- if (!is.null(every)) {
    steps_in(every, data$clock, 1, "every")
  } else {
    max(1, diff(utils::tail(c(1, steps), 2)))
  }
  since <- step_count(data) - max(1, steps)
  list(
    due = (since + seq_len(horizon_steps(horizon, data))) %% spacing == 0,
    spacing = spacing,
    first = max(1, steps) - 1 + spacing * (since %/% spacing + 1)
  )
}

# `reports` are those of entries, which add up between report times.
warn_of_schedule <- function(reports, data, schedule) {
  if (length(reports) == 0 || length(schedule$due) == 0) {
    return()
  }
  lasts <- vapply(reports, function(own) max(1, which(own$due)) - 1, 0)
  times <- time_labels(to_times(data$clock, c(min(lasts), schedule$first)))
  if (!any(schedule$due)) {
    needed <- shown((schedule$first + 1 - step_count(data)) * data$clock$step)
    fix <- paste0("give a `horizon` of at least ", needed, ", or a shorter `every`")
    warn_of_input(paste0("no report is forecast, as the next is at time ", times[2], ": ", fix))
  } else if (schedule$first - min(lasts) > schedule$spacing) {
    own <- reports[[which.min(lasts)]]
    report <- paste0("the report", if (!is.null(own$stream)) paste(" of", own$label))
    fix <- "add counts of NA at the report times between, or use the series `new_cases`"
    warn_of_input(paste0(report, " at time ", times[2], " covers all cases since time ", times[1], ": ", fix))
  }
}

#' @export
as.data.frame.epismc_forecast <- function(x, ...) x$table

# The rows that a forecast is about: those to come, if it has any.
rows_of_interest <- function(forecast) forecast$table[forecast$table$future | !any(forecast$table$future), ]

# Those of the reports, or without any those of their true counts, or else the new cases.
main_series <- function(forecast, table = rows_of_interest(forecast)) {
  kinds <- c(lapply(c("reported", "total"), report_names, reports = forecast_reports(forecast)), "new_cases")
  Find(length, lapply(kinds, intersect, table$series))
}

#' @export
summary.epismc_forecast <- function(object, ...) {
  series <- main_series(object)
  table <- rows_of_interest(object)
  table <- table[table$series %in% series, !names(table) %in% c(if (identical(series, "reported")) "series", "future")]
  rownames(table) <- NULL
  table
}

describe_absent_reports <- function(forecast, series) {
  reported <- report_names(forecast_reports(forecast), "reported")
  if (!all(reported %in% names(forecast$paths))) {
    lack <- if (is.null(forecast$observe)) "none for a stream without data" else "none, as the data had no counts"
    paste0(lack, ": to forecast them, ", unset_advice(forecast$unset))
  } else if (length(reported) > 0 && !series[1] %in% reported) {
    "none is due in this time"
  }
}

#' @export
print.epismc_forecast <- function(x, ...) {
  series <- main_series(x)
  reports <- forecast_reports(x)
  print_fields(
    paste(if (any(x$table$future)) "Forecast from the" else "Fitted curve of the", x$title),
    c(
      data = describe_data(x$data),
      samples = format(ncol(x$paths$new_cases)),
      series = toString(names(x$paths), width = 400),
      warning = poor_run_text(x$warning),
      reports = describe_absent_reports(x, series)
    )
  )
  table <- summary(x)
  heading <- if (series[1] %in% report_names(reports, "reported")) {
    "Reported counts"
  } else if (length(series) > 1) {
    "True counts"
  } else {
    series_label(series, reports)
  }
  cat("\n", heading, ":\n", sep = "")
  print(utils::head(table[names(table) != "series" | length(series) > 1], 10), digits = 3, row.names = FALSE)
  if (nrow(table) > 10) {
    noun <- if (length(series) > 1) "more row" else "more time"
    cat("... and ", counted(nrow(table) - 10, noun), ": see as.data.frame()\n", sep = "")
  }
  invisible(x)
}
