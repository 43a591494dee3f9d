model <- agent_model("sis", 4, initial = 0.3, recovery = 0.2, family = "negative_binomial")
theta <- list(infection = 0)
with_results_of <- function(positive) {
  tests <- data.frame(time = 1:3, id = 1:3, sensitivity = c(0.9, NA, 0.9), specificity = 0.95)
  replace(tests, "positive", list(positive))
}
tests <- with_results_of(c(TRUE, NA, FALSE))
expected <- exact_log_likelihood(model, NULL, c(theta, reporting = 1, dispersion = 3), tests[-2, ])
likelihood <- function(positive) exact_log_likelihood(model, theta = theta, tests = with_results_of(positive))

test_that("results are read from words, and a missing one is no test", {
  forms <- list(c(1, NA, 0), c("Positive ", "", "NEG"), factor(c("yes", NA, "no")), c("+", "n/a", "-"))
  for (positive in forms) {
    expect_equal(likelihood(positive), expected)
  }
  expect_refusal(likelihood(c("pos", "pending", "neg")), "row 2 of `tests`: `positive` is \"pending\"")
  expect_refusal(likelihood(c("pos", "-", "neg")), "negative or no result")
  expect_refusal(likelihood(c(1, NA, 2)), "row 3 of `tests`: `positive` is 2")
  expect_refusal(likelihood(NA), "no data")
  expect_refusal(exact_log_likelihood(model, NULL, theta, replace(tests, "id", list(c(1, 2, 9)))), "row 3 of `tests`")
})

test_that("a result's label outranks its code", {
  skip_if_not_installed("haven")
  expect_equal(likelihood(haven::labelled(c(2, 9, 1), c(Negative = 1, Positive = 2, Missing = 9))), expected)
  expect_equal(likelihood(haven::labelled(c(0, haven::tagged_na("a"), 1), c(positive = 0, negative = 1))), expected)
  expect_equal(likelihood(haven::labelled_spss(c(1, 9, 0), c(ill = 1, well = 0), na_values = 9)), expected)
  expect_refusal(likelihood(haven::labelled(c(1, NA, 0), c(Inconclusive = 0))), "row 3 of `tests`")
})

test_that("tests alone need no reporting rate", {
  run <- particle_filter(model, theta = theta, tests = tests, particles = 2000, seed = 1)
  expect_within(as.double(logLik(run)), expected, 0.1)
  expect_equal(coef(run), c("infection[(Intercept)]" = 0))
  expect_equal(attr(logLik(run), "df"), 1)
  expect_equal(forward_backward(model, theta = theta, tests = tests)$log_likelihood, expected)
  grid <- likelihood_grid(model, grid = list(infection = 0:1), tests = tests, method = "exact")
  expect_equal(grid$log_likelihood[1], expected)
  states <- find_trajectory(model, theta = theta, tests = tests, seed = 1)
  states <- gibbs_sweep(model, theta = theta, trajectory = states, tests = tests, seed = 1)
  expect_lt(log_density(model, theta = theta, trajectory = states, tests = tests), expected)
  expect_equal(reproduction_numbers(model, theta)$estimate, rep(2.5, 4))
  expect_refusal(exact_log_likelihood(model, 1, theta, tests), "no value for \"reporting\"")
  expect_refusal(filter_observe(filter_start(model, NULL, theta, tests = tests), 1), "counts need \"reporting\"")
})

test_that("a parameter that no datum touches is estimated only if it has a prior", {
  fitted <- function(sampler, ...) quietly(sampler(model, tests = tests, seed = 1, ...))
  for (fit in list(fitted(pmmh, iterations = 50), fitted(gibbs, iterations = 50), fitted(maximum_likelihood))) {
    expect_equal(summary(fit)$parameter, "infection[(Intercept)]")
    expect_named(coef(fit), "infection[(Intercept)]")
    expect_false(any(grepl("reporting", capture.output(fit))))
  }
  fit <- fitted(pmmh, iterations = 50, priors = list(reporting = prior_beta(8, 2)))
  expect_equal(summary(fit)$parameter, c("infection[(Intercept)]", "reporting"))
})

test_that("no report is made up without a reporting rate", {
  run <- particle_filter(model, theta = theta, tests = tests, seed = 1)
  ahead <- predict(run, 2, samples = 20, seed = 1)
  expect_named(ahead$paths, c("total", "new_cases", "S", "I"))
  expect_equal(summary(ahead)[c("series", "time")], data.frame(series = "total", time = 4:5))
  expect_output(print(ahead), "reports +none")
  withr::local_pdf(NULL)
  expect_silent(plot(ahead))
  expect_equal(expect_suspect(simulate(run, seed = 1), "give reporting and dispersion")$count, rep(NA_integer_, 4))
  given <- predict(model, 2, theta = c(theta, reporting = 1, dispersion = 3), tests = tests, samples = 20, seed = 1)
  expect_equal(dim(given$paths$reported), c(6, 20))
})

test_that("impossible data are named in the user's terms", {
  model <- agent_model("sir", data.frame(id = c("ann", "bo")), c(0, 1), 0, 0)
  dates <- c("2024-03-03", "2024-03-01")
  tests <- data.frame(date = dates, id = "ann", positive = 1:0, sensitivity = 1, specificity = 1)
  named <- "2024-03-03.*the positive test of agent ann"
  expect_warning(exact_log_likelihood(model, tests = tests), named)
  expect_warning(run <- particle_filter(model, tests = tests, seed = 1), named)
  expect_error(predict(run), named)
  expect_warning(exact_log_likelihood(model, c(1, 7), c(reporting = 0.5)), "time 1.*the count is 7")
  grid <- list(reporting = 1:3 / 4)
  expect_warning(likelihood_grid(model, c(1, 7), grid = grid), "every point.*time 1.*the count is 7")
  expect_equal(
    in_users_terms("tests[1] is at time 2", model$ids, run$data$clock, run$data$tests),
    "the positive test of agent ann in row 1 of `tests` is at time 2024-03-03"
  )
})
