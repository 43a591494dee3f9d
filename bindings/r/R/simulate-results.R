#' Simulate new epidemics from a result
#'
#' Each epidemic starts afresh and ignores the data, which makes these a check of the model. For a fit, each has its own
#' draw of the parameters. To go on from the data, use [predict()][predict.epismc_fit].
#'
#' @param object A result of [pmmh()], [gibbs()], [particle_filter()] or [maximum_likelihood()].
#' @param times The report times. By default they are those of the data, as is the `design`.
#' @inheritParams simulate.epismc_model
#' @return As for [a model][simulate.epismc_model].
#' @examples
#' model <- agent_model("sis", 5, initial = 0.3, infection = 0.6, recovery = 0.3)
#' fit <- pmmh(model, c(1, 2, 2, 3), iterations = 2000, method = "exact", seed = 1)
#' simulate(fit, nsim = 2, seed = 1)
#' @export
simulate.epismc_fit <- function(object, nsim = 1, seed = NULL, times = NULL, design = NULL, ...) {
  check_no_dots(...)
  model <- object$model
  if (takes_design(model, design)) {
    design <- simulation_design(model, times, design, object$data)
    calls <- simulation_calls(object, nsim, seed)
    return(without_unset(simulate_streams(model, design, calls$thetas, calls$seeds, calls$runs), object))
  }
  model$clock <- object$data$clock
  times <- times %||% observation_times(object$data)[object$data$due | !any(object$data$due)]
  plan <- new_schedule(model, times)
  calls <- simulation_calls(object, nsim, seed)
  epidemics <- bound_epidemics(Map(simulate_plan, list(model), calls$thetas, list(plan), calls$runs, calls$seeds), nsim)
  if (!is.null(object$unset)) {
    warn_of_input(paste("`count` is NA, as these data had no counts: to simulate reports,", unset_advice(object$unset)))
    epidemics$count <- NA_integer_
  }
  epidemics
}

# The `thetas` and `seeds` of the calls to the library, and the `runs` in each.
simulation_calls <- function(result, nsim, seed) {
  if (!inherits(result, "epismc_fit")) {
    return(list(thetas = list(result$theta), seeds = resolve_seed(seed), runs = check_whole(nsim)))
  }
  draws <- matrix(check_has_draws(result)$draws, ncol = sum(!result$is_fixed))
  uniforms <- matrix(call_library("uniform", draws = 2 * check_whole(nsim), seed = resolve_seed(seed))$values, 2)
  theta <- function(uniform) replace(result$theta, !result$is_fixed, draws[1 + floor(uniform * nrow(draws)), ])
  list(thetas = lapply(uniforms[1, ], theta), seeds = floor(uniforms[2, ] * 2^53), runs = 1)
}

bound_epidemics <- function(epidemics, nsim) {
  states <- lapply(epidemics, attr, "trajectories")
  table <- do.call(rbind, epidemics)
  table$sim <- rep(seq_len(nsim), each = nrow(table) / nsim)
  structure(table, trajectories = array(unlist(states), c(dim(states[[1]])[1:2], nsim), dimnames(states[[1]])))
}

# Values that were drawn with a stand-in for a parameter mean nothing.
without_unset <- function(simulation, result) {
  for (stream in result$model$streams) {
    unset <- intersect(stream_parameters(stream, result$model), result$unset)
    frame <- simulation[[stream$name]]
    if (length(unset) > 0 && nrow(frame) > 0) {
      warn_of_input(paste0("`", stream$name, "` is NA, as it had no data: to simulate it, ", unset_advice(unset)))
      simulation[[stream$name]][[ncol(frame)]][] <- NA
    }
  }
  simulation
}

#' @rdname simulate.epismc_fit
#' @export
simulate.epismc_filter <- simulate.epismc_fit

#' @rdname simulate.epismc_fit
#' @export
simulate.epismc_maximum <- simulate.epismc_fit
