dated <- data.frame(time = as.Date("2024-01-01") + 0:4, count = small_counts)

# The limits of the axes that a plot drew.
limits_of <- function(code) {
  withr::local_pdf(NULL)
  layout <- graphics::par("mfrow", "mar")
  testthat::expect_silent(code)
  testthat::expect_equal(graphics::par("mfrow", "mar"), layout)
  graphics::par("usr")
}

test_that("plots over time cover the user's dates", {
  run <- particle_filter(small_model(), dated, small_theta, seed = 1)
  for (type in c("fit", "ess", "agents")) {
    expect_within(limits_of(plot(run, type, samples = 20))[1:2], as.double(range(dated$time)), 1.5)
  }
  ahead <- predict(run, horizon = 10, samples = 20, seed = 1)
  expect_gt(limits_of(plot(ahead, "S"))[2], as.double(as.Date("2024-01-15")))
  expect_equal(limits_of(plot(ahead, ylim = c(0, 50), yaxs = "i", main = "Mine"))[3:4], c(0, 50))
})

test_that("fits, grids and single points can be plotted", {
  fit <- small_fit(100, fixed = NULL, method = "exact")
  expect_gte(limits_of(plot(fit))[2], 100)
  expect_gte(limits_of(plot(fit, "reproduction"))[2], 4)
  expect_gte(limits_of(plot(fit, "fit", samples = 20))[4], 3)
  for (grid in list(list(reporting = 0:4 / 4), list(reporting = c(0, 0.3, 1), recovery = 1:2))) {
    expect_gte(limits_of(plot(likelihood_grid(small_model(), dated, small_theta, grid, method = "exact")))[2], 1)
  }
  one <- particle_filter(agent_model("sis", 1, 0.5, 0.5, 0.5), 1, c(reporting = 1), seed = 1)
  for (type in c("fit", "ess", "agents")) {
    expect_gte(limits_of(plot(one, type, samples = 20))[4], 1)
  }
})

test_that("objects print what a user needs", {
  model <- small_model(network = list(pairs = data.frame(from = 1:3, to = 2:4), all = NULL))
  expect_output(print(model), "SIS model of 4 agents.*pairs +3 edges.*contact\\[all\\]")
  run <- particle_filter(small_model(), dated, small_theta, seed = 1)
  expect_output(print(run), paste0("4 counts, over the times 2024-01-01 to 2024-01-05.*", round(logLik(run), 3)))
  expect_output(print(summary(run)), "lowest ESS .* at time 2024-01-0")
  expect_output(print(filter_start(small_model(), theta = small_theta)), "none yet")
  expect_output(print(small_fit(100, particles = 8)), "PMMH.*4 chains of 100 draws.*infection\\[w\\] = 1.*rhat")
  expect_output(print(predict(run, 2, samples = 20)), "Forecast.*2024-01-07")
  expect_output(print(smooth_states(run, samples = 20)), "5 times by 4 agents by 2 states")
  expect_output(print(prior_beta(8, 2)), "prior_beta(8, 2)", fixed = TRUE)
})
