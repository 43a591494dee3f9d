#' The mean stay in each state
#'
#' The mean time from entering a state to leaving it, in the model's units of time, with nobody infectious. Agents move
#' in whole steps, and through one stage in each, so this is longer than `1 / rate`.
#'
#' @inheritParams reproduction_numbers
#' @param x A fit, for which the posterior medians are used; a result of [particle_filter()] or [maximum_likelihood()];
#'   or a model.
#' @param time The time whose rates count. By default it is the start.
#' @return A matrix by agent and state. A stay without an exit is infinite.
#' @examples
#' model <- state_model(
#'   list(infection = infection("S", "I", 1), recovery = transition("I", "R", ~age, stages = 3)),
#'   data.frame(age = c(-1, 0, 1)),
#'   initial = list(I = 0.1)
#' )
#' mean_stays(model, list(recovery = c(log(1 / 5), -0.2)))
#' @export
mean_stays <- function(x, theta = NULL, time = NULL, counts = NULL) {
  source <- new_source(x, counts, theta, NULL, needs_data = FALSE)
  step <- if (is.null(time)) 0 else one_step(source$data$clock, time)
  stays_at(source, step)
}

stays_at <- function(result, step) {
  theta <- if (inherits(result, "epismc_fit")) median_theta(result) else result$theta
  problem <- new_problem(result$model, theta, reaching(result$data, result$model, step + 1))
  law_matrix(call_library("mean_stays", problem, time = step)$stays, result$model)
}

# Where a stay has stages or a law, 1 / rate is far from its mean. NULL if none has.
describe_stays <- function(result) {
  staged <- unique(unlist(lapply(Filter(has_stages, result$model[["transitions"]]), `[[`, "from")))
  if (length(staged) > 0) {
    stays <- stays_at(result, 0)
    toString(paste(apply(stays[, staged, drop = FALSE], 2, span_text), "in", staged))
  }
}
