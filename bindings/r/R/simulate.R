#' Simulate epidemics and their reports
#'
#' @param object A model.
#' @param nsim The number of epidemics.
#' @param times The report times, numbers or dates. The epidemic runs from the model's start to the last of them. In a
#'   model with [streams], every stratum is counted and every agent tested at each of them.
#' @param design For a model with streams, the counts and tests to draw: data as for [particle_filter()], whose values
#'   are not needed and from which streams may be left out. The epidemic runs to the last of its rows, of `times` and of
#'   any line list's `until`.
#' @param ... Not used.
#' @inheritParams particle_filter
#' @return A data frame with a row per epidemic and report time: `sim`, `time`, the reported `count`, the true `total`
#'   that it is a report of, and the number of agents in each state.
#'
#'   For a model with streams, a list with a data frame for each, which has a column `sim`. Its `summary()` is the
#'   number of agents in each state at each step, and `plot()` draws that.
#'
#'   One epidemic can be used as `counts` as it is. The attribute `trajectories` holds the states, by step, agent and
#'   epidemic.
#' @examples
#' model <- agent_model("sir", 200, initial = 0.02, observe = "incidence")
#' theta <- list(infection = 0, recovery = -1.5, reporting = 0.8)
#' weekly <- simulate(model, theta = theta, times = seq(7, 42, by = 7), seed = 1)
#' weekly
#' attr(weekly, "trajectories")[1:10, 1:6, 1]
#' @export
simulate.epismc_model <- function(object, nsim = 1, seed = NULL, theta, times = NULL, design = NULL, ...) {
  check_no_dots(...)
  if (takes_design(object, design)) {
    design <- simulation_design(object, times, design)
    thetas <- list(needed_parameters(object, theta, design)$theta)
    return(simulate_streams(object, design, thetas, resolve_seed(seed), check_whole(nsim)))
  }
  if (object$kind == "static") {
    times <- times %||% 0
  }
  simulate_plan(object, theta, new_schedule(object, times), nsim, seed)
}

simulate_plan <- function(object, theta, plan, nsim, seed) {
  found <- schedule_call("simulate", object, theta, plan, runs = check_whole(nsim), seed = resolve_seed(seed))
  rows <- rep(plan$due, nsim)
  epidemics <- data.frame(
    sim = rep(seq_len(nsim), each = length(plan$times)),
    time = rep(plan$times, nsim),
    count = as.integer(found$counts[rows]),
    total = as.integer(found$totals[rows])
  )
  codes <- matrix(found$trajectories, length(object$ids))[, rows, drop = FALSE]
  epidemics[object$state_order] <- state_totals(codes, object)
  structure(epidemics, trajectories = trajectory_array(found$trajectories, object, plan$clock, length(plan$due)))
}

# From states by agent and time.
state_totals <- function(codes, model) {
  total <- function(state) as.integer(colSums(codes == state_codes(model, state, "the states")))
  sapply(model$state_order, total, simplify = FALSE)
}

# The report times in order, and a flag for each step of whether it is one.
schedule_steps <- function(clock, times) {
  if (length(times) == 0) {
    abort("`times` is needed: the report times, such as 0:30")
  }
  place <- element_of("`times`")
  times <- as_times(times, place)
  clock <- started_clock(clock, times)
  steps <- to_steps(clock, times, place)
  refuse_any(duplicated(steps), shown_times(times), place, "the time", "which came before")
  list(clock = clock, times = to_times(clock, sort(steps)), due = 0:max(steps) %in% steps)
}

new_schedule <- function(model, times) {
  plan <- schedule_steps(model$clock, times)
  if (has_streams(model)) {
    return(c(plan, simulation_design(model, times, NULL)["timing"]))
  }
  # A short first window is what was asked for, unless it comes from a start that the user never chose.
  is_guessed <- is.null(model$clock$start) && is_date(plan$times)
  warn_of_data(new_problem(model, data = c(plan, list(counts = ifelse(plan$due & is_guessed, 0L, NA_integer_)))))
  plan
}

schedule_call <- function(task, model, theta, plan, ...) {
  problem <- new_problem(model, full_theta(model, theta), list(clock = plan$clock, timing = plan$timing))
  call_library(task, problem, schedule = as.raw(plan$due), ...)
}

#' The density of states and data, and of one step
#'
#' `log_density()` gives the joint log-probability of a trajectory and the data: the complete-data log density.
#' `transition_probabilities()` gives each agent's law one step after a given state of the population.
#'
#' @inheritParams particle_filter
#' @param trajectory A character matrix of states, with a row per step and a column per agent.
#' @param previous The agents' states one step before `time`, or `NULL` for the law at the start.
#' @param time The time of the new states. By default it is the first step, or the start if `previous` is `NULL`.
#' @param counts The data, as for [particle_filter()]. `transition_probabilities()` needs them only for a basis in
#'   `time`, such as a spline, which is fitted to their times.
#' @return `log_density()`: a number. `transition_probabilities()`: a matrix by agent and state.
#' @examples
#' model <- agent_model("sir", 3, initial = 0.5, infection = 0.6, recovery = 0.2)
#' states <- rbind(c("I", "S", "S"), c("I", "I", "S"))
#' log_density(model, c(1, 2), c(reporting = 0.9), states)
#' transition_probabilities(model, c(reporting = 0.9), previous = c("I", "S", "R"))
#' @export
log_density <- function(model, counts = NULL, theta = NULL, trajectory, tests = NULL) {
  data <- new_observations(model, counts, tests)
  problem <- problem_at(model, theta, data)
  call_library("log_density", problem, trajectory = trajectory_codes(trajectory, model, data))$value
}

#' @rdname log_density
#' @export
transition_probabilities <- function(model, theta, previous = NULL, time = NULL, counts = NULL) {
  data <- new_observations(model, counts, NULL, allow_empty = TRUE)
  step <- if (is.null(time)) as.integer(!is.null(previous)) else one_step(data$clock, time)
  if ((step == 0) != is.null(previous)) {
    abort("give `previous` for every time but the model's start")
  }
  codes <- if (step > 0) state_codes(model, in_agent_order(previous, model$ids, "`previous`"), "`previous`")
  problem <- problem_at(model, theta, reaching(data, model, step + 1))
  law_matrix(call_library("transition_probabilities", problem, time = step, previous = codes)$probabilities, model)
}

one_step <- function(clock, time) to_steps(clock, one_time(time, "`time`"), function(index) "`time`")
