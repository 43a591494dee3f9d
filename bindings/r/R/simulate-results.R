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
  plan <- new_schedule(model, times)
  epidemics <- if (inherits(object, "epismc_fit")) {
    posterior_epidemics(object, model, plan, nsim, seed)
  } else {
    simulate_plan(model, object$theta, plan, nsim, seed)
  }
  if (!is.null(object$unset)) {
    warn_of_input(paste("`count` is NA, as these data had no counts: to simulate reports,", unset_advice(object$unset)))
    epidemics$count <- NA_integer_
  }
  epidemics
}

posterior_epidemics <- function(object, model, plan, nsim, seed) {
  draws <- matrix(check_has_draws(object)$draws, ncol = sum(!object$is_fixed))
  uniforms <- matrix(call_library("uniform", draws = 2 * check_whole(nsim), seed = resolve_seed(seed))$values, 2)
  epidemics <- lapply(seq_len(nsim), function(sim) {
    theta <- replace(object$theta, !object$is_fixed, draws[1 + floor(uniforms[1, sim] * nrow(draws)), ])
    replace(simulate_plan(model, theta, plan, 1, floor(uniforms[2, sim] * 2^53)), "sim", sim)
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
