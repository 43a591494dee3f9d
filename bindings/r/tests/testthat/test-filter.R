run_small <- function(..., counts = small_counts) particle_filter(small_model(), counts, small_theta, ...)

test_that("each unbiased method matches the exact likelihood", {
  exact <- small_exact()$log_likelihood
  for (method in c("auto", "bootstrap", "auxiliary", "controlled", "alive")) {
    expect_unbiased(function(seed) logLik(run_small(512, method, seed)), exact, runs = 100)
  }
})

test_that("every setting reaches the library", {
  estimate <- function(...) as.double(logLik(run_small(seed = 1, ...)))
  variants <- c(
    vapply(
      c("systematic", "stratified", "multinomial"),
      function(kind) estimate(method = "bootstrap", resampling = kind),
      0
    ),
    estimate(method = "bootstrap", ess_threshold = 0),
    estimate(method = "approximate_controlled"),
    estimate(method = "approximate_auxiliary"),
    estimate(method = "approximate_auxiliary", swap_sweeps = 1)
  )
  expect_equal(anyDuplicated(variants), 0)
  expect_refusal(estimate(method = "alive", max_attempts = 130), "130")
})

test_that("the seed, or else set.seed(), fixes the run, on any number of threads", {
  expect_identical(logLik(run_small(seed = 5)), logLik(run_small(seed = 5, threads = 2)))
  first <- withr::with_seed(1, c(logLik(run_small()), logLik(run_small())))
  expect_identical(withr::with_seed(1, c(logLik(run_small()), logLik(run_small()))), first)
  expect_false(first[1] == first[2])
  withr::with_seed(1, {
    before <- .Random.seed
    run_small(seed = 1)
    expect_identical(.Random.seed, before)
  })
})

test_that("steps, saving and late reports change no bit", {
  whole <- run_small(method = "auxiliary", seed = 3)
  begun <- filter_step(filter_start(small_model(), small_counts, small_theta, method = "auxiliary", seed = 3), 2)
  expect_identical(as.data.frame(begun), as.data.frame(whole)[1:2, ])
  expect_identical(as.data.frame(filter_step(through_a_file(begun), Inf)), as.data.frame(whole))
  expect_equal(nrow(as.data.frame(begun)), 2)

  tests <- data.frame(time = c(4, 1, 4), id = 1:3, positive = TRUE, sensitivity = 0.9, specificity = 0.7)
  online <- filter_observe(filter_start(small_model(), theta = small_theta, seed = 3), 1)
  online <- filter_observe(filter_observe(online, 2, tests[2, ]), data.frame(time = 4:3, count = c(1, 3)), tests[-2, ])
  expect_identical(logLik(online), logLik(run_small(method = "auxiliary", seed = 3, tests = tests)))
  expect_refusal(filter_observe(online, data.frame(time = 4, count = 1)), "the filter has data up to 4")
  expect_refusal(filter_observe(run_small(), 1), "looks ahead")
})

test_that("particles, weights and trajectories describe the right law", {
  run <- run_small(20000, "auxiliary", 1, keep_history = TRUE)
  exact <- small_exact()$infected
  expect_equal(sum(as.data.frame(run)$increment), as.double(logLik(run)))
  expect_equal(colSums(weights(run) * (particle_states(run) == "I")), filtering_probabilities(run)[, "I"])
  expect_within(filtering_probabilities(run)[, "I"], exact[5, ], 0.02)
  expect_within(rowMeans(sample_trajectories(run, 20000, seed = 1) == "I", dims = 2), exact, 0.03)
  expect_refusal(sample_trajectories(run_small()), "keep_history")
})

test_that("a likelihood of zero says when and why", {
  dated <- data.frame(time = as.Date("2024-01-01") + 0:2, count = c(1, 5, 1))
  for (method in c("auto", "bootstrap", "auxiliary", "controlled")) {
    expect_warning(
      run <- run_small(method = method, counts = dated),
      "at time 2024-01-02: the data are impossible",
      class = "epismc_zero_likelihood"
    )
    expect_identical(as.double(logLik(run)), -Inf)
  }
  expect_equal(summary(run)$zero_time, as.Date("2024-01-02"))
  expect_warning(exact_log_likelihood(small_model(), dated, small_theta), "at time 2024-01-02: the data are impossible")
  expect_refusal(forward_backward(small_model(), dated, small_theta), "time 2024-01-02")
  rare <- agent_model("sis", 50, 0.01, 0.1, 0.1)
  expect_warning(particle_filter(rare, 40, c(reporting = 1), method = "bootstrap", seed = 1), "at time 0: no particle")
})

test_that("each kind of BIF guides a filter, also after saving", {
  kinds <- list(
    list("agent_level"),
    list("mean_field"),
    list("translated_poisson"),
    list("clustered", 2),
    list("clustered", c("a", "b", "a", "b"))
  )
  for (kind in kinds) {
    guide <- do.call(bif, c(list(small_model(), small_counts, small_theta), kind, seed = 1))
    run <- run_small(2048, "controlled", 1, bif = guide)
    expect_equal(summary(run)$twist, kind[[1]])
    expect_within(logLik(run), small_exact()$log_likelihood, 0.05)
    expect_identical(logLik(run_small(2048, "controlled", 1, bif = through_a_file(guide))), logLik(run))
  }
  expect_refusal(run_small(bif = guide, counts = c(1, 1)), "BIF")
})

test_that("the chosen number of particles gives about the variance asked for", {
  particles <- choose_particles(small_model(), small_counts, small_theta, 0.01, "bootstrap", seed = 1)
  estimates <- vapply(1:100, function(seed) as.double(logLik(run_small(particles, "bootstrap", seed))), 0)
  expect_within(log(var(estimates)), log(0.01), log(2.5))
})

test_that("one step can be conditioned on a report", {
  step <- condition_on_report(c(a = 0.5, b = 0, c = 0.2), count = 3, reporting = 0.9, carried = 1, seed = 1)
  expect_equal(step, list(log_likelihood = log(0.1 * 0.9^3), agents = c(a = TRUE, b = FALSE, c = TRUE)))
  spread <- condition_on_report(1, 4, 2, "negative_binomial", dispersion = 3, seed = 1)
  expect_equal(spread$log_likelihood, dnbinom(4, 3, mu = 2, log = TRUE))
})

test_that("bad arguments and damaged objects are errors", {
  expect_refusal(run_small(0), "`particles` is 0")
  expect_refusal(run_small(seed = 1.5), "`seed` is 1.5")
  expect_refusal(run_small(method = "best"), "`method` is \"best\"")
  expect_refusal(filter_start(small_model(), theta = small_theta, resample = "x"), "unknown argument \"resample\"")
  run <- run_small()
  run$saved <- run$saved[-20]
  expect_error(weights(run), class = "epismc_saved")
  run$model$rates$infection$covariates <- "edited"
  expect_error(weights(run), "damaged")
})
