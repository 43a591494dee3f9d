#' Find who was infected when
#'
#' Gives each agent's probability of each state at each time, given all the data, and draws of whole trajectories.
#' `smooth_states()` combines many independent runs of a filter, so early times are as well covered as late ones.
#' `forward_backward()` and `exact_log_likelihood()` are exact, but only for a few agents: their cost grows
#' exponentially, and a population that is too large is refused at once.
#'
#' @param x A fit from [pmmh()] or [gibbs()], to average over the posterior; a result of [particle_filter()] or
#'   [maximum_likelihood()], to use its parameters; or a model.
#' @param counts,theta,tests For a model: the data and the parameter values, as for [particle_filter()].
#' @param samples The number of independent filters, or of posterior draws.
#' @param trajectories The number of trajectories to return.
#' @param ... For a model: `method` and `particles` as for [pmmh()], and the further arguments of [particle_filter()].
#' @inheritParams particle_filter
#' @return `exact_log_likelihood()` gives a number. The others give an object of class `epismc_states`, which can be
#'   [plotted][plot.epismc_states]. It is a list with:
#'   * `probabilities`: an array by time, agent and state. `as.data.frame()` gives it with a row per time and agent.
#'   * `trajectories`: a character array of states, by time, agent and draw.
#'   * `times` and `ids`.
#'   * `ess` and `warning`, from `smooth_states()`: the effective number of samples, and `NA` unless there was a warning
#'     that the filters behind them are too poor.
#'   * `log_likelihood`, from `forward_backward()`.
#'
#'   `summary()` gives the expected number of agents in each state at each time.
#' @seealso [gibbs_states()]
#' @examples
#' model <- agent_model("sir", data.frame(w = qnorm(ppoints(6))), initial = 0.2, infection = ~w, recovery = 0.2)
#' theta <- list(infection = c(0, 2), reporting = 0.9)
#' states <- smooth_states(model, c(1, 2, 2, 3, 2), theta, seed = 1)
#' states$probabilities[, , "I"]
#' forward_backward(model, c(1, 2, 2, 3, 2), theta)$probabilities[, , "I"]
#' @export
smooth_states <- function(
  x,
  counts = NULL,
  theta = NULL,
  samples = 1000,
  trajectories = 0,
  seed = NULL,
  tests = NULL,
  threads = 1,
  ...
) {
  source <- new_source(x, counts, theta, tests, list(...))
  found <- source_call(
    "smooth",
    source,
    samples = check_whole(samples),
    trajectories = check_whole(trajectories, 0),
    threads = check_whole(threads),
    seed = resolve_seed(seed)
  )
  new_states(found, source$model, source$data, ess = found$ess, warning = judge_samples(found, samples))
}

new_states <- function(found, model, data, ...) {
  steps <- step_count(data)
  structure(
    class = "epismc_states",
    list(
      probabilities = law_array(found$probabilities, model, data$clock, steps),
      trajectories = trajectory_array(found$trajectories, model, data$clock, steps),
      times = observation_times(data),
      ids = model$ids,
      infectious = infectious_states(model),
      title = model_title(model),
      ...
    )
  )
}

#' @rdname smooth_states
#' @export
forward_backward <- function(model, counts = NULL, theta = NULL, trajectories = 0, seed = NULL, tests = NULL) {
  data <- new_observations(model, counts, tests)
  found <- call_library(
    "forward_backward",
    problem_at(model, theta, data),
    trajectories = check_whole(trajectories, 0),
    seed = if (trajectories > 0) resolve_seed(seed)
  )
  new_states(found, model, data, log_likelihood = found$log_likelihood)
}

#' @rdname smooth_states
#' @export
exact_log_likelihood <- function(model, counts = NULL, theta = NULL, tests = NULL) {
  exact_value("exact_log_likelihood", model, counts, theta, tests)
}

exact_value <- function(task, model, counts, theta, tests = NULL) {
  data <- new_observations(model, counts, tests)
  theta <- needed_parameters(model, theta, data)$theta
  value <- call_library(task, new_problem(model, theta, data))$value
  if (value == -Inf) {
    warn_zero(impossibility(model, theta, data))
  }
  value
}

#' @export
as.data.frame.epismc_states <- function(x, ...) {
  states <- dimnames(x$probabilities)$state
  data.frame(
    time = rep(x$times, length(x$ids)),
    id = rep(x$ids, each = length(x$times)),
    matrix(x$probabilities, ncol = length(states), dimnames = list(NULL, states)),
    check.names = FALSE
  )
}

#' @export
summary.epismc_states <- function(object, ...) {
  data.frame(
    time = object$times,
    colSums(aperm(object$probabilities, c(2, 1, 3))),
    row.names = NULL,
    check.names = FALSE
  )
}

#' @export
print.epismc_states <- function(x, ...) {
  shape <- dim(x$probabilities)
  print_fields(
    paste("States given the data, in the", x$title),
    c(
      `$probabilities` = paste(
        counted(shape[1], "time"),
        "by",
        counted(shape[2], "agent"),
        "by",
        counted(shape[3], "state")
      ),
      `$trajectories` = counted(dim(x$trajectories)[3], "draw"),
      `$ess` = if (!is.null(x[["ess"]])) sprintf("%.0f", x$ess),
      `$log_likelihood` = if (!is.null(x$log_likelihood)) format(x$log_likelihood),
      warning = poor_run_text(x$warning)
    )
  )
  invisible(x)
}
