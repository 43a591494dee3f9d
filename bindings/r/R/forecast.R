#' Fitted curves and forecasts
#'
#' Samples the epidemic given the data, and then runs each sample forward. For a fit, this is over the posterior of the
#' parameters. The result covers the observed times as well as those that follow.
#'
#' @inheritParams smooth_states
#' @param object A fit from [pmmh()] or [gibbs()], a result of [particle_filter()] or [maximum_likelihood()], or a
#'   model.
#' @param horizon How far past the data to go, in days or in the data's own numbers. With 0 there is only the fit.
#' @param every The time between future reports. By default it is that between the last two.
#' @param samples The number of sampled epidemics.
#' @param probs The probabilities of the quantiles. The plot shades between the outermost, the next, and so on.
#' @return A forecast, of class `epismc_forecast`, which can be [plotted][plot.epismc_forecast]. `as.data.frame()` gives
#'   a row per series and time, with `future`, `mean` and the quantiles. `$paths` holds a matrix per series, by time and
#'   sample. The series are `reported`, a fresh report; `total`, the true count that a report is about; `new_cases` in
#'   each step; and the number of agents in each state. Under incidence the first two exist only at report times.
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
  found <- source_call(
    "forecast",
    source,
    schedule = as.raw(schedule),
    samples = check_whole(samples),
    series = series,
    probabilities = probs,
    threads = check_whole(threads),
    seed = resolve_seed(seed)
  )
  due <- c(data$due, schedule)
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
      title = model_title(model)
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
  if (inherits(span, "difftime")) {
    span <- as.double(span, units = "days")
  }
  steps <- check_number(span, name) / clock$step
  if (!is_whole(round(steps, 6), lowest, longest_series)) {
    abort(sprintf("`%s` is %s, not from %d to 1e6 whole steps of %s", name, shown(span), lowest, shown(clock$step)))
  }
  round(steps)
}

# Whether each future step is a report time.
future_schedule <- function(data, horizon, every) {
  reports <- which(data$due)
  last <- max(1, reports)
  spacing <- if (!is.null(every)) {
    steps_in(every, data$clock, 1, "every")
  } else {
    max(1, diff(utils::tail(c(1, reports), 2)))
  }
  (length(data$due) + seq_len(steps_in(horizon, data$clock, 0, "horizon")) - last) %% spacing == 0
}

#' @export
as.data.frame.epismc_forecast <- function(x, ...) x$table

#' @export
summary.epismc_forecast <- function(object, ...) {
  table <- object$table[object$table$series == "reported", ]
  table <- table[table$future | !any(table$future), !names(table) %in% c("series", "future")]
  rownames(table) <- NULL
  table
}

#' @export
print.epismc_forecast <- function(x, ...) {
  print_fields(
    paste(if (any(x$table$future)) "Forecast from the" else "Fitted curve of the", x$title),
    c(
      data = describe_data(x$data),
      samples = format(ncol(x$paths$reported)),
      series = toString(names(x$paths))
    )
  )
  table <- summary(x)
  cat("\nReported counts:\n")
  print(utils::head(table, 10), digits = 3, row.names = FALSE)
  if (nrow(table) > 10) {
    cat("... and ", counted(nrow(table) - 10, "more time"), ": see as.data.frame()\n", sep = "")
  }
  invisible(x)
}

#' Simulate new epidemics from a result
#'
#' Each epidemic starts afresh and ignores the data, which makes these a check of the model. For a fit, each has its own
#' draw of the parameters. To go on from the data, use [predict()][predict.epismc_fit].
#'
#' @param object A result of [pmmh()], [gibbs()], [particle_filter()] or [maximum_likelihood()].
#' @param times The report times. By default they are those of the data.
#' @inheritParams simulate.epismc_model
#' @return As for [a model][simulate.epismc_model].
#' @examples
#' model <- agent_model("sis", 5, initial = 0.3, infection = 0.6, recovery = 0.3)
#' fit <- pmmh(model, c(1, 2, 2, 3), iterations = 2000, method = "exact", seed = 1)
#' simulate(fit, nsim = 2, seed = 1)
#' @export
simulate.epismc_fit <- function(object, nsim = 1, seed = NULL, times = NULL, ...) {
  check_no_dots(...)
  model <- object$model
  model$clock <- object$data$clock
  times <- times %||% observation_times(object$data)[object$data$due | !any(object$data$due)]
  if (!inherits(object, "epismc_fit")) {
    return(simulate(model, nsim, seed, object$theta, times))
  }
  draws <- matrix(check_has_draws(object)$draws, ncol = sum(!object$is_fixed))
  uniforms <- matrix(call_library("uniform", draws = 2 * check_whole(nsim), seed = resolve_seed(seed))$values, 2)
  epidemics <- lapply(seq_len(nsim), function(sim) {
    theta <- replace(object$theta, !object$is_fixed, draws[1 + floor(uniforms[1, sim] * nrow(draws)), ])
    replace(simulate(model, 1, floor(uniforms[2, sim] * 2^53), theta, times), "sim", sim)
  })
  states <- lapply(epidemics, attr, "trajectories")
  structure(
    do.call(rbind, epidemics),
    trajectories = array(unlist(states), c(dim(states[[1]])[1:2], nsim), dimnames(states[[1]]))
  )
}

#' @rdname simulate.epismc_fit
#' @export
simulate.epismc_filter <- simulate.epismc_fit

#' @rdname simulate.epismc_fit
#' @export
simulate.epismc_maximum <- simulate.epismc_fit
