#' Sample the agents' states by Markov chain Monte Carlo
#'
#' `gibbs_states()` finds a possible trajectory and runs a Gibbs sampler from it, at fixed parameters.
#' `find_trajectory()` and `gibbs_sweep()` are its two parts, for use in a sampler of your own.
#'
#' @inheritParams particle_filter
#' @param trajectories The number of trajectories to return.
#' @param warmup The sweeps to discard at the start.
#' @param thin The sweeps from one returned trajectory to the next.
#' @param updates A result of `gibbs_updates()`.
#' @param trajectory A possible trajectory: a character matrix of states by step and agent.
#' @param single_site,block,swap,resimulate Each sweep is of one kind, drawn in proportion to these weights. It redraws
#'   each agent's state at each time; or redraws the whole histories of blocks of agents; or lets pairs of agents trade
#'   places; or proposes a fresh simulation from a random time on.
#' @param block_size The agents in a block, from 1 to 10. The cost grows exponentially with it.
#' @return `gibbs_states()` gives an object like that of [smooth_states()], with probabilities from all sweeps after
#'   warm-up. `find_trajectory()` and `gibbs_sweep()` give a trajectory.
#' @examples
#' model <- agent_model("sir", 6, initial = 0.2, infection = 0.7, recovery = 0.2)
#' counts <- c(1, 2, 2, 3, 2)
#' summary(gibbs_states(model, counts, c(reporting = 0.9), seed = 1))
#' states <- find_trajectory(model, counts, c(reporting = 0.9), seed = 1)
#' gibbs_sweep(model, counts, c(reporting = 0.9), states, gibbs_updates(swap = 0), seed = 2)
#' @export
gibbs_states <- function(
  model,
  counts = NULL,
  theta = NULL,
  trajectories = 100,
  warmup = 200,
  thin = 10,
  updates = gibbs_updates(),
  seed = NULL,
  tests = NULL
) {
  data <- new_observations(model, counts, tests)
  found <- call_library(
    "gibbs_states",
    problem_at(model, theta, data),
    updates = check_updates(updates),
    draws = check_whole(trajectories),
    warmup = check_whole(warmup, 0),
    thin = check_whole(thin),
    seed = resolve_seed(seed)
  )
  new_states(found, model, data)
}

#' @rdname gibbs_states
#' @export
find_trajectory <- function(model, counts = NULL, theta = NULL, seed = NULL, tests = NULL) {
  data <- new_observations(model, counts, tests)
  found <- call_library(
    "find_trajectory",
    problem_at(model, theta, data),
    seed = resolve_seed(seed)
  )
  trajectory_matrix(found$trajectory, model, data$clock, step_count(data))
}

#' @rdname gibbs_states
#' @export
gibbs_sweep <- function(
  model,
  counts = NULL,
  theta = NULL,
  trajectory,
  updates = gibbs_updates(),
  seed = NULL,
  tests = NULL
) {
  data <- new_observations(model, counts, tests)
  found <- call_library(
    "gibbs_sweep",
    problem_at(model, theta, data),
    trajectory = trajectory_codes(trajectory, model, data),
    updates = check_updates(updates),
    seed = resolve_seed(seed)
  )
  trajectory_matrix(found$trajectory, model, data$clock, step_count(data))
}

#' @rdname gibbs_states
#' @export
gibbs_updates <- function(single_site = 1, block = 1, swap = 1, resimulate = 0.25, block_size = 3) {
  structure(
    class = "epismc_updates",
    list(
      single_site = check_number(single_site),
      block = check_number(block),
      swap = check_number(swap),
      resimulate = check_number(resimulate),
      block_size = check_whole(block_size)
    )
  )
}

check_updates <- function(updates) check_class(updates, "epismc_updates", "gibbs_updates()")
