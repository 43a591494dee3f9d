#' What a particle filter found
#'
#' @param filter,object,x A result of [particle_filter()], [filter_start()], [filter_step()] or [filter_observe()].
#' @param ... Not used.
#' @return
#' * `logLik()`: the logarithm of the likelihood estimate, over the steps done.
#' * `as.data.frame()`: a row per step done, with its `time`, `count`, the `increment` it added to the log-likelihood,
#'   and the particles' effective number, `ess`. A model with [streams] has no one `count`.
#' * `summary()`: how far to trust the run. A list of the `log_likelihood`; an estimate of its `variance`; the `twist`
#'   that guided the particles and how its `fit` went; `lowest_ess` and `lowest_ess_time`; the number of `resamplings`;
#'   `zero_time`, `zero_reason` and `zero_explanation`, which are `NA` unless the likelihood is zero; and `warning`,
#'   which is `"noisy"`, `"contradicted"` or `"particles_ran_out"` if the variance cannot be trusted, and else `NA`.
#'   Where stays have stages or a law, `mean_stay` describes their [true means][mean_stays].
#' * `coef()`: the parameters that it ran at.
#' * `weights()`, `particle_states()`: the particles' weights, and their states by particle and agent, at the last step.
#' * `filtering_probabilities()`: a matrix by agent and state, at the last step done and given the data up to then.
#' @seealso [plot()][plot.epismc_filter], [sample_trajectories()], [smooth_states()]
#' @examples
#' model <- agent_model("sir", data.frame(age = 1:40 / 40), initial = 0.1, infection = ~age, recovery = 0.2)
#' run <- particle_filter(model, c(3, 5, NA, 9, 10), list(infection = c(-1, 2), reporting = 0.8), seed = 1)
#' summary(run)
#' as.data.frame(run)
#' tail(filtering_probabilities(run))
#' @name filter_results
NULL

new_log_likelihood <- function(value, free_parameters, data) {
  structure(value, df = free_parameters, nobs = data_size(data), class = "logLik")
}

# The data that a filter has been through.
data_done <- function(filter) first_steps(filter$data, length(filter$increments))

#' @rdname filter_results
#' @export
logLik.epismc_filter <- function(object, ...) {
  new_log_likelihood(object$log_likelihood, sum(is_set(object)), data_done(object))
}

#' @rdname filter_results
#' @export
coef.epismc_filter <- function(object, ...) object$theta[is_set(object)]

#' @rdname filter_results
#' @export
as.data.frame.epismc_filter <- function(x, ...) {
  data <- data_done(x)
  columns <- list(time = observation_times(data), count = data$counts, increment = x$increments, ess = x$ess)
  data.frame(Filter(Negate(is.null), columns))
}

#' @rdname filter_results
#' @export
summary.epismc_filter <- function(object, ...) {
  found <- c(list(log_likelihood = object$log_likelihood), object$diagnostics, mean_stay = describe_stays(object))
  structure(found, class = "epismc_filter_summary")
}

#' @rdname filter_results
#' @export
weights.epismc_filter <- function(object, ...) filter_call("filter_particles", object)$weights

#' @rdname filter_results
#' @export
particle_states <- function(filter) {
  found <- filter_call("filter_particles", filter)
  labels <- list(particle = NULL, agent = id_labels(filter$model$ids))
  from_row_major(state_names(filter$model, found$states), labels, c(length(found$weights), length(labels$agent)))
}

#' @rdname filter_results
#' @export
filtering_probabilities <- function(filter) {
  found <- filter_call("filtering_probabilities", filter)
  law_matrix(found$probabilities, filter$model)
}

estimate_text <- function(value, error) {
  paste0(format(round(value, 3), nsmall = 3), if (is.finite(value)) sprintf(" (Monte Carlo error about %.2g)", error))
}

verdict_fields <- function(diagnostics) {
  is_zero <- !is.na(diagnostics$zero_reason)
  if (is_zero) c(zero = explain_zero(diagnostics)) else c(warning = poor_run_text(diagnostics$warning))
}

describe_data <- function(data) {
  if (step_count(data) == 0) {
    return("none yet")
  }
  span <- time_labels(range(observation_times(data)))
  paste0(data_amounts(data), ", over the times ", span[1], " to ", span[2])
}

data_amounts <- function(data) {
  if (!is.null(data$rows)) {
    return(toString(paste(unlist(Map(counted, stream_sizes(data), data$kinds)), "in", names(data$kinds))))
  }
  tests <- length(data$tests$time)
  counts <- sum(!is.na(data$counts))
  amounts <- c(if (counts > 0 || tests == 0) counted(counts, "count"), if (tests > 0) counted(tests, "test"))
  paste(amounts, collapse = " and ")
}

#' @export
print.epismc_filter <- function(x, ...) {
  done <- length(x$increments)
  print_fields(
    paste("Particle filter for the", model_title(x$model)),
    c(
      data = describe_data(x$data),
      done = if (done < step_count(x$data)) paste(done, "of", counted(step_count(x$data), "step")),
      method = paste0(from_code(x$settings$method, "method"), ", with ", counted(x$settings$particles, "particle")),
      `log-likelihood` = estimate_text(x$log_likelihood, sqrt(x$diagnostics$variance)),
      verdict_fields(x$diagnostics)
    )
  )
  invisible(x)
}

#' @export
print.epismc_filter_summary <- function(x, ...) {
  print_fields(
    "How far to trust this run",
    c(
      `log-likelihood` = estimate_text(x$log_likelihood, sqrt(x$variance)),
      twist = gsub("_", " ", paste0(x$twist, if (x$fit != "not_fitted") paste0(" (", x$fit, ")"))),
      `lowest ESS` = sprintf("%.1f, at time %s", x$lowest_ess, time_labels(x$lowest_ess_time)),
      resamplings = format(x$resamplings),
      `mean stay` = x$mean_stay,
      verdict_fields(x)
    )
  )
  invisible(x)
}

#' Draw every agent's history
#'
#' From a filter, draws follow its particles back in time, so on a long series they share their early steps;
#' [smooth_states()] gives draws that do not. From a fit, each draw of the parameters has one trajectory.
#'
#' @param x A filter that was run with `keep_history = TRUE`, or a result of [pmmh()] or [gibbs()].
#' @param n The number of trajectories.
#' @param draws Rows of `as.data.frame(x)`: the draws whose trajectories are wanted.
#' @param ... Not used.
#' @inheritParams particle_filter
#' @return A character array of states, by step, agent and draw.
#' @examples
#' model <- agent_model("sir", 8, initial = 0.2, infection = 0.8, recovery = 0.2)
#' run <- particle_filter(model, c(1, 2, 4, 3), c(reporting = 0.9), keep_history = TRUE, seed = 1)
#' sample_trajectories(run, 2, seed = 1)
#' @export
sample_trajectories <- function(x, ...) UseMethod("sample_trajectories")

#' @rdname sample_trajectories
#' @export
sample_trajectories.epismc_filter <- function(x, n = 1, seed = NULL, ...) {
  check_no_dots(...)
  if (!x$settings$keep_history) {
    abort("this filter kept no history: run it with `keep_history = TRUE`, or use smooth_states()")
  }
  found <- filter_call("filter_trajectories", x, count = check_whole(n), seed = resolve_seed(seed))
  trajectory_array(found$trajectories, x$model, x$data$clock, length(x$increments))
}

#' @rdname sample_trajectories
#' @export
sample_trajectories.epismc_fit <- function(x, draws, ...) {
  check_no_dots(...)
  each <- dim(x$draws)[1]
  rows <- each * dim(x$draws)[2]
  draws <- as_numbers(draws, element_of("`draws`"), "the draw")
  refuse_any(
    !is_whole(draws, 1, rows),
    draws,
    element_of("`draws`"),
    "the draw",
    paste("not one of the", rows, "draws")
  )
  pairs <- rbind((draws - 1) %/% each, (draws - 1) %% each)
  found <- fit_call("chain_trajectories", x, chains_and_draws = as.integer(pairs))
  trajectory_array(found$trajectories, x$model, x$data$clock, step_count(x$data))
}
