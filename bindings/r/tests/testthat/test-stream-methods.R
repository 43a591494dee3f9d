test_that("densities, smoothers and filters agree with the sum over all histories", {
  model <- ward_model()
  expect_equal(log_density(model, ward_data, ward_theta, ward_histories$states[[1]]), log(ward_histories$chances[1]))
  expect_equal(unname(forward_backward(model, ward_data, ward_theta)$probabilities[, , "I"]), ward_infected)
  smoothed <- smooth_states(model, ward_data, ward_theta, samples = 2000, seed = 1)
  expect_within(smoothed$probabilities[, , "I"], ward_infected, 4 * 0.5 / sqrt(smoothed$ess))
  swept <- gibbs_states(model, ward_data, ward_theta, trajectories = 2000, seed = 1)
  expect_within(swept$probabilities[, , "I"], ward_infected, 4 * 0.5 / sqrt(2000))
  guide <- bif(model, ward_data, ward_theta, seed = 1)
  for (method in c("auto", "auxiliary", "bootstrap", "alive", "controlled")) {
    particles <- if (method == "bootstrap") 2e4 else 2000
    bif <- if (method == "controlled") guide
    estimate <- function(seed) logLik(ward_run(particles, method, seed, bif = bif, check = FALSE))
    expect_unbiased(estimate, ward_exact, 20)
  }
})

test_that("samplers and maxima find a stream's parameter", {
  # The likelihood is a polynomial of degree 2 in the sensitivity.
  at <- function(value) chance_of(ward_model(), ward_data, replace(ward_theta, "swab", value))
  curve <- solve(outer(1:3 / 4, 0:2, `^`), vapply(1:3 / 4, at, 0))
  posterior_mean <- sum(curve / 2:4) / sum(curve / 1:3)
  fit <- ward_fit(iterations = 4000)
  expect_equal(summary(fit)$parameter, "swab[sensitivity]")
  expect_mean(fit, posterior_mean)
  expect_mean(ward_fit(gibbs, 4000), posterior_mean)
  grid <- likelihood_grid(ward_model(), ward_data, ward_theta, list(swab = c(0.2, 0.7)), method = "exact")
  expect_equal(grid$log_likelihood[2], ward_exact)
  model <- halving(list(swab = test_of("I", specificity = 1)), 4)
  best <- maximum_likelihood(model, data.frame(time = 0, id = 1:4, positive = 1:4 > 1), method = "exact", seed = 1)
  expect_equal(coef(best), c("swab[sensitivity]" = 0.75), tolerance = 1e-3)
})

test_that("a filter online is the filter of all the data", {
  online <- filter_start(ward_model(), theta = ward_theta, seed = 1)
  for (day in 0:3) {
    online <- filter_observe(online, lapply(ward_data, function(rows) rows[rows$time == day, ]), until = day)
  }
  expect_identical(as.data.frame(online), as.data.frame(ward_run(method = "auxiliary", seed = 1, check = FALSE)))
  expect_equal(attr(logLik(online), "nobs"), 7)
  expect_refusal(filter_observe(online, ward_data), "row 1 of `cases`: the time is 1, but the filter has data up to 3")
  expect_refusal(filter_observe(online, list(), until = 4), "no entry for the stream \"cures\"")
})

test_that("simulated streams describe the simulated states, and can be read back", {
  streams <- list(
    ill = count_of("I", by = ~ward, reporting = 1),
    swab = test_of("R", 1, 1),
    cures = record_of("R", detection = 1)
  )
  model <- halving(streams, ward_agents)
  data <- simulate(model, times = c(1, 3), theta = NULL, seed = 3)
  states <- attr(data, "trajectories")[, , 1]
  expect_equal(data$ill$count, c(rowsum(t(states[c(2, 4), ] == "I") + 0, ward_agents$ward)))
  expect_equal(data$swab$positive, states[cbind(data$swab$time, data$swab$id)] == "R")
  stays <- colSums(states == "I")
  expect_equal(setNames(data$cures$time, data$cures$id), sort(stays[stays < 4]))
  expect_equal(summary(data)$I, unname(rowSums(states == "I")))
  expect_equal(log_density(model, data, NULL, states), log(0.5) * sum(pmin(stays, 3)))
  many <- simulate(model, 1000, 1, NULL, design = list(swab = data.frame(time = 2, id = "bo")))
  expect_follows(many$swab$positive, TRUE, 0.75)
  expect_refusal(chance_of(model, many), "several simulated epidemics")
})

test_that("a forecast has each stratum's own reports", {
  streams <- list(ill = count_of("I", by = ~ward, reporting = 1), cures = count_of(entering = "R", reporting = 0.5))
  data <- list(ill = data.frame(time = 2, ward = c("a", "b"), count = c(2, 0)), cures = data.frame(time = 2, count = 1))
  ahead <- predict(halving(streams, ward_agents), 2, counts = data, samples = 2000, seed = 1)
  expect_follows(ahead$paths[["ill[a]"]]["4", ], 0:2, dbinom(0:2, 2, 0.25))
  expect_equal(max(ahead$paths[["ill_total[b]"]]["3", ]), 0)
  expect_equal(rownames(ahead$paths$cures), c("2", "4"))
  expect_follows(ahead$paths$cures_total["4", ], 0:2, dbinom(0:2, 2, 0.75))
  expect_follows(ahead$paths$cures["4", ], 0:2, dbinom(0:2, 2, 0.375))
  expect_equal(unique(summary(ahead)$series), c("ill[a]", "ill[b]", "cures"))
})

test_that("results outlast a file, and print and plot", {
  fit <- through_a_file(ward_fit(iterations = 100))
  expect_identical(as.array(quietly(continue_chains(fit, 50))), as.array(ward_fit(iterations = 150)))
  expect_equal(simulate(fit, 2, seed = 1)$swab$id, rep(c("bo", "cy"), 2))
  expect_output(print(fit), "4 counts in cases, 2 tests in swab, 1 record in cures")
  expect_output(print(fit$model), "SIR model of 3 agents.*I -> R, rate 0.5.*entries into I, by ward")
  ahead <- predict(fit, 4, samples = 50, seed = 1)
  expect_output(print(ahead), "cases\\[b\\]")
  withr::local_pdf(NULL)
  for (drawn in list(ahead, simulate(fit, seed = 1), smooth_states(fit, samples = 50, seed = 1))) {
    expect_identical(plot(drawn), drawn)
    expect_equal(graphics::par("mfrow"), c(1, 1))
  }
  expect_refusal(plot(ahead, "cases[c]"), "not one of \"cases[a]\"")
})
