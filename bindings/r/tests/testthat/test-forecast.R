model <- agent_model("sir", 30, initial = 0.1, infection = 0.4, recovery = 0.2, observe = "incidence")
weekly <- data.frame(time = c(7, 14), count = c(6, 5))
forecast <- function(horizon, ...) {
  predict(model, horizon, counts = weekly, theta = c(reporting = 0.8), samples = 20, seed = 1, ...)
}

test_that("a horizon without a report says so, and shows new cases instead of the past", {
  ahead <- expect_suspect(forecast(4), "the next is at time 21: give a `horizon` of at least 7")
  expect_equal(summary(ahead)[c("series", "time")], data.frame(series = "new_cases", time = 15:18))
  expect_output(print(ahead), "none is due.*New cases per step")
  expect_equal(summary(expect_silent(forecast(7)))$time, 21)
  expect_equal(summary(expect_silent(forecast(4, every = 2)))$time, c(16, 18))
  expect_equal(summary(expect_silent(forecast(0)))$time, c(7, 14))
})

test_that("a first report that covers more than one period says so", {
  tests <- data.frame(time = 22, id = 1, positive = FALSE, sensitivity = 0.9, specificity = 0.9)
  expect_suspect(forecast(7, tests = tests), "the report at time 28 covers all cases since time 14")
})
