#' Equal agents who all meet each other
#'
#' If agents do not differ and there is no network, only the number in each state matters. `count_log_likelihood()` is
#' then exact for SIS and SIR populations far larger than [exact_log_likelihood()] can serve. `simulate_counts()` costs
#' the same for any number of agents, and `deterministic_shares()` is the limit of very many.
#'
#' @inheritParams particle_filter
#' @inheritParams simulate.epismc_model
#' @return `count_log_likelihood()` gives a number. The others give a data frame with a row per time: `time`, then the
#'   reported `count` and the number in each state, or the share in each state.
#' @examples
#' model <- agent_model("sir", 100, initial = 0.05, infection = 0.6, recovery = 0.2)
#' counts <- simulate_counts(model, c(reporting = 0.8), times = 0:10, seed = 1)
#' count_log_likelihood(model, counts, c(reporting = 0.8))
#' deterministic_shares(model, c(reporting = 0.8), times = 0:10)
#' @export
count_log_likelihood <- function(model, counts, theta) exact_value("count_log_likelihood", model, counts, theta)

#' @rdname count_log_likelihood
#' @export
simulate_counts <- function(model, theta, times, seed = NULL) {
  plan <- new_schedule(check_model(model), times)
  found <- schedule_call("simulate_counts", model, theta, plan, seed = resolve_seed(seed))
  data.frame(
    time = plan$times,
    count = as.integer(found$counts[plan$due]),
    state_columns(as.integer(found$sizes), model, plan)
  )
}

#' @rdname count_log_likelihood
#' @export
deterministic_shares <- function(model, theta, times) {
  plan <- new_schedule(check_model(model), times)
  theta <- needed_parameters(model, theta)$theta
  data.frame(
    time = plan$times,
    state_columns(schedule_call("deterministic_shares", model, theta, plan)$shares, model, plan)
  )
}

state_columns <- function(values, model, plan) {
  by_step <- matrix(values, ncol = length(model$states), byrow = TRUE, dimnames = list(NULL, model$states))
  by_step[plan$due, model$state_order, drop = FALSE]
}
