# Smoothing, forecasts and reproduction numbers start from a fit, which is its own source, or from a model with its
# data and one value of the parameters.
new_source <- function(x, counts, theta, tests, settings = list(), needs_data = TRUE) {
  if (inherits(x, "epismc_model")) {
    tuning <- settings[!names(settings) %in% c("method", "particles")]
    data <- new_observations(x, counts, tests, allow_empty = !needs_data)
    parameters <- needed_parameters(x, theta, data)
    likelihood <- likelihood_settings(x, settings[["method"]] %||% "auto", settings[["particles"]], tuning)
    return(c(list(model = x, data = data, likelihood = likelihood), parameters))
  }
  makers <- "pmmh(), gibbs(), particle_filter(), maximum_likelihood(), state_model() or agent_model()"
  check_class(x, c("epismc_fit", "epismc_filter", "epismc_maximum"), makers)
  given <- names(Filter(Negate(is.null), c(list(counts = counts, theta = theta, tests = tests), settings)))
  if (length(given) > 0) {
    abort("unknown argument ", listed(given[1]), ": a result brings its own data, parameters and method")
  }
  if (inherits(x, "epismc_fit")) {
    check_has_draws(x)
  } else if (inherits(x, "epismc_filter")) {
    filter_source(x)
  } else {
    x
  }
}

filter_source <- function(filter) {
  if (filter$log_likelihood == -Inf) {
    abort("this filter has no fit, as its likelihood is zero ", explain_zero(filter$diagnostics))
  }
  data <- data_done(filter)
  if (any(last_steps(data$rows) >= step_count(data))) {
    abort("this filter has stopped within the interval of a record: take it further with filter_step()")
  }
  likelihood <- c(kind = to_code("filter", "likelihood"), filter$settings)
  # A BIF serves only the whole of its data.
  if (!identical(data, filter$data) && !is.null(likelihood$bif)) {
    likelihood[c("bif", "method")] <- list(NULL, to_code("auto", "method"))
  }
  list(model = filter$model, data = data, theta = filter$theta, unset = filter$unset, likelihood = likelihood)
}

source_call <- function(task, source, ...) {
  if (inherits(source, "epismc_fit")) {
    return(fit_call(task, source, ...))
  }
  call_library(task, new_problem(source$model, source$theta, source$data), likelihood = source$likelihood, ...)
}
