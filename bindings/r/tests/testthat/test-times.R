first_day <- as.Date("2024-03-29")
days <- first_day + c(0, 1, 3, 4)
dated_counts <- function(time) data.frame(date = time, count = c(1, 2, 3, 1))
states_given <- function(counts, ...) forward_backward(small_model(...), counts, small_theta)
expected <- small_exact()$log_likelihood

# The times of the steps, once the likelihood is seen to be that of `small_counts`.
times_read <- function(counts, ...) {
  states <- states_given(counts, ...)
  testthat::expect_equal(states$log_likelihood, expected)
  states$times
}

test_that("dates are read from text", {
  formats <- c("%Y-%m-%d", " %Y/%m/%d ", "%Y%m%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%G-W%V-%u", "%FT09:30:00Z")
  worded <- c("29 Mar 2024", "30MAR2024", "April 1, 2024", "2024-Apr-02")
  for (text in c(lapply(formats, format, x = days), list(worded, factor(format(days))))) {
    expect_equal(expect_silent(times_read(dated_counts(text))), first_day + 0:4)
  }
  expect_equal(times_read(dated_counts(factor(c(0, 1, 3, 4)))), 0:4)
})

test_that("date-times count by their own day, across daylight saving", {
  for (zone in c("UTC", "Europe/London", "Asia/Tokyo", "America/Los_Angeles")) {
    for (of_day in list("00:00", "12:00", c("23:59", "00:01", "14:30", "08:00"))) {
      moments <- as.POSIXct(paste(days, of_day), tz = zone)
      expect_equal(expect_silent(times_read(dated_counts(moments), start = first_day)), first_day + 0:4)
    }
  }
  listed <- dated_counts(days)
  listed$date <- as.POSIXlt(paste(days, "10:00"), tz = "Asia/Tokyo")
  expect_equal(times_read(listed), first_day + 0:4)
  expect_equal(times_read(cbind(dated_counts(days), time = c("9:00", "17:15", "", "08:00"))), first_day + 0:4)
  withr::local_timezone("America/New_York")
  expect_equal(times_read(dated_counts(.POSIXct(86400 * as.double(days)))), first_day + 0:4)
})

test_that("steps within a day keep the time of day", {
  moments <- as.POSIXct(paste("2024-03-31", c("00:00", "06:00", "18:00", "24:00")), tz = "Europe/London")
  expect_equal(times_read(dated_counts(moments), time_unit = 0.25), as.Date("2024-03-31") + 0:4 / 4)
  spoken <- paste(c("31 Mar", "31 Mar", "31 Mar", "1 Apr"), "2024", c("12:00 AM", "6:00 am", "6:00 PM", "12:00 AM"))
  expect_equal(times_read(dated_counts(spoken), time_unit = 0.25), as.Date("2024-03-31") + 0:4 / 4)
  expect_refusal(times_read(dated_counts(moments + c(0, 60, 0, 0)), time_unit = 0.25), "is 2024-03-31 06:01:00, not")
})

test_that("doubtful dates are named", {
  read <- function(time) states_given(data.frame(time = time, count = 1))$times
  expect_refusal(read(c("01/01/2024", "02/01/2024")), "row 2 of `counts`: the time is \"02/01/2024\", and it is")
  expect_refusal(read(c("13/01/2024", "01/14/2024")), "unclear whether the day or the month comes first")
  for (text in c("2024-02-30", "01/03/24", "2024-03", "Total", "2021-W53-1", "2024-03-01 25:00", "2024-03-011")) {
    expect_refusal(read(c("2024-03-02", text)), paste0("row 2 of `counts`: the time is \"", text))
  }
  expect_suspect(read(as.Date(c("01/03/24", "01/03/25"))), "before the year 1000")
  expect_suspect(read(as.POSIXct(c("2024-03-31 00:00", "2024-03-31 23:00"), tz = "UTC") + c(0, 86400)), "another zone")
  expect_equal(range(expect_suspect(read(c("2020-W53", "2021-W01")), "Sunday")), as.Date(c("2021-01-03", "2021-01-10")))
  coded <- data.frame(time = c(202452, 202501), count = 1)
  expect_suspect(states_given(coded, start = 202452), "202501, which looks like a code")
})

test_that("durations are in days", {
  expect_equal(times_read(dated_counts(as.difftime(24 * c(0, 1, 3, 4), units = "hours"))), 0:4)
  week <- as.difftime(1, units = "weeks")
  expect_equal(times_read(dated_counts(7 * c(0, 1, 3, 4)), time_unit = week), 7 * 0:4)
})

test_that("every argument that is a time takes every form", {
  results <- function(form) {
    at <- function(offsets) form(first_day + offsets)
    model <- small_model(
      start = at(-1),
      multiplier = data.frame(Date = at(1), Multiplier = 0.5),
      reporting_multiplier = stats::setNames(c(0.9, 0.6), format(first_day + c(3, 0))),
      network = contact_layer(list(NULL, data.frame(from = 1, to = 2:4)), start = at(c(-1, 2)))
    )
    tests <- data.frame(date = at(2), id = 1, positive = TRUE, sensitivity = 0.9, specificity = 0.9)
    online <- filter_start(model, theta = small_theta, seed = 1)
    online <- filter_observe(online, data.frame(date = at(0:1), count = 1), tests)
    list(
      model$reporting_multiplier,
      as.data.frame(online),
      simulate(online, seed = 1, times = at(c(1, 4))),
      predict(online, horizon = at(5), samples = 10, seed = 1)$table,
      reproduction_numbers(online, time = at(2)),
      transition_probabilities(model, small_theta, c("I", "S", "S", "S"), at(3))
    )
  }
  expected <- results(identity)
  expect_equal(expected[[1]], c(1, 0.6, 0.6, 0.6, 0.9))
  expect_equal(max(expected[[4]]$time), first_day + 5)
  expect_identical(results(format), expected)
  expect_identical(results(function(dates) as.POSIXct(paste(dates, "00:30"), tz = "Europe/Paris")), expected)
})

test_that("one step is conditioned on the reporting rate of its time", {
  chances <- c(0.1, 0.5, 0.9)
  halved <- data.frame(date = "2024-03-31", multiplier = 0.5)
  at <- function(time) {
    condition_on_report(chances, 1, 0.8, seed = 1, reporting_multiplier = halved, time = time, start = first_day)
  }
  expect_equal(at("2024-03-30")$log_likelihood, log(dpoisbinom(1, 0.8 * chances)))
  expect_equal(at("2024-04-05")$log_likelihood, log(dpoisbinom(1, 0.4 * chances)))
  expect_refusal(at(NULL), "give the `time`")
})

test_that("a long wait for the data is warned of once, by every function that takes times", {
  model <- agent_model("sis", 3, 0.5, 0.9, 0.001)
  years <- data.frame(time = 2017:2019, count = 1)
  theta <- c(reporting = 0.8)
  run <- expect_suspect(particle_filter(model, years, theta, 8, seed = 1), "2017")
  expect_silent(predict(run, 1, samples = 1, seed = 1))
  expect_suspect(smooth_states(model, years, theta, samples = 1, seed = 1), "2017")
  expect_suspect(simulate(model, theta = theta, times = 45352:45354), "45352")
  online <- expect_suspect(filter_observe(filter_start(model, theta = theta, seed = 1), years), "2017")
  expect_silent(filter_observe(online, 1))
  expect_suspect(small_model(multiplier = data.frame(time = 45352, multiplier = 0.5)), "45352")
  expect_silent(exact_log_likelihood(small_model(start = 2017), years, small_theta))
})

test_that("a short first window of incidence is warned of", {
  weekly <- data.frame(date = first_day + 7 * 0:2, count = 1)
  likelihood <- function(...) exact_log_likelihood(small_model(observe = "incidence", ...), weekly, small_theta)
  expect_suspect(likelihood(), "2024-03-29")
  expect_silent(likelihood(start = first_day - 7))
  expect_silent(likelihood(time_unit = 7))
  expect_suspect(simulate(small_model(observe = "incidence"), theta = small_theta, times = weekly$date), "start")
})

test_that("lubridate's spans are in days, and other units are warned of", {
  for (package in c("lubridate", "units")) skip_if_not_installed(package)
  withr::local_timezone("UTC")
  offsets <- c(0, 1, 3, 4)
  spans <- list(lubridate::days(offsets), lubridate::ddays(offsets), lubridate::interval(first_day, days))
  for (span in c(spans, list(units::set_units(offsets, "d")))) {
    expect_equal(expect_silent(times_read(dated_counts(span))), 0:4)
  }
  expect_equal(expect_suspect(times_read(dated_counts(units::set_units(offsets, "h"))), "unit \"h\", such as 4"), 0:4)
  expect_suspect(small_model(time_unit = units::set_units(1, "week")), "unit \"week\"")
})

test_that("a time beside a date is its time of day, or must keep pace with it", {
  beside <- function(time, dates = days, ...) times_read(cbind(dated_counts(dates), time = time), ...)
  expect_equal(beside(as.POSIXct("1899-12-31 10:00", tz = "UTC")), first_day + 0:4)
  expect_equal(expect_silent(beside(c(0, 1, 3, 4))), 0:4)
  expect_equal(expect_silent(beside(c(0, 1, 3, 4), first_day + c(0, 9, 20, 28))), 0:4)
  expect_equal(expect_silent(beside(c(0, 1, 3, 4), c("2024-01-01", "2024-02-01", "2024-04-01", "2024-05-01"))), 0:4)
  expect_equal(expect_silent(beside(c(0, 1, 3, 4) / 2, first_day + c(0, 0, 1, 2), time_unit = 0.5)), 0:4 / 2)
  expect_suspect(states_given(cbind(dated_counts(days), time = 1:4)), "out of step with its date")
})
