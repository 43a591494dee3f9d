rates <- ppoints(100)
likelihoods <- vapply(rates, function(rate) exp(small_exact(reporting = rate)$log_likelihood), 0)
posterior_mean <- function(prior = 1) weighted.mean(rates, likelihoods * prior)

test_that("each sampler matches the posterior found by quadrature", {
  expect_mean(small_fit(1500, particles = 16), posterior_mean())
  expect_mean(small_fit(3000, method = "exact", random_walk_sd = 1.5), posterior_mean())
  expect_mean(small_fit(3000, gibbs), posterior_mean())
})

test_that("each kind of prior is the density it names", {
  cases <- list(
    list(prior_beta(2, 6), dbeta(rates, 2, 6)),
    list(prior_normal(0.3, 0.1), dnorm(rates, 0.3, 0.1)),
    list(prior_gamma(3, 12), dgamma(rates, 3, 12)),
    list(prior_log_normal(-1, 0.2), dlnorm(rates, -1, 0.2)),
    list(prior_student_t(0.3, 0.05, 4), dt((rates - 0.3) / 0.05, 4)),
    list(prior_uniform(0.2, 0.6), dunif(rates, 0.2, 0.6))
  )
  for (case in cases) {
    expect_mean(small_fit(1500, method = "exact", priors = list(reporting = case[[1]])), posterior_mean(case[[2]]))
  }
  own <- function(theta) dbeta(theta[["reporting"]], 2, 6, log = TRUE)
  fit <- small_fit(1500, method = "exact", priors = list(reporting = prior_flat()), log_prior = own, threads = 2)
  expect_mean(fit, posterior_mean(dbeta(rates, 2, 6)))
  expect_refusal(small_fit(log_prior = function(theta) NA), "`log_prior` returned NA")
  expect_refusal(small_fit(priors = list(recovery = prior_flat())), "both `priors` and `fixed`")
  expect_refusal(small_fit(priors = list(reporting = dunif)), "`priors$reporting` is of class function")
})

test_that("static and custom models can be fitted", {
  fit <- quietly(pmmh(static_model(30, 0.4), 7, 2000, seed = 1))
  expect_mean(fit, weighted.mean(rates, dbinom(7, 30, 0.4 * rates)))
  draws <- function(...) as.array(small_fit(30, chains = 1, method = "exact", ...))
  expect_equal(
    draws(model = small_custom(), fixed = c(slope = 1), start = c(reporting = 0.5)),
    draws(start = c(reporting = 0.5))
  )
})

test_that("threads, saving and continuing change no draw", {
  whole <- small_fit(200, particles = 8)
  continued <- quietly(continue_chains(through_a_file(small_fit(120, particles = 8, threads = 2)), 80))
  expect_identical(as.data.frame(continued), as.data.frame(whole))
  expect_identical(
    withr::with_seed(1, as.array(small_fit(20, seed = NULL))),
    withr::with_seed(1, as.array(small_fit(20, seed = NULL)))
  )
})

test_that("draws convert to posterior and coda", {
  skip_if_not_installed("posterior")
  skip_if_not_installed("coda")
  fit <- small_fit(200, fixed = small_theta["recovery"], method = "exact", thin = 2, chains = 3)
  free <- c("infection[(Intercept)]", "infection[w]", "reporting")
  draws <- posterior::as_draws_df(fit)
  expect_equal(posterior::variables(draws), free)
  expect_equal(as.list(as.data.frame(draws)[c(".chain", free)]), as.list(as.data.frame(fit)[c(".chain", free)]))
  theirs <- posterior::summarise_draws(fit, "mean", "rhat")
  expect_equal(summary(fit)$mean, as.double(theirs$mean))
  expect_equal(summary(fit)$rhat, as.double(theirs$rhat), tolerance = 1e-6)
  expect_equal(as.vector(coda::as.mcmc.list(fit)[[3]][, "reporting"]), as.array(fit)[, 3, "reporting"])
  expect_equal(coda::thin(coda::as.mcmc.list(fit)), 2)
  expect_equal(quantile(fit, 0.1)["reporting", ], unname(quantile(draws$reporting, 0.1)))
  expect_equal(coef(fit)[3:4], c("recovery[(Intercept)]" = -1, reporting = median(draws$reporting)))
})

test_that("a stuck chain gives a warning", {
  texts <- capture_warnings(pmmh(
    small_model(),
    small_counts,
    300,
    1,
    0,
    start = small_theta,
    random_walk_sd = 1e3,
    seed = 1
  ))
  expect_match(texts, "Stuck", all = FALSE)
})

test_that("data that no parameters explain are refused", {
  expect_refusal(pmmh(small_model(), 5, 10, chains = 1, seed = 1), "found no starting point")
})

test_that("a grid is the likelihood at each point", {
  grid <- likelihood_grid(
    small_model(),
    small_counts,
    small_theta,
    list(reporting = rates[c(30, 60)], recovery = c(-1, 0)),
    method = "exact"
  )
  expect_named(grid, c("reporting", "recovery[(Intercept)]", "log_likelihood"))
  expect_equal(exp(grid$log_likelihood[grid[[2]] == -1]), likelihoods[c(30, 60)])
  expect_refusal(likelihood_grid(small_model(), 1, small_theta, list(infection = 1:2)), "several parameters")
  expect_refusal(likelihood_grid(small_model(), 1, small_theta, data.frame(reporting = 1:2)), "row 2 of `grid`")
  expect_refusal(likelihood_grid(small_model(), 1, grid = list(reporting = 1)), "no value for")
})

test_that("the maximum is where optimize() finds it", {
  best <- maximum_likelihood(small_model(), small_counts, fixed = small_theta[1:2], method = "exact", seed = 1)
  expected <- optimize(function(rate) small_exact(reporting = rate)$log_likelihood, 0:1, maximum = TRUE)
  expect_equal(coef(best)[["reporting"]], expected$maximum, tolerance = 1e-3)
  expect_equal(AIC(best), 2 - 2 * expected$objective, tolerance = 1e-5)
  expect_equal(sqrt(diag(vcov(best))), c(reporting = summary(best)$standard_error))
})

test_that("a forecast has the exact means, on the user's dates", {
  counts <- data.frame(time = as.Date("2024-01-01") + 0:4, count = small_counts)
  ahead <- predict(particle_filter(small_model(), counts, small_theta, seed = 1), horizon = 2, samples = 4000, seed = 1)
  table <- as.data.frame(ahead)
  expected <- rowSums(small_exact(c(small_counts, NA, NA))$infected)
  expect_within(table$mean[table$series == "I"], expected, 0.08)
  expect_within(table$mean[table$series == "reported"], 0.8 * expected, 0.08)
  expect_equal(unname(rowMeans(ahead$paths$S)), table$mean[table$series == "S"])
  expect_equal(summary(ahead)$time, as.Date("2024-01-06") + 0:1)
})

test_that("weekly incidence is forecast by the week", {
  model <- agent_model("sir", 50, 0.1, 0.4, 0.2, observe = "incidence")
  ahead <- predict(
    model,
    15,
    counts = data.frame(time = c(7, 14), count = c(12, 8)),
    theta = c(reporting = 1),
    samples = 20,
    seed = 1
  )
  expect_equal(summary(ahead)$time, c(21, 28))
  expect_equal(ahead$paths$total["28", ], colSums(ahead$paths$new_cases[as.character(22:28), ]))
})

test_that("a fit gives states, trajectories, simulations and reproduction numbers", {
  fit <- small_fit(1500, particles = 16)
  weights <- likelihoods / sum(likelihoods)
  expected <- Reduce(`+`, Map(function(rate, weight) weight * small_exact(reporting = rate)$infected, rates, weights))
  expect_within(smooth_states(fit, samples = 2000, seed = 1)$probabilities[, , "I"], expected, 0.06)
  expect_equal(
    rowSums(sample_trajectories(fit, 6000)[-3, , 1] == "I") >= small_counts[-3],
    rep(TRUE, 4),
    ignore_attr = TRUE
  )
  expect_equal(simulate(fit, 3, seed = 1)$sim, rep(1:3, each = 5))
  numbers <- plogis(0.5 + small_w) / plogis(-1)
  expect_equal(reproduction_numbers(small_model(), small_theta)$estimate, numbers)
  free <- small_fit(fixed = small_theta[-2], method = "exact")
  ratios <- plogis(0.5 + small_w[2]) / plogis(as.vector(as.array(free)))
  expect_equal(
    unlist(reproduction_numbers(free, level = 0.8)[2, -1]),
    quantile(ratios, c(0.5, 0.1, 0.9)),
    ignore_attr = TRUE
  )
  expect_refusal(predict(fit, horizn = 3), "unknown argument \"horizn\"")
})
