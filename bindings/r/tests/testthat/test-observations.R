exact <- function(counts, ..., tests = NULL) exact_log_likelihood(small_model(...), counts, small_theta, tests)
day <- as.Date("2024-02-27")

test_that("every form of one series gives the same likelihood", {
  expected <- small_exact()$log_likelihood
  table <- data.frame(time = 0:4, count = small_counts)
  forms <- list(
    small_counts,
    as.integer(small_counts),
    table,
    table[c(5, 2, 1, 4, 3), ],
    table[-3, ],
    data.frame(note = "x", date = day + 4:0, count = rev(small_counts))
  )
  for (counts in forms) {
    expect_equal(exact(counts), expected)
  }
  expect_equal(exact(data.frame(time = day + 7 * 0:4, count = small_counts), time_unit = 7), expected)
  expect_equal(exact(data.frame(time = 1990:1994, count = small_counts), start = 1990), expected)
})

test_that("the model starts at time 0, or at `start`", {
  expected <- small_exact(c(NA, NA, 1, 2))$log_likelihood
  expect_equal(exact(data.frame(time = 2:3, count = 1:2)), expected)
  expect_equal(exact(data.frame(time = day + 2:3, count = 1:2), start = day), expected)
})

test_that("under incidence a gap carries cases over, and NA loses them", {
  model <- agent_model("sir", 1, initial = 1, infection = 0, recovery = 0, observe = "incidence")
  likelihood <- function(counts) exp(exact_log_likelihood(model, counts, c(reporting = 0.75)))
  expect_equal(likelihood(data.frame(time = 2, count = 0)), 0.25)
  expect_equal(likelihood(data.frame(time = 1:2, count = c(NA, 0))), 1)
})

test_that("a reporting multiplier goes by time", {
  model <- agent_model("sir", 1, 1, 0, 0, reporting_multiplier = data.frame(time = c(3, 1), multiplier = c(0.2, 0.5)))
  run <- particle_filter(model, rep(1, 5), c(reporting = 0.5), method = "auxiliary", seed = 1)
  expect_equal(exp(as.data.frame(run)$increment), 0.5 * c(1, 0.5, 0.5, 0.2, 0.2))
})

test_that("tests find their agent and their date", {
  model <- agent_model("sir", data.frame(id = c("a", "b")), c(0.2, 0.6), 0, 0.5, start = day)
  tests <- data.frame(date = day + c(1, 0), id = c("b", "a"), positive = c(1, 0), sensitivity = 0.9, specificity = 0.8)
  expected <- (0.3 * 0.9 + 0.7 * 0.2) * (0.2 * 0.1 + 0.8 * 0.8)
  expect_equal(exact_log_likelihood(model, NULL, c(reporting = 1), tests), log(expected))
})

test_that("an ambiguous count is named by its row", {
  table <- function(time, count = 1) data.frame(time = time, count = count)
  expect_refusal(exact(table(day + c(0, 1, 0))), "rows 1 and 3 of `counts` have the same time, 2024-02-27")
  expect_refusal(exact(table(0:2, c(1, 2.5, 1))), "row 2 of `counts`: the count is 2.5")
  expect_refusal(exact(table(0:2, c("1", "2", "<5"))), "row 3 of `counts`: the count is \"<5\"")
  expect_refusal(exact(c(1, -1, Inf)), "element 2 of `counts`: the count is -1")
  expect_refusal(exact(c(1, NaN)), "element 2 of `counts`: the count is NaN")
  expect_refusal(exact(table(c(0, NA))), "row 2 of `counts`: the time is NA")
  expect_refusal(exact(table(c(0, 1.5))), "row 2 of `counts`: the time is 1.5, not a whole number of steps")
  expect_refusal(exact(table(day + 0:1), start = day + 1), "row 1 of `counts`: the time is 2024-02-27, before")
  expect_refusal(exact(table(20240227)), "over 1,000,000 steps")
  expect_refusal(exact(table(0:1), start = day), "all times as Dates, or all as numbers")
  expect_refusal(exact(data.frame(time = 0, cases = 1)), "no column \"count\"")
  expect_refusal(exact(base::table(1:2, 1:2)), "not a vector or a data frame")
  expect_refusal(exact(integer()), "no data")
})

test_that("a bad test is named by its row", {
  tests <- data.frame(time = 0:1, id = 1:2, positive = TRUE, sensitivity = 0.9, specificity = 1)
  with_column <- function(name, values) exact(1, tests = replace(tests, name, list(values)))
  expect_refusal(with_column("id", c(1, 0)), "row 2 of `tests`: the id is 0")
  expect_refusal(with_column("positive", c(1, 2)), "row 2 of `tests`: `positive` is 2")
  expect_refusal(with_column("sensitivity", c(0.9, 90)), "row 2 of `tests`: the sensitivity is 90")
})
