test_that("forward-backward is exact", {
  states <- forward_backward(small_model(), small_counts, small_theta, trajectories = 4000, seed = 1)
  exact <- small_exact()
  expect_equal(states$log_likelihood, exact$log_likelihood)
  expect_equal(states$probabilities[, , "I"], exact$infected, ignore_attr = TRUE)
  expect_equal(as.data.frame(states)$I, as.vector(exact$infected))
  expect_equal(summary(states)$I, rowSums(exact$infected))
  expect_within(rowMeans(states$trajectories == "I", dims = 2), exact$infected, 4 * 0.5 / sqrt(4000))
  expect_error(forward_backward(agent_model("sis", 100, 0.1, 0.1, 0.1), 1:3, c(reporting = 1)), class = "epismc_limit")
})

test_that("smoothing and Gibbs sampling agree with it", {
  exact <- small_exact()$infected
  smoothed <- smooth_states(small_model(), small_counts, small_theta, samples = 4000, trajectories = 3, seed = 1)
  expect_within(smoothed$probabilities[, , "I"], exact, 4 * 0.5 / sqrt(smoothed$ess))
  expect_equal(dim(smoothed$trajectories), c(5, 4, 3))
  run <- particle_filter(small_model(), small_counts, small_theta, seed = 1)
  expect_within(smooth_states(run, seed = 1)$probabilities[, , "I"], exact, 4 * 0.5 / sqrt(1000))
  sampled <- gibbs_states(small_model(), small_counts, small_theta, trajectories = 2000, seed = 1)
  expect_within(sampled$probabilities[, , "I"], exact, 4 * 0.5 / sqrt(2000))
})

test_that("trajectories go in as they came out", {
  model <- agent_model("sir", 2, c(0.5, 0.25), 0.6, 0.2)
  states <- rbind(c("I", "S"), c("R", "I"))
  expect_equal(log_density(model, c(1, 0), c(reporting = 0.9), states), log(0.5 * 0.75 * 0.9 * 0.2 * 0.3 * 0.1))
  expect_refusal(log_density(model, c(1, 0), c(reporting = 0.9), replace(states, 2, "E")), "the state is \"E\"")
  found <- find_trajectory(small_model(), small_counts, small_theta, seed = 1)
  moved <- gibbs_sweep(small_model(), small_counts, small_theta, found, gibbs_updates(0, 1, 0, 0, 4), seed = 1)
  expect_false(identical(found, moved))
  expect_gt(log_density(small_model(), small_counts, small_theta, moved), -Inf)
})

test_that("a simulation's table agrees with its trajectories", {
  model <- agent_model("sir", 200, 0.05, 0.6, 0.2, observe = "incidence")
  epidemics <- simulate(model, 2, seed = 1, theta = c(reporting = 1), times = c(14, 7))
  second <- epidemics[epidemics$sim == 2, ]
  expect_equal(second$time, c(7, 14))
  expect_equal(cumsum(second$count), 200 - second$S)
  expect_equal(second$I, unname(rowSums(attr(epidemics, "trajectories")[c("7", "14"), , 2] == "I")))
  expect_refusal(simulate(model, theta = c(reporting = 1), times = 0:3, days = 3), "unknown argument \"days\"")
})

test_that("equal agents reduce to counts", {
  model <- agent_model("sir", 5, 0.3, 0.6, 0.2)
  theta <- c(reporting = 0.8)
  expect_equal(count_log_likelihood(model, c(1, 2, 2), theta), exact_log_likelihood(model, c(1, 2, 2), theta))
  expect_equal(unlist(deterministic_shares(model, theta, 1)), c(time = 1, S = 0.574, I = 0.366, R = 0.06))
  large <- simulate_counts(agent_model("sir", 1e5, 0.3, 0.6, 0.2), theta, times = 1, seed = 1)
  expect_within(unlist(large[-1]) / 1e5, c(0.8 * 0.366, 0.574, 0.366, 0.06), 0.01)
  expect_refusal(count_log_likelihood(small_model(), 1, small_theta), "for agent 1 and")
})

test_that("the static model matches the binomial law", {
  survey <- static_model(30, 0.4)
  theta <- c(reporting = 0.5)
  exact <- dbinom(7, 30, 0.2, log = TRUE)
  expect_equal(static_log_likelihood(survey, 7, theta), exact)
  expect_within(static_log_likelihood(survey, 7, theta, "translated_poisson"), exact, 0.1)
  for (method in c("monte_carlo", "alive")) {
    expect_unbiased(function(seed) static_log_likelihood(survey, 7, theta, method, seed = seed), exact, runs = 50)
  }
  expect_equal(total_probabilities(survey, 7, theta)$probability, dbinom(0:30 - 7, 23, 0.25))
  for (sampler in c("exact", "swaps", "approximate")) {
    expect_within(mean(rowSums(sample_static(survey, 7, theta, 2000, sampler, seed = 1))), 7 + 23 / 4, 0.25)
  }
})
