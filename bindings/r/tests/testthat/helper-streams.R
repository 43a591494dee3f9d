# Agents who start in I and leave it for R with probability 1/2 in each step.
halving <- function(observe, agents = 1, rate = log(2), ...) {
  state_model(list(cure = transition("I", "R", rate)), agents, observe = observe, ...)
}

chance_of <- function(model, data, theta = NULL) exp(exact_log_likelihood(model, data, theta))

# Each agent's hazard out of I in the step from `time`.
cure_hazards <- function(model, theta, time, ...) {
  previous <- rep("I", length(model$ids))
  unname(-log(transition_probabilities(model, theta, previous, time + 1, ...)[, "I"]))
}

ward_agents <- data.frame(id = c("ann", "bo", "cy"), ward = c("a", "b", "a"), w = c(-1, 0, 1))

ward_model <- function(rate = ~ w + time, ...) {
  state_model(
    list(infection = infection("S", "I", rate), cure = transition("I", "R", 0.5)),
    ward_agents,
    initial = list(I = 0.4),
    observe = list(
      cases = count_of(entering = "I", by = ~ward),
      swab = test_of("I", specificity = 0.9),
      cures = record_of("R", detection = 0.6)
    ),
    ...
  )
}
ward_theta <- list(infection = c(0.2, 0.5, -0.3), cases = c(reporting = 0.8), swab = c(sensitivity = 0.7))
ward_data <- list(
  cases = data.frame(time = c(1, 2, 3, 3), ward = c("a", "b", "a", "b"), count = c(1, 1, 0, 0)),
  swab = data.frame(time = c(1, 3), id = c("bo", "cy"), positive = c(FALSE, TRUE)),
  cures = data.frame(id = "ann", time = 2)
)

# Every possible history of the ward model, by time and agent, and its joint probability with the data.
ward_histories <- local({
  states <- c("S", "I", "R")
  paths <- as.matrix(expand.grid(rep(list(1:3), 4)))
  paths <- paths[paths[, 1] < 3 & apply(paths, 1, function(path) all(diff(path) %in% 0:1)), ]
  choices <- expand.grid(rep(list(seq_len(nrow(paths))), 3))
  histories <- apply(choices, 1, function(own) t(paths[own, ]), simplify = FALSE)
  joint <- function(x) {
    chance <- prod(ifelse(x[1, ] == 2, 0.4, 0.6))
    for (step in 1:3) {
      force <- exp(0.2 + 0.5 * c(-1, 0, 1) - 0.3 * (step - 1)) * mean(x[step, ] == 2)
      leaves <- 1 - exp(-ifelse(x[step, ] == 1, force, ifelse(x[step, ] == 2, 0.5, 0)))
      chance <- chance * prod(ifelse(x[step + 1, ] > x[step, ], leaves, 1 - leaves))
    }
    entries <- function(state) x == state & rbind(0, x[-4, ]) != state
    new <- entries(2)
    totals <- c(sum(new[1:2, -2]), sum(new[1:3, 2]), sum(new[3:4, -2]), new[4, 2])
    swabs <- ifelse(x[2, 2] == 2, 0.3, 0.9) * ifelse(x[4, 3] == 2, 0.7, 0.1)
    records <- entries(3)[3, 1] * 0.6 * 0.4^(sum(entries(3)) - 1)
    chance * prod(dbinom(c(1, 1, 0, 0), totals, 0.8)) * swabs * records
  }
  chances <- vapply(histories, joint, 0)
  list(states = lapply(histories[chances > 0], function(x) matrix(states[x], 4)), chances = chances[chances > 0])
})
ward_exact <- log(sum(ward_histories$chances))
ward_infected <- with(ward_histories, Reduce(`+`, Map(function(x, chance) (x == "I") * chance, states, chances)))
ward_infected <- ward_infected / exp(ward_exact)

ward_chance <- function(..., model = ward_model()) {
  exact_log_likelihood(model, replace(ward_data, ...names(), list(...)), ward_theta)
}
ward_run <- function(...) particle_filter(ward_model(), ward_data, ward_theta, ...)
ward_fit <- function(sampler = pmmh, iterations = 1500, ...) {
  fixed <- ward_theta[1:2]
  suppressWarnings(
    classes = "epismc_convergence",
    sampler(ward_model(), ward_data, iterations, chains = 2, warmup = 200, fixed = fixed, seed = 1, ...)
  )
}
