#' One time point: the static model
#'
#' Agents are infectious independently, and one count is reported. Estimate the parameters with [pmmh()] or [gibbs()].
#'
#' @inheritParams agent_model
#' @inheritParams particle_filter
#' @param initial Each agent's probability of being infectious: a one-sided formula, or numbers.
#' @param model A result of `static_model()`. For any other model, its law at the start is used.
#' @param count The reported count.
#' @param method `"exact"`; `"translated_poisson"`, an approximation; `"monte_carlo"`, the mean over simulated
#'   populations; or `"alive"`, which simulates until enough of them can give the count. The last two are unbiased.
#' @param particles The number of populations, for those two.
#' @param max_attempts The most populations that the alive estimator simulates.
#' @param n The number of draws.
#' @param sampler `"exact"`; `"swaps"`, which draws the true count exactly and the agents by a Markov chain; or
#'   `"approximate"`, which also takes the count from the translated Poisson law.
#' @param sweeps The length of that chain.
#' @return
#' * `static_model()`: a model.
#' * `static_log_likelihood()`: a number.
#' * `total_probabilities()`: a data frame of each true `total` and its `probability` given the report.
#' * `sample_static()`: a logical matrix by draw and agent, of who is infectious given the report.
#' @examples
#' survey <- static_model(data.frame(w = qnorm(ppoints(200), 4)), ~ 0 + w)
#' theta <- list(initial = 0.3, reporting = 0.8)
#' static_log_likelihood(survey, 125, theta)
#' static_log_likelihood(survey, 125, theta, "translated_poisson")
#' plot(total_probabilities(survey, 125, theta), type = "h")
#' rowSums(sample_static(survey, 125, theta, n = 5, seed = 1))
#' @export
static_model <- function(agents, initial = ~1, family = "binomial", id = NULL) {
  population <- new_population(agents, id)
  new_model(
    "static",
    population$ids,
    new_clock(),
    "prevalence",
    family,
    NULL,
    list(
      states = c("S", "I"),
      state_order = c("S", "I"),
      rates = list(initial = new_rate(initial, "initial", population))
    )
  )
}

static_call <- function(task, model, count, theta, ...) {
  call_library(task, new_problem(model, full_theta(check_model(model), theta)), count = check_count(count), ...)
}

#' @rdname static_model
#' @export
static_log_likelihood <- function(
  model,
  count,
  theta,
  method = "exact",
  particles = 128,
  seed = NULL,
  max_attempts = 1e7
) {
  method <- check_choice(method, enumerations$estimator)
  likelihood <- static_settings(method, check_whole(particles), list(max_attempts = max_attempts))
  seed <- if (method %in% c("monte_carlo", "alive")) resolve_seed(seed) else 0
  value <- static_call("static_log_likelihood", model, count, theta, likelihood = likelihood, seed = seed)$value
  if (value == -Inf) {
    data <- new_observations(model, count, NULL)
    warn_zero(impossibility(model, needed_parameters(model, theta, data)$theta, data))
  }
  value
}

#' @rdname static_model
#' @export
total_probabilities <- function(model, count, theta) {
  probabilities <- static_call("static_total_probabilities", model, count, theta)$probabilities
  data.frame(total = seq_along(probabilities) - 1L, probability = probabilities)
}

#' @rdname static_model
#' @export
sample_static <- function(model, count, theta, n = 1, sampler = "exact", sweeps = 20, seed = NULL) {
  found <- static_call(
    "static_sample",
    model,
    count,
    theta,
    draws = check_whole(n),
    sampler = to_code(check_option(sampler, "sampler"), "sampler"),
    sweeps = check_whole(sweeps),
    seed = resolve_seed(seed)
  )
  labels <- list(draw = NULL, agent = id_labels(model$ids))
  matrix(as.logical(found$agents), ncol = length(model$ids), byrow = TRUE, dimnames = labels)
}
