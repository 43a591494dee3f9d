long_series <- function() {
  model <- agent_model("sis", 60, initial = 0.2, infection = 0.6, recovery = 0.3)
  list(model = model, counts = simulate(model, theta = c(reporting = 0.8), times = 0:199, seed = 1))
}

test_that("a poor run warns wherever it is used, and says so when printed", {
  case <- long_series()
  poor <- function(fun, ...) fun(case$model, case$counts, ..., method = "auxiliary", particles = 2, seed = 1)
  expect_warning(run <- poor(particle_filter, c(reporting = 0.8)), "more particles", class = "epismc_poor_filter")
  expect_identical(summary(run)$warning, "noisy")
  expect_warning(states <- smooth_states(run, samples = 100, seed = 1), "worth only", class = "epismc_low_ess")
  expect_warning(ahead <- predict(run, samples = 100, seed = 1), "worth only", class = "epismc_low_ess")
  expect_warning(best <- poor(maximum_likelihood, c(reporting = 0.8), rounds = 2), class = "epismc_poor_filter")
  expect_false(best$converged)
  for (result in list(run, summary(run), states, ahead, best)) {
    expect_output(print(result), "warning +The")
  }
  expect_warning(grid <- poor(likelihood_grid, grid = list(reporting = c(0.7, 0.8))), "2 of the grid's 2 points")
  expect_identical(attr(grid, "diagnostics")$warning, rep("noisy", 2))
  fit_poorly <- function() poor(pmmh, iterations = 50, chains = 1, start = c(reporting = 0.8))
  expect_s3_class(tryCatch(fit_poorly(), warning = identity), "epismc_poor_filter")
})

test_that("a good run is quiet, and its check leaves the estimate alone", {
  case <- long_series()
  expect_silent(run <- particle_filter(case$model, case$counts, c(reporting = 0.8), particles = 32, seed = 1))
  exact <- count_log_likelihood(case$model, case$counts, c(reporting = 0.8))
  expect_lt(abs(run$log_likelihood - exact), 4 * sqrt(summary(run)$variance))
  unchecked <- particle_filter(case$model, case$counts, c(reporting = 0.8), particles = 32, seed = 1, check = FALSE)
  expect_identical(unchecked$log_likelihood, run$log_likelihood)
  expect_identical(expect_silent(predict(run, samples = 50, seed = 1))$warning, NA_character_)
  expect_silent(likelihood_grid(case$model, case$counts, grid = list(reporting = c(0.7, 0.8)), seed = 1))
})

test_that("impossible data are explained with the user's dates and ids", {
  model <- agent_model("sir", data.frame(id = letters[1:5]), initial = 0.3)
  counts <- data.frame(date = as.Date("2024-03-01") + 0:2, count = c(1, 70, 2))
  theta <- list(infection = 0, recovery = 0, reporting = 0.8)
  why <- "time 2024-03-02: .*the count is 70, but the infectious agents can be at most 5"
  expect_warning(particle_filter(model, counts, theta, seed = 1), why, class = "epismc_zero_likelihood")
  expect_warning(exact_log_likelihood(model, counts, theta), why)
  expect_warning(likelihood_grid(model, counts, theta, list(reporting = c(0.5, 0.6)), seed = 1), why)
  for (fit in list(pmmh, gibbs, maximum_likelihood)) {
    expect_error(fit(model, counts, seed = 1), why)
  }
  for (at_theta in list(forward_backward, smooth_states, choose_particles, gibbs_states)) {
    expect_error(at_theta(model, counts, theta, seed = 1), why)
  }
  tests <- data.frame(time = 0:2, id = "c", positive = c(TRUE, FALSE, TRUE), sensitivity = 1, specificity = 1)
  expect_error(pmmh(model, tests = tests, seed = 1), "time 2: .*the positive test of agent c")
})
