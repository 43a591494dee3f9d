small_w <- c(-1, -0.2, 0.4, 1.3)
small_model <- function(...) agent_model("sis", data.frame(w = small_w), initial = 0.3, infection = ~w, ...)
small_theta <- list(infection = c(0.5, 1), recovery = -1, reporting = 0.8)
small_counts <- c(1, 2, NA, 3, 1)

# Forward-backward over all 16 states of the small model, sharing no code with the package.
small_exact <- function(counts = small_counts, reporting = 0.8) {
  states <- as.matrix(expand.grid(rep(list(0:1), 4)))
  law <- function(chances) apply(states, 1, function(state) prod(dbinom(state, 1, chances)))
  moves <- t(apply(states, 1, function(state) law(ifelse(state == 1, plogis(1), plogis(0.5 + small_w) * mean(state)))))
  reports <- lapply(counts, function(count) if (is.na(count)) rep(1, 16) else dbinom(count, rowSums(states), reporting))
  forward <- Reduce(
    function(past, report) drop(past %*% moves) * report,
    reports[-1],
    law(0.3) * reports[[1]],
    accumulate = TRUE
  )
  backward <- Reduce(
    function(report, rest) drop(moves %*% (report * rest)),
    reports[-1],
    rep(1, 16),
    right = TRUE,
    accumulate = TRUE
  )
  likelihood <- sum(forward[[length(counts)]])
  infected <- t(mapply(function(past, rest) (past * rest) %*% states, forward, backward)) / likelihood
  list(log_likelihood = log(likelihood), infected = infected)
}

# The small model again, as R functions.
small_custom <- function(dynamics = small_dynamics, ...) {
  custom_model(dynamics, function(theta) list(S = 0.7, I = 0.3), 4, parameters = c(slope = "real"), ...)
}
small_dynamics <- function(previous, theta, time) {
  chance <- ifelse(previous == "I", plogis(1), plogis(0.5 + theta[["slope"]] * small_w) * mean(previous == "I"))
  list(I = chance, S = 1 - chance)
}

# Only the reporting rate is free.
small_fit <- function(
  iterations = 300,
  sampler = pmmh,
  model = small_model(),
  fixed = small_theta[1:2],
  seed = 1,
  ...
) {
  quietly(sampler(model, small_counts, iterations, warmup = 200, fixed = fixed, seed = seed, ...))
}

quietly <- function(code) suppressWarnings(code, classes = "epismc_convergence")

expect_refusal <- function(code, message) {
  error <- testthat::expect_error(code, class = "epismc_error")
  testthat::expect_match(conditionMessage(error), message, fixed = TRUE)
}

# The value of `code`, which must give this one warning about its input.
expect_suspect <- function(code, message) {
  said <- character()
  value <- withCallingHandlers(code, epismc_suspect_input = function(warning) {
    said <<- c(said, conditionMessage(warning))
    invokeRestart("muffleWarning")
  })
  testthat::expect_length(said, 1)
  testthat::expect_match(said, message, fixed = TRUE)
  value
}

expect_within <- function(found, expected, error) testthat::expect_lte(max(abs(found - expected) - error), 0)

# Within four standard errors, which must be small enough to show a bias.
expect_unbiased <- function(estimate, exact, runs = 200) {
  ratios <- exp(vapply(seq_len(runs), function(seed) as.double(estimate(seed)), 0) - exact)
  error <- sd(ratios) / sqrt(runs)
  testthat::expect_lt(error, 0.02)
  expect_within(mean(ratios), 1, 4 * error + 1e-12)
}

expect_follows <- function(draws, values, law) {
  shares <- tabulate(match(draws, values), length(values)) / length(draws)
  expect_within(shares, law, 4 * sqrt(law * (1 - law) / length(draws)) + 1e-4)
}

expect_mean <- function(fit, exact) {
  testthat::expect_lt(summary(fit)$mean_error, 0.01)
  expect_within(summary(fit)$mean, exact, 4 * summary(fit)$mean_error)
}

through_a_file <- function(object) {
  file <- withr::local_tempfile()
  saveRDS(object, file)
  readRDS(file)
}
