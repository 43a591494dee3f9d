# What a model with streams gets from the times of its data: the `changes` of its rates over the first `reach` steps,
# with any basis fitted to the first `span`, and the step `until` which each line list is kept. Data carry their timing.

new_setting <- function(model, clock, ids = model$ids) {
  list(clock = clock, covariates = covariate_points(model$covariates, clock, ids))
}

# Until there are data, a model that names dates but has no start begins when its covariates do.
trial_clock <- function(model) {
  started_clock(model$clock, if (!is.null(model$covariates)) first_full_time(model$covariates))
}

# Enough to check a model and to name its parameters.
trial_timing <- function(model) {
  setting <- new_setting(model, trial_clock(model))
  until <- if (!is.null(model$clock$start)) until_steps(model, model$clock)
  list(rates = lapply(model$varying, rate_changes, setting, 0, 2), until = until)
}

until_steps <- function(model, clock) {
  lists <- Filter(function(stream) !is.null(stream$until), model$streams)
  step <- function(stream) to_steps(clock, stream$until, function(index) paste0("`until` of `", stream$name, "`"))
  lapply(lists, step)
}

new_timing <- function(model, clock, span, until) {
  for (rate in if (span == 0) model$varying) {
    for (term in names(Filter(function(variable) isTRUE(variable$is_fitted), rate$variables))) {
      abort(
        rate$name, " has the term ", term, ", which is fitted to the times of the data: give `counts`, ",
        "or fix the term, as `knots` and `Boundary.knots` do for a spline"
      )
    }
  }
  list(span = span, reach = max(1, span), rates = timed_rates(model, clock, span, max(1, span)), until = until)
}

timed_rates <- function(model, clock, span, reach) {
  rates <- lapply(model$varying, rate_changes, new_setting(model, clock), span, reach)
  for (key in names(rates)) {
    known <- model$timing$rates[[key]]$names
    if (!identical(rates[[key]]$names, known)) {
      abort(model$varying[[key]]$name, " now has the columns ", listed(rates[[key]]$names), ", not ", listed(known))
    }
  }
  rates
}

# The data, with rates that cover `reach` steps. Earlier values keep every bit, as saved results depend on them.
reaching <- function(data, model, reach) {
  timing <- data$timing
  if (length(timing$rates) == 0 || reach <= timing$reach) {
    return(data)
  }
  rates <- timed_rates(model, data$clock, timing$span, reach)
  part <- function(rate, is_past) lapply(rate$changes, `[`, (rate$changes$time < timing$reach) == is_past)
  in_order <- function(changes) lapply(changes, `[`, order(changes$column, changes$agent, changes$time))
  for (key in names(rates)) {
    past <- part(timing$rates[[key]], TRUE)
    if (!isTRUE(all.equal(in_order(past), in_order(part(rates[[key]], TRUE))))) {
      abort(
        model$varying[[key]]$name, " cannot go past the data, as later times change its earlier values: ",
        "write numbers in place of summaries such as max(time)"
      )
    }
    rates[[key]]$changes <- Map(c, past, part(rates[[key]], FALSE))
  }
  data$timing[c("reach", "rates")] <- list(reach, rates)
  data
}

# The model as the shim reads it.
with_timing <- function(model, timing) {
  model$rates[names(timing$rates)] <- timing$rates
  for (name in names(model$streams)) {
    model$streams[[name]]$until <- timing$until[[name]]
  }
  model[c("timing", "varying", "covariates")] <- NULL
  model
}
