# Opens the R objects that a released package saved, checks that they are whole, and goes on with them.
#   Rscript tests/saved_objects/check.R tests/fixtures/r-VERSION

library(epismc)
library(testthat)
source("tests/saved_objects/values.R")
folder <- commandArgs(trailingOnly = TRUE)
pdf(NULL)

opened <- function(name) readRDS(file.path(folder, paste0(name, ".rds")))
expected <- opened("expected")

# A name starts with that of its problem.
problem_of <- function(name) {
  problem <- sub("-.*", "", name)
  c(expected$problems[[problem]], list(model = opened(paste0(problem, "-model"))))
}

# The runs are short, so warnings about their accuracy are due.
for_each <- function(class, what, check) {
  names <- Filter(function(name) inherits(opened(name), class), names(expected$values))
  stopifnot(length(names) > 0)
  for (name in names) {
    test_that(paste(name, what), {
      suppressWarnings(check(opened(name), problem_of(name), expected$values[[name]]))
    })
  }
}

expect_exact <- function(run, problem) {
  error <- sqrt(summary(run)$variance)
  testthat::expect_lt(error, 0.25)
  testthat::expect_lt(abs(as.double(logLik(run)) - problem$exact), 4.5 * error)
}

expect_possible <- function(trajectory, problem, theta) {
  testthat::expect_true(is.finite(log_density(problem$model, problem$counts, theta, trajectory, problem$tests)))
}

results <- paste0("epismc_", c("filter", "fit", "grid", "maximum", "forecast", "states"))

for_each(c(results, "epismc_model", "epismc_bif"), "holds its values, and prints", function(object, problem, values) {
  expect_equal(values_of(object)[names(values)], values[names(values)], tolerance = 1e-12)
  expect_output(print(object))
})

for_each(results, "has a summary and a plot", function(object, problem, values) {
  expect_output(print(summary(object)))
  expect_no_error(plot(object))
})

for_each("epismc_model", "has the same likelihood", function(model, problem, values) {
  expect_equal(exact_log_likelihood(model, problem$counts, problem$theta, problem$tests), problem$exact)
  expect_exact(particle_filter(model, problem$counts, problem$theta, 1000, tests = problem$tests, seed = 1), problem)
  times <- if (is.data.frame(problem$counts)) problem$counts$date else 0:3
  expect_equal(simulate(model, seed = 1, theta = problem$theta, times = times)$time, times)
})

for_each("epismc_filter", "goes on to the exact likelihood", function(run, problem, values) {
  run <- filter_step(run, 5)
  expect_identical(head(as.data.frame(run)$increment, length(values$increment)), values$increment)
  expect_exact(run, problem)
  expect_s3_class(predict(run, horizon = 2, samples = 20, seed = 1), "epismc_forecast")
})

for (name in c("rich-midway", "rich-history")) {
  test_that(paste(name, "has its history"), {
    run <- suppressWarnings(filter_step(opened(name), 5))
    expect_possible(suppressWarnings(sample_trajectories(run, seed = 1))[, , 1], problem_of(name), coef(run))
  })
}

for_each("epismc_bif", "guides a filter", function(guide, problem, values) {
  run <- particle_filter(problem$model, problem$counts, problem$theta, 1000,
    tests = problem$tests, bif = guide, seed = 1
  )
  expect_exact(run, problem)
})

for_each("epismc_fit", "goes on, with states and forecasts", function(fit, problem, values) {
  longer <- continue_chains(fit, 40)
  draws <- as.array(longer)
  expect_equal(dim(draws), dim(values$draws) + c(40, 0, 0))
  expect_identical(unname(draws[1:20, , , drop = FALSE]), unname(values$draws))
  expect_false(identical(draws[20, , ], draws[60, , ]))
  for (chains in list(fit, longer)) {
    theta <- replace(coef(chains), dimnames(draws)[[3]], draws[1, 1, ])
    expect_possible(sample_trajectories(chains, 1)[, , 1], problem, theta)
    expect_s3_class(predict(chains, horizon = 2, samples = 20, seed = 1), "epismc_forecast")
    expect_s3_class(smooth_states(chains, samples = 20, seed = 1), "epismc_states")
  }
})

for_each("epismc_maximum", "forecasts", function(best, problem, values) {
  expect_s3_class(predict(best, horizon = 2, samples = 20, seed = 1), "epismc_forecast")
})
