theta <- c(slope = 1, reporting = 0.8)

test_that("R functions that restate SIS give its likelihood", {
  exact <- small_exact()$log_likelihood
  expect_equal(exact_log_likelihood(small_custom(), small_counts, theta), exact)
  in_batches <- small_custom(vectorised = TRUE, function(previous, theta, time) {
    ill <- previous == "I"
    chance <- ifelse(ill, plogis(1), outer(plogis(0.5 + theta[["slope"]] * small_w), colMeans(ill)))
    list(S = 1 - chance, I = chance)
  })
  run <- function(model, ...) logLik(particle_filter(model, small_counts, theta, ...))
  expect_equal(run(in_batches, seed = 1), run(small_custom(), seed = 1, threads = 2))
  guide <- bif(small_model(), small_counts, small_theta, seed = 1)
  expect_unbiased(function(seed) run(in_batches, method = "controlled", bif = guide, seed = seed), exact, runs = 50)
})

test_that("states keep their names and order, and the function sees the user's times", {
  times <- NULL
  cycle <- function(previous, theta, time) {
    times <<- c(times, format(time))
    cbind(ill = previous == "latent", latent = previous == "well", well = previous == "ill")
  }
  model <- custom_model(cycle, function(theta) list(well = 1), 2, c("well", "latent", "ill"), infectious = "ill")
  epidemic <- simulate(model, theta = c(reporting = 1), times = as.Date("2024-01-01") + 0:2)
  expect_equal(
    as.list(epidemic[c("count", "well", "latent")]),
    list(count = c(0, 0, 2), well = c(2, 0, 0), latent = c(0, 2, 0))
  )
  expect_equal(times, c("2024-01-02", "2024-01-03"))
})

test_that("the function's own conditions reach the caller, and the package works afterwards", {
  failing <- small_custom(function(previous, theta, time) stop(errorCondition("no vaccine", class = "mine")))
  for (threads in 1:2) {
    expect_error(particle_filter(failing, small_counts, theta, threads = threads), "no vaccine", class = "mine")
    expect_error(small_fit(model = failing, fixed = theta[1], threads = threads), "no vaccine", class = "mine")
  }
  warning_one <- small_custom(function(...) warning("careful"))
  expect_equal(tryCatch(particle_filter(warning_one, small_counts, theta), warning = conditionMessage), "careful")
  expect_equal(exact_log_likelihood(small_custom(), small_counts, theta), small_exact()$log_likelihood)
})

test_that("the function may call the package, even in a way that fails", {
  nested <- small_custom(function(previous, theta, time) {
    try(dtranspois(1, 1, 5), silent = TRUE)
    transition_probabilities(small_model(), small_theta, previous)
  })
  expect_equal(exact_log_likelihood(nested, c(1, 2), theta), small_exact(c(1, 2))$log_likelihood)
})

test_that("a wrong answer is described in the user's ids and dates", {
  answering <- function(answer) {
    model <- custom_model(function(...) answer, function(theta) list(I = 1), data.frame(id = c("ann", "bo")))
    particle_filter(model, data.frame(time = as.Date("2024-01-01") + 0:1, count = 1), c(reporting = 0.5))
  }
  expect_refusal(answering(list(S = c(1, 0.5))), "agent bo")
  expect_refusal(answering(list(S = c(NA, 1))), "at time 2024-01-02")
  expect_refusal(answering(list(S = c(1, 1, 1))), "not 2 numbers")
  expect_refusal(answering(list(R = 1)), "returned the names \"R\"")
  expect_refusal(answering(c(0.5, 0.5)), "not a list named by the states")
})

test_that("initial chances go by id, but not by the labels of rows", {
  chances <- function(agents, answer) {
    model <- custom_model(small_dynamics, function(theta) answer, agents, infectious = "i")
    unname(transition_probabilities(model, c(reporting = 1))[, "I"])
  }
  risk <- c(c = 0.3, a = 0.1, b = 0.2)
  for (form in list(list, cbind, data.frame)) {
    expect_equal(chances(data.frame(id = c("a", "b", "c")), form(S = 1 - risk, I = risk)), c(0.1, 0.2, 0.3))
  }
  sorted <- data.frame(risk = c(0.1, 0.2, 0.3))[c(3, 1, 2), , drop = FALSE]
  by_row <- as.matrix(sorted)[, 1]
  expect_equal(chances(sorted, list(S = 1 - by_row, I = by_row)), sorted$risk)
  expect_equal(chances(2, c(S = 0.9, I = 0.1)), c(0.1, 0.1))
})
