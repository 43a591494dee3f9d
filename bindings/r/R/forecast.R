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
#' @param every The time between future reports. By default it is that between the last two.
#' @param samples The number of sampled epidemics.
#' @param probs The probabilities of the quantiles. The plot shades between the outermost, the next, and so on.
#' @return A forecast, of class `epismc_forecast`, which can be [plotted][plot.epismc_forecast]. `as.data.frame()` gives
#'   a row per series and time, with `future`, `mean` and the quantiles. `$paths` holds a matrix per series, by time and
#'   sample. The series are `reported`, a fresh report; `total`, the true count that a report is about; `new_cases` in
#'   each step; and the number of agents in each state. Under incidence the first two exist only at report times.
#'   Without a reporting rate, as after a fit to tests alone, there is no `reported`, nor under incidence a `total`.
#'   `summary()` gives the reports, or where there are none to give, a true count and its `series`. `$ess` and
#'   `$warning` are as for [smooth_states()].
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
  schedule <- future_schedule(data, horizon, every)
  probs <- check_probs(probs)
  states <- stats::setNames(match(model$state_order, model$states) - 1L, model$state_order)
  series <- c(reported = -1L, total = -2L, new_cases = -3L, states)
  if (is.null(source$unset)) {
    warn_of_schedule(model, data, schedule)
  } else {
    series <- series[!names(series) %in% c("reported", if (model$observe == "incidence") "total")]
  }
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
  due <- c(data$due, schedule$due)
  times <- to_times(data$clock, seq_along(due) - 1)
  table <- data.frame(
    series = rep(names(series), each = length(due)),
    time = rep(times, length(series)),
    future = seq_along(due) > length(data$due),
    mean = found$means,
    matrix(found$quantiles, ncol = length(probs), byrow = TRUE, dimnames = list(NULL, quantile_names(probs)))
  )
  exists_at <- function(name) due | model$observe == "prevalence" | !name %in% c("reported", "total")
  paths <- array(as.integer(found$paths), c(length(due), samples, length(series)))
  paths <- Map(
    function(name, index) {
      by_time <- matrix(paths[, , index], length(due), dimnames = list(time = time_labels(times), sample = NULL))
      by_time[exists_at(name), , drop = FALSE]
    },
    names(series),
    seq_along(series)
  )
  table <- table[unlist(lapply(names(series), exists_at)), ]
  rownames(table) <- NULL
  structure(
    class = "epismc_forecast",
    list(
      table = table,
      paths = paths,
      probs = probs,
      data = data,
      observe = model$observe,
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
  end <- length(data$due) - 1
  why <- paste("before the end of the data,", time_labels(to_times(data$clock, end)))
  refuse_any(step < end, horizon, place, "the time", why)
  step - end
}

# Whether each future step is `due` a report, and the steps from the last report to the `first` of those.
future_schedule <- function(data, horizon, every) {
  reports <- which(data$due)
  last <- max(1, reports)
  spacing <- if (!is.null(every)) {
    steps_in(every, data$clock, 1, "every")
  } else {
    max(1, diff(utils::tail(c(1, reports), 2)))
  }
  since <- length(data$due) - last
  list(
    due = (since + seq_len(horizon_steps(horizon, data))) %% spacing == 0,
    spacing = spacing,
    last = last - 1,
    first = last - 1 + spacing * (since %/% spacing + 1)
  )
}

warn_of_schedule <- function(model, data, schedule) {
  if (model$observe != "incidence" || length(schedule$due) == 0) {
    return()
  }
  times <- time_labels(to_times(data$clock, c(schedule$last, schedule$first)))
  if (!any(schedule$due)) {
    needed <- shown((schedule$first + 1 - length(data$due)) * data$clock$step)
    fix <- paste0("give a `horizon` of at least ", needed, ", or a shorter `every`")
    warn_of_input(paste0("no report is forecast, as the next is at time ", times[2], ": ", fix))
  } else if (schedule$first - schedule$last > schedule$spacing) {
    fix <- "add counts of NA at the report times between, or use the series `new_cases`"
    warn_of_input(paste0("the report at time ", times[2], " covers all cases since time ", times[1], ": ", fix))
  }
}

#' @export
as.data.frame.epismc_forecast <- function(x, ...) x$table

# The rows that a forecast is about: those to come, if it has any.
rows_of_interest <- function(forecast) forecast$table[forecast$table$future | !any(forecast$table$future), ]

main_series <- function(forecast) intersect(c("reported", "total", "new_cases"), rows_of_interest(forecast)$series)[1]

#' @export
summary.epismc_forecast <- function(object, ...) {
  series <- main_series(object)
  table <- rows_of_interest(object)
  table <- table[table$series == series, !names(table) %in% c(if (series == "reported") "series", "future")]
  rownames(table) <- NULL
  table
}

#' @export
print.epismc_forecast <- function(x, ...) {
  series <- main_series(x)
  print_fields(
    paste(if (any(x$table$future)) "Forecast from the" else "Fitted curve of the", x$title),
    c(
      data = describe_data(x$data),
      samples = format(ncol(x$paths$new_cases)),
      series = toString(names(x$paths)),
      warning = poor_run_text(x$warning),
      reports = if (!is.null(x$unset)) {
        paste("none, as the data had no counts: to forecast them,", unset_advice(x$unset))
      } else if (series != "reported") {
        "none is due in this time"
      }
    )
  )
  table <- summary(x)
  cat("\n", if (series == "reported") "Reported counts" else series_label(series, x$observe), ":\n", sep = "")
  print(utils::head(table[names(table) != "series"], 10), digits = 3, row.names = FALSE)
  if (nrow(table) > 10) {
    cat("... and ", counted(nrow(table) - 10, "more time"), ": see as.data.frame()\n", sep = "")
  }
  invisible(x)
}
